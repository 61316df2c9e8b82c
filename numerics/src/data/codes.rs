//! The numbers that instruments and archives write for a missing value.

use super::Dataset;
use crate::error::some_of;
use crate::stats::extent;
use std::borrow::Cow;

const USUAL: [f64; 16] = [
    -99.0, -99.9, -99.99, -999.0, -999.9, -999.99, -9999.0, -9999.9, -99999.0, -999_999.0,
    -32768.0, 999.0, 999.9, 9999.0, 9999.9, 99999.0,
];

/// The one of the `codes` that a value is, even in single precision.
fn code_among(codes: &[f64], value: f64) -> Option<f64> {
    const ROUNDING: f64 = 1e-7;
    codes
        .iter()
        .copied()
        .find(|code| (value - code).abs() <= ROUNDING * code.abs())
}

fn code_of(value: f64) -> Option<f64> {
    (value.abs() >= 99.0).then(|| code_among(&USUAL, value))?
}

/// How far a value lies outside the range of the others, in lengths of that range.
pub fn ranges_away(value: f64, (low, high): (f64, f64)) -> f64 {
    if high > low {
        (low - value).max(value - high) / (high - low)
    } else {
        0.0
    }
}

impl Dataset {
    /// With these numbers as missing values.
    #[doc(hidden)]
    pub fn without_codes(&self, codes: &[f64]) -> Cow<'_, Self> {
        if codes.is_empty() {
            return Cow::Borrowed(self);
        }
        let is_code = |value: f64| code_among(codes, value).is_some();
        let mut cleaned = self.clone();
        for trajectory in &mut cleaned.trajectories {
            trajectory
                .values
                .mapv_inplace(|value| if is_code(value) { f64::NAN } else { value });
        }
        for value in cleaned
            .steady
            .iter_mut()
            .flat_map(|state| &mut state.values)
            .filter(|value| is_code(**value))
        {
            *value = f64::NAN;
        }
        Cow::Owned(cleaned)
    }

    /// With each usual code as missing where it is far outside a node's other values, or outside its `known` range.
    #[doc(hidden)]
    pub fn without_usual_codes(
        &self,
        known: &[[f64; 2]],
        warnings: &mut Vec<String>,
    ) -> Cow<'_, Self> {
        const RANGES_AWAY: f64 = 2.0;
        let mut cleaned = Cow::Borrowed(self);
        if !self
            .trajectories
            .iter()
            .flat_map(|one| &one.values)
            .any(|&value| code_of(value).is_some())
        {
            return cleaned;
        }
        let (mut nodes, mut codes) = (vec![], vec![]);
        for (node, name) in self.names.iter().enumerate() {
            let values = || {
                self.trajectories
                    .iter()
                    .flat_map(|one| one.values.column(node))
                    .copied()
            };
            let others = || extent(values().filter(|&value| code_of(value).is_none())).into();
            let [low, high] = known.get(node).copied().unwrap_or_else(others);
            let far = |value: f64| {
                code_of(value).filter(|code| ranges_away(*code, (low, high)) > RANGES_AWAY)
            };
            let before = codes.len();
            codes.extend(values().filter_map(far));
            if codes.len() > before {
                nodes.push(name);
                for trajectory in &mut cleaned.to_mut().trajectories {
                    trajectory.values.column_mut(node).mapv_inplace(|value| {
                        if far(value).is_some() {
                            f64::NAN
                        } else {
                            value
                        }
                    });
                }
            }
        }
        let cells = codes.len();
        codes.sort_by(f64::total_cmp);
        codes.dedup();
        warnings.extend((cells > 0).then(|| format!(
            "{cells} cells of {} hold {codes:?}, far from all other values, and were taken as missing; data.wild_values = \"keep\" keeps them",
            some_of(&nodes)
        )));
        cleaned
    }
}
