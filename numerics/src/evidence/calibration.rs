//! The one logistic model of a link's features. `scripts/calibration.py` fits it, and has the same formulas.

use crate::network::{Factors, Features};
use crate::stats::{log_add, logistic};

pub struct Calibration {
    /// The log weights of the RBF model and of the autoregression, where the equation has the weight 1.
    rbf: f64,
    autoregression: f64,
    /// What the latter loses by predicting worse than the equation.
    autoregression_error: f64,
    /// The log odds that a dependence within a step is no link.
    within_step: f64,
    /// The log odds of the shares that skew, and the state-space model for and against a link, take over.
    skew: f64,
    state_space_for: f64,
    state_space_against: f64,
    /// What both gain where it found an instrument.
    instrument: f64,
    /// The most that the other judges can then claim for a link that it clearly denies, however long the record.
    most_if_denied: f64,
    intercept: f64,
    slope: f64,
    /// The more precise a record is, the more a slightly wrong shape shows.
    precision: f64,
    /// The log odds that the judges are right, and their slopes.
    ceiling: f64,
    ceiling_time_order: f64,
    ceiling_strength: f64,
    ceiling_precision: f64,
    ceiling_state_space: f64,
}

pub const CALIBRATION: Calibration = Calibration {
    rbf: 0.71,
    autoregression: 1.09,
    autoregression_error: 0.49,
    within_step: 0.84,
    skew: 0.47,
    state_space_for: -1.25,
    state_space_against: -1.4,
    instrument: 1.57,
    most_if_denied: 2.66,
    intercept: 0.16,
    slope: 1.08,
    precision: 0.74,
    ceiling: 5.81,
    ceiling_time_order: 4.33,
    ceiling_strength: 2.1,
    ceiling_precision: 0.84,
    ceiling_state_space: 0.97,
};

/// Log Bayes factors are averaged on the scale `4 asinh(L / 4)`. It leaves doubtful links alone, and keeps the thousands
/// of nats that a wrong model can claim from outvoting the others.
const SCALE: f64 = 4.0;

/// A model that cannot tell gives a log Bayes factor nearer to zero.
const CLEAR_DENIAL: f32 = -1.0;

pub fn compressed(log_factor: f64) -> f64 {
    SCALE * (log_factor / SCALE).asinh()
}

pub fn expanded(mean: f64) -> f64 {
    SCALE * (mean / SCALE).sinh()
}

impl Calibration {
    /// The link's one log Bayes factor.
    pub fn log_factor(&self, link: &Features) -> f64 {
        let factors = &link.factors;
        if link.is_of_rate_law {
            return factors.equation.map_or(0.0, f64::from);
        }
        let lagged = self.across_steps(link);
        // The rival explanation is itself an estimate. Where it explains most of a gain, the rest is likelier to be its error.
        let indirect = f64::from(link.indirect);
        let kept = (1.0 - indirect).powi(2) / indirect.max(1.0 - indirect);
        let lagged = lagged - (1.0 - kept) * (lagged + SCALE).max(0.0);
        let mut mean = compressed(lagged + self.within_a_step(link));
        if link.has_an_instrument
            && factors
                .state_space
                .is_some_and(|factor| factor < CLEAR_DENIAL)
        {
            mean -= f64::from(link.state_space_weight) * (mean - self.most_if_denied).max(0.0);
        }
        let mut blend = |factor: Option<f32>, weight: f32, log_odds: f64| {
            let factor = factor.map_or(mean, |factor| compressed(factor.into()));
            mean += f64::from(weight) * logistic(log_odds) * (factor - mean);
        };
        blend(factors.skew, link.skew_weight, self.skew);
        let is_for = factors.state_space >= Some(0.0);
        let share = if is_for {
            self.state_space_for
        } else {
            self.state_space_against
        };
        let share = share + self.instrument * f64::from(link.has_an_instrument);
        blend(factors.state_space, link.state_space_weight, share);
        self.intercept + self.slope * expanded(mean) - self.precision * f64::from(link.precision)
    }

    fn across_steps(&self, link: &Features) -> f64 {
        /// A tenth more square error is the unit of a worse prediction.
        const WORSE: f64 = 0.1;
        let lags_error = (f64::from(link.autoregression_error) / WORSE).asinh();
        let Factors {
            equation,
            rbf,
            autoregression,
            ..
        } = link.factors;
        let of_lags = self.autoregression - self.autoregression_error * lags_error;
        let judges = [
            (equation, 1.0),
            // Where it was not asked, its weight stays with the other model of the same steps.
            (rbf.or(equation), self.rbf.exp()),
            (
                autoregression,
                of_lags.exp() * f64::from(link.autoregression_reach),
            ),
        ];
        let (mut sum, mut weights) = (0.0, f64::MIN_POSITIVE);
        for (factor, weight) in judges {
            if let Some(factor) = factor {
                sum += weight * compressed(factor.into());
                weights += weight;
            }
        }
        expanded(sum / weights)
    }

    /// One link explains a dependence, so the less likely direction gains little.
    fn within_a_step(&self, link: &Features) -> f64 {
        const MOST_IF_REVERSED: f64 = 2.0;
        let gain = |factor: f32| log_add(0.0, f64::from(factor) - self.within_step);
        let gain = f64::from(link.within_step_weight) * link.factors.within_step.map_or(0.0, gain);
        if link.direction >= 0.0 {
            gain
        } else {
            gain.min(MOST_IF_REVERSED)
        }
    }

    /// The log odds that the judges are right about a link to which they give these `log_odds`. An effect that is faint
    /// for each pair is the likeliest to come from a wrong model, however sure many pairs make it.
    pub fn ceiling(&self, link: &Features, log_odds: f64) -> f64 {
        /// A probability of 0.982. Below that, a false discovery rate would keep no link at all.
        const LOWEST: f64 = 4.0;
        let strength = (log_odds.max(1.0) / f64::from(link.pairs)).ln();
        let confirmed = link
            .factors
            .state_space
            .map_or(0.0, |factor| compressed(factor.into()));
        let fitted = self.ceiling
            + self.ceiling_time_order * f64::from(link.time_order)
            + self.ceiling_strength * strength
            - self.ceiling_precision * f64::from(link.precision)
            + self.ceiling_state_space
                * f64::from(link.state_space_weight)
                * confirmed.clamp(-SCALE, 2.0 * SCALE);
        log_add(LOWEST, fitted)
    }
}

/// The odds of a link being false and of the judges being wrong add up. The ceiling rises a little with the `log_odds`,
/// which keeps their order. Far below zero the scale is logarithmic, so that no odds underflow.
pub fn below(ceiling: f64, log_odds: f64) -> f64 {
    const TINY: f64 = -200.0;
    let rise = 0.4 * log_odds.max(0.0) / (log_odds.max(0.0) + 20.0);
    let limited = -log_add(-log_odds, -ceiling - rise);
    limited.max(TINY) - (TINY - limited).max(0.0).ln_1p()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_ceiling_limits_the_odds_and_keeps_their_order() {
        let limited = [-1e4, -300.0, -3.0, 0.0, 5.0, 50.0, 1e4].map(|odds| below(4.0, odds));
        assert!(
            limited.is_sorted_by(|lower, higher| lower < higher),
            "{limited:?}"
        );
        assert!(logistic(limited[0]) > 0.0 && logistic(limited[6]) < 0.99);
        // Even odds, and a chance of exp(-4) against the judges.
        assert!((limited[3] + (-4f64).exp().ln_1p()).abs() < 1e-12);
    }
}
