//! The files of a run directory.

mod atomic;
mod directory;
pub mod export;
mod graph_files;
mod model_file;
mod notation;
mod parquet;
pub mod report;
mod run_files;
mod stored_curve;
mod stored_equation;
mod stored_likelihood;
mod tables;
mod version;

pub use atomic::{Staging, finish_writes};
pub use directory::{Directory, Purpose};
pub use model_file::load_model;
pub use run_files::{Provenance, write_run};
pub use stored_equation::{StoredEquation, StoredTerm};
pub use stored_likelihood::StoredLikelihood;
pub use tables::{Table, number, write_dataset, write_steady_states, write_truth};
pub use version::{FORMAT_VERSION, check_format};
