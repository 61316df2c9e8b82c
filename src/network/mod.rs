//! From the nodes' fits to a ranked, thresholded network, and its score against a truth.

mod calibration;
mod caution;
mod edges;
mod forcing;
mod open_pairs;
mod proxies;
mod roc;
mod same_step;
mod settings;
mod signs;
mod truth;
mod unlikely_links;

pub use caution::Caution;
pub use edges::{
    Edge, Network, Odds, add_same_step, is_mostly_mirrored, is_mostly_same_step, lagged_edges,
};
pub use forcing::add_forcing;
pub use open_pairs::OpenAccuracy;
pub use proxies::Proxies;
pub use roc::{Cut, Ranking};
pub use same_step::SameStep;
pub use settings::{LinkScore, NetworkSettings, NetworkSpec};
pub use truth::{Accuracy, Compared, Truth};
