//! Stable limit cycles, from the returns of long runs to a Poincaré section.

use super::interval::Interval;
use super::rest::SETTLING_STEPS;
use super::system::{System, by_name};
use crate::data::Trajectory;
use crate::stats::extent;
use ndarray::s;
use rayon::prelude::*;
use serde::Serialize;

const STARTS: usize = 6;
const ROWS_FOR_A_STEP: usize = 4;
/// Of the cycle's size: how near each return must come to the first.
const CLOSURE: f64 = 0.02;
/// A cycle may cross the section so many times before it closes.
const MOST_CROSSINGS: usize = 8;

/// An oscillation that the equations keep up by themselves.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct LimitCycle {
    /// In the data's time.
    pub period: f64,
    /// Of the period.
    pub period_interval: Option<Interval>,
    /// One state on it.
    #[serde(serialize_with = "by_name")]
    pub state: Vec<(String, f64)>,
    /// Each node's lowest and highest value, in the same order.
    pub ranges: Vec<[f64; 2]>,
}

/// Of the second half of a run.
fn cycle_of(system: &System, run: &Trajectory) -> Option<LimitCycle> {
    /// In widths of the data's range. Less is what is left of a decay.
    const LEAST_SIZE: f64 = 1e-3;
    let half = run.times.len() / 2;
    let (times, values) = (&run.times[half..], run.values.slice(s![half.., ..]));
    let ranges = Vec::from_iter(
        values
            .columns()
            .into_iter()
            .map(|column| <[f64; 2]>::from(extent(column.iter().copied()))),
    );
    let size = |node: usize| (ranges[node][1] - ranges[node][0]) / system.widths[node];
    let widest = system
        .free
        .iter()
        .copied()
        .max_by(|&a, &b| size(a).total_cmp(&size(b)))
        .filter(|&node| size(node) > LEAST_SIZE)?;
    let level = (ranges[widest][0] + ranges[widest][1]) / 2.0;
    let crossing = |row: usize| {
        let [before, after] = [row - 1, row].map(|row| values.row(row));
        let share = (level - before[widest]) / (after[widest] - before[widest]);
        (before[widest] < level && level <= after[widest]).then(|| {
            // The share of the step is part of the state, or a map's decaying spiral would seem closed.
            let state = if system.model.is_map {
                &after * 1.0
            } else {
                &before + (&after - &before) * share
            };
            (
                times[row - 1] + share * (times[row] - times[row - 1]),
                state.to_vec(),
            )
        })
    };
    let crossings = Vec::from_iter((1..times.len()).filter_map(crossing));
    let closes = |&every: &usize| {
        let mut returns = crossings.iter().step_by(every);
        returns.len() > 2
            && returns
                .all(|(_, state)| system.distance(state, &crossings[0].1) < CLOSURE * size(widest))
    };
    let every = (1..=MOST_CROSSINGS).find(closes)?;
    let turns = (crossings.len() - 1) / every;
    Some(LimitCycle {
        period: (crossings[turns * every].0 - crossings[0].0) / turns as f64,
        period_interval: None,
        state: system.named(&crossings[0].1),
        ranges,
    })
}

pub fn limit_cycles(system: &System, draws: &[System]) -> Vec<LimitCycle> {
    /// Periods and ranges that differ by less than this share are those of one cycle.
    const SAME: f64 = 0.02;
    const TURNS: f64 = 12.0;
    let from = |system: &System, start: &[f64], steps: usize| {
        cycle_of(system, &system.simulate(start, steps, ROWS_FOR_A_STEP)?)
    };
    // A finely sampled record has many steps in each turn.
    let span = system
        .model
        .training
        .span
        .map_or(0.0, |[first, last]| (last - first) / system.model.time_step);
    let steps = (4 * span as usize).clamp(SETTLING_STEPS, 20 * SETTLING_STEPS);
    let found: Vec<LimitCycle> = system
        .starts(STARTS)
        .par_iter()
        .filter_map(|start| from(system, start, steps))
        .collect();
    let mut cycles: Vec<LimitCycle> = Vec::new();
    for mut cycle in found {
        let is_same = |other: &LimitCycle| {
            let end = |cycle: &LimitCycle, end: usize| {
                Vec::from_iter(cycle.ranges.iter().map(|range| range[end]))
            };
            (other.period / cycle.period - 1.0).abs() < SAME
                && (0..2).all(|side| system.distance(&end(other, side), &end(&cycle, side)) < SAME)
        };
        if !cycles.iter().any(is_same) {
            let start = Vec::from_iter(cycle.state.iter().map(|(_, value)| *value));
            let steps = (TURNS * cycle.period / system.model.time_step).ceil() as usize;
            let periods: Vec<f64> = draws
                .par_iter()
                .filter_map(|draw| Some(from(draw, &start, steps)?.period))
                .collect();
            cycle.period_interval = Interval::about(cycle.period, periods.into_iter());
            cycles.push(cycle);
        }
    }
    cycles
}
