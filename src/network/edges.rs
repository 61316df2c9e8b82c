//! Ranking links and cutting the ranking.

use super::calibration::Calibration;
use super::caution::{Caution, needed_gain};
use super::proxies::Proxies;
use super::same_step::{Dependence, SameStep};
use super::settings::{Cutoff, LinkScore, NetworkSpec};
use crate::data::{NodePair, Observations, Roles};
use crate::regression::{Link, NodeFit};
use crate::stats::{log_add, logistic};
use std::collections::{BTreeMap, BTreeSet};

#[derive(Clone, Copy, Debug)]
pub struct Edge<'a> {
    pub source: usize,
    pub target: usize,
    pub score: f64,
    pub(super) log_odds: f64,
    /// What the regression found. A known link may have nothing.
    pub link: Option<&'a Link>,
    /// False where the link shows within a step, and no lagged trace tells which way it runs.
    pub is_directed: bool,
    sign: i8,
}

impl Edge<'_> {
    pub fn pair(&self) -> NodePair {
        NodePair {
            source: self.source,
            target: self.target,
        }
    }

    pub fn log_odds(&self) -> f64 {
        self.log_odds
    }

    pub fn probability(&self) -> f64 {
        logistic(self.log_odds)
    }

    pub fn sign(&self) -> i8 {
        self.sign
    }
}

fn sign_of(is_positive: bool) -> i8 {
    if is_positive { 1 } else { -1 }
}

impl<'a> Edge<'a> {
    /// With no score yet.
    pub(super) fn new(pair: NodePair, log_odds: f64, link: Option<&'a Link>) -> Self {
        let sign = link.map_or(0, |link| sign_of(link.is_positive));
        Self {
            source: pair.source,
            target: pair.target,
            score: 0.0,
            log_odds,
            link,
            is_directed: true,
            sign,
        }
    }

    /// Takes in what forcing the source showed, which tells the direction and, failing a term, the sign.
    pub(super) fn revise(&mut self, log_odds: f64, is_positive: bool) {
        self.is_directed |= log_odds > self.log_odds.max(0.0);
        self.log_odds = log_odds;
        if self.sign == 0 {
            self.sign = sign_of(is_positive);
        }
    }
}

/// Where the links' odds come from.
#[derive(Clone, Copy, PartialEq)]
pub enum Odds {
    /// The sampler, whose odds stand as they are.
    Sampled,
    /// The criterion or t-statistics, which are yet to be calibrated.
    Approximated { median_fit: f64, with_hubs: bool },
}

pub struct Network<'a> {
    /// Best first.
    pub edges: Vec<Edge<'a>>,
    /// How many of them are in the thresholded network.
    pub kept: usize,
    /// The lowest score that is kept, if any is.
    pub threshold: Option<f64>,
}

impl<'a> Network<'a> {
    pub fn new(
        mut edges: Vec<Edge<'a>>,
        fits: &'a [NodeFit],
        roles: &Roles,
        odds: Odds,
        spec: &NetworkSpec,
    ) -> Self {
        for edge in &mut edges {
            edge.score = score(edge, odds, spec.score);
        }
        let best = edges.iter().map(|edge| edge.score).fold(0.0, f64::max);
        let is_probability = spec.score == LinkScore::Evidence && odds == Odds::Sampled;
        let certain = if is_probability { 1.0 } else { best + 1.0 };
        edges.retain(|edge| edge.score > 0.0 && !roles.known.contains(edge.source, edge.target));
        for fit in fits {
            for source in roles.known.of(fit.target) {
                let link = fit.links.iter().find(|link| link.source == source);
                edges.push(Edge {
                    score: certain,
                    ..Edge::new(
                        NodePair {
                            source,
                            target: fit.target,
                        },
                        f64::INFINITY,
                        link,
                    )
                });
            }
        }
        edges.sort_unstable_by(|a, b| {
            let by_merit = b
                .score
                .total_cmp(&a.score)
                .then(b.log_odds.total_cmp(&a.log_odds));
            by_merit.then(a.pair().cmp(&b.pair()))
        });
        let kept = match spec.cutoff {
            Cutoff::Top(top) => top.min(edges.len()),
            Cutoff::Score(lowest) => edges.partition_point(|edge| edge.score >= lowest),
            Cutoff::FalseDiscoveryRate(rate) => within_false_discovery_rate(&edges, rate),
        };
        let threshold = match spec.cutoff {
            Cutoff::Score(lowest) => Some(lowest),
            _ => edges[..kept].last().map(|edge| edge.score),
        };
        Self {
            edges,
            kept,
            threshold,
        }
    }

    pub fn links(&self) -> &[Edge<'a>] {
        &self.edges[..self.kept]
    }
}

fn score(edge: &Edge, odds: Odds, kind: LinkScore) -> f64 {
    match (kind, odds) {
        (LinkScore::Coefficient, _) => edge.link.map_or(0.0, |link| link.coefficient),
        (LinkScore::Evidence, Odds::Sampled) => edge.probability(),
        // -log10(1 - p) = log10(1 + odds)
        (LinkScore::Evidence, _) => log_add(0.0, edge.log_odds) / std::f64::consts::LN_10,
    }
}

/// Every link that the fits weighed, with its calibrated odds.
pub fn lagged_edges<'a>(
    fits: &'a [NodeFit],
    data: &Observations,
    odds: Odds,
    caution: Caution,
    proxies: &Proxies,
) -> Vec<Edge<'a>> {
    let calibration = match odds {
        Odds::Sampled => None,
        Odds::Approximated {
            median_fit,
            with_hubs,
        } => Some(Calibration::new(fits, &data.roles, median_fit, with_hubs)),
    };

    let mut edges = Vec::new();
    for fit in fits {
        for link in &fit.links {
            let pair = NodePair {
                source: link.source,
                target: fit.target,
            };
            let calibrated = match &calibration {
                Some(calibration) => calibration.log_odds(link, fit.target),
                None => link.log_odds,
            };
            let log_odds = calibrated
                - proxies.overstatement(pair, link.log_odds, needed_gain(data))
                - caution.total();
            edges.push(Edge::new(pair, log_odds, Some(link)));
        }
    }
    edges
}

/// Whether more pairs depend on each other within a step, with no lagged link, than have a lagged link.
pub fn is_mostly_same_step(edges: &[Edge], same_step: &SameStep) -> bool {
    let lagged: BTreeSet<NodePair> = edges
        .iter()
        .filter(|edge| edge.log_odds > 0.0)
        .map(Edge::pair)
        .collect();
    let is_unexplained = |(pair, dependence): &(&NodePair, &Dependence)| {
        pair.source < pair.target
            && same_step.is_clear(dependence)
            && !lagged.contains(pair)
            && !lagged.contains(&pair.reversed())
    };
    same_step.pairs.iter().filter(is_unexplained).count() > lagged.len()
}

/// Whether most links run both ways between nodes that also move together within a step. A fast link
/// between noisy nodes looks like that, since each then tells something about the other's true state.
pub fn is_mostly_mirrored(links: &[Edge], same_step: &SameStep) -> bool {
    /// One such pair is no pattern.
    const FEWEST: usize = 4;
    let pairs: BTreeSet<NodePair> = links.iter().map(Edge::pair).collect();
    let is_mirrored = |pair: &&NodePair| {
        pairs.contains(&pair.reversed())
            && same_step
                .pairs
                .get(pair)
                .is_some_and(|found| same_step.is_clear(found))
    };
    let mirrored = pairs.iter().filter(is_mirrored).count();
    mirrored >= FEWEST && 2 * mirrored > pairs.len()
}

/// Adds the evidence from within a step to the edges.
pub fn add_same_step(edges: &mut Vec<Edge>, same_step: &SameStep, roles: &Roles) {
    let places: BTreeMap<NodePair, usize> = edges
        .iter()
        .enumerate()
        .filter(|(_, edge)| same_step.pairs.contains_key(&edge.pair()))
        .map(|(place, edge)| (edge.pair(), place))
        .collect();
    let lagged: BTreeMap<NodePair, f64> = places
        .iter()
        .map(|(&pair, &place)| (pair, edges[place].log_odds))
        .collect();
    let lagged = |pair: NodePair| lagged.get(&pair).copied().unwrap_or(f64::NEG_INFINITY);
    for (&pair, dependence) in same_step
        .pairs
        .iter()
        .filter(|(pair, _)| roles.allows(pair.source, pair.target))
    {
        let place = places.get(&pair).copied().unwrap_or_else(|| {
            edges.push(Edge::new(pair, f64::NEG_INFINITY, None));
            edges.len() - 1
        });
        let edge = &mut edges[place];
        edge.log_odds = same_step.combined(dependence, lagged(pair), lagged(pair.reversed()));
        if edge.link.is_none()
            || (same_step.is_clear(dependence) && lagged(pair).max(lagged(pair.reversed())) < 0.0)
        {
            edge.is_directed = false;
            edge.sign = sign_of(dependence.is_positive);
        }
    }
}

/// The longest head of the ranking that is expected to hold no more than `rate` false links, and that
/// ends on a link more likely true than not.
fn within_false_discovery_rate(edges: &[Edge], rate: f64) -> usize {
    let mut expected_false = 0.0;
    let mut kept = 0;
    for (index, edge) in edges.iter().enumerate() {
        expected_false += 1.0 - edge.probability();
        if edge.log_odds > 0.0 && expected_false <= rate * (index + 1) as f64 {
            kept = index + 1;
        }
    }
    kept
}
