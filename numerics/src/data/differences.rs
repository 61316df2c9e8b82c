//! Series that accumulate: telling them, and taking their changes in place of their levels.

use super::pairs::Pairs;
use crate::linalg::{dot, row};
use crate::stats::mean;
use ndarray::aview1;

/// A node whose changes stand in the pairs.
#[derive(Clone, Debug, PartialEq)]
pub struct Differenced {
    pub node: usize,
    /// At the start of each pair.
    pub levels: Vec<f64>,
}

impl Pairs {
    /// The augmented Dickey-Fuller test: whether it leaves a unit root standing. Each change is regressed on the level, with
    /// the slope `γ`, and on the change before, with `φ`. The statistic is `K γ / (1 - φ)`, so a smooth oscillation has none.
    /// A short record would leave one standing for any slow series.
    pub fn accumulates(&self, node: usize) -> bool {
        /// About one random walk in a hundred falls below this.
        const CRITICAL: f64 = -21.0;
        const FEWEST_PAIRS: usize = 100;
        let steps = (&self.y.row(node) - &self.x.row(node)).to_vec();
        let rows = Vec::from_iter((1..self.count()).filter(|&pair| self.timing[pair].follows));
        let centred = |value: &dyn Fn(usize) -> f64| {
            let values = Vec::from_iter(rows.iter().map(|&pair| value(pair)));
            let centre = mean(&values);
            Vec::from_iter(values.iter().map(|value| value - centre))
        };
        let levels = centred(&|pair| self.x[[node, pair]]);
        let (before, changes) = (
            centred(&|pair| steps[pair - 1]),
            centred(&|pair| steps[pair]),
        );
        let [ll, lb, bb] = [
            dot(&levels, &levels),
            dot(&levels, &before),
            dot(&before, &before),
        ];
        let [lc, bc] = [dot(&levels, &changes), dot(&before, &changes)];
        let [slope, memory] =
            [bb * lc - lb * bc, ll * bc - lb * lc].map(|part| part / (ll * bb - lb * lb));
        let moving = steps.iter().filter(|&&step| step != 0.0).count();
        moving >= FEWEST_PAIRS
            && memory < 1.0
            && rows.len() as f64 * slope / (1.0 - memory) > CRITICAL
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
