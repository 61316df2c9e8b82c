//! What dependence within a step says of its two directions.

use super::density::prior_log_odds;
use super::edge_table::EdgeTable;
use super::skew::Instants;
use crate::autoregression::{Dependence, log_factor, null_log_factor};
use crate::data::NodePair;
use crate::network::{Basis, Edge};
use crate::stats::logistic;
use std::collections::BTreeMap;

/// The log odds of a direction that count as knowing it.
const KNOWN_DIRECTION: f64 = 2.0;
/// Those of the only direction that is allowed.
const SURE: f64 = 40.0;

/// Each pair is given in one direction. `lagged` is the log odds that the other judges give an edge.
pub fn add_within_step(
    table: &mut EdgeTable,
    dependences: &BTreeMap<NodePair, Dependence>,
    instants: &Instants,
    lagged: impl Fn(&Edge) -> f64,
) {
    let roles = table.roles;
    let ways = |pair: NodePair| {
        [pair, pair.reversed()]
            .into_iter()
            .filter(|way| roles.allows(way.source, way.target))
    };
    let across = Vec::from_iter(
        dependences
            .keys()
            .map(|&pair| Vec::from_iter(ways(pair).map(|way| lagged(table.edge(way))))),
    );

    // Noise of measurement makes the two ends of any lagged link depend on each other, which says nothing of other pairs.
    let unlinked = dependences
        .values()
        .zip(&across)
        .filter(|(_, odds)| odds.iter().all(|&odds| odds <= 0.0));
    let of_unlinked = Vec::from_iter(unlinked.map(|(found, _)| log_factor(found.gain, 1)));
    let nodes = roles.targets.len() as f64;
    let pairs = nodes * (nodes - 1.0) / 2.0 - (dependences.len() - of_unlinked.len()) as f64;
    let prior = prior_log_odds(&of_unlinked, null_log_factor(), pairs);

    for ((&pair, dependence), across) in dependences.iter().zip(across) {
        let tie = log_factor(dependence.gain, 1);
        let by_skew = instants
            .of(pair)
            .map_or(0.0, |skewed| instants.weight * skewed.direction);
        let forward = dependence.direction.log_odds() + by_skew;
        let is_one_way = across.iter().filter(|&&odds| odds > 0.0).count() == 1;
        // Each of two noisy copies predicts the other, so links both ways tell no direction unless they outweigh the dependence.
        let weaker = across.iter().copied().fold(f64::INFINITY, f64::min);
        let is_decisive = prior + tie > (weaker / 2.0).max(0.0);
        for (way, &lagged) in ways(pair).zip(&across) {
            let direction = match across.len() {
                1 => SURE,
                _ if way == pair => forward,
                _ => -forward,
            };
            let log_odds = prior + logistic(direction) * tie;
            let edge = table.edge(way);
            edge.features.factors.within_step =
                Some((log_odds + (roles.sources() as f64).ln()) as f32);
            edge.features.direction = direction as f32;
            if is_decisive && !is_one_way && direction.abs() < KNOWN_DIRECTION {
                edge.rest_on(Basis::Undirected, dependence.is_positive);
                edge.features.is_either_way = direction >= 0.0;
            } else if lagged < 0.0 && log_odds > lagged / 2.0 {
                edge.rest_on(Basis::SameStep, dependence.is_positive);
            }
        }
    }
}
