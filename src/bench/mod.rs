//! A grid of settings times seeds, with a checkpoint for each cell.

mod cells;
mod grid;
mod group;
mod plots;
mod summary;

pub use cells::{load_outcomes, run_cells};
pub use grid::Grid;
pub use summary::{Summary, write_results};
