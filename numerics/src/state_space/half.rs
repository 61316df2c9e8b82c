//! The derivative of a density, as a sum of outer products.

use crate::linalg::complex::{Complex, adjoint};
use num_complex::Complex64;
use std::f64::consts::SQRT_2;

/// The columns of `whitener matrix`, as rows.
pub fn whitened_columns(whitener: &Complex, matrix: &Complex) -> Complex {
    adjoint(&whitener.dot(matrix)).mapv(|entry| entry.conj())
}

/// `M`, of a Hermitian matrix `M + M*`.
pub struct Half {
    pub nodes: usize,
    pub entries: Vec<Complex64>,
}

impl Half {
    pub fn new(nodes: usize) -> Self {
        Self {
            nodes,
            entries: vec![Complex64::ZERO; nodes * nodes],
        }
    }

    /// Adds `factor u v*`.
    pub fn add(&mut self, factor: impl Into<Complex64>, u: &[Complex64], v: &[Complex64]) {
        let factor = factor.into();
        for (line, u) in self.entries.chunks_exact_mut(self.nodes).zip(u) {
            let scaled = factor * u;
            line.iter_mut()
                .zip(v)
                .for_each(|(entry, v)| *entry += scaled * v.conj());
        }
    }

    /// As real numbers, whose dot products are the traces of the whole matrices' products.
    pub fn write(&self, scale: f64, out: &mut [f64]) {
        let at = |i: usize, j: usize| i * self.nodes + j;
        for i in 0..self.nodes {
            out[at(i, i)] = 2.0 * scale * self.entries[at(i, i)].re;
            for j in 0..i {
                let whole =
                    (self.entries[at(i, j)] + self.entries[at(j, i)].conj()) * (SQRT_2 * scale);
                (out[at(i, j)], out[at(j, i)]) = (whole.re, whole.im);
            }
        }
    }
}
