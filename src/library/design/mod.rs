//! A library on the data: its columns, and the rows that count.

mod columns;
mod events;
pub mod powers;
mod steady_rows;

pub use columns::{Design, Standardisation, StepEnd};
pub use events::Entry;
pub use steady_rows::Resting;
