//! Submitting runs and grids to Slurm.

mod job_scripts;
mod slurm;

pub use slurm::{Submission, Work};
