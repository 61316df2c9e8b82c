//! Asking each judge about each link, and noting what the link chiefly rests on.

use super::caution::Caution;
use super::edge_table::EdgeTable;
use super::linear::{LagWeight, LinearEvidence};
use super::paths::Paths;
use super::skew::{Instants, MOST_NODES};
use super::within_step::add_within_step;
use crate::autoregression::null_log_factor;
use crate::data::{NodePair, Observations};
use crate::network::{Basis, Edge, Factors, Features, influences};
use crate::regression::{Confirmation, Link, NodeFit, Prior};
use crate::state_space::{Judged, Verdict};
use crate::stats::logistic;
use rayon::prelude::*;
use std::collections::{BTreeMap, BTreeSet};

/// All that the odds come from.
pub struct Findings<'a> {
    pub data: &'a Observations,
    /// The prior that the sampler used, if it did.
    pub sampler: Option<&'a Prior>,
    pub linear: Option<&'a LinearEvidence>,
    /// The share of a link's gain that the innovations of its target's other sources leave it, if not all.
    pub kept_shares: BTreeMap<NodePair, f64>,
    pub caution: Caution,
    pub has_rate_laws: bool,
    pub has_hidden_drivers: bool,
    /// Whether the library couples phases.
    pub reads_angles: bool,
    pub with_hubs: bool,
    pub with_same_step: bool,
}

/// A model may be blind to a link, so its log Bayes factor `L` counts as `L / (1 - L / 2)` below zero, which is above -2.
fn bounded(log_factor: f64) -> f64 {
    log_factor / (1.0 - log_factor.min(0.0) / 2.0)
}

/// The regressions take a short panel's stable levels for links, so they claim no more than the model that has them.
fn without_levels(features: &mut Features, judged: &Judged) {
    let Factors {
        equation,
        rbf,
        autoregression,
        ..
    } = &mut features.factors;
    for factor in [equation, rbf, autoregression].into_iter().flatten() {
        *factor -= features.state_space_weight * (*factor - judged.log_factor as f32).max(0.0);
    }
}

impl Findings<'_> {
    /// With their features.
    pub(super) fn edges<'a>(&self, fits: &'a [NodeFit]) -> Vec<Edge<'a>> {
        let of_fit = |fit: &'a NodeFit| {
            let pair = |link: &Link| NodePair {
                source: link.source,
                target: fit.target,
            };
            fit.links
                .iter()
                .map(move |link| Edge::new(pair(link), link.log_odds, Some(link)))
        };
        let mut edges = Vec::from_iter(fits.iter().flat_map(of_fit));
        let dependences = self
            .linear
            .map(LinearEvidence::dependences)
            .unwrap_or_default();
        let verdict = self.linear.and_then(|linear| linear.verdict.as_ref());
        let lagged = self.linear.iter().flat_map(|linear| linear.lagged_pairs());
        let tied = dependences.keys().flat_map(|&pair| [pair, pair.reversed()]);
        let judged = verdict
            .iter()
            .flat_map(|verdict| verdict.links.keys().copied());
        let mut table = EdgeTable::new(&mut edges, &self.data.roles);
        for pair in lagged
            .chain(tied)
            .chain(judged)
            .filter(|pair| self.data.roles.allows(pair.source, pair.target))
        {
            table.edge(pair);
        }

        let shapes = self
            .linear
            .map(|_| influences(fits, &self.data.pairs))
            .unwrap_or_default();
        let linearity = |edge: &Edge| {
            shapes
                .get(&edge.pair())
                .map_or(1.0, |shape| shape.linearity)
        };
        let paths = Paths::of(fits);
        let is_source =
            |fit: &NodeFit, link: &Link| link.is_in_equation() && link.source != fit.target;
        let sources = Vec::from_iter(
            fits.iter()
                .map(|fit| fit.links.iter().filter(|link| is_source(fit, link)).count()),
        );
        edges.par_iter_mut().for_each(|edge| {
            if let Ok(place) = fits.binary_search_by_key(&edge.target, |fit| fit.target) {
                self.ask_regressions(edge, &fits[place], sources[place]);
                self.ask_autoregression(edge, linearity(edge), &paths);
            }
        });

        let instants = self.instants(&edges);
        let table = &mut EdgeTable::new(&mut edges, &self.data.roles);
        add_within_step(table, &dependences, &instants, |edge| {
            self.across_steps(edge)
        });
        let sensitivity = self.sensitivity(&edges);

        let mut seen = BTreeMap::<NodePair, f64>::new();
        for edge in edges.iter().filter(|_| instants.weight > 0.0) {
            let within_step = edge.features.factors.within_step.map_or(0.0, f64::from);
            let own = within_step.max(self.across_steps(edge) - self.even_prior());
            for pair in [edge.pair(), edge.pair().reversed()] {
                seen.entry(pair)
                    .and_modify(|most| *most = most.max(own))
                    .or_insert(own);
            }
        }
        for edge in &mut edges {
            let skewed = instants.of(edge.pair()).zip(seen.get(&edge.pair()));
            let features = &mut edge.features;
            features.autoregression_reach *= sensitivity as f32;

            features.factors.skew = skewed.map(|(skewed, &seen)| skewed.log_factor(seen) as f32);
            (features.skew_weight, features.time_order) =
                (instants.weight as f32, instants.time_order as f32);
            if let Some(judged) = verdict.and_then(|verdict| verdict.links.get(&edge.pair())) {
                self.ask_state_space(edge, judged, linearity(edge));
                if verdict.is_some_and(Verdict::has_levels) {
                    without_levels(&mut edge.features, judged);
                }
            }
        }
        edges
    }

    fn has_no_memory(&self) -> bool {
        self.linear
            .is_some_and(|linear| linear.lag_weight == LagWeight::Alone)
    }

    /// The log odds of one source among all.
    fn even_prior(&self) -> f64 {
        -(self.data.roles.sources() as f64).ln()
    }

    /// Rough log odds, from the equation or the autoregression.
    fn across_steps(&self, edge: &Edge) -> f64 {
        let Factors {
            equation,
            autoregression,
            ..
        } = edge.features.factors;
        let best = equation.into_iter().chain(autoregression).reduce(f32::max);
        self.even_prior() + best.map_or(0.0, f64::from)
    }

    /// The edge holds its equation's odds, which has so many `sources`.
    fn ask_regressions(&self, edge: &mut Edge, fit: &NodeFit, sources: usize) {
        /// Of the steps' variance. Less is the error of arithmetic.
        const LEAST_LEFT: f64 = 1e-4;
        const FEW_PAIRS: f64 = 100.0;
        let is_in_equation = edge.link.is_some_and(Link::is_in_equation);
        let equation = self.of_equation(edge, sources.saturating_sub(is_in_equation.into()));
        let unasked = if is_in_equation {
            equation
        } else {
            null_log_factor()
        };
        // Its functions are not periodic, so it cannot deny a coupling of phases.
        let rbf = fit
            .confirmation
            .as_ref()
            .map(|found| self.of_rbf(found, edge).unwrap_or(unasked))
            .filter(|&factor| !(self.reads_angles && is_in_equation && factor < equation));
        if !is_in_equation && rbf > Some(equation.max(0.0)) {
            edge.basis = Basis::Rbf;
        }
        let indirect = 1.0 - self.kept_shares.get(&edge.pair()).unwrap_or(&1.0);
        let features = &mut edge.features;
        features.factors.equation = Some(equation as f32);
        features.factors.rbf = rbf.map(|factor| factor as f32);
        features.indirect = indirect as f32;
        let pairs = self.data.pairs.count() as f64;
        // What hidden drivers explain is noise, in which a wrong shape does not show.
        let left = fit
            .held_out_fit
            .filter(|_| !self.has_hidden_drivers)
            .map_or(1.0, |fit| (1.0 - fit).clamp(LEAST_LEFT, 1.0));
        features.precision = (-left.ln() * pairs / (pairs + FEW_PAIRS)) as f32;
        features.is_of_rate_law = self.has_rate_laws;
        features.pairs = pairs as f32;
        features.caution = self.caution.total() as f32;
        features.within_step_weight = 1.0;
    }

    /// The equation's odds, less the prior that they hold. Beside `g` other sources of `p`, the criterion's prior odds
    /// are `C(p, g) / C(p, g + 1) = (g + 1) / (p - g)`, and at most even.
    fn of_equation(&self, edge: &Edge, other_sources: usize) -> f64 {
        /// The criterion has paid for naming the source and for one shape. This is for the choice among its shapes.
        const FOR_SHAPES: f64 = 1.0;
        let (possible, others) = (self.data.roles.sources() as f64, other_sources as f64);
        let held = match self.sampler {
            Some(prior) => prior.hub_weight(edge.source, edge.target).ln() + self.even_prior(),
            None => ((others + 1.0) / (possible - others).max(others + 1.0)).ln() + FOR_SHAPES,
        };
        bounded(edge.log_odds - held)
    }

    /// A gain counts only as far as it exceeds that of sources with no link, and as robust variances bear it out.
    /// Its kernel was fitted to the same pairs. So a source that the equation does without gets no more than the
    /// pseudo-Bayes factor of the two models, `-K ln(r) / 2`.
    fn of_rbf(&self, confirmation: &Confirmation, edge: &Edge) -> Option<f64> {
        let needed = confirmation
            .sources
            .iter()
            .find(|needed| needed.source == edge.source)?;
        let inflation = self.caution.inflation * needed.variance_ratio.max(1.0);
        let log_factor = bounded(needed.log_factor - needed.gain / 2.0 * (1.0 - 1.0 / inflation));
        let on_held_out = -(self.data.pairs.count() as f64) * confirmation.log_error_ratio / 2.0;
        Some(if edge.link.is_some_and(Link::is_in_equation) {
            log_factor
        } else {
            log_factor.min(on_held_out.max(0.0))
        })
    }

    fn ask_autoregression(&self, edge: &mut Edge, linearity: f64, paths: &Paths) {
        let Some(lags) = self.linear.and_then(|linear| linear.lags(edge.pair())) else {
            return;
        };
        let Factors { equation, rbf, .. } = edge.features.factors;
        let best = f64::from(equation.into_iter().chain(rbf).fold(0.0, f32::max));
        let is_outside = edge
            .link
            .is_none_or(|link| !link.is_in_equation() && lags.log_factor > best);
        if let Some(found) = lags.found.filter(|_| self.has_no_memory() || is_outside) {
            edge.rest_on(
                Basis::Autoregression { delay: found.delay },
                found.is_positive,
            );
        }
        // A linear model takes proxies for links, so on a pair that other links connect it adds nothing to the others.
        let may_be_proxy =
            !self.has_no_memory() && lags.log_factor > best && paths.connects(edge.pair());
        let log_factor = if may_be_proxy { best } else { lags.log_factor };
        let features = &mut edge.features;
        if self.has_no_memory() {
            (features.factors, features.indirect) = (Factors::default(), 0.0);
        }
        features.factors.autoregression = Some(log_factor as f32);
        features.autoregression_error = lags.log_error_ratio as f32;
        // Its silence counts only as far as the term is linear.
        features.autoregression_reach = if log_factor < 0.0 && !self.has_no_memory() {
            linearity as f32
        } else {
            1.0
        };
    }

    /// The links that the autoregression sees, over those that the equations see where it was asked, each with one more. A model
    /// that is blind to the shapes of this network's links says little by missing one.
    fn sensitivity(&self, edges: &[Edge]) -> f64 {
        let asked = || {
            edges
                .iter()
                .map(|edge| &edge.features.factors)
                .filter(|factors| factors.autoregression.is_some())
        };
        let seen = |judge: fn(&Factors) -> Option<f32>| {
            let factors = asked().filter_map(judge);
            1.0 + factors
                .map(|factor| logistic(f64::from(factor) + self.even_prior()))
                .sum::<f64>()
        };
        seen(|factors| factors.autoregression) / seen(|factors| factors.equation)
    }

    /// A large network is represented by the ends of its clearest links, which tell only how it is ordered in time.
    fn instants(&self, edges: &[Edge]) -> Instants {
        let Observations {
            pairs,
            names,
            roles,
            ..
        } = self.data;
        let mut nodes =
            BTreeSet::from_iter(roles.source_nodes().chain(roles.targets.iter().copied()));
        let is_whole = nodes.len() <= MOST_NODES;
        if !is_whole {
            let mut likely = Vec::from_iter(edges.iter().filter(|edge| edge.log_odds > 0.0));
            likely.sort_by(|a, b| b.log_odds.total_cmp(&a.log_odds));
            nodes = likely
                .iter()
                .take(MOST_NODES / 2)
                .flat_map(|edge| [edge.source, edge.target])
                .collect();
        }
        let mut nodes = Vec::from_iter(nodes);
        nodes.sort_by_key(|&node| &names[node]);
        let mut instants = (nodes.len() > 1)
            .then(|| {
                Instants::new(pairs, &nodes, |node| {
                    self.reads_angles || self.data.angles.contains(&node)
                })
            })
            .flatten()
            .unwrap_or_default();
        let is_continuous = 2 * pairs.discrete.iter().flatten().count() < nodes.len();
        let has_a_say = is_whole
            && is_continuous
            && self.with_same_step
            && self.linear.is_some()
            && !self.has_no_memory();
        instants.weight *= f64::from(has_a_say);
        instants
    }

    /// It sees no skew, so of a link within a step it is asked only whether there is any such tie.
    fn ask_state_space(&self, edge: &mut Edge, judged: &Judged, linearity: f64) {
        let is_within_a_step = matches!(edge.basis, Basis::SameStep | Basis::Undirected);
        let is_unseen = self.across_steps(edge) <= 0.0;
        let stands_for_the_tie = is_within_a_step && edge.features.direction >= 0.0;
        let log_factor = if stands_for_the_tie {
            judged.log_factor_within_a_step
        } else {
            judged.log_factor
        };
        // The two ends of a chain share shocks too, so those alone affirm no link.
        if stands_for_the_tie && log_factor > 0.0 && judged.log_factor < 0.0 {
            return;
        }
        if is_unseen
            && !is_within_a_step
            && (log_factor + self.even_prior() > 0.0 || edge.sign() == 0)
        {
            let basis = if judged.is_within_a_step {
                Basis::SameStep
            } else {
                Basis::Autoregression { delay: 0 }
            };
            edge.rest_on(basis, judged.is_positive);
        }
        // It is linear, so it cannot deny a shape that only the RBF model finds. It has no moving averages, so it
        // cannot affirm a link that those explain.
        let features = &mut edge.features;
        let reach = match edge.basis {
            _ if log_factor >= 0.0 => 1.0 - f64::from(features.indirect),
            Basis::Rbf if features.factors.autoregression <= Some(0.0) => 0.0,
            _ => linearity,
        };
        features.factors.state_space = Some(log_factor as f32);
        features.state_space_weight = (judged.trust * reach) as f32;
        features.within_step_weight =
            (1.0 - judged.trust * f64::from(judged.log_factor_within_a_step < 0.0)) as f32;
        features.has_an_instrument = judged.has_an_instrument;
        features.caution *= 1.0 - judged.trust as f32;
    }
}
