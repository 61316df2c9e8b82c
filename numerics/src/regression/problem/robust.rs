//! Robust variances: HC3 for unequal errors (MacKinnon and White), and Bartlett's factor for correlated ones.

use super::least_squares::LeastSquares;
use crate::linalg::dot;
use crate::stats::held_out;

/// Errors are compared over this many steps.
const LAGS: usize = 5;

/// What some terms explain that the others cannot, and the fit that has them.
pub struct Effect {
    pub values: Vec<f64>,
    pub residuals: Vec<f64>,
    pub leverages: Vec<f64>,
}

/// An estimate of how many times a variance is what the model says.
pub struct Factor {
    pub value: f64,
    standard_error: f64,
}

impl Factor {
    /// `max(1, value - 3 standard errors)`. The estimate is noisy, and would shuffle sound links if it were believed any sooner.
    pub fn at_least(&self) -> f64 {
        (self.value - 3.0 * self.standard_error).max(1.0)
    }
}

/// HC3's variance over the model's: `sum (v e / (1 - h))² / (s² sum v²)`, for an effect `v`, residuals `e` and leverages `h`.
pub fn unequal_errors(effect: &Effect, problem: &LeastSquares) -> Factor {
    let mut jackknife = 0.0;
    let mut fourth_powers = 0.0;
    for ((value, residual), leverage) in effect
        .values
        .iter()
        .zip(&effect.residuals)
        .zip(&effect.leverages)
    {
        jackknife += (value * held_out::error(*residual, *leverage)).powi(2);
        fourth_powers += value.powi(4);
    }
    let square = dot(&effect.values, &effect.values);
    let dof = problem.dof as f64 - effect.leverages.iter().sum::<f64>();
    let variance = dot(&effect.residuals, &effect.residuals) / dof.max(1.0);
    Factor {
        value: jackknife / variance / square,
        standard_error: (2.0 * fourth_powers).sqrt() / square,
    }
}

/// Bartlett's factor on the variance of a product of two series that each have memory: `1 + 2 sum r_v(k) r_e(k)`.
pub fn correlated_errors(effect: &Effect, problem: &LeastSquares) -> Factor {
    let of_effect = autocorrelations(&effect.values, problem);
    let of_residuals = autocorrelations(&effect.residuals, problem);
    Factor {
        value: 1.0 + 2.0 * dot(&of_effect, &of_residuals),
        standard_error: 2.0 * (dot(&of_effect, &of_effect) / problem.dof as f64).sqrt(),
    }
}

/// At lags from 1 on, within trajectories.
pub fn autocorrelations(values: &[f64], problem: &LeastSquares) -> Vec<f64> {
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
