//! What the sampler expects of a term before seeing its node's data, learnt from other nodes.

use super::NodeFit;
use super::least_squares::LeastSquares;
use crate::data::{NodePair, Roles};
use crate::library::{Library, TermId};
use crate::stats::{deviation, logistic};

use std::collections::BTreeMap;

/// Terms that a node is first expected to have.
const EXPECTED_TERMS: f64 = 2.0;
/// Share of the trajectories that are first expected to perturb a given node.
const PERTURBED_SHARE: f64 = 0.15;
const OWN_TERM_ODDS: f64 = 0.1;
/// The first expectation weighs as much as this many nodes.
const PRIOR_NODES: f64 = 10.0;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Prior {
    /// Nodes learnt from.
    pub nodes: usize,
    /// The terms from each family, summed over those nodes.
    pub family_counts: Vec<f64>,
    /// The links from each source, summed over those nodes; empty without a hub prior.
    pub degrees: Vec<f64>,
    pub mean_degree: f64,
    /// What each link added to that, so that no link vouches for itself.
    pub shares: BTreeMap<NodePair, f64>,
    /// The strongest, which screening should never leave out.
    pub hubs: Vec<usize>,
}

impl Prior {
    pub fn learn(fits: &[NodeFit], variables: usize, sources: usize, with_hubs: bool) -> Self {
        let mut prior = Self {
            nodes: fits.len(),
            degrees: vec![0.0; if with_hubs { variables } else { 0 }],
            ..Self::default()
        };
        for fit in fits {
            prior.family_counts.resize(fit.family_counts.len(), 0.0);
            for (sum, count) in prior.family_counts.iter_mut().zip(&fit.family_counts) {
                *sum += count;
            }
            for link in fit
                .links
                .iter()
                .filter(|link| with_hubs && link.log_odds > -5.0)
            {
                let share = logistic(link.log_odds);
                prior.degrees[link.source] += share;
                prior.shares.insert(
                    NodePair {
                        source: link.source,
                        target: fit.target,
                    },
                    share,
                );
            }
        }
        prior.mean_degree = prior.degrees.iter().sum::<f64>() / sources.max(1) as f64;
        prior.hubs = (0..prior.degrees.len())
            .filter(|&node| prior.degrees[node] > 3.0 * prior.mean_degree)
            .collect();
        prior
            .hubs
            .sort_by(|&a, &b| prior.degrees[b].total_cmp(&prior.degrees[a]));
        prior.hubs.truncate(20);
        prior
    }

    /// Whether out-degrees spread more than chance allows, by four standard errors.
    pub fn has_clear_hubs(&self, roles: &Roles) -> bool {
        let degrees: Vec<f64> = self
            .degrees
            .iter()
            .zip(&roles.is_source)
            .filter(|entry| *entry.1)
            .map(|entry| *entry.0)
            .collect();
        deviation(&degrees).powi(2)
            > self.mean_degree * (1.0 + 4.0 * (2.0 / degrees.len().max(1) as f64).sqrt())
    }

    fn family_rate(&self, library: &Library, family: usize) -> f64 {
        let is_perturbation = library
            .perturbations()
            .next()
            .is_some_and(|id| library.family(id) == family);
        let first = if is_perturbation {
            PERTURBED_SHARE * library.families[family]
        } else {
            EXPECTED_TERMS / library.families.len() as f64
        };
        let found = self.family_counts.get(family).copied().unwrap_or(0.0);
        (found + first * PRIOR_NODES) / (self.nodes as f64 + PRIOR_NODES) / library.families[family]
    }

    /// How much likelier than usual this source is to drive the target.
    pub fn hub_weight(&self, source: usize, target: usize) -> f64 {
        let Some(degree) = self.degrees.get(source) else {
            return 1.0;
        };
        let others = (degree
            - self
                .shares
                .get(&NodePair { source, target })
                .unwrap_or(&0.0))
        .max(0.0);
        // Few nodes say little about hubs, so small networks stay near an even prior.
        let doubt = 0.5 + 20.0 / self.degrees.len() as f64;
        (others + doubt) / (self.mean_degree + doubt)
    }

    pub(super) fn odds(&self, problem: &LeastSquares, id: TermId) -> f64 {
        let library = problem.model.design.library;

        if problem.is_familiar(id) {
            return if problem.sources(id).is_empty() {
                OWN_TERM_ODDS
            } else {
                1.0
            };
        }
        let weight: f64 = problem
            .sources(id)
            .iter()
            .map(|&source| self.hub_weight(source, problem.response.target))
            .product();
        (self.family_rate(library, library.family(id)) * weight).min(1.0)
    }
}
