//! The seeds of one combination of settings, and the statistics of their measures.

use crate::run::CellOutcome as Outcome;
use koopnet_numerics::stats::{deviation, mean, median};
use toml::Value;

pub struct Group<'a> {
    /// The setting on each axis, and then the method's name.
    pub values: &'a [Value],
    pub outcomes: &'a [Outcome],
}

#[derive(Clone, Copy)]
pub struct Statistics {
    pub mean: f64,
    pub deviation: f64,
    pub median: f64,
}

impl Group<'_> {
    pub fn setting(&self) -> &[Value] {
        &self.values[..self.values.len() - 1]
    }

    pub fn method(&self) -> &str {
        self.values[self.values.len() - 1]
            .as_str()
            .unwrap_or_default()
    }

    /// Of the seeds that have the measure.
    pub fn all(&self, measure: &str) -> Vec<f64> {
        self.outcomes
            .iter()
            .filter_map(|outcome| outcome.measures.get(measure).copied())
            .collect()
    }

    /// Over those.
    pub fn statistics(&self, measure: &str) -> Option<Statistics> {
        let values = self.all(measure);
        Some(Statistics {
            mean: mean(&values),
            deviation: deviation(&values),
            median: median(values)?,
        })
    }

    pub fn failed(&self) -> usize {
        self.outcomes
            .iter()
            .filter(|outcome| outcome.error.is_some())
            .count()
    }
}

/// The columns of `results.csv` before its warnings.
pub const MEASURES: [&str; 12] = [
    "auroc",
    "aupr",
    "precision",
    "recall",
    "coefficient_rmse",
    "coefficient_nrmse",
    "field_rmse",
    "field_nrmse",
    "field_nrmse_interior",
    "held_out_r2",
    "links",
    "seconds",
];
/// And those after its method.
pub const FURTHER_MEASURES: [&str; 13] = [
    "f1",
    "shd",
    "early_precision",
    "aupr_over_chance",
    "skeleton_aupr",
    "right_directions",
    "right_signs",
    "right_delays",
    "calibration_error",
    "megabytes",
    "differences",
    "difference_precision",
    "difference_recall",
];

/// A setting as words, such as `genes, noise = 0.1`.
pub fn described<'a>(setting: impl Iterator<Item = (&'a String, &'a Value)>) -> String {
    let part = |(key, value): (&String, &Value)| {
        value
            .as_str()
            .map_or_else(|| format!("{key} = {value}"), str::to_owned)
    };
    Vec::from_iter(setting.map(part)).join(", ")
}
