//! The few terms of a library that a search holds in memory.

use crate::library::TermId;
use crate::linalg::{dot, gram, row};
use ndarray::{Array2, s};

pub struct WorkingSet {
    pub terms: Vec<TermId>,
    /// Term by pair.
    pub columns: Array2<f64>,
    /// Of each column with the response.
    pub products: Vec<f64>,
}

impl WorkingSet {
    pub fn gram(&self) -> Array2<f64> {
        gram(self.columns.view())
    }

    /// One entry of the Gram matrix.
    pub fn product(&self, first: usize, second: usize) -> f64 {
        dot(row(&self.columns, first), row(&self.columns, second))
    }

    pub fn retain(&mut self, keep: impl Fn(usize) -> bool) {
        let kept: Vec<usize> = (0..self.terms.len()).filter(|&term| keep(term)).collect();
        for (to, &from) in kept.iter().enumerate().filter(|(to, from)| to != *from) {
            self.terms[to] = self.terms[from];
            self.products[to] = self.products[from];
            let (mut target, source) = self.columns.multi_slice_mut((s![to, ..], s![from, ..]));
            target.assign(&source);
        }
        self.terms.truncate(kept.len());
        self.products.truncate(kept.len());
        self.columns.slice_collapse(s![..kept.len(), ..]);
    }

    pub fn positions(&self, terms: &[TermId]) -> Vec<usize> {
        terms
            .iter()
            .filter_map(|id| self.terms.iter().position(|other| other == id))
            .collect()
    }
}
