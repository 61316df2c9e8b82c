//! The functions of one input, smoothest first: a straight line, and then the principal components of what it leaves of
//! some Gaussian RBFs. They are orthonormal over the data, as in Mercer's expansion of a kernel.

use crate::linalg::elementary::{exp, ln};
use crate::linalg::{add_scaled, dot, gram, product, rows_mut, truncated_svd, update_each};
use crate::stats::{deviation, mean};
use ndarray::{Array2, s};

pub const MOST_FUNCTIONS: usize = 7;
const CENTRES: usize = 12;
/// Of the RBFs, in standard deviations.
const WIDTH: f64 = 0.8;
/// A component with less of the variance is rounding error, as with an input that takes few values.
const NOTHING: f64 = 1e-9;

/// Function by value. A constant input has none.
pub fn functions_of(values: &[f64]) -> Array2<f64> {
    let Some(line) = standardised(values) else {
        return Array2::zeros((0, values.len()));
    };
    let count = values.len() as f64;
    let mut bumps = gaussians(&line);
    for bump in rows_mut(&mut bumps, 1) {
        let level = mean(bump);
        let slope = dot(bump, &line) / dot(&line, &line);
        add_scaled(bump, -slope, &line);
        update_each(bump, |value| value - level);
    }
    let mut functions = Array2::from_shape_fn((1, values.len()), |(_, place)| line[place]);
    if let Ok(components) = truncated_svd(&gram(bumps.view())) {
        let is_real = |square: &&f64| **square > NOTHING * count;
        let kept = components
            .values
            .iter()
            .take(MOST_FUNCTIONS - 1)
            .take_while(is_real)
            .count();
        let scales = components
            .values
            .slice(s![..kept])
            .mapv(|square| (count / square).sqrt());
        let weights = &components.left.slice(s![.., ..kept]) * &scales;
        let curves = product(weights.t(), bumps.view());
        // Both have a column for each value.
        let _ = functions.append(ndarray::Axis(0), curves.view());
    }
    functions
}

fn standardised(values: &[f64]) -> Option<Vec<f64>> {
    let centre = mean(values);
    let spread = deviation(values);
    (spread > NOTHING * centre.abs() && spread.is_finite()).then(|| {
        values
            .iter()
            .map(|value| (value - centre) / spread)
            .collect()
    })
}

#[inline(always)]
fn asinh(value: f64) -> f64 {
    ln(value.abs() + (value * value + 1.0).sqrt()).copysign(value)
}

/// Centre by value. Long tails are drawn in by `asinh`, so that the bulk of a skewed input gets its share of the centres.
fn gaussians(line: &[f64]) -> Array2<f64> {
    /// Keeps the scale above zero where most values are equal.
    const LEAST_SCALE: f64 = 0.1;
    let mut sorted = line.to_vec();
    sorted.sort_unstable_by(f64::total_cmp);
    let quantile = |share: f64| sorted[((sorted.len() - 1) as f64 * share) as usize];
    let scale = (quantile(0.75) - quantile(0.25)).max(LEAST_SCALE);
    let middle = quantile(0.5);
    let warp = |value: f64| asinh((value - middle) / scale);
    let mut warped = line.to_vec();
    update_each(&mut warped, warp);
    let sharpness = (WIDTH * deviation(&warped)).recip();
    let [lowest, highest] = [0.0, 1.0].map(|share| warp(quantile(share)));
    let mut bumps = Array2::zeros((CENTRES, line.len()));
    for (place, bump) in rows_mut(&mut bumps, 1).enumerate() {
        let share = place as f64 / (CENTRES - 1) as f64;
        let centre = (warp(quantile(share)) + lowest + share * (highest - lowest)) / 2.0;
        bump.copy_from_slice(&warped);
        update_each(
            bump,
            #[inline(always)]
            |value| exp(-((value - centre) * sharpness).powi(2) / 2.0),
        );
    }
    bumps
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::linalg::row;

    #[test]
    fn the_functions_are_orthonormal_and_span_a_hill_function() {
        let values: Vec<f64> = (0..500)
            .map(|step| 3.0 * (f64::from(step) / 500.0).powi(2))
            .collect();
        let functions = functions_of(&values);
        let products = gram(functions.view()) / 500.0 - Array2::<f64>::eye(MOST_FUNCTIONS);
        assert!(products.iter().all(|gap| gap.abs() < 0.01), "{products}");
        let hill: Vec<f64> = values
            .iter()
            .map(|value| value * value / (0.25 + value * value))
            .collect();
        let explained: f64 = (0..MOST_FUNCTIONS)
            .map(|function| dot(row(&functions, function), &hill).powi(2) / 500.0)
            .sum();
        assert!(explained > 0.995 * crate::stats::scatter(&hill));
    }

    #[test]
    fn an_input_has_one_function_fewer_than_it_has_values() {
        for kinds in 1..4 {
            let values: Vec<f64> = (0..60).map(|step| f64::from(step % kinds)).collect();
            assert_eq!(functions_of(&values).nrows() as u32, kinds as u32 - 1);
        }
    }
}
