//! The spectrum of sparse linear dynamics seen through an instrument, and its derivatives.
//!
//! `S(ω) = Σ w G (Q + h Φ) G* + R` over the aliases `ν` of `ω`, where `G = C F H` and `H = (z (I - B) - A)⁻¹`. A flow has
//! `z = i ν` and a map `exp(i ν)`. `F` holds the sensors' lags `1 / (1 + i ν τ)`, `R` their noise, and `h` is the spectrum
//! of a hidden state.

use super::half::{Half, whitened_columns};
use super::model::Model;
use super::parameter::{Kind, Parameter, Sampling};
use super::spectrum::Band;
use crate::linalg::complex::{Complex, adjoint, inverse};
use crate::linalg::row;
use ndarray::{Array1, Array2};
use num_complex::Complex64;

pub struct Alias {
    frequency: f64,
    weight: f64,
    z: Complex64,
    /// `h`, and its derivative by the logarithm of its rate.
    hidden: [f64; 2],
    lags: Array1<Complex64>,
    /// `G`
    transfer: Complex,
    /// `H (Q + h Φ) G*`, of the states with the sensors.
    cross: Complex,
}

fn delayed(frequency: f64, steps: usize) -> Complex64 {
    Complex64::cis(-frequency * steps as f64)
}

/// At each band: the density, and what its derivatives are made from.
pub fn densities(model: &Model) -> Vec<(Complex, Vec<Alias>)> {
    let (nodes, units) = (model.spectrum.nodes(), &model.spectrum.units);
    let [
        links,
        same_step,
        shocks,
        hidden_shocks,
        lags,
        noise,
        crosstalk,
    ] = [
        Kind::Link,
        Kind::SameStep,
        Kind::Shock,
        Kind::HiddenShock,
        Kind::Lag,
        Kind::SensorNoise,
        Kind::Crosstalk,
    ]
    .map(|kind| model.matrix(kind));
    let [closure, filler] = model
        .spectrum
        .closure()
        .map(|matrix| matrix.mapv(Complex64::from));
    let (within, sensors) = (
        Complex::eye(nodes) - same_step,
        closure.dot(&(crosstalk + Complex::eye(nodes))),
    );
    let (reference, rate) = (
        model.only(Kind::Reference),
        model.only(Kind::HiddenRate).exp(),
    );
    let noise = noise + Array2::from_shape_fn([nodes; 2], |(i, j)| reference * units[i] * units[j]);
    let noise = closure.dot(&noise).dot(&closure.t()) + filler;
    let at_band = |band: &Band| {
        let mut density = noise.clone();
        let mut aliases = Vec::new();
        for (frequency, weight) in model.sampling.aliases(band.frequency) {
            let (z, distance) = match model.sampling {
                Sampling::Steps => (Complex64::cis(frequency), 2.0 * (frequency / 2.0).sin()),
                _ => (Complex64::new(0.0, frequency), frequency),
            };
            let hidden = 1.0 / (1.0 + (distance / rate).powi(2));
            let lags = lags
                .diag()
                .mapv(|lag| Complex64::new(1.0, frequency * lag.re).inv());
            let mut dynamics = &within * z - &links;
            for (link, value) in model.of_kind(Kind::Link).filter(|(one, _)| one.delay > 0) {
                dynamics[[link.target, link.source]] -= value * delayed(frequency, link.delay);
            }
            let (states, seen) = (inverse(&dynamics), &sensors * &lags);
            let transfer = seen.dot(&states);
            let cross = states
                .dot(&(&shocks + &hidden_shocks * hidden))
                .dot(&adjoint(&transfer));
            density.scaled_add(weight.into(), &seen.dot(&cross));
            let hidden = [hidden, 2.0 * hidden * (1.0 - hidden)];
            aliases.push(Alias {
                frequency,
                weight,
                z,
                hidden,
                lags,
                transfer,
                cross,
            });
        }
        (density, aliases)
    };
    model.spectrum.bands.iter().map(at_band).collect()
}

/// Of the whitened density at one band, by each of the `chosen` parameters.
pub fn derivatives(
    model: &Model,
    aliases: &[Alias],
    whitener: &Complex,
    chosen: &[usize],
) -> Vec<Half> {
    let nodes = model.spectrum.nodes();
    let closure = model.spectrum.closure()[0].mapv(Complex64::from);
    let sensors = closure.dot(&(model.matrix(Kind::Crosstalk) + Complex::eye(nodes)));
    let units = Array1::from_iter(model.spectrum.units.iter().map(Complex64::from));
    let hidden_shocks = Vec::from_iter(model.of_kind(Kind::HiddenShock));
    let columns = |matrix: &Complex| whitened_columns(whitener, matrix);
    let [axes, seen] = [&closure, &sensors].map(columns);
    let of_alias = |alias: &Alias| [columns(&alias.transfer), columns(&adjoint(&alias.cross))];
    let whitened = Vec::from_iter(aliases.iter().map(of_alias));
    let reference = whitener.dot(&closure.dot(&units)).to_vec();
    let half_derivative = |Parameter {
                               kind,
                               target,
                               source,
                               delay,
                           }: Parameter| {
        let mut half = Half::new(nodes);
        let once = |target: usize, source: usize| if target == source { 0.5 } else { 1.0 };
        match kind {
            Kind::SensorNoise => half.add(0.5, row(&axes, target), row(&axes, target)),
            Kind::Reference => half.add(0.5, &reference, &reference),
            _ => {}
        }
        for (alias, [transfer, cross]) in aliases.iter().zip(&whitened) {
            let (weight, into, from) = (alias.weight, row(transfer, target), row(cross, source));
            let lag = alias.lags[source];
            match kind {
                Kind::Link => half.add(weight * delayed(alias.frequency, delay), into, from),
                Kind::SameStep => half.add(weight * alias.z, into, from),
                Kind::Shock => half.add(weight * once(target, source), into, row(transfer, source)),
                Kind::HiddenShock => half.add(
                    weight * alias.hidden[0] * once(target, source),
                    into,
                    row(transfer, source),
                ),
                Kind::Crosstalk => half.add(weight * lag, row(&axes, target), from),
                Kind::Lag => half.add(
                    Complex64::new(0.0, -weight * alias.frequency) * lag * lag,
                    row(&seen, target),
                    from,
                ),
                Kind::HiddenRate => {
                    for &(Parameter { target, source, .. }, value) in &hidden_shocks {
                        let factor = weight * alias.hidden[1] * value * once(target, source);
                        half.add(factor, row(transfer, target), row(transfer, source));
                    }
                }
                Kind::SensorNoise | Kind::Reference | Kind::Level | Kind::Start => {}
            }
        }
        half
    };
    chosen
        .iter()
        .map(|&one| half_derivative(model.parameters[one]))
        .collect()
}
