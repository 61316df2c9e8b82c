//! A link's odds: the Bayes factors of three models are pooled, checked against the data, and given one prior.

use super::caution::Caution;
use super::density::prior_log_odds;
use super::edge_table::EdgeTable;
use super::edges::{Basis, Edge};
use super::evidence::Factors;
use super::influence::influences;
use super::linear::{LagWeight, Lags, LinearEvidence};
use super::paths::Paths;
use super::pooling::{Opinion, pooled};
use super::proxies::Proxies;
use super::reciprocity::add_reciprocity;
use super::verdict::add_verdict;
use crate::autoregression::null_log_factor;
use crate::data::{NodePair, Pairs, Roles};
use crate::regression::{Confirmation, Link, NodeFit, Prior};
use crate::stats::logistic;
use rayon::prelude::*;

/// The criterion's odds have paid for naming the source and for one shape. This is for the choice among its shapes.
const FOR_SHAPES: f64 = 1.0;
/// A model may be blind to a link, so its log Bayes factor counts no lower than this.
const LOWEST: f64 = -2.0;

/// The weights of the models, where they predict a node equally well and the criterion's equation has 1.
const OF_SAMPLER: f64 = 2.0;
const OF_RBF: f64 = 2.0;
const OF_DENSE: f64 = 6.0;
/// The share that the equation keeps however well the RBF model predicts, since that may do without a true source.
const LEAST_OF_EQUATION: f64 = 0.25;

/// The share of its weight that a model keeps. One that predicts a little worse than another is missing a shape.
fn share_if_worse(log_error_ratio: f64) -> f64 {
    const POWER: f64 = 8.0;
    (-POWER * log_error_ratio.max(0.0)).exp()
}

/// Against the equation's 1, from the log of the two mean square errors' ratio.
pub fn weight_of_rbf(log_error_ratio: f64) -> f64 {
    OF_RBF * share_if_worse(log_error_ratio)
}

/// All that the odds come from.
pub struct Findings<'a> {
    pub roles: &'a Roles,
    pub pairs: &'a Pairs,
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

/// Platt's scaling of a pooled log Bayes factor. The models err partly apart, so together they know more than their mean does.
fn calibrated(log_factor: f64) -> f64 {
    const SLOPE: f64 = 1.2;
    const INTERCEPT: f64 = -0.6;
    SLOPE * log_factor + INTERCEPT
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
    let targets: Vec<Target> = fits.iter().map(Target::of).collect();
    let influences = found
        .linear
        .map(|_| influences(fits, found.pairs))
        .unwrap_or_default();
    let linearity = |edge: &Edge| {
        influences
            .get(&edge.pair())
            .map_or(1.0, |influence| influence.linearity)
    };
    let opinions: Vec<Opinions> = edges
        .par_iter_mut()
        .map(|edge| found.opinions(edge, linearity(edge), &targets, &paths))
        .collect();
    let sensitivity = sensitivity_of_dense(&opinions, found.roles);
    let of_edge =
        |(edge, opinions): (&Edge, &Opinions)| found.evidence(edge.pair(), opinions, sensitivity);
    let evidence: Vec<f64> = edges.iter().zip(&opinions).map(of_edge).collect();
    let pairs = fits.len() as f64 * (found.roles.sources() as f64 - 1.0);
    let prior = prior_log_odds(&evidence, calibrated(LOWEST), pairs);
    for (edge, evidence) in edges.iter_mut().zip(evidence) {
        edge.log_odds = prior + evidence;
    }
    if found.with_hubs {
        add_hubs(&mut edges, found.roles);
        add_reciprocity(&mut edges, found.roles);
    }
    if let Some(linear) = found.linear {
        linear.add_same_step(&mut EdgeTable::new(&mut edges, found.roles));
    }
    for edge in &mut edges {
        edge.log_odds = found.caution.lowered(edge.log_odds);
    }
    if let Some(verdict) = found.linear.and_then(|linear| linear.verdict.as_ref()) {
        add_verdict(
            &mut EdgeTable::new(&mut edges, found.roles),
            verdict,
            found.proxies,
            linearity,
        );
    }
    if let Ok(f) = std::env::var("KD") {
        let c = found.caution;
        let mut t = format!(
            "R {} {} {} {} {} {} {} {}\n",
            found.pairs.count(),
            found.pairs.nodes(),
            found.roles.sources(),
            c.for_decoys,
            c.for_drivers,
            c.inflation,
            c.for_no_memory,
            found.sampler.is_some() as u8
        );
        for fit in fits {
            t += &format!(
                "N {} {} {} {} {}\n",
                fit.target,
                fit.held_out_fit.unwrap_or(f64::NAN),
                fit.checks.memory,
                fit.checks.kurtosis,
                fit.confirmation
                    .as_ref()
                    .map_or(f64::NAN, |c| c.log_error_ratio)
            );
            for n in fit.confirmation.iter().flat_map(|c| &c.sources) {
                t += &format!(
                    "B {} {} {:.4} {:.4} {:.4}\n",
                    n.source, fit.target, n.log_factor, n.gain, n.variance_ratio
                );
            }
        }
        for e in &edges {
            let lo = e.link.map_or(f64::NAN, |l| l.log_odds);
            let ine = e.link.is_some_and(Link::is_in_equation);
            let s = targets
                .binary_search_by_key(&e.target, |t| t.fit.target)
                .map_or(0, |p| targets[p].sources)
                .saturating_sub(ine.into()) as f64;
            let p = found.roles.sources() as f64;
            let f = match found.sampler {
                Some(pr) => lo - (pr.hub_weight(e.source, e.target) / p).ln(),
                None => lo - ((s + 1.0) / (p - s).max(s + 1.0)).ln(),
            };
            t += &format!(
                "E {} {} {:.4} {:.4} {} {:.3} {} {:.3} {:.4}\n",
                e.source,
                e.target,
                lo,
                f,
                ine as u8,
                linearity(e),
                paths.connects(e.pair()) as u8,
                found.proxies.kept_shares.get(&e.pair()).unwrap_or(&1.0),
                e.log_odds
            );
        }
        t += &found.linear.map(|l| l.dump()).unwrap_or_default();
        std::fs::write(f, t).ok();
    }
    edges
}
fn add_hubs(edges: &mut [Edge], roles: &Roles) {
    let links = edges.iter().map(|edge| (edge.pair(), edge.log_odds));
    let hubs = Prior::of_links(links, roles.is_source.len(), roles.sources());
    for edge in edges {
        edge.log_odds += hubs.hub_weight(edge.source, edge.target).ln();
    }
}

/// What all the links of one node share.
struct Target<'a> {
    fit: &'a NodeFit,
    /// The other nodes in its equation.
    sources: usize,
}

impl<'a> Target<'a> {
    fn of(fit: &'a NodeFit) -> Self {
        let is_source = |link: &&Link| link.is_in_equation() && link.source != fit.target;
        Self {
            fit,
            sources: fit.links.iter().filter(is_source).count(),
        }
    }
}

/// What each model says of one link.
struct Opinions {
    equation: Opinion,
    rbf: Option<Opinion>,
    dense: Option<Opinion>,
}

/// The links that the dense model sees, over those that the equations see, each at prior odds of `1 / p` and with one more.
/// A model that is blind to the shapes of this network's links says little by missing one.
fn sensitivity_of_dense(all: &[Opinions], roles: &Roles) -> f64 {
    let seen = |opinion: Opinion| logistic(opinion.log_factor - (roles.sources() as f64).ln());
    let by_dense: f64 = all.iter().filter_map(|one| one.dense).map(seen).sum();
    let by_equations: f64 = all.iter().map(|one| seen(one.equation)).sum();
    (by_dense + 1.0) / (by_equations + 1.0)
}

impl Findings<'_> {
    fn is_dense_alone(&self) -> bool {
        self.linear
            .is_some_and(|linear| linear.lag_weight == LagWeight::Alone)
    }

    /// Of an edge that holds its equation's odds. Also notes what it rests on.
    fn opinions(
        &self,
        edge: &mut Edge,
        linearity: f64,
        targets: &[Target],
        paths: &Paths,
    ) -> Opinions {
        let place = targets.binary_search_by_key(&edge.target, |target| target.fit.target);
        let target = place.ok().map(|place| &targets[place]);
        let confirmation = target.and_then(|target| target.fit.confirmation.as_ref());
        let is_in_equation = edge.link.is_some_and(Link::is_in_equation);
        let sources = target.map_or(0, |target| target.sources);
        let mut equation = self.of_equation(edge, sources.saturating_sub(is_in_equation.into()));
        equation.weight *= confirmation.map_or(1.0, |found| {
            share_if_worse(-found.log_error_ratio).max(LEAST_OF_EQUATION)
        });
        let rbf = confirmation
            .map(|found| self.of_rbf(found, edge.source, is_in_equation.then_some(equation)));
        let best = rbf
            .map_or(0.0, |rbf| rbf.log_factor)
            .max(equation.log_factor)
            .max(0.0);
        let lags = self.linear.and_then(|linear| linear.lags(edge.pair()));
        let is_leading = |lags: &Lags| {
            self.is_dense_alone()
                || edge.link.is_none()
                || (!is_in_equation && lags.log_factor > best)
        };
        if let Some(found) = lags.filter(is_leading).and_then(|lags| lags.found) {
            edge.rest_on(
                Basis::Autoregression { delay: found.delay },
                found.is_positive,
            );
        } else if !is_in_equation && rbf.is_some_and(|rbf| rbf.log_factor == best) {
            edge.basis = Basis::Rbf;
        }
        let dense = lags.map(|lags| self.of_dense(lags, best, || paths.connects(edge.pair())));
        // Where the RBF model bears a term out, a linear model's silence counts only as far as the term is linear.
        let is_borne_out = rbf.is_some_and(|rbf| {
            rbf.log_factor > equation.log_factor / 2.0 && equation.log_factor > 0.0
        });
        let dense = dense.map(|dense| Opinion {
            weight: dense.weight
                * if is_borne_out && dense.log_factor < 0.0 {
                    linearity
                } else {
                    1.0
                },
            ..dense
        });
        let factor = |opinion: Opinion| opinion.log_factor as f32;
        let is_pooled = !(dense.is_some() && self.is_dense_alone());
        edge.factors = Factors {
            equation: is_pooled.then(|| factor(equation)),
            rbf: rbf.filter(|_| is_pooled).map(factor),
            autoregression: dense.map(factor),
            state_space: None,
        };
        Opinions {
            equation,
            rbf,
            dense,
        }
    }

    /// The link's one log Bayes factor.
    fn evidence(&self, pair: NodePair, opinions: &Opinions, sensitivity: f64) -> f64 {
        let log_factor = match opinions.dense {
            Some(dense) if self.is_dense_alone() => dense.log_factor,
            dense => {
                let mut all = vec![opinions.equation];
                all.extend(opinions.rbf);
                all.extend(dense.map(|dense| Opinion {
                    weight: dense.weight * sensitivity,
                    ..dense
                }));
                let pooled = pooled(&all);
                let penalty = (self.pairs.count() as f64).ln() / 2.0 + FOR_SHAPES;
                pooled - self.proxies.overstatement(pair, pooled + penalty)
            }
        };
        calibrated(log_factor)
    }

    /// A linear model takes proxies for links, so on a pair that other links connect it adds nothing to the `best` of the others.
    fn of_dense(&self, lags: Lags, best: f64, is_connected: impl Fn() -> bool) -> Opinion {
        let may_be_proxy = !self.is_dense_alone() && lags.log_factor > best && is_connected();
        Opinion {
            log_factor: if may_be_proxy { best } else { lags.log_factor },
            weight: OF_DENSE * share_if_worse(lags.log_error_ratio),
        }
    }

    /// The equation's odds, less the prior that they hold. Beside `g` other sources of `p`, the criterion's prior odds
    /// are `C(p, g) / C(p, g + 1) = (g + 1) / (p - g)`, and at most even.
    fn of_equation(&self, edge: &Edge, other_sources: usize) -> Opinion {
        let possible = self.roles.sources() as f64;
        match self.sampler {
            Some(prior) => {
                let prior_odds = prior.hub_weight(edge.source, edge.target) / possible;
                Opinion {
                    log_factor: bounded(edge.log_odds - prior_odds.ln()),
                    weight: OF_SAMPLER,
                }
            }
            None => {
                let others = other_sources as f64;
                let prior_odds = (others + 1.0) / (possible - others).max(others + 1.0);
                Opinion {
                    log_factor: bounded(edge.log_odds - prior_odds.ln() - FOR_SHAPES),
                    weight: 1.0,
                }
            }
        }
    }

    /// A gain counts only as far as it exceeds that of sources with no link, and as robust variances bear it out.
    fn of_rbf(
        &self,
        confirmation: &Confirmation,
        source: usize,
        in_equation: Option<Opinion>,
    ) -> Opinion {
        let needed = confirmation
            .sources
            .iter()
            .find(|needed| needed.source == source);
        let unasked = in_equation.map_or_else(null_log_factor, |equation| equation.log_factor);
        let log_factor = needed.map_or(unasked, |needed| {
            let inflation = self.caution.inflation * needed.variance_ratio.max(1.0);
            bounded(needed.log_factor - needed.gain / 2.0 * (1.0 - 1.0 / inflation))
        });
        // Its kernel was fitted to the same pairs. So a source that the equation does without gets no more than the
        // pseudo-Bayes factor of the two models, `-K ln(r) / 2`.
        let on_held_out =
            (-(self.pairs.count() as f64) * confirmation.log_error_ratio / 2.0).max(0.0);
        Opinion {
            log_factor: if in_equation.is_some() {
                log_factor
            } else {
                log_factor.min(on_held_out)
            },
            weight: weight_of_rbf(confirmation.log_error_ratio),
        }
    }
}
