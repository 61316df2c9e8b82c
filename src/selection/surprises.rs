//! What the other nodes' later samples give away about a node's own.
//!
//! A flow's path holds those samples. Wherever nodes are jolted together, it would therefore beat a model
//! that sees only the past, with links that do not exist. So every candidate is shown them.

use crate::data::Pairs;
use crate::linalg::{dot, gram, parallel_product, row, rows_mut, solve};
use crate::regression::Subset;
use crate::stats::mean;
use ndarray::{Array2, Axis};

/// A node's surprise is judged against all earlier values up to this many nodes, given enough pairs.
const MOST_NODES: usize = 500;
const PAIRS_FOR_EACH_NODE: usize = 4;
/// The most alike surprises that are tried for one node.
const TRIED: usize = 16;

/// What a linear map leaves of each node's step. Node by pair; each row has length 1 or 0.
pub struct Surprises(Array2<f64>);

fn standardise(series: &mut Array2<f64>) {
    for values in rows_mut(series, 1) {
        let centre = mean(values);
        let before = dot(values, values);
        for value in values.iter_mut() {
            *value -= centre;
        }
        let square = dot(values, values);
        let scale = if square > 1e-20 * before {
            1.0 / square.sqrt()
        } else {
            0.0
        };
        for value in values.iter_mut() {
            *value *= scale;
        }
    }
}

impl Surprises {
    pub fn new(pairs: &Pairs) -> Self {
        let mut earlier = pairs.x.clone();
        let mut rates = pairs.differences();
        standardise(&mut earlier);
        standardise(&mut rates);
        let is_dense =
            pairs.nodes() <= MOST_NODES && pairs.count() >= PAIRS_FOR_EACH_NODE * pairs.nodes();
        let by_all_nodes = || {
            let products = parallel_product(earlier.view(), rates.t());
            let regular = gram(earlier.view()) + Array2::<f64>::eye(pairs.nodes()) * 1e-10;
            solve(regular, products.view()).map(|map| parallel_product(map.t(), earlier.view()))
        };
        let by_own_value =
            || &earlier * &(&earlier * &rates).sum_axis(Axis(1)).insert_axis(Axis(1));
        rates -= &is_dense
            .then(by_all_nodes)
            .flatten()
            .unwrap_or_else(by_own_value);
        standardise(&mut rates);
        Self(rates)
    }

    /// Takes out of a node's errors what other nodes' surprises explain, as far as that pays, and returns its price.
    /// `errors` are zero where `counts` is false.
    pub fn explain(&self, node: usize, errors: &mut [f64], counts: &[bool]) -> f64 {
        let nodes = self.0.nrows();
        let likeness: Vec<f64> = (0..nodes)
            .map(|other| dot(row(&self.0, other), errors).abs())
            .collect();
        let mut others: Vec<usize> = (0..nodes).filter(|&other| other != node).collect();
        others.sort_by(|&a, &b| likeness[b].total_cmp(&likeness[a]));
        others.truncate(TRIED);
        let columns = Array2::from_shape_fn((others.len(), errors.len()), |(index, pair)| {
            if counts[pair] {
                self.0[[others[index], pair]]
            } else {
                0.0
            }
        });
        let gram = gram(columns.view());
        let products: Vec<f64> = (0..others.len())
            .map(|index| dot(row(&columns, index), errors))
            .collect();
        let mut subset = Subset::new(&gram, gram.diag().to_vec(), &products, dot(errors, errors));
        let rows = counts.iter().filter(|&&counts| counts).count();
        let price = (rows as f64).ln() + 2.0 * (nodes as f64).ln();
        while subset.members.len() < rows / PAIRS_FOR_EACH_NODE {
            let best = subset.addable().min_by(|&a, &b| {
                subset
                    .misfit_after_toggle(a)
                    .total_cmp(&subset.misfit_after_toggle(b))
            });
            match best {
                Some(best)
                    if rows as f64 * (subset.misfit / subset.misfit_after_toggle(best)).ln()
                        > price =>
                {
                    subset.toggle(best)
                }
                _ => break,
            }
        }
        for (index, coefficient) in subset.coefficients() {
            crate::linalg::add_scaled(errors, -coefficient, row(&columns, index));
        }
        price * subset.members.len() as f64
    }
}
