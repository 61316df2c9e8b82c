//! The candidates that have been tried, and which of them leads.

use super::candidate::Candidate;
use super::comparison::{Lead, RULES};
use super::pilot::Trial;
use crate::data::Observations;

use serde::Serialize;
use std::sync::OnceLock;

/// A line of the table that users are shown.
#[derive(Clone, Debug, Serialize)]
pub struct CandidateScore {
    pub name: String,
    /// The code length in nats, above the shortest.
    pub score: f64,
    /// Up to which difference it ties with the one that was chosen.
    pub margin: f64,
    pub chosen: bool,
}

pub struct Scores {
    /// In the order of their proposal.
    pub trials: Vec<Trial>,
    /// Of each trial over each, made when first asked for.
    leads: Vec<Vec<OnceLock<Lead>>>,
    /// Whether there are several trajectories, so that surrogates will show a course in time that the nodes share.
    has_replicates: bool,
    has_inputs: bool,
}

impl Scores {
    pub fn new(data: &Observations) -> Self {
        Self {
            trials: vec![],
            leads: vec![],
            has_replicates: data.pairs.trajectories() > 1,
            has_inputs: !data.roles.inputs.is_empty(),
        }
    }

    pub fn add(&mut self, trials: Vec<Trial>) {
        self.trials.extend(trials);
        self.leads.resize(self.trials.len(), vec![]);
        for leads in &mut self.leads {
            leads.resize(self.trials.len(), OnceLock::new());
        }
    }

    fn lead(&self, ours: usize, theirs: usize) -> Lead {
        *self.leads[ours][theirs].get_or_init(|| Lead::of(&self.trials[ours], &self.trials[theirs]))
    }

    pub fn candidates(&self) -> impl Iterator<Item = &Candidate> {
        self.trials.iter().map(|trial| &trial.candidate)
    }

    pub fn position(&self, candidate: &Candidate) -> Option<usize> {
        self.candidates().position(|other| other == candidate)
    }

    /// From the simplest on, each takes the lead only if it clearly beats the one that has it.
    pub fn winner_among(&self, among: &[usize]) -> Option<usize> {
        let mut by_complexity = among.to_vec();
        by_complexity.sort_by_cached_key(|&index| {
            let candidate = &self.trials[index].candidate;
            (
                self.has_inputs.then(|| candidate.stand_ins()),
                candidate.complexity(),
            )
        });
        let next = |leader, rival| {
            if self.clearly_beats(rival, leader) {
                rival
            } else {
                leader
            }
        };
        by_complexity.into_iter().reduce(next)
    }

    fn clearly_beats(&self, winner: usize, loser: usize) -> bool {
        let lead = self.lead(winner, loser);
        let is_of_the_past = self.trials[loser].codes_from_the_past.is_some();
        let [winner, loser] = [winner, loser].map(|index| &self.trials[index].candidate);
        // Delays only offer further terms, so one node that clearly gains from them gets them at no cost to the rest.
        let [depth, rival_depth] = [winner, loser].map(|one| one.recipe().library.delays);
        let needs_delays = (winner.only_deepens(loser) || (is_of_the_past && depth > rival_depth))
            && lead.on_one_node > RULES.margins_of_one_node;
        // Nodes that drift together stand in for their trend nearly as well, so it gains little however strong it is.
        let needs_trend =
            winner.only_adds_a_trend(loser) && !(self.has_replicates || self.has_inputs);
        lead.total
            > if needs_delays || needs_trend {
                RULES.clear_lead
            } else {
                lead.margin
            }
    }

    pub fn best_where(&self, is_eligible: impl Fn(&Candidate) -> bool) -> Option<&Candidate> {
        let eligible: Vec<usize> = (0..self.trials.len())
            .filter(|&index| is_eligible(&self.trials[index].candidate))
            .collect();
        self.winner_among(&eligible)
            .map(|index| &self.trials[index].candidate)
    }

    pub fn trial(&self, candidate: &Candidate) -> Option<&Trial> {
        self.position(candidate).map(|index| &self.trials[index])
    }

    pub fn best_map(&self) -> Option<&Candidate> {
        self.best_where(|candidate| candidate.scheme().is_map())
    }

    /// Whether the leader leaves nothing to explain, so that another model could only fit the arithmetic.
    pub fn is_settled(&self) -> bool {
        let leading = self.leader().and_then(|leader| self.trial(leader));
        leading.is_some_and(|trial| trial.all_continuous(|code| code.is_exact))
    }

    pub fn has_sufficient_flow(&self) -> bool {
        let leading = self.leader().and_then(|leader| self.trial(leader));
        leading.is_some_and(Trial::is_a_sufficient_flow)
    }

    pub fn leader(&self) -> Option<&Candidate> {
        self.best_where(|_| true)
    }

    fn lead_of_leader(&self, candidate: &Candidate) -> Option<Lead> {
        Some(self.lead(self.position(self.leader()?)?, self.position(candidate)?))
    }

    /// Whether its errors are so much larger than the leader's that no shorter equations could make up for them.
    pub fn is_dominated(&self, candidate: &Candidate) -> bool {
        self.loss_for_each_value(candidate)
            .is_some_and(|loss| loss > RULES.most_regret * 1f64.tanh())
    }

    /// The deviance by which its errors are behind the leader's.
    pub fn loss_for_each_value(&self, candidate: &Candidate) -> Option<f64> {
        let values: usize = self
            .trials
            .first()?
            .codes
            .iter()
            .map(|code| code.errors.len())
            .sum();
        Some(self.lead_of_leader(candidate)?.of_errors / values as f64)
    }

    /// Whether its errors alone take less to write than the leader's errors and equations.
    pub fn could_win_by_shorter_equations(&self, candidate: &Candidate) -> bool {
        self.lead_of_leader(candidate)
            .is_some_and(|lead| lead.of_errors < lead.equations)
    }

    pub fn table(&self, chosen: &Candidate) -> Vec<CandidateScore> {
        let Some(chosen) = self.position(chosen) else {
            return vec![];
        };
        let leads = Vec::from_iter((0..self.trials.len()).map(|other| self.lead(chosen, other)));
        let shortest = leads
            .iter()
            .fold(0.0, |least: f64, lead| least.min(lead.total));
        let line = |(place, lead): (usize, &Lead)| CandidateScore {
            name: self.trials[place].candidate.name(),
            score: (lead.total - shortest) / 2.0,
            margin: lead.margin / 2.0,
            chosen: place == chosen,
        };
        leads.iter().enumerate().map(line).collect()
    }
}
