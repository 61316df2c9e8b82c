//! What `model.json` and the checkpoints hold of the fitted record. Variants may be added, but never changed.

use koopnet_numerics::data::{Dating, InputHold, TimeUnit, Timescale, Transform, WildRule};
use koopnet_numerics::pipeline::{Run, Start, Training};
use serde::{Deserialize, Serialize};

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum StoredTimescale {
    Bare,
    /// By its name in the singular.
    Unit(String),
    SecondsSince1970,
    EvenMonths {
        first_date: f64,
    },
}

impl From<Timescale> for StoredTimescale {
    fn from(timescale: Timescale) -> Self {
        match timescale {
            Timescale::Bare => Self::Bare,
            Timescale::Unit(unit) => Self::Unit(unit.name().into()),
            Timescale::Dates(Dating::Seconds | Dating::PastSummer { .. }) => Self::SecondsSince1970,
            Timescale::Dates(Dating::EvenMonths { first }) => {
                Self::EvenMonths { first_date: first }
            }
        }
    }
}

impl From<StoredTimescale> for Timescale {
    fn from(stored: StoredTimescale) -> Self {
        match stored {
            StoredTimescale::Bare => Self::Bare,
            StoredTimescale::Unit(name) => TimeUnit::named(&name).map_or(Self::Bare, Self::Unit),
            StoredTimescale::SecondsSince1970 => Self::Dates(Dating::Seconds),
            StoredTimescale::EvenMonths { first_date } => {
                Self::Dates(Dating::EvenMonths { first: first_date })
            }
        }
    }
}

#[derive(Serialize, Deserialize)]
pub struct StoredWildRule {
    transform: Transform,
    ordinary_steps: Vec<Option<f64>>,
}

impl From<WildRule> for StoredWildRule {
    fn from(rule: WildRule) -> Self {
        Self {
            transform: rule.transform,
            ordinary_steps: rule.ordinary_steps,
        }
    }
}

impl From<StoredWildRule> for WildRule {
    fn from(stored: StoredWildRule) -> Self {
        Self {
            transform: stored.transform,
            ordinary_steps: stored.ordinary_steps,
        }
    }
}

#[derive(Serialize, Deserialize)]
pub struct StoredTraining {
    timescale: StoredTimescale,
    span: Option<[f64; 2]>,
    inputs: Vec<usize>,
    input_hold: InputHold,
    angles: Vec<usize>,
    missing_codes: Vec<f64>,
    wild_rule: Option<StoredWildRule>,
    /// The keys of `[data]` that the record was read with.
    pub reading: toml::Table,
    ranges: Vec<[f64; 2]>,
    start: Option<StoredStart>,
    runs: Vec<StoredRun>,
    dispersions: Vec<f64>,
}

#[derive(Serialize, Deserialize)]
struct StoredStart {
    time: f64,
    state: Vec<f64>,
}

#[derive(Serialize, Deserialize)]
struct StoredRun {
    label: String,
    levels: Vec<f64>,
}

impl StoredTraining {
    pub fn new(training: Training, mut reading: toml::Table) -> Self {
        // A model is passed on, and so names no file.
        reading.remove("sample_sheet");
        let stored = |Run { label, levels }| StoredRun { label, levels };
        Self {
            timescale: training.timescale.into(),
            span: training.span,
            inputs: training.inputs,
            input_hold: training.input_hold,
            angles: training.angles,
            missing_codes: training.missing_codes,
            wild_rule: training.wild_rule.map(Into::into),
            reading,
            ranges: training.ranges,
            start: (training.start).map(|Start { time, state }| StoredStart { time, state }),
            runs: training.runs.into_iter().map(stored).collect(),
            dispersions: training.dispersions,
        }
    }
}

impl From<StoredTraining> for Training {
    fn from(stored: StoredTraining) -> Self {
        let restored = |StoredRun { label, levels }| Run { label, levels };
        Self {
            timescale: stored.timescale.into(),
            span: stored.span,
            inputs: stored.inputs,
            input_hold: stored.input_hold,
            angles: stored.angles,
            missing_codes: stored.missing_codes,
            wild_rule: stored.wild_rule.map(Into::into),
            ranges: stored.ranges,
            start: (stored.start).map(|StoredStart { time, state }| Start { time, state }),
            runs: stored.runs.into_iter().map(restored).collect(),
            dispersions: stored.dispersions,
        }
    }
}
