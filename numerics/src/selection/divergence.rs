//! Whether a candidate's equations, left to run, leave for infinity where the record stays put.

use super::pilot::{Pilot, Trial};
use crate::data::Pairs;
use crate::equations::{Effort, Equation, Integrator, Solver};
use crate::error::Result;
use crate::linalg::row;
use crate::stats::extent;

const STARTS: usize = 8;
const MOST_STEPS: usize = 50;
/// In ranges of the data.
const FAR: f64 = 100.0;

/// From most of a few starts. The nodes outside the pilot, and the discrete ones, follow the record.
pub fn diverges(trial: &Trial, pilot: &Pilot) -> Result<bool> {
    let pairs = pilot.view(&trial.candidate)?;
    // The others' values hold a few nodes in place, and each step would copy them all.
    if pairs.nodes() > 2 * pilot.nodes.len() {
        return Ok(false);
    }
    let mut equations = vec![None; pairs.nodes()];
    for (&node, equation) in pilot.nodes.iter().zip(&trial.equations) {
        equations[node] = Some(equation.clone()).filter(|_| pairs.discrete[node].is_none());
    }
    let depth = trial
        .equations
        .iter()
        .map(Equation::longest_delay)
        .max()
        .unwrap_or(0);
    let history = pairs.history();
    let possible = Vec::from_iter(
        (0..pairs.count()).filter(|&pair| depth == 0 || history[pair] >= Some(depth)),
    );
    let starts = Vec::from_iter(
        possible
            .iter()
            .step_by(possible.len().div_ceil(STARTS).max(1)),
    );
    let run = FreeRun {
        pairs: &pairs,
        equations: &equations,
        depth,
        is_map: trial.candidate.scheme().is_map(),
    };
    Ok(2 * starts.iter().filter(|&&&start| run.leaves(start)).count() > starts.len())
}

struct FreeRun<'a> {
    pairs: &'a Pairs,
    equations: &'a [Option<Equation>],
    depth: usize,
    is_map: bool,
}

impl FreeRun<'_> {
    fn leaves(&self, start: usize) -> bool {
        let Self {
            pairs,
            equations,
            depth,
            is_map,
        } = *self;
        let all = Vec::from_iter(
            equations
                .iter()
                .map(|equation| equation.clone().unwrap_or_default()),
        );
        let trees = Vec::from_iter(all.iter().map(Equation::tree));
        let effort = Effort {
            tolerance: 1e-4,
            most_steps: 200,
            most_implicit: pairs.nodes(),
        };
        let (integrator, mut solver) = (Integrator::beyond(&all, None, effort), Solver::default());
        let ranges = Vec::from_iter(
            (0..pairs.nodes()).map(|node| extent(row(&pairs.x, node).iter().copied())),
        );
        let mut states =
            Vec::from_iter((start - depth..=start).map(|pair| pairs.x.column(pair).to_vec()));
        let unbroken =
            (start..pairs.count()).take_while(|&pair| pair == start || pairs.timing[pair].follows);
        for pair in unbroken.take(MOST_STEPS) {
            let (timing, now) = (pairs.timing[pair], states.len() - 1);
            let next = if is_map {
                Some(
                    trees
                        .iter()
                        .map(|tree| {
                            tree.value(timing.time, |node, delay| states[now - delay][node])
                        })
                        .collect(),
                )
            } else {
                integrator.advance(
                    &states[now],
                    [timing.time, timing.time + timing.step],
                    &[],
                    &mut solver,
                )
            };
            let Some(mut next) = next else { return true };
            for (node, (value, (low, high))) in next.iter_mut().zip(&ranges).enumerate() {
                if equations[node].is_none() || pairs.is_gap(node, pair) {
                    *value = pairs.y[[node, pair]];
                } else if value.is_nan() || (*value - low).abs() > FAR * (high - low) {
                    return true;
                }
            }
            states.push(next);
        }
        false
    }
}
