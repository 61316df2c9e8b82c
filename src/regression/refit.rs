//! The coefficients of chosen terms, in the user's units, and how well they carry to other pairs.

use super::least_squares::LeastSquares;
use super::{Estimate, Response, SparseModel};
use crate::data::FOLDS;
use crate::equations::{Equation, Term};
use crate::error::{Result, require};
use crate::library::{Standardisation, TermId};
use crate::linalg::{add_scaled, dot, gram, row, rows_mut, solve};
use crate::stats::{mean, scatter};
use ndarray::{Array2, Axis, s};

pub struct Refit<'a> {
    problem: &'a LeastSquares<'a>,
    /// The constant first; each term is `mean + scale * column`.
    terms: Vec<(Term, f64, f64)>,
    columns: Array2<f64>,
    /// The whitened columns, and last the whitened rates.
    white: Array2<f64>,
    gram: Array2<f64>,
    weights: Vec<f64>,
    is_debiased: bool,
}

/// The problem under the noise of an earlier estimate.
pub(super) fn weighted<'a>(
    model: SparseModel<'a>,
    response: &'a Response,
    earlier: &Estimate,
) -> LeastSquares<'a> {
    let activity = if earlier.noise.driven > 0.0 {
        Refit::new(
            &LeastSquares::plain(model, response),
            &earlier.support,
            None,
        )
        .activity()
    } else {
        vec![1.0; model.design.samples()]
    };
    LeastSquares::new(model, response, earlier.noise, activity)
}

/// Solves the first `size` normal equations of a bordered Gram matrix.
fn normal_solve(gram: &Array2<f64>, size: usize, right: &[f64]) -> Vec<f64> {
    let mut matrix = gram.slice(s![..size, ..size]).to_owned();
    matrix.diag_mut().mapv_inplace(|square| {
        if square > 0.0 {
            square * (1.0 + 1e-13)
        } else {
            1.0
        }
    });
    let right = ndarray::ArrayView1::from(&right[..size]).insert_axis(Axis(1));
    solve(matrix, right).map_or(vec![0.0; size], |solution| solution.into_iter().collect())
}

impl<'a> Refit<'a> {
    /// With `shrunk` weights for the support, only the unpenalised terms are fitted.
    pub fn new(problem: &'a LeastSquares<'a>, support: &[TermId], shrunk: Option<&[f64]>) -> Self {
        let design = problem.model.design;
        let target = problem.response.target;
        let decay = problem.decay_column();
        let free = 1 + usize::from(decay.is_some());
        let size = free + support.len();
        let mut columns = Array2::ones((size, design.samples()));
        let mut terms = vec![(Term::Constant, 0.0, 1.0)];
        if let Some(state) = decay {
            let centre = mean(&state);
            let length = scatter(&state).sqrt().max(1e-150);
            for (entry, value) in columns.row_mut(1).iter_mut().zip(state) {
                *entry = (value - centre) / length;
            }
            terms.push((Term::linear(target), centre, length));
        }
        for (column, &id) in rows_mut(&mut columns).skip(free).zip(support) {
            let Standardisation {
                mean: centre,
                scale,
            } = design.column(id, target, column);
            terms.push((design.library.term(id, target), centre, scale));
        }
        let mut white = Array2::zeros((size + 1, design.samples()));
        for (index, out) in rows_mut(&mut white).enumerate() {
            out.copy_from_slice(if index < size {
                row(&columns, index)
            } else {
                &problem.response.rates
            });
            problem.whitener.apply(out);
        }
        let gram = gram(white.view());
        let weights = match shrunk {
            None => normal_solve(&gram, size, row(&gram, size)),
            Some(shrunk) => {
                let rest: Vec<f64> = (0..free)
                    .map(|i| gram[[size, i]] - dot(&row(&gram, i)[free..size], shrunk))
                    .collect();
                [&normal_solve(&gram, free, &rest), shrunk].concat()
            }
        };
        Self {
            problem,
            terms,
            columns,
            white,
            gram,
            weights,
            is_debiased: shrunk.is_none(),
        }
    }

    fn residuals_with(&self, weights: &[f64]) -> Vec<f64> {
        let mut residuals = self.problem.response.rates.clone();
        for (index, weight) in weights.iter().enumerate() {
            add_scaled(&mut residuals, -weight, row(&self.columns, index));
        }
        residuals
    }

    pub fn residuals(&self) -> Vec<f64> {
        self.residuals_with(&self.weights)
    }

    /// The sum of the squared terms at each pair: noise in the sources comes through in proportion to it.
    pub fn activity(&self) -> Vec<f64> {
        let mut activity = vec![0.0; self.columns.ncols()];
        for (index, (_, centre, scale)) in self
            .terms
            .iter()
            .enumerate()
            .skip(1)
            .filter(|(_, term)| term.2 > 0.0)
        {
            let weight = self.weights[index];
            let offset = centre / scale;
            for (sum, v) in activity.iter_mut().zip(row(&self.columns, index)) {
                *sum += (weight * (v + offset)).powi(2);
            }
        }
        activity
    }

    pub fn equation(&self) -> Result<Equation> {
        let size = self.terms.len();
        // The constant term is this combination of the weights.
        let offset = |(_, centre, scale): &(Term, f64, f64)| {
            if *scale > 0.0 { -centre / scale } else { 0.0 }
        };
        let combination: Vec<f64> = [1.0]
            .into_iter()
            .chain(self.terms[1..].iter().map(offset))
            .collect();
        let mut weights = self.weights.clone();
        let mut constant = dot(&combination, &self.weights);
        let direction = normal_solve(&self.gram, size, &combination);
        let spread = dot(&combination, &direction);
        let total = self.gram[[size, size]];
        let freedom = self.problem.freedom.saturating_sub(size).max(1) as f64;
        let variance = (total - dot(&weights, row(&self.gram, size).split_at(size).0)) / freedom
            + 1e-8 * total;
        if self.is_debiased && constant * constant < spread * variance * (freedom.ln() + 4.0) {
            add_scaled(&mut weights, -constant / spread, &direction);
            constant = 0.0;
        }
        let others = self
            .terms
            .iter()
            .zip(weights)
            .skip(1)
            .filter(|(term, _)| term.2 > 0.0);
        let mut equation: Equation = [(constant, Term::Constant)]
            .into_iter()
            .chain(others.map(|(term, weight)| (weight / term.2, term.0.clone())))
            .collect();
        equation.terms.retain(|summand| summand.coefficient != 0.0);
        require!(
            equation.terms.iter().all(|s| s.coefficient.is_finite()),
            "a coefficient overflows; bring the data nearer to 1"
        );
        Ok(equation)
    }

    /// R² when each fold is predicted with coefficients from the other folds.
    pub fn held_out_fit(&self) -> Option<f64> {
        let pairs = self.problem.model.design.pairs;
        let size = self.terms.len();
        let folds = pairs.folds();
        let usable = pairs.usable(self.problem.response.target);
        let mut misfit = 0.0;
        let mut rates = vec![];
        for fold in 0..FOLDS {
            let held: Vec<usize> = (0..folds.len())
                .filter(|&pair| folds[pair] == fold && usable[pair])
                .collect();
            let part = Array2::from_shape_fn((size + 1, held.len()), |(index, pair)| {
                self.white[[index, held[pair]]]
            });
            let rest = &self.gram - &gram(part.view());
            let residuals = self.residuals_with(&normal_solve(&rest, size, row(&rest, size)));
            misfit += held
                .iter()
                .map(|&pair| residuals[pair].powi(2))
                .sum::<f64>();
            rates.extend(held.iter().map(|&pair| self.problem.response.rates[pair]));
        }
        Some(1.0 - misfit / scatter(&rates))
            .filter(|fit| fit.is_finite() && self.problem.is_solvable())
    }
}
