//! Monomials of the distances from each node's mean, or plain ones if those came first.
//!
//! Far from zero, plain monomials are nearly collinear, and one simple curve takes many of them.

use super::Situation;
use crate::selection::candidate::Candidate;

pub fn propose(situation: Situation) -> Vec<Candidate> {
    if situation.requested.library.centred.is_some() {
        return vec![];
    }
    let widest = situation
        .scores
        .candidates()
        .map(|candidate| candidate.recipe().library.widest())
        .max();
    // Products suffer most, so it is the library with the widest terms that is tried both ways.
    let is_worth_it = |candidate: &Candidate| {
        let library = candidate.recipe().library;
        library.degree > 1 && Some(library.widest()) == widest
    };
    let scores = situation.scores;
    // Delays and drivers will build on the best map.
    let map = scores.best_map().filter(|map| {
        is_worth_it(map) && !scores.has_sufficient_flow() && !scores.is_dominated(map)
    });
    let other_way = |base: &Candidate| {
        base.with(|config| config.library.centred = Some(config.library.centred != Some(true)))
    };
    scores
        .best_where(is_worth_it)
        .into_iter()
        .chain(map)
        .map(other_way)
        .collect()
}
