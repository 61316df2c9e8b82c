//! Following a model from the first sample of one trajectory.

use super::scenario::{SAME_TIME, Scenario};
use crate::data::Trajectory;
use crate::equations::{Effort, Equation, Integrator, Orbit};
use crate::error::{Result, quoted, refuse, require};
use crate::limits;
use crate::pipeline::model::Model;
use ndarray::Array2;
use std::collections::VecDeque;

/// A value this many times the largest starting one has diverged.
const DIVERGED: f64 = 1e12;
/// Times in a file are rounded, or jitter, by up to this share of a map's step.
const ROUNDING: f64 = 0.25;

pub struct Followed {
    pub trajectory: Trajectory,
    pub divergence: Option<String>,
}

/// `columns` has that of each node in the `given` data.
pub fn follow(
    model: &Model,
    given: &Trajectory,
    columns: &[usize],
    scenario: &Scenario,
    effort: Effort,
) -> Result<Followed> {
    let knocked_out = &model.knocked_out(&scenario.knockouts)?;
    let is_free =
        |node: usize| !knocked_out.contains(&node) && !given.held.contains(&columns[node]);
    let equation =
        |(node, equation): (usize, &Option<Equation>)| equation.clone().filter(|_| is_free(node));
    let equations: Vec<Option<Equation>> =
        model.equations.iter().enumerate().map(equation).collect();
    Follower {
        model,
        equations: &equations,
        columns,
        knocked_out,
        given,
        effort,
    }
    .follow(scenario)
}

/// Some rows of a trajectory.
pub fn part(whole: &Trajectory, rows: std::ops::Range<usize>) -> Trajectory {
    Trajectory {
        label: whole.label.clone(),
        times: whole.times[rows.clone()].to_vec(),
        values: whole.values.slice(ndarray::s![rows, ..]).to_shared(),
        held: whole.held.clone(),
    }
}

/// The model beside one given trajectory.
struct Follower<'a> {
    model: &'a Model,
    /// None for a node that follows the data.
    equations: &'a [Option<Equation>],
    knocked_out: &'a [usize],
    /// Of each node, in the given data.
    columns: &'a [usize],
    given: &'a Trajectory,
    effort: Effort,
}

impl Follower<'_> {
    fn follow(&self, scenario: &Scenario) -> Result<Followed> {
        let label = self.given.label.clone();
        let start = self.state(0)?;
        let mut times = scenario.times(&self.given.times, self.model)?;
        let bound = DIVERGED
            * start
                .iter()
                .fold(1.0, |largest: f64, value| largest.max(value.abs()));
        let orbit = if self.model.is_map {
            self.iterate(&times, bound)?
        } else {
            self.integrate(&start, &times, bound)
        };
        let divergence = times.get(orbit.len()).map(|time| {
            format!(
                "trajectory {} diverged, or became too stiff to follow, before time {time}",
                quoted(&label)
            )
        });
        times.truncate(orbit.len());
        let values = Array2::from_shape_fn((orbit.len(), self.columns.len()), |(row, node)| {
            self.model.transform.undo(orbit[row][node])
        });
        Ok(Followed {
            trajectory: Trajectory {
                label,
                times,
                values: values.into_shared(),
                held: vec![],
            },
            divergence,
        })
    }

    /// Discrete nodes stand still between the times, and take one step at each.
    fn integrate(&self, start: &[f64], times: &[f64], bound: f64) -> Orbit {
        let is_discrete = |node: usize| self.model.discrete[node].is_some();
        let rate = |(node, equation): (usize, &Option<Equation>)| {
            equation
                .clone()
                .filter(|_| !is_discrete(node))
                .unwrap_or_default()
        };
        let rates: Vec<Equation> = self.equations.iter().enumerate().map(rate).collect();
        let mut before = start.to_vec();
        Integrator::new(&rates, None)
            .with_effort(self.effort)
            .orbit(start, times, bound, |index, state| {
                for (node, equation) in self
                    .equations
                    .iter()
                    .enumerate()
                    .filter(|&(node, _)| index > 0 && is_discrete(node))
                {
                    if let Some(equation) = equation {
                        state[node] = self
                            .model
                            .next_value(node, equation.rate(times[index - 1], &before));
                    }
                }
                self.set_inputs(times[index], state);
                before.copy_from_slice(state);
            })
    }

    fn value(&self, row: usize, node: usize) -> f64 {
        if self.knocked_out.contains(&node) {
            return 0.0;
        }
        self.model
            .transform
            .apply(self.given.values[[row, self.columns[node]]])
    }

    fn state(&self, row: usize) -> Result<Vec<f64>> {
        let state: Vec<f64> = (0..self.columns.len())
            .map(|node| self.value(row, node))
            .collect();
        if let Some(node) = state.iter().position(|value| !value.is_finite()) {
            refuse!(
                "trajectory {} has no usable value of {} in its row {}; fill it in",
                quoted(&self.given.label),
                quoted(&self.model.nodes[node]),
                row + 1
            );
        }
        Ok(state)
    }

    fn set_inputs(&self, time: f64, state: &mut [f64]) {
        let times = &self.given.times;
        // The file's steps, not the model's, say how near two of its times can be.
        let tolerance = SAME_TIME * (times[times.len() - 1] - times[0]) / times.len() as f64;
        let row = times
            .partition_point(|&given| given <= time + tolerance)
            .max(1)
            - 1;
        for (node, value) in state.iter_mut().enumerate() {
            if self.equations[node].is_none() && self.value(row, node).is_finite() {
                *value = self.value(row, node);
            }
        }
    }

    /// How many of the map's steps lead to each of the times.
    fn step_counts(&self, times: &[f64]) -> Result<Vec<usize>> {
        let step = self.model.time_step;
        let mut counts = vec![0];
        let mut total = 0.0;
        for two in times.windows(2) {
            let steps = (two[1] - two[0]) / step;
            total += steps.round();
            require!(
                steps.round() >= 1.0
                    && (steps - steps.round()).abs() <= ROUNDING
                    && total <= limits::SAMPLES as f64,
                "the model is a map with a step of {step}, so it has no value at time {}; use whole steps, at most {}, \
                 or fit with regression.dynamics = \"rates\"",
                two[1],
                limits::SAMPLES
            );
            counts.push(total as usize);
        }
        Ok(counts)
    }

    /// The first samples, as many as the longest delay needs.
    fn history(&self) -> Result<Orbit> {
        let needed = self.model.longest_delay() + 1;
        let times = self
            .given
            .times
            .get(..needed)
            .map(|times| self.step_counts(times))
            .transpose()?;
        require!(
            times.is_some_and(|counts| counts.into_iter().eq(0..needed)),
            "the model has delays, so trajectory {} must begin with {needed} samples that are {} apart; add them",
            quoted(&self.given.label),
            self.model.time_step
        );
        (0..needed).map(|row| self.state(row)).collect()
    }

    /// The given history stands at the start of the orbit as it is.
    fn iterate(&self, times: &[f64], bound: f64) -> Result<Orbit> {
        let step = self.model.time_step;
        let history = self.history()?;
        let mut recent = VecDeque::from(history.clone());
        let mut reached = history.len() - 1;
        let mut orbit = Orbit::new();
        for (count, &time) in self.step_counts(times)?.into_iter().zip(times) {
            while reached < count {
                let now = time - (count - reached) as f64 * step;
                let past =
                    |variable: usize, delay: usize| recent[recent.len() - 1 - delay][variable];
                let next = |(node, equation): (usize, &Option<Equation>)| {
                    equation.as_ref().map_or(past(node, 0), |equation| {
                        self.model.next_value(node, equation.value(now, past))
                    })
                };
                let mut state: Vec<f64> = self.equations.iter().enumerate().map(next).collect();
                self.set_inputs(now + step * (1.0 + ROUNDING), &mut state);
                if !state.iter().all(|value| value.abs() <= bound) {
                    return Ok(orbit);
                }
                recent.pop_front();
                recent.push_back(state);
                reached += 1;
            }
            orbit.extend(history.get(count).or(recent.back()).cloned());
        }
        Ok(orbit)
    }
}
