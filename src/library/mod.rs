//! The candidate terms. A library is a numbering of them: columns are made when needed and dropped.

mod catalogue;
mod collect;
mod combinations;
mod coupling_sweep;
mod design;
mod monomial_columns;
mod settings;
mod sweep;

pub use catalogue::{Library, TermId};
pub use collect::{Candidates, Probe, Wanted};
pub use design::Design;
pub use settings::{HillThreshold, LibrarySettings};
