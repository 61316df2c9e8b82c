//! The equations, left to run from one sample of the fitted record, beside what was measured.

use super::follow::Follower;
use super::grid::Grid;
use super::record::Record;
use crate::data::{Observations, Pairs, Trajectory};
use crate::equations::Effort;
use crate::pipeline::model::Model;
use ndarray::{Array2, aview1, s};
use std::ops::Range;

/// The most evaluations of terms that one free run may cost.
const WORK: usize = 200_000_000;
/// Evaluations of the equations in a step of the integrator.
const STAGES: usize = 12;
/// Rows are given up before the steps for each fall below this.
const FEWEST_STEPS: usize = 4;
const FEWEST_ROWS: usize = 10;
/// A stiff network of more nodes is too slow to follow for a plot.
const MOST_IMPLICIT: usize = 30;
/// Finer than a plot can show.
const TOLERANCE: f64 = 1e-5;

pub struct FreeRun {
    /// Of the trajectory.
    pub label: String,
    /// Seconds since 1970 if `is_dated`.
    pub times: Vec<f64>,
    pub is_dated: bool,
    /// Time by node, in the data's units; NaN where nothing was measured.
    pub measured: Array2<f64>,
    /// The same; NaN before its start, after it diverged, and for a node that follows the data.
    pub forecast: Array2<f64>,
    pub has_diverged: bool,
}

impl FreeRun {
    /// Along the longest unbroken stretch of a trajectory, or of any. `None` if there is no series.
    pub fn new(
        model: &Model,
        data: &Observations,
        trajectory: Option<usize>,
        most_rows: usize,
    ) -> Option<Self> {
        let data = &*data.in_levels();
        let pairs = &data.pairs;
        let equations = model.equations.iter().flatten();
        let each_step = STAGES
            * equations
                .map(|equation| equation.terms.len())
                .sum::<usize>()
                .max(1);
        let affordable =
            (WORK / (each_step * FEWEST_STEPS)).max(FEWEST_ROWS + model.longest_delay());
        let whole = longest_stretch(pairs, trajectory, model.is_map).filter(|_| data.has_series)?;
        let stretch = whole.start..whole.end.min(whole.start + most_rows.min(affordable));
        let given = samples(data, stretch.clone());

        // A forecast knows no perturbation, so it starts once that has ended.
        let timing = &pairs.timing[stretch.clone()];
        let first = timing
            .iter()
            .take_while(|timing| timing.perturbed > 0.0)
            .count();
        let rows = given.times.len();
        let mut forecast = Array2::from_elem(given.values.dim(), f64::NAN);
        let mut has_diverged = false;
        if rows - first > model.longest_delay() + 1 {
            let effort = Effort {
                tolerance: TOLERANCE,
                most_steps: (WORK / (each_step * rows))
                    .clamp(FEWEST_STEPS, Effort::FULL.most_steps),
                most_implicit: MOST_IMPLICIT,
            };
            let rest = Trajectory {
                times: given.times[first..].to_vec(),
                values: given.values.slice(s![first.., ..]).to_shared(),
                ..given.clone()
            };
            let grid = Grid::of_all(&rest.times, model.time_step);
            // The fitted pairs are already unwrapped.
            let turns = vec![0.0; pairs.nodes()];
            let record = Record::new(model, rest, turns, grid, &vec![f64::NAN; pairs.nodes()]);
            let run = timing[0].trajectory;
            let condition = data
                .study
                .conditions()
                .zip(model.by_condition.as_ref())
                .map(|(factor, all)| &all.conditions[factor.codes[run]]);
            let equations =
                condition.map_or_else(|| model.in_run(run), |own| model.under(own).in_run(run));
            let follower = Follower::new(&record, &equations, &[], effort);
            let orbit = follower.orbit(follower.start(), &record.grid.stops);
            for (row, state) in orbit.iter().enumerate() {
                forecast.row_mut(first + row).assign(&aview1(state));
            }
            has_diverged = first + orbit.len() < rows;
        }

        forecast.mapv_inplace(|value| model.transform.undo(value));
        let mut measured = given.values.mapv(|value| model.transform.undo(value));
        for node in 0..pairs.nodes() {
            if given.held.binary_search(&node).is_ok() || model.equations[node].is_none() {
                forecast.column_mut(node).fill(f64::NAN);
            } else {
                for row in estimated_rows(pairs, node, stretch.clone()) {
                    measured[[row, node]] = f64::NAN;
                }
            }
        }
        let shown = |&time: &f64| {
            (data.timescale.dating())
                .and_then(|dating| dating.date(time))
                .unwrap_or(time)
        };
        Some(Self {
            times: given.times.iter().map(shown).collect(),
            label: given.label,
            is_dated: data.timescale.dating().is_some(),
            measured,
            forecast,
            has_diverged,
        })
    }
}

/// The first of the longest runs of pairs that follow each other. A map needs them at its own step.
fn longest_stretch(pairs: &Pairs, trajectory: Option<usize>, is_map: bool) -> Option<Range<usize>> {
    let regular = pairs.regular();
    let is_wanted = |&pair: &usize| {
        (regular[pair] || !is_map)
            && trajectory.is_none_or(|wanted| pairs.timing[pair].trajectory == wanted)
    };
    let wanted: Vec<usize> = (0..pairs.count()).filter(is_wanted).collect();
    let runs = wanted.chunk_by(|&before, &pair| pair == before + 1 && pairs.timing[pair].follows);
    let longest = runs.rev().max_by_key(|run| run.len())?;
    Some(longest[0]..longest[0] + longest.len())
}

/// With estimates in the empty cells. A node with no step of its own was held.
fn samples(data: &Observations, stretch: Range<usize>) -> Trajectory {
    let pairs = &data.pairs;
    let timing = &pairs.timing[stretch.clone()];
    let ends = timing.iter().map(|timing| timing.time + timing.step);
    // An input that is held has its earlier value at the end of each pair, so rows come from the starts.
    let value = |(row, node): (usize, usize)| match stretch.start + row {
        pair if pair < stretch.end => pairs.x[[node, pair]],
        end => pairs.y[[node, end - 1]],
    };
    let is_held = |&node: &usize| stretch.clone().all(|pair| pairs.is_gap(node, pair));
    Trajectory {
        label: data.labels[timing[0].trajectory].clone(),
        times: std::iter::once(timing[0].time).chain(ends).collect(),
        values: Array2::from_shape_fn((stretch.len() + 1, pairs.nodes()), value).into_shared(),
        held: (0..pairs.nodes()).filter(is_held).collect(),
        keys: vec![],
    }
}

/// A sample is a measurement if it ends a pair that counts, or starts one with no estimate.
fn estimated_rows(pairs: &Pairs, node: usize, stretch: Range<usize>) -> Vec<usize> {
    let is_bridged = |pair: usize| pairs.is_bridged(node, pair);
    let counts =
        |pair: usize| stretch.contains(&pair) && !is_bridged(pair) && !pairs.is_gap(node, pair);
    let is_measured = |row: usize| {
        let pair = stretch.start + row;
        let ends_one = row > 0 && counts(pair - 1);
        let goes_on_with_a_bridge = row > 0 && is_bridged(pair - 1);
        let starts_one = (counts(pair) || is_bridged(pair))
            && !pairs.is_imputed(node, pair)
            && !goes_on_with_a_bridge;
        ends_one || starts_one
    };
    (0..=stretch.len())
        .filter(|&row| !is_measured(row))
        .collect()
}
