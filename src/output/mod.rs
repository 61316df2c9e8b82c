//! The files of a run directory.

mod atomic;
mod directory;
pub mod export;
mod graph_files;
mod lock;
mod manifest;
mod model_file;
mod notation;
mod parquet;
mod purpose;
pub mod readings;
pub mod report;
mod run_files;
mod stored_curve;
mod stored_equation;
mod stored_likelihood;
mod stored_training;
mod tables;
mod version;

pub use atomic::{Staging, finish_writes, in_the_way};
pub use directory::Directory;
pub use graph_files::edges as write_edges;
pub use lock::Access;
pub use manifest::CHECKPOINT_MARK;
pub use model_file::{MODEL_FILE, StoredModel, read_model};
pub use purpose::{COLUMN_EDGES, DIFFERENCES, Purpose, RUN_CONFIG, TRUE_DIFFERENCES};
pub use run_files::{Provenance, write_run};
pub use stored_equation::{StoredEquation, StoredTerm};
pub use stored_likelihood::StoredLikelihood;
pub use stored_training::{StoredTimescale, StoredWildRule};
pub use tables::{Table, number, write_dataset, write_pairs, write_steady_states, write_truth};
pub use version::{FORMAT_VERSION, check_format};
