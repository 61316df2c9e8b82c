#![allow(unused_parens)]
// What the state-space model makes of the odds.

use super::edge_table::EdgeTable;
use super::edges::{Basis, Edge};
use super::pooling::{Opinion, pooled};
use super::proxies::Proxies;
use crate::state_space::Verdict;

/// Its weight against all other evidence, where it fits. It alone can explain a link away, while others can find one too.
const AGAINST_A_LINK: f64 = 0.85;
const FOR_A_LINK: f64 = 0.5;
/// Its errors are normal, so it may be far too sure of a link that the robust models do not see.
const MOST_GAIN: f64 = 8.0;
/// It sees no skew, so a link within a step is lowered only where its log odds are clearly against any such dependence.
const CLEARLY_AGAINST: f64 = -2.0;

/// It speaks against a link only as far as the `linearity` of its term lets it see that.
pub fn add_verdict(
    table: &mut EdgeTable,
    verdict: &Verdict,
    proxies: &Proxies,
    linearity: impl Fn(&Edge) -> f64,
) {
    for (&pair, judged) in &verdict.links {
        let edge = table.edge(pair);
        let is_within_a_step = matches!(edge.basis, Basis::SameStep | Basis::Undirected);
        let (log_odds, weight) = if (judged.log_factor - 1.6) >= edge.log_odds {
            // It has no moving averages, so it cannot tell a link from what those explain.
            let direct = 1.0 - proxies.overstatement(pair, 1.0);
            (
                (judged.log_factor - 1.6).min(edge.log_odds + MOST_GAIN),
                FOR_A_LINK * direct,
            )
        } else if is_within_a_step {
            let log_odds = (judged.log_factor_within_a_step - 1.6).min(edge.log_odds);
            (
                log_odds,
                AGAINST_A_LINK * f64::from(log_odds < CLEARLY_AGAINST),
            )
        } else {
            // A shape that the RBF model alone finds is not linear at all.
            let is_seen = edge.basis != Basis::Rbf || edge.factors.autoregression > Some(0.0);
            (
                (judged.log_factor - 1.6),
                AGAINST_A_LINK * linearity(edge) * f64::from(is_seen),
            )
        };
        let weight = weight * judged.trust;
        let opinions = [(edge.log_odds, 1.0 - weight), (log_odds, weight)];
        let revised = pooled(&opinions.map(|(log_factor, weight)| Opinion { log_factor, weight }));
        if edge.log_odds <= 0.0 && (revised > 0.0 || edge.sign() == 0) && !is_within_a_step {
            let basis = if judged.is_within_a_step {
                Basis::SameStep
            } else {
                Basis::Autoregression { delay: 0 }
            };
            edge.rest_on(basis, judged.is_positive);
        }
        edge.log_odds = revised;
        edge.factors.state_space = Some((judged.log_factor - 1.6) as f32);
    }
}
