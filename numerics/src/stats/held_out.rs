//! A regression's errors on new data: each pair is left out in turn, as in Allen's PRESS.
//!
//! With the mean leverage for every pair, this is generalised cross-validation.

/// A term that was searched for uses up so many degrees of freedom beyond its coefficient's, as in MARS.
const FOR_EACH_SEARCHED_TERM: f64 = 2.0;

/// `e / (1 - h)`: the error of a pair with the residual `e` and the leverage `h`, had it been left out.
pub fn error(residual: f64, leverage: f64) -> f64 {
    const MOST_LEVERAGE: f64 = 0.9999;
    residual / (1.0 - leverage.min(MOST_LEVERAGE))
}

/// The mean square of those errors, where so many of the terms were `searched` for among others.
pub fn mean_square(
    residuals: &[f64],
    leverages: impl IntoIterator<Item = f64>,
    searched: usize,
) -> f64 {
    const LEAST_LEFT: f64 = 0.25;
    let rows = residuals.len() as f64;
    let left = (1.0 - FOR_EACH_SEARCHED_TERM * searched as f64 / rows).max(LEAST_LEFT);
    let errors = residuals.iter().zip(leverages);
    let squares = errors.map(|(&residual, leverage)| error(residual, leverage).powi(2));
    squares.sum::<f64>() / rows / left.powi(2)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::stats::mean;

    #[test]
    fn it_is_the_error_of_a_mean_that_leaves_each_value_out() {
        let values = [1.0, 4.0, -2.0, 7.0, 0.5];
        let left_out = |value: &f64| (value - (5.0 * mean(&values) - value) / 4.0).powi(2);
        let expected = mean(&Vec::from_iter(values.iter().map(left_out)));
        let residuals = values.map(|value| value - mean(&values));
        assert!((mean_square(&residuals, [0.2; 5], 0) - expected).abs() < 1e-12);
    }
}
