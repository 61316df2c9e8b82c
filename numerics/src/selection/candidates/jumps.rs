//! Jumps in level at unknown times, as when a sensor is changed or a regime ends.

use super::Situation;
use crate::selection::candidate::Candidate;
use crate::selection::change_points::change_points;

const MOST_NODES: usize = 200;

pub fn propose(situation: Situation) -> Vec<Candidate> {
    let Situation {
        requested, data, ..
    } = situation;
    if requested.library.jumps.is_some() {
        return vec![];
    }
    let jumps = change_points(
        data.on_grid(),
        &data.sample_targets(requested.seed, MOST_NODES),
    );
    if jumps.is_empty() {
        return vec![];
    }
    // A trend that led before may only have been following the jumps.
    let mut candidates = situation.with_nuisance(|config| {
        config.library.jumps = Some(jumps.clone());
        config.library.trend = requested.library.trend;
    });
    // A series that accumulates seems to jump anywhere.
    candidates.retain(|candidate| !candidate.config.takes_differences());
    candidates
}
