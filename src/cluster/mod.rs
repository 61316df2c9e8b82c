//! Submitting runs and grids to Slurm.

mod job_scripts;
mod options;
mod scheduler;
mod slurm;
mod stages;

pub use slurm::Submission;
pub use stages::Work;
