//! The choice of model. Every candidate is fitted on a few nodes, and scored by one criterion: how briefly
//! it lets their later samples be written down.

mod budget;
mod candidate;
mod candidates;
mod change_points;
mod choose;
mod code_length;
mod comparison;
mod decision;
mod divergence;
mod echoes;
mod factor_analysis;
mod factors;
mod innovations;
mod lifting;
mod linear_fit;
mod pace;
mod periods;
mod pilot;
mod rate_laws;
mod running_time;
mod scores;
mod sizes;
mod steady_alone;
mod tuning;
mod used_groups;

pub use budget::{Budget, TABLES_WITH_AN_AUTOREGRESSION};
pub use candidate::Candidate;
pub use choose::choose;
pub use decision::{Choice, Decision};
pub use factors::find_drivers;
pub use lifting::LinearFlow;
pub use pace::pace;
pub use scores::CandidateScore;
pub use sizes::{Sizes, refinement_rounds};
