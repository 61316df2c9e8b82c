//! Snapshot pairs: each sample with the next one of its trajectory.

use ndarray::{Array2, Axis};

/// Parts into which pairs are divided for held-out checks.
pub const FOLDS: usize = 5;

#[derive(Clone, Debug, PartialEq)]
pub struct Pairs {
    /// Earlier snapshots, node by pair.
    pub x: Array2<f64>,
    /// Later snapshots, node by pair.
    pub y: Array2<f64>,
    pub timing: Vec<Timing>,
    /// For each node, the pairs in which its own value was filled in, in order.
    pub gaps: Vec<Vec<usize>>,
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

impl Pairs {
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

    /// Whether all steps agree, but for the rounding of the times in a file.
    pub fn has_even_steps(&self) -> bool {
        const ROUNDING: f64 = 1.01;
        let (shortest, longest) = crate::stats::extent(self.steps());
        longest <= shortest * ROUNDING
    }

    /// `(y - x) / step`, node by pair.
    pub fn differences(&self) -> Array2<f64> {
        (&self.y - &self.x) / self.steps()
    }

    /// Which pairs count for a node's own equation.
    pub fn usable(&self, node: usize) -> Vec<bool> {
        let mut usable = vec![true; self.count()];
        for &pair in &self.gaps[node] {
            usable[pair] = false;
        }
        usable
    }

    /// The fold of each pair: whole trajectories where there are enough, else runs of consecutive pairs.
    pub fn folds(&self) -> Vec<usize> {
        let runs = self.timing.chunk_by(|a, b| a.trajectory == b.trajectory);
        let longest = runs.clone().map(<[Timing]>::len).max().unwrap_or(0);
        let count = self.count();
        if longest * FOLDS <= count {
            runs.enumerate()
                .flat_map(|(index, run)| std::iter::repeat_n(index % FOLDS, run.len()))
                .collect()
        } else {
            let run = (count / (4 * FOLDS)).max(1);
            (0..count).map(|pair| pair / run % FOLDS).collect()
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
        let columns = |all: &Array2<f64>| {
            all.select(Axis(1), chosen)
                .as_standard_layout()
                .into_owned()
        };
        Self {
            x: columns(&self.x),
            y: columns(&self.y),
            timing: timing.collect(),
            gaps: self.gaps.iter().map(renumber).collect(),
        }
    }
}
