//! One node's equation as a regression with white errors.

use crate::equations::Equation;
use crate::library::Design;
use crate::linalg::{add_scaled, dot, inverse_gram, row};
use crate::regression::Subset;
use crate::stats::mean;
use crate::terms::Term;
use ndarray::{Array1, Array2, Axis};

/// What the regressions of all nodes share.
#[derive(Clone, Copy)]
pub struct Setting<'a> {
    pub design: &'a Design<'a>,
    /// Whether each trajectory has a level of its own.
    pub has_levels: bool,
    /// Whether the model may have other terms than linear ones.
    pub is_curved: bool,
    pub couples_phases: bool,
}

pub struct Rows<'a> {
    pub design: &'a Design<'a>,
    pub target: usize,
    has_levels: bool,
    /// For a discrete node, the working response of its generalised linear model at the fitted equation.
    pub response: Vec<f64>,
    /// One over each error's standard deviation, up to a factor. Zero where a pair does not count.
    pub weights: Vec<f64>,
    /// Of neighbouring errors, which share one measurement.
    correlation: f64,
}

/// A term is `mean + scale × column`.
pub struct Columns {
    /// Term by pair.
    pub values: Array2<f64>,
    pub means: Vec<f64>,
    pub scales: Vec<f64>,
}

impl<'a> Rows<'a> {
    pub fn new(setting: Setting<'a>, target: usize, equation: &Equation) -> Self {
        let design = setting.design.of(target);
        let mut rows = Self {
            design,
            target,
            has_levels: setting.has_levels,
            response: design.scheme.response(design.pairs, target),
            weights: design.usable(target).into_iter().map(f64::from).collect(),
            correlation: 0.0,
        };
        rows.linearise(equation);
        rows
    }

    /// `z = η + (y - μ) / μ'` with the weight `μ'`: one step of iteratively reweighted least squares.
    fn linearise(&mut self, equation: &Equation) {
        const NUDGE: f64 = 1e-6;
        /// Of the mean slope. A surprise where the equation is nearly sure must not decide alone.
        const LEAST_SLOPE: f64 = 0.05;
        let pairs = self.design.pairs;
        let Some(model) = pairs.discrete[self.target] else {
            return;
        };
        let columns = self.columns(&Vec::from_iter(
            equation.terms.iter().map(|summand| summand.term.clone()),
        ));
        let mut predictors = vec![0.0; pairs.count()];
        for (place, summand) in equation.terms.iter().enumerate() {
            let values = &columns.values.row(place) * columns.scales[place] + columns.means[place];
            add_scaled(&mut predictors, summand.coefficient, &values.to_vec());
        }
        let slope = |&predictor: &f64| {
            (model.expected(predictor + NUDGE) - model.expected(predictor)) / NUDGE
        };
        let slopes = Vec::from_iter(predictors.iter().map(slope));
        let least = (LEAST_SLOPE * mean(&slopes)).max(f64::MIN_POSITIVE);
        for (pair, &predictor) in predictors.iter().enumerate() {
            let error =
                pairs.transform.undo(pairs.y[[self.target, pair]]) - model.expected(predictor);
            self.response[pair] = predictor + error / slopes[pair].max(least);
            self.weights[pair] *= slopes[pair].max(least).sqrt();
        }
    }

    pub fn columns(&self, terms: &[Term]) -> Columns {
        let mut values = Array2::zeros((terms.len(), self.design.samples()));
        let of_term = |(out, term): (&mut [f64], &Term)| {
            if *term == Term::CONSTANT {
                out.fill(1.0);
                return (0.0, 1.0);
            }
            let found = self.design.column_of(term, self.target, out);
            (found.mean, found.scale)
        };
        let (means, scales) = crate::linalg::rows_mut(&mut values, 1)
            .zip(terms)
            .map(of_term)
            .unzip();
        Columns {
            values,
            means,
            scales,
        }
    }

    pub fn counts(&self, pair: usize) -> bool {
        self.weights[pair] > 0.0
    }

    fn follows(&self, pair: usize) -> bool {
        self.design.pairs.timing[pair].follows && self.counts(pair - 1) && self.counts(pair)
    }

    /// Subtracts the mean of each stretch of pairs, over those that count.
    fn centre(&self, values: &mut [f64], stretches: &[std::ops::Range<usize>]) {
        for stretch in stretches {
            let counted = stretch.clone().filter(|&pair| self.counts(pair));
            let level = mean(&Vec::from_iter(counted.map(|pair| values[pair])));
            values[stretch.clone()]
                .iter_mut()
                .for_each(|value| *value -= level);
        }
    }

    /// The columns and then the response, less any levels, and times the inverse Cholesky factor of the errors' covariance.
    pub fn whitened(&self, columns: &Columns) -> Array2<f64> {
        let mut response = self.response.clone();
        self.centre(
            &mut response,
            std::slice::from_ref(&(0..self.response.len())),
        );
        let mut all = ndarray::concatenate![
            Axis(0),
            columns.values,
            Array1::from(response).insert_axis(Axis(0))
        ];
        let mut carries = vec![0.0; self.weights.len()];
        for pair in (0..carries.len()).filter(|&pair| self.follows(pair)) {
            carries[pair] = self.correlation / (1.0 - f64::powi(carries[pair - 1], 2)).sqrt();
        }
        let runs = if self.has_levels {
            self.design.pairs.by_trajectory()
        } else {
            vec![]
        };
        for values in crate::linalg::rows_mut(&mut all, 1) {
            self.centre(values, &runs);
            let mut before = 0.0;
            for ((value, weight), carry) in values.iter_mut().zip(&self.weights).zip(&carries) {
                *value = (*value * weight - carry * before) / (1.0 - carry * carry).sqrt();
                before = *value;
            }
        }
        all
    }

    /// From the errors of a first fit: a variance for each part of the pairs, and the correlation of neighbours.
    pub fn learn_noise(&mut self, errors: &[f64], parts: &[Vec<usize>]) {
        /// A moving average of two values has at most one half.
        const STRONGEST: f64 = 0.48;
        /// The common variance weighs as much as so many pairs.
        const PRIOR_PAIRS: f64 = 20.0;
        let counted = self.count() as f64;
        let common = dot(errors, errors) / counted;
        if !common.is_normal() {
            return;
        }
        let mut even = errors.to_vec();
        for part in parts {
            let squares: f64 = part.iter().map(|&pair| errors[pair].powi(2) / common).sum();
            let count = part.iter().filter(|&&pair| self.counts(pair)).count() as f64;
            let weight = ((count + PRIOR_PAIRS) / (squares + PRIOR_PAIRS)).sqrt();
            for &pair in part {
                self.weights[pair] *= weight;
                even[pair] *= weight;
            }
        }
        let neighbours = Vec::from_iter(
            (0..even.len())
                .filter(|&pair| self.follows(pair))
                .map(|pair| even[pair] * even[pair - 1]),
        );
        self.correlation =
            (mean(&neighbours) * counted / dot(&even, &even)).clamp(-STRONGEST, STRONGEST);
    }

    pub fn count(&self) -> usize {
        (0..self.weights.len())
            .filter(|&pair| self.counts(pair))
            .count()
    }

    /// What turns a fitted coefficient into a rate, in an equation whose own rate of change is about that of `equation`.
    pub fn rate_scale(&self, equation: &Equation) -> f64 {
        let own = equation
            .coefficient(&Term::linear(self.target))
            .unwrap_or(0.0);
        self.design
            .scheme
            .rate_scale((own * self.design.pairs.usual_step()).exp_m1())
    }
}

/// Least squares on some columns of a Gram matrix, whose last row is the response's.
pub struct Fit {
    /// Those that do not depend on earlier ones.
    pub members: Vec<usize>,
    pub coefficients: Vec<f64>,
    pub variance: f64,
    rss: f64,
    inverse: Array2<f64>,
}

/// With these members, as far as they are independent.
pub fn subset(gram: &Array2<f64>, members: impl IntoIterator<Item = usize>) -> Subset<'_> {
    let response = gram.nrows() - 1;
    let mut subset = Subset::new(
        gram,
        gram.diag().to_vec(),
        row(gram, response),
        gram[[response, response]],
    );
    for member in members {
        if !subset.is_member[member] && subset.can_toggle(member) {
            subset.toggle(member);
        }
    }
    subset
}

impl Fit {
    /// `None` unless the `rows` leave a degree of freedom.
    pub fn new(
        gram: &Array2<f64>,
        columns: impl IntoIterator<Item = usize>,
        rows: usize,
    ) -> Option<Self> {
        let subset = subset(gram, columns);
        let members = subset.members.clone();
        let freedom = rows
            .checked_sub(members.len())
            .filter(|&freedom| freedom > 0)?;
        Some(Self {
            coefficients: members
                .iter()
                .map(|&member| subset.coefficient(member))
                .collect(),
            variance: subset.rss.max(0.0) / freedom as f64,
            rss: subset.rss,
            inverse: inverse_gram(
                gram.select(Axis(0), &members).select(Axis(1), &members),
                0.0,
            )?,
            members,
        })
    }

    /// Wald's statistic against a smaller fit, less what chance gives for all of the further columns but one.
    pub fn wald_over(&self, smaller: &Self) -> f64 {
        let further = self.members.len().saturating_sub(smaller.members.len() + 1);
        ((smaller.rss - self.rss) / self.variance - further as f64).max(0.0)
    }

    /// Each member with its row of `L`, where `L Lᵀ` is the coefficients' covariance.
    pub fn root_of_covariance(&self) -> Option<Vec<(usize, Vec<f64>)>> {
        let svd = crate::linalg::truncated_svd(&self.inverse).ok()?;
        let mut root = Array2::zeros(self.inverse.dim());
        root.slice_mut(ndarray::s![.., ..svd.values.len()])
            .assign(&(svd.left * (svd.values * self.variance).sqrt()));
        Some(
            self.members
                .iter()
                .copied()
                .zip(root.outer_iter().map(|row| row.to_vec()))
                .collect(),
        )
    }

    /// `gᵀb` and its standard error, with the weight `g` of each column.
    pub fn contrast(&self, weight: impl Fn(usize) -> f64) -> (f64, f64) {
        let weights = Array1::from_iter(self.members.iter().map(|&member| weight(member)));
        let variance = self.variance * weights.dot(&self.inverse.dot(&weights));
        (
            weights.dot(&ndarray::aview1(&self.coefficients)),
            variance.max(0.0).sqrt(),
        )
    }
}
