//! The standard errors of an equation's coefficients, by the delta method from those of the standardised weights.

use super::{Refit, normal_matrix};
use crate::equations::Equation;
use crate::linalg::{add_scaled, dot, row, solve};
use ndarray::{Array1, Array2, Axis};

impl Refit<'_> {
    /// `sqrt(jᵀ V j)`, where `j` is the gradient of a coefficient by the weights.
    pub(super) fn add_standard_errors(
        &self,
        equation: &mut Equation,
        weights: &[f64],
        constant: f64,
    ) {
        let shares = self.shares_of_constant();
        let Some(covariance) = self.covariance(weights, (constant == 0.0).then_some(&shares))
        else {
            return;
        };
        // Central differences, a standard error either way.
        let nudges = covariance.diag().mapv(|variance| variance.max(0.0).sqrt());
        let nudged = |index: usize| {
            [1.0, -1.0].map(|sign| {
                let mut weights = weights.to_vec();
                weights[index] += sign * nudges[index];
                self.multiplied_out(&weights, constant + sign * nudges[index] * shares[index])
            })
        };
        let either_way: Vec<[Equation; 2]> = (0..weights.len()).map(nudged).collect();
        equation.set_standard_errors(|term| {
            let slope = |([above, below], nudge): (&[Equation; 2], &f64)| {
                let rise = above.coefficient(term)? - below.coefficient(term)?;
                Some(rise / (2.0 * nudge.max(f64::MIN_POSITIVE)))
            };
            let gradient: Array1<f64> = either_way
                .iter()
                .zip(&nudges)
                .map(slope)
                .collect::<Option<_>>()?;
            Some(gradient.dot(&covariance.dot(&gradient)).max(0.0).sqrt())
        });
    }

    /// `V = s² G⁻¹` on the whitened pairs. Where `vᵀ w` is held at zero, it loses `V v vᵀ V / vᵀ V v`.
    fn covariance(&self, weights: &[f64], held: Option<&Vec<f64>>) -> Option<Array2<f64>> {
        let size = weights.len();
        let whitener = &self.problem.weights.whitener;
        let mut gram = normal_matrix(&self.gram, size);
        if whitener.fixed_effects() > 0 {
            // They have absorbed the constant's column, and their mean takes its place.
            gram[[0, 0]] = dot(&whitener.scales, &whitener.scales);
        }
        let mut inverse = solve(gram, Array2::eye(size).view())?;
        if let Some(shares) = held {
            let shares = Array1::from(shares.clone());
            let direction = inverse.dot(&shares);
            let column = direction.view().insert_axis(Axis(1));
            inverse -= &(column.dot(&column.t()) / direction.dot(&shares));
        }
        let mut residuals = row(&self.white, size).to_vec();
        for (index, weight) in weights.iter().enumerate() {
            add_scaled(&mut residuals, -weight, row(&self.white, index));
        }
        let dof = (self.problem.dof + self.problem.unpenalised())
            .saturating_sub(size)
            .max(1);
        Some(inverse * (dot(&residuals, &residuals) / dof as f64))
    }
}
