//! The prior on the graph: its density, its hubs, its mutual links, and inputs that drive something.

use super::density::prior_log_odds;
use super::graded_prior::{PriorWorth, add_beliefs};
use super::reciprocity::add_reciprocity;
use crate::data::Observations;
use crate::data::Roles;
use crate::network::Edge;
use crate::regression::Prior;
use crate::stats::logistic;

/// The log Bayes factor of a pair that no judge has weighed.
pub const UNLISTED: f64 = -3.0;

/// Turns the edges' log Bayes factors into log odds.
pub fn add_prior(edges: &mut [Edge], data: &Observations, with_hubs: bool) -> Option<PriorWorth> {
    let roles = &data.roles;
    let pairs = roles.targets.len() as f64 * (roles.sources() as f64 - 1.0);
    let worth = data
        .study
        .prior
        .as_ref()
        .map(|beliefs| add_beliefs(edges, beliefs, UNLISTED, pairs));
    let factors = Vec::from_iter(edges.iter().map(|edge| edge.log_odds));
    let density = prior_log_odds(&factors, UNLISTED, pairs);
    edges.iter_mut().for_each(|edge| edge.log_odds += density);
    if with_hubs {
        add_hubs(edges, roles);
        add_reciprocity(edges, roles);
    }
    for &input in &roles.inputs {
        expect_an_effect(edges, input, roles);
    }
    worth
}

fn add_hubs(edges: &mut [Edge], roles: &Roles) {
    let links = edges.iter().map(|edge| (edge.pair(), edge.log_odds));
    let hubs = Prior::of_links(links, roles.is_source.len(), roles.sources());
    for edge in edges {
        edge.log_odds += hubs.hub_weight(edge.source, edge.target).ln();
    }
}

/// Who declares an input believes that it acts. With the prior of its having no link lowered to `1 - b` of itself, a link's
/// odds are divided by `1 - b q`, where `q` is the chance that the input has no other.
fn expect_an_effect(edges: &mut [Edge], input: usize, roles: &Roles) {
    const BELIEF: f64 = 0.9;
    if roles.known.pairs().any(|link| link.source == input) {
        return;
    }
    let own = Vec::from_iter(edges.iter_mut().filter(|edge| edge.source == input));
    let absent = |edge: &Edge| logistic(-edge.log_odds).max(f64::MIN_POSITIVE).ln();
    let none: f64 = own.iter().map(|edge| absent(edge)).sum();
    for edge in own {
        edge.log_odds -= (1.0 - BELIEF * (none - absent(edge)).exp()).ln();
    }
}
