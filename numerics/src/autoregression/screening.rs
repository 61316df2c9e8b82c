//! What every source promises each target, by score tests of the responses that the dense model will weigh.
//!
//! A persistent source's values are nearly alike at all delays, so their correlations say the same thing five times, and
//! miss a response to its changes. Its innovations `u[k] = (x[k] - φ x[k-1]) / sqrt(1 - φ²)` do not: this is prewhitening.

use super::null::log_factor;
use crate::data::Pairs;
use crate::linalg::{dot, product, row, standardise};
use ndarray::{Array2, ArrayView2, Axis, Zip, aview1, s};
use rayon::prelude::*;
use std::ops::Range;

/// `λ`, the share of a fading response that is left after each step.
pub const DECAY: f64 = 0.5;

pub struct Screen {
    /// Source by pair, standardised.
    values: Array2<f64>,
    /// Each source's `φ`.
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
    /// The largest `|u[d]|`.
    peak: Peak,
}

/// The strongest correlation of a node's errors with one source's earlier innovations.
#[derive(Clone, Copy, Default)]
pub struct Peak {
    /// The longest delay that it takes to make that innovation from the source's values.
    pub delay: usize,
    /// In standard errors.
    pub strength: f64,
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
            if innovation.abs() > self.peak.strength {
                self.peak = Peak {
                    delay,
                    strength: innovation.abs(),
                };
            }
        }
        self.oldest = statistic;
    }
}

impl Screen {
    /// Of the delays below `delays`, which are no more than the pairs.
    pub fn new(pairs: &Pairs, sources: &[usize], delays: usize) -> Self {
        let mut values = pairs.x.select(Axis(0), sources);
        standardise(&mut values);
        let persistence = |place: usize| {
            let series = row(&values, place);
            let later = series.get(1..).unwrap_or_default();
            dot(later, &series[..later.len()])
        };
        Self {
            persistences: (0..sources.len()).map(persistence).collect(),
            values,
            delays,
        }
    }

    /// The largest log Bayes factor among the present value, a fading response and all delays. `errors` is target by pair,
    /// and the result target by source.
    pub fn merits(&self, errors: ArrayView2<f64>) -> Array2<f64> {
        let weights = (1..self.delays).map(|delay| DECAY.powi(delay as i32 - 1));
        let variance_of_fading = weights.map(|weight| weight * weight).sum::<f64>().max(1.0);
        let for_one = log_factor(0.0, 1);
        let for_all = log_factor(0.0, self.delays);
        let per_gain = log_factor(1.0, 0);
        let merit = |sums: &Sums| {
            let of_fading = sums.fading.powi(2) / variance_of_fading;
            let of_one = sums.present.powi(2).max(of_fading);
            let of_all = sums.squares + sums.oldest.powi(2);
            (for_one + per_gain * of_one).max(for_all + per_gain * of_all)
        };
        self.each(errors, merit)
    }

    /// Target by source.
    pub fn peaks(&self, errors: ArrayView2<f64>) -> Array2<Peak> {
        self.each(errors, |sums| sums.peak)
    }

    fn each<T: Clone + Default + Send + Sync>(
        &self,
        errors: ArrayView2<f64>,
        read: impl Fn(&Sums) -> T + Sync,
    ) -> Array2<T> {
        /// Sources whose sums one thread holds at a time.
        const BLOCK: usize = 128;
        let (sources, count) = self.values.dim();
        let mut errors = errors.to_owned();
        standardise(&mut errors);
        errors *= (count as f64).sqrt();
        let mut found = Array2::default((errors.nrows(), sources));
        found
            .axis_chunks_iter_mut(Axis(1), BLOCK)
            .into_par_iter()
            .enumerate()
            .for_each(|(block, mut found)| {
                let first = block * BLOCK;
                let sums = self.sums(&errors, first..first + found.ncols());
                found.assign(&sums.map(&read));
            });
        found
    }

    /// Target by source, for the sources at the `places`.
    fn sums(&self, errors: &Array2<f64>, places: Range<usize>) -> Array2<Sums> {
        let values = self.values.slice(s![places.clone(), ..]);
        let persistences = aview1(&self.persistences[places]);
        let mut sums = Array2::<Sums>::default((errors.nrows(), values.nrows()));
        for delay in 0..self.delays {
            let statistics = product(
                errors.slice(s![.., delay..]),
                values.slice(s![.., ..values.ncols() - delay]).t(),
            );
            Zip::from(&mut sums)
                .and(&statistics)
                .and_broadcast(&persistences)
                .for_each(|sums, &statistic, &persistence| sums.add(delay, statistic, persistence));
        }
        sums
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::linalg::solve;
    use ndarray::Array1;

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
