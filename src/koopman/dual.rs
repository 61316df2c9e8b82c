//! The stabilised dual method: `F = phi(U) D`, which tends to plain differences as the ridge grows.

use super::kernel::{Kernel, Lifting};
use super::quadrature::{USUAL, apply_phi};
use super::{Field, FieldSettings, blocks};
use crate::data::Pairs;
use crate::progress::Progress;
use ndarray::{Array1, Array2, Axis};
use rayon::prelude::*;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Tuning {
    pub gamma: f64,
    pub ridge: f64,
}

/// Differences by pair and node, each node scaled to unit size, and those scales.
pub fn unit_differences(pairs: &Pairs, nodes: &[usize]) -> (Array2<f64>, Array1<f64>) {
    let differences = pairs.differences().select(Axis(0), nodes);
    let scales = differences.map_axis(Axis(1), |row| row.dot(&row).sqrt().max(1e-150));
    (
        (&differences.t() / &scales)
            .as_standard_layout()
            .into_owned(),
        scales,
    )
}

pub fn stabilised(pairs: &Pairs, kernel: Kernel, tuning: Tuning, progress: &dyn Progress) -> Field {
    let lifting = Lifting::per_node(pairs);
    let (mut values, scales) = unit_differences(pairs, &(0..pairs.nodes()).collect::<Vec<_>>());
    let blocks = blocks::partition(&lifting.x);
    progress.start("estimating the field", blocks.len());
    let solve_block = |block: &Vec<usize>| {
        let kernels = lifting.select(block).kernels(kernel, tuning.gamma);
        let right = values.select(Axis(0), block);
        let mut ridges =
            std::iter::successors(Some(tuning.ridge), |ridge| Some((ridge * 10.0).max(1e-8)))
                .take(16);
        let solved =
            ridges.find_map(|ridge| Some((apply_phi(&kernels, ridge, &right, &USUAL)?, ridge)));
        progress.advance(1);
        solved.unwrap_or((right, f64::MAX))
    };
    // A few blocks at a time bounds the memory held by unfinished ones.
    let waves = blocks.chunks(rayon::current_num_threads());
    let solved: Vec<_> = waves
        .take_while(|_| !progress.is_cancelled())
        .flat_map(|wave| wave.par_iter().map(solve_block).collect::<Vec<_>>())
        .collect();
    let mut highest = tuning.ridge;
    for (block, (field, ridge)) in blocks.iter().zip(solved) {
        for (&pair, row) in block.iter().zip(field.rows()) {
            values.row_mut(pair).assign(&row);
        }
        highest = highest.max(ridge);
    }
    Field {
        values: (values * &scales).t().as_standard_layout().into_owned(),
        gamma: (kernel == Kernel::Gaussian).then_some(tuning.gamma),
        ridge: Some(highest),
        raised_from: (highest > tuning.ridge).then_some(tuning.ridge),
        warnings: vec![],
    }
}

impl Tuning {
    /// What to use where no trial succeeded: the user's values, and cautious ones for the rest.
    pub fn cautious(pairs: &Pairs, settings: &FieldSettings) -> Self {
        let gamma = settings
            .gamma
            .fixed()
            .unwrap_or_else(|| 1.0 / Lifting::per_node(pairs).typical_distance());
        Self {
            gamma,
            ridge: settings.ridge.fixed().unwrap_or(1.0),
        }
    }
}
