//! The length of writing down one node's later samples with a fitted model: first the model, then its errors.
//!
//! Lengths are deviances: twice the nats, less a constant that all models share.

use super::innovations::LinearInnovations;
use crate::data::Transform;
use crate::library::Design;
use crate::linalg::sum;
use crate::regression::{Description, WORST_ON_STRAIGHT_PATHS, floor_share};
use crate::stats::{mean, scatter};

/// Errors are written with Student's distribution of so many degrees of freedom, so that a few wild pairs do not decide.
const DEGREES_OF_FREEDOM: f64 = 8.0;
/// Errors within this many times the estimate of discretisation error are taken to be just that.
const ALLOWANCE: f64 = 10.0;
/// The largest share of the changes' sum of squares that is ever put down to straight paths.
const NEARLY_CLEAN: f64 = ALLOWANCE * WORST_ON_STRAIGHT_PATHS;

#[derive(Clone)]
pub struct NodeCode {
    pub equation: f64,
    /// What is said of the errors before they are written.
    pub noise: f64,
    /// For each pair; none where the model cannot be used.
    pub errors: Vec<Option<f64>>,
    /// Their mean, and how many there are.
    pub usual_error: f64,
    pub used_pairs: usize,
    /// The length of an error as large as the floor that the search puts under every RSS.
    pub resolution: f64,
    /// Whether its errors are no more than a flow's paths must leave.
    pub is_exact: bool,
    /// Whether they are so small that straight paths may be their cause.
    pub is_nearly_clean: bool,
    /// Each error's square, over its variance.
    squares: Vec<f64>,
    /// The length of each step, written with no model.
    bare_steps: Vec<f64>,
}

/// A code with the pairs that its model cannot use written in another way.
pub struct Completed {
    pub errors: Vec<Option<f64>>,
    /// What that adds to the model.
    pub surcharge: f64,
}

impl NodeCode {
    /// `shared_cost` is this node's part of what the model estimates for all nodes together.
    pub fn new(
        description: &Description,
        node: usize,
        design: &Design,
        others: &LinearInnovations,
        shared_cost: f64,
    ) -> Self {
        let innovations = &description.innovations;
        let counts: Vec<bool> = innovations.iter().map(Option::is_some).collect();
        let mut errors = description.errors();
        let covariates = others.explain(node, &mut errors, &counts);
        let squares: Vec<f64> = errors
            .iter()
            .zip(&counts)
            .filter(|(_, counts)| **counts)
            .map(|(error, _)| error * error)
            .collect();
        let variance = student_variance(&squares);
        let length = |pair: usize| {
            innovations[pair]
                .map(|found| student(errors[pair].powi(2), variance) - 2.0 * found.slope.ln())
        };

        let changes = &design.pairs.y.row(node) - &design.pairs.x.row(node);
        let spread = (scatter(&changes.to_vec()) / changes.len() as f64).max(f64::MIN_POSITIVE);
        let length_of_share = |share: f64| student(share * spread, share * spread);
        let squares = errors
            .iter()
            .map(|error| error * error / variance)
            .collect();
        let errors: Vec<Option<f64>> = (0..errors.len()).map(length).collect();
        let usual_error = usual_length(&errors);
        let is_discretisation =
            usual_error < length_of_share(ALLOWANCE * description.discretisation);
        let discretisation = if is_discretisation {
            description.discretisation
        } else {
            0.0
        };
        Self {
            equation: description.equation_cost
                + coincidence(design, node, &changes.to_vec())
                + shared_cost,
            noise: description.noise_cost + covariates,
            usual_error,
            used_pairs: errors.iter().flatten().count(),
            errors,
            resolution: length_of_share(floor_share(changes.len(), discretisation)),
            is_exact: is_discretisation,
            is_nearly_clean: usual_error < length_of_share(NEARLY_CLEAN),
            squares,
            bare_steps: changes
                .iter()
                .map(|change| student(change * change, spread))
                .collect(),
        }
    }

    /// From a code of the `transformed` later samples to one of the samples themselves.
    pub fn undo(&mut self, transform: Transform, transformed: &[f64]) {
        let addition = |&value: &f64| -2.0 * transform.log_jacobian(value);
        let additions: Vec<f64> = transformed.iter().map(addition).collect();
        for (pair, addition) in additions.iter().enumerate() {
            self.errors[pair] = self.errors[pair].map(|length| length + addition);
            self.bare_steps[pair] += addition;
        }
        self.usual_error = usual_length(&self.errors);
        self.resolution += mean(&additions);
    }

    /// The pairs that are left out go to `fallback`, whose model must then be written too, or go bare.
    ///
    /// They are often the lively start of a trajectory. Any model would seem better without them, so
    /// what `fallback` gains by the same omission is charged.
    pub fn completed_by(&self, fallback: &Self) -> Completed {
        let (kept, left_out): (Vec<usize>, Vec<usize>) = (0..self.errors.len())
            .filter(|&pair| fallback.errors[pair].is_some())
            .partition(|&pair| self.errors[pair].is_some());
        let mut completed = Completed {
            errors: vec![None; self.errors.len()],
            surcharge: 0.0,
        };
        for &pair in &kept {
            completed.errors[pair] = self.errors[pair];
        }
        if left_out.is_empty() {
            return completed;
        }
        let second_model = fallback.equation + fallback.noise;
        let modelled: f64 = left_out
            .iter()
            .filter_map(|&pair| fallback.errors[pair])
            .sum();
        let bare: f64 = left_out.iter().map(|&pair| self.bare_steps[pair]).sum();
        let is_worth_a_model = second_model + modelled < bare;
        for &pair in &left_out {
            completed.errors[pair] = if is_worth_a_model {
                fallback.errors[pair]
            } else {
                Some(self.bare_steps[pair])
            };
        }
        let squares: Vec<f64> = kept.iter().map(|&pair| fallback.squares[pair]).collect();
        let variance = student_variance(&squares);
        completed.surcharge = squares
            .iter()
            .map(|&square| student(square, 1.0) - student(square, variance))
            .sum();
        if is_worth_a_model {
            completed.surcharge += second_model;
        }
        completed
    }
}

/// The mean over the pairs that have one.
pub fn usual_length(errors: &[Option<f64>]) -> f64 {
    mean(&errors.iter().flatten().copied().collect::<Vec<_>>())
}

/// `ln s² + (ν + 1) ln(1 + e² / ν s²)`
fn student(square: f64, variance: f64) -> f64 {
    variance.ln() + (DEGREES_OF_FREEDOM + 1.0) * (square / (DEGREES_OF_FREEDOM * variance)).ln_1p()
}

/// The likeliest `s²`, by expectation-maximisation.
fn student_variance(squares: &[f64]) -> f64 {
    const ROUNDS: usize = 8;
    let mut variance = mean(squares).max(f64::MIN_POSITIVE);
    let mut weighted = vec![0.0; squares.len()];
    for _ in 0..ROUNDS {
        for (weighted, square) in weighted.iter_mut().zip(squares) {
            *weighted =
                square * (DEGREES_OF_FREEDOM + 1.0) / (DEGREES_OF_FREEDOM + square / variance);
        }
        variance = (sum(&weighted) / squares.len().max(1) as f64).max(f64::MIN_POSITIVE);
    }
    variance
}

/// What it costs a map that a node hardly moves in a step. For a flow that is only a matter of sampling.
///
/// With `m = 1 - autocorrelation`, a map's `m` is uniform on (0, 2), and a flow's is uniform in its logarithm
/// over some eight e-folds. The odds are then `4m`.
fn coincidence(design: &Design, node: usize, changes: &[f64]) -> f64 {
    let movement = scatter(changes) / (2.0 * scatter(&design.pairs.x.row(node).to_vec()));
    let odds = 4.0 * movement;
    if design.scheme.is_map() && odds > 0.0 {
        -2.0 * odds.min(1.0).ln()
    } else {
        0.0
    }
}
