//! The uncertainty of a figure that follows from the coefficients.

use crate::stats::deviation;
use serde::Serialize;

/// How many sets of coefficients are drawn.
pub const DRAWS: usize = 40;

/// It holds the figure with a probability of 90%, if the equations have the right terms.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Interval {
    /// Its lower end.
    pub low: f64,
    /// Its upper end.
    pub high: f64,
}

impl Interval {
    /// From the spread of the same figure under other coefficients. `None` unless most draws have one.
    pub(super) fn about(value: f64, drawn: impl Iterator<Item = f64>) -> Option<Self> {
        /// Of the normal distribution, at 95%.
        const QUANTILE: f64 = 1.645;
        let drawn = Vec::from_iter(drawn.filter(|value| value.is_finite()));
        let reach = QUANTILE * deviation(&drawn);
        (2 * drawn.len() > DRAWS).then_some(Self {
            low: value - reach,
            high: value + reach,
        })
    }
}
