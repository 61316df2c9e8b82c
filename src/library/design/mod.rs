//! A library on the data: its columns, and the rows that count.

mod columns;
pub mod powers;
mod steady_rows;

pub use columns::{Design, Standardisation, StepEnd};
pub use steady_rows::Resting;
