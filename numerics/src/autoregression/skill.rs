//! How well the dense model predicts a node on new data, by generalised cross-validation, beside its sparse equation.

use super::columns::LagMatrix;
use super::lags::{Fit, ORDERS, left_of};
use super::normal_scores::scores_of;
use crate::library::Design;
use crate::stats::held_out;
use crate::stats::mean;
use std::iter::repeat;

impl Fit<'_> {
    fn best_order(&self) -> usize {
        let by_error = |&a: &usize, &b: &usize| {
            self.orders[a]
                .mean_square
                .total_cmp(&self.orders[b].mean_square)
        };
        (0..self.orders.len()).min_by(by_error).unwrap_or(0)
    }

    /// The log of its mean square over that of the sparse equation, on the same pairs.
    ///
    /// `errors` are those of the sparse equation, which has so many `terms`. It also gets the node's own past, since
    /// that predicts the node without telling of any link.
    pub fn compared_with(&self, errors: &[f64], terms: usize, design: &Design) -> Option<f64> {
        let best = self.best_order();
        let target = self.shortlist.target;
        let own_past = LagMatrix::new(design, target, &[target], ORDERS[best]);
        let sparse = left_of(&own_past, &own_past.places_of(&[target]), errors)?;
        let coefficients = ORDERS[best] + 1;
        let both = self
            .errors
            .iter()
            .zip(&sparse)
            .filter(|(dense, sparse)| **dense != 0.0 && **sparse != 0.0);
        let (dense, sparse): (Vec<f64>, Vec<f64>) = both.unzip();
        let leverages = |more: usize| repeat((coefficients + more) as f64 / dense.len() as f64);
        let sources = self.shortlist.sources.len();
        let searched = sources - self.shortlist.unsearched;
        let sparse = held_out::mean_square(&sparse, leverages(terms), terms);
        let dense = held_out::mean_square(&dense, leverages(sources * ORDERS[best]), searched);
        Some((dense / sparse).ln()).filter(|ratio| ratio.is_finite())
    }

    /// The mean square gap between the normal scores of the values and of their forecasts, which no transform changes.
    pub fn error_of_ranks(&self, design: &Design) -> f64 {
        let later = design.pairs.y.row(self.shortlist.target);
        let counted = later
            .iter()
            .zip(&self.errors)
            .filter(|(_, error)| **error != 0.0);
        let (values, forecasts): (Vec<f64>, Vec<f64>) = counted
            .map(|(value, error)| (*value, value - error))
            .unzip();
        let gaps = scores_of(&values).into_iter().zip(scores_of(&forecasts));
        mean(
            &gaps
                .map(|(value, forecast)| (value - forecast).powi(2))
                .collect::<Vec<_>>(),
        )
    }
}
