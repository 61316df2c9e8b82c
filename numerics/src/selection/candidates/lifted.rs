//! A noise-driven flow, through the matrix logarithm.
//!
//! Its one-step map `exp(AT)` is dense where `A` is sparse, so a map finds every indirect link.

use super::Situation;
use crate::library::Dynamics;
use crate::selection::LinearFlow;
use crate::selection::candidate::{Candidate, required_dynamics};
use crate::selection::pilot::Trial;
use crate::state_space::SHORT_PANEL;

pub fn propose(
    Situation {
        requested,
        data,
        scores,
        ..
    }: Situation,
) -> Vec<Candidate> {
    // Its paths leave perturbations out, so it would find them again downstream.
    let is_perturbed = scores
        .leader()
        .is_some_and(|leader| leader.config.data.perturbed_until.is_some());
    if is_perturbed
        || required_dynamics(requested).is_some()
        || LinearFlow::check(data.on_grid()).is_err()
    {
        return vec![];
    }
    // It predicts a step no better than the best map does, and can only be shorter to write.
    let is_markov_map = |candidate: &Candidate| {
        candidate.scheme().is_map()
            && !candidate.config.needs_a_map()
            && !candidate.is_all_discrete(data)
    };
    // Only a map takes the random intercepts that a short panel may need.
    let is_a_noisy_panel = |map: &Candidate| {
        const MUCH_LEFT: f64 = 0.25;
        let is_noisy = |trial: &Trial| trial.all_continuous(|code| code.unexplained > MUCH_LEFT);
        data.pairs.count() < SHORT_PANEL * data.pairs.trajectories()
            && scores.trial(map).is_some_and(is_noisy)
    };
    let best = scores
        .best_where(is_markov_map)
        .filter(|map| scores.could_win_by_shorter_equations(map) && !is_a_noisy_panel(map));
    best.map(|map| map.with_dynamics(Dynamics::Lifted))
        .into_iter()
        .collect()
}
