//! Links between groups of columns, from those between the columns.

use super::density::prior_log_odds;
use crate::data::{Factor, NodePair, Roles};
use crate::network::{Basis, Edge};
use crate::stats::{log_add, logistic};
use std::collections::BTreeMap;

/// Many doubtful links between columns are no proof of one between their groups.
const CEILING: f64 = 4.5;

/// Each rests on the best link between its columns. Within two linked groups, each of the `m` pairs of columns is linked with the
/// chance `q = 1 / m`, given that one is. So the Bayes factor is `(Π(1 - q + q B) - (1 - q)^m) / (1 - (1 - q)^m)`.
pub fn between_groups<'a>(edges: &[Edge<'a>], groups: &Factor, roles: &Roles) -> Vec<Edge<'a>> {
    let mut members = BTreeMap::<NodePair, Vec<&Edge>>::new();
    for edge in edges {
        let pair = groups.of_pair(edge.pair());
        if pair.source != pair.target {
            members.entry(pair).or_default().push(edge);
        }
    }
    let pairs = (roles.targets.len() * roles.sources()) as f64;
    let share = edges.iter().map(Edge::probability).sum::<f64>().max(1.0) / pairs.max(2.0);
    let of_columns = (share / (1.0 - share)).ln().min(0.0);
    let sizes = groups.sizes();
    let log_factor = |(pair, edges): (&NodePair, &Vec<&Edge>)| {
        let count = (sizes[pair.source] * sizes[pair.target]) as f64;
        // The odds of `q`, by which the factor is `(Π(1 + r B) - 1) / ((1 + r)^m - 1)`.
        let odds = 1.0 / (count - 1.0).max(1e-6);
        let product: f64 = edges
            .iter()
            .map(|edge| {
                log_add(
                    0.0,
                    odds.ln() + edge.log_odds.min(2.0 * CEILING) - of_columns,
                )
            })
            .sum();
        product + (-(-product).exp_m1()).ln() - (count * odds.ln_1p()).exp_m1().ln()
    };
    let factors = Vec::from_iter(members.iter().map(log_factor));
    let count = groups.levels.len() as f64;
    let density = prior_log_odds(&factors, super::prior::UNLISTED, count * (count - 1.0));
    let of_pair = |((pair, edges), factor): ((&NodePair, &Vec<&Edge<'a>>), f64)| {
        let best = **edges
            .iter()
            .max_by(|a, b| a.log_odds.total_cmp(&b.log_odds))?;
        let log_odds = -log_add(-factor - density, -best.log_odds.max(CEILING));
        let is_known = best.basis == Basis::Known;
        (logistic(log_odds) > 0.0)
            .then(|| best.standing_for(*pair, if is_known { best.log_odds } else { log_odds }))
    };
    members.iter().zip(factors).filter_map(of_pair).collect()
}
