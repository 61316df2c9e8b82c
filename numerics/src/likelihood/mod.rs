//! How a column's values scatter about what its equation predicts, a distribution to a file.
//!
//! A continuous column has Student's errors. Any other is [`Discrete`]: its equation is the linear predictor
//! of a generalised linear model for its next value.
//!
//! A new one implements `Distribution`, and is listed here. Its setting is a list of columns in
//! `DataSettings::likelihoods`, and its stored form is in `output/stored_likelihood.rs`.

mod counts;
mod discrete;
mod distribution;
mod pulses;
mod signed_pulses;
pub mod student;
mod summary;
mod two_valued;
pub mod variance;

pub use discrete::{Discrete, Evaluated, Outcomes};
pub use distribution::{CountEffects, Curve, Likelihood, Scale};
pub use summary::Summary;

use distribution::Distribution;

impl Likelihood {
    /// The first that the values suggest is taken.
    const ALL: [Self; 4] = [
        Self::TwoValued,
        Self::Counts,
        Self::Pulses,
        Self::SignedPulses,
    ];

    fn distribution(self) -> &'static dyn Distribution {
        match self {
            Self::TwoValued => &two_valued::TwoValued,
            Self::Counts => &counts::Counts,
            Self::Pulses => &pulses::Pulses,
            Self::SignedPulses => &signed_pulses::SignedPulses,
        }
    }

    /// The likelihood of values that no density describes; `None` for continuous ones.
    pub fn suggested_by(values: &Summary) -> Option<Self> {
        /// Fewer may repeat by chance, or by rounding.
        const FEWEST_VALUES: usize = 30;
        let is_suggested = |kind: &Self| {
            kind.scale(values).is_some() && kind.distribution().is_suggested_by(values)
        };
        Self::ALL
            .into_iter()
            .find(is_suggested)
            .filter(|_| values.count >= FEWEST_VALUES)
    }

    /// `None` if the values cannot have this likelihood.
    pub fn scale(self, values: &Summary) -> Option<Scale> {
        self.distribution().scale(values)
    }

    /// What such values are, for people to read.
    pub fn name(self) -> &'static str {
        self.distribution().name()
    }

    /// Whether [`CountEffects`] matter to it.
    pub fn has_a_rate(self) -> bool {
        let curve = |effects| self.distribution().curve(effects);
        curve(CountEffects::Additive) != curve(CountEffects::Multiplicative)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn suggested(value: impl Fn(usize) -> f64) -> Option<Likelihood> {
        let values: Vec<f64> = (0..400).map(value).collect();
        Likelihood::suggested_by(&Summary::of(&values))
    }

    #[test]
    fn the_values_tell_the_likelihood_in_any_unit() {
        let noise = |row: usize| (row as f64 * row as f64 * 0.37).sin();
        for (unit, origin) in [(1.0, 0.0), (0.003, -7.5)] {
            let of = |value: &dyn Fn(usize) -> f64| suggested(|row| origin + unit * value(row));
            assert_eq!(of(&noise), None);
            assert_eq!(
                of(&|row| f64::from(row / 50 == 3)),
                Some(Likelihood::TwoValued)
            );
            assert_eq!(
                of(&|row| (3.0 * noise(row)).round().max(0.0)),
                Some(Likelihood::Counts)
            );
            assert_eq!(
                of(&|row| (noise(row) - 0.8).max(0.0)),
                Some(Likelihood::Pulses)
            );
            assert_eq!(
                of(&|row| (noise(row) + 0.8).min(0.0)),
                Some(Likelihood::Pulses)
            );
            assert_eq!(
                of(&|row| noise(row) * f64::from(row % 7 == 0)),
                Some(Likelihood::SignedPulses)
            );
            // A smooth curve is continuous, though it is rounded or rests at zero.
            assert_eq!(of(&|row| (5.0 * (row as f64 / 20.0).sin()).round()), None);
            assert_eq!(of(&|row| ((row as f64 / 20.0).sin() - 0.5).max(0.0)), None);
        }
    }
}
