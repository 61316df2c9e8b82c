//! A ranked, thresholded network, and its score against a truth.

mod edges;
mod evidence;
mod influence;
mod measures;
mod open_pairs;
mod roc;
mod settings;
mod truth;

pub use edges::{Basis, Edge, Network};
pub use evidence::{Evidence, Factors, Features};
pub use influence::influences;
pub use measures::{Claim, Detail, Measures};
pub use open_pairs::OpenAccuracy;
pub use roc::{Cut, Ranking};
pub use settings::{Cutoff, LinkScore, NetworkSettings, NetworkSpec};
pub use truth::{Accuracy, Compared, Truth};
