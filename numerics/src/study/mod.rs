//! What differs between conditions, individuals and times.

mod by_unit;
mod conditions;
mod departures;
mod dictionary;
mod heterogeneity;
mod partition;
mod refit;
mod rows;
mod shapes;

pub use by_unit::{Effect, effects_in_subsets};
pub use conditions::{Conditions, Difference};
pub use departures::{Estimate, Target};
pub use partition::{Partition, units};
pub use refit::Refit;
pub use rows::Setting;
