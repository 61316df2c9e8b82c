//! How far a model's density is from the record's, by the normal likelihood, which for a series is Whittle's.

use super::half::Half;
use super::model::Model;
use super::spectrum::Band;
use super::{series, waves};
use crate::linalg::complex::{Complex, adjoint, whitener};
use crate::linalg::rows_mut;
use ndarray::Array2;

/// What the derivatives of a density are made from.
enum Parts {
    Series(Vec<series::Alias>),
    Waves(waves::Paths),
}

/// The model at one band.
pub struct Response {
    parts: Parts,
    /// `W`, with `W S W* = I`.
    whitener: Complex,
    /// `W I W* - 1`, for the record's density `I`.
    misfit: Complex,
    /// Itakura and Saito's, `tr(S⁻¹ I) - ln det(S⁻¹ I) - n`.
    divergence: f64,
}

impl Response {
    fn new(density: &Complex, parts: Parts, band: &Band) -> Option<Self> {
        let (whitener, log_determinant) = whitener(density)?;
        let misfit =
            whitener.dot(&band.density).dot(&adjoint(&whitener)) - Complex::eye(density.nrows());
        let divergence = misfit.diag().sum().re + log_determinant - band.log_determinant;
        Some(Self {
            parts,
            whitener,
            misfit,
            divergence,
        })
    }
}

impl Model<'_> {
    /// At each band. `None` unless the density is positive definite.
    pub fn responses(&self) -> Option<Vec<Response>> {
        let bands = &self.spectrum.bands;
        if let Some(count) = self.spectrum.waves {
            let (covariance, paths) = waves::covariance(self, count);
            return Some(vec![Response::new(
                &covariance,
                Parts::Waves(paths),
                &bands[0],
            )?]);
        }
        let each = series::densities(self).into_iter().zip(bands);
        each.map(|((density, aliases), band)| Response::new(&density, Parts::Series(aliases), band))
            .collect()
    }

    /// Over that of the record's own density.
    pub fn deviance(&self, responses: &[Response]) -> f64 {
        let bands = self.spectrum.bands.iter().zip(responses);
        self.spectrum.rows
            * bands
                .map(|(band, one)| band.weight * one.divergence)
                .sum::<f64>()
    }

    /// A row for each of the `chosen` parameters, and one for the misfit. Their products are Fisher's information and the
    /// score: `K/2 Σ tr(S⁻¹ dS S⁻¹ dS')` and `K/2 Σ tr(S⁻¹ dS S⁻¹ (I - S))`, over the weighted bands.
    pub fn derivatives(&self, responses: &[Response], chosen: &[usize]) -> Array2<f64> {
        let nodes = responses.first().map_or(0, |first| first.misfit.nrows());
        let size = nodes * nodes;
        let mut rows = Array2::zeros((chosen.len() + 1, responses.len() * size));
        for (place, (band, response)) in self.spectrum.bands.iter().zip(responses).enumerate() {
            let mut halves = match &response.parts {
                Parts::Series(aliases) => {
                    series::derivatives(self, aliases, &response.whitener, chosen)
                }
                Parts::Waves(paths) => waves::derivatives(self, paths, &response.whitener, chosen),
            };
            halves.push(Half {
                nodes,
                entries: response.misfit.iter().map(|entry| entry / 2.0).collect(),
            });
            let scale = (self.spectrum.rows * band.weight / 2.0).sqrt();
            for (out, half) in rows_mut(&mut rows, 1).zip(halves) {
                half.write(scale, &mut out[place * size..][..size]);
            }
        }
        rows
    }
}
