//! What the other nodes' later samples give away about a node's own.
//!
//! A flow's path holds those samples. Wherever nodes have correlated innovations, it would therefore beat a model
//! that sees only the past, with links that do not exist. So its rival is shown them too.

use crate::data::Pairs;
use crate::linalg::{add_scaled, dot, gram, regress_out, row, standardise};
use crate::regression::{Criterion, Subset, polish};
use crate::stats::{robust_deviation, term_penalty};

use ndarray::{Array2, Axis};

/// A node's innovation is judged against all earlier values up to this many nodes, given enough pairs.
const MOST_NODES: usize = 500;
const PAIRS_FOR_EACH_NODE: usize = 4;
/// The most alike innovations that are tried for one node.
const TRIED: usize = 16;
/// Of the errors' variance. Where one node follows another within the step, as a valve follows its sensor, the rest only
/// tells how like the dense map a candidate is.
const LEAST_LEFT: f64 = 0.1;

/// What a linear map leaves of each node's step.
#[derive(Clone)]
pub struct LinearInnovations {
    /// Node by pair; each row has length 1 or 0.
    values: Array2<f64>,
    /// For each node, the size beyond which one is a jump.
    far: Vec<f64>,
}

/// With the values of so many earlier samples too. `None` where the nodes are too many for a dense map.
fn beyond_all_values(pairs: &Pairs, depth: usize) -> Option<Array2<f64>> {
    /// Delays are worth their noise only with far more pairs.
    const PAIRS_FOR_EACH_DELAYED_VALUE: usize = 30;
    if pairs.nodes() > MOST_NODES || pairs.count() < PAIRS_FOR_EACH_NODE * pairs.nodes() {
        return None;
    }
    let affordable = pairs.count() / (PAIRS_FOR_EACH_DELAYED_VALUE * pairs.nodes());
    let mut earlier = pairs.delayed_values(depth.min(affordable).min(pairs.affordable_depth()));
    let mut rates = pairs.differences();
    standardise(&mut earlier);
    standardise(&mut rates);
    regress_out(&earlier, &mut rates)?;
    standardise(&mut rates);
    Some(rates)
}

impl LinearInnovations {
    pub fn new(pairs: &Pairs, depth: usize) -> Self {
        let innovations =
            beyond_all_values(pairs, depth).unwrap_or_else(|| pairs.beyond_own_values());
        Self::of_measured(innovations, pairs)
    }

    /// The estimate of a missing cell holds the other nodes' samples of its row, and would give each away to itself.
    fn of_measured(mut innovations: Array2<f64>, pairs: &Pairs) -> Self {
        for (node, mut series) in innovations.rows_mut().into_iter().enumerate() {
            for pair in pairs.incomplete(node) {
                series[pair] = 0.0;
            }
        }
        const DEVIATIONS: f64 = 6.0;
        let far = |node: usize| DEVIATIONS * robust_deviation(row(&innovations, node));
        Self {
            far: (0..innovations.nrows()).map(far).collect(),
            values: innovations,
        }
    }

    /// Of some of the pairs.
    pub fn select(&self, pairs: &[usize]) -> Self {
        Self {
            values: self
                .values
                .select(Axis(1), pairs)
                .as_standard_layout()
                .into_owned(),
            far: self.far.clone(),
        }
    }

    /// Takes out of a node's errors what other nodes' innovations explain, as far as that pays, and returns its penalty.
    /// The `errors` have been multiplied by the `scales`, which are zero where a pair does not count.
    pub fn explain(&self, node: usize, errors: &mut [f64], scales: &[f64]) -> f64 {
        let nodes = self.values.nrows();
        let likeness: Vec<f64> = (0..nodes)
            .map(|other| dot(row(&self.values, other), errors).abs())
            .collect();
        let mut others: Vec<usize> = (0..nodes).filter(|&other| other != node).collect();
        others.sort_by(|&a, &b| likeness[b].total_cmp(&likeness[a]));
        others.truncate(TRIED);
        // A node's own jumps would hide how its other steps go with these, so it is also offered without them.
        let series = Vec::from_iter(
            others
                .iter()
                .flat_map(|&other| [(other, f64::INFINITY), (other, self.far[other])]),
        );
        let columns = Array2::from_shape_fn((series.len(), errors.len()), |(index, pair)| {
            let (other, far) = series[index];
            let value = self.values[[other, pair]];
            if value.abs() > far {
                0.0
            } else {
                scales[pair] * value
            }
        });
        let gram = gram(columns.view());
        let products: Vec<f64> = (0..series.len())
            .map(|index| dot(row(&columns, index), errors))
            .collect();
        let mut subset = Subset::new(&gram, gram.diag().to_vec(), &products, dot(errors, errors));
        let rows = scales.iter().filter(|&&scale| scale > 0.0).count();
        let penalty = term_penalty(rows as f64, nodes);
        polish(
            &mut subset,
            &Criterion::of_columns(rows as f64, vec![penalty; series.len()]),
        );
        let mut explained = vec![0.0; errors.len()];
        for (index, coefficient) in subset.coefficients() {
            add_scaled(&mut explained, coefficient, row(&columns, index));
        }
        let mut left = errors.to_vec();
        add_scaled(&mut left, -1.0, &explained);
        let [total, left] = [&*errors, &left].map(|values| robust_deviation(values).powi(2));
        let lacking = (LEAST_LEFT * total - left).max(0.0) / (total - left).max(f64::MIN_POSITIVE);
        add_scaled(errors, lacking.sqrt() - 1.0, &explained);
        penalty * subset.members.len() as f64
    }
}
