//! A linear model of the lifted state, `z[k+1] = A z[k] + B u[k]`, by extended dynamic mode decomposition with control.
//!
//! The state is the nodes, a constant, and the leading principal components of the dual method's Gaussians on the samples.
//! Their width is the one whose model follows the record best over many steps.

use super::jacobian::{StateSpace, rows};
use crate::data::{Observations, Pairs};
use crate::error::{Error, Result, require};
use crate::koopman::Lifting;
use crate::linalg::{gram, product, truncated_svd};
use crate::stats::{deviation, mean};
use ndarray::{Array1, Array2, Axis, concatenate, s};
use rayon::prelude::*;
use serde::Serialize;

const MOST_PAIRS: usize = 5000;
const MOST_CENTRES: usize = 300;
const MOST_NODES: usize = 500;
/// The Gaussians' `gamma`, times the median square distance between samples.
const SHARPNESSES: [f64; 7] = [0.03, 0.1, 0.3, 1.0, 2.0, 4.0, 8.0];
const HORIZON: usize = 20;

/// A linear system whose state is `z = [x, 1, weights · exp(-gamma ‖(x - centre) / scales‖²)]`, with one Gaussian for each centre.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct LiftedModel {
    /// Its outputs are `x`.
    #[serde(flatten)]
    pub system: StateSpace,
    /// A row for each.
    pub centres: Vec<Vec<f64>>,
    /// Of each output.
    pub scales: Vec<f64>,
    /// The sharpness of the Gaussians.
    pub gamma: f64,
    /// A row for each further state, and a column for each centre.
    pub weights: Vec<Vec<f64>>,
}

/// Pair by node, in the data's units.
pub struct Snapshots {
    pub pairs: Pairs,
    pub outputs: Vec<usize>,
    inputs: Array2<f64>,
    states: [Array2<f64>; 2],
    scales: Array1<f64>,
}

pub struct Lifted {
    /// Pair by lifted state, before and after each step.
    pub states: [Array2<f64>; 2],
    pub a: Array2<f64>,
    /// Pair by lifted state: what the inputs add.
    pub forced: Array2<f64>,
    b: Array2<f64>,
    gamma: f64,
    weights: Array2<f64>,
}

impl Snapshots {
    /// Of the usual step, with every node free and measured.
    pub fn new(data: &Observations) -> Result<Self> {
        let (all, outputs) = (&data.in_levels().pairs, data.roles.targets.clone());
        let mut is_whole = all.regular();
        outputs
            .iter()
            .flat_map(|&node| all.incomplete(node))
            .for_each(|pair| is_whole[pair] = false);
        let pairs = all
            .select(&Vec::from_iter(
                (0..all.count()).filter(|&pair| is_whole[pair]),
            ))
            .thinned(MOST_PAIRS);
        require!(
            outputs.len() <= MOST_NODES,
            "the Koopman operator is formed for up to {MOST_NODES} nodes; `koopnet analyse` gives a large network's leading modes"
        );
        let needed = 2 * (data.names.len() + 1);
        require!(
            data.has_series && pairs.count() >= needed,
            "the Koopman operator needs {needed} steps of one length with every node measured, and there are {}",
            pairs.count()
        );
        let of = |values: &Array2<f64>, nodes: &[usize]| {
            values
                .select(Axis(0), nodes)
                .t()
                .mapv(|value| pairs.transform.undo(value))
                .as_standard_layout()
                .into_owned()
        };
        let states = [of(&pairs.x, &outputs), of(&pairs.y, &outputs)];
        let scales = states[0].map_axis(Axis(0), |values| deviation(&values.to_vec()).max(1e-150));
        Ok(Self {
            inputs: of(&pairs.x, &Self::inputs_of(data)),
            states,
            scales,
            outputs,
            pairs,
        })
    }

    fn inputs_of(data: &Observations) -> Vec<usize> {
        data.roles
            .source_nodes()
            .filter(|node| data.roles.targets.binary_search(node).is_err())
            .collect()
    }

    fn centres(&self) -> Array2<f64> {
        let stride = self.pairs.count().div_ceil(MOST_CENTRES);
        self.states[0].slice(s![..;stride, ..]).to_owned()
    }

    /// With up to `size` states, or by default 30 beyond the nodes. It has at most one for every four pairs.
    pub fn lift(&self, size: Option<usize>) -> Result<Lifted> {
        let plain = self.outputs.len() + 1;
        require!(
            size.is_none_or(|size| size >= plain),
            "--size must be at least {plain}, for the nodes and a constant"
        );
        let further = size
            .unwrap_or(plain + 30)
            .min(self.pairs.count() / 4)
            .saturating_sub(plain);
        let middle = self.states[0].mean_axis(Axis(0)).unwrap_or_default();
        let scaled = |states: &Array2<f64>| {
            ((states - &middle) / &self.scales)
                .as_standard_layout()
                .into_owned()
        };
        let centres = Lifting {
            x: scaled(&self.centres()),
            y: Array2::default((0, 0)),
        };
        let unit = centres.typical_distance().recip();
        let scaled = [scaled(&self.states[0]), scaled(&self.states[1])];
        let with = |&sharpness: &f64| {
            let gamma = sharpness * unit;
            let lifted = self.fit(
                [0, 1].map(|end| centres.gaussians(&scaled[end], gamma)),
                gamma,
                further,
            )?;
            Some((self.error_over_many_steps(&lifted), lifted))
        };
        let tried: Vec<(f64, Lifted)> = SHARPNESSES.par_iter().filter_map(with).collect();
        let best = tried.into_iter().min_by(|a, b| a.0.total_cmp(&b.0));
        best.map(|(_, lifted)| lifted)
            .ok_or_else(|| Error::failed("the lifted model could not be fitted; rescale the data"))
    }

    fn fit(&self, kernels: [Array2<f64>; 2], gamma: f64, further: usize) -> Option<Lifted> {
        /// Components with less than this share of the Gaussians' sum of squares are rounding.
        const NEGLIGIBLE: f64 = 1e-13;
        let ones = Array2::ones((self.pairs.count(), 1));
        // The components are of what the nodes and the constant leave, so that none repeats those.
        let plain = concatenate![Axis(1), self.states[0], ones];
        let left = &kernels[0] - product(plain.view(), regression(&plain, &kernels[0])?.view());
        let svd = truncated_svd(&gram(left.t())).ok()?;
        let total = kernels[0].pow2().sum();
        let count = svd
            .values
            .iter()
            .take(further)
            .take_while(|&&value| value > NEGLIGIBLE * total)
            .count();
        let weights = &svd.left.slice(s![.., ..count])
            / (&svd.values.slice(s![..count]) / ones.len() as f64).sqrt();
        let states = [0, 1].map(|end| {
            concatenate![
                Axis(1),
                self.states[end],
                ones,
                product(kernels[end].view(), weights.view())
            ]
        });
        let size = states[0].ncols();
        let both =
            regression(&concatenate![Axis(1), states[0], self.inputs], &states[1])?.reversed_axes();
        let b = both.slice(s![.., size..]).to_owned();
        Some(Lifted {
            a: both.slice(s![.., ..size]).to_owned(),
            forced: self.inputs.dot(&b.t()),
            b,
            states,
            gamma,
            weights,
        })
    }

    /// The mean square, from every sample and at every horizon that its stretch has.
    fn error_over_many_steps(&self, lifted: &Lifted) -> f64 {
        let (count, outputs) = (self.pairs.count(), self.outputs.len());
        let mut states = lifted.states[0].clone();
        let mut reached = vec![true; count];
        let mut squares = Vec::new();
        for ahead in 0..HORIZON.min(count) {
            // Row k has come from sample k to the end of pair k + ahead.
            states = product(states.slice(s![..count - ahead, ..]), lifted.a.t())
                + lifted.forced.slice(s![ahead.., ..]);
            for (row, state) in states.outer_iter().enumerate() {
                reached[row] &= ahead == 0 || self.pairs.timing[row + ahead].follows;
                let error =
                    (&state.slice(s![..outputs]) - &self.states[1].row(row + ahead)) / &self.scales;
                squares.extend(reached[row].then(|| error.dot(&error)));
            }
        }
        mean(&squares).min(f64::MAX)
    }
}

/// Regressor by response. By the singular values, since Gaussians are nearly dependent.
fn regression(regressors: &Array2<f64>, responses: &Array2<f64>) -> Option<Array2<f64>> {
    let lengths = regressors.map_axis(Axis(0), |column| column.dot(&column).sqrt().max(1e-150));
    let inverse = truncated_svd(&(regressors / &lengths))
        .ok()?
        .pseudo_inverse();
    Some(product(inverse.view(), responses.view()) / lengths.insert_axis(Axis(1)))
}

impl LiftedModel {
    /// From the record that a run was fitted on.
    #[doc(hidden)]
    pub fn new(data: &Observations, size: Option<usize>) -> Result<Self> {
        let snapshots = Snapshots::new(data)?;
        let Lifted {
            a,
            b,
            gamma,
            weights,
            ..
        } = snapshots.lift(size)?;
        let (outputs, inputs) = (&snapshots.outputs, Snapshots::inputs_of(data));
        let names = |nodes: &[usize]| nodes.iter().map(|&node| data.names[node].clone()).collect();
        let system = StateSpace {
            c: rows(
                &Array2::eye(a.nrows())
                    .slice(s![..outputs.len(), ..])
                    .to_owned(),
            ),
            a: rows(&a),
            b: rows(&b),
            d: vec![vec![0.0; inputs.len()]; outputs.len()],
            dt: snapshots.pairs.usual_step(),
            inputs: names(&inputs),
            outputs: names(outputs),
            input_offsets: vec![0.0; inputs.len()],
            output_offsets: vec![0.0; outputs.len()],
        };
        Ok(Self {
            system,
            centres: rows(&snapshots.centres()),
            scales: snapshots.scales.to_vec(),
            gamma,
            weights: rows(&weights.reversed_axes()),
        })
    }
}
