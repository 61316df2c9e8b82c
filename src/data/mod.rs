//! Time series, the pairs of snapshots made from them, and what the user knows about the nodes.

mod dataset;
mod names;
mod observations;
mod pairs;
mod phases;
mod preparation;
mod prepare;
mod roles;
mod shifts;
mod steady;
mod wild;

pub use dataset::{Dataset, Trajectory, numbered_names};
pub use names::NameIndex;
pub use observations::Observations;
pub use pairs::{FOLDS, Pairs, Timing, side_by_side};
pub use phases::unwrap_phases;
pub use preparation::{InputHold, Missing, Preparation, Transform, WildValues};
pub use prepare::to_pairs;
pub use roles::{NodePair, Roles, SourcesByTarget};
pub use shifts::Shifts;
pub use steady::{Baseline, Experiment, SteadyCounts, SteadyState};
