//! A grid of data sets, settings, methods and seeds, with a checkpoint for each cell.

mod baselines;
mod cells;
mod collection;
mod comparisons;
mod families;
mod grid;
mod group;
mod measuring;
mod methods;
mod plots;
mod process;
mod summary;
mod tables;

pub use cells::{is_finished, load_outcomes, run_cells};
pub use grid::Grid;
pub use measuring::answer;
pub use summary::{Summary, write_results};
