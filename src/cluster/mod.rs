//! A run in stages, through a directory that several processes or machines share.

pub mod checkpoint;
mod job_scripts;
mod run_state;
mod shard;
mod slurm;
mod stages;

pub use run_state::RunState;
pub use shard::{Shard, ranges};
pub use slurm::{Submission, Work};
pub use stages::{Prepared, prepare};
