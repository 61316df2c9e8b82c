//! Time series, the pairs of snapshots made from them, and what the user knows about the nodes.

mod dataset;
mod pairs;
mod prepare;
pub mod read;
mod roles;
mod settings;

pub use dataset::{Dataset, Trajectory, numbered_names};
pub use pairs::{FOLDS, Pairs};
pub use prepare::{to_pairs, unwrap_phases};
pub use roles::Roles;
pub use settings::{
    Clock, DataSettings, Decimal, InputHold, Layout, Missing, Replicates, Transform,
};
