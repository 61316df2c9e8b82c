//! A model's errors on a record, beside those of repeating the last value.

use super::bands::{COVERAGE, quantile};
use super::follow::Follower;
use super::start::Starts;
use crate::data::Dataset;
use crate::error::{Result, require};
use crate::pipeline::model::Model;
use crate::stats::{mean, median, scatter};
use rayon::prelude::*;
use serde::Serialize;

/// Forecasts are made from at most about so many samples.
const MOST_ORIGINS: usize = 1000;

/// How well a model predicts a record.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Validation {
    /// The `k` of the nodes' figures.
    pub steps: usize,
    /// Those that have an equation.
    pub nodes: Vec<NodeValidation>,
    /// How many trajectories diverged in their free run.
    pub diverged: usize,
    /// What was assumed about the record.
    pub warnings: Vec<String>,
}

/// Each R² is one less the mean square error over the node's variance in the record, after any transform. It is minus infinity
/// where a forecast diverged, and NaN where the record is too short.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct NodeValidation {
    /// Its name.
    pub node: String,
    /// One sample ahead.
    pub one_step_r2: f64,
    /// The same of repeating the last value.
    pub one_step_repeat_r2: f64,
    /// `k` samples ahead.
    pub k_step_r2: f64,
    /// The same of repeating the last value.
    pub k_step_repeat_r2: f64,
    /// Through each whole trajectory, from its first sample.
    pub free_run_r2: f64,
    /// The same of repeating that sample.
    pub free_run_repeat_r2: f64,
    /// The share of the values, `k` samples ahead in the record's second half, within the 90% bands that its first half gives.
    pub coverage: f64,
}

/// For each row after the origin and each node: the error of the forecast, and that of the origin's value.
type Errors = Vec<Vec<[f64; 2]>>;

fn errors(follower: &Follower, pauses: &[bool], origin: usize, most: usize) -> Errors {
    let record = follower.record;
    let rows = pauses[origin..]
        .iter()
        .take(most)
        .take_while(|is_a_pause| !**is_a_pause)
        .count();
    let orbit = follower.orbit(
        follower.estimate(origin, pauses),
        &record.grid.stops[origin..=origin + rows],
    );
    let of_row = |ahead: usize| {
        let measured = record.given.values.row(record.grid.rows[origin + ahead]);
        let of_node = |(node, value): (usize, &f64)| {
            let value = if record.given.held.contains(&node) {
                f64::NAN
            } else {
                *value
            };
            [ahead, 0].map(|row| value - orbit.get(row).map_or(f64::INFINITY, |state| state[node]))
        };
        measured.iter().enumerate().map(of_node).collect()
    };
    (1..=rows).map(of_row).collect()
}

/// By default `steps` is 10, or half of the median trajectory if that is less.
pub fn validate(model: &Model, data: &Dataset, steps: Option<usize>) -> Result<Validation> {
    require!(steps != Some(0), "--steps must be 1 or more");
    let starts = Starts::new(model, data, false)?;
    let followers =
        Vec::from_iter((0..starts.records.len()).map(|place| starts.follower(place, &[])));
    let depth = model.longest_delay();
    let lengths = Vec::from_iter(
        starts
            .records
            .iter()
            .map(|record| record.grid.stops.len().saturating_sub(depth + 1)),
    );
    require!(
        lengths.iter().any(|&length| length > 0),
        "it has no step to predict; give trajectories of {} samples or more",
        depth + 2
    );
    let half = median(lengths.iter().map(|&length| length as f64 / 2.0).collect()).unwrap_or(1.0);
    let steps = steps.unwrap_or((half as usize).clamp(1, 10));
    let pauses = Vec::from_iter(starts.records.iter().map(|record| record.pauses()));
    let origins =
        Vec::from_iter(lengths.iter().enumerate().flat_map(|(place, &length)| {
            (depth..depth + length).map(move |origin| (place, origin))
        }));
    let from = |&(place, origin): &(usize, usize), most: usize| {
        errors(&followers[place], &pauses[place], origin, most)
    };
    let ends = |origin: &(usize, usize)| {
        let all = from(origin, steps);
        [all.first().cloned(), all.get(steps - 1).cloned()]
    };
    let ahead: Vec<_> = origins
        .par_iter()
        .step_by(origins.len().div_ceil(MOST_ORIGINS))
        .map(ends)
        .collect();
    let begins = |&&(place, origin): &&(usize, usize)| origin == depth || pauses[place][origin - 1];
    let free: Vec<Errors> = origins
        .par_iter()
        .filter(begins)
        .map(|origin| from(origin, usize::MAX))
        .collect();
    let [one_step, k_step] =
        [0, 1].map(|end| Vec::from_iter(ahead.iter().filter_map(|both| both[end].as_ref())));
    let free_run = Vec::from_iter(free.iter().flatten());
    let of_node = |node: usize| {
        let values = starts
            .records
            .iter()
            .flat_map(|record| record.given.values.column(node));
        let values = Vec::from_iter(values.copied().filter(|value| !value.is_nan()));
        let known = |rows: &[&Vec<[f64; 2]>], kind: usize| {
            Vec::from_iter(
                rows.iter()
                    .map(|row| row[node][kind].abs())
                    .filter(|error| !error.is_nan()),
            )
        };
        let r2 = |rows: &[&Vec<[f64; 2]>], kind: usize| {
            let errors = known(rows, kind);
            let square =
                errors.iter().map(|error| error * error).sum::<f64>() / errors.len() as f64;
            1.0 - square * values.len() as f64 / scatter(&values)
        };
        let errors = known(&k_step, 0);
        let (earlier, later) = errors.split_at(errors.len() / 2);
        let width = quantile(earlier.to_vec(), COVERAGE);
        NodeValidation {
            node: model.nodes[node].clone(),
            one_step_r2: r2(&one_step, 0),
            one_step_repeat_r2: r2(&one_step, 1),
            k_step_r2: r2(&k_step, 0),
            k_step_repeat_r2: r2(&k_step, 1),
            free_run_r2: r2(&free_run, 0),
            free_run_repeat_r2: r2(&free_run, 1),
            coverage: if width.is_finite() {
                mean(&Vec::from_iter(
                    later.iter().map(|&error| f64::from(error <= width)),
                ))
            } else {
                f64::NAN
            },
        }
    };
    Ok(Validation {
        steps,
        nodes: (0..model.nodes.len())
            .filter(|&node| model.equations[node].is_some())
            .map(of_node)
            .collect(),
        diverged: free
            .iter()
            .filter(|run| {
                run.iter()
                    .flatten()
                    .flatten()
                    .any(|error| error.is_infinite())
            })
            .count(),
        warnings: starts.warnings.clone(),
    })
}
