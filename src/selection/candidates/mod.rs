//! The candidates, a kind to a file. Each round may build on the leader of those before it.

mod centred;
mod libraries;
mod lifted;

use super::candidate::Candidate;
use super::standings::Standings;
use crate::config::Config;
use crate::data::Observations;

/// What a round may look at.
#[derive(Clone, Copy)]
pub struct Situation<'a> {
    /// As the user gave it.
    pub requested: &'a Config,
    pub data: &'a Observations,
    pub standings: &'a Standings,
}

type Round = fn(Situation) -> Vec<Candidate>;

/// Plainest first, since an earlier candidate wins a near tie.
pub const ROUNDS: [Round; 3] = [libraries::propose, centred::propose, lifted::propose];
