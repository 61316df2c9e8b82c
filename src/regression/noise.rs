//! The structure of a node's noise, and the row operation that makes it white.
//!
//! A measurement enters two neighbouring differences with opposite signs, and its error often grows
//! with the value. Least squares that knows this is markedly more accurate.

use crate::data::Pairs;

/// Shares from 0 to 1; all zero is plain least squares.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Noise {
    /// Of the residual's variance, what comes from measuring the node itself.
    pub measured: f64,
    /// Of that, what is proportional to the value.
    pub proportional: f64,
    /// Of the rest, what is proportional to the size of the fitted terms.
    pub driven: f64,
}

/// What the variance of each pair is made from, each with mean 1.
pub struct VarianceComponents {
    usable: Vec<bool>,
    follows: Vec<bool>,
    /// The reciprocal step.
    sharpness: Vec<f64>,
    /// Squares of the two snapshots.
    squares: [Vec<f64>; 2],
    activity: Vec<f64>,
}

/// The inverse of the covariance's bidiagonal Cholesky factor.
pub struct Whitener {
    /// Zero for pairs that are left out.
    scales: Vec<f64>,
    carries: Vec<f64>,
    is_chained: bool,
}

impl VarianceComponents {
    /// `activity` is the sum of the squared fitted terms at each pair.
    pub fn new(pairs: &Pairs, target: usize, activity: Vec<f64>) -> Self {
        let relative = |values: Vec<f64>, mean: f64| {
            values
                .into_iter()
                .map(|v| if mean > 0.0 { v / mean } else { 1.0 })
                .collect()
        };
        let mean = crate::stats::mean;
        let squares = [&pairs.x, &pairs.y]
            .map(|states| states.row(target).iter().map(|v| v * v).collect::<Vec<_>>());
        let size = (mean(&squares[0]) + mean(&squares[1])) / 2.0;
        let busy = mean(&activity);
        let sharpness: Vec<f64> = pairs
            .timing
            .iter()
            .map(|timing| 1.0 / timing.step)
            .collect();
        let usual = mean(&sharpness);
        Self {
            usable: pairs.usable(target),
            follows: pairs.timing.iter().map(|timing| timing.follows).collect(),
            sharpness: relative(sharpness, usual),
            squares: squares.map(|squares| relative(squares, size)),
            activity: relative(activity, busy),
        }
    }

    pub fn whitener(&self, noise: Noise) -> Whitener {
        self.whitener_of(noise, self.usable.len())
    }

    fn whitener_of(&self, noise: Noise, count: usize) -> Whitener {
        let mut scales = vec![0.0; count];
        let mut carries = vec![0.0; count];
        let blend = |share: f64, value: f64| 1.0 - share + share * value;
        for pair in (0..count).filter(|&pair| self.usable[pair]) {
            let [start, end] = self
                .squares
                .each_ref()
                .map(|s| noise.measured / 2.0 * blend(noise.proportional, s[pair]));
            let sharpness = self.sharpness[pair];
            let variance = (start + end) * sharpness * sharpness
                + (1.0 - noise.measured) * blend(noise.driven, self.activity[pair]);
            if self.follows[pair] {
                carries[pair] = -start * sharpness * self.sharpness[pair - 1] * scales[pair - 1];
            }
            scales[pair] = 1.0
                / (variance - carries[pair] * carries[pair])
                    .max(1e-12 * variance)
                    .sqrt();
        }
        let is_chained = carries.iter().any(|&carry| carry != 0.0);
        Whitener {
            scales,
            carries,
            is_chained,
        }
    }

    /// The likeliest noise for these residuals, on a coarse grid, if it clearly beats plain noise.
    pub fn fit(&self, residuals: &[f64]) -> Noise {
        const SHARES: [f64; 7] = [0.0, 0.4, 0.7, 0.9, 0.97, 0.99, 0.998];
        const ENOUGH_PAIRS: usize = 4000;
        let residuals = &residuals[..residuals.len().min(ENOUGH_PAIRS)];
        let count = self.usable[..residuals.len()]
            .iter()
            .filter(|&&usable| usable)
            .count() as f64;
        let deviance = |shares: [f64; 3]| {
            let [measured, proportional, driven] = shares;
            let whitener = self.whitener_of(
                Noise {
                    measured,
                    proportional,
                    driven,
                },
                residuals.len(),
            );
            let mut white = residuals.to_vec();
            whitener.apply(&mut white);
            let volume: f64 = whitener
                .scales
                .chunks(8)
                .map(|s| s.iter().filter(|&&s| s > 0.0).product::<f64>().ln())
                .sum();
            let parameters = shares.iter().filter(|&&share| share > 0.0).count() as f64;
            count * crate::linalg::dot(&white, &white).ln() - 2.0 * volume + parameters * count.ln()
        };
        let mut best = ([0.0; 3], deviance([0.0; 3]));
        let mut shares = [0.7, 0.7, 0.0];
        for axis in [0, 1, 2, 0, 1] {
            let tried = SHARES.map(|share| {
                shares[axis] = share;
                (shares, deviance(shares))
            });
            let winner = tried
                .into_iter()
                .min_by(|a, b| a.1.total_cmp(&b.1))
                .unwrap_or(best);
            shares = winner.0;
            best = if winner.1 < best.1 { winner } else { best };
        }
        let [measured, proportional, driven] = best.0;
        Noise {
            measured,
            proportional,
            driven,
        }
    }
}

impl Whitener {
    pub fn rows(&self) -> usize {
        self.scales.iter().filter(|&&scale| scale > 0.0).count()
    }

    pub fn apply(&self, values: &mut [f64]) {
        for (value, scale) in values.iter_mut().zip(&self.scales) {
            *value *= scale;
        }
        if !self.is_chained {
            return;
        }
        let mut previous = 0.0;
        for ((value, scale), carry) in values.iter_mut().zip(&self.scales).zip(&self.carries) {
            *value -= (carry * scale) * previous;
            previous = *value;
        }
    }

    /// Turns a white residual into the vector whose product with a raw column is the white correlation.
    pub fn apply_transposed(&self, values: &mut [f64]) {
        let mut carried = 0.0;
        for ((value, scale), carry) in values.iter_mut().zip(&self.scales).zip(&self.carries).rev()
        {
            *value = (*value - carried) * scale;
            carried = carry * *value;
        }
    }
}
