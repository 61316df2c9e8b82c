//! A fit as a way of writing down a node's later samples, which can be compared between any two models.

use super::ebic::Criterion;
use crate::equations::Equation;
use crate::error::Result;
use crate::regression::node_fit::WarmStart;
use crate::regression::problem::LeastSquares;
use crate::regression::problem::Refit;
use crate::regression::problem::Selected;
use crate::regression::problem::residual_slopes;
use crate::stats::scatter;

#[derive(Default)]
pub struct Description {
    pub equation: Equation,
    pub end: WarmStart,

    /// Twice the nats that it takes to write down the equation, and its noise.
    pub equation_cost: f64,
    pub noise_cost: f64,
    /// For each pair; none where the node's own value is missing.
    pub innovations: Vec<Option<Innovation>>,
    /// The plain RSS, as a share of the changes' sum of squares.
    pub rss_share: f64,
    /// Of each later sample of a discrete node, by its own likelihood.
    pub lengths: Option<Vec<f64>>,
    /// The share of the changes' sum of squares that a flow's paths cannot resolve.
    pub discretisation: f64,
}

/// What a later sample held that the equation did not predict.
#[derive(Clone, Copy)]
pub struct Innovation {
    /// Whitened.
    pub value: f64,
    /// Its derivative by the later sample, which turns its density into that sample's.
    pub slope: f64,
}

/// A fixed effect is known from its own trajectory's pairs alone. Fitting it gains 1 even where there is
/// none, so `m` of them cost `m (1 + ln(K / m))`.
fn fixed_effects_cost(problem: &LeastSquares) -> f64 {
    let whitener = &problem.weights.whitener;
    match whitener.fixed_effects() as f64 {
        0.0 => 0.0,
        fixed_effects => fixed_effects * (1.0 + (whitener.rows() as f64 / fixed_effects).ln()),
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
    pub(in crate::regression) fn new(selected: &Selected) -> Result<Self> {
        let Selected {
            problem, support, ..
        } = selected;
        let refit = Refit::new(problem, support, None);
        let mut white = refit.residuals();
        let rss_share = scatter(&white) / scatter(&problem.changes());
        problem.weights.whitener.apply(&mut white);
        let slopes = residual_slopes(&refit);
        let design = problem.model.design;
        let usable = design.usable(problem.response.target);
        let innovation = |(pair, &scale): (usize, &f64)| {
            (scale > 0.0 && usable[pair]).then(|| Innovation {
                value: white[pair],
                slope: scale * slopes[pair],
            })
        };

        let set = problem.working_set(support.iter().copied());
        let criterion = Criterion::new(problem, &set);
        let naming = criterion.naming.tally(0..set.terms.len()).penalty();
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

            equation_cost: charge(set.terms.len() + problem.unpenalised(), naming)
                + fixed_effects_cost(problem),
            noise_cost: charge(problem.weights.noise.parameters(), 0.0),
            innovations: problem
                .weights
                .whitener
                .scales
                .iter()
                .enumerate()
                .map(innovation)
                .collect(),
            rss_share,
            lengths: refit
                .evaluated()
                .zip(problem.outcomes())
                .map(|(model, outcomes)| model.lengths(&outcomes.values)),
            discretisation: problem.weights.discretisation,
        })
    }
}
