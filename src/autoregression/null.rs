//! From a drop in deviance to a Bayes factor.

use crate::stats::{log_add, median};

/// Genomic control: how many times the median gain of pairs that should have none exceeds that of `χ²`, at least 1.
/// Common causes and a wrong model raise every pair's gain a little, and a link must stand out from that.
pub fn inflation(mut gains: Vec<f64>, dof: usize) -> f64 {
    /// Pairs that are imagined to behave, so that a few real ones do not decide.
    const IMAGINED: usize = 4;
    // Wilson and Hilferty's approximation.
    let expected = dof as f64 * (1.0 - 2.0 / (9.0 * dof as f64)).powi(3);
    gains.extend([expected; IMAGINED]);
    median(gains).map_or(1.0, |usual| (usual / expected).max(1.0))
}

/// Zellner's `g` for effects of about 2, 4 and 9 standard errors.
pub const WEAK_WIDTHS: [f64; 3] = [3.0, 15.0, 75.0];

/// Under Zellner's prior, `exp(W g / (2 (1 + g))) / (1 + g)^(p/2)` for a gain `W` from `p` coefficients. A gain below zero counts whole.
pub fn log_factor_at(width: f64, gain: f64, coefficients: usize) -> f64 {
    (gain.min(gain * width / (1.0 + width)) - coefficients as f64 * width.ln_1p()) / 2.0
}

/// The same, averaged over [`WEAK_WIDTHS`].
pub fn log_factor(gain: f64, coefficients: usize) -> f64 {
    let each = WEAK_WIDTHS.map(|width| log_factor_at(width, gain, coefficients));
    each.into_iter().fold(f64::NEG_INFINITY, log_add) - (WEAK_WIDTHS.len() as f64).ln()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// It is a ratio of densities, so its mean under the null is 1.
    #[test]
    fn a_bayes_factor_averages_one_by_chance() {
        let weighted = |step: i32| {
            let statistic = f64::from(step) / 100.0;
            (log_factor(statistic * statistic, 1) - statistic * statistic / 2.0).exp()
        };
        let mean = (-8000..8000).map(weighted).sum::<f64>() / 100.0 / std::f64::consts::TAU.sqrt();
        assert!((mean - 1.0).abs() < 1e-9);
    }
}
