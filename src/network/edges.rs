//! Ranking links and cutting the ranking.

use super::calibration::Calibration;
use super::{LinkScore, NetworkSettings};
use crate::auto::Auto;
use crate::data::Roles;
use crate::library::TermId;
use crate::regression::{Link, NodeFit, Solver};
use crate::stats::{log_add, logistic};

#[derive(Clone, Copy, Debug)]
pub struct Edge {
    pub source: usize,
    pub target: usize,
    pub score: f64,
    log_odds: f64,
    /// The leading term, and whether it raises the target's rate. A known link may have none.
    pub effect: Option<(TermId, bool)>,
}

impl Edge {
    pub fn probability(&self) -> f64 {
        logistic(self.log_odds)
    }

    pub fn sign(&self) -> i8 {
        self.effect
            .map_or(0, |(_, is_positive)| if is_positive { 1 } else { -1 })
    }
}

pub struct Network {
    /// Best first.
    pub edges: Vec<Edge>,
    /// How many of them are in the thresholded network.
    pub kept: usize,
    /// The lowest score that is kept, if any is.
    pub threshold: Option<f64>,
}

impl Network {
    pub fn new(
        fits: &[NodeFit],
        roles: &Roles,
        solver: Solver,
        with_hubs: bool,
        settings: &NetworkSettings,
    ) -> Self {
        let calibration = if solver == Solver::Bayes {
            Calibration::default()
        } else {
            Calibration::new(fits, roles, with_hubs)
        };
        let score = |link: &Link| match (settings.score, solver) {
            (LinkScore::Coefficient, _) => link.coefficient,
            (LinkScore::Evidence, Solver::Bayes) => logistic(link.log_odds),
            (LinkScore::Evidence, _) => log_add(0.0, link.log_odds) / std::f64::consts::LN_10,
        };
        let best = fits
            .iter()
            .flat_map(|fit| {
                fit.links
                    .iter()
                    .map(|link| score(&calibration.apply(link, fit.target)))
            })
            .fold(0.0, f64::max);
        let certain = if (settings.score, solver) == (LinkScore::Evidence, Solver::Bayes) {
            1.0
        } else {
            best + 1.0
        };
        let mut edges = Vec::new();
        for NodeFit { target, links, .. } in fits {
            let (target, known) = (*target, roles.known_sources(*target).collect::<Vec<_>>());
            let links: Vec<Link> = links
                .iter()
                .map(|link| calibration.apply(link, target))
                .collect();
            let effect = |link: &Link| (link.term, link.is_positive);
            for link in links
                .iter()
                .filter(|link| !known.contains(&(link.source as usize)) && score(link) > 0.0)
            {
                let (source, log_odds) = (link.source as usize, link.log_odds);
                edges.push(Edge {
                    source,
                    target,
                    score: score(link),
                    log_odds,
                    effect: Some(effect(link)),
                });
            }
            for source in known {
                let effect = links
                    .iter()
                    .find(|link| link.source as usize == source)
                    .map(effect);
                edges.push(Edge {
                    source,
                    target,
                    score: certain,
                    log_odds: f64::INFINITY,
                    effect,
                });
            }
        }
        edges.sort_unstable_by(|a, b| {
            let by_merit = b
                .score
                .total_cmp(&a.score)
                .then(b.log_odds.total_cmp(&a.log_odds));
            by_merit.then((a.source, a.target).cmp(&(b.source, b.target)))
        });
        let kept = match (settings.top, settings.threshold) {
            (Some(top), _) => top.min(edges.len()),
            (None, Auto::Fixed(threshold)) => edges.partition_point(|edge| edge.score >= threshold),
            (None, Auto::Auto) => {
                within_false_discovery_rate(&edges, settings.false_discovery_rate)
            }
        };
        let threshold = settings
            .threshold
            .fixed()
            .or(edges[..kept].last().map(|edge| edge.score));
        Self {
            edges,
            kept,
            threshold,
        }
    }

    pub fn links(&self) -> &[Edge] {
        &self.edges[..self.kept]
    }
}

/// The longest head of the ranking that is expected to hold no more than `rate` false links, and that
/// ends on a link more likely true than not.
fn within_false_discovery_rate(edges: &[Edge], rate: f64) -> usize {
    let (mut expected_false, mut kept) = (0.0, 0);
    for (index, edge) in edges.iter().enumerate() {
        expected_false += 1.0 - edge.probability();
        if edge.log_odds > 0.0 && expected_false <= rate * (index + 1) as f64 {
            kept = index + 1;
        }
    }
    kept
}
