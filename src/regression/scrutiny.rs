//! Checking a node's links against its data, where the likelihood takes the model's word.

use super::least_squares::LeastSquares;
use super::node_fit::{Checks, Link};
use super::projection::{Effect, Projection};
use crate::library::TermId;
use crate::linalg::{dot, row};
use crate::stats::{mean, median};
use std::ops::Range;

/// Links with lower log odds are no danger.
const NEGLIGIBLE: f64 = -4.0;
/// The log odds of the links that a threshold has to decide about.
const MARGINAL: Range<f64> = 0.0..12.0;
/// Errors are compared over this many steps.
const LAGS: usize = 5;

/// Absent sources that are sampled for each node.
const ABSENT: usize = 24;

/// An estimate of how many times a variance is what the model says.
struct Factor {
    value: f64,
    standard_error: f64,
}

impl Factor {
    /// For one link. The estimate is noisy, and would shuffle sound links if it were believed any sooner.
    fn at_least(&self) -> f64 {
        (self.value - 3.0 * self.standard_error).max(1.0)
    }

    /// For a mean over many links.
    fn likely(&self) -> f64 {
        self.value.max(0.8)
    }
}

/// Lowers the odds of links whose evidence the residuals do not bear out.
pub fn scrutinise(problem: &LeastSquares, support: &[TermId], links: &mut [Link]) -> Checks {
    let Some(fit) = Projection::new(problem, support).filter(|_| problem.is_solvable()) else {
        return Checks::default();
    };
    let design = problem.model.design;
    let absent = absent_effects(&fit, problem, support);
    let inequalities = absent
        .iter()
        .map(|effect| unequal_errors(effect, problem).value);
    let usual_inequality = median(inequalities.collect()).unwrap_or(1.0).max(1.0);

    let mut checks = Checks {
        memory: autocorrelations(&fit.residuals, problem)
            .into_iter()
            .fold(0.0, |most, value| value.abs().max(most)),
        kurtosis: kurtosis(&fit.residuals[..design.resting.pairs().start]),
        absent_gains: absent
            .iter()
            .map(|effect| gain(effect, 1.0, problem))
            .collect(),
        decoy_statistics: vec![],
        overstatements: vec![],
    };
    for link in links.iter_mut().filter(|link| link.log_odds > NEGLIGIBLE) {
        let has_source = |id: &TermId| problem.sources(*id).contains(&link.source);
        let own: Vec<usize> = (0..support.len())
            .filter(|&member| has_source(&support[member]))
            .collect();
        let leading = problem.working_set(design.library.find(&link.term, problem.response.target));
        if leading.terms.is_empty() {
            continue;
        }
        let column = row(&leading.columns, 0);
        let effect = if own.is_empty() {
            fit.effect_of_adding(column)
        } else {
            fit.effect_of_members(&own)
        };
        let Some(effect) = effect else { continue };
        let unequal = unequal_errors(&effect, problem);
        let correlated = correlated_errors(&effect, problem);
        let lowering = |inflation| overstatement(&effect, link.log_odds, inflation, problem);
        // What any source of this node would show says nothing against one link, and is left to the threshold.
        let peculiar = (unequal.at_least() / usual_inequality).max(1.0);
        let sure = lowering(peculiar * correlated.at_least());
        let likely = lowering(unequal.likely() * correlated.likely());
        link.log_odds -= sure;
        if MARGINAL.contains(&link.log_odds) {
            checks.overstatements.push(likely - sure);
            let others: Vec<TermId> = support
                .iter()
                .copied()
                .filter(|id| !has_source(id))
                .collect();
            checks
                .decoy_statistics
                .extend(decoy_statistic(problem, &others, column));
        }
    }
    checks
}

/// The deviance that an effect removes, if its variance is `inflation` times what the model says.
fn gain(effect: &Effect, inflation: f64, problem: &LeastSquares) -> f64 {
    let share = dot(&effect.values, &effect.values)
        / dot(&effect.residuals, &effect.residuals).max(f64::MIN_POSITIVE);
    problem.freedom as f64 * (share / inflation).ln_1p()
}

/// By how much the log odds exceed what an inflated variance allows.
fn overstatement(effect: &Effect, log_odds: f64, inflation: f64, problem: &LeastSquares) -> f64 {
    let claimed = gain(effect, 1.0, problem);
    let kept_share = gain(effect, inflation, problem) / claimed;
    // Where a rival source could stand in, the odds hold less than the whole gain.
    let price =
        (problem.freedom as f64).ln() / 2.0 + (problem.model.design.roles.sources() as f64).ln();
    let evidence = (log_odds + price).min(claimed / 2.0).max(0.0);
    if kept_share.is_finite() {
        evidence * (1.0 - kept_share)
    } else {
        0.0
    }
}

/// The jackknife's variance over the model's.
fn unequal_errors(effect: &Effect, problem: &LeastSquares) -> Factor {
    const MOST_LEVERAGE: f64 = 0.9999;
    let mut jackknife = 0.0;
    let mut fourth_powers = 0.0;
    for ((value, residual), leverage) in effect
        .values
        .iter()
        .zip(&effect.residuals)
        .zip(&effect.leverages)
    {
        jackknife += (value * residual / (1.0 - leverage.min(MOST_LEVERAGE))).powi(2);
        fourth_powers += value.powi(4);
    }
    let square = dot(&effect.values, &effect.values);
    let freedom = problem.freedom as f64 - effect.leverages.iter().sum::<f64>();
    let variance = dot(&effect.residuals, &effect.residuals) / freedom.max(1.0);
    Factor {
        value: jackknife / variance / square,
        standard_error: (2.0 * fourth_powers).sqrt() / square,
    }
}

/// Bartlett's factor on the variance of a product of two series that each have memory.
fn correlated_errors(effect: &Effect, problem: &LeastSquares) -> Factor {
    let of_effect = autocorrelations(&effect.values, problem);
    let of_residuals = autocorrelations(&effect.residuals, problem);
    Factor {
        value: 1.0 + 2.0 * dot(&of_effect, &of_residuals),
        standard_error: 2.0 * (dot(&of_effect, &of_effect) / problem.freedom as f64).sqrt(),
    }
}

/// Over the pairs that count.
fn kurtosis(residuals: &[f64]) -> f64 {
    let squares: Vec<f64> = residuals
        .iter()
        .map(|value| value * value)
        .filter(|&square| square > 0.0)
        .collect();
    let variance = mean(&squares);
    mean(
        &squares
            .iter()
            .map(|square| (square / variance).powi(2))
            .collect::<Vec<_>>(),
    )
}

/// At lags from 1 on, within trajectories.
fn autocorrelations(values: &[f64], problem: &LeastSquares) -> Vec<f64> {
    let runs = problem.model.design.pairs.by_trajectory();
    let square = dot(values, values).max(f64::MIN_POSITIVE);
    let at_lag = |lag: usize| {
        let long_runs = runs.iter().filter(|run| run.len() > lag);
        let products = long_runs.map(|run| {
            dot(
                &values[run.start + lag..run.end],
                &values[run.start..run.end - lag],
            )
        });
        products.sum::<f64>() / square
    };
    (1..=LAGS).map(at_lag).collect()
}

/// The mean t-statistic of a link's leading term when it is taken from other trajectories, or from the other half of
/// the only one. It is positive if the decoys act as the term does.
fn decoy_statistic(problem: &LeastSquares, others: &[TermId], column: &[f64]) -> Option<f64> {
    /// One shift of the trajectories may suit all links by luck.
    const MOST_SHIFTS: usize = 12;
    let runs = problem.model.design.pairs.by_trajectory();
    let shifts: Vec<usize> = if runs.len() > 1 {
        let later = runs.iter().skip(1).take(MOST_SHIFTS);
        later.map(|run| run.start).collect()
    } else {
        vec![column.len() / 2]
    };
    let fit = Projection::new(problem, others)?;
    let direction = dot(column, &fit.residuals);
    let statistic = |shift: usize| {
        let mut decoy = column.to_vec();
        decoy.rotate_left(shift);
        let sign = (direction * dot(&decoy, &fit.residuals)).signum();
        Some(sign * gain(&fit.effect_of_adding(&decoy)?, 1.0, problem).sqrt())
    };
    let statistics: Vec<f64> = shifts.into_iter().filter_map(statistic).collect();
    (!statistics.is_empty()).then(|| mean(&statistics))
}

/// What the plainest term of some sources outside the equation would add.
fn absent_effects(fit: &Projection, problem: &LeastSquares, support: &[TermId]) -> Vec<Effect> {
    let design = problem.model.design;
    let target = problem.response.target;
    let present: Vec<usize> = support.iter().flat_map(|&id| problem.sources(id)).collect();
    let nodes = design.pairs.nodes();
    let absent = (1..nodes)
        .map(|offset| (target + offset) % nodes)
        .filter(|source| design.roles.allows(*source, target) && !present.contains(source));
    let set = problem.working_set(
        absent
            .take(ABSENT)
            .filter_map(|source| design.library.group_of(source, target).next()),
    );
    (0..set.terms.len())
        .filter_map(|term| fit.effect_of_adding(row(&set.columns, term)))
        .collect()
}
