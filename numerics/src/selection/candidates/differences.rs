//! Series that accumulate, such as prices, stocks and running totals, modelled by their changes.
//!
//! A regression among their levels is spurious. Where the levels do correct each other, a model of those wins instead.

use super::Situation;
use crate::library::Dynamics;
use crate::selection::candidate::{Candidate, required_dynamics};

pub fn propose(situation: Situation) -> Vec<Candidate> {
    let Situation {
        requested,
        data,
        scores,
        ..
    } = situation;
    let pairs = data.on_grid();
    let is_open = requested.data.differenced.is_none()
        && requested.leaves_library_open()
        && requested.library.shapes.is_none()
        && requested.library.product_delays.is_none()
        && required_dynamics(requested).is_none_or(|dynamics| dynamics == Dynamics::Map)
        && data.steady.is_empty()
        && data.angles.is_empty()
        && pairs.is_mostly_regular()
        && !scores.has_sufficient_flow();
    let targets = data
        .roles
        .targets
        .iter()
        .filter(|&&node| is_open && pairs.accumulates(node));
    let names = Vec::from_iter(targets.map(|&node| data.names[node].clone()));
    if names.is_empty() {
        return vec![];
    }
    let mut config = requested.clone();
    config.data.differenced = Some(names);
    config.library.degree = Some(1);
    vec![Candidate::new(config).with_dynamics(Dynamics::Map)]
}
