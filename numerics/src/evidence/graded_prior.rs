//! A user's graded beliefs in links, whose worth is learnt from the data.
//!
//! A pair's prior log odds are `a + b z`, where `z` is the standardised rank of its weight. The slope `b` gets its posterior
//! median under the two-groups model, so beliefs that the data do not bear out count for nothing.

use super::density::prior_log_odds;
use crate::data::{GradedPrior, NodePair};
use crate::network::Edge;
use crate::stats::{deviation, log_add, mean};

/// What the prior was found to be worth.
#[derive(Clone, Copy, Debug, serde::Serialize)]
pub struct PriorWorth {
    /// The log odds that a link gains for each standard deviation of its rank.
    pub slope: f64,
    /// How much likelier the data are if the prior tells something, as a natural log.
    pub log_bayes_factor: f64,
    /// Whether a square matrix was read with a row for each target.
    pub is_transposed: bool,
}

/// Adds to the edges' log Bayes factors. Of all the `pairs`, those with no edge have the factor `unlisted`.
pub fn add_beliefs(
    edges: &mut [Edge],
    prior: &GradedPrior,
    unlisted: f64,
    pairs: f64,
) -> PriorWorth {
    let factors = Vec::from_iter(edges.iter().map(|edge| edge.log_odds));
    let learnt = |is_transposed: bool| {
        let weight = |pair: NodePair| {
            prior
                .weights
                .get(&if is_transposed { pair.reversed() } else { pair })
                .copied()
        };
        let scores = standard_ranks(&Vec::from_iter(
            edges.iter().map(|edge| weight(edge.pair()).unwrap_or(0.0)),
        ));
        let (slope, log_bayes_factor) = posterior(&factors, &scores, unlisted, pairs);
        (
            PriorWorth {
                slope,
                log_bayes_factor,
                is_transposed,
            },
            scores,
        )
    };
    let given = learnt(false);
    let transposed = prior.may_be_transposed.then(|| learnt(true));
    let (worth, scores) = transposed
        .filter(|other| other.0.log_bayes_factor > given.0.log_bayes_factor.max(0.0))
        .unwrap_or(given);
    for (edge, score) in edges.iter_mut().zip(scores) {
        edge.log_odds += worth.slope * score;
    }
    worth
}

/// Ties share their mean rank.
fn standard_ranks(weights: &[f64]) -> Vec<f64> {
    let mut sorted = weights.to_vec();
    sorted.sort_by(f64::total_cmp);
    let rank = |weight: &f64| {
        (sorted.partition_point(|other| other < weight)
            + sorted.partition_point(|other| other <= weight)) as f64
    };
    let ranks = Vec::from_iter(weights.iter().map(rank));
    let (centre, spread) = (mean(&ranks), deviation(&ranks).max(f64::MIN_POSITIVE));
    ranks.iter().map(|rank| (rank - centre) / spread).collect()
}

/// The slope's posterior median, and the log Bayes factor of its being positive. Before the data, it is zero or else even up to 2.
fn posterior(factors: &[f64], scores: &[f64], unlisted: f64, pairs: f64) -> (f64, f64) {
    const SLOPES: [f64; 8] = [0.25, 0.5, 0.75, 1.0, 1.25, 1.5, 1.75, 2.0];
    let others = (pairs - factors.len() as f64).max(0.0);
    // `ln(1 - π + π BF)` of each pair, at the likeliest intercept.
    let likelihood = |slope: f64| {
        let shifts = Vec::from_iter(scores.iter().map(|score| slope * score));
        let at = |intercept: f64| {
            let of = |odds: f64, factor: f64| log_add(0.0, odds + factor) - log_add(0.0, odds);
            let listed = shifts
                .iter()
                .zip(factors)
                .map(|(shift, &factor)| of(intercept + shift, factor));
            listed.sum::<f64>() + others * of(intercept, unlisted)
        };
        let plain = prior_log_odds(factors, unlisted, pairs);
        at(crate::stats::golden_section(plain - 6.0..=plain, 0.05, at))
    };
    let none = likelihood(0.0);
    let gains = SLOPES.map(|slope| likelihood(slope) - none - (SLOPES.len() as f64).ln());
    let log_factor = gains.into_iter().fold(f64::NEG_INFINITY, log_add);
    let mut below = -log_add(0.0, log_factor);
    let passed = SLOPES.into_iter().zip(gains).take_while(|(_, gain)| {
        let is_short = below < -std::f64::consts::LN_2;
        below = log_add(below, gain - log_add(0.0, log_factor));
        is_short
    });
    (passed.last().map_or(0.0, |(slope, _)| slope), log_factor)
}
