//! The midpoints of Hermite-Simpson collocation: `(x + y)/2 + T/8 (F(x) - F(y))`.

use crate::data::{Pairs, Timing};
use crate::equations::{Equation, Integrator};
use ndarray::{Array2, Axis, Zip};

/// Variable by pair. `fitted` gives nodes with their equations, and the paths of all others stay straight.
pub fn bent_midpoints<'a>(
    pairs: &Pairs,
    fitted: impl Iterator<Item = (usize, &'a Equation)>,
) -> Array2<f64> {
    let mut equations = vec![Equation::default(); pairs.nodes()];
    for (node, equation) in fitted.filter(|(node, _)| pairs.discrete[*node].is_none()) {
        equations[node] = equation.clone();
    }
    pairs.midpoints() + bends(pairs, &equations)
}

/// `T/8 (F(x) - F(y))`: how far the cubic through both ends, with the model's slopes, is from straight.
fn bends(pairs: &Pairs, equations: &[Equation]) -> Array2<f64> {
    let model = Integrator::new(equations, None);
    let moves = &pairs.y - &pairs.x;
    let usual = moves.map_axis(Axis(1), |row| (row.dot(&row) / row.len() as f64).sqrt());
    let rates_at = |time: f64, states: &Array2<f64>, pair: usize| {
        let mut rates = vec![0.0; equations.len()];
        model.rates(time, &states.column(pair).to_vec(), &mut rates);
        rates
    };
    let mut bends = Array2::zeros(pairs.x.dim());
    Zip::indexed(bends.columns_mut()).par_for_each(|pair, mut bend| {
        let Timing { time, step, .. } = pairs.timing[pair];
        let start = rates_at(time, &pairs.x, pair);
        let end = rates_at(time + step, &pairs.y, pair);
        for (node, bend) in bend.iter_mut().enumerate() {
            // A model that extrapolates wildly must not throw the path far from its ends.
            let most = moves[[node, pair]].abs().max(usual[node]);
            let value = step / 8.0 * (start[node] - end[node]);
            *bend = if value.is_finite() {
                value.clamp(-most, most)
            } else {
                0.0
            };
        }
    });
    bends
}
