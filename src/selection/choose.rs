//! Holding the rounds, and saying what won.

use super::candidate::Candidate;
use super::candidates::{ROUNDS, Situation};
use super::pilot::Pilot;
use super::standings::{CandidateScore, Standings};
use super::tuning;
use crate::config::Config;
use crate::data::{Observations, Pairs, Transform};
use crate::error::{Error, Result, require};
use crate::koopman::{Estimator, Method};
use crate::library::{Dynamics, Library};
use std::borrow::Cow;

/// With fewer pairs, any library can fit them by luck.
const FEWEST_PAIRS: usize = 15;

pub struct Choice {
    /// With every choice filled in.
    pub config: Config,
    /// As the chosen model sees them.
    pub data: Observations,
    pub dynamics: Dynamics,
    pub estimator: Estimator,
    pub candidates: Vec<CandidateScore>,
    /// What was chosen and why, for the user.
    pub reasons: Vec<String>,
}

pub fn choose(mut data: Observations, requested: &Config) -> Result<Choice> {
    let mut contest = Contest {
        pilot: Pilot::new(&data, requested.seed),
        standings: Standings::default(),
        data: &data,
        requested,
        reasons: vec![],
    };
    let winner = contest.winner()?;
    let candidates = contest.standings.table(&winner);
    contest
        .reasons
        .extend(verdict(&candidates, contest.pilot.nodes.len()));
    let tuned = contest.tuned_estimator(&winner)?;
    let mut reasons = contest.reasons;

    reasons.extend(winner.changes(&data.pairs, &data.roles));
    if let Cow::Owned(viewed) = winner.view(&data.pairs, &data.roles) {
        data.pairs = viewed;
    }
    let library = Library::new(&winner.recipe().library, &data.pairs, &data.roles)?;
    library.check_finite(&data.pairs, &data.roles, &data.names)?;
    check_steps(&winner, &data.pairs)?;
    let mut config = winner.config.clone();
    config.library = config.library.settled();
    if config.data.transform == Transform::Auto {
        config.data.transform = Transform::None;
    }
    let estimator = tuned.unwrap_or_else(|| tuning::untuned(&requested.field, &data.pairs));
    Ok(Choice {
        dynamics: winner.dynamics(),
        config,
        data,
        estimator,
        candidates,
        reasons,
    })
}

fn check_steps(winner: &Candidate, pairs: &Pairs) -> Result<()> {
    if winner.dynamics() != Dynamics::Map {
        return Ok(());
    }
    require!(
        pairs.is_mostly_regular(),
        "a map, and so library.delays and library.drivers, needs even time steps; leave those keys and regression.dynamics out"
    );
    let delays = winner.recipe().library.delays;
    require!(
        pairs
            .history()
            .into_iter()
            .flatten()
            .any(|steps| steps >= delays),
        "library.delays = {delays} needs {} evenly spaced samples in a row, and no trajectory has them; lower it",
        delays + 2
    );
    Ok(())
}

struct Contest<'a> {
    requested: &'a Config,
    data: &'a Observations,
    pilot: Pilot<'a>,
    standings: Standings,
    reasons: Vec<String>,
}

impl Contest<'_> {
    fn has_enough_pairs(&self) -> bool {
        self.data.pairs.count() >= FEWEST_PAIRS
    }

    fn proposed(&self, round: usize) -> Vec<Candidate> {
        ROUNDS[round](Situation {
            requested: self.requested,
            data: self.data,
            standings: &self.standings,
            pilot: &self.pilot,
        })
    }

    /// Tries a candidate unless that has been done, and returns its place in the standings.
    fn enter(&mut self, candidate: Candidate) -> Result<usize> {
        if let Some(known) = self.standings.position(&candidate) {
            return Ok(known);
        }
        self.standings.add(self.pilot.try_out(candidate)?);
        Ok(self.standings.trials.len() - 1)
    }

    fn winner(&mut self) -> Result<Candidate> {
        if self.requested.field.method == Method::Main {
            return Ok(Candidate::new(
                self.requested.with_preset(self.requested.preset),
            ));
        }
        let first = self.proposed(0);
        let plainest = first
            .iter()
            .find(|candidate| candidate.dynamics() != Dynamics::Flow)
            .or(first.first());
        let plainest = plainest
            .cloned()
            .ok_or_else(|| Error::failed("there is no model to try"))?;
        if !self.has_enough_pairs() {
            if first.len() > 1 {
                self.reasons.push(format!(
                    "model: {}, as there are too few pairs to compare others",
                    plainest.name()
                ));
            }
            return Ok(plainest);
        }
        // Who names the terms and the estimate of the field has asked for one model.
        let leaves_memory_open =
            self.requested.regression.dynamics.is_some() || self.requested.needs_a_map();
        if first.len() == 1 && !leaves_memory_open && !self.requested.leaves_library_open() {
            return Ok(plainest);
        }
        for round in 0..ROUNDS.len() {
            for candidate in self.proposed(round) {
                self.enter(candidate)?;
            }
            if self.standings.is_settled() {
                break;
            }
        }
        Ok(self.standings.leader().cloned().unwrap_or(plainest))
    }

    /// The dual method assumes a smooth flow, so it is tuned only where the data follow one.
    fn tuned_estimator(&mut self, winner: &Candidate) -> Result<Option<Estimator>> {
        let settings = &self.requested.field;
        let uses_field = matches!(winner.dynamics(), Dynamics::Flow | Dynamics::Rates);
        if !(uses_field && tuning::needs_tuning(settings) && self.has_enough_pairs()) {
            return Ok(None);
        }
        let flow = self.enter(winner.with_dynamics(Dynamics::Flow))?;
        let own = self.enter(winner.clone())?;
        if self.standings.winner_among(&[flow, own]) != Some(flow) {
            return Ok(None);
        }
        let pairs = winner.view(&self.pilot.pairs, &self.data.roles);
        let tuned = tuning::tuned(settings, &self.pilot, &pairs, &self.standings.trials[flow]);
        self.reasons.push(tuning::reason(tuned));
        Ok(tuned)
    }
}

/// Made from the table's own figures, so the two cannot disagree.
fn verdict(table: &[CandidateScore], nodes: usize) -> Option<String> {
    let chosen = table.iter().find(|line| line.chosen)?;
    let rival = table
        .iter()
        .filter(|line| !line.chosen)
        .min_by(|a, b| a.score.total_cmp(&b.score))?;
    let gap = (rival.score - chosen.score).abs();
    let why = if chosen.score <= rival.score {
        format!(
            "it describes {nodes} nodes most briefly, {gap:.0} nats ahead of [{}]",
            rival.name
        )
    } else {
        format!(
            "it is plainer than [{}], whose lead of {gap:.0} nats on {nodes} nodes may be chance",
            rival.name
        )
    };
    Some(format!("model [{}]: {why}", chosen.name))
}
