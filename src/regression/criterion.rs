//! The extended BIC that decides between sets of terms.

use super::least_squares::LeastSquares;
use super::penalty::{Penalty, Tally};
use super::subset::Subset;
use super::working_set::WorkingSet;

/// Without noise, any rounding error is significant. This asks a term to explain about a thousandth of
/// the spread of the changes.
const RESOLUTION: f64 = 1e-8;
/// More pairs than this may resolve finer terms.
const COARSE_PAIRS: f64 = 1000.0;
/// About what the criterion charges for a term.
const USUAL_PRICE: f64 = 10.0;
/// Costs that differ by less are equal but for rounding.
pub const TIE: f64 = 1e-6;
const MOST_TERMS: usize = 500;

pub fn most_terms(freedom: usize) -> usize {
    (freedom / 2).min(MOST_TERMS)
}

/// Added to every misfit. A term that removes `d` then gains at most `K d / floor`, so that none is worth
/// its price for removing error that comes from the arithmetic and not from the system.
pub fn misfit_floor(problem: &LeastSquares) -> f64 {
    // A node that changes at a steady rate has no spread of changes to measure by.
    let total = problem
        .total_change()
        .max(f64::EPSILON.sqrt() * problem.total);
    floor_share(problem.freedom, problem.weights.discretisation) * total
}

/// The floor, as a share of the changes' sum of squares.
pub fn floor_share(pairs: usize, discretisation: f64) -> f64 {
    let pairs = pairs as f64;
    RESOLUTION * pairs.min(COARSE_PAIRS) + discretisation * pairs / USUAL_PRICE
}

pub struct Criterion {
    freedom: f64,
    floor: f64,
    /// What each coefficient costs to write down.
    precision: f64,
    pub most_terms: usize,
    pub penalty: Penalty,
}

impl Criterion {
    pub fn new(problem: &LeastSquares, set: &WorkingSet) -> Self {
        Self {
            freedom: problem.freedom as f64,
            floor: misfit_floor(problem),
            precision: (problem.freedom as f64).ln(),
            most_terms: most_terms(problem.freedom),
            penalty: Penalty::new(problem, set),
        }
    }

    /// The BIC expects effects of the size of the noise. Where those of the equation so far are larger, one
    /// that barely passes is that much less likely to be real.
    pub fn expecting_effects_like(mut self, earlier: &Subset, problem: &LeastSquares) -> Self {
        let usual_effect =
            (problem.total_change() - earlier.misfit) / earlier.members.len().max(1) as f64;
        self.precision += (usual_effect / (earlier.misfit + self.floor)).max(1.0).ln();
        self
    }

    /// For a fit that leaves so many pairs out.
    pub fn without_pairs(mut self, count: usize) -> Self {
        self.freedom = (self.freedom - count as f64).max(1.0);
        self
    }

    pub fn tally(&self, subset: &Subset) -> Tally<'_> {
        self.penalty.tally(subset.members.iter().copied())
    }

    pub fn cost(&self, subset: &Subset) -> f64 {
        self.cost_of(subset.misfit, &self.tally(subset))
    }

    /// On the scale of a deviance: `K ln(misfit + floor)` and the terms' charge.
    pub fn cost_of(&self, misfit: f64, tally: &Tally) -> f64 {
        self.deviance(misfit) + self.charge(tally.size, tally.price())
    }

    /// The same with one more term.
    pub fn cost_with(&self, misfit: f64, tally: &Tally, term: usize) -> f64 {
        self.deviance(misfit)
            + self.charge(tally.size + 1, tally.price() + tally.price_of_adding(term))
    }

    /// The same with two more terms of one group.
    pub fn cost_with_both(&self, misfit: f64, tally: &Tally, pair: [usize; 2]) -> f64 {
        let price = tally.price() + tally.price_of_adding_all(&pair);
        self.deviance(misfit) + self.charge(tally.size + 2, price)
    }

    /// The misfit that a set must stay below to beat `cost`, if it has `added` more terms than were tallied.
    pub fn misfit_to_beat(&self, cost: f64, tally: &Tally, added: usize) -> f64 {
        ((cost - self.charge(tally.size + added, tally.price())) / self.freedom).exp() - self.floor
    }

    fn deviance(&self, misfit: f64) -> f64 {
        self.freedom * (misfit + self.floor).ln()
    }

    /// `ln K` for each coefficient, and the price of naming the terms. The last factor is the usual
    /// small-sample correction: it stops a fit from running away to zero.
    pub fn charge(&self, size: usize, price: f64) -> f64 {
        let size = size as f64;
        (size * self.precision + price) * self.freedom / (self.freedom - size - 1.0).max(1.0)
    }
}
