//! A hidden driver is read from noisy nodes. Where an equation needs its earlier scores, as to take it out of a
//! source's values, it takes in that noise too, and other nodes can gain by cancelling it.

use crate::library::Design;
use crate::linalg::{dot, row};
use crate::regression::NodeFit;
use crate::stats::mean;
use crate::terms::Driver;
use crate::terms::Drivers;
use crate::terms::Term;
use ndarray::{Array1, Array2};

/// The deviance that this noise adds to an equation, as a mean over the fits. `errors` is fit by pair.
pub fn gain_from_drivers(design: &Design, fits: &[NodeFit], errors: &Array2<f64>) -> f64 {
    let noise = design.drivers.noise();
    if noise.is_empty() {
        return 0.0;
    }
    let gain = |(place, fit): (usize, &NodeFit)| {
        let added: f64 = (1..=Drivers::LONGEST_DELAY)
            .map(|delay| loadings(fit, delay, noise.nrows()))
            .map(|loadings| loadings.dot(&noise.dot(&loadings)))
            .sum();
        let errors = row(errors, place);
        let count = errors.len() as f64;
        let variance = dot(errors, errors) / count;
        if variance > 0.0 {
            count * (added / variance).min(1.0)
        } else {
            0.0
        }
    };
    mean(&fits.iter().enumerate().map(gain).collect::<Vec<_>>())
}

/// The coefficient of each driver at one delay.
fn loadings(fit: &NodeFit, delay: usize, drivers: usize) -> Array1<f64> {
    (0..drivers)
        .map(|index| {
            fit.equation
                .coefficient(&Term::Driver(Driver { index, delay }))
        })
        .map(|coefficient| coefficient.unwrap_or(0.0))
        .collect()
}
