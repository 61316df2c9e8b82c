//! Ranking links and cutting the ranking.

use super::calibration::Calibration;
use super::settings::{Cutoff, LinkScore, NetworkSpec};
use crate::data::{NodePair, Roles};
use crate::regression::{Link, NodeFit};
use crate::stats::{log_add, logistic};

#[derive(Clone, Copy, Debug)]
pub struct Edge<'a> {
    pub source: usize,
    pub target: usize,
    pub score: f64,
    log_odds: f64,
    /// What the regression found. A known link may have nothing.
    pub link: Option<&'a Link>,
}

impl Edge<'_> {
    pub fn pair(&self) -> NodePair {
        NodePair {
            source: self.source,
            target: self.target,
        }
    }

    pub fn probability(&self) -> f64 {
        logistic(self.log_odds)
    }

    pub fn sign(&self) -> i8 {
        match self.link {
            Some(link) if link.is_positive => 1,
            Some(_) => -1,
            None => 0,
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
    pub fn new(fits: &'a [NodeFit], roles: &Roles, odds: Odds, spec: &NetworkSpec) -> Self {
        let mut edges = scored_edges(fits, roles, odds, spec.score);
        let best = edges.iter().map(|edge| edge.score).fold(0.0, f64::max);
        let is_probability = spec.score == LinkScore::Evidence && odds == Odds::Sampled;
        let certain = if is_probability { 1.0 } else { best + 1.0 };
        edges.retain(|edge| edge.score > 0.0 && !roles.known.contains(edge.source, edge.target));
        for fit in fits {
            edges.extend(roles.known.of(fit.target).map(|source| Edge {
                source,
                target: fit.target,
                score: certain,
                log_odds: f64::INFINITY,
                link: fit.links.iter().find(|link| link.source == source),
            }));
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

fn scored_edges<'a>(
    fits: &'a [NodeFit],
    roles: &Roles,
    odds: Odds,
    kind: LinkScore,
) -> Vec<Edge<'a>> {
    let calibration = match odds {
        Odds::Sampled => Calibration::default(),
        Odds::Approximated {
            median_fit,
            with_hubs,
        } => Calibration::new(fits, roles, median_fit, with_hubs),
    };
    let mut edges = Vec::new();
    for fit in fits {
        for link in &fit.links {
            let log_odds = calibration.log_odds(link, fit.target);
            let score = match (kind, odds) {
                (LinkScore::Coefficient, _) => link.coefficient,
                (LinkScore::Evidence, Odds::Sampled) => logistic(log_odds),
                // -log10(1 - p) = log10(1 + odds)
                (LinkScore::Evidence, _) => log_add(0.0, log_odds) / std::f64::consts::LN_10,
            };
            edges.push(Edge {
                source: link.source,
                target: fit.target,
                score,
                log_odds,
                link: Some(link),
            });
        }
    }
    edges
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
