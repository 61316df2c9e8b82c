//! Missing cells for maps, by regression calibration: each is replaced by its expectation given what had been
//! measured when it is used. A linear equation in those has the true coefficients, and they never hold the future.

use super::kalman::{Autoregression, Use};
use super::pairs::{Estimate, Imputed, Pairs, REVISIONS};
use super::stretch::Stretch;
use crate::linalg::{parallel_product, standardise};
use crate::stats::{deviation, extent, mean, median};
use ndarray::{Array2, Axis, s};
use rayon::prelude::*;

/// Up to this many nodes are estimated together. Beyond it, each has a few neighbours.
const MOST_TOGETHER: usize = 16;
const NEIGHBOURS: usize = 6;
const ROWS_FOR_EACH_COEFFICIENT: usize = 6;
/// More hardly change the autoregression.
const MOST_ROWS: usize = 2500;

/// Of a node's measured values.
struct Spread {
    mean: f64,
    deviation: f64,
    lowest: f64,
    highest: f64,
}

impl Spread {
    fn of(stretches: &[Stretch], node: usize) -> Self {
        let all = stretches
            .iter()
            .flat_map(|stretch| stretch.values.column(node));
        let values: Vec<f64> = all.copied().filter(|value| !value.is_nan()).collect();
        let (lowest, highest) = if values.is_empty() {
            (0.0, 0.0)
        } else {
            extent(values.iter().copied())
        };
        Self {
            mean: mean(&values),
            deviation: deviation(&values),
            lowest,
            highest,
        }
    }

    fn varies(&self) -> bool {
        self.highest > self.lowest
    }

    /// Within the measured range, where every term and transform has a value.
    fn value(&self, standard: f64) -> f64 {
        (self.mean + self.deviation * standard)
            .max(self.lowest)
            .min(self.highest)
    }
}

/// Nodes with one autoregression, and those of them that it estimates.
struct Group {
    nodes: Vec<usize>,
    estimated: Vec<usize>,
}

/// A node's estimates, by stretch and row, in its standard deviations.
type Estimates = std::collections::BTreeMap<[usize; 2], [Estimate; REVISIONS + 1]>;

/// Fills the NaN of `pairs`, which were made from the `stretches`. `measured` are the same data with no NaN.
pub fn impute(pairs: &mut Pairs, stretches: &[Stretch], measured: &Pairs) {
    let spreads: Vec<Spread> = (0..pairs.nodes())
        .map(|node| Spread::of(stretches, node))
        .collect();
    let is_incomplete = |&node: &usize| {
        pairs
            .x
            .row(node)
            .iter()
            .chain(pairs.y.row(node))
            .any(|value| value.is_nan())
    };
    let incomplete: Vec<usize> = (0..pairs.nodes()).filter(is_incomplete).collect();
    let groups = groups(&incomplete, &spreads, measured);
    let found = groups
        .par_iter()
        .with_max_len(1)
        .flat_map_iter(|group| group.estimate(stretches, &spreads));
    let mut found: std::collections::BTreeMap<usize, Estimates> = found.collect();
    for node in incomplete {
        let estimates = found.remove(&node).unwrap_or_default();
        write(pairs, node, stretches, &spreads[node], &estimates);
    }
}

fn write(
    pairs: &mut Pairs,
    node: usize,
    stretches: &[Stretch],
    spread: &Spread,
    estimates: &Estimates,
) {
    const UNKNOWN: Estimate = Estimate {
        value: 0.0,
        variance: 1.0,
    };
    let mut first = 0;
    for (place, stretch) in stretches.iter().enumerate() {
        for row in (0..stretch.times.len()).filter(|&row| stretch.values[[row, node]].is_nan()) {
            let standard = estimates
                .get(&[place, row])
                .unwrap_or(&[UNKNOWN; REVISIONS + 1]);
            let estimates = standard.map(|estimate| Estimate {
                value: spread.value(estimate.value),
                ..estimate
            });
            let pair = first + row;
            if row > 0 {
                pairs.y[[node, pair - 1]] = estimates[0].value;
                pairs.gaps[node].push(pair - 1);
            }
            if row < stretch.steps.len() {
                pairs.x[[node, pair]] = estimates[0].value;
                pairs.imputed[node].push(Imputed { pair, estimates });
            }
        }
        first += stretch.steps.len();
    }
}

fn groups(incomplete: &[usize], spreads: &[Spread], measured: &Pairs) -> Vec<Group> {
    let varying: Vec<usize> = (0..spreads.len())
        .filter(|&node| spreads[node].varies())
        .collect();
    let estimated: Vec<usize> = incomplete
        .iter()
        .copied()
        .filter(|&node| spreads[node].varies())
        .collect();
    let affordable = (measured.count() / ROWS_FOR_EACH_COEFFICIENT).max(1);
    if estimated.is_empty() {
        return vec![];
    }
    if varying.len() <= MOST_TOGETHER.min(affordable) {
        return vec![Group {
            nodes: varying,
            estimated,
        }];
    }
    let pairs = measured.thinned(MOST_ROWS);
    let innovations = pairs.beyond_own_values();
    let mut earlier = pairs.x;
    standardise(&mut earlier);
    let mut groups = Vec::new();
    // A node's sources foretell its missing cells, and its targets reveal them afterwards.
    for batch in estimated.chunks(1024) {
        let to = parallel_product(innovations.select(Axis(0), batch).view(), earlier.t());
        let from = parallel_product(earlier.select(Axis(0), batch).view(), innovations.t());
        for (place, &node) in batch.iter().enumerate() {
            let closeness = |other: usize| to[[place, other]].abs().max(from[[place, other]].abs());
            let mut nodes: Vec<usize> = varying
                .iter()
                .copied()
                .filter(|&other| other != node)
                .collect();
            nodes.sort_by(|&a, &b| closeness(b).total_cmp(&closeness(a)));
            nodes.truncate(NEIGHBOURS.min(affordable - 1));
            nodes.push(node);
            groups.push(Group {
                nodes,
                estimated: vec![node],
            });
        }
    }
    groups
}

impl Group {
    fn estimate(&self, stretches: &[Stretch], spreads: &[Spread]) -> Vec<(usize, Estimates)> {
        let standardised = |stretch: &Stretch| {
            Array2::from_shape_fn((stretch.times.len(), self.nodes.len()), |(row, column)| {
                let node = self.nodes[column];
                (stretch.values[[row, node]] - spreads[node].mean) / spreads[node].deviation
            })
        };
        let stretches: Vec<Array2<f64>> = stretches.iter().map(standardised).collect();
        let Some(model) =
            Autoregression::fit(&sample(&stretches), self.order(&stretches), Use::Prediction)
        else {
            return vec![];
        };
        let mut all = vec![Estimates::new(); self.nodes.len()];
        for (place, stretch) in stretches.iter().enumerate() {
            model.estimate(stretch, |cell, later_rows, estimate| {
                let revisions = all[cell.column]
                    .entry([place, cell.row])
                    .or_insert([estimate; REVISIONS + 1]);
                revisions[later_rows..].fill(estimate);
            });
        }
        let named = self.nodes.iter().copied().zip(all);
        named
            .filter(|(node, _)| self.estimated.contains(node))
            .collect()
    }

    /// As many earlier rows as the data can afford.
    fn order(&self, stretches: &[Array2<f64>]) -> usize {
        let lengths: Vec<f64> = stretches
            .iter()
            .map(|stretch| stretch.nrows() as f64)
            .collect();
        let by_rows =
            lengths.iter().sum::<f64>() as usize / (ROWS_FOR_EACH_COEFFICIENT * self.nodes.len());
        let by_length = median(lengths).unwrap_or(0.0) as usize / 4;
        by_rows.min(by_length).clamp(1, REVISIONS)
    }
}

/// About [`MOST_ROWS`] rows, in pieces from all over the record.
fn sample(stretches: &[Array2<f64>]) -> Vec<Array2<f64>> {
    const PIECE: usize = 250;
    let rows: usize = stretches.iter().map(Array2::nrows).sum();
    let pieces = stretches.iter().flat_map(|stretch| {
        let piece = |start: usize| stretch.slice(s![start..stretch.nrows().min(start + PIECE), ..]);
        (0..stretch.nrows()).step_by(PIECE).map(piece)
    });
    pieces
        .step_by(rows.div_ceil(MOST_ROWS).max(1))
        .map(|piece| piece.to_owned())
        .collect()
}
