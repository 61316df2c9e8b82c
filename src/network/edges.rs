//! Ranking links and cutting the ranking.

use super::calibration::Calibration;
use super::caution::{Caution, needed_gain};
use super::evidence::Evidence;
use super::proxies::Proxies;
use super::settings::{Cutoff, LinkScore, NetworkSpec};
use crate::data::{NodePair, Observations, Roles};
use crate::regression::{Link, NodeFit};
use crate::stats::{log_add, logistic};

/// What a link's odds chiefly rest on.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Basis {
    Equation,
    /// Its strongest coefficient is at this delay.
    Autoregression {
        delay: usize,
    },
    SameStep,
    /// The same, where nothing tells which way the link runs.
    Undirected,
    Forcing,
    Known,
}

impl Basis {
    pub fn evidence(self) -> Evidence {
        match self {
            Self::Equation => Evidence::Equation,
            Self::Autoregression { .. } => Evidence::Autoregression,
            Self::SameStep | Self::Undirected => Evidence::SameStep,
            Self::Forcing => Evidence::Forcing,
            Self::Known => Evidence::Known,
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Edge<'a> {
    pub source: usize,
    pub target: usize,
    pub score: f64,
    pub(super) log_odds: f64,
    /// What the regression found. A known link may have nothing.
    pub link: Option<&'a Link>,
    pub basis: Basis,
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

    pub fn is_directed(&self) -> bool {
        self.basis != Basis::Undirected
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
            basis: Basis::Equation,
            sign,
        }
    }

    pub(super) fn rest_on(&mut self, basis: Basis, is_positive: bool) {
        self.basis = basis;
        self.sign = sign_of(is_positive);
    }

    /// Takes in what forcing the source showed, which tells the direction and, failing a term, the sign.
    pub(super) fn revise(&mut self, log_odds: f64, is_positive: bool) {
        let is_decisive = self.log_odds <= 0.0 || !self.is_directed();
        if is_decisive && log_odds > self.log_odds.max(0.0) {
            self.basis = Basis::Forcing;
        }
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
                    basis: Basis::Known,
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
