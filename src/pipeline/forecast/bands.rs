//! Empirical prediction intervals (Williams and Goodman): the same forecast is made from many earlier samples of the
//! record, and its errors at each horizon give the width. They thus hold noise, and whatever the equations get wrong.

use super::follow::{follow, part};
use super::scenario::Scenario;
use crate::data::{Dataset, Trajectory};
use crate::equations::Effort;
use crate::error::{Result, quoted, require};
use crate::pipeline::model::Model;
use ndarray::Array2;
use rayon::prelude::*;

const COVERAGE: f64 = 0.9;
const MOST_ORIGINS: usize = 200;
const FEWEST_ORIGINS: usize = 20;

/// `given_rows` of each predicted trajectory come before the sample that it starts from.
pub fn add(
    predicted: &mut Dataset,
    given_rows: usize,
    model: &Model,
    record: &Dataset,
    columns: &[usize],
) -> Result<()> {
    let horizons_of = |trajectory: &Trajectory| -> Vec<usize> {
        let start = trajectory
            .times
            .get(given_rows)
            .copied()
            .unwrap_or(f64::INFINITY);
        trajectory
            .times
            .iter()
            .map(|time| horizon(time - start, model))
            .collect()
    };
    let longest = predicted
        .trajectories
        .iter()
        .flat_map(horizons_of)
        .max()
        .unwrap_or(0);
    let widths = half_widths(model, record, columns, longest)?;
    let nodes = model.nodes.len();
    for trajectory in &mut predicted.trajectories {
        let horizons = horizons_of(trajectory);
        let cell = |(row, column): (usize, usize)| {
            let Some(bound) = column.checked_sub(nodes) else {
                return trajectory.values[[row, column]];
            };
            let node = bound / 2;
            let sign = if bound % 2 == 0 { -1.0 } else { 1.0 };
            let centre = model.transform.apply(trajectory.values[[row, node]]);
            model
                .transform
                .undo(centre + sign * widths[[horizons[row], node]])
        };
        trajectory.values = Array2::from_shape_fn((horizons.len(), 3 * nodes), cell).into_shared();
    }
    for name in model
        .nodes
        .iter()
        .flat_map(|node| [format!("{node}_low"), format!("{node}_high")])
    {
        require!(
            !model.nodes.contains(&name),
            "--bands adds the column {}, which is a node's name; rename that",
            quoted(&name)
        );
        predicted.names.push(name);
    }
    Ok(())
}

/// In whole steps of the model, and 0 for what comes before the start.
fn horizon(time: f64, model: &Model) -> usize {
    let steps = time / model.time_step;
    if steps > 0.0 {
        steps.round().max(1.0) as usize
    } else {
        0
    }
}

/// Horizon by node, in transformed values: the `ceil(0.9 (n + 1))`-th smallest of `n` absolute errors, as in conformal prediction.
fn half_widths(
    model: &Model,
    record: &Dataset,
    columns: &[usize],
    longest: usize,
) -> Result<Array2<f64>> {
    let history = model.longest_delay();
    let span = (longest as f64 + 0.5) * model.time_step;
    let mut stretches = Vec::new();
    for whole in &record.trajectories {
        for origin in history..whole.times.len() {
            let end = whole
                .times
                .partition_point(|&time| time < whole.times[origin] + span);
            if horizon(whole.times[end - 1] - whole.times[origin], model) == longest {
                stretches.push((whole, origin - history..end));
            }
        }
    }
    let too_few = format!(
        "--bands are measured on forecasts of {longest} steps from at least {FEWEST_ORIGINS} samples of the record, \
         which is too short for that; give a longer one, or shorten --ahead or --until"
    );
    require!(stretches.len() >= FEWEST_ORIGINS, "{too_few}");
    let stride = stretches.len().div_ceil(MOST_ORIGINS);
    let chosen = stretches.into_par_iter().step_by(stride);
    // A stretch that begins with an empty cell cannot be followed.
    let trials: Vec<Array2<f64>> = chosen
        .filter_map(|(whole, rows)| errors(model, &part(whole, rows), columns, longest))
        .collect();
    require!(trials.len() >= FEWEST_ORIGINS, "{too_few}");
    Ok(Array2::from_shape_fn(
        (longest + 1, columns.len()),
        |cell| {
            let mut errors: Vec<f64> = trials
                .iter()
                .map(|trial| trial[cell])
                .filter(|error| !error.is_nan())
                .collect();
            errors.sort_by(f64::total_cmp);
            let rank = (COVERAGE * (errors.len() + 1) as f64).ceil() as usize;
            errors.get(rank - 1).copied().unwrap_or(f64::INFINITY)
        },
    ))
}

/// Horizon by node: not a number where nothing was measured, and infinite once the forecast has diverged.
fn errors(
    model: &Model,
    stretch: &Trajectory,
    columns: &[usize],
    longest: usize,
) -> Option<Array2<f64>> {
    let followed = follow(model, stretch, columns, &Scenario::default(), Effort::FULL)
        .ok()?
        .trajectory;
    let origin = model.longest_delay();
    let mut errors = Array2::from_elem((longest + 1, columns.len()), f64::NAN);
    for (row, time) in stretch.times.iter().enumerate().skip(origin) {
        let steps = horizon(time - stretch.times[origin], model).min(longest);
        for (node, &column) in columns.iter().enumerate() {
            let foreseen = followed
                .values
                .get([row, node])
                .map_or(f64::INFINITY, |&value| model.transform.apply(value));
            errors[[steps, node]] =
                (model.transform.apply(stretch.values[[row, column]]) - foreseen).abs();
        }
    }
    Some(errors)
}
