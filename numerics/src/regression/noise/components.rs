//! The structure of a node's noise.
//!
//! A measurement enters two neighbouring differences with opposite signs, and its error often grows
//! with the value. Least squares that knows this is markedly more accurate.

use super::rows::Rows;
use super::whitener::{Covariances, Whitener};
use crate::library::Design;
use crate::likelihood::variance::{self, Fitted};
use crate::linalg::{add_scaled, dot};
use crate::stats::mean;

/// Akaike's penalty of a fitted share: weights are there to predict, not to be believed.
const SHARE_PENALTY: f64 = 2.0;

/// Shares from 0 to 1; all zero is plain least squares.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Noise {
    /// Of the residual's variance, what comes from measuring the node itself.
    pub measured: f64,
    /// Of that, what is proportional to the value.
    pub proportional: f64,
    /// Of the rest, what is proportional to the size of the fitted terms.
    pub driven: f64,

    /// Where a source's value was estimated, what comes from that.
    pub filled: f64,
    /// Of what is not measurement noise, what follows the size of the latest errors.
    pub wandering: f64,
}

impl Noise {
    /// How many of the shares were fitted.
    pub fn parameters(self) -> usize {
        [
            self.measured,
            self.proportional,
            self.driven,
            self.filled,
            self.wandering,
        ]
        .iter()
        .filter(|&&share| share > 0.0)
        .count()
    }
}

/// What is known of each pair without the node's own later sample. Weights made from that sample would
/// favour some responses over others, and bias the coefficients.
pub struct Forecast {
    pub later: Vec<f64>,
    /// The sum of the squared terms: noise in the sources comes through in proportion to it.
    pub activity: Vec<f64>,
    /// The variance that estimated values of the sources bring, up to a factor.
    pub uncertainty: Vec<f64>,
    /// How much of an error in the earlier sample is carried into the residual: a map's own slope, else 1.
    pub carried: Vec<f64>,
}

/// What the variance of each pair is made from, each with mean 1.
pub struct VarianceComponents {
    /// The pairs of the series, which come before any steady states.
    moving: usize,
    rows: Rows,
    follows: Vec<bool>,
    /// The reciprocal step.
    sharpness: Vec<f64>,
    /// The squared levels of the two snapshots.
    earlier: Vec<f64>,
    later: Vec<f64>,
    activity: Vec<f64>,
    /// Its mean is over the pairs that have any.
    uncertainty: Vec<f64>,
    volatility: Vec<f64>,
    carried: Vec<f64>,
}

/// A step's error holds that of its quadrature, which no weight may hide: the quietest steps would then decide alone.
const LARGEST_SHARE: f64 = 0.9998;

/// One of the shares.
type Axis = fn(&mut Noise) -> &mut f64;

fn relative(mut values: Vec<f64>, usual: f64) -> Vec<f64> {
    for value in &mut values {
        *value = if usual > 0.0 && usual.is_finite() {
            *value / usual
        } else {
            1.0
        };
    }
    values
}

impl VarianceComponents {
    pub fn new(design: &Design, target: usize, forecast: Forecast, residuals: &[f64]) -> Self {
        let pairs = design.pairs;
        let follows: Vec<bool> = pairs.timing.iter().map(|timing| timing.follows).collect();
        let later: Vec<f64> = forecast.later.iter().map(|level| level * level).collect();
        // One measurement has one variance, in both of the pairs that it belongs to.
        let earlier_level = |pair: usize| {
            if follows[pair] {
                later[pair - 1]
            } else {
                pairs.x[[target, pair]].powi(2)
            }
        };
        let earlier: Vec<f64> = (0..pairs.count()).map(earlier_level).collect();
        let usual_level = (mean(&earlier) + mean(&later)) / 2.0;
        let usual_activity = mean(&forecast.activity);
        let sharpness: Vec<f64> = pairs
            .timing
            .iter()
            .map(|timing| 1.0 / timing.step)
            .collect();
        let usual_sharpness = mean(&sharpness);
        let uncertain: Vec<f64> = forecast
            .uncertainty
            .iter()
            .copied()
            .filter(|&variance| variance > 0.0)
            .collect();
        let volatility = variance::volatility(residuals, &design.usable(target), &follows);
        let usual_volatility = mean(&volatility);
        Self {
            moving: design.resting.pairs().start,
            rows: Rows::new(design, target),
            follows,
            sharpness: relative(sharpness, usual_sharpness),
            earlier: relative(earlier, usual_level),
            later: relative(later, usual_level),
            activity: relative(forecast.activity, usual_activity),
            uncertainty: if uncertain.is_empty() {
                forecast.uncertainty
            } else {
                relative(forecast.uncertainty, mean(&uncertain))
            },
            volatility: relative(volatility, usual_volatility),
            carried: forecast.carried,
        }
    }

    /// The residual is `(e[k+1] - carried e[k]) / T + w[k]`, with errors `e` of measurement and `w` of the equation.
    /// `resting` holds the variances of the steady states.
    pub fn whitener(&self, noise: Noise, resting: &[f64]) -> Whitener {
        let count = self.moving;

        let from_filling = noise.filled / (1.0 - noise.filled);
        let row = |pair: usize| {
            if pair >= count {
                return Covariances {
                    variance: resting[pair - count],
                    with_previous: 0.0,
                };
            }
            let earlier =
                noise.measured / 2.0 * variance::at(noise.proportional, self.earlier[pair]);
            let later = noise.measured / 2.0 * variance::at(noise.proportional, self.later[pair]);
            let sharpness = self.sharpness[pair];
            let carried = self.carried[pair];

            let variance = (earlier * carried * carried + later) * sharpness * sharpness
                + (1.0 - noise.measured)
                    * variance::at(noise.driven, self.activity[pair])
                    * variance::at(noise.wandering, self.volatility[pair])
                + from_filling * self.uncertainty[pair];
            let with_previous = if self.follows[pair] {
                -earlier * carried * sharpness * self.sharpness[pair - 1]
            } else {
                0.0
            };
            Covariances {
                variance,
                with_previous,
            }
        };
        self.rows.whitener(count + resting.len(), row)
    }

    /// The likeliest noise for these residuals, on a coarse grid, if it beats plain noise.
    ///
    /// Measurement noise and a node's own decay can stand in for each other, so the coefficient of its
    /// `own_state` is fitted again at every point of the grid.
    pub fn likeliest(&self, residuals: &[f64], own_state: &[f64], earlier: Noise) -> Noise {
        let count = self.moving;
        if count == 0 {
            return Noise::default();
        }
        let columns = [&vec![1.0; count], &own_state[..count], &residuals[..count]].concat();
        let deviance = |noise| self.deviance(noise, columns.clone());

        let measured: Axis = |noise| &mut noise.measured;
        let proportional: Axis = |noise| &mut noise.proportional;
        let mut axes = vec![
            measured,
            proportional,
            |noise| &mut noise.driven,
            |noise| &mut noise.wandering,
            measured,
        ];
        if self.uncertainty.iter().any(|&variance| variance > 0.0) {
            axes.insert(0, |noise| &mut noise.filled);
        }
        // Starting away from zero, since `proportional` has no effect while `measured` is zero.
        let mut noise = if earlier.measured > 0.0 {
            earlier
        } else {
            Noise {
                measured: 0.7,
                proportional: 0.7,
                ..earlier
            }
        };
        let mut lowest = deviance(noise);
        for axis in axes {
            let start = Fitted {
                share: *axis(&mut noise),
                deviance: lowest,
            };
            let best = variance::likeliest_share(start, |share| {
                let mut tried = noise;
                *axis(&mut tried) = share;
                if share > LARGEST_SHARE {
                    f64::INFINITY
                } else {
                    deviance(tried)
                }
            });
            (*axis(&mut noise), lowest) = (best.share, best.deviance);
        }
        if noise.measured == 0.0 {
            noise.proportional = 0.0;
        }
        if deviance(Noise::default()) <= deviance(noise) {
            Noise::default()
        } else {
            noise
        }
    }

    /// `K ln(RSS) - 2 ln det(whitener)` and the penalty of the shares, with all but the last column projected out of it.
    fn deviance(&self, noise: Noise, mut columns: Vec<f64>) -> f64 {
        let count = self.moving;
        let whitener = self.whitener(noise, &[]);
        whitener.apply_to_each(&mut columns);
        let mut rest = &mut columns[..];
        while rest.len() > count {
            let (first, others) = rest.split_at_mut(count);
            let square = dot(first, first);
            for other in others.chunks_mut(count).filter(|_| square > 0.0) {
                add_scaled(other, -dot(first, other) / square, first);
            }
            rest = others;
        }
        let rows = whitener.rows() as f64;
        rows * dot(rest, rest).ln() - 2.0 * whitener.log_volume()
            + noise.parameters() as f64 * SHARE_PENALTY
    }
}
