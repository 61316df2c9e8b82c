//! From the nodes' fits to a ranked, thresholded network, and its score against a truth.

mod calibration;
mod edges;
mod roc;
mod settings;
mod truth;

pub use edges::{Edge, Network, Odds};
pub use roc::{Cut, Ranking};
pub use settings::{LinkScore, NetworkSettings, NetworkSpec};
pub use truth::{Accuracy, Compared, Truth};
