//! Methods that need only a matrix's products with vectors, on Arnoldi's orthonormal basis of the Krylov space.

use super::{add_scaled, dot, eigen, solve, update_each};
use ndarray::{Array1, Array2, Axis, s};
use num_complex::Complex64;

/// `A V[..m] = V H`, where `H` has one more row than columns.
struct Arnoldi {
    basis: Vec<Vec<f64>>,
    hessenberg: Array2<f64>,
}

impl Arnoldi {
    /// It ends early where the space is invariant.
    fn new(apply: &impl Fn(&[f64]) -> Vec<f64>, start: &[f64], most: usize) -> Self {
        let length = dot(start, start).sqrt();
        let mut basis = vec![Vec::from_iter(start.iter().map(|value| value / length))];
        let mut hessenberg = Array2::zeros((most + 1, most));
        let mut size = 0;
        while size < most.min(basis.len()) {
            let mut next = apply(&basis[size]);
            let before = dot(&next, &next).sqrt();
            // Twice, since one pass of Gram and Schmidt's method loses orthogonality.
            for (place, earlier) in basis.iter().enumerate().cycle().take(2 * basis.len()) {
                let along = dot(earlier, &next);
                hessenberg[[place, size]] += along;
                add_scaled(&mut next, -along, earlier);
            }
            let left = dot(&next, &next).sqrt();
            size += 1;
            if left > 1e-13 * before {
                hessenberg[[size, size - 1]] = left;
                update_each(&mut next, |value| value / left);
                basis.push(next);
            }
        }
        Self {
            basis,
            hessenberg: hessenberg.slice(s![..=size, ..size]).to_owned(),
        }
    }
}

/// Solves `A x = right` by restarted GMRES, as far as it gets.
pub fn gmres(apply: impl Fn(&[f64]) -> Vec<f64>, right: &[f64]) -> Option<Vec<f64>> {
    const BASIS: usize = 40;
    const RESTARTS: usize = 10;
    const TOLERANCE: f64 = 1e-8;
    let mut solution = vec![0.0; right.len()];
    for _ in 0..RESTARTS {
        let mut residual = right.to_vec();
        add_scaled(&mut residual, -1.0, &apply(&solution));
        let length = dot(&residual, &residual).sqrt();
        if length <= TOLERANCE * dot(right, right).sqrt() {
            break;
        }
        let Arnoldi { basis, hessenberg } = Arnoldi::new(&apply, &residual, BASIS);
        let products = &hessenberg.row(0) * length;
        let weights = solve(
            hessenberg.t().dot(&hessenberg),
            products.insert_axis(Axis(1)).view(),
        )?;
        for (weight, vector) in weights.iter().zip(&basis) {
            add_scaled(&mut solution, *weight, vector);
        }
    }
    Some(solution)
}

/// The eigenvalues of `apply` whose vectors stand out under a `filter`, which is some function of the same matrix. Those that
/// have not converged are left out.
pub fn leading_eigenvalues(
    apply: impl Fn(&[f64]) -> Vec<f64>,
    filter: impl Fn(&[f64]) -> Vec<f64>,
    start: &[f64],
) -> Vec<Complex64> {
    const BASIS: usize = 120;
    const TOLERANCE: f64 = 1e-4;
    let Arnoldi { basis, hessenberg } = Arnoldi::new(&filter, start, BASIS);
    let size = hessenberg.ncols();
    let Some((_, vectors)) = eigen(hessenberg.slice(s![..size, ..])) else {
        return vec![];
    };
    let usual = dot(&apply(start), &apply(start)).sqrt() / dot(start, start).sqrt();
    let rayleigh = |weights: ndarray::ArrayView1<Complex64>| {
        let (mut real, mut imaginary) = (vec![0.0; start.len()], vec![0.0; start.len()]);
        for (weight, vector) in weights.iter().zip(&basis) {
            add_scaled(&mut real, weight.re, vector);
            add_scaled(&mut imaginary, weight.im, vector);
        }
        let joined = |real: &[f64], imaginary: &[f64]| {
            Array1::from_iter(
                real.iter()
                    .zip(imaginary)
                    .map(|(&re, &im)| Complex64::new(re, im)),
            )
        };
        let (vector, image) = (
            joined(&real, &imaginary),
            joined(&apply(&real), &apply(&imaginary)),
        );
        let square =
            |vector: &Array1<Complex64>| vector.iter().map(Complex64::norm_sqr).sum::<f64>();
        let value = vector.mapv(|entry| entry.conj()).dot(&image) / square(&vector);
        (square(&(image - &vector * value)) < (TOLERANCE * usual).powi(2) * square(&vector))
            .then_some(value)
    };
    vectors.columns().into_iter().filter_map(rayleigh).collect()
}
