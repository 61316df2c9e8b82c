//! Putting the unlikely links of all nodes on one scale.
//!
//! Most of a node's absent sources have the odds that its prior gives to a useless term. Those grow with the terms
//! that were found for it, so a node that was fitted badly would rank last, though it has the most links to miss.

use super::signs::Signs;
use crate::regression::{Link, NodeFit};
use crate::stats::median;
use std::collections::BTreeMap;

/// A node's level counts so many links at the network's level too, as a few of its own may all be near misses.
const BORROWED_LINKS: f64 = 3.0;
/// However badly a node is fitted, its usual absent source stays unlikely.
const HIGHEST_LEVEL: f64 = -1.0;

/// One node's links, as the network sees them.
pub struct NodeOdds<'a> {
    pub fit: &'a NodeFit,
    /// What is added to the log odds of every link.
    pub shift: f64,
    /// How much more room this node's residual leaves for an unseen link than the usual node's, in log odds.
    pub room: f64,
}

impl NodeOdds<'_> {
    fn unlikely(&self) -> Vec<f64> {
        let all = self.fit.links.iter().map(|link| link.log_odds + self.shift);
        all.filter(|&log_odds| log_odds < 0.0).collect()
    }

    fn likely(&self) -> impl Iterator<Item = &Link> {
        let links = self.fit.links.iter();
        links.filter(|link| link.log_odds + self.shift >= 0.0)
    }
}

pub struct UnlikelyLinks {
    /// For each target, the factor on negative log odds. A factor keeps their order, and keeps them negative.
    stretches: BTreeMap<usize, f64>,
    signs: Signs,
}

impl UnlikelyLinks {
    pub fn new(nodes: &[NodeOdds]) -> Self {
        let levels = nodes.iter().filter_map(|node| median(node.unlikely()));
        let usual_level = median(levels.collect()).unwrap_or(HIGHEST_LEVEL);
        let stretch = |node: &NodeOdds| {
            let unlikely = node.unlikely();
            let own_share = unlikely.len() as f64 / (unlikely.len() as f64 + BORROWED_LINKS);
            let own_level = median(unlikely).unwrap_or(usual_level);
            let level = own_share * own_level + (1.0 - own_share) * usual_level;
            let wanted_level = (usual_level + node.room).min(HIGHEST_LEVEL);
            (node.fit.target, wanted_level / level)
        };
        Self {
            stretches: nodes.iter().map(stretch).collect(),
            signs: Signs::of(nodes.iter().flat_map(NodeOdds::likely)),
        }
    }

    /// Log odds that are not negative stay as they are.
    pub fn rescale(&self, log_odds: f64, link: &Link, target: usize) -> f64 {
        match self.stretches.get(&target) {
            Some(stretch) if log_odds < 0.0 => log_odds * stretch + self.signs.weight(link).ln(),
            _ => log_odds,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fixtures::link;
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    fn rescaled(log_odds: &[Vec<f64>], rooms: &[f64]) -> Vec<Vec<f64>> {
        let fit = |(target, of_node): (usize, &Vec<f64>)| NodeFit {
            target,
            links: of_node.iter().map(|&odds| link(0, odds)).collect(),
            ..NodeFit::default()
        };
        let fits: Vec<NodeFit> = log_odds.iter().enumerate().map(fit).collect();
        let node = |(fit, &room)| NodeOdds {
            fit,
            shift: 0.0,
            room,
        };
        let nodes: Vec<NodeOdds> = fits.iter().zip(rooms).map(node).collect();
        let unlikely = UnlikelyLinks::new(&nodes);
        let of_node = |fit: &NodeFit| {
            let rescale = |link: &Link| unlikely.rescale(link.log_odds, link, fit.target);
            fit.links.iter().map(rescale).collect()
        };
        fits.iter().map(of_node).collect()
    }

    #[test]
    fn absent_sources_meet_at_one_level_but_for_the_room_that_each_fit_leaves() {
        let log_odds = [-4.0, -6.0, -9.0].map(|level| vec![level; 300]);
        let levels = rescaled(&log_odds, &[0.0, 0.0, 2.0]);
        for (node, expected) in levels.iter().zip([-6.0, -6.0, -4.0]) {
            assert!((node[0] - expected).abs() < 0.05, "{}", node[0]);
        }
    }

    #[test]
    fn a_lone_near_miss_stays_one() {
        let log_odds = [vec![-0.5], vec![-8.0; 9], vec![-8.0; 9]];
        assert!(rescaled(&log_odds, &[0.0; 3])[0][0] > -1.0);
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

        #[test]
        fn likely_links_are_untouched_and_no_other_joins_them_or_changes_place_in_its_node(
            log_odds in prop::collection::vec(prop::collection::vec(-20.0..10.0f64, 0..8), 4),
            rooms in prop::collection::vec(-7.0..7.0f64, 4),
        ) {
            for (before, after) in log_odds.iter().zip(rescaled(&log_odds, &rooms)) {
                for (&old, &new) in before.iter().zip(&after) {
                    let is_kept = if old < 0.0 { new < 0.0 } else { new == old };
                    prop_assert!(is_kept);
                    let old_place = before.iter().filter(|&&other| other < old).count();
                    prop_assert_eq!(after.iter().filter(|&&other| other < new).count(), old_place);
                }
            }
        }
    }
}
