//! Terms that act in all parts of a record or only in some, as the columns of one regression.

use super::partition::Partition;
use crate::linalg::{add_scaled, gram, row};
use ndarray::{Array2, Axis};
use std::ops::Range;

/// A term's values in some parts, and zero in the others.
#[derive(Clone, PartialEq)]
pub struct Column {
    pub term: usize,
    pub parts: Range<usize>,
}

pub struct Dictionary<'a> {
    partition: &'a Partition,
    /// The terms and then the response, by pair.
    pub white: Array2<f64>,
    /// Their Gram matrix over the first so many parts.
    sums: Vec<Array2<f64>>,
}

impl<'a> Dictionary<'a> {
    pub fn new(white: Array2<f64>, partition: &'a Partition) -> Self {
        let mut sums = vec![Array2::zeros((white.nrows(), white.nrows()))];
        for (before, pairs) in partition.parts.iter().enumerate() {
            sums.push(&sums[before] + gram(white.select(Axis(1), pairs).view()));
        }
        Self {
            partition,
            white,
            sums,
        }
    }

    /// Of the columns and then the response.
    pub fn gram(&self, columns: &[Column]) -> Array2<f64> {
        let response = Column {
            term: self.white.nrows() - 1,
            parts: self.partition.whole(),
        };
        let all = Vec::from_iter(columns.iter().chain([&response]));
        Array2::from_shape_fn((all.len(), all.len()), |(i, j)| {
            let (first, second) = (all[i], all[j]);
            let start = first.parts.start.max(second.parts.start);
            let end = first.parts.end.min(second.parts.end).max(start);
            let terms = [first.term, second.term];
            self.sums[end][terms] - self.sums[start][terms]
        })
    }

    /// By pair, for columns with their coefficients.
    pub fn errors<'c>(&self, fitted: impl Iterator<Item = (&'c Column, f64)>) -> Vec<f64> {
        let mut errors = row(&self.white, self.white.nrows() - 1).to_vec();
        for (column, coefficient) in fitted {
            let values = row(&self.white, column.term);
            if column.parts == self.partition.whole() {
                add_scaled(&mut errors, -coefficient, values);
                continue;
            }
            for &pair in self.partition.parts[column.parts.clone()].iter().flatten() {
                errors[pair] -= coefficient * values[pair];
            }
        }
        errors
    }
}
