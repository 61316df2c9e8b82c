//! The choices made for all nodes: the library, the estimate of the field, and refinement.

mod budget;
mod choose;
mod holdout;

pub use budget::{Budget, Sizes, refinement_rounds};
pub use choose::{Choice, choose};
