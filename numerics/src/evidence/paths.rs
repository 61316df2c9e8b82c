//! The pairs that the equations' clear links already connect. A linear test takes any of them for a link.

use crate::data::{NodePair, SourcesByTarget};
use crate::regression::NodeFit;
use std::collections::BTreeSet;

const CLEAR_LOG_ODDS: f64 = 6.0;

pub struct Paths(SourcesByTarget);

impl Paths {
    pub fn of(fits: &[NodeFit]) -> Self {
        let of_fit = |fit: &NodeFit| {
            let clear = fit
                .links
                .iter()
                .filter(|link| link.log_odds > CLEAR_LOG_ODDS);
            clear
                .map(|link| NodePair {
                    source: link.source,
                    target: fit.target,
                })
                .collect::<Vec<_>>()
        };
        Self(fits.iter().flat_map(of_fit).collect())
    }

    /// Whether the source leads to the target in no more links than the dense model has lags, or is driven by it.
    pub fn connects(&self, NodePair { source, target }: NodePair) -> bool {
        let mut reached = BTreeSet::from([target]);
        let mut latest = vec![target];
        for _ in 0..crate::autoregression::HIGHEST_ORDER {
            latest = latest
                .iter()
                .flat_map(|&node| self.0.of(node))
                .filter(|&node| reached.insert(node))
                .collect();
            if reached.contains(&source) {
                return true;
            }
        }
        self.0.contains(target, source)
    }
}
