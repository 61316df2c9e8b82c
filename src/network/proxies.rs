//! What is known of links that may only be proxies for something else.

use crate::data::NodePair;
use std::collections::BTreeMap;

#[derive(Default)]
pub struct Proxies {
    /// The share of a link's gain that the innovations of its target's other sources leave it, if not all.
    pub kept_shares: BTreeMap<NodePair, f64>,
    /// What the links of one target can gain by cancelling the noise of hidden drivers.
    pub gain_from_drivers: f64,
}

impl Proxies {
    /// What the link's log odds lose with the share of its gain that is gone. At `needed_gain` they would be zero.
    pub(super) fn overstatement(&self, pair: NodePair, log_odds: f64, needed_gain: f64) -> f64 {
        self.kept_shares.get(&pair).map_or(0.0, |kept| {
            let evidence = (log_odds + needed_gain / 2.0).max(0.0);
            evidence * (1.0 - kept)
        })
    }
}
