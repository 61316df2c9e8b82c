//! Time series, the pairs of snapshots made from them, and what the user knows about the nodes.

mod angles;
mod bridges;
mod clock;
mod codes;
mod columns;
mod counter;
mod dataset;
mod dating;
mod differences;
mod grid;
mod imputation;
mod kalman;
mod mask;
mod names;
mod observations;
mod pairs;
mod preparation;
mod prepare;
mod roles;
mod shifts;
mod steady;
mod stretch;
mod timescale;
mod wild;

pub use angles::Angle;
pub use clock::{LONGEST_BRIDGE, is_pause};
pub use codes::ranges_away;
pub use columns::{EVERY_COLUMN, Likelihoods, Named};
pub use dataset::{Dataset, Origin, Trajectory, numbered_names};
pub use dating::{DAY, Dating, MONTH, date_text};
pub use differences::Differenced;
pub use grid::Grid;
pub use kalman::{Autoregression, Use};
pub use names::NameIndex;
pub use observations::Observations;
pub use pairs::{Estimate, Imputed, Pairs, Timing, side_by_side};
pub use preparation::{InputHold, Missing, Preparation, Transform, WildValues};
#[cfg(any(test, feature = "benchmarks"))]
pub use prepare::prepare;
pub use roles::{NodePair, Roles, SourcesByTarget};
pub use shifts::Shifts;
pub use steady::{Baseline, Experiment, SteadyCounts, SteadyState};
pub use stretch::interpolate;
pub use timescale::{TimeUnit, Timescale};
pub use wild::WildRule;
