//! The covariance of a short panel's waves, and its derivatives: a cross-lagged panel model with random intercepts.
//!
//! Each sample is a stable level, a state and sensor noise. The states follow `w' = A w + e` from long before the first
//! wave, so `Σ = G D Gᵀ + Λ + R`, where `G` holds the powers of `A`, `D` the shocks and `Λ` the levels. No level is
//! estimated, so the bias of fixed effects on few waves does not arise.

use super::half::{Half, whitened_columns};
use super::model::Model;
use super::parameter::{Kind, Parameter};
use crate::linalg::complex::Complex;
use crate::linalg::{product, row};
use ndarray::{Array2, s};
use num_complex::Complex64;

/// Steps before the first wave. What is left of an earlier one counts as a departure of that wave.
const BURN_IN: usize = 8;

/// Each is sample by step and node.
pub struct Paths {
    /// `G`
    transfer: Array2<f64>,
    /// The covariance with the states.
    cross: Array2<f64>,
}

/// The same block for each of so many steps.
fn repeated(block: &Array2<f64>, steps: usize) -> Array2<f64> {
    ndarray::linalg::kron(&Array2::eye(steps), block)
}

pub fn covariance(model: &Model, waves: usize) -> (Complex, Paths) {
    let (nodes, steps) = (model.spectrum.nodes(), BURN_IN + waves);
    let [links, shocks, start, levels, noise] = [
        Kind::Link,
        Kind::Shock,
        Kind::Start,
        Kind::Level,
        Kind::SensorNoise,
    ]
    .map(|kind| model.matrix(kind).mapv(|entry| entry.re));
    let block = |step: usize| step * nodes..(step + 1) * nodes;
    let mut transfer = Array2::zeros([steps * nodes; 2]);
    let mut power = Array2::eye(nodes);
    for lag in 0..steps {
        for step in lag..steps {
            transfer
                .slice_mut(s![block(step), block(step - lag)])
                .assign(&power);
        }
        power = links.dot(&power);
    }
    let mut all_shocks = repeated(&shocks, steps);
    all_shocks
        .slice_mut(s![block(BURN_IN), block(BURN_IN)])
        .scaled_add(1.0, &start);

    let [closure, filler] = model.spectrum.closure();
    let sensors = repeated(&closure, waves);
    let seen = product(sensors.view(), transfer.slice(s![BURN_IN * nodes.., ..]));
    let driven = product(seen.view(), all_shocks.view());
    let as_seen = |covariance: &Array2<f64>| closure.dot(covariance).dot(&closure.t());
    let covariance = product(driven.view(), seen.t())
        + ndarray::linalg::kron(&Array2::ones((waves, waves)), &as_seen(&levels))
        + repeated(&(as_seen(&noise) + filler), waves);
    let paths = Paths {
        cross: product(driven.view(), transfer.t()),
        transfer: seen,
    };
    (covariance.mapv(Complex64::from), paths)
}

/// Of the whitened covariance, by each of the `chosen` parameters.
pub fn derivatives(
    model: &Model,
    paths: &Paths,
    whitener: &Complex,
    chosen: &[usize],
) -> Vec<Half> {
    let nodes = model.spectrum.nodes();
    let waves = whitener.nrows() / nodes;
    let [closure, _] = model.spectrum.closure();
    let of_levels = ndarray::linalg::kron(&Array2::ones((waves, 1)), &closure);
    let [transfer, cross, axes, levels] = [
        &paths.transfer,
        &paths.cross,
        &repeated(&closure, waves),
        &of_levels,
    ]
    .map(|matrix| whitened_columns(whitener, &matrix.mapv(Complex64::from)));
    let derivative = |Parameter {
                          kind,
                          target,
                          source,
                          ..
                      }: Parameter| {
        let mut half = Half::new(whitener.nrows());
        let (left, right, steps, lag) = match kind {
            Kind::Link => (&transfer, &cross, 1..BURN_IN + waves, 1),
            Kind::Shock => (&transfer, &transfer, 0..BURN_IN + waves, 0),
            Kind::Start => (&transfer, &transfer, BURN_IN..BURN_IN + 1, 0),
            Kind::Level => (&levels, &levels, 0..1, 0),
            _ => (&axes, &axes, 0..waves, 0),
        };
        let once = if kind != Kind::Link && target == source {
            0.5
        } else {
            1.0
        };
        for step in steps {
            half.add(
                once,
                row(left, step * nodes + target),
                row(right, (step - lag) * nodes + source),
            );
        }
        half
    };
    chosen
        .iter()
        .map(|&one| derivative(model.parameters[one]))
        .collect()
}
