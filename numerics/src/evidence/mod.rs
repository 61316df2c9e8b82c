//! From what the judges say of each link to its odds: one calibration, and one prior on the graph.

mod calibration;
mod caution;
mod density;
mod driver_noise;
mod edge_table;
mod forcing;
mod graded_prior;
mod groups;
mod indirect;
mod judges;
mod lag;
mod linear;
mod paths;
mod prior;
mod reciprocity;
mod skew;
mod within_step;

pub use caution::Caution;
pub use driver_noise::gain_from_drivers;
pub use graded_prior::PriorWorth;
pub use groups::between_groups;
pub use indirect::kept_shares;
pub use judges::Findings;
pub use linear::{LagWeight, LinearEvidence};

use crate::network::Edge;
use crate::regression::NodeFit;
use calibration::CALIBRATION;

/// Every pair that some judge has weighed. `fits` holds every target, in order.
pub fn weigh<'a>(fits: &'a [NodeFit], found: &Findings) -> (Vec<Edge<'a>>, Option<PriorWorth>) {
    let mut edges = found.edges(fits);
    for edge in &mut edges {
        edge.log_odds = CALIBRATION.log_factor(&edge.features);
    }
    let worth = prior::add_prior(&mut edges, found.data, found.with_hubs);
    for edge in &mut edges {
        edge.log_odds -= f64::from(edge.features.caution);
    }

    // Forcing a node is an experiment, which no wrong model of the series can fake. So it adds to the ceiling too.
    let of_series = Vec::from_iter(edges.iter().map(|edge| edge.log_odds));
    forcing::add_forcing(&mut edges, found.data);
    for (edge, before) in edges.iter_mut().zip(of_series) {
        let ceiling =
            CALIBRATION.ceiling(&edge.features, before) + (edge.log_odds - before).max(0.0);
        edge.log_odds = calibration::below(ceiling, edge.log_odds);
    }
    (edges, worth)
}
