//! Generators of time series with known equations.

mod classic;
mod networks;
mod settings;
mod simulate;
mod topology;

pub use settings::{GenerateSettings, NoiseModel, System, Topology};
pub use simulate::generate;
pub use topology::Wiring;

use crate::data::Dataset;
use crate::equations::Equation;

pub struct Generated {
    pub data: Dataset,
    /// One for each column of the data; an input has no terms.
    pub equations: Vec<Equation>,
    pub inputs: Vec<String>,
    pub warnings: Vec<String>,
}
