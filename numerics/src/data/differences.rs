//! Series that accumulate: telling them, and taking their changes in place of their levels.

use super::pairs::Pairs;
use crate::linalg::{dot, row};
use crate::stats::{mean, scatter};
use ndarray::aview1;

/// A node whose changes stand in the pairs.
#[derive(Clone, Debug, PartialEq)]
pub struct Differenced {
    pub node: usize,
    /// At the start of each pair.
    pub levels: Vec<f64>,
}

impl Pairs {
    /// Dickey and Fuller's test on `K (ρ - 1)`, for the slope `ρ` of each value on the one before: whether it leaves a unit
    /// root standing. A short record leaves one standing for any slow series, so it has none.
    pub fn accumulates(&self, node: usize) -> bool {
        /// One random walk in a hundred falls below this.
        const CRITICAL: f64 = -21.0;
        const FEWEST_PAIRS: usize = 100;
        let earlier = row(&self.x, node);
        let centre = mean(earlier);
        let centred = Vec::from_iter(earlier.iter().map(|value| value - centre));
        let changes = (&self.y.row(node) - &self.x.row(node)).to_vec();
        let statistic = self.count() as f64 * dot(&centred, &changes) / scatter(earlier);
        let moving = changes.iter().filter(|&&change| change != 0.0).count();
        statistic > CRITICAL && moving >= FEWEST_PAIRS
    }

    /// A trajectory's first pair has no earlier change, and gets the mean one. A change from an estimate does not count.
    pub fn take_differences(&mut self, node: usize) -> Differenced {
        let levels = row(&self.x, node).to_vec();
        let changes = (&self.y.row(node) - &self.x.row(node)).to_vec();
        let first = mean(&changes);
        for (pair, timing) in self.timing.iter().enumerate() {
            self.x[[node, pair]] = if timing.follows {
                changes[pair - 1]
            } else {
                first
            };
        }
        self.y.row_mut(node).assign(&aview1(&changes));
        let gaps = &mut self.gaps[node];
        gaps.extend(self.imputed[node].drain(..).map(|cell| cell.pair));
        gaps.sort_unstable();
        gaps.dedup();
        Differenced { node, levels }
    }

    pub fn restore_levels(&mut self, Differenced { node, levels }: &Differenced) {
        self.x.row_mut(*node).assign(&aview1(levels));
        self.y.row_mut(*node).scaled_add(1.0, &aview1(levels));
    }
}
