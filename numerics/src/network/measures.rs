//! The usual measures of any method's links against a truth.

use super::roc::Ranking;
use crate::data::NodePair;
use serde::Serialize;
use std::collections::{BTreeMap, BTreeSet, HashMap};

/// What a truth or a method may say of a link beyond its being there.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Detail {
    /// 0 if it has none, or none is known.
    pub sign: i8,
    pub weight: Option<f64>,
    /// In the data's time, and 0 from one sample to the next.
    pub delay: Option<f64>,
}

/// What a method says of one pair.
#[derive(Clone, Copy)]
pub struct Claim {
    pub pair: NodePair,
    pub score: f64,
    pub is_linked: bool,
    pub detail: Detail,
    pub probability: Option<f64>,
}

/// Over all ordered pairs of distinct nodes. A measure is `None` where it is undefined.
#[derive(Clone, Debug, Default, Serialize)]
pub struct Measures {
    pub auroc: Option<f64>,
    pub aupr: Option<f64>,
    pub true_links: usize,
    pub precision: Option<f64>,
    pub recall: Option<f64>,
    pub f1: Option<f64>,
    /// The structural Hamming distance: the pairs of nodes that are not joined as in the truth. A reversed link counts once.
    pub shd: usize,
    /// Among as many of the best pairs as there are true links.
    pub early_precision: Option<f64>,
    pub aupr_over_chance: Option<f64>,
    /// With each pair at the score of its better direction.
    pub skeleton_aupr: Option<f64>,
    /// Of the true one-way links that were found either way, those that rank above their reverse. A tie counts half.
    pub right_directions: Option<f64>,
    /// Of the true links that were found, where both tell.
    pub right_signs: Option<f64>,
    pub right_delays: Option<f64>,
    /// The mean gap between probability and share of true links, over the pairs, in ten even bins.
    pub calibration_error: Option<f64>,
}

fn share(values: impl Iterator<Item = f64>) -> Option<f64> {
    let (sum, count) = values.fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
    (count > 0.0).then(|| sum / count)
}

fn unordered(pair: NodePair) -> NodePair {
    pair.min(pair.reversed())
}

impl Measures {
    /// No pair has two claims. One with none has the score 0, and is not linked.
    pub fn new(
        claims: &[Claim],
        links: &BTreeSet<NodePair>,
        details: &BTreeMap<NodePair, Detail>,
        nodes: usize,
    ) -> Self {
        let pairs = nodes as u64 * nodes.saturating_sub(1) as u64;
        let ranking = Ranking::new(
            claims
                .iter()
                .map(|claim| (claim.score, links.contains(&claim.pair))),
            links.len(),
            nodes,
        );
        let linked = BTreeSet::from_iter(
            claims
                .iter()
                .filter(|claim| claim.is_linked)
                .map(|claim| claim.pair),
        );
        let hits = linked.intersection(links).count() as f64;
        let over = |count: usize| (count > 0).then(|| hits / count as f64);

        let scores: HashMap<NodePair, f64> = claims
            .iter()
            .map(|claim| (claim.pair, claim.score))
            .collect();
        let score = |pair: NodePair| scores.get(&pair).copied().unwrap_or(0.0);
        let joined = BTreeSet::from_iter(links.iter().copied().map(unordered));
        let firsts = claims.iter().filter(|claim| {
            claim.pair == unordered(claim.pair) || !scores.contains_key(&claim.pair.reversed())
        });
        let skeleton = firsts.map(|claim| {
            (
                claim.score.max(score(claim.pair.reversed())),
                joined.contains(&unordered(claim.pair)),
            )
        });
        let one_way = links.iter().filter(|pair| {
            !links.contains(&pair.reversed())
                && (linked.contains(pair) || linked.contains(&pair.reversed()))
        });
        let direction = |&pair: &NodePair| {
            (f64::from(score(pair) > score(pair.reversed()))
                + f64::from(score(pair) >= score(pair.reversed())))
                / 2.0
        };

        let found = || {
            claims
                .iter()
                .filter(|claim| claim.is_linked)
                .filter_map(|claim| Some((claim.detail, *details.get(&claim.pair)?)))
        };
        let is_same_time =
            |(ours, real): (f64, f64)| f64::from((ours - real).abs() <= 1e-6 * real.abs());
        Self {
            auroc: ranking.auroc(),
            aupr: ranking.aupr(),
            true_links: links.len(),
            precision: over(linked.len()),
            recall: over(links.len()),
            f1: over(linked.len() + links.len()).map(|half| 2.0 * half),
            shd: BTreeSet::from_iter(linked.symmetric_difference(links).copied().map(unordered))
                .len(),
            early_precision: ranking.early_precision(),
            aupr_over_chance: ranking
                .aupr()
                .map(|aupr| aupr * pairs as f64 / links.len() as f64),
            skeleton_aupr: Ranking::among(skeleton, joined.len(), pairs / 2).aupr(),
            right_directions: share(one_way.map(direction)),
            right_signs: share(
                found()
                    .map(|(ours, real)| ours.sign * real.sign)
                    .filter(|&both| both != 0)
                    .map(|both| f64::from(both > 0)),
            ),
            right_delays: share(
                found()
                    .filter_map(|(ours, real)| ours.delay.zip(real.delay))
                    .map(is_same_time),
            ),
            calibration_error: calibration_error(claims, links, pairs),
        }
    }
}

/// A pair with no claim has the probability 0.
fn calibration_error(claims: &[Claim], links: &BTreeSet<NodePair>, pairs: u64) -> Option<f64> {
    const BINS: usize = 10;
    let mut gaps = [0.0; BINS];
    gaps[0] = -(links.len() as f64);
    for claim in claims {
        let (probability, is_true) = (claim.probability?, f64::from(links.contains(&claim.pair)));
        gaps[0] += is_true;
        gaps[((probability * BINS as f64) as usize).min(BINS - 1)] += probability - is_true;
    }
    (!claims.is_empty()).then(|| gaps.iter().map(|gap| gap.abs()).sum::<f64>() / pairs as f64)
}
