//! From the nodes' fits to a ranked, thresholded network, and its score against a truth.

mod calibration;
mod edges;
mod roc;
mod same_step;
mod settings;
mod truth;

pub use edges::{Edge, Network, Odds, add_same_step, is_mostly_same_step, lagged_edges};
pub use roc::{Cut, Ranking};
pub use same_step::SameStep;
pub use settings::{LinkScore, NetworkSettings, NetworkSpec};
pub use truth::{Accuracy, Compared, Truth};
