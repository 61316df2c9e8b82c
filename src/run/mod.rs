//! A run in stages, through a directory that several processes or machines share.

mod checkpoint;
pub mod dense;
mod forecasting;
mod format;
mod journal;
mod model;
mod save;
mod scoring;
mod shard;
mod sources;
mod stages;
mod state;

pub use checkpoint::{Checkpoint, fingerprint, stage};
pub use forecasting::{forecast_from_files, read_plan, validate_on_files};
pub use format::{CellOutcome, Limit, read_config_file};
pub use model::load_model;
pub use save::{copy_results, save};
pub use scoring::{Order, Scoring, claims, score};
pub use shard::{Shard, ranges};
pub use sources::{
    Loaded, digest_of_files, generate, load, load_with_series, observe, observe_given, outline,
    truth_of,
};
pub use stages::{IfFinished, Prepared, prepare};
pub use state::RunState;
