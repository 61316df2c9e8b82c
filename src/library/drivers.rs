//! The pushes of hidden common drivers at each step, as the nodes that they move reveal them.

use crate::linalg::{add_scaled, row};
use ndarray::{Array2, Axis};
use std::sync::LazyLock;

#[derive(Clone, Default)]
pub struct Drivers {
    /// The nodes that the pushes are read from.
    pub witnesses: Vec<usize>,
    /// What the past and the other witnesses leave of each witness's steps; witness by pair.
    pub residuals: Array2<f64>,
    /// Driver by witness.
    pub weights: Array2<f64>,
    /// Driver by pair.
    pub pushes: Array2<f64>,
}

impl Drivers {
    /// A driver that persists is known better from its earlier pushes too.
    pub const LONGEST_DELAY: usize = 3;

    pub fn none() -> &'static Self {
        static NONE: LazyLock<Drivers> = LazyLock::new(Drivers::default);
        &NONE
    }

    /// The covariance of what the witnesses' own noise adds to the pushes; driver by driver.
    pub fn noise(&self) -> Array2<f64> {
        let variances = self.residuals.pow2().mean_axis(Axis(1)).unwrap_or_default();
        (&self.weights * &variances).dot(&self.weights.t())
    }

    /// One driver's pushes, for use after `delay` in the equation of `target`. A node is no witness of the
    /// very step that is to be explained.
    pub fn pushes(&self, index: usize, delay: usize, target: usize) -> Vec<f64> {
        if index >= self.pushes.nrows() {
            return vec![];
        }
        let mut pushes = row(&self.pushes, index).to_vec();
        if let Some(own) = self
            .witnesses
            .iter()
            .position(|&witness| witness == target && delay == 0)
        {
            add_scaled(
                &mut pushes,
                -self.weights[[index, own]],
                row(&self.residuals, own),
            );
        }
        pushes
    }
}
