//! What every source promises each target, by score tests of the responses that the dense model will weigh.
//!
//! A persistent source's values are nearly alike at all delays, so their correlations say the same thing five times, and
//! miss a response to its changes. Its innovations `u[k] = (x[k] - φ x[k-1]) / sqrt(1 - φ²)` do not: this is prewhitening.

use super::null::log_factor;
use crate::data::Pairs;
use crate::linalg::{dot, parallel_product, row, standardise};
use ndarray::{Array2, ArrayView2, s};
use rayon::prelude::*;

/// `λ`, the share of a fading response that is left after each step.
pub const DECAY: f64 = 0.5;

pub struct Screen {
    /// Node by pair, standardised.
    values: Array2<f64>,
    /// Each node's `φ`.
    persistences: Vec<f64>,
    delays: usize,
}

/// Of one source with one target, in standard errors.
#[derive(Clone, Copy, Default)]
struct Sums {
    present: f64,
    /// Of the values at the longest delay so far.
    oldest: f64,
    /// `Σ λ^d u[d]`
    fading: f64,
    /// `Σ u[d]²`
    squares: f64,
}

impl Sums {
    /// The values at one more `delay` give the innovations at the one before.
    fn add(&mut self, delay: usize, statistic: f64, persistence: f64) {
        if delay == 0 {
            self.present = statistic;
        } else {
            let innovation =
                (self.oldest - persistence * statistic) / (1.0 - persistence.powi(2)).sqrt();
            self.fading += DECAY.powi(delay as i32 - 1) * innovation;
            self.squares += innovation.powi(2);
        }
        self.oldest = statistic;
    }
}

impl Screen {
    /// Of the delays below `delays`, which are no more than the pairs.
    pub fn new(pairs: &Pairs, delays: usize) -> Self {
        let mut values = pairs.x.clone();
        standardise(&mut values);
        let persistence = |node: usize| {
            let series = row(&values, node);
            let later = series.get(1..).unwrap_or_default();
            dot(later, &series[..later.len()])
        };
        Self {
            persistences: (0..pairs.nodes()).map(persistence).collect(),
            values,
            delays,
        }
    }

    /// The largest log Bayes factor among the present value, a fading response and all delays. `errors` is target by pair,
    /// and the result target by node.
    pub fn merits(&self, errors: ArrayView2<f64>) -> Array2<f64> {
        let (nodes, count) = self.values.dim();
        let mut errors = errors.to_owned();
        standardise(&mut errors);
        errors *= (count as f64).sqrt();
        let mut sums = vec![Sums::default(); errors.nrows() * nodes];
        for delay in 0..self.delays {
            let statistics = parallel_product(
                errors.slice(s![.., delay..]),
                self.values.slice(s![.., ..count - delay]).t(),
            );
            let add = |(target, sums): (usize, &mut [Sums])| {
                for (node, sums) in sums.iter_mut().enumerate() {
                    sums.add(delay, statistics[[target, node]], self.persistences[node]);
                }
            };
            sums.par_chunks_mut(nodes).enumerate().for_each(add);
        }
        let weights = (1..self.delays).map(|delay| DECAY.powi(delay as i32 - 1));
        let variance_of_fading = weights.map(|weight| weight * weight).sum::<f64>().max(1.0);
        let for_one = log_factor(0.0, 1);
        let for_all = log_factor(0.0, self.delays);
        let per_gain = log_factor(1.0, 0);
        Array2::from_shape_fn((errors.nrows(), nodes), |(target, node)| {
            let sums = sums[target * nodes + node];
            let of_fading = sums.fading.powi(2) / variance_of_fading;
            let of_one = sums.present.powi(2).max(of_fading);
            let of_all = sums.squares + sums.oldest.powi(2);
            (for_one + per_gain * of_one).max(for_all + per_gain * of_all)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::linalg::solve;
    use ndarray::{Array1, Axis};

    /// The drop in deviance from all delays is `zᵀ R⁻¹ z`, with the source's correlations `R = φ^|i - j|`.
    #[test]
    fn the_squares_are_the_score_test_of_all_delays() {
        let persistence = 0.8f64;
        let statistics = Array1::from_vec(vec![3.0, 1.5, -0.5, 2.0, 0.7]);
        let mut sums = Sums::default();
        for (delay, &statistic) in statistics.iter().enumerate() {
            sums.add(delay, statistic, persistence);
        }
        let correlations =
            Array2::from_shape_fn((5, 5), |(i, j)| persistence.powi(i.abs_diff(j) as i32));
        let solved = solve(correlations, statistics.view().insert_axis(Axis(1))).unwrap();
        let exact = solved.column(0).dot(&statistics);
        assert!((sums.squares + sums.oldest.powi(2) - exact).abs() < 1e-9);
    }
}
