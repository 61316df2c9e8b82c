//! Lifting: the kernel matrices Px and Py of a set of pairs.

use crate::data::Pairs;
use crate::linalg::{dot, parallel_product};
use crate::stats::{deviation, median};
use ndarray::{Array1, Array2, Axis, Zip};
use std::borrow::Cow;

/// The dual method's basis.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kernel {
    Gaussian,
    Monomial { degree: u32 },
}

/// Rescaled snapshots, pair by node.
#[derive(Clone)]
pub struct Lifting {
    pub x: Array2<f64>,
    pub y: Array2<f64>,
}

/// Row i holds every basis function at snapshot i.
pub struct Kernels {
    pub px: Array2<f64>,
    /// Py - Px
    pub change: Array2<f64>,
}

impl Lifting {
    fn divided(pairs: &Pairs, scales: &Array1<f64>) -> Self {
        let scaled = |states: &Array2<f64>| {
            Array2::from_shape_fn(states.t().dim(), |(pair, node)| {
                states[[node, pair]] / scales[node]
            })
        };
        Self {
            x: scaled(&pairs.x),
            y: scaled(&pairs.y),
        }
    }

    /// Each node in its own unit, chosen so that evenly spread values fill [-1, 1].
    pub fn per_node(pairs: &Pairs) -> Self {
        let scale = |series: ndarray::ArrayView1<f64>| {
            let spread = 3f64.sqrt() * deviation(&series.to_vec());
            if spread > 1e-13 * series[0].abs() {
                spread
            } else {
                f64::INFINITY
            }
        };
        let Self { x, y } = Self::divided(pairs, &pairs.x.rows().into_iter().map(scale).collect());
        let centre = x.sum_axis(Axis(0)) / pairs.count() as f64;
        Self {
            x: x - &centre,
            y: y - &centre,
        }
    }

    /// The paper's rescaling: one factor, and only for data that leave [-1, 1].
    pub fn into_unit_box(pairs: &Pairs) -> Self {
        let largest = pairs
            .x
            .iter()
            .chain(&pairs.y)
            .fold(1.0, |largest: f64, value| largest.max(value.abs()));
        Self::divided(pairs, &Array1::from_elem(pairs.nodes(), largest))
    }

    /// The pairs are given in rising order.
    pub fn select(&self, pairs: &[usize]) -> Cow<'_, Self> {
        if pairs.len() == self.x.nrows() {
            return Cow::Borrowed(self);
        }
        Cow::Owned(Self {
            x: self.x.select(Axis(0), pairs),
            y: self.y.select(Axis(0), pairs),
        })
    }

    /// The median squared distance between distinct samples, from an even subsample.
    pub fn typical_distance(&self) -> f64 {
        let sample: Vec<_> = self
            .x
            .rows()
            .into_iter()
            .step_by(self.x.nrows().div_ceil(150) | 1)
            .collect();
        let distances = sample.iter().enumerate().flat_map(|(index, a)| {
            sample[..index]
                .iter()
                .map(move |b| a.iter().zip(b).map(|(a, b)| (a - b).powi(2)).sum::<f64>())
        });
        median(distances.filter(|&distance| distance > 1e-12).collect()).unwrap_or(1.0)
    }

    pub fn kernels(&self, kernel: Kernel, gamma: f64) -> Kernels {
        let [px, py] = [&self.x, &self.y].map(|states| match kernel {
            Kernel::Gaussian => self.gaussians(states, gamma),
            Kernel::Monomial { degree } => self.monomial_products(states, degree),
        });
        // A unit mean diagonal gives the ridge the same meaning under both bases.
        let unit = px.diag().sum() / px.nrows() as f64;
        Kernels {
            change: (py - &px) / unit,
            px: px / unit,
        }
    }

    /// State by snapshot.
    pub fn gaussians(&self, states: &Array2<f64>, gamma: f64) -> Array2<f64> {
        let squares = |states: &Array2<f64>| states.map_axis(Axis(1), |row| row.dot(&row));
        let centres = squares(&self.x);
        let mut kernel = parallel_product(states.view(), self.x.t());
        Zip::from(kernel.rows_mut())
            .and(&squares(states))
            .par_for_each(|mut row, &square| {
                row.zip_mut_with(&centres, |entry, centre| {
                    let exponent = gamma * (square + centre - 2.0 * *entry).max(0.0);
                    // Smaller entries change nothing, and their products are slow subnormal numbers.
                    *entry = if exponent < 70.0 {
                        (-exponent).exp()
                    } else {
                        0.0
                    };
                });
            });
        kernel
    }

    /// Sums `m(state) * m(centre)` over all monomials m, by a recurrence that never lists them.
    fn monomial_products(&self, states: &Array2<f64>, degree: u32) -> Array2<f64> {
        let mut kernel = Array2::zeros((states.nrows(), self.x.nrows()));
        let ones = vec![1.0; degree as usize + 1];
        Zip::from(kernel.rows_mut())
            .and(states.rows())
            .par_for_each(|mut row, state| {
                let mut by_degree = ones.clone();
                for (entry, centre) in row.iter_mut().zip(self.x.rows()) {
                    by_degree[1..].fill(0.0);
                    for product in state.iter().zip(centre).map(|(a, b)| a * b) {
                        for d in 1..by_degree.len() {
                            by_degree[d] += product * by_degree[d - 1];
                        }
                    }
                    *entry = dot(&by_degree, &ones);
                }
            });
        kernel
    }
}
