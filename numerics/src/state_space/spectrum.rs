//! The record's cross-spectrum, from a dense autoregression. That has the record's own covariances up to its order, so
//! the cost of all that follows does not grow with the rows.

use super::record::Record;
use crate::data::{Autoregression, Use};
use crate::linalg::complex::{Complex, adjoint, inverse, whitener};
use crate::linalg::{Cholesky, gram};
use crate::stats::median;
use ndarray::{Array2, Axis, s};
use num_complex::Complex64;
use std::f64::consts::PI;

const BANDS: usize = 16;
const ORDERS: std::ops::RangeInclusive<usize> = 2..=8;
const ROWS_FOR_EACH_COEFFICIENT: usize = 8;

pub struct Band {
    /// In radians for each step.
    pub frequency: f64,
    /// Its share of all frequencies.
    pub weight: f64,
    pub density: Complex,
    pub log_determinant: f64,
}

/// Of the standardised nodes.
pub struct Spectrum {
    pub bands: Vec<Band>,
    pub rows: f64,
    /// The lags of the dense autoregression. It shows nothing of a link that takes longer.
    pub order: usize,
    /// How many numbers the dense autoregression has.
    pub dof: f64,
    /// Of each node, from one step to the next.
    pub autocorrelations: Vec<f64>,
    /// What one unit of the data is in each node, over the median node's.
    pub units: Vec<f64>,
    pub is_of_shares: bool,
    /// Of a short panel. Its one band then holds the covariance of so many consecutive rows.
    pub waves: Option<usize>,
}

impl Spectrum {
    /// `None` with too few measured rows, or where some node is a sum of others.
    pub fn new(record: &Record) -> Option<Self> {
        if record.is_a_short_panel() {
            Self::of_waves(record)
        } else {
            Self::of_series(record)
        }
    }

    fn of_series(record: &Record) -> Option<Self> {
        const LEAST_MEASURED: f64 = 0.6;
        let nodes = record.units.len();
        let windows = |order: usize| {
            let each = record
                .stretches
                .iter()
                .map(|stretch| stretch.nrows().saturating_sub(order));
            each.sum::<usize>() as f64
        };
        // A covariance needs both of its cells.
        let worth = Some(record.measured_share())
            .filter(|&share| share >= LEAST_MEASURED)?
            .powi(2);
        let is_affordable = |&order: &usize| {
            worth * windows(order) >= (ROWS_FOR_EACH_COEFFICIENT * nodes * order) as f64
                && 2.0 * windows(order) >= windows(1)
        };
        let highest = ORDERS.rev().find(is_affordable)?;
        let rows = worth * windows(highest);
        let dense = Autoregression::fit(&record.stretches, highest, Use::Testing)?;
        let free = nodes - usize::from(record.is_of_shares);
        let filler = filler(record.is_of_shares, &record.units);
        let akaike = |order: usize| {
            let errors = Cholesky::new(&(&dense.orders[order].noise + &filler))?;
            Some((
                rows * errors.log_determinant() + (2 * order * free * free) as f64,
                order,
            ))
        };
        let (_, best) = (1..=highest)
            .filter_map(akaike)
            .min_by(|a, b| a.0.total_cmp(&b.0))?;
        // What is too small to help a forecast can still bias a link.
        let order = highest.min(2 * best + 2);
        let model = &dense.orders[order];
        let band = |(frequency, weight): (f64, f64)| {
            let mut polynomial = Complex::eye(nodes);
            for ((node, cell), coefficient) in model.coefficients.indexed_iter() {
                let lag = (order - cell / nodes) as f64;
                polynomial[[node, cell % nodes]] -= Complex64::cis(-lag * frequency) * coefficient;
            }
            let transfer = inverse(&polynomial);
            let density = transfer
                .dot(&model.noise.mapv(Complex64::from))
                .dot(&adjoint(&transfer));
            Band::new(frequency, weight, density + &filler)
        };
        let autocorrelations = autocorrelations(&dense.covariance, nodes);
        Some(Self {
            bands: frequencies(median(autocorrelations.clone())? / 2.0)
                .map(band)
                .collect::<Option<_>>()?,
            rows,
            order,
            dof: (order * free * free + free * (free + 1) / 2) as f64,
            autocorrelations,
            units: record.units.clone(),
            is_of_shares: record.is_of_shares,
            waves: None,
        })
    }

    /// From whole windows that do not overlap, each wave about its own mean. Two waves cannot tell a level from a state.
    fn of_waves(record: &Record) -> Option<Self> {
        const WAVES: [usize; 2] = [3, 5];
        const WINDOWS_FOR_EACH_CELL: usize = 3;
        let (nodes, waves) = (record.units.len(), record.rows().clamp(WAVES[0], WAVES[1]));
        let size = nodes * waves;
        let windows = record
            .stretches
            .iter()
            .flat_map(|stretch| stretch.exact_chunks((waves, nodes)));
        let cells = Vec::from_iter(
            windows
                .filter(|window| !window.sum().is_nan())
                .flatten()
                .copied(),
        );
        let count = cells.len() / size;
        if count < WINDOWS_FOR_EACH_CELL * size {
            return None;
        }
        let windows = Array2::from_shape_vec((count, size), cells).ok()?;
        let centred = &windows - &windows.mean_axis(Axis(0))?;
        let mut covariance = gram(centred.t().as_standard_layout().view()) / count as f64;
        let autocorrelations = autocorrelations(&covariance, nodes);
        for first in (0..size).step_by(nodes) {
            let mut block = covariance.slice_mut(s![first..first + nodes, first..first + nodes]);
            block += &filler(record.is_of_shares, &record.units);
        }
        let free = (nodes - usize::from(record.is_of_shares)) * waves;
        Some(Self {
            bands: vec![Band::new(0.0, 1.0, covariance.mapv(Complex64::from))?],
            rows: count as f64,
            order: 1,
            dof: (free * (free + 1) / 2) as f64,
            autocorrelations,
            units: record.units.clone(),
            is_of_shares: record.is_of_shares,
            waves: Some(waves),
        })
    }

    /// What the sensors make of the states, and what is added to the density. Log ratios are the states less their mean.
    pub fn closure(&self) -> [Array2<f64>; 2] {
        let (nodes, units) = (self.nodes(), &self.units);
        let share = f64::from(self.is_of_shares) / nodes as f64;
        let entry = |(i, j): (usize, usize)| f64::from(i == j) - share * units[i] / units[j];
        [
            Array2::from_shape_fn((nodes, nodes), entry),
            filler(self.is_of_shares, units),
        ]
    }

    pub fn nodes(&self) -> usize {
        self.units.len()
    }
}

impl Band {
    fn new(frequency: f64, weight: f64, density: Complex) -> Option<Self> {
        Some(Self {
            frequency,
            weight,
            log_determinant: whitener(&density)?.1,
            density,
        })
    }
}

/// Log ratios sum to zero, so their density is singular. The record and the model both get this in the direction that they lack.
fn filler(is_of_shares: bool, units: &[f64]) -> Array2<f64> {
    Array2::from_shape_fn([units.len(); 2], |(i, j)| {
        f64::from(is_of_shares) * units[i] * units[j]
    })
}

fn autocorrelations(covariance: &Array2<f64>, nodes: usize) -> Vec<f64> {
    let of_node = |node: usize| {
        let later = node + nodes;
        covariance[[node, later]] / (covariance[[node, node]] * covariance[[later, later]]).sqrt()
    };
    (0..nodes).map(of_node).collect()
}

/// The midpoint rule in `u`, with `tan(ω / 2) = c tan(u / 2)` and `c = (1 - warp) / (1 + warp)`. So a slow record gets more low frequencies.
fn frequencies(warp: f64) -> impl Iterator<Item = (f64, f64)> {
    let shrink = (1.0 - warp) / (1.0 + warp);
    (0..BANDS).map(move |band| {
        let tangent = (PI * (band as f64 + 0.5) / (2 * BANDS) as f64).tan();
        let slope = shrink * (1.0 + tangent * tangent) / (1.0 + (shrink * tangent).powi(2));
        (2.0 * (shrink * tangent).atan(), slope / BANDS as f64)
    })
}
