//! The candidates, a kind to a file. Each round may build on the leader of those before it.
//!
//! A new one has a `propose` function, which returns a leader's config with some keys changed, and is listed in `ROUNDS`.

mod centred;
mod counts;

mod delayed_products;
mod delays;
mod differences;
mod drivers;
mod fixed_effects;
mod input_hold;

mod libraries;
mod lifted;
mod linear;
mod logarithms;
mod perturbations;
pub mod shapes;

mod nuisances;

use super::candidate::Candidate;
use super::pilot::Pilot;
use super::scores::Scores;
use crate::config::MethodConfig;
use crate::data::Observations;

/// What a round may look at.
#[derive(Clone, Copy)]
pub struct Situation<'a> {
    /// As the user gave it.
    pub requested: &'a MethodConfig,
    pub data: &'a Observations,
    pub scores: &'a Scores,
    pub pilot: &'a Pilot<'a>,
}

impl Situation<'_> {
    /// The models to offer a nuisance to: the leader, and the best map unless the leader is far better.
    /// A nuisance that is left out can make a wrong kind of model lead.
    fn with_nuisance(self, add: impl Fn(&mut MethodConfig)) -> Vec<Candidate> {
        let map = self
            .scores
            .best_map()
            .filter(|map| !self.scores.is_dominated(map));
        self.scores
            .leader()
            .into_iter()
            .chain(map)
            .map(|base| base.with(&add))
            .collect()
    }
}

type Round = fn(Situation) -> Vec<Candidate>;

/// Simplest first, since an earlier candidate wins a near tie.
pub const ROUNDS: [Round; 15] = [
    libraries::propose,
    linear::propose,
    input_hold::propose,
    logarithms::propose,
    counts::propose,
    differences::propose,
    perturbations::propose,
    centred::propose,
    nuisances::propose,
    fixed_effects::propose,
    delays::propose,
    delays::propose_longer,
    delayed_products::propose,
    drivers::propose,
    lifted::propose,
];
