//! Ranking links and cutting the ranking.

use super::evidence::{Evidence, Features};
use super::influence::Influence;
use crate::terms::Term;
use std::collections::HashMap;

use super::settings::{Cutoff, LinkScore, NetworkSpec};
use crate::data::{NodePair, Observations};
use crate::regression::{Link, NodeFit};
use crate::stats::{log_add, logistic};

/// What a link's odds chiefly rest on.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Basis {
    Equation,
    Rbf,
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
            Self::Rbf => Evidence::Rbf,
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
    pub(crate) log_odds: f64,
    /// What the regression found. A known link may have nothing.
    pub link: Option<&'a Link>,
    pub basis: Basis,
    sign: i8,
    /// All zero where the equation has no term for it.
    pub influence: Influence,
    pub features: Features,
    /// Between groups, the two columns whose link speaks most for it. Otherwise its own ends.
    pub columns: NodePair,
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

    /// The one that speaks most for it. A link within a step has none.
    pub fn term(&self) -> Option<Term> {
        match self.basis {
            Basis::Autoregression { delay } => Some(Term::earlier(self.columns.source, delay)),
            Basis::SameStep | Basis::Undirected => None,
            _ => self.link.map(|link| link.term.clone()),
        }
    }

    /// How many samples before the present one that term reads the source.
    pub fn delay(&self) -> usize {
        self.term()
            .map_or(0, |term| term.delay_of(self.columns.source))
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
    pub(crate) fn new(pair: NodePair, log_odds: f64, link: Option<&'a Link>) -> Self {
        let sign = link.map_or(0, |link| sign_of(link.is_positive));
        Self {
            source: pair.source,
            target: pair.target,
            score: 0.0,
            log_odds,
            link,
            basis: Basis::Equation,
            sign,
            influence: Influence::default(),
            features: Features::default(),
            columns: pair,
        }
    }

    /// As the link between two groups of columns.
    pub(crate) fn standing_for(self, groups: NodePair, log_odds: f64) -> Self {
        Self {
            source: groups.source,
            target: groups.target,
            log_odds,
            ..self
        }
    }

    pub(crate) fn rest_on(&mut self, basis: Basis, is_positive: bool) {
        self.basis = basis;
        self.sign = sign_of(is_positive);
    }

    /// A coupling of phases keeps the sign of its coefficient, since over whole turns its slope has none.
    fn take_in(&mut self, influence: Influence) {
        self.influence = influence;
        let is_coupling = self.link.is_some_and(|link| link.term.reads_angles());
        if !is_coupling && !matches!(self.basis, Basis::SameStep | Basis::Undirected) {
            self.sign = sign_of(influence.is_positive);
        }
    }

    /// Takes in what forcing the source showed, which tells the direction and, failing a term, the sign.
    pub(crate) fn revise(&mut self, log_odds: f64, is_positive: bool) {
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
        data: &Observations,
        spec: &NetworkSpec,
    ) -> Self {
        let roles = &data.roles;
        edges.retain(|edge| !roles.known.contains(edge.source, edge.target));
        for fit in fits {
            for source in roles.known.of(fit.target) {
                let link = fit.links.iter().find(|link| link.source == source);
                edges.push(Edge {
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
        Self::ranked(edges, &data.names, spec)
    }

    /// Of edges between the nodes of these names. Known links come first.
    pub fn ranked(mut edges: Vec<Edge<'a>>, names: &[String], spec: &NetworkSpec) -> Self {
        let is_open = |edge: &&Edge| edge.basis != Basis::Known;
        let best = edges
            .iter()
            .filter(is_open)
            .map(|edge| score(edge, spec.score))
            .fold(0.0, f64::max);
        for edge in &mut edges {
            edge.score = if edge.basis == Basis::Known {
                best + 1.0
            } else {
                score(edge, spec.score)
            };
        }
        edges.retain(|edge| edge.score > 0.0);
        edges.sort_unstable_by(|a, b| {
            let by_merit = b
                .score
                .total_cmp(&a.score)
                .then(b.log_odds.total_cmp(&a.log_odds));
            let ends = |edge: &Edge| [edge.source, edge.target].map(|node| &names[node]);
            by_merit.then_with(|| ends(a).cmp(&ends(b)))
        });
        // No two scores are the same, so that a cut by score can fall wherever one by count can.
        for place in 1..edges.len() {
            edges[place].score = edges[place].score.min(edges[place - 1].score.next_down());
        }
        let kept = spec.cutoff.count(&edges);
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

    /// Gives each link its strength and sign in the final equations.
    pub fn take_in(&mut self, influences: &HashMap<NodePair, Influence>) {
        for edge in &mut self.edges {
            if let Some(&influence) = influences.get(&edge.columns) {
                edge.take_in(influence);
            }
        }
    }

    /// The other links move to just below the cut.
    pub fn keep_only(&mut self, is_kept: impl Fn(&Edge) -> bool) {
        self.edges[..self.kept].sort_by_key(|edge| !is_kept(edge));
        self.kept = self.links().partition_point(is_kept);
    }

    pub fn links(&self) -> &[Edge<'a>] {
        &self.edges[..self.kept]
    }
}

impl Cutoff {
    /// How many of a ranking's edges it keeps.
    pub fn count(self, edges: &[Edge]) -> usize {
        match self {
            Self::Top(top) => top.min(edges.len()),
            Self::Score(lowest) => edges.partition_point(|edge| edge.score >= lowest),
            Self::FalseDiscoveryRate(rate) => within_false_discovery_rate(edges, rate),
        }
    }
}

fn score(edge: &Edge, kind: LinkScore) -> f64 {
    match kind {
        LinkScore::Coefficient => edge.link.map_or(0.0, |link| link.coefficient),
        // -log10(1 - p) = log10(1 + odds)
        LinkScore::Evidence => log_add(0.0, edge.log_odds) / std::f64::consts::LN_10,
    }
}

/// The longest head of the ranking whose open links are expected to be false in no more than the share `rate`, and that
/// ends on a link more likely true than not.
fn within_false_discovery_rate(edges: &[Edge], rate: f64) -> usize {
    let mut expected_false = 0.0;
    let mut open = 0.0;
    let mut kept = 0;
    for (index, edge) in edges.iter().enumerate() {
        expected_false += 1.0 - edge.probability();
        open += f64::from(edge.log_odds.is_finite());
        if edge.log_odds > 0.0 && expected_false <= rate * open {
            kept = index + 1;
        }
    }
    kept
}
