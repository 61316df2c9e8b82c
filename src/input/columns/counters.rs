//! Whole numbers that count: rows, occasions, or days.

use super::individuals::direction;
use crate::input::time::Times;
use crate::input::time::steps;
use koopnet_numerics::stats::extent;

/// So few values may lie on a line by design.
pub const FEWEST_ROWS: usize = 10;

/// Whether at least half of the steps are one up, or half one down.
pub fn mostly_counts(values: &[f64]) -> bool {
    let unit = direction(values);
    2 * steps(values).filter(|&step| step == unit).count() + 1 >= values.len()
}

/// The step of a column that rises or falls evenly through all rows.
pub fn even_step(values: &[f64]) -> Option<f64> {
    let first = steps(values).next()?;
    (values.len() >= FEWEST_ROWS && first != 0.0 && steps(values).all(|step| step == first))
        .then_some(first)
}

/// How often a column that counts blocks of rows starts again; `None` if it counts none.
pub fn rounds(values: &[f64]) -> Option<usize> {
    let mut blocks = values.to_vec();
    blocks.dedup();
    let unit = direction(&blocks);
    mostly_counts(&blocks).then(|| steps(&blocks).filter(|step| step * unit < 0.0).count())
}

/// Occasions within days as one clock, such as 203 for the third of day 2. The night is then a pause.
pub fn nested(days: &[f64], occasions: &[f64]) -> Times {
    /// In steps, beside the day's own length.
    const NIGHT: f64 = 50.0;
    let (first, last) = extent(occasions.iter().copied());
    let length = 10f64.powf((2.0 * (last - first) + NIGHT).log10().ceil());
    let shortest = steps(days)
        .map(f64::abs)
        .filter(|&step| step > 0.0)
        .reduce(f64::min)
        .unwrap_or(1.0);
    let time = |(day, occasion): (&f64, &f64)| (day / shortest).round() * length + occasion;
    Times::undated(days.iter().zip(occasions).map(time).collect())
}
