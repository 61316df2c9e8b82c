//! The columns that tell individuals apart, by how they go with the clock.

use super::keys::Keys;
use crate::input::time::steps;

/// A column that could name things.
pub struct Candidate {
    pub column: usize,
    pub keys: Keys,
    pub is_text: bool,
}

/// A clock, and the labels that are known so far.
pub struct Timeline<'a> {
    times: &'a [f64],
    moments: Keys,
    /// 1, or -1 where the rows are newest first.
    direction: f64,
    pub labels: Keys,
}

/// The sign of most steps.
pub fn direction(values: &[f64]) -> f64 {
    steps(values)
        .filter(|&step| step != 0.0)
        .map(f64::signum)
        .sum::<f64>()
        .signum()
}

impl<'a> Timeline<'a> {
    pub fn new(times: &'a [f64], labels: Keys) -> Self {
        Self {
            times,
            moments: Keys::new(times.iter().map(|time| time.to_bits())),
            direction: direction(times),
            labels,
        }
    }

    fn step_to(&self, row: usize) -> f64 {
        (self.times[row] - self.times[row - 1]) * self.direction
    }

    /// The rows at which the clock goes back under one label.
    pub fn restarts(&self) -> Vec<usize> {
        self.restarts_under(&self.labels)
    }

    fn restarts_under(&self, labels: &Keys) -> Vec<usize> {
        Vec::from_iter(
            (1..self.times.len()).filter(|&row| self.step_to(row) < 0.0 && !labels.changes_at(row)),
        )
    }

    /// The rows of each label and time.
    pub fn moments(&self) -> Keys {
        self.labels.with(&self.moments)
    }

    /// Whether a column changes while the clock runs on, and no time comes twice without it.
    pub fn runs_through(&self, keys: &Keys) -> bool {
        self.moments().repeats() == 0
            && keys
                .changes()
                .any(|row| self.step_to(row) > 0.0 && !self.labels.changes_at(row))
    }

    /// Whether a column is constant in blocks between which the clock goes back. Individuals with dates of their own may
    /// also follow each other in time, but then none comes twice.
    fn is_in_blocks(&self, keys: &Keys, restarts: &[usize]) -> bool {
        let changes = Vec::from_iter(keys.changes().filter(|&row| !self.labels.changes_at(row)));
        let at_restarts = changes
            .iter()
            .filter(|&&row| self.step_to(row) <= 0.0)
            .count();
        let ends_every_run = restarts.iter().all(|&row| keys.changes_at(row));
        let is_block = at_restarts == changes.len()
            || (ends_every_run && keys.are_blocks() && 3 * restarts.len() >= changes.len());
        is_block && 2 * changes.len() < keys.rows()
    }

    /// Takes such columns as labels for as long as they explain restarts or repeated times, the one that explains most first.
    pub fn take_blocks(&mut self, candidates: &[Candidate]) -> Vec<usize> {
        let (mut found, restarts) = (vec![], self.restarts());
        let ends_a_run = |keys: &Keys| keys.changes().any(|row| self.step_to(row) < 0.0);
        let blocks = Vec::from_iter(
            candidates
                .iter()
                .filter(|one| ends_a_run(&one.keys) && self.is_in_blocks(&one.keys, &restarts)),
        );
        loop {
            let unexplained = |labels: &Keys| {
                self.restarts_under(labels).len() + labels.with(&self.moments).repeats()
            };
            let left = blocks
                .iter()
                .map(|one| (unexplained(&self.labels.with(&one.keys)), one));
            match left.min_by_key(|(left, _)| *left) {
                Some((left, best)) if left < unexplained(&self.labels) => {
                    self.labels = self.labels.with(&best.keys);
                    found.push(best.column);
                }
                _ => return found,
            }
        }
    }

    /// The columns that tell apart all rows of one time, in whatever order the rows are. Whole numbers that were measured
    /// may do so too, but with more values than it takes.
    pub fn keys_among<'c>(&self, candidates: &'c [Candidate]) -> Vec<&'c Candidate> {
        let moments = self.moments();
        let most = moments.members().iter().map(Vec::len).max().unwrap_or(0);
        let is_key = |one: &&Candidate| {
            let is_sparing = one.is_text
                || 2 * self.labels.with(&one.keys).count <= 3 * most * self.labels.count;
            is_sparing && moments.with(&one.keys).repeats() == 0
        };
        Vec::from_iter(candidates.iter().filter(|_| most > 1).filter(is_key))
    }
}
