//! The keys of `[data]` that say how columns are modelled.

use crate::data::{InputHold, Missing, Named, Preparation, Transform, WildValues};
use crate::likelihood::Likelihood;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct ColumnSettings {
    pub inputs: Vec<String>,
    pub input_hold: InputHold,
    pub continuous: Vec<String>,
    pub counts: Vec<String>,
    pub two_valued: Vec<String>,
    pub pulses: Vec<String>,
    pub differenced: Option<Vec<String>>,
    pub perturbed_until: Option<f64>,
    pub transform: Transform,
    pub unwrap_phases: Option<bool>,
    pub missing: Missing,
    pub missing_codes: Vec<f64>,
    pub wild_values: WildValues,
}

impl ColumnSettings {
    pub fn preparation(&self) -> Preparation {
        Preparation {
            transform: self.transform,
            unwrap_phases: self.unwrap_phases,
            missing: self.missing,
            wild_values: self.wild_values,
            perturbed_until: self.perturbed_until,
        }
    }

    pub fn likelihoods(&self) -> [Named<'_>; 4] {
        let named = |key, columns, likelihoods| Named {
            key,
            columns,
            likelihoods,
        };
        [
            named("continuous", &self.continuous, &[]),
            named("counts", &self.counts, &[Likelihood::Counts]),
            named("two_valued", &self.two_valued, &[Likelihood::TwoValued]),
            named(
                "pulses",
                &self.pulses,
                &[Likelihood::Pulses, Likelihood::SignedPulses],
            ),
        ]
    }
}
