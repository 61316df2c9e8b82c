//! Dense linear algebra. No other module names a back end.
//!
//! Every back-end call runs on one thread, and parallel work is cut into pieces of fixed size,
//! so that results do not depend on the number of threads.

mod block_tridiagonal;
pub mod complex;
pub mod elementary;
mod exponential;
mod faer_backend;
mod krylov;
#[cfg(feature = "lapack")]
mod lapack_backend;
mod least_squares;
mod logarithm;
mod merged_rows;
mod quadrature;
mod vector;

#[cfg(not(feature = "lapack"))]
use faer_backend as backend;
#[cfg(feature = "lapack")]
use lapack_backend as backend;

pub use backend::NAME as BACKEND;
pub use block_tridiagonal::{BlockCholesky, BlockRow};
pub use exponential::exponential;
pub use faer_backend::{Cholesky, gram, screening_product, subtract_product};
pub use krylov::{gmres, leading_eigenvalues};
pub use least_squares::{bounded_least_squares, inverse_gram, regress_out};
pub use logarithm::{Spectrum, logarithm, logarithm_by_eigenvectors};
pub use merged_rows::MergedRows;
pub use quadrature::gauss_legendre;
pub use vector::{
    add_product, add_scaled, dot, multiply_each, row, rows_mut, square_about, standardise,
    standardise_one, sum, sum_of_pairs, sum_of_rows, update_each, update_with, vectorised,
};

use crate::error::{Error, Result};
use ndarray::{Array1, Array2, ArrayView2, Axis, s};
use rayon::prelude::*;

pub fn product(left: ArrayView2<f64>, right: ArrayView2<f64>) -> Array2<f64> {
    let mut out = Array2::zeros((left.nrows(), right.ncols()));
    backend::multiply(left, right, out.view_mut());
    out
}

pub fn parallel_product(left: ArrayView2<f64>, right: ArrayView2<f64>) -> Array2<f64> {
    const ROWS: usize = 256;
    let mut out = Array2::zeros((left.nrows(), right.ncols()));
    out.axis_chunks_iter_mut(Axis(0), ROWS)
        .into_par_iter()
        .zip(left.axis_chunks_iter(Axis(0), ROWS))
        .for_each(|(out, left)| backend::multiply(left, right, out));
    out
}

/// `matrix⁻¹ · right` by LU; `None` where the matrix is singular.
pub fn solve(matrix: Array2<f64>, right: ArrayView2<f64>) -> Option<Array2<f64>> {
    if matrix.is_empty() {
        return Some(right.to_owned());
    }
    backend::solve(matrix, right).filter(is_finite)
}

/// The eigenvalues, and their vectors as columns.
pub fn eigen(matrix: ArrayView2<f64>) -> Option<(Vec<num_complex::Complex64>, complex::Complex)> {
    (!matrix.is_empty() && matrix.iter().all(|value| value.is_finite()))
        .then(|| backend::eigen(matrix))?
}

pub fn is_finite(matrix: &Array2<f64>) -> bool {
    matrix.iter().all(|value| value.is_finite())
}

/// The Frobenius norm.
pub fn norm(matrix: &Array2<f64>) -> f64 {
    matrix.iter().map(|value| value * value).sum::<f64>().sqrt()
}

/// `left · diag(values) · rightᵀ`, largest value first.
pub struct Svd {
    pub left: Array2<f64>,
    pub values: Array1<f64>,
    pub right: Array2<f64>,
}

/// The singular value decomposition, cut to the numerical rank as MATLAB's `pinv` cuts it.
pub fn truncated_svd(matrix: &Array2<f64>) -> Result<Svd> {
    let full = is_finite(matrix)
        .then(|| backend::svd(matrix.view()))
        .flatten();
    let full = full
        .ok_or_else(|| Error::failed("a singular value decomposition failed; rescale the data"))?;
    let longest = matrix.nrows().max(matrix.ncols()) as f64;
    let floor = full
        .values
        .first()
        .map_or(0.0, |largest| largest * longest * f64::EPSILON);
    let rank = full
        .values
        .iter()
        .take_while(|&&value| value > floor)
        .count();
    Ok(Svd {
        left: full.left.slice(s![.., ..rank]).to_owned(),
        values: full.values.slice(s![..rank]).to_owned(),
        right: full.right.slice(s![.., ..rank]).to_owned(),
    })
}

impl Svd {
    pub fn pseudo_inverse(&self) -> Array2<f64> {
        product((&self.right / &self.values).view(), self.left.t())
    }
}
