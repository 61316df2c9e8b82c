//! The midpoints of the paths between snapshots, on which refinement averages the library.

use super::fit::Regressions;
use crate::config::Recipe;
use crate::data::{Observations, Pairs};
use crate::error::Result;
use crate::koopman::Field;
use crate::library::{StepModel, bent_midpoints};
use crate::linalg::norm;
use crate::progress::Progress;
use crate::selection::{Sizes, refinement_rounds};
use ndarray::{Array2, Axis};

/// Midpoints that would still move by less than this share of a step change no coefficient that is printed.
const SETTLED: f64 = 2e-5;

/// Paths that still move by this share of their last move are only following the noise.
const STALLED: f64 = 0.8;

/// Takes midpoints from the field, then improves them from fitted equations while that is affordable.
pub fn along_paths(
    data: &Observations,
    field: &Field,
    recipe: &Recipe,
    progress: &dyn Progress,
) -> Result<Regressions> {
    let pairs = &data.pairs;
    let straight = (&pairs.x + &pairs.y) / 2.0;
    // Where the field changes linearly along a step, its value at the end is 2D - F.
    let mut midpoints = &straight + &((&field.values - &pairs.differences()) * pairs.steps() / 4.0);
    let mut regressions = Regressions::new(StepModel::Rates);
    let quick = Recipe {
        regression: recipe.regression.quick(),
        ..recipe.clone()
    };
    let mut last_change = f64::INFINITY;
    for round in 1..=refinement_rounds(recipe, Sizes::of(data)) {
        regressions.steps = StepModel::Flow {
            midpoints: midpoints.clone(),
        };
        progress.start(
            &format!("refining the paths, round {round}"),
            data.roles.targets.len(),
        );
        let fits = regressions
            .on(data, field, &quick, 0)
            .all(&data.roles.targets, progress)?;
        let next = bent_midpoints(pairs, fits.iter().map(|fit| (fit.target, &fit.equation)));
        regressions.starts = fits.into_iter().map(|fit| (fit.target, fit.end)).collect();
        let change = relative_size(&next - &midpoints, pairs);
        midpoints = next;
        let has_stalled = change > STALLED * last_change;
        // The moves shrink by about the same factor in each round.
        let shrinking = if round > 1 { change / last_change } else { 1.0 };
        let is_settled = change * shrinking.min(1.0) < SETTLED;
        if is_settled || has_stalled {
            break;
        }
        last_change = change;
    }
    Ok(Regressions {
        steps: StepModel::Flow { midpoints },
        ..regressions
    })
}

/// The root mean square of a shift, as a share of each node's own steps.
fn relative_size(shift: Array2<f64>, pairs: &Pairs) -> f64 {
    let moves = &pairs.y - &pairs.x;
    let sizes = moves.map_axis(Axis(1), |row| row.dot(&row).sqrt().max(1e-150));
    norm(&(shift / sizes.insert_axis(Axis(1)))) / (pairs.nodes() as f64).sqrt()
}
