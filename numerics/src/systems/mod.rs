//! Generators of time series with known equations.
//!
//! A new one is a variant of `System`, with its usual sampling in `settings` and its equations in `classic`, `kinetic`,
//! `networks` or `units`. Simulation, noise and the truth follow from the equations.

mod autoregression;
mod background;
mod classic;
mod details;
mod experiments;
mod kinetic;
mod model;
mod networks;
mod observation;
mod recording;
mod settings;
mod simulate;
mod system;
mod topology;
mod units;
mod variants;

pub use details::TrueLink;
pub use settings::{GenerateSettings, NoiseModel, Topology};
pub use simulate::generate;
pub use system::System;
pub use topology::Wiring;

use crate::data::{Dataset, NodePair};
use crate::equations::Equation;
use std::collections::BTreeSet;

pub struct Generated {
    pub data: Dataset,
    /// Of any condition.
    pub links: BTreeSet<NodePair>,
    /// Of those that are terms of an equation, and the same in all conditions.
    pub details: std::collections::BTreeMap<NodePair, TrueLink>,
    /// Those that differ, where there are conditions.
    pub differences: Option<BTreeSet<NodePair>>,
    /// The rate of each column, where the columns are the whole state of a flow. An input has no terms.
    pub equations: Option<Vec<Equation>>,
    pub inputs: Vec<String>,
    pub warnings: Vec<String>,
}
