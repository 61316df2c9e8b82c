//! The variance of each measurement along whole trajectories.

use crate::likelihood::student;
use crate::likelihood::variance::{self, Fitted};
use crate::stats::{mean, robust_deviation};
use ndarray::{Array2, ArrayView1};

/// Errors of measurement, with the values that they were made at. Both are by node in each row.
pub struct Errors {
    pub errors: Array2<f64>,
    pub values: Array2<f64>,
}

impl Errors {
    /// For each node, robustly, as if it did not depend on the value.
    pub fn usual_variance(&self, node: usize) -> f64 {
        robust_deviation(&self.errors.column(node).to_vec()).powi(2)
    }

    /// At each of the states.
    pub fn variances(&self, states: &Array2<f64>) -> Array2<f64> {
        let mut variances = states.clone();
        for (node, mut column) in variances.columns_mut().into_iter().enumerate() {
            column.mapv_inplace(variance_by_value(
                self.errors.column(node),
                self.values.column(node),
            ));
        }
        variances
    }
}

/// By the BIC under Student's t, since differences hold a little of the curve where it turns sharply.
fn variance_by_value(
    errors: ArrayView1<f64>,
    values: ArrayView1<f64>,
) -> impl Fn(f64) -> f64 + use<> {
    let usual_square = mean(&values.pow2().to_vec());
    let with_share = |share: f64| {
        let shape = move |value: f64| variance::at(share, value * value / usual_square);
        let scale = robust_deviation(&(&errors / values.mapv(shape).sqrt()).to_vec()).powi(2);
        move |value: f64| scale * shape(value)
    };
    let deviance = |share: f64| {
        let variance = with_share(share);
        let length =
            |(error, &value): (&f64, &f64)| student::length(error * error, variance(value));
        errors.iter().zip(values).map(length).sum::<f64>()
            + f64::from(share > 0.0) * (errors.len() as f64).ln()
    };
    let even = Fitted {
        share: 0.0,
        deviance: deviance(0.0),
    };
    with_share(variance::likeliest_share(even, deviance).share)
}
