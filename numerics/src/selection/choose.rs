//! Model selection: the rounds of candidates, and the reason for the choice.

use super::candidate::{Candidate, required_dynamics};
use super::candidates::{ROUNDS, Situation, shapes};
use super::decision::Decision;
use super::divergence::diverges;
use super::used_groups::with_used_groups;

use super::pilot::Pilot;
use super::rate_laws;
use super::scores::{CandidateScore, Scores};
use super::steady_alone::for_steady_states_alone;
use super::tuning;

use crate::config::MethodConfig;
use crate::data::EVERY_COLUMN;
use crate::data::{Observations, Transform};
use crate::error::{Error, Result};
use crate::koopman::{Method, Tuning};
use crate::library::Dynamics;
use crate::progress::Progress;

/// With fewer pairs, any library can fit them by luck.
const FEWEST_PAIRS: usize = 15;

pub fn choose(
    data: &Observations,
    requested: &MethodConfig,
    progress: &dyn Progress,
) -> Result<Decision> {
    let requested = &as_asked_for(requested, data);
    if requested.library.rate_laws == Some(true) {
        return with_rate_laws(requested, data, vec![], vec![]);
    }
    let mut selection = Selection {
        pilot: Pilot::new(data, requested, progress)?,
        scores: Scores::new(data),
        data,
        requested,
        progress,
        reasons: vec![],
    };
    let offered = selection.winner()?;
    let tried = selection.as_tried(&offered);
    let mut candidates = selection.scores.table(&tried);
    if let Some(lead) = rate_laws::lead(selection.situation(), &offered, progress)? {
        let reason = format!(
            "model: rate laws, which did better than the best of {} other candidates",
            candidates.len()
        );
        let rival = candidates
            .iter()
            .find(|line| line.chosen)
            .map_or(0.0, |line| line.score);
        for line in &mut candidates {
            (line.score, line.chosen) = (line.score + (lead - rival).max(0.0), false);
        }
        candidates.push(CandidateScore {
            name: rate_laws::candidate(requested, data)?.name(),
            score: (rival - lead).max(0.0),
            margin: 0.0,
            chosen: true,
        });
        return with_rate_laws(requested, data, candidates, vec![reason]);
    }
    selection
        .reasons
        .extend(verdict(&candidates, selection.pilot.nodes.len()));
    let tuning = selection.tuning(&offered)?;
    let has_every_node = selection.pilot.nodes.len() >= data.roles.targets.len();
    let trimmed = |candidate: &Candidate| match selection.scores.trial(&tried) {
        Some(trial) => with_used_groups(candidate, trial, requested, has_every_node),
        None => candidate.clone(),
    };
    let winner = trimmed(&offered);
    for line in candidates.iter_mut().filter(|line| line.chosen) {
        line.name = trimmed(&tried).name();
    }
    Ok(Decision {
        winner,
        tuning,
        candidates,
        reasons: selection.reasons,
    })
}

fn with_rate_laws(
    requested: &MethodConfig,
    data: &Observations,
    candidates: Vec<CandidateScore>,
    reasons: Vec<String>,
) -> Result<Decision> {
    Ok(Decision {
        winner: rate_laws::candidate(requested, data)?,
        tuning: None,
        candidates,
        reasons,
    })
}

/// Who asks for rates of change where every node is discrete means the values to be taken as continuous.
fn as_asked_for(requested: &MethodConfig, data: &Observations) -> MethodConfig {
    let mut config = requested.clone();
    let wants_rates =
        required_dynamics(requested).is_some_and(|dynamics| !dynamics.scheme().is_map());
    let names_none = requested
        .data
        .likelihoods()
        .iter()
        .all(|list| list.columns.is_empty());
    if wants_rates
        && names_none
        && requested.regression.count_effects.is_none()
        && Candidate::new(config.clone()).is_all_discrete(data)
    {
        config.data.continuous = vec![EVERY_COLUMN.into()];
    }
    if !requested.regression.constraints.is_empty() {
        keep_terms_plain(&mut config, data);
    }
    config
}

/// Constraints speak of one kind of equation, in the data's own units: a flow, unless the user or the data call for a map.
fn keep_terms_plain(config: &mut MethodConfig, data: &Observations) {
    let usual = if Candidate::new(config.clone()).is_all_discrete(data) {
        Dynamics::Map
    } else {
        Dynamics::Flow
    };
    config.regression.dynamics = required_dynamics(config).or(Some(usual));
    config.library.centred = Some(false);
    config.library.levels = Some(false);
    if config.data.transform == Transform::Auto {
        config.data.transform = Transform::None;
    }
}

struct Selection<'a> {
    requested: &'a MethodConfig,
    data: &'a Observations,
    progress: &'a dyn Progress,
    pilot: Pilot<'a>,
    scores: Scores,
    reasons: Vec<String>,
}

impl Selection<'_> {
    fn has_enough_pairs(&self) -> bool {
        self.data.has_series && self.data.pairs.count() >= FEWEST_PAIRS
    }

    fn situation(&self) -> Situation<'_> {
        Situation {
            requested: self.requested,
            data: self.data,
            scores: &self.scores,
            pilot: &self.pilot,
        }
    }

    fn proposed(&self, round: usize) -> Vec<Candidate> {
        ROUNDS[round](self.situation())
    }

    /// The winner may have been given shapes without a trial of them, or have lost those that its trial had no use for.
    fn as_tried(&self, winner: &Candidate) -> Candidate {
        let tried = self.scores.position(winner).map(|_| winner);
        tried.or(self.scores.leader()).unwrap_or(winner).clone()
    }

    /// Tries those of the candidates that have not been tried.
    fn enter(&mut self, candidates: Vec<Candidate>) -> Result<()> {
        let mut new = Vec::new();
        for candidate in candidates {
            if self.scores.position(&candidate).is_none() && !new.contains(&candidate) {
                new.push(candidate);
            }
        }
        self.scores.add(self.pilot.try_all(new)?);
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
        let simplest = first
            .iter()
            .find(|candidate| !candidate.scheme().holds_later_sample())
            .or(first.first());
        let simplest = simplest
            .cloned()
            .ok_or_else(|| Error::failed("there is no model to try"))?;
        if !self.has_enough_pairs() {
            if first.len() > 1 {
                self.reasons.push(format!(
                    "model: {}, as there are too few pairs to compare others",
                    simplest.name()
                ));
            }
            return Ok(simplest);
        }
        // Who names the terms and the estimate of the field has asked for one model.
        let leaves_memory_open =
            self.requested.regression.dynamics.is_some() || self.requested.needs_a_map();
        if first.len() == 1 && !leaves_memory_open && !self.requested.leaves_library_open() {
            return Ok(simplest);
        }
        self.progress
            .start("choosing settings", ROUNDS.len() + shapes::ROUNDS.len());
        for round in 0..ROUNDS.len() {
            self.enter(self.proposed(round))?;
            self.progress.advance(1);
            if self.scores.is_settled() {
                break;
            }
        }

        for round in shapes::ROUNDS {
            self.enter(round(self.situation()))?;
            self.progress.advance(1);
        }
        Ok(self
            .bounded_rival()?
            .or_else(|| shapes::settle(self.situation()))
            .unwrap_or(simplest))
    }

    /// Where the leader's free runs diverge, the best candidate whose runs do not. It must follow the single steps nearly as
    /// well, since other nodes would stand in for what it misses. Hidden drivers are read off the record, so no run with them is free.
    fn bounded_rival(&mut self) -> Result<Option<Candidate>> {
        /// Errors that are a tenth larger.
        const MOST_LOSS: f64 = 0.2;
        let is_near = |one: &Candidate| {
            self.scores
                .loss_for_each_value(one)
                .is_some_and(|loss| loss < MOST_LOSS)
                && one.recipe().library.nuisance.drivers == 0
        };
        let mut diverging = Vec::new();
        while let Some(trial) = self
            .scores
            .best_where(|one| !diverging.contains(one) && (diverging.is_empty() || is_near(one)))
            .and_then(|best| self.scores.trial(best))
        {
            if !diverges(trial, &self.pilot)? {
                let Some(leader) = diverging.first().map(Candidate::name) else {
                    break;
                };
                self.reasons.push(format!("model: {leader} describes single steps better, but diverges when it is left to run"));
                return Ok(Some(trial.candidate.clone()));
            }
            diverging.push(trial.candidate.clone());
        }
        Ok(None)
    }

    /// The dual method assumes a smooth flow, so it is tuned only where the data follow one.
    fn tuning(&mut self, winner: &Candidate) -> Result<Option<Tuning>> {
        let settings = &self.requested.field;
        let uses_field = winner.scheme().uses_the_field();
        if !(uses_field && tuning::needs_tuning(settings) && self.has_enough_pairs()) {
            return Ok(None);
        }
        let tried = self.as_tried(winner);
        let rivals = vec![tried.with_dynamics(Dynamics::Flow), tried];
        self.enter(rivals.clone())?;
        let places: Vec<usize> = rivals
            .iter()
            .filter_map(|rival| self.scores.position(rival))
            .collect();
        let Some(flow) = self
            .scores
            .winner_among(&places)
            .filter(|&place| place == places[0])
        else {
            return Ok(None);
        };
        let flow = &self.scores.trials[flow];
        let tuned = tuning::tuned(self.requested, &self.pilot, winner, flow)?;
        self.reasons.push(tuning::reason(tuned));
        Ok(tuned)
    }
}

/// Made from the table's own figures, so the two cannot disagree.
fn verdict(table: &[CandidateScore], nodes: usize) -> Option<String> {
    let chosen = table.iter().find(|line| line.chosen)?;
    let rivals = table.iter().filter(|line| !line.chosen);
    let best_rival = rivals.map(|line| line.score).min_by(f64::total_cmp)?;
    let count = table.len();
    Some(if chosen.score <= best_rival {
        format!("model: the best of {count} candidates, tried on {nodes} nodes")
    } else {
        format!(
            "model: the simplest of those that did about equally well, among {count} candidates tried on {nodes} nodes"
        )
    })
}
