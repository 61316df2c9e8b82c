//! Holding the rounds, and saying what won.

use super::candidate::Candidate;
use super::candidates::{ROUNDS, Situation};
use super::decision::Decision;
use super::pilot::Pilot;
use super::standings::{CandidateScore, Standings};
use super::steady_alone::for_steady_states_alone;
use super::tuning;
use crate::config::Config;
use crate::data::Observations;
use crate::error::{Error, Result};
use crate::koopman::{Method, Tuning};
use crate::library::Dynamics;
use crate::progress::Progress;

/// With fewer pairs, any library can fit them by luck.
const FEWEST_PAIRS: usize = 15;

pub fn choose(
    data: &Observations,
    requested: &Config,
    progress: &dyn Progress,
) -> Result<Decision> {
    let mut contest = Contest {
        pilot: Pilot::new(data, requested.seed, progress),
        standings: Standings::new(data.pairs.trajectories() > 1),
        data,
        requested,
        reasons: vec![],
    };
    let winner = contest.winner()?;
    let candidates = contest.standings.table(&winner);
    contest
        .reasons
        .extend(verdict(&candidates, contest.pilot.nodes.len()));
    let tuning = contest.tuning(&winner)?;
    Ok(Decision {
        winner,
        tuning,
        candidates,
        reasons: contest.reasons,
    })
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
        self.data.has_series && self.data.pairs.count() >= FEWEST_PAIRS
    }

    fn proposed(&self, round: usize) -> Vec<Candidate> {
        ROUNDS[round](Situation {
            requested: self.requested,
            data: self.data,
            standings: &self.standings,
            pilot: &self.pilot,
        })
    }

    /// Tries those of the candidates that have not been tried.
    fn enter(&mut self, candidates: Vec<Candidate>) -> Result<()> {
        let mut new = Vec::new();
        for candidate in candidates {
            if self.standings.position(&candidate).is_none() && !new.contains(&candidate) {
                new.push(candidate);
            }
        }
        self.standings
            .add(self.pilot.try_all(new, &self.standings.trials)?);
        Ok(())
    }

    fn winner(&mut self) -> Result<Candidate> {
        if !self.data.has_series {
            return for_steady_states_alone(self.requested, self.data);
        }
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
            self.enter(self.proposed(round))?;
            if self.standings.is_settled() {
                break;
            }
        }
        self.retry_flow()?;
        self.hold_rematch()?;
        Ok(self.standings.leader().cloned().unwrap_or(plainest))
    }

    /// A map of linear data is exact, where straight paths are not. So on nearly clean data, a flow that trails one
    /// tries again along its own paths.
    fn retry_flow(&mut self) -> Result<()> {
        let standings = &self.standings;
        if standings.leader().map(Candidate::dynamics) != Some(Dynamics::Map) {
            return Ok(());
        }
        let best_flow = standings.best_where(|candidate| candidate.dynamics() == Dynamics::Flow);
        let Some(place) = best_flow.and_then(|flow| standings.position(flow)) else {
            return Ok(());
        };
        let flow = &standings.trials[place];
        if flow.codes.iter().all(|code| code.is_nearly_clean) {
            let again = self.pilot.try_along_own_paths(flow)?;
            self.standings.improve(place, again);
        }
        Ok(())
    }

    /// A nuisance may lead only because its search was luckier, so the model without it starts again from there.
    fn hold_rematch(&mut self) -> Result<()> {
        let standings = &self.standings;
        let Some(leader) = standings
            .leader()
            .and_then(|leader| standings.trial(leader))
        else {
            return Ok(());
        };
        let is_plainer = |other: &Candidate| {
            other.is_relative_of(&leader.candidate)
                && other.intricacy() < leader.candidate.intricacy()
                && !standings.is_hopeless(other)
        };
        let Some(place) = standings.candidates().position(is_plainer) else {
            return Ok(());
        };
        let again = self
            .pilot
            .try_out(standings.trials[place].candidate.clone(), &leader.ends)?;
        self.standings.improve(place, again);
        Ok(())
    }

    /// The dual method assumes a smooth flow, so it is tuned only where the data follow one.
    fn tuning(&mut self, winner: &Candidate) -> Result<Option<Tuning>> {
        let settings = &self.requested.field;
        let uses_field = matches!(winner.dynamics(), Dynamics::Flow | Dynamics::Rates);
        if !(uses_field && tuning::needs_tuning(settings) && self.has_enough_pairs()) {
            return Ok(None);
        }
        let rivals = vec![winner.with_dynamics(Dynamics::Flow), winner.clone()];
        self.enter(rivals.clone())?;
        let places: Vec<usize> = rivals
            .iter()
            .filter_map(|rival| self.standings.position(rival))
            .collect();
        let Some(flow) = self
            .standings
            .winner_among(&places)
            .filter(|&place| place == places[0])
        else {
            return Ok(None);
        };
        let flow = &self.standings.trials[flow];
        let tuned = tuning::tuned(self.requested, &self.pilot, winner, flow)?;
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
