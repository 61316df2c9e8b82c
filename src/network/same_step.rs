//! Links faster than the sampling. They leave no lagged trace, but the two nodes' errors go together.

use crate::data::NodePair;
use crate::linalg::{gram, row};
use crate::regression::Subset;
use crate::stats::log_add;
use crate::stats::term_penalty;
use ndarray::Array2;
use rayon::prelude::*;
use std::collections::BTreeMap;

/// The most correlated others that are weighed for each node.
const TRIED: usize = 40;
/// Neighbours that a node is expected to have.
const EXPECTED_NEIGHBOURS: f64 = 2.0;

#[derive(Clone, Copy)]
pub struct Dependence {
    /// Of the two errors being directly dependent, against not.
    pub log_factor: f64,
    pub is_positive: bool,
}

/// Each pair is here in both directions.
pub struct SameStep {
    pub pairs: BTreeMap<NodePair, Dependence>,
    /// Of a link in one direction, too fast to leave a lagged trace.
    log_prior: f64,
}

impl SameStep {
    /// `errors` has a row of length 1 or 0 for each of `nodes`, over `count` pairs.
    pub fn new(errors: &Array2<f64>, nodes: &[usize], count: usize) -> Self {
        let correlations = gram(errors.view());
        let sides: Vec<BTreeMap<usize, Dependence>> = (0..nodes.len())
            .into_par_iter()
            .map(|node| neighbours(&correlations, node, count as f64))
            .collect();
        let mut pairs = BTreeMap::new();
        for (node, side) in sides.iter().enumerate() {
            for (&other, ours) in side {
                if let Some(theirs) = sides[other].get(&node) {
                    let dependence = if ours.log_factor < theirs.log_factor {
                        *ours
                    } else {
                        *theirs
                    };
                    pairs.insert(
                        NodePair {
                            source: nodes[other],
                            target: nodes[node],
                        },
                        dependence,
                    );
                }
            }
        }
        Self {
            pairs,
            log_prior: (EXPECTED_NEIGHBOURS / 2.0 / nodes.len() as f64).ln(),
        }
    }

    pub fn is_clear(&self, dependence: &Dependence) -> bool {
        dependence.log_factor + self.log_prior > 0.0
    }

    /// The log odds of a link, from its lagged log odds and those of its reverse.
    ///
    /// Either link would explain the dependence, with factor `B`, and half of all lagged links show none. A
    /// link has weight `a = o (1 + B)/2 + prior B` alone, and both have `max(a o', a' o)` together, so its
    /// odds are `(a + both) / (1 + a')`. With no lagged evidence each direction gets one half.
    pub fn combined(&self, dependence: &Dependence, own: f64, reverse: f64) -> f64 {
        let with_lag = log_add(0.0, dependence.log_factor) - std::f64::consts::LN_2;
        let alone =
            |lagged: f64| log_add(lagged + with_lag, self.log_prior + dependence.log_factor);
        let both = (alone(own) + reverse).min(alone(reverse) + own);
        log_add(alone(own), both) - log_add(0.0, alone(reverse))
    }
}

/// Regresses one node's errors on the others' by forward selection, and weighs each other given those selected.
fn neighbours(correlations: &Array2<f64>, node: usize, count: f64) -> BTreeMap<usize, Dependence> {
    let own = row(correlations, node);
    let mut others: Vec<usize> = (0..own.len()).filter(|&other| other != node).collect();
    others.sort_by(|&a, &b| own[b].abs().total_cmp(&own[a].abs()));
    others.truncate(TRIED);
    let gram = Array2::from_shape_fn((others.len(), others.len()), |(a, b)| {
        correlations[[others[a], others[b]]]
    });
    let products: Vec<f64> = others.iter().map(|&other| own[other]).collect();
    let mut subset = Subset::new(&gram, gram.diag().to_vec(), &products, own[node]);
    subset.select_forward(|_| true, count, term_penalty(count, correlations.nrows()));
    let weigh = |index: usize| {
        let gain = count * (subset.rss_after_toggle(index) / subset.rss).ln().abs();
        let dependence = Dependence {
            log_factor: (gain - count.ln()) / 2.0,
            is_positive: subset.coefficient(index) > 0.0,
        };
        (subset.can_toggle(index) && gain.is_finite()).then_some((others[index], dependence))
    };
    (0..others.len()).filter_map(weigh).collect()
}
