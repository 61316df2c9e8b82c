//! The paper's Algorithm 1: `L = log(Px⁺ Py) / T` on a basis of functions.

use super::{even_step, spectrum_warning};
use crate::data::Pairs;
use crate::error::{Result, require};
use crate::linalg::{logarithm, parallel_product, truncated_svd};
use crate::stats::held_out;
use ndarray::ArrayView1;
use ndarray::{Array1, Array2, Axis};

/// The logarithm costs the cube of this, many times over.
const LARGEST_BASIS: f64 = 3000.0;

pub struct Generator {
    /// Column j holds the time derivative of basis function j, in the basis.
    pub matrix: Array2<f64>,
    /// The standard error of entry (i, j) is about `leverage[i] * residual_deviation[j]`.
    pub leverage: Array1<f64>,
    pub residual_deviation: Array1<f64>,
    /// Leave-one-out R² of each basis function's change over a step.
    pub held_out_fit: Array1<f64>,
    pub warnings: Vec<String>,
}

pub fn check_enough_pairs(basis: f64, pairs: usize) -> Result<()> {
    let remedy = "lower field.degree and library.degree, or use field.method = \"dual\"";
    require!(
        basis <= pairs as f64,
        "the main method needs as many pairs as basis functions: {basis}, and there are {pairs}; add data, {remedy}"
    );
    require!(
        basis <= LARGEST_BASIS,
        "the main method's {basis} basis functions are over its limit of {LARGEST_BASIS}; {remedy}"
    );
    Ok(())
}

/// `px` and `py` hold the basis at the earlier and later snapshots, pair by function.
pub fn generator(px: &Array2<f64>, py: &Array2<f64>, pairs: &Pairs) -> Result<Generator> {
    let step = even_step(pairs, "field.method = \"main\"")?;
    let (count, size) = px.dim();
    // Rescaling each function to unit length is a similarity transform, undone below.
    let lengths = px.map_axis(Axis(0), |column| column.dot(&column).sqrt().max(1e-150));
    let change = (py - px) / &lengths;
    let px = px / &lengths;
    let svd = truncated_svd(&px)?;
    let inverse = svd.pseudo_inverse();
    // Equal to Px⁺ Py at full rank; otherwise it leaves the undetermined directions still, not singular.
    let moved = parallel_product(inverse.view(), change.view());
    let (logarithm, spectrum) = logarithm(&(&moved + &Array2::<f64>::eye(size)))?;
    let mut warnings: Vec<String> = spectrum_warning(spectrum).into_iter().collect();
    if svd.values.len() < size {
        warnings.push(format!(
            "only {} of the {size} basis functions are independent on these data, so the coefficients are not \
             unique; lower the degree or add varied trajectories",
            svd.values.len()
        ));
    }
    let residuals = &change - parallel_product(px.view(), moved.view());
    let leverages = svd.left.map_axis(Axis(1), |row| row.dot(&row));
    let left_out = |errors: ArrayView1<f64>| {
        held_out::mean_square(&errors.to_vec(), leverages.iter().copied(), 0)
    };
    let unexplained = residuals.map_axis(Axis(0), left_out) / change.var_axis(Axis(0), 0.0);
    let dof = (count - svd.values.len()).max(1) as f64;
    Ok(Generator {
        matrix: logarithm / step * &lengths / lengths.view().insert_axis(Axis(1)),
        leverage: inverse.map_axis(Axis(1), |row| row.dot(&row).sqrt()) / &lengths,
        residual_deviation: residuals
            .map_axis(Axis(0), |column| (column.dot(&column) / dof).sqrt())
            * &lengths
            / step,
        held_out_fit: 1.0 - unexplained,
        warnings,
    })
}
