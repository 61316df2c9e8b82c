//! Counts, on the scale of their logarithms.
//!
//! Their noise grows with them, and a sample's depth multiplies them all. Logarithms turn both into sums.

use super::Situation;
use crate::data::{Pairs, Transform};
use crate::selection::candidate::Candidate;

pub fn propose(situation: Situation) -> Vec<Candidate> {
    let Situation {
        requested,
        pilot,
        scores,
        ..
    } = situation;
    // Terms of the user's own are meant for the values as they are.
    let is_open = requested.data.transform == Transform::Auto && requested.leaves_library_open();
    if !is_open || !are_counts(&pilot.pairs) {
        return vec![];
    }
    let on_logarithms = |base: &Candidate| Candidate {
        takes_logarithms: true,
        ..base.with(|config| config.data.transform = Transform::Log1p)
    };
    let bases = scores.leader().into_iter().chain(scores.best_map());
    bases
        .filter(|base| base.config.data.unwrap_phases != Some(true))
        .map(on_logarithms)
        .collect()
}

fn are_counts(pairs: &Pairs) -> bool {
    (0..pairs.nodes()).all(|node| {
        let values = pairs.y.row(node).into_iter().zip(pairs.x.row(node));
        let is_count = |value: &f64| *value >= 0.0 && value.fract() == 0.0;
        values
            .zip(pairs.usable(node))
            .all(|((later, earlier), is_measured)| {
                !is_measured || (is_count(later) && is_count(earlier))
            })
    })
}
