//! The length of writing down one node's later samples with a fitted model: first the model, then its errors.
//!
//! Lengths are deviances: twice the nats, less a constant that all models share.

use super::innovations::LinearInnovations;
use crate::data::{Pairs, Transform};
use crate::likelihood::variance::{self, Fitted};
use crate::likelihood::{Outcomes, student};
use crate::regression::{Description, WORST_ON_STRAIGHT_PATHS, floor_share};
use crate::stats::{mean, median, scatter};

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
    pub mean_error: f64,
    pub used_pairs: usize,
    /// The length of an error as large as the floor that the search puts under every RSS.
    pub resolution: f64,
    /// Whether its errors are no more than a flow's paths must leave.
    pub is_exact: bool,
    /// Whether they are so small that straight paths may be their cause.
    pub is_nearly_clean: bool,
    /// Their mean square, as a share of the steps' variance.
    pub unexplained: f64,
    pub is_discrete: bool,
    /// Each error's square, over its variance; empty for a discrete node.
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
        pairs: &Pairs,
        is_map: bool,
        others: Option<&LinearInnovations>,
        shared_cost: f64,
    ) -> Self {
        let innovations = &description.innovations;
        let counts: Vec<bool> = innovations.iter().map(Option::is_some).collect();
        if let Some(code) = Self::of_discrete(description, node, pairs, &counts) {
            return Self {
                equation: code.equation + shared_cost,
                ..code
            };
        }
        let mut errors = description.errors();
        let scales = Vec::from_iter(
            innovations
                .iter()
                .map(|found| found.map_or(0.0, |found| found.slope)),
        );
        let covariates = others.map_or(0.0, |others| others.explain(node, &mut errors, &scales));
        let squares: Vec<f64> = errors
            .iter()
            .zip(&counts)
            .filter(|(_, counts)| **counts)
            .map(|(error, _)| error * error)
            .collect();
        let variance = student::variance(&squares);
        let length = |pair: usize| {
            innovations[pair].map(|found| {
                student::length(errors[pair].powi(2), variance) - 2.0 * found.slope.ln()
            })
        };

        let changes = &pairs.y.row(node) - &pairs.x.row(node);
        let spread = (scatter(&changes.to_vec()) / changes.len() as f64).max(f64::MIN_POSITIVE);
        let length_of_share = |share: f64| student::length(share * spread, share * spread);
        let squares = errors
            .iter()
            .map(|error| error * error / variance)
            .collect();
        let errors: Vec<Option<f64>> = (0..errors.len()).map(length).collect();
        let mean_error = mean_length(&errors);
        let is_discretisation =
            mean_error < length_of_share(ALLOWANCE * description.discretisation);
        let discretisation = if is_discretisation {
            description.discretisation
        } else {
            0.0
        };
        Self {
            equation: description.equation_cost
                + f64::from(is_map) * persistence_penalty(pairs, node, &changes.to_vec())
                + shared_cost,
            noise: description.noise_cost + covariates,
            mean_error,
            used_pairs: errors.iter().flatten().count(),
            errors,
            resolution: length_of_share(floor_share(changes.len(), discretisation)),
            is_exact: is_discretisation,
            is_nearly_clean: mean_error < length_of_share(NEARLY_CLEAN),
            unexplained: description.rss_share,
            is_discrete: false,
            squares,
            bare_steps: changes
                .iter()
                .map(|change| student::length(change * change, spread))
                .collect(),
        }
    }

    /// Probabilities have no floor, and no model of a discrete node sees any later sample.
    fn of_discrete(
        description: &Description,
        node: usize,
        pairs: &Pairs,
        counts: &[bool],
    ) -> Option<Self> {
        let model = pairs.discrete[node]?;
        let outcomes = Outcomes::new(model, pairs.outcomes(node, model), &pairs.usable(node));
        let lengths = description.lengths.as_ref()?.iter().zip(counts);
        let errors: Vec<Option<f64>> = lengths
            .map(|(&length, counts)| counts.then_some(length))
            .collect();
        Some(Self {
            equation: description.equation_cost,
            noise: description.noise_cost,
            mean_error: mean_length(&errors),
            used_pairs: errors.iter().flatten().count(),
            errors,
            resolution: f64::NEG_INFINITY,
            is_exact: false,
            is_nearly_clean: false,
            unexplained: 1.0,
            is_discrete: true,
            squares: vec![],
            bare_steps: outcomes.at(None).lengths(&outcomes.values),
        })
    }

    /// How many times more than under mild tails least squares weighs its errors. A few far ones then decide the
    /// coefficients, and how well the others are predicted is partly luck.
    pub fn overdispersion(&self) -> f64 {
        /// Of the mean square over the median one, which is 2.2 for normal errors.
        const MILD: f64 = 5.0;
        let counted = self
            .squares
            .iter()
            .zip(&self.errors)
            .filter(|(_, error)| error.is_some());
        let squares = Vec::from_iter(counted.map(|(&square, _)| square));
        let (mean, median) = (mean(&squares), median(squares).unwrap_or(0.0));
        if median > 0.0 {
            (mean / median / MILD).max(1.0)
        } else {
            1.0
        }
    }

    /// The mean length of its errors, if their variance may follow that of the latest ones. A regression's noise model
    /// follows errors whose size wanders, as between runs, and a rate law's does not.
    pub fn mean_error_if_wandering(&self) -> f64 {
        let counted = self.squares.iter().zip(&self.errors);
        let sizes =
            Vec::from_iter(counted.filter_map(|(square, error)| error.map(|_| square.sqrt())));
        let all = vec![true; sizes.len()];
        let latest = variance::volatility(
            &sizes,
            &all,
            &Vec::from_iter((0..sizes.len()).map(|pair| pair > 0)),
        );
        let length = |share: f64| {
            let scales = Vec::from_iter(latest.iter().map(|latest| variance::at(share, *latest)));
            let squares = Vec::from_iter(
                sizes
                    .iter()
                    .zip(&scales)
                    .map(|(size, scale)| size * size / scale),
            );
            let variance = student::variance(&squares);
            let each = squares.iter().zip(&scales);
            mean(&Vec::from_iter(each.map(|(&square, scale)| {
                student::length(square, variance) + scale.ln()
            })))
        };
        let constant = Fitted {
            share: 0.0,
            deviance: length(0.0),
        };
        self.mean_error + variance::likeliest_share(constant, length).deviance - constant.deviance
    }

    /// Keeps these pairs, which must hold all that count.
    pub fn select(&mut self, pairs: &[usize]) {
        self.errors = pairs.iter().map(|&pair| self.errors[pair]).collect();
        self.squares = pairs
            .iter()
            .filter_map(|&pair| self.squares.get(pair).copied())
            .collect();
        self.bare_steps = pairs.iter().map(|&pair| self.bare_steps[pair]).collect();
    }

    /// From a code of the `transformed` later samples to one of the samples themselves.
    pub fn undo(&mut self, transform: Transform, transformed: &[f64]) {
        let addition = |&value: &f64| -2.0 * transform.log_jacobian(value);
        let additions: Vec<f64> = transformed.iter().map(addition).collect();
        for (pair, addition) in additions.iter().enumerate() {
            self.errors[pair] = self.errors[pair].map(|length| length + addition);
            self.bare_steps[pair] += addition;
        }
        self.mean_error = mean_length(&self.errors);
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
        let squares: Vec<f64> = kept
            .iter()
            .filter_map(|&pair| fallback.squares.get(pair).copied())
            .collect();
        let variance = student::variance(&squares);
        completed.surcharge = squares
            .iter()
            .map(|&square| student::length(square, 1.0) - student::length(square, variance))
            .sum();
        if is_worth_a_model {
            completed.surcharge += second_model;
        }
        completed
    }
}

/// The mean over the pairs that have one.
pub fn mean_length(errors: &[Option<f64>]) -> f64 {
    mean(&errors.iter().flatten().copied().collect::<Vec<_>>())
}

/// What it costs a map that a node hardly moves in a step. For a flow that is only a matter of sampling.
///
/// With `m = 1 - autocorrelation`, a map's `m` is uniform on (0, 2), and a flow's is uniform in its logarithm
/// over some eight e-folds. The odds are then `4m`.
fn persistence_penalty(pairs: &Pairs, node: usize, changes: &[f64]) -> f64 {
    let movement = scatter(changes) / (2.0 * scatter(&pairs.x.row(node).to_vec()));
    let odds = 4.0 * movement;
    if odds > 0.0 {
        -2.0 * odds.min(1.0).ln()
    } else {
        0.0
    }
}
