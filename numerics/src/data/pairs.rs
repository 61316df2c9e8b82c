//! Snapshot pairs: each sample with the next one of its trajectory.

use super::preparation::Transform;
use super::steady::{Baseline, Experiment, SteadyState};
use crate::likelihood::Discrete;
use crate::linalg::{add_scaled, dot, row, rows_mut, standardise_one};
use crate::stats::scatter;
use ndarray::{Array2, Axis};
use std::ops::Range;

/// Steps that differ by less than this factor are the same, but for the rounding of the times in a file.
const ROUNDING: f64 = 1.01;

#[derive(Clone, Debug, PartialEq)]
pub struct Pairs {
    /// Earlier snapshots, node by pair.
    pub x: Array2<f64>,
    /// Later snapshots, node by pair.
    pub y: Array2<f64>,
    pub timing: Vec<Timing>,
    /// For each node, the pairs that say nothing of its own equation, in order: it was forced, or not measured.
    pub gaps: Vec<Vec<usize>>,
    /// For each node, the pairs whose later value is interpolated. Each counts as one step with the next.
    pub bridged: Vec<Vec<usize>>,
    /// For each node, the earlier values that are estimates. Only pairs on a grid have them.
    pub imputed: Vec<Vec<Imputed>>,
    /// For each node, its likelihood unless it is continuous.
    pub discrete: Vec<Option<Discrete>>,
    /// What has been applied to the values.
    pub transform: Transform,
}

/// How many later rows revise the estimate of a missing cell.
pub const REVISIONS: usize = 3;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Estimate {
    pub value: f64,
    /// As a share of the node's.
    pub variance: f64,
}

/// The earlier value of a pair, where it was not measured.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Imputed {
    pub pair: usize,
    /// From the rows up to its own, and then from one more at a time.
    pub estimates: [Estimate; REVISIONS + 1],
}

impl Imputed {
    /// As it is known so many rows later.
    pub fn after(&self, delay: usize) -> Estimate {
        self.estimates[delay.min(REVISIONS)]
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Timing {
    pub trajectory: usize,
    pub time: f64,
    pub step: f64,
    /// Share of the step during which the trajectory was perturbed.
    pub perturbed: f64,
    /// Whether this pair starts with the very measurement that ended the pair before.
    pub follows: bool,
}

/// The columns of `before`, then those of `after`.
pub fn side_by_side(before: &Array2<f64>, after: ndarray::ArrayView2<f64>) -> Array2<f64> {
    ndarray::concatenate![Axis(1), *before, after]
        .as_standard_layout()
        .into_owned()
}

impl Pairs {
    pub fn empty(nodes: usize) -> Self {
        Self {
            x: Array2::zeros((nodes, 0)),
            y: Array2::zeros((nodes, 0)),
            timing: vec![],
            gaps: vec![vec![]; nodes],
            bridged: vec![vec![]; nodes],
            imputed: vec![vec![]; nodes],
            discrete: vec![None; nodes],
            transform: Transform::None,
        }
    }

    /// Followed by each state as a pair that does not move. Perturbed states make one further trajectory, and the rest another.
    pub fn with_resting(&self, states: &[SteadyState]) -> Self {
        let first = self.count();
        let mut gaps = self.gaps.clone();
        let mut resting = Array2::zeros((self.nodes(), states.len()));
        for (node, gaps) in gaps.iter_mut().enumerate() {
            let baseline = Baseline::of(node, states, row(&self.x, node));
            for (index, state) in states.iter().enumerate() {
                let value = state.values[node];
                resting[[node, index]] = if value.is_nan() {
                    baseline.level
                } else {
                    value
                };
                // A discrete node has no state of rest.
                let is_silent = state.free_value(node).is_none() || self.discrete[node].is_some();
                gaps.extend(is_silent.then_some(first + index));
            }
        }
        let next_trajectory = self.timing.last().map_or(0, |last| last.trajectory + 1);
        let step = self.usual_step();
        let timing = states.iter().map(|state| Timing {
            trajectory: next_trajectory + usize::from(state.experiment == Experiment::Perturbed),
            time: self.timing.first().map_or(0.0, |first| first.time),
            step,
            perturbed: 0.0,
            follows: false,
        });
        Self {
            x: side_by_side(&self.x, resting.view()),
            y: side_by_side(&self.y, resting.view()),
            timing: self.timing.iter().copied().chain(timing).collect(),
            gaps,
            bridged: self.bridged.clone(),
            imputed: self.imputed.clone(),
            discrete: self.discrete.clone(),
            transform: self.transform,
        }
    }
    pub fn count(&self) -> usize {
        self.timing.len()
    }

    pub fn nodes(&self) -> usize {
        self.x.nrows()
    }

    pub fn trajectories(&self) -> usize {
        self.timing
            .chunk_by(|a, b| a.trajectory == b.trajectory)
            .count()
    }

    /// `(y - x) / step` for one node.
    pub fn slopes(&self, node: usize) -> Vec<f64> {
        let ends = self.x.row(node).into_iter().zip(self.y.row(node));
        ends.zip(&self.timing)
            .map(|((x, y), timing)| (y - x) / timing.step)
            .collect()
    }

    pub fn steps(&self) -> ndarray::Array1<f64> {
        self.timing.iter().map(|timing| timing.step).collect()
    }

    pub fn usual_step(&self) -> f64 {
        crate::stats::median(self.steps().to_vec()).unwrap_or(1.0)
    }

    /// Which pairs have the usual step.
    pub fn regular(&self) -> Vec<bool> {
        let usual = self.usual_step();
        self.timing
            .iter()
            .map(|timing| (timing.step / usual).max(usual / timing.step) <= ROUNDING.sqrt())
            .collect()
    }

    /// For each pair of the usual step, how many such pairs lead straight up to it.
    pub fn history(&self) -> Vec<Option<usize>> {
        let mut history: Vec<Option<usize>> = Vec::with_capacity(self.count());
        for (timing, is_regular) in self.timing.iter().zip(self.regular()) {
            let before = history.last().copied().flatten().filter(|_| timing.follows);
            history.push(is_regular.then(|| before.map_or(0, |steps| steps + 1)));
        }
        history
    }

    /// The longest delays that the pairs can afford.
    pub fn affordable_depth(&self) -> usize {
        /// Delays may cost this share of a trajectory's pairs.
        const MOST_OF_A_TRAJECTORY: f64 = 1.0 / 3.0;
        let histories = self
            .history()
            .into_iter()
            .flatten()
            .map(|steps| steps as f64 + 0.5);
        // The median pair lies halfway along the usual run.
        let usual_run = 2.0 * crate::stats::median(histories.collect()).unwrap_or(0.0);
        (usual_run * MOST_OF_A_TRAJECTORY) as usize
    }

    /// The pairs of each trajectory.
    pub fn by_trajectory(&self) -> Vec<Range<usize>> {
        let mut ranges: Vec<Range<usize>> = Vec::new();
        for run in self.timing.chunk_by(|a, b| a.trajectory == b.trajectory) {
            let start = ranges.last().map_or(0, |last| last.end);
            ranges.push(start..start + run.len());
        }
        ranges
    }

    /// Whether the samples keep one rhythm, with at most a few left out.
    pub fn is_mostly_regular(&self) -> bool {
        const MOST: f64 = 0.8;
        self.regular()
            .iter()
            .filter(|&&is_regular| is_regular)
            .count() as f64
            >= MOST * self.count() as f64
    }

    /// Whether some grid holds the times, at least roughly.
    pub fn has_a_rhythm(&self) -> bool {
        super::clock::Rhythm::of(&self.steps().to_vec()).is_some()
    }

    pub fn has_even_steps(&self) -> bool {
        let (shortest, longest) = crate::stats::extent(self.steps());
        longest <= shortest * ROUNDING
    }

    /// `(x + y) / 2`, node by pair.
    pub fn midpoints(&self) -> Array2<f64> {
        (&self.x + &self.y) / 2.0
    }

    /// `(y - x) / step`, node by pair.
    pub fn differences(&self) -> Array2<f64> {
        (&self.y - &self.x) / self.steps()
    }

    /// A discrete node's later values, on the scale of its likelihood.
    pub fn outcomes(&self, node: usize, model: Discrete) -> Vec<f64> {
        let outcome = |&value: &f64| model.scaled(self.transform.undo(value));
        self.y.row(node).iter().map(outcome).collect()
    }

    /// Of values that have had none.
    pub fn apply(&mut self, transform: Transform) {
        for node in 0..self.nodes() {
            self.change(node, |value| transform.apply(value));
        }
        self.transform = transform;
    }

    /// Changes one node's values, and the estimates of them.
    pub(super) fn change(&mut self, node: usize, changed: impl Fn(f64) -> f64) {
        self.x.row_mut(node).mapv_inplace(&changed);
        self.y.row_mut(node).mapv_inplace(&changed);
        for estimate in self.imputed[node]
            .iter_mut()
            .flat_map(|cell| &mut cell.estimates)
        {
            estimate.value = changed(estimate.value);
        }
    }

    /// All nodes at each delay in turn, by pair. They are standardised, and zero before a trajectory has that much history.
    pub fn delayed_values(&self, depth: usize) -> Array2<f64> {
        let mut present = self.x.clone();
        crate::linalg::standardise(&mut present);
        let history = self.history();
        let value = |(place, pair): (usize, usize)| {
            let delay = place / self.nodes();
            let is_known = delay == 0 || history[pair].is_some_and(|steps| steps >= delay);
            if is_known {
                present[[place % self.nodes(), pair - delay]]
            } else {
                0.0
            }
        };
        Array2::from_shape_fn(((depth + 1) * self.nodes(), self.count()), value)
    }

    /// Less each trajectory's mean.
    pub fn within_trajectories(&self) -> Self {
        let mut within = self.clone();
        for node in 0..self.nodes() {
            let mut levels = Vec::with_capacity(self.count());
            for run in self.by_trajectory() {
                levels.resize(run.end, crate::stats::mean(&row(&self.x, node)[run]));
            }
            for values in [&mut within.x, &mut within.y] {
                values
                    .row_mut(node)
                    .scaled_add(-1.0, &ndarray::aview1(&levels));
            }
            for cell in &mut within.imputed[node] {
                cell.estimates
                    .iter_mut()
                    .for_each(|estimate| estimate.value -= levels[cell.pair]);
            }
        }
        within
    }

    /// Whether every row has the same sum, as shares of a total do.
    pub fn has_a_constant_sum(&self) -> bool {
        /// Of the variance that independent series would give the sum; it allows for rounded shares.
        const NEARLY_NONE: f64 = 1e-3;
        let apart: f64 = (0..self.nodes())
            .map(|node| scatter(row(&self.x, node)))
            .sum();
        scatter(&self.x.sum_axis(Axis(0)).to_vec()) < NEARLY_NONE * apart
    }

    /// What each node's own earlier value leaves of its rates. Node by pair; each row has length 1 or 0.
    pub fn beyond_own_value(&self, nodes: &[usize]) -> Array2<f64> {
        let mut left = Array2::zeros((nodes.len(), self.count()));
        for (rates, &node) in rows_mut(&mut left, 1).zip(nodes) {
            let mut earlier = row(&self.x, node).to_vec();
            rates.copy_from_slice(&self.slopes(node));
            standardise_one(&mut earlier);
            standardise_one(rates);
            add_scaled(rates, -dot(&earlier, rates), &earlier);
            standardise_one(rates);
        }
        left
    }

    /// The same for all nodes.
    pub fn beyond_own_values(&self) -> Array2<f64> {
        self.beyond_own_value(&Vec::from_iter(0..self.nodes()))
    }

    /// At most about `most` pairs, in runs that are spread over the data. Runs keep the neighbours that noise models need.
    pub fn sample(&self, most: usize) -> Vec<usize> {
        const RUNS: usize = 10;
        let count = self.count();
        let is_kept = |pair: &usize| pair % count.div_ceil(RUNS) < most.div_ceil(RUNS);
        (0..count).filter(is_kept).collect()
    }

    pub fn thinned(&self, most: usize) -> Self {
        self.select(&self.sample(most))
    }

    /// Marks each trajectory as perturbed for `span` from its start.
    pub fn perturb(&mut self, span: f64) {
        for run in self.by_trajectory() {
            let end = self.timing[run.start].time + span;
            for timing in &mut self.timing[run] {
                timing.perturbed = ((end - timing.time) / timing.step).clamp(0.0, 1.0);
            }
        }
    }

    /// Some of the pairs, given in rising order.
    pub fn select(&self, chosen: &[usize]) -> Self {
        let timing = chosen.iter().enumerate().map(|(position, &pair)| Timing {
            follows: self.timing[pair].follows && position > 0 && chosen[position - 1] + 1 == pair,
            ..self.timing[pair]
        });
        let renumber = |gaps: &Vec<usize>| {
            gaps.iter()
                .filter_map(|pair| chosen.binary_search(pair).ok())
                .collect()
        };
        let moved = |cell: &Imputed| {
            Some(Imputed {
                pair: chosen.binary_search(&cell.pair).ok()?,
                ..*cell
            })
        };
        let columns = |all: &Array2<f64>| {
            Array2::from_shape_fn((self.nodes(), chosen.len()), |(node, place)| {
                all[[node, chosen[place]]]
            })
        };
        Self {
            x: columns(&self.x),
            y: columns(&self.y),
            timing: timing.collect(),
            gaps: self.gaps.iter().map(renumber).collect(),
            bridged: self.bridged.iter().map(renumber).collect(),
            imputed: self
                .imputed
                .iter()
                .map(|cells| cells.iter().filter_map(moved).collect())
                .collect(),
            discrete: self.discrete.clone(),
            transform: self.transform,
        }
    }
}
