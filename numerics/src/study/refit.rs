//! What least squares on an equation's own terms says of its coefficients: how their errors go together, and how they move
//! when some pairs are left out.

use super::rows::{Fit, Rows, Setting};
use crate::equations::Equation;
use crate::linalg::{gram, row, sum_of_rows};
use crate::terms::Term;
use ndarray::{Array2, Axis};

pub struct Refit<'a> {
    pub(super) rows: Rows<'a>,
    /// The constant comes first.
    pub(super) terms: Vec<Term>,
    pub(super) scales: Vec<f64>,
    means: Vec<f64>,
    /// The terms and then the response, by pair.
    white: Array2<f64>,
    pub(super) rate_scale: f64,
    equation: &'a Equation,
}

impl<'a> Refit<'a> {
    pub fn new(setting: Setting<'a>, target: usize, equation: &'a Equation) -> Self {
        let mut terms = vec![Term::CONSTANT];
        terms.extend(
            equation
                .terms
                .iter()
                .map(|summand| summand.term.clone())
                .filter(|term| *term != Term::CONSTANT),
        );
        let mut rows = Rows::new(setting, target, equation);
        let columns = rows.columns(&terms);
        let plain = rows.whitened(&columns);
        if let Some(first) = Fit::new(&gram(plain.view()), 0..terms.len(), rows.count()) {
            let members = plain
                .select(Axis(0), &first.members)
                .as_standard_layout()
                .into_owned();
            let errors = row(&plain, terms.len())
                .iter()
                .zip(sum_of_rows(&members, &first.coefficients));
            rows.learn_noise(
                &Vec::from_iter(errors.map(|(value, fitted)| value - fitted)),
                &[],
            );
        }
        Self {
            white: rows.whitened(&columns),
            rate_scale: rows.rate_scale(equation),
            scales: columns.scales,
            means: columns.means,
            rows,
            terms,
            equation,
        }
    }

    /// On some of the pairs, with how many of them count.
    pub(super) fn on(&self, pairs: &[usize]) -> (Option<Fit>, usize) {
        let count = pairs.iter().filter(|&&pair| self.rows.counts(pair)).count();
        (
            Fit::new(
                &gram(self.white.select(Axis(1), pairs).view()),
                0..self.terms.len(),
                count,
            ),
            count,
        )
    }

    fn on_all(&self) -> Option<Fit> {
        Fit::new(
            &gram(self.white.view()),
            0..self.terms.len(),
            self.rows.count(),
        )
    }

    /// How a term's coefficient moves with that of one column. The columns are centred, so each moves the constant too.
    fn slope(&self, term: &Term, column: usize) -> f64 {
        let share = if *term == self.terms[column] {
            1.0
        } else {
            -f64::from(*term == Term::CONSTANT) * self.means[column]
        };
        self.rate_scale * share / self.scales[column]
    }

    /// The equation with its coefficients' joint errors. They are those of some `pairs`, or of all.
    pub fn with_joint_errors(&self, pairs: Option<&[usize]>) -> Option<Equation> {
        let mut factor = pairs
            .map_or_else(|| self.on_all(), |pairs| self.on(pairs).0)?
            .root_of_covariance()?;
        let loadings = |factor: &[(usize, Vec<f64>)], term: &Term| {
            let mut sum = vec![0.0; factor.len()];
            factor.iter().for_each(|(column, row)| {
                crate::linalg::add_scaled(&mut sum, self.slope(term, *column), row)
            });
            sum
        };
        // A coefficient that was given, or a constant that is absent, has no error. The others are conditioned on that.
        let is_given = |term: &&Term| {
            self.equation
                .terms
                .iter()
                .find(|summand| summand.term == **term)
                .is_none_or(|summand| summand.standard_error == Some(0.0))
        };
        for term in self.terms.iter().filter(is_given) {
            let direction = loadings(&factor, term);
            let square = crate::linalg::dot(&direction, &direction).max(f64::MIN_POSITIVE);
            for (_, row) in &mut factor {
                let along = crate::linalg::dot(row, &direction) / square;
                crate::linalg::add_scaled(row, -along, &direction);
            }
        }
        let mut equation = self.equation.clone();
        equation
            .terms
            .iter_mut()
            .for_each(|summand| summand.loadings = loadings(&factor, &summand.term));
        Some(equation)
    }

    /// Its coefficients move as those of least squares do, so whatever corrected their bias still does.
    pub fn as_if_fitted_on(&self, pairs: &[usize]) -> Option<Equation> {
        let (whole, part) = (self.on_all()?, self.on(pairs).0?);
        let mut equation = self.equation.clone();
        for term in self.terms.iter().filter(|_| part.members == whole.members) {
            let [after, before] =
                [&part, &whole].map(|fit| fit.contrast(|column| self.slope(term, column)).0);
            equation.add(after - before, term.clone());
        }
        Some(equation)
    }
}
