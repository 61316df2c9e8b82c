//! From the nodes' fits to a ranked, thresholded network, and its score against a truth.

mod calibration;
mod caution;
mod edge_table;
mod edges;
mod evidence;
mod forcing;
mod open_pairs;
mod pooling;
mod proxies;
mod roc;
mod same_step;
mod settings;
mod shares;
mod signs;
mod truth;
mod unlikely_links;

pub use caution::Caution;
pub use edges::{Basis, Edge, Network, Odds, lagged_edges};
pub use evidence::Evidence;
pub use forcing::add_forcing;
pub use open_pairs::OpenAccuracy;
pub use pooling::LinearEvidence;
pub use proxies::Proxies;
pub use roc::{Cut, Ranking};
pub use settings::{LinkScore, NetworkSettings, NetworkSpec};
pub use truth::{Accuracy, Compared, Truth};
