//! Pooling the odds of the sparse equations with those of the dense autoregression.
//!
//! Log odds are averaged on the scale `asinh(L / 3)`. It leaves doubtful links alone, and keeps the thousands of nats
//! that a wrong model can claim from outvoting the other.

use super::caution::Caution;
use super::edge_table::EdgeTable;
use super::edges::{Basis, Edge};
use super::same_step::add_same_step;
use super::shares::learnt_log_prior;
use crate::autoregression::{Autoregression, Dependence, Direction, log_factor};
use crate::data::{NodePair, Roles, SourcesByTarget};
use crate::regression::Prior;
use crate::stats::{logistic, median};
use std::collections::{BTreeMap, BTreeSet};

/// Sources that a node is first expected to have.
const EXPECTED_SOURCES: f64 = 2.0;
/// Among links too weak for an equation the dense model's order is the better one, since it has one shape for each
/// source and not dozens. So the log odds of its weight are raised by this.
const IN_FAVOUR_OF_DENSE: f64 = 0.4;

pub struct LinearEvidence {
    pub of_values: Autoregression,
    /// The same on normal scores.
    pub of_scores: Option<Autoregression>,
    pub only_scores: bool,
    /// Whether its lags count, and not only what it shows within a step.
    pub with_lags: bool,
    /// Whether the sparse equations have nuisances, for which its lags may be standing in.
    pub lacks_nuisances: bool,
}

/// `(1 - share) a + share b`, on the compressed scale.
fn blend(a: f64, b: f64, share: f64) -> f64 {
    const SCALE: f64 = 3.0;
    let compressed = |value: f64| (value / SCALE).asinh();
    SCALE * ((1.0 - share) * compressed(a) + share * compressed(b)).sinh()
}

impl LinearEvidence {
    fn scores(&self) -> &Autoregression {
        self.of_scores.as_ref().unwrap_or(&self.of_values)
    }

    /// The weight of the normal scores, in inverse proportion to the errors with which the usual node's ranks are foreseen.
    pub fn share_of_scores(&self) -> f64 {
        let Some(scores) = &self.of_scores else {
            return 0.0;
        };
        let log_ratio = |(node, error): (&usize, &f64)| {
            Some((self.of_values.errors_of_ranks.get(node)? / error).ln())
        };
        let log_ratios = scores.errors_of_ranks.iter().filter_map(log_ratio);
        let usual = median(log_ratios.filter(|ratio| ratio.is_finite()).collect()).unwrap_or(0.0);
        if self.only_scores {
            1.0
        } else {
            logistic(usual)
        }
    }

    /// The log odds of the dense model's weight for each node. Weights are in inverse proportion to the mean square
    /// errors, as Bates and Granger's are. One node's ratio is noisy, so its log is averaged with the median node's.
    fn log_weights(&self) -> BTreeMap<usize, f64> {
        let Autoregression {
            log_ratios,
            errors_of_ranks: fitted,
            ..
        } = &self.of_values;
        let usual = median(log_ratios.values().copied().collect()).unwrap_or(0.0);
        let of_node = |&node: &usize| {
            (
                node,
                -(log_ratios.get(&node).unwrap_or(&usual) + usual) / 2.0,
            )
        };
        fitted.keys().map(of_node).collect()
    }

    /// Of the median node, if the lags count.
    pub fn usual_weight(&self) -> Option<f64> {
        median(self.log_weights().into_values().collect())
            .map(logistic)
            .filter(|_| self.with_lags)
    }

    /// Revises the edges, and adds those that only the dense model has weighed.
    pub fn add_to(&self, edges: &mut Vec<Edge>, roles: &Roles, hubs: &Prior, caution: Caution) {
        let mut table = EdgeTable::new(edges, roles);
        let log_weights = self.log_weights();
        if self.with_lags {
            self.add_lags(&mut table, &log_weights, hubs, caution);
        }
        let share = self.share_of_scores();
        let [values, scores] = [&self.of_values, self.scores()].map(|model| &model.same_step);
        let pairs: BTreeSet<NodePair> = values.keys().chain(scores.keys()).copied().collect();
        // What a linear model leaves of a nonlinear node is no innovation, so its gain counts less.
        let say = |node: usize| {
            log_weights
                .get(&node)
                .map_or(0.0, |&log_weight| (2.0 * logistic(log_weight)).min(1.0))
        };
        let dependence = |pair: NodePair| {
            let found = blended(values.get(&pair), scores.get(&pair), share)?;
            Some((
                pair,
                Dependence {
                    gain: found.gain * say(pair.source).min(say(pair.target)),
                    ..found
                },
            ))
        };
        add_same_step(
            &mut table,
            &pairs.into_iter().filter_map(dependence).collect(),
        );
    }

    fn add_lags(
        &self,
        table: &mut EdgeTable,
        log_weights: &BTreeMap<usize, f64>,
        hubs: &Prior,
        caution: Caution,
    ) {
        let share = self.share_of_scores();
        let log_factors = |pair: &NodePair| {
            [&self.of_values, self.scores()].map(|model| {
                model
                    .lagged
                    .get(pair)
                    .map_or(log_factor(1.0, 1), |found| found.log_factor)
            })
        };
        let listed: Vec<f64> = self
            .of_values
            .lagged
            .keys()
            .map(log_factors)
            .map(|[values, scores]| of_both(values, scores, share))
            .collect();
        let sources = table.roles.sources() as f64;
        let prior = learnt_log_prior(
            &listed,
            log_weights.len() as f64 * (sources - 1.0),
            EXPECTED_SOURCES / sources,
        );
        for &pair in self.of_values.lagged.keys() {
            table.edge(pair);
        }
        let in_equations = table
            .all()
            .iter()
            .filter(|edge| edge.link.is_some_and(|link| link.log_odds > 0.0));
        let in_equations: SourcesByTarget = in_equations.map(Edge::pair).collect();
        let inflation = self.of_values.inflation.min(self.scores().inflation);
        for edge in table.all() {
            let Some(&log_weight) = log_weights.get(&edge.target) else {
                continue;
            };
            let [values, scores] = log_factors(&edge.pair());
            let dense = prior
                + hubs.hub_weight(edge.source, edge.target).ln()
                + of_both(values, scores, share);
            let is_in_no_equation = edge
                .link
                .is_none_or(|link| link.coefficient == 0.0 && dense > edge.log_odds.max(0.0));
            if let Some(found) = self
                .of_values
                .lagged
                .get(&edge.pair())
                .filter(|_| is_in_no_equation)
            {
                edge.rest_on(
                    Basis::Autoregression { delay: found.delay },
                    found.is_positive,
                );
            }
            let pooled = pooled(edge.log_odds, dense, log_weight, inflation);
            // Granger's test takes every proxy for a link. What the equations have not passed, it only ranks if it may be one.
            edge.log_odds = if edge.log_odds > 0.0 {
                pooled
            } else if self.lacks_nuisances || may_be_a_proxy(edge.pair(), &in_equations) {
                below_even(pooled)
            } else {
                below_even(pooled).max(pooled - caution.total())
            };
        }
    }
}

/// What inflates the gains of absent sources in the dense model does so in a sparse one that foresees no better. Only
/// so far is a likely link of the sparse one doubted, since the dense one is blind to most shapes.
fn pooled(sparse: f64, dense: f64, log_weight: f64, inflation: f64) -> f64 {
    let weight = logistic(log_weight + IN_FAVOUR_OF_DENSE);
    if sparse <= 0.0 {
        return blend(sparse, dense, weight);
    }
    let trust = inflation.powf(-likeness(log_weight));
    let doubt = if dense < trust * sparse {
        1.0 - trust
    } else {
        1.0
    };
    blend(trust * sparse, dense, weight * doubt)
}

/// 1 where the dense model foresees a node as well as its equation does, and towards 0 the worse it does.
fn likeness(log_weight: f64) -> f64 {
    (2.0 * logistic(log_weight)).min(1.0)
}

/// Whether the equations have the link, which then failed their checks, or its reverse, or a path of two links.
fn may_be_a_proxy(NodePair { source, target }: NodePair, links: &SourcesByTarget) -> bool {
    links.contains(target, source)
        || links
            .of(target)
            .any(|between| between == source || links.contains(source, between))
}

/// Evidence that the ranks do not bear out comes from a few far values, so the values can at most double the ranks'.
fn of_both(values: f64, scores: f64, share: f64) -> f64 {
    blend(values.min(scores + scores.abs()), scores, share)
}

fn blended(
    values: Option<&Dependence>,
    scores: Option<&Dependence>,
    share: f64,
) -> Option<Dependence> {
    let gain = |found: Option<&Dependence>| found.map_or(0.0, |found| found.gain);
    let [first, second] = [values.or(scores)?, scores.or(values)?];
    Some(Dependence {
        gain: of_both(gain(values), gain(scores), share),
        is_positive: first.is_positive,
        direction: Direction {
            by_lags: (1.0 - share) * first.direction.by_lags + share * second.direction.by_lags,
            // Normal scores have no skew.
            by_skew: values.map_or(0.0, |found| found.direction.by_skew),
        },
    })
}

/// The same order, below even odds.
fn below_even(log_odds: f64) -> f64 {
    if log_odds > -1.0 {
        -1.0 / (2.0 + log_odds)
    } else {
        log_odds
    }
}
