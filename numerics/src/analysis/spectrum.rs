//! The Koopman operator's eigenvalues, eigenfunctions and modes, each with the residual that tells whether it is real.

use super::lifted::Snapshots;
use crate::data::Observations;
use crate::error::{Error, Result};
use crate::linalg::{complex, eigen};
use num_complex::Complex64;
use serde::Serialize;

/// The Koopman operator over one step, on the functions of a [`LiftedModel`](super::LiftedModel).
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Spectrum {
    /// That step.
    pub time_step: f64,
    /// In the order of each mode's entries.
    pub nodes: Vec<String>,
    /// The trajectory and the time of each of the eigenfunctions' samples.
    pub samples: Vec<(String, f64)>,
    /// The smallest residual first.
    pub modes: Vec<KoopmanMode>,
}

/// Complex numbers are pairs of their real and imaginary parts.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct KoopmanMode {
    /// The factor `λ` by which the eigenfunction grows in a step.
    pub eigenvalue: [f64; 2],
    /// `ln λ` over the step: a rate of growth, and an angular frequency.
    pub rate: [f64; 2],
    /// `‖φ(y) - λ φ(x)‖ / ‖φ(x)‖` over the steps, after the inputs' part. A large one marks a spurious eigenvalue, or noise.
    pub residual: f64,
    /// What the eigenfunction adds to each node.
    pub mode: Vec<[f64; 2]>,
    /// At each sample, with a mean square of 1.
    pub eigenfunction: Vec<[f64; 2]>,
}

pub fn spectrum(data: &Observations, size: Option<usize>) -> Result<Spectrum> {
    let snapshots = Snapshots::new(data)?;
    let lifted = snapshots.lift(size)?;
    let (values, right) = eigen(lifted.a.view())
        .ok_or_else(|| Error::failed("the eigenvalues did not converge; choose another --size"))?;
    let left = complex::inverse(&right);
    let [before, after] = [lifted.states[0].clone(), &lifted.states[1] - &lifted.forced]
        .map(|states| states.mapv(Complex64::from).dot(&left.t()));
    let time_step = snapshots.pairs.usual_step();
    let parts = |value: Complex64| [value.re, value.im];
    let length = |values: ndarray::ArrayView1<Complex64>| {
        (values.iter().map(Complex64::norm_sqr).sum::<f64>() / values.len() as f64).sqrt()
    };
    let mode = |(place, &value): (usize, &Complex64)| {
        let (function, size) = (before.column(place), length(before.column(place)));
        KoopmanMode {
            eigenvalue: parts(value),
            rate: parts(value.ln() / time_step),
            residual: length((&after.column(place) - &function * value).view()) / size,
            mode: right
                .column(place)
                .iter()
                .take(snapshots.outputs.len())
                .map(|entry| parts(entry * size))
                .collect(),
            eigenfunction: function.iter().map(|entry| parts(entry / size)).collect(),
        }
    };
    let mut modes = Vec::from_iter(values.iter().enumerate().map(mode));
    modes.sort_by(|a, b| a.residual.total_cmp(&b.residual));
    Ok(Spectrum {
        time_step,
        nodes: snapshots
            .outputs
            .iter()
            .map(|&node| data.names[node].clone())
            .collect(),
        samples: snapshots
            .pairs
            .timing
            .iter()
            .map(|timing| (data.labels[timing.trajectory].clone(), timing.time))
            .collect(),
        modes,
    })
}
