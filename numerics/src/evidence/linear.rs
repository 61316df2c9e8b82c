//! What the dense autoregression says of a link, from the values and their normal scores together.

use super::calibration::{compressed, expanded};
use crate::autoregression::{Autoregression, Dependence, Direction, Lagged, null_log_factor};
use crate::data::NodePair;
use crate::network::NetworkSettings;
use crate::state_space::Verdict;
use crate::stats::{logistic, median};
use std::collections::{BTreeMap, BTreeSet};

/// How the lags count. What the model shows within a step counts in any case.
#[derive(Clone, Copy, PartialEq, serde::Serialize, serde::Deserialize)]
pub enum LagWeight {
    Zero,
    Pooled,
    /// The record has no memory, so no equation of its steps means anything.
    Alone,
}

#[derive(serde::Serialize, serde::Deserialize)]
pub struct LinearEvidence {
    of_values: Autoregression,
    of_scores: Option<Autoregression>,
    pub lag_weight: LagWeight,
    /// The state-space model's, where that fits.
    pub verdict: Option<Verdict>,
    /// The weight of the normal scores.
    pub share_of_scores: f64,
    /// For each node that was fitted, the log of its mean square error over its equation's.
    log_error_ratios: BTreeMap<usize, f64>,
}

#[derive(Clone, Copy)]
pub(super) struct Lags {
    pub log_factor: f64,
    pub log_error_ratio: f64,
    /// `None` for a source that is not on its target's shortlist.
    pub found: Option<Lagged>,
}

/// In inverse proportion to the errors with which the median node's ranks are predicted.
fn share_of_scores(values: &Autoregression, scores: &Autoregression) -> f64 {
    let log_ratio =
        |(node, error): (&usize, &f64)| Some((values.errors_of_ranks.get(node)? / error).ln());
    let log_ratios = scores.errors_of_ranks.iter().filter_map(log_ratio);
    logistic(median(log_ratios.filter(|ratio| ratio.is_finite()).collect()).unwrap_or(0.0))
}

/// One node's ratio is noisy, so it is averaged with the median node's. Models that cannot be compared count as equal.
fn log_error_ratios(model: &Autoregression) -> BTreeMap<usize, f64> {
    let usual = median(model.log_ratios.values().copied().collect()).unwrap_or(0.0);
    let of_node = |&node: &usize| {
        (
            node,
            (model.log_ratios.get(&node).unwrap_or(&usual) + usual) / 2.0,
        )
    };
    model.errors_of_ranks.keys().map(of_node).collect()
}

impl LinearEvidence {
    pub fn new(
        of_values: Autoregression,
        of_scores: Option<Autoregression>,
        settings: &NetworkSettings,
        lag_weight: LagWeight,
        verdict: Option<Verdict>,
    ) -> Self {
        let share_of_scores = match &of_scores {
            Some(_) if settings.normal_scores.fixed() == Some(true) => 1.0,
            Some(scores) => share_of_scores(&of_values, scores),
            None => 0.0,
        };
        Self {
            log_error_ratios: log_error_ratios(&of_values),
            of_values,
            of_scores,
            lag_weight,
            verdict,
            share_of_scores,
        }
    }

    fn both(&self) -> [&Autoregression; 2] {
        [
            &self.of_values,
            self.of_scores.as_ref().unwrap_or(&self.of_values),
        ]
    }

    /// Of the median node, if the lags count.
    pub fn median_error_ratio(&self) -> Option<f64> {
        median(self.log_error_ratios.values().copied().collect())
            .map(f64::exp)
            .filter(|_| self.lag_weight != LagWeight::Zero)
    }

    /// By how many times the gains of its lags are still overstated.
    pub(super) fn remaining_inflation(&self) -> f64 {
        if self.lag_weight == LagWeight::Alone {
            self.of_values.inflation
        } else {
            1.0
        }
    }

    pub(super) fn lagged_pairs(&self) -> impl Iterator<Item = NodePair> {
        self.of_values
            .lagged
            .keys()
            .copied()
            .filter(|_| self.lag_weight != LagWeight::Zero)
    }

    /// `None` where it has no weight.
    pub(super) fn lags(&self, pair: NodePair) -> Option<Lags> {
        let &log_error_ratio = self
            .log_error_ratios
            .get(&pair.target)
            .filter(|_| self.lag_weight != LagWeight::Zero)?;
        let of_model = |model: &Autoregression| {
            model
                .lagged
                .get(&pair)
                .map_or_else(null_log_factor, |found| found.log_factor)
        };
        let [values, scores] = self.both().map(of_model);
        Some(Lags {
            log_factor: of_both(values, scores, self.share_of_scores),
            log_error_ratio,
            found: self.of_values.lagged.get(&pair).copied(),
        })
    }

    /// What the nodes share within a step. Each pair is given in one direction.
    pub(super) fn dependences(&self) -> BTreeMap<NodePair, Dependence> {
        let [values, scores] = self.both().map(|model| &model.same_step);
        let pairs: BTreeSet<NodePair> = values.keys().chain(scores.keys()).copied().collect();
        let dependence = |pair: NodePair| {
            let found = blended(values.get(&pair), scores.get(&pair), self.share_of_scores)?;
            (found.gain > 0.0).then_some((pair, found))
        };
        pairs.into_iter().filter_map(dependence).collect()
    }
}

/// Evidence that the ranks do not bear out comes from a few far values, so the values can at most double the ranks'.
fn of_both(values: f64, scores: f64, share: f64) -> f64 {
    let values = values.min(scores + scores.abs());
    expanded((1.0 - share) * compressed(values) + share * compressed(scores))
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
