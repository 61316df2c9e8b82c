//! Sparse linear dynamics with an instrument, at some values of the parameters.

use super::parameter::{Kind, Parameter, Sampling};
use super::spectrum::Spectrum;
use crate::linalg::complex::Complex;

#[derive(Clone)]
pub struct Model<'a> {
    pub spectrum: &'a Spectrum,
    pub sampling: Sampling,
    pub parameters: &'a [Parameter],
    pub values: Vec<f64>,
}

impl Model<'_> {
    pub fn of_kind(&self, kind: Kind) -> impl Iterator<Item = (Parameter, f64)> + '_ {
        let all = self
            .parameters
            .iter()
            .copied()
            .zip(self.values.iter().copied());
        all.filter(move |(parameter, value)| parameter.kind == kind && *value != 0.0)
    }

    pub fn matrix(&self, kind: Kind) -> Complex {
        let mut matrix = Complex::zeros([self.spectrum.nodes(); 2]);
        for (Parameter { target, source, .. }, value) in
            self.of_kind(kind).filter(|(one, _)| one.delay == 0)
        {
            matrix[[target, source]] = value.into();
            if matches!(
                kind,
                Kind::Shock | Kind::HiddenShock | Kind::Level | Kind::Start
            ) {
                matrix[[source, target]] = value.into();
            }
        }
        matrix
    }

    pub fn only(&self, kind: Kind) -> f64 {
        self.of_kind(kind).map(|(_, value)| value).sum()
    }
}
