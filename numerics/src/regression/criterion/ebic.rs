//! The extended BIC of Chen and Chen, which decides between sets of terms.

use super::naming::{Naming, Tally};
use crate::regression::problem::LeastSquares;
use crate::regression::problem::Subset;
use crate::regression::problem::WorkingSet;
use crate::regression::problem::rss_floor;
use crate::terms::Curved;

/// Costs that differ by less are equal but for rounding.
pub const TIE: f64 = 1e-6;
const MOST_TERMS: usize = 500;

pub fn most_terms(dof: usize) -> usize {
    (dof / 2).min(MOST_TERMS)
}

#[derive(Clone)]
pub struct Criterion {
    dof: f64,
    floor: f64,
    /// What each coefficient costs to write down.
    pub precision: f64,
    pub most_terms: usize,
    pub naming: Naming,
}

impl Criterion {
    pub fn new(problem: &LeastSquares, set: &WorkingSet) -> Self {
        Self {
            dof: problem.dof as f64,
            floor: rss_floor(problem),
            precision: (problem.dof as f64).ln(),
            most_terms: most_terms(problem.dof),
            naming: Naming::new(problem, set),
        }
    }

    /// For columns that are no library's terms, on so many `rows`. Each has its whole penalty, and an infinite one bars it.
    pub fn of_columns(rows: f64, penalties: impl IntoIterator<Item = f64>) -> Self {
        Self {
            dof: rows,
            floor: f64::MIN_POSITIVE,
            precision: 0.0,
            most_terms: most_terms(rows as usize),
            naming: Naming::one_by_one(penalties),
        }
    }

    /// The BIC expects effects of the size of the noise. Where those of the equation so far are larger, one
    /// that barely passes is that much less likely to be real.
    pub fn expecting_effects_like(self, earlier: &Subset, problem: &LeastSquares) -> Self {
        self.expecting_effects(earlier.rss, earlier.members.len(), problem)
    }

    /// The same from that equation's RSS and its number of terms.
    pub fn expecting_effects(mut self, rss: f64, terms: usize, problem: &LeastSquares) -> Self {
        let usual_effect = (problem.total_change() - rss) / terms.max(1) as f64;
        self.precision += (usual_effect / (rss + self.floor)).max(1.0).ln();
        self
    }

    /// With some curved terms after those of the working set.
    pub fn with_own<'t>(
        &self,
        problem: &LeastSquares,
        terms: impl Iterator<Item = &'t Curved>,
    ) -> Self {
        let mut criterion = self.clone();
        terms.for_each(|term| criterion.naming.add_curved(problem, term, self.precision));
        criterion
    }

    pub fn tally(&self, subset: &Subset) -> Tally<'_> {
        self.naming.tally(subset.members.iter().copied())
    }

    pub fn cost(&self, subset: &Subset) -> f64 {
        self.cost_of(subset.rss, &self.tally(subset))
    }

    /// On the scale of a deviance: `K ln(RSS + floor)` and the terms' charge.
    pub fn cost_of(&self, rss: f64, tally: &Tally) -> f64 {
        self.deviance(rss) + self.charge(tally.size, tally.penalty())
    }

    /// The same with one more term.
    pub fn cost_with(&self, rss: f64, tally: &Tally, term: usize) -> f64 {
        self.deviance(rss)
            + self.charge(
                tally.size + 1,
                tally.penalty() + tally.penalty_of_adding(term),
            )
    }

    /// The same with two more terms of one group.
    pub fn cost_with_both(&self, rss: f64, tally: &Tally, pair: [usize; 2]) -> f64 {
        let penalty = tally.penalty() + tally.penalty_of_adding_all(&pair);
        self.deviance(rss) + self.charge(tally.size + 2, penalty)
    }

    /// The RSS that a set must stay below to beat `cost`, if it has `added` more terms than were tallied.
    pub fn rss_to_beat(&self, cost: f64, tally: &Tally, added: usize) -> f64 {
        ((cost - self.charge(tally.size + added, tally.penalty())) / self.dof).exp() - self.floor
    }

    fn deviance(&self, rss: f64) -> f64 {
        self.dof * (rss + self.floor).ln()
    }

    /// `(s ln K + naming) K / (K - s - 1)` for `s` terms. The last factor is the usual
    /// small-sample correction: it stops a fit from running away to zero.
    pub fn charge(&self, size: usize, penalty: f64) -> f64 {
        let size = size as f64;
        (size * self.precision + penalty) * self.dof / (self.dof - size - 1.0).max(1.0)
    }
}
