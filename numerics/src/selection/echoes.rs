//! Delayed links that a model lacks: a source's innovations show, some samples later, in what it leaves unexplained.

use super::linear_fit::quick_fits;
use crate::data::Observations;
use crate::error::Result;
use crate::library::{Design, Dynamics, Library, LibrarySettings, StepModel};
use crate::linalg::{parallel_product, standardise};
use crate::progress::Progress;
use ndarray::{Array2, s};

/// Enough history for a few unmeasured states.
pub const USUAL_DEPTH: usize = 7;
/// Longer delays are looked for by correlation, up to this.
pub const LONGEST: usize = 50;
/// That many standard errors do not come by chance among millions of correlations.
pub const CLEAR: f64 = 6.0;

/// The strongest correlation of a node's errors with one source's earlier innovations.
#[derive(Clone, Copy, Default)]
pub struct Echo {
    pub delay: usize,
    /// In standard errors.
    pub strength: f64,
}

/// The clear echoes in each of some `errors` over the pairs, of the `steps` that [`crate::data::Pairs::beyond_own_values`] gives.
pub fn echoes(errors: &[Vec<f64>], steps: &Array2<f64>, longest: usize) -> Vec<Vec<Echo>> {
    let (nodes, count) = steps.dim();
    let mut errors =
        Array2::from_shape_fn((errors.len(), count), |(node, pair)| errors[node][pair]);
    standardise(&mut errors);
    let mut peaks = Array2::from_elem((nodes, errors.nrows()), Echo::default());
    // The step that ends at the delayed sample begins one pair earlier.
    for delay in 1..=(longest + 1).min(count - 1) {
        let correlations = parallel_product(
            steps.slice(s![.., ..count - delay]),
            errors.slice(s![.., delay..]).t(),
        );
        peaks.zip_mut_with(&correlations, |peak, correlation| {
            let strength = correlation.abs() * (count as f64).sqrt();
            if strength > peak.strength {
                *peak = Echo { delay, strength };
            }
        });
    }
    let clear = |peaks: ndarray::ArrayView1<Echo>| {
        peaks
            .iter()
            .copied()
            .filter(|echo| echo.strength > CLEAR)
            .collect()
    };
    peaks.columns().into_iter().map(clear).collect()
}

/// A few of the `drawn` nodes whose errors under a linear map echo a longer delay than those of any in the `pilot` do. As many are screened as
/// the work allows, since no shard can share it.
pub fn with_longer_echoes(
    data: &Observations,
    drawn: &[usize],
    pilot: &[usize],
    progress: &dyn Progress,
) -> Result<Vec<usize>> {
    const MOST_NODES: usize = 4;
    const BATCH: usize = 512;
    /// Multiplications for one delay, and for all that lie beyond the usual depth.
    const WORK: f64 = 2e10;
    let pairs = data.on_grid();
    let series_compared = (WORK / pairs.x.len() as f64) as usize;
    let others = drawn.iter().copied().filter(|node| !pilot.contains(node));
    let others = Vec::from_iter(others.take(series_compared));
    if others.is_empty() || pairs.affordable_depth() == 0 {
        return Ok(vec![]);
    }
    let longest = (series_compared / others.len())
        .clamp(USUAL_DEPTH, LONGEST)
        .min(pairs.affordable_depth());
    progress.start("checking for longer delays", others.len());
    let linear = LibrarySettings {
        degree: Some(1),
        ..Default::default()
    };
    let library = Library::new(&linear.spec(), pairs, &data.roles)?;
    let map = StepModel::at_samples(Dynamics::Map);
    let design = Design::new(&library, pairs, &data.roles, &map);
    let steps = pairs.beyond_own_values();
    let echoes_of = |nodes: &[usize]| -> Result<Vec<Vec<Echo>>> {
        let fits = quick_fits(&design, &map, nodes)?;
        let errors = Vec::from_iter(
            fits.iter()
                .map(|fit| design.residuals(&fit.equation, fit.target)),
        );
        Ok(echoes(&errors, &steps, longest))
    };
    // A step that echoes the one before needs no delay.
    let within_pilot = echoes_of(pilot)?.into_iter().flatten();
    let reached = within_pilot.fold(1, |longest, echo| echo.delay.max(longest));
    let need = |echoes: Vec<Echo>| {
        let beyond = echoes.into_iter().filter(|echo| echo.delay > reached);
        beyond.map(|echo| echo.strength).reduce(f64::max)
    };
    let mut needs = Vec::new();
    for batch in others.chunks(BATCH) {
        let found = batch.iter().zip(echoes_of(batch)?);
        needs.extend(found.filter_map(|(&node, echoes)| Some((node, need(echoes)?))));
        progress.advance(batch.len());
    }
    needs.sort_by(|(_, a), (_, b)| b.total_cmp(a));
    Ok(needs
        .into_iter()
        .take(MOST_NODES)
        .map(|(node, _)| node)
        .collect())
}

#[cfg(test)]
mod tests {
    use super::echoes;
    use crate::fixtures::run_of_a_map;

    #[test]
    fn errors_that_repeat_a_source_give_its_delay_and_others_give_none() {
        let pairs = run_of_a_map(1000, 3, |_, _, _| 0.0);
        let repeated = |pair: usize| pair.checked_sub(12).map_or(0.0, |then| pairs.x[[0, then]]);
        let errors = [
            (0..pairs.count()).map(repeated).collect(),
            pairs.y.row(1).to_vec(),
        ];
        let found = echoes(&errors, &pairs.beyond_own_values(), 30);
        let delays = Vec::from_iter(found[0].iter().map(|echo| echo.delay));
        assert_eq!(delays, [13]);
        assert!(found[1].is_empty());
    }
}
