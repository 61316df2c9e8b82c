//! A fit as a way of writing down a node's later samples, which can be compared between any two models.

use super::criterion::Criterion;
use super::least_squares::LeastSquares;
use super::node_fit::WarmStart;
use super::refit::Refit;
use super::selected::Selected;
use super::weighting::residual_slopes;
use crate::equations::Equation;
use crate::error::Result;

pub struct Description {
    pub equation: Equation,
    pub end: WarmStart,
    /// Whether the search had nothing more to add.
    pub converged: bool,
    /// Twice the nats that it takes to write down the equation, and its noise.
    pub equation_cost: f64,
    pub noise_cost: f64,
    /// For each pair; none where the node's own value is missing.
    pub innovations: Vec<Option<Innovation>>,
    /// The share of the changes' sum of squares that a flow's paths cannot resolve.
    pub discretisation: f64,
}

/// What a later sample held that the equation did not foresee.
#[derive(Clone, Copy)]
pub struct Innovation {
    /// Whitened.
    pub value: f64,
    /// Its derivative by the later sample, which turns its density into that sample's.
    pub slope: f64,
}

/// A level is known from its own trajectory's pairs alone. Fitting it gains 1 even where there is none.
fn levels_cost(problem: &LeastSquares) -> f64 {
    let whitener = &problem.weights.whitener;
    match whitener.levels() as f64 {
        0.0 => 0.0,
        levels => levels * (1.0 + (whitener.rows() as f64 / levels).ln()),
    }
}

impl Description {
    /// The innovations, with zero where there is none.
    pub fn errors(&self) -> Vec<f64> {
        self.innovations
            .iter()
            .map(|found| found.map_or(0.0, |found| found.value))
            .collect()
    }
    pub(super) fn new(selected: &Selected) -> Result<Self> {
        let Selected {
            problem, support, ..
        } = selected;
        let refit = Refit::new(problem, support, None);
        let mut white = refit.residuals();
        problem.weights.whitener.apply(&mut white);
        let slopes = residual_slopes(&refit);
        let innovation = |(pair, &scale): (usize, &f64)| {
            (scale > 0.0).then(|| Innovation {
                value: white[pair],
                slope: scale * slopes[pair],
            })
        };

        let set = problem.working_set(support.iter().copied());
        let criterion = Criterion::new(problem, &set);
        let naming = criterion.penalty.tally(0..set.terms.len()).price();
        let charge = |numbers, naming| {
            if problem.is_solvable() {
                criterion.charge(numbers, naming)
            } else {
                0.0
            }
        };
        Ok(Self {
            equation: refit.equation()?,
            end: selected.end(),
            converged: selected.converged,
            equation_cost: charge(set.terms.len() + problem.unpenalised(), naming)
                + levels_cost(problem),
            noise_cost: charge(problem.weights.noise.parameters(), 0.0),
            innovations: problem
                .weights
                .whitener
                .scales
                .iter()
                .enumerate()
                .map(innovation)
                .collect(),
            discretisation: problem.weights.discretisation,
        })
    }
}
