//! Continuous columns. Their errors are written with Student's distribution, so that a few wild ones do not decide.

use crate::linalg::sum;
use crate::stats::mean;
use libm::lgamma;

const DEGREES_OF_FREEDOM: f64 = 8.0;

/// If a larger share of the errors is zero, the sum of their [`length`]s falls without bound as `s²` does.
pub const MOST_EXACT: f64 = DEGREES_OF_FREEDOM / (DEGREES_OF_FREEDOM + 1.0);

/// `ln s² + (ν + 1) ln(1 + e² / ν s²)`, which is `-2 ln p(e)` less [`normalisation`].
pub fn length(square: f64, variance: f64) -> f64 {
    variance.ln() + (DEGREES_OF_FREEDOM + 1.0) * (square / (DEGREES_OF_FREEDOM * variance)).ln_1p()
}

/// `ln νπ + 2 ln Γ(ν/2) - 2 ln Γ((ν + 1)/2)`
pub fn normalisation() -> f64 {
    let half = DEGREES_OF_FREEDOM / 2.0;
    (DEGREES_OF_FREEDOM * std::f64::consts::PI).ln() + 2.0 * (lgamma(half) - lgamma(half + 0.5))
}

/// The likeliest `s²`, by expectation-maximisation.
pub fn variance(squares: &[f64]) -> f64 {
    const ROUNDS: usize = 8;
    let mut variance = mean(squares).max(f64::MIN_POSITIVE);
    let mut weighted = vec![0.0; squares.len()];
    for _ in 0..ROUNDS {
        for (weighted, square) in weighted.iter_mut().zip(squares) {
            *weighted =
                square * (DEGREES_OF_FREEDOM + 1.0) / (DEGREES_OF_FREEDOM + square / variance);
        }
        variance = (sum(&weighted) / squares.len().max(1) as f64).max(f64::MIN_POSITIVE);
    }
    variance
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_density_sums_to_one() {
        let density = |step: i32| {
            (-(length((f64::from(step) / 100.0).powi(2), 2.5) + normalisation()) / 2.0).exp()
        };
        assert!(((-20_000..20_000).map(density).sum::<f64>() / 100.0 - 1.0).abs() < 1e-8);
    }
}
