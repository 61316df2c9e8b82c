//! Fast single-precision columns of consecutive monomials.

use super::Design;
use super::combinations::{advance, unrank};
use crate::linalg::vectorised;

/// Walks through the monomials of one section, keeping the product of the slowly changing factors.
pub struct MonomialColumns<'a> {
    design: &'a Design<'a>,
    powers: &'a [u32],
    pub variables: Vec<usize>,
    /// For each point: its weight times all factors but the first.
    shared: Vec<Vec<f32>>,
    is_stale: bool,
}

impl<'a> MonomialColumns<'a> {
    pub fn new(design: &'a Design<'a>, powers: &'a [u32], rank: u32) -> Self {
        let variables = unrank(rank, powers.len(), design.library.variables);
        Self {
            design,
            powers,
            variables,
            shared: vec![vec![0.0; design.samples()]; design.points.len()],
            is_stale: true,
        }
    }

    pub fn advance(&mut self) {
        self.is_stale |= advance(&mut self.variables);
    }

    /// Writes the current monomial, centred, and returns the reciprocal of its length.
    pub fn write(&mut self, out: &mut [f32]) -> f32 {
        if std::mem::take(&mut self.is_stale) {
            for (shared, point) in self.shared.iter_mut().zip(&self.design.points) {
                shared.fill(point.weight as f32);
                for (&variable, &power) in self.variables.iter().zip(self.powers).skip(1) {
                    (0..power).for_each(|_| {
                        shared.iter_mut().zip(point.compact(variable)).for_each(|(s, v)| *s *= v)
                    });
                }
            }
        }
        vectorised(
            #[inline(always)]
            || {
                out.fill(0.0);
                for (shared, point) in self.shared.iter().zip(&self.design.points) {
                    let entries = out.iter_mut().zip(shared).zip(point.compact(self.variables[0]));
                    match self.powers[0] {
                        1 => entries.for_each(|((sum, s), v)| *sum += s * v),
                        2 => entries.for_each(|((sum, s), v)| *sum += s * v * v),
                        power => entries.for_each(|((sum, s), v)| *sum += s * v.powi(power as i32)),
                    }
                }
                centre(out)
            },
        )
    }
}

#[inline(always)]
fn centre(column: &mut [f32]) -> f32 {
    let count = column.len() as f32;
    let mean = lane_sum(column, |value| value) / count;
    column.iter_mut().for_each(|value| *value -= mean);
    let square = lane_sum(column, |value| value * value);
    if square > 1e-12 * count * mean * mean && square > 1e-36 { 1.0 / square.sqrt() } else { 0.0 }
}

#[inline(always)]
fn lane_sum(values: &[f32], map: impl Fn(f32) -> f32) -> f32 {
    const LANES: usize = 64;
    let (chunks, rest) = values.as_chunks::<LANES>();
    let mut sums = [0.0; LANES];
    for chunk in chunks {
        for lane in 0..LANES {
            sums[lane] += map(chunk[lane]);
        }
    }
    sums.iter_mut().zip(rest).for_each(|(sum, &value)| *sum += map(value));
    for width in [32, 16, 8, 4, 2, 1] {
        for lane in 0..width {
            sums[lane] += sums[lane + width];
        }
    }
    sums[0]
}
