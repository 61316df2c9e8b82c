//! The likelihood of a node's samples under its simulation, by Kalman's filter.
//!
//! With no process noise the errors are those of a free run from the best start. With some, the run is drawn back to the
//! samples, as far as chaos or a missing cause make that necessary.

use super::record::{LEAST_VARIANCE, Record};
use crate::likelihood::variance;
use crate::linalg::{dot, elementary, square_about, sum_of_pairs, update_each, update_with};
use crate::regression::Innovation;
use crate::stats::scatter;

/// Of Student's distribution for the errors. A source that jumps within a step leaves a few far ones.
const DEGREES_OF_FREEDOM: f64 = 4.0;

/// A step adds `process` times a sample's variance to the state's.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Noise {
    /// The share of a sample's variance that grows with its square.
    pub proportional: f64,

    pub process: f64,
}

impl Noise {
    pub const FIRST: Self = Self {
        proportional: 0.99,

        process: 1.0,
    };
}

/// By step.
pub struct Filtered {
    /// The state at its start, given the samples up to then.
    pub starts: Vec<f64>,
    /// The share of the prediction before it that lasts to its end.
    carries: Vec<f64>,
    /// What turns its error into a white one, under the robust weights. Zero where its end was not measured.
    scales: Vec<f64>,
    /// Already so scaled.
    pub errors: Vec<f64>,
    /// Minus twice the log likelihood, less a constant.
    pub deviance: f64,
    /// Of its error, in units of the noise model's.
    precisions: Vec<f64>,
    plain_errors: Vec<f64>,
}

impl Filtered {
    /// A step leads from `x` to `persistence x + forced`.
    pub fn new(record: &Record, noise: Noise, persistence: &[f64], forced: &[f64]) -> Self {
        /// Of a start that was not measured, over one that was.
        const VAGUE: f64 = 100.0;
        let (clock, node) = (&record.clock, record.target());
        let count = clock.steps.len();
        let of_sample =
            |sample: usize| variance::at(noise.proportional, node.filled[sample].powi(2));
        let [mut starts, mut carries, mut errors, mut precisions] =
            [0; 4].map(|_| vec![0.0; count]);
        let mut measured = 0.0;
        for (steps, samples) in clock.by_run() {
            let mut state = node.measured[samples.start];
            let mut variance = of_sample(samples.start);
            if state.is_nan() {
                (state, variance) = (node.filled[samples.start], VAGUE * variance);
            }
            let mut left = 0.0;
            for (step, sample) in steps.zip(samples.start + 1..) {
                let own = of_sample(sample);
                starts[step] = state;
                carries[step] = left * persistence[step];
                state = persistence[step] * state + forced[step];
                variance = persistence[step].powi(2) * variance
                    + (noise.process * clock.steps[step] + record.path_errors[step]) * own;
                left = 1.0;
                if !node.measured[sample].is_nan() {
                    precisions[step] = (variance + own).recip();
                    errors[step] = node.measured[sample] - state;
                    left = own * precisions[step];
                    state += (1.0 - left) * errors[step];
                    variance *= left;
                    measured += 1.0;
                }
            }
        }
        let mut squares = precisions.clone();
        update_with(&mut squares, &errors, |precision, error| {
            precision * error * error
        });
        let variance = student_variance(&squares, measured);
        let tails = (DEGREES_OF_FREEDOM * variance).recip();
        let deviance = measured * variance.ln()
            + sum_of_pairs(
                &squares,
                &precisions,
                #[inline(always)]
                |square, precision| {
                    (DEGREES_OF_FREEDOM + 1.0) * elementary::ln(1.0 + square * tails)
                        - log_or_zero(precision)
                },
            );
        let mut scales = precisions.clone();
        update_with(&mut scales, &squares, |precision, square| {
            precision * (DEGREES_OF_FREEDOM + 1.0) / (DEGREES_OF_FREEDOM * variance + square)
        });
        update_each(&mut scales, f64::sqrt);
        let plain_errors = errors.clone();
        update_with(&mut errors, &scales, |error, scale| error * scale);
        Self {
            starts,
            carries,
            scales,
            errors,
            deviance: if deviance.is_nan() {
                f64::INFINITY
            } else {
                deviance
            },
            precisions,
            plain_errors,
        }
    }

    /// Of samples that are so many of the data's units.
    pub fn innovations(&self, unit: f64) -> Vec<Option<Innovation>> {
        let innovation = |(&precision, error): (&f64, &f64)| {
            (precision > 0.0).then(|| Innovation {
                value: error * precision.sqrt(),
                slope: precision.sqrt() / unit,
            })
        };
        self.precisions
            .iter()
            .zip(&self.plain_errors)
            .map(innovation)
            .collect()
    }

    /// The errors' sum of squares, over that of the steps and over that of the values. It leaves out the start of each
    /// run, where species that are far from their balance jump to it.
    pub fn unexplained(&self, record: &Record) -> [f64; 2] {
        const START: usize = 2;
        let values = &record.target().filled;
        let (mut errors, mut changes) = (0.0, 0.0);
        for (steps, samples) in record.clock.by_run() {
            let start = START.min(steps.len() / 2);
            errors += square_about(&self.plain_errors[steps][start..], 0.0);
            changes += values[samples]
                .windows(2)
                .map(|two| (two[1] - two[0]).powi(2))
                .sum::<f64>();
        }
        [errors / changes, errors / scatter(values)]
    }

    /// The variance of an estimate, over that from the weighted normal equations. It is `(ν + 3) / (ν + 1)` for Student's
    /// information, times `(1 + r) / (1 - r)` for errors whose correlation with the step before is `r`.
    pub fn variance_inflation(&self) -> f64 {
        let memory = self.memory().min(0.9);
        (DEGREES_OF_FREEDOM + 3.0) / (DEGREES_OF_FREEDOM + 1.0) * (1.0 + memory) / (1.0 - memory)
    }

    /// That correlation, if it is positive.
    pub fn memory(&self) -> f64 {
        let errors = &self.errors;
        (dot(&errors[1..], &errors[..errors.len() - 1]) / dot(errors, errors)).max(0.0)
    }

    /// Turns what each of some consecutive columns adds to the end of each step into what it adds to the white predictions.
    pub fn whiten(&self, columns: &mut [f64]) {
        /// Each step waits for the one before, so several columns go side by side.
        const TOGETHER: usize = 4;
        let count = self.carries.len();
        let mut groups = columns.chunks_exact_mut(TOGETHER * count);
        for group in &mut groups {
            self.whiten_side_by_side::<TOGETHER>(group);
        }
        for column in groups.into_remainder().chunks_mut(count) {
            self.whiten_side_by_side::<1>(column);
        }
    }

    fn whiten_side_by_side<const COLUMNS: usize>(&self, columns: &mut [f64]) {
        let count = self.carries.len();
        let mut sums = [0.0; COLUMNS];
        for (step, (carry, scale)) in self.carries.iter().zip(&self.scales).enumerate() {
            for (column, sum) in sums.iter_mut().enumerate() {
                let value = &mut columns[column * count + step];
                *sum = carry * *sum + *value;
                *value = *sum * scale;
            }
        }
    }
}

/// The likeliest `s²`, which solves `Σ (ν + 1) e² / (ν s² + e²) = count`, by Newton's method in `ln s²`.
fn student_variance(squares: &[f64], count: f64) -> f64 {
    const ROUNDS: usize = 12;
    let mut variance = (crate::linalg::sum(squares) / count / 2.0).max(LEAST_VARIANCE);
    for _ in 0..ROUNDS {
        let scale = DEGREES_OF_FREEDOM * variance;
        let share = |square: f64| square / (scale + square);
        let total = sum_of_pairs(squares, squares, |square, _| share(square));
        let slope = total - sum_of_pairs(squares, squares, |square, _| share(square).powi(2));
        let step =
            ((total * (DEGREES_OF_FREEDOM + 1.0) / count).ln() * total / slope).clamp(-3.0, 3.0);
        variance = (variance * step.exp()).max(LEAST_VARIANCE);
        if step.abs() < 0.05 || step.is_nan() {
            break;
        }
    }
    variance
}

#[inline(always)]
fn log_or_zero(value: f64) -> f64 {
    if value > 0.0 {
        elementary::ln(value)
    } else {
        0.0
    }
}
