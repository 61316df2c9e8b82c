//! Which way a link within a step runs. Two signs each compare a statistic that vanishes under one direction with
//! the one that vanishes under the other. Their ratio is used, since in measured data neither quite does.

use super::lags::{Columns, Fit, Regression};
use crate::library::Design;
use crate::linalg::dot;
use crate::stats::{mean, scatter};

/// Added to both statistics, so that two which are as small as chance makes them say nothing.
const BY_CHANCE: f64 = 4.0;
/// The power of each ratio in the odds.
const SHARPNESS: f64 = 1.5;

/// Two parts of the log odds that a link runs one way and not back.
#[derive(Clone, Copy)]
pub struct Direction {
    pub by_lags: f64,
    pub by_skew: f64,
}

impl Direction {
    pub fn log_odds(self) -> f64 {
        self.by_lags + self.by_skew
    }
}

/// From `source` to `target`.
pub fn direction(source: &Fit, target: &Fit, design: &Design) -> Direction {
    let log_ratio = |ours: f64, theirs: f64| ((ours + BY_CHANCE) / (theirs + BY_CHANCE)).ln();
    let order = source.orders.len().min(target.orders.len()).min(2);
    let [from, to] = [source, target].map(|fit| fit.shortlist.target);
    let by_lags = log_ratio(
        pairwise_gain(design, from, to, order),
        pairwise_gain(design, to, from, order),
    );
    let both = source
        .innovations
        .iter()
        .zip(&target.innovations)
        .filter(|(a, b)| **a != 0.0 && **b != 0.0);
    let (cause, effect): (Vec<f64>, Vec<f64>) = both.unzip();
    let by_skew = log_ratio(dependence(&effect, &cause), dependence(&cause, &effect));
    let log_odds = |log_ratio: f64| {
        if log_ratio.is_finite() {
            SHARPNESS * log_ratio
        } else {
            0.0
        }
    };
    Direction {
        by_lags: log_odds(by_lags),
        by_skew: log_odds(by_skew),
    }
}

/// Granger's statistic with no other node, since one further downstream would take up the trace.
fn pairwise_gain(design: &Design, source: usize, target: usize, order: usize) -> f64 {
    let Columns { values, pairs } = Columns::new(design, target, &[source, target], order);
    let members: Vec<usize> = (0..order).map(|delay| 2 * delay).collect();
    Regression::new(&values).map_or(0.0, |fit| fit.gain(&members, pairs.len() as f64))
}

/// How far what the `cause` leaves of the `effect` still depends on it, by their two third cross-moments. With skewed
/// innovations it is independent only in the true direction, as in LiNGAM.
fn dependence(cause: &[f64], effect: &[f64]) -> f64 {
    let cause = standardised(cause.to_vec());
    let slope = dot(&cause, effect) / cause.len() as f64;
    let rest = standardised(
        effect
            .iter()
            .zip(&cause)
            .map(|(effect, cause)| effect - slope * cause)
            .collect(),
    );
    cross_moment(&rest, &cause) + cross_moment(&cause, &rest)
}

/// The squared t-statistic of the mean of `a (b² - 1 - b mean(b³))`.
fn cross_moment(a: &[f64], b: &[f64]) -> f64 {
    let skew = b.iter().map(|b| b.powi(3)).sum::<f64>() / b.len() as f64;
    let products: Vec<f64> = a
        .iter()
        .zip(b)
        .map(|(a, b)| a * (b * b - 1.0 - b * skew))
        .collect();
    (mean(&products) * products.len() as f64).powi(2) / scatter(&products).max(f64::MIN_POSITIVE)
}

fn standardised(mut values: Vec<f64>) -> Vec<f64> {
    let centre = mean(&values);
    let spread = (scatter(&values) / values.len() as f64).sqrt();
    values
        .iter_mut()
        .for_each(|value| *value = (*value - centre) / spread);
    values
}
