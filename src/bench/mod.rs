//! A grid of data sets, settings and seeds, with a checkpoint for each cell.

mod baselines;
mod cells;
mod collection;
mod families;
mod grid;
mod group;
mod plots;
mod summary;

pub use cells::{load_outcomes, run_cells};
pub use grid::Grid;
pub use summary::{Summary, write_results};
