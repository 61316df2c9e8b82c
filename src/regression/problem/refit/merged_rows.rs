//! Maximum likelihood for rare events. Most pairs have all terms at rest and no event, and count as one heavy row.

use super::{Refit, normal_solve};
use crate::linalg::{gram, multiply_each, row, rows_mut, sum_of_rows};
use crate::regression::problem::weights::{MOST_STEPS, SETTLED};
use ndarray::{Array2, Axis};

/// The value that more than half have, if one does, by Boyer and Moore's vote.
fn majority(values: &[f64]) -> f64 {
    /// A vote among so many finds a clear majority.
    const VOTERS: usize = 500;
    let mut leader = f64::NAN;
    let mut lead = 0;
    for &value in values.iter().step_by(values.len() / VOTERS + 1) {
        if lead == 0 {
            leader = value;
        }
        lead += if value == leader { 1 } else { -1 };
    }
    leader
}

impl Refit<'_> {
    /// A discrete node's likeliest predictors under its present dispersion. `None` unless most rows merge.
    pub fn likeliest_on_merged_rows(&self) -> Option<Vec<f64>> {
        let weights = &self.problem.weights;
        let present = weights
            .linearisation
            .as_ref()
            .filter(|_| weights.whitener.is_diagonal())?;
        let discrete = self.problem.discrete()?;
        let size = self.regressors.len();
        let scales = &weights.whitener.scales;
        let mut is_quiet: Vec<bool> = scales.iter().map(|&scale| scale > 0.0).collect();
        for column in (1..size)
            .map(|index| row(&self.columns, index))
            .chain([&present.outcomes.values[..]])
        {
            let at_rest = majority(column);
            is_quiet
                .iter_mut()
                .zip(column)
                .for_each(|(is_quiet, &value)| *is_quiet &= value == at_rest);
        }
        let quiet = is_quiet.iter().filter(|&&is_quiet| is_quiet).count();
        if 2 * quiet < is_quiet.len() {
            return None;
        }
        let heavy = is_quiet.iter().position(|&is_quiet| is_quiet)?;
        let others = (0..scales.len()).filter(|&pair| scales[pair] > 0.0 && !is_quiet[pair]);
        let pairs: Vec<usize> = [heavy].into_iter().chain(others).collect();
        let columns = Array2::from_shape_fn((size, pairs.len()), |(index, place)| {
            self.columns[[index, pairs[place]]]
        });
        let of_pairs = |all: &[f64]| pairs.iter().map(|&pair| all[pair]).collect::<Vec<f64>>();
        let outcomes = of_pairs(&present.outcomes.values);

        let mut coefficients = self.weights.clone();
        let mut before = of_pairs(&present.predictors);
        let mut variances = vec![f64::INFINITY; pairs.len()];
        for _ in 0..2 * MOST_STEPS {
            let mut predictors = sum_of_rows(&columns, &coefficients);
            discrete.damp(&mut predictors, &before);
            let step = present
                .outcomes
                .under(present.dispersion, predictors)
                .working(&outcomes);
            let has_moved =
                |(ours, theirs): (&f64, &f64)| (ours / theirs).max(theirs / ours) > SETTLED;
            if !step.variances.iter().zip(&variances).any(has_moved) {
                break;
            }
            let mut scales: Vec<f64> = step
                .variances
                .iter()
                .map(|variance| variance.sqrt().recip())
                .collect();
            scales[0] *= (quiet as f64).sqrt();
            let mut white = columns.clone();
            white.push(Axis(0), step.responses[..].into()).ok()?;
            rows_mut(&mut white, 1).for_each(|column| multiply_each(column, &scales));
            let products = gram(white.view());
            coefficients = normal_solve(&products, size, row(&products, size));
            before = step.predictors;
            variances = step.variances;
        }
        Some(sum_of_rows(&self.columns, &coefficients))
    }
}
