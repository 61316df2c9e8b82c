//! Seasonal adjustment, for the dense model. It has no terms for a cycle, so a node whose peak comes early would stand in for one.

use crate::data::Pairs;
use crate::linalg::{product, regress_out, standardise};
use crate::terms::Cycle;
use ndarray::{Array2, s};

/// Each continuous node less its Fourier series of these `periods`, which is fitted beside a line. `None` if there is none.
pub fn without_cycles(pairs: &Pairs, periods: &[f64]) -> Option<Pairs> {
    let harmonics = periods
        .iter()
        .flat_map(|&period| Cycle::harmonics(period, pairs.usual_step()));
    let waves = Vec::from_iter(harmonics.map(|term| term.tree()));
    if waves.is_empty() {
        return None;
    }
    // The earlier snapshots, and then the later ones.
    let count = pairs.count();
    let time = |place: usize| {
        let timing = pairs.timing[place % count];
        timing.time + if place < count { 0.0 } else { timing.step }
    };
    let mut regressors = Array2::from_shape_fn((waves.len() + 1, 2 * count), |(wave, place)| {
        waves
            .get(wave)
            .map_or(time(place), |tree| tree.value(time(place), |_, _| 0.0))
    });
    // At Nyquist's limit one wave is zero but for rounding, which must not be scaled up.
    regressors
        .slice_mut(s![..-1, ..])
        .mapv_inplace(|value| if value.abs() < 1e-6 { 0.0 } else { value });
    standardise(&mut regressors);
    let mut values = Array2::from_shape_fn((pairs.nodes(), 2 * count), |(node, place)| {
        if place < count {
            pairs.x[[node, place]]
        } else {
            pairs.y[[node, place - count]]
        }
    });
    let fit = regress_out(&regressors, &mut values)?;
    let cycles = product(
        fit.coefficients.slice(s![..-1, ..]).t(),
        regressors.slice(s![..-1, ..]),
    );
    let mut adjusted = pairs.clone();
    for node in (0..pairs.nodes()).filter(|&node| pairs.discrete[node].is_none()) {
        adjusted
            .x
            .row_mut(node)
            .scaled_add(-1.0, &cycles.slice(s![node, ..count]));
        adjusted
            .y
            .row_mut(node)
            .scaled_add(-1.0, &cycles.slice(s![node, count..]));
        for cell in &mut adjusted.imputed[node] {
            cell.estimates
                .iter_mut()
                .for_each(|estimate| estimate.value -= cycles[[node, cell.pair]]);
        }
    }
    Some(adjusted)
}
