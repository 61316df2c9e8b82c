//! A link's odds: the Bayes factors of three models are pooled, checked against the data, and given one prior.

use super::caution::Caution;
use super::edge_table::EdgeTable;
use super::edges::{Basis, Edge};
use super::effect_prior::EffectPrior;
use super::linear::{Lags, LinearEvidence};
use super::paths::Paths;
use super::pooling::{Opinion, pooled};
use super::proxies::Proxies;
use crate::data::{NodePair, Roles};
use crate::regression::{Confirmation, NodeFit, Prior};
use crate::stats::extent;
use rayon::prelude::*;

/// Sources that a node is first expected to have.
const EXPECTED_SOURCES: f64 = 2.0;
/// The criterion's odds have paid for naming the source and for one shape. This is for the choice among its shapes.
const FOR_SHAPES: f64 = 2.0;
/// A model may be blind to a link, so its log Bayes factor counts no lower than this.
const LOWEST: f64 = -2.0;
/// What the RBF model usually says of a source with no link. One that it was not asked about has this, unless it is in the equation.
const UNASKED: f64 = -1.0;
/// The models err partly apart, so together they know more than their mean does.
const EXTREMISING: f64 = 1.25;
/// Half the squared t-statistic at which a Bayes factor is about 1.
const EVEN: f64 = 1.0;

/// The weights of the models, where they foresee a node equally well and the criterion's equation has 1.
const OF_SAMPLER: f64 = 2.0;
const OF_RBF: f64 = 1.5;
const OF_DENSE: f64 = 3.5;
/// Those fall with these powers of the mean square error. A linear model that is a little worse is missing a shape.
const POWER_OF_RBF: f64 = 2.0;
const POWER_OF_DENSE: f64 = 10.0;

/// All that the odds come from.
pub struct Findings<'a> {
    pub roles: &'a Roles,
    pub pairs: usize,
    /// The prior that the sampler used, if it did.
    pub sampler: Option<&'a Prior>,
    pub linear: Option<&'a LinearEvidence>,
    pub proxies: &'a Proxies,
    pub caution: Caution,
    pub with_hubs: bool,
}

/// `L / (1 + L / LOWEST)` below zero, which keeps the order.
fn bounded(log_factor: f64) -> f64 {
    log_factor / (1.0 + log_factor.min(0.0) / LOWEST)
}

/// Every pair that some model has weighed. `fits` holds every target, in order.
pub fn weigh<'a>(fits: &'a [NodeFit], found: &Findings) -> Vec<Edge<'a>> {
    let of_fit = |fit: &'a NodeFit| {
        fit.links.iter().map(|link| {
            Edge::new(
                NodePair {
                    source: link.source,
                    target: fit.target,
                },
                link.log_odds,
                Some(link),
            )
        })
    };
    let mut edges: Vec<Edge> = fits.iter().flat_map(of_fit).collect();
    let mut table = EdgeTable::new(&mut edges, found.roles);
    for pair in found.linear.iter().flat_map(|linear| linear.lagged_pairs()) {
        table.edge(pair);
    }
    let paths = Paths::of(fits);
    let evidence: Vec<f64> = edges
        .par_iter_mut()
        .map(|edge| found.evidence(edge, fits, &paths))
        .collect();
    let possible = found.roles.sources() as f64;
    let prior = EffectPrior::learn(
        &evidence,
        EXTREMISING * LOWEST + EVEN,
        fits.len() as f64 * (possible - 1.0),
        EXPECTED_SOURCES / possible,
    );
    for (edge, &evidence) in edges.iter_mut().zip(&evidence) {
        edge.log_odds = prior.log_odds(evidence);
    }
    if found.with_hubs {
        add_hubs(&mut edges, found.roles);
    }
    if let Some(linear) = found.linear {
        linear.add_same_step(
            &mut EdgeTable::new(&mut edges, found.roles),
            found.proxies.gain_from_drivers,
            found.caution.for_drivers,
        );
    }
    edges
}

/// Where out-degrees spread more than chance allows, a link is as much likelier as its source has other links.
fn add_hubs(edges: &mut [Edge], roles: &Roles) {
    const ROUNDS: usize = 2;
    let even: Vec<f64> = edges.iter().map(Edge::log_odds).collect();
    for _ in 0..ROUNDS {
        let hubs = Prior::of_links(
            edges.iter().map(|edge| (edge.pair(), edge.log_odds)),
            roles.is_source.len(),
            roles.sources(),
        );
        if !hubs.has_clear_hubs(roles) {
            return;
        }
        for (edge, even) in edges.iter_mut().zip(&even) {
            edge.log_odds = even + hubs.hub_weight(edge.source, edge.target).ln();
        }
    }
}

/// A linear model is blind to most shapes, so it cannot deny what the `others` agree on. It takes proxies for links, so it
/// can add little to them on a pair that other links connect.
fn of_dense(dense: Lags, others: &[Opinion], is_connected: impl Fn() -> bool) -> Opinion {
    const MOST_DISSENT: f64 = 3.0;
    let (least, most) = extent(others.iter().map(|opinion| opinion.log_factor));
    let most = most.max(0.0);
    let log_factor = if dense.log_factor > most && is_connected() {
        most - bounded(most - dense.log_factor)
    } else {
        dense.log_factor.max(least - MOST_DISSENT)
    };
    Opinion {
        log_factor,
        weight: OF_DENSE * (-POWER_OF_DENSE * dense.log_error_ratio.max(0.0)).exp(),
    }
}

impl Findings<'_> {
    /// As half a squared t-statistic, of an edge that holds its equation's odds. Also notes what it rests on.
    fn evidence(&self, edge: &mut Edge, fits: &[NodeFit], paths: &Paths) -> f64 {
        let place = fits.binary_search_by_key(&edge.target, |fit| fit.target);
        let confirmation = place
            .ok()
            .and_then(|place| fits[place].confirmation.as_ref());
        let is_in_equation = edge.link.is_some_and(|link| link.coefficient > 0.0);
        let equation = self.of_equation(edge);
        let unasked = if is_in_equation {
            equation.log_factor
        } else {
            UNASKED
        };
        let rbf = confirmation.map(|found| self.of_rbf(found, edge.source, unasked));
        let dense = self.linear.and_then(|linear| linear.lags(edge.pair()));
        let mut opinions = vec![equation];
        opinions.extend(rbf);
        let best = opinions
            .iter()
            .map(|opinion| opinion.log_factor)
            .fold(0.0, f64::max);
        let is_leading =
            |dense: &Lags| edge.link.is_none() || (!is_in_equation && dense.log_factor > best);
        if let Some(found) = dense.filter(is_leading).and_then(|dense| dense.found) {
            edge.rest_on(
                Basis::Autoregression { delay: found.delay },
                found.is_positive,
            );
        } else if !is_in_equation && rbf.is_some_and(|rbf| rbf.log_factor == best) {
            edge.basis = Basis::Rbf;
        }
        opinions
            .extend(dense.map(|dense| of_dense(dense, &opinions, || paths.connects(edge.pair()))));
        let pooled = pooled(&opinions);
        let checked = pooled - self.proxies.overstatement(edge.pair(), pooled, self.pairs);
        EXTREMISING * checked + EVEN - self.caution.for_every_link()
    }

    /// The equation's odds, less the prior that they hold.
    fn of_equation(&self, edge: &Edge) -> Opinion {
        let log_factor = edge.log_odds + (self.roles.sources() as f64).ln();
        match self.sampler {
            Some(prior) => Opinion {
                log_factor: bounded(log_factor - prior.hub_weight(edge.source, edge.target).ln()),
                weight: OF_SAMPLER,
            },
            None => Opinion {
                log_factor: bounded(log_factor - FOR_SHAPES),
                weight: 1.0,
            },
        }
    }

    /// A gain counts only as far as it exceeds that of sources with no link, and as robust variances bear it out.
    fn of_rbf(&self, confirmation: &Confirmation, source: usize, unasked: f64) -> Opinion {
        /// Keeps the weight finite where the equation cannot foresee at all.
        const FAR_BETTER: f64 = -10.0;
        let needed = confirmation
            .sources
            .iter()
            .find(|needed| needed.source == source);
        let log_factor = needed.map_or(unasked, |needed| {
            let inflation = self.caution.inflation * needed.variance_ratio.max(1.0);
            bounded(needed.log_factor - needed.gain / 2.0 * (1.0 - 1.0 / inflation))
        });
        Opinion {
            log_factor,
            weight: OF_RBF * (-POWER_OF_RBF * confirmation.log_error_ratio.max(FAR_BETTER)).exp(),
        }
    }
}
