//! The candidate terms. A library is a numbering of them: columns are made when needed and dropped.

mod anchors;
mod angle;
mod background;
mod catalogue;
mod collect;
mod combinations;
mod coupling_sweep;
mod design;
mod drivers;
mod effort;
mod marks;
mod monomial_columns;
mod nuisance;
mod paths;
mod powers;
mod products;
mod resting;
mod settings;
mod spec;
mod step_model;
mod sweep;
mod values;

pub use anchors::{Anchors, Product};
pub use catalogue::{Family, Library, TermId, hill_thresholds};
pub use collect::{Candidates, Probe, Wanted};
pub use combinations::{binomial, compositions, unrank};
pub use design::{Design, Standardisation, StepEnd};
pub use drivers::Drivers;
pub use effort::Effort;
pub use marks::Mark;
pub use paths::bent_midpoints;
pub use resting::Resting;
pub use settings::LibrarySettings;
pub use spec::{HillThreshold, LibrarySpec, Nuisance, WIDEST_ANCHORED};
pub use step_model::{Dynamics, StepModel};
