//! Delayed links that a model lacks: a source's innovations show, some samples later, in what it leaves unexplained.

use super::linear_fit::quick_fits;
use crate::autoregression::{Peak, Screen};
use crate::data::{Observations, Pairs};
use crate::error::Result;
use crate::library::{Design, Dynamics, Library, LibrarySettings, StepModel};
use crate::progress::Progress;
use ndarray::Array2;

/// Enough history for a few unmeasured states.
pub const USUAL_DEPTH: usize = 7;
/// Longer delays are looked for by correlation, up to this.
pub const LONGEST: usize = 50;
/// That many standard errors do not come by chance among millions of correlations.
pub const CLEAR: f64 = 6.0;

/// Of every node, at up to the `longest` delay.
pub fn screen(pairs: &Pairs, longest: usize) -> Screen {
    Screen::new(
        pairs,
        &Vec::from_iter(0..pairs.nodes()),
        (longest + 2).min(pairs.count()),
    )
}

/// The clear peaks in each of some `errors` over the pairs.
pub fn echoes(errors: &[Vec<f64>], screen: &Screen) -> Vec<Vec<Peak>> {
    let shape = (errors.len(), errors.first().map_or(0, Vec::len));
    let peaks =
        screen.peaks(Array2::from_shape_fn(shape, |(node, pair)| errors[node][pair]).view());
    let clear = |peaks: ndarray::ArrayView1<Peak>| {
        Vec::from_iter(peaks.iter().copied().filter(|peak| peak.strength > CLEAR))
    };
    peaks.rows().into_iter().map(clear).collect()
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
    let screen = screen(pairs, longest);
    let echoes_of = |nodes: &[usize]| -> Result<Vec<Vec<Peak>>> {
        let fits = quick_fits(&design, &map, nodes)?;
        let errors = Vec::from_iter(
            fits.iter()
                .map(|fit| design.residuals(&fit.equation, fit.target)),
        );
        Ok(echoes(&errors, &screen))
    };
    // A step that echoes the one before needs no delay.
    let within_pilot = echoes_of(pilot)?.into_iter().flatten();
    let reached = within_pilot.fold(1, |longest, echo| echo.delay.max(longest));
    let need = |echoes: Vec<Peak>| {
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
    use super::{echoes, screen};
    use crate::fixtures::run_of_a_map;

    #[test]
    fn errors_that_repeat_a_source_give_its_delay_and_others_give_none() {
        let pairs = run_of_a_map(1000, 3, |_, _, _| 0.0);
        let repeated = |pair: usize| pair.checked_sub(12).map_or(0.0, |then| pairs.x[[0, then]]);
        let errors = [
            (0..pairs.count()).map(repeated).collect(),
            pairs.y.row(1).to_vec(),
        ];
        let found = echoes(&errors, &screen(&pairs, 30));
        let delays = Vec::from_iter(found[0].iter().map(|echo| echo.delay));
        assert_eq!(delays, [13]);
        assert!(found[1].is_empty());
    }
}
