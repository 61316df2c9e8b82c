//! What the values show at one instant, where links are faster than the sampling and the sensors.
//!
//! Linked nodes then have a partial correlation. With inputs of positive skew, `ρ E[s² t - s t²]` is positive for a
//! standardised source `s` and target `t` (Hyvärinen and Smith's pairwise measure). One sign of skew is learnt for the
//! record. All errors come from batch means, so that a slow course is no evidence.

use super::calibration::{compressed, expanded};
use crate::autoregression::log_factor;
use crate::data::{NodePair, Pairs};
use crate::linalg::{gram, inverse_gram, product, standardise};
use crate::stats::{logistic, mean, median};
use ndarray::{Array2, Array3, Axis};
use std::collections::BTreeMap;

pub const MOST_NODES: usize = 64;
const MOST_PAIRS: usize = 20_000;
const BATCHES: usize = 20;
/// In standard errors.
const CLEAR: f64 = 3.0;

#[derive(Default)]
pub struct Instants {
    /// From 0 to 1: how far the correlations at one step's lag differ between the two directions.
    pub time_order: f64,
    /// From 0 to 1: whether the record is of the kind for which skew tells a direction.
    pub weight: f64,
    links: BTreeMap<NodePair, Skewed>,
}

#[derive(Clone, Copy)]
pub struct Skewed {
    /// The log Bayes factor of the partial correlation.
    tie: f64,
    /// In standard errors.
    pub direction: f64,
}

impl Skewed {
    /// Unmodelled common causes tie values too, so the tie counts little more than the other judges have `seen` of the pair.
    /// With no direction a quarter of it counts, and against the direction half of it is turned round.
    pub fn log_factor(self, seen: f64) -> f64 {
        const BEYOND_OTHERS: f64 = 2.0;
        let tie = compressed(self.tie.min(seen.max(0.0) + BEYOND_OTHERS));
        expanded(if tie > 0.0 {
            tie * (1.5 * logistic(self.direction) - 0.5)
        } else {
            tie
        })
    }
}

/// The mean of each entry over the batches, in its standard errors.
fn statistics(values: &Array2<f64>, of_batch: impl Fn(Array2<f64>) -> Array2<f64>) -> Array2<f64> {
    let nodes = values.nrows();
    let batches = values.axis_chunks_iter(Axis(1), (values.ncols() / BATCHES).max(1));
    let mut all = Array3::zeros((BATCHES, nodes, nodes));
    for (mut out, batch) in all.outer_iter_mut().zip(batches) {
        out.assign(&of_batch(batch.as_standard_layout().into_owned()));
    }
    all.sum_axis(Axis(0))
        / (all.std_axis(Axis(0), 1.0) * (BATCHES as f64).sqrt() + f64::MIN_POSITIVE)
}

impl Instants {
    /// Phases all rise, so the sines of those that `is_angle` stand for them.
    pub fn new(pairs: &Pairs, nodes: &[usize], is_angle: impl Fn(usize) -> bool) -> Option<Self> {
        const RIDGE: f64 = 1e-4;
        let chosen = pairs.sample(MOST_PAIRS);
        let [earlier, later] = [&pairs.x, &pairs.y].map(|all| {
            let value = |(place, pair): (usize, usize)| {
                let value = all[[nodes[place], chosen[pair]]];
                if is_angle(nodes[place]) {
                    value.sin()
                } else {
                    value
                }
            };
            let mut values = Array2::from_shape_fn((nodes.len(), chosen.len()), value);
            standardise(&mut values);
            values
        });
        let correlations = gram(earlier.view());
        let precision = inverse_gram(correlations.clone(), RIDGE)?;
        let time_order = time_order(
            &correlations,
            &precision,
            &product(earlier.view(), later.t()),
        )?;

        // What all others leave of each node.
        let partial = statistics(&product(precision.view(), earlier.view()), |batch| {
            gram(batch.view())
        });
        let thirds = |batch: &Array2<f64>| product(batch.pow2().view(), batch.t());
        let leads = statistics(&earlier, |batch| {
            let moments = thirds(&batch);
            &moments - &moments.t()
        });
        let skew = statistics(&earlier, |batch| {
            Array2::from_elem(correlations.dim(), batch.powi(3).sum())
        });
        let sign = if skew[[0, 0]] > -CLEAR { 1.0 } else { -1.0 };

        let mut links = BTreeMap::new();
        let mut squares = Vec::new();
        for ((source, target), partial) in partial
            .indexed_iter()
            .filter(|((source, target), _)| source != target)
        {
            let direction =
                sign * correlations[[source, target]].signum() * leads[[source, target]];
            squares.extend(
                (partial.abs() > CLEAR).then_some(direction.powi(2).min(4.0 * CLEAR * CLEAR)),
            );
            let pair = NodePair {
                source: nodes[source],
                target: nodes[target],
            };
            links.insert(
                pair,
                Skewed {
                    tie: log_factor(partial * partial, 1),
                    direction,
                },
            );
        }
        let fourths = earlier.powi(4).sum_axis(Axis(1)) * chosen.len() as f64;
        Some(Self {
            time_order,
            weight: weight(time_order, squares, median(fourths.to_vec())?),
            links,
        })
    }

    pub fn of(&self, pair: NodePair) -> Option<Skewed> {
        self.links.get(&pair).copied().filter(|_| self.weight > 0.0)
    }
}

/// `sqrt(Σ w (C₁ - C₁ᵀ)² / Σ w C₀² / (1 - ρ²))`, with the squared partial correlations `w` and the mean autocorrelation `ρ`.
fn time_order(instant: &Array2<f64>, precision: &Array2<f64>, lagged: &Array2<f64>) -> Option<f64> {
    let weights = Array2::from_shape_fn(precision.dim(), |(i, j)| {
        f64::from(i != j) * precision[[i, j]].powi(2) / (precision[[i, i]] * precision[[j, j]])
    });
    let asymmetry = (&weights * (lagged - &lagged.t()).pow2()).sum();
    let order =
        asymmetry / (weights * instant.pow2()).sum() / (1.0 - lagged.diag().mean()?.powi(2));
    (order >= 0.0).then(|| order.sqrt().min(1.0))
}

/// The correlations must neither lead nor lag, the `squares` of the tied pairs' directions must exceed chance's, and the
/// tails must be mild, since bursts give any pair a skew.
fn weight(time_order: f64, mut squares: Vec<f64>, kurtosis: f64) -> f64 {
    const ORDERED: f64 = 0.35;
    const HEAVY: f64 = 5.0;
    // As many more that are chance's, so that one pair does not decide.
    squares.extend([1.0; 4]);
    let clarity = ((mean(&squares) - 2.0).max(0.0) / 4.0).tanh();
    clarity * (-(time_order / ORDERED).powi(4)).exp() * f64::from(kurtosis < HEAVY)
}
