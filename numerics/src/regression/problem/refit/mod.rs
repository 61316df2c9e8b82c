//! The least-squares coefficients of chosen terms.

mod equation;
mod held;
mod merged_rows;
mod standard_errors;

use super::floor::rss_floor;
use super::least_squares::LeastSquares;
use super::subset::Subset;
use crate::library::{Standardisation, TermId};
use crate::likelihood::Evaluated;
use crate::linalg::{add_scaled, dot, gram, row, rows_mut, solve};
use crate::stats::{mean, scatter};
use crate::terms::Term;
use ndarray::{Array2, ArrayView1, Axis, s};

/// One column of the fit.
struct Regressor {
    term: Term,
    standardisation: Standardisation,
}

pub struct Refit<'a> {
    pub problem: &'a LeastSquares<'a>,
    /// The constant first.
    regressors: Vec<Regressor>,
    columns: Array2<f64>,
    /// The whitened columns, and last the whitened response.
    white: Array2<f64>,
    gram: Array2<f64>,
    weights: Vec<f64>,
    is_debiased: bool,
}

/// The first `size` rows and columns of a bordered Gram matrix, kept regular where a column is empty or a copy.
fn normal_matrix(gram: &Array2<f64>, size: usize) -> Array2<f64> {
    let mut matrix = gram.slice(s![..size, ..size]).to_owned();
    matrix.diag_mut().mapv_inplace(|square| {
        if square > 0.0 {
            square * (1.0 + 1e-13)
        } else {
            1.0
        }
    });
    matrix
}

/// Solves the first `size` normal equations of a bordered Gram matrix.
fn normal_solve(gram: &Array2<f64>, size: usize, right: &[f64]) -> Vec<f64> {
    let matrix = normal_matrix(gram, size);
    let right = ArrayView1::from(&right[..size]).insert_axis(Axis(1));
    solve(matrix, right).map_or(vec![0.0; size], |solution| solution.into_iter().collect())
}

fn standardise(values: &[f64], out: &mut [f64]) -> Standardisation {
    let mean = mean(values);
    let scale = scatter(values).sqrt().max(1e-150);
    for (entry, value) in out.iter_mut().zip(values) {
        *entry = (value - mean) / scale;
    }
    Standardisation { mean, scale }
}

impl<'a> Refit<'a> {
    /// With `shrunk` weights for the support, only the unpenalised terms are fitted.
    pub fn new(problem: &'a LeastSquares<'a>, support: &[TermId], shrunk: Option<&[f64]>) -> Self {
        let whole = Self::with_background(problem, &problem.background, support, shrunk);
        if problem.background.is_empty() || shrunk.is_some() {
            return whole;
        }
        Self::with_background(problem, &whole.clear_background(), support, shrunk)
    }

    /// The background's terms that stand two standard errors from zero.
    fn clear_background(&self) -> Vec<TermId> {
        const CLEAR: f64 = 4.0;
        let size = self.regressors.len();
        let gram = self.gram.slice(s![..size, ..size]).to_owned();
        let products = &row(&self.gram, size)[..size];
        let mut subset = Subset::new(
            &gram,
            gram.diag().to_vec(),
            products,
            self.gram[[size, size]],
        )
        .with_members(&Vec::from_iter(0..size));
        let first = 1 + usize::from(self.problem.model.spec.keep_decay);
        let variance = (subset.rss + rss_floor(self.problem)) / self.problem.dof.max(1) as f64;
        let mut clear = self.problem.background.clone();
        // The highest orders go first, since they may only be cancelling the lower ones.
        for index in (0..clear.len()).rev() {
            let term = first + index;
            if subset.is_member[term]
                && subset.rss_after_toggle(term) - subset.rss < CLEAR * variance
            {
                subset.toggle(term);
                clear.remove(index);
            }
        }
        clear
    }

    fn with_background(
        problem: &'a LeastSquares<'a>,
        background: &[TermId],
        support: &[TermId],
        shrunk: Option<&[f64]>,
    ) -> Self {
        let design = problem.model.design;
        let target = problem.response.target;
        let decay = problem.decay_column();
        let free = 1 + usize::from(decay.is_some()) + background.len() + problem.required.len();
        let size = free + support.len();
        let mut columns = Array2::zeros((size, design.samples()));
        columns.row_mut(0).fill(1.0);
        let mut regressors = vec![Regressor {
            term: Term::CONSTANT,
            standardisation: Standardisation {
                mean: 0.0,
                scale: 1.0,
            },
        }];
        let mut rows = rows_mut(&mut columns, 1).skip(1);
        for (state, column) in decay.iter().zip(&mut rows) {
            regressors.push(Regressor {
                term: Term::linear(target),
                standardisation: standardise(state, column),
            });
        }
        for (&id, column) in background
            .iter()
            .chain(&problem.required)
            .chain(support)
            .zip(rows)
        {
            regressors.push(Regressor {
                term: design.library.term(id, target),
                standardisation: design.column(id, target, column),
            });
        }

        let mut white = Array2::zeros((size + 1, design.samples()));
        let raw = (0..size)
            .map(|index| row(&columns, index))
            .chain([problem.values()]);
        for (copy, column) in rows_mut(&mut white, 1).zip(raw) {
            copy.copy_from_slice(column);
        }
        for all in rows_mut(&mut white, size + 1) {
            problem.weights.whitener.apply_to_each(all);
        }
        let gram = gram(white.view());
        let weights = match shrunk {
            None => normal_solve(&gram, size, row(&gram, size)),
            Some(shrunk) => {
                let unexplained = |index: usize| {
                    gram[[size, index]] - dot(&row(&gram, index)[free..size], shrunk)
                };
                let rest: Vec<f64> = (0..free).map(unexplained).collect();
                [&normal_solve(&gram, free, &rest), shrunk].concat()
            }
        };
        Self {
            problem,
            regressors,
            columns,
            white,
            gram,
            weights,
            is_debiased: shrunk.is_none(),
        }
    }

    fn residuals_with(&self, weights: &[f64]) -> Vec<f64> {
        let mut residuals = self.before_fixed_effects(weights);
        self.problem
            .weights
            .whitener
            .remove_fixed_effects(&mut residuals);
        residuals
    }

    fn before_fixed_effects(&self, weights: &[f64]) -> Vec<f64> {
        let mut residuals = self.problem.values().to_vec();
        for (index, weight) in weights.iter().enumerate() {
            add_scaled(&mut residuals, -weight, row(&self.columns, index));
        }
        residuals
    }

    pub fn residuals(&self) -> Vec<f64> {
        self.residuals_with(&self.weights)
    }

    /// What the terms sum to at each pair.
    pub fn predictors(&self) -> Vec<f64> {
        let mut predictors = self.problem.values().to_vec();
        add_scaled(&mut predictors, -1.0, &self.residuals());
        predictors
    }

    /// A discrete node's model at those.
    pub fn evaluated(&self) -> Option<Evaluated> {
        Some(self.problem.outcomes()?.at(Some(&self.predictors())))
    }

    /// The sum of squares of each of [`Self::summands`].
    pub fn sizes(&self) -> impl Iterator<Item = f64> {
        let all = self.regressors.iter().enumerate().skip(1);
        let varying = all.filter(|(_, regressor)| regressor.standardisation.scale > 0.0);
        varying.map(|(index, _)| {
            self.weights[index].powi(2) * dot(row(&self.columns, index), row(&self.columns, index))
        })
    }

    /// Each term but the constant, as the library has it, with its coefficient.
    pub fn summands(&self) -> impl Iterator<Item = (f64, &Term)> {
        self.summands_with(&self.weights)
    }

    fn summands_with<'b>(&'b self, weights: &'b [f64]) -> impl Iterator<Item = (f64, &'b Term)> {
        let all = self.regressors.iter().zip(weights).skip(1);
        all.filter(|(regressor, _)| regressor.standardisation.scale > 0.0)
            .map(|(regressor, weight)| (weight / regressor.standardisation.scale, &regressor.term))
    }

    /// Of each whitened pair.
    pub fn leverages(&self) -> Option<Vec<f64>> {
        let size = self.regressors.len();
        let columns = self.white.slice(s![..size, ..]);
        let duals = solve(normal_matrix(&self.gram, size), columns)?;
        Some((duals * columns).sum_axis(Axis(0)).to_vec())
    }
}
