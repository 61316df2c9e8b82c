//! Empirical prediction intervals (Williams and Goodman): the same forecast is made from many earlier samples of the
//! record, and its errors at each horizon give the width. They thus hold noise, and whatever the equations get wrong.

use super::follow::Follower;
use super::record::Record;
use super::scenario::SAME_TIME;
use crate::data::{Dataset, Trajectory};
use crate::error::{Result, quoted, require};
use crate::pipeline::model::Model;
use ndarray::Array2;
use rayon::prelude::*;
use std::ops::Range;

pub const COVERAGE: f64 = 0.9;
const MOST_ORIGINS: usize = 200;
const FEWEST_ORIGINS: usize = 20;

/// Each predicted trajectory begins with `given_steps` of history. The followers are of the given ones.
pub fn add(
    predicted: &mut Dataset,
    given_steps: usize,
    model: &Model,
    followers: &[Follower],
) -> Result<()> {
    let horizons_of = |trajectory: &Trajectory| -> Vec<usize> {
        let first = trajectory.times.first().copied().unwrap_or(0.0);
        let start = first + given_steps as f64 * model.time_step * (1.0 + SAME_TIME);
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
    let widths = half_widths(model, followers, longest)?;
    let nodes = model.nodes.len();
    for trajectory in &mut predicted.trajectories {
        let horizons = horizons_of(trajectory);
        let cell = |(row, column): (usize, usize)| {
            let Some(bound) = column.checked_sub(nodes) else {
                return trajectory.values[[row, column]];
            };
            let node = bound / 2;
            let sign = if bound % 2 == 0 { -1.0 } else { 1.0 };
            let value = trajectory.values[[row, node]];
            let centre = model.transform.apply(value);
            let [low, high] = range(model, node, value);
            let bound = centre + sign * widths[[horizons[row], node]];
            model.transform.undo(bound).clamp(low, high)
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

/// The values that a column can have. A measurement that never passed 0 or 1 is taken to be an amount or a share, unless
/// the forecast itself, the `value`, passes them.
fn range(model: &Model, node: usize, value: f64) -> [f64; 2] {
    if let Some(discrete) = model.discrete[node] {
        return discrete.range();
    }
    let mut range = [f64::NEG_INFINITY, f64::INFINITY];
    match model.training.ranges.get(node) {
        Some(&[lowest, highest]) if lowest >= 0.0 => {
            range[0] = value.min(0.0);
            if highest <= 1.0 && value <= 1.0 {
                range[1] = 1.0;
            }
        }
        Some(&[_, highest]) if highest <= 0.0 => range[1] = value.max(0.0),
        _ => {}
    }
    range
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

/// Horizon by node, in transformed values.
fn half_widths(model: &Model, followers: &[Follower], longest: usize) -> Result<Array2<f64>> {
    let span = (longest as f64 + 0.5) * model.time_step;
    let pauses = Vec::from_iter(followers.iter().map(|follower| follower.record.pauses()));
    let mut stretches = Vec::new();
    for (follower, pauses) in followers.iter().zip(&pauses) {
        let stops = &follower.record.grid.stops;
        for origin in model.longest_delay()..stops.len() {
            let end = stops.partition_point(|stop| stop.time < stops[origin].time + span);
            if horizon(stops[end - 1].time - stops[origin].time, model) == longest {
                stretches.push((follower, pauses, origin..end));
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
    let trials: Vec<Array2<f64>> = chosen
        .map(|(follower, pauses, places)| errors(follower, pauses, places, longest))
        .collect();
    Ok(Array2::from_shape_fn(
        (longest + 1, model.nodes.len()),
        |cell| {
            let errors = trials
                .iter()
                .map(|trial| trial[cell])
                .filter(|error| !error.is_nan());
            quantile(errors.collect(), COVERAGE)
        },
    ))
}

/// The `ceil(share (n + 1))`-th smallest of `n` errors, as in conformal prediction. It is infinite if they are too few.
pub fn quantile(mut errors: Vec<f64>, share: f64) -> f64 {
    errors.sort_by(f64::total_cmp);
    let rank = (share * (errors.len() + 1) as f64).ceil() as usize;
    errors.get(rank - 1).copied().unwrap_or(f64::INFINITY)
}

/// Horizon by node: not a number where nothing was measured, and infinite once the forecast has diverged.
fn errors(
    follower: &Follower,
    pauses: &[bool],
    places: Range<usize>,
    longest: usize,
) -> Array2<f64> {
    let Record {
        model, given, grid, ..
    } = follower.record;
    let stops = &grid.stops[places.clone()];
    let orbit = follower.orbit(follower.estimate(places.start, pauses), stops);
    let mut errors = Array2::from_elem((longest + 1, model.nodes.len()), f64::NAN);
    for (place, (stop, &row)) in stops.iter().zip(&grid.rows[places]).enumerate() {
        let steps = horizon(stop.time - stops[0].time, model).min(longest);
        for (node, measured) in given.values.row(row).iter().enumerate() {
            let predicted = orbit.get(place).map_or(f64::INFINITY, |state| state[node]);
            errors[[steps, node]] = (measured - predicted).abs();
        }
    }
    errors
}
