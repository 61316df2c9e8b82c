//! Variation between individuals, which is no difference between their groups.

use crate::stats::{log_add, mean};

/// How far the units' own slopes scatter. With the errors' variance times `φ`, `statistic / φ` is chi-square.
pub struct Heterogeneity {
    statistic: f64,
    freedom: f64,
}

impl Heterogeneity {
    /// Cochran's Q from each unit's score for a `column`, in a fit with so many `means` of the slope.
    pub fn new(
        column: &[f64],
        errors: &[f64],
        variance: f64,
        units: &[Vec<usize>],
        means: usize,
    ) -> Self {
        let (mut scores, mut information) = (0.0, f64::MIN_POSITIVE);
        for unit in units {
            // A unit of one or two pairs has no level to take out.
            let values = Vec::from_iter(unit.iter().map(|&pair| column[pair]));
            let level = if unit.len() > 2 { mean(&values) } else { 0.0 };
            let each = || {
                unit.iter()
                    .map(|&pair| (column[pair] - level, errors[pair]))
            };
            scores += each()
                .map(|(value, error)| value * error)
                .sum::<f64>()
                .powi(2);
            information += each()
                .map(|(value, _)| value * value * variance)
                .sum::<f64>();
        }
        Self {
            statistic: units.len() as f64 * scores / information,
            freedom: units.len().saturating_sub(means).max(1) as f64,
        }
    }

    /// What a standard error must be multiplied by.
    pub fn widening(&self) -> f64 {
        (self.statistic / self.freedom).sqrt().max(1.0)
    }

    /// `ln E[exp(-W / 2v) / √v]` with `v = φ + slack`, over the posterior of `φ`: the density of a Wald statistic `W` if the
    /// groups do not differ. Half of the prior is on `φ = 1`, and the rest falls as `φ^(-3/2)`.
    pub fn log_density_by_chance(&self, wald: f64, slack: f64) -> f64 {
        const STEP: f64 = 1.25;
        const STEPS: i32 = 60;
        let (mut density, mut total) = (f64::NEG_INFINITY, f64::NEG_INFINITY);
        for step in 0..STEPS {
            let inflation = STEP.powi(step);
            let prior = if step == 0 {
                1.0
            } else {
                (STEP.sqrt() - 1.0) / inflation.sqrt()
            };
            let weight =
                prior.ln() - (self.freedom * inflation.ln() + self.statistic / inflation) / 2.0;
            let variance = inflation + slack;
            density = log_add(density, weight - (variance.ln() + wald / variance) / 2.0);
            total = log_add(total, weight);
        }
        density - total
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_known_inflation_gives_the_normal_density() {
        let inflation = 1.25f64.powi(6);
        let known = Heterogeneity {
            statistic: inflation * 1e5,
            freedom: 1e5,
        };
        let wanted = -(inflation.ln() + 30.0 / inflation) / 2.0;
        assert!((known.log_density_by_chance(30.0, 0.0) - wanted).abs() < 1e-6);
    }
}
