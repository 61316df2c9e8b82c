//! The samples of a few nodes, as the model reads them: unbroken stretches of standardised values.

use crate::data::{Pairs, Transform};
use crate::stats::{deviation, mean, median};
use ndarray::{Array2, Axis};

/// What is known of a record before any model is fitted.
#[derive(Clone, Copy, Default)]
pub struct Reading {
    /// Each trajectory has levels of its own.
    pub has_levels: bool,
    /// The rows are known only up to a factor each, as shares and reads are. The states are then the logarithms of the
    /// amounts, and the values Aitchison's centred log ratios.
    pub is_of_shares: bool,
}

pub struct Record {
    /// Row by node, with NaN where nothing was measured.
    pub stretches: Vec<Array2<f64>>,
    /// What one unit of the data is in each node, over the median node's.
    pub units: Vec<f64>,
    pub is_of_shares: bool,
}

/// A panel with fewer rows in a stretch is too short for a spectrum, and for levels to be taken out as means.
pub const SHORT_PANEL: usize = 10;

/// In standard deviations. The model's errors are normal, so one pair of far values would prove a link.
const FARTHEST: f64 = 4.5;

fn measured<'a>(values: impl IntoIterator<Item = &'a f64>) -> Vec<f64> {
    Vec::from_iter(values.into_iter().copied().filter(|value| !value.is_nan()))
}

impl Record {
    /// Of pairs on a grid.
    pub fn new(pairs: &Pairs, nodes: &[usize], reading: Reading) -> Option<Self> {
        let mut record = Self {
            stretches: stretches(pairs, nodes),
            units: vec![],
            is_of_shares: reading.is_of_shares,
        };
        if reading.is_of_shares {
            record.take_log_ratios(pairs.transform);
        }
        if reading.has_levels && !record.is_a_short_panel() {
            for mut values in record.stretches.iter_mut().flat_map(Array2::columns_mut) {
                values -= mean(&measured(&values));
            }
        }
        let mut scales = Vec::new();
        for node in 0..nodes.len() {
            let all = measured(
                record
                    .stretches
                    .iter()
                    .flat_map(|stretch| stretch.column(node)),
            );
            let (centre, scale) = (
                mean(&all),
                Some(deviation(&all)).filter(|&scale| scale > 0.0)?,
            );
            for stretch in &mut record.stretches {
                stretch
                    .column_mut(node)
                    .mapv_inplace(|value| ((value - centre) / scale).clamp(-FARTHEST, FARTHEST));
            }
            scales.push(scale);
        }
        let median_scale = median(scales.clone())?;
        record.units = scales.iter().map(|scale| median_scale / scale).collect();
        Some(record)
    }

    /// A share of zero counts as half of the smallest that was seen.
    fn take_log_ratios(&mut self, transform: Transform) {
        let positive = self
            .stretches
            .iter()
            .flatten()
            .filter(|&&value| value > 0.0);
        let least = positive.copied().fold(f64::INFINITY, f64::min) / 2.0;
        for mut values in self
            .stretches
            .iter_mut()
            .flat_map(|stretch| stretch.axis_iter_mut(Axis(0)))
        {
            if matches!(transform, Transform::Auto | Transform::None) {
                values.mapv_inplace(|share| {
                    if share < least {
                        least.ln()
                    } else {
                        share.ln()
                    }
                });
            }
            values -= values.mean().unwrap_or(f64::NAN);
        }
    }

    /// Of the median stretch.
    pub fn rows(&self) -> usize {
        let lengths = self.stretches.iter().map(|stretch| stretch.nrows() as f64);
        median(lengths.collect()).unwrap_or(0.0) as usize
    }

    pub fn is_a_short_panel(&self) -> bool {
        self.rows() <= SHORT_PANEL
    }

    pub fn measured_share(&self) -> f64 {
        let cells = self.stretches.iter().flatten();
        mean(&Vec::from_iter(
            cells.map(|value| f64::from(!value.is_nan())),
        ))
    }
}

/// Steps in which a node was forced part them, since its equation does not hold there.
fn stretches(pairs: &Pairs, nodes: &[usize]) -> Vec<Array2<f64>> {
    /// More hardly change the covariances.
    const MOST_PAIRS: usize = 50_000;
    let goes_on = |pair: usize| pairs.timing.get(pair + 1).is_some_and(|next| next.follows);
    let mut counts = pairs.regular();
    for &node in nodes {
        for pair in pairs.incomplete(node) {
            counts[pair] &= !goes_on(pair) || pairs.is_imputed(node, pair + 1);
        }
    }
    let mut chosen = pairs.sample(MOST_PAIRS);
    chosen.retain(|&pair| counts[pair]);
    let stretch = |run: &[usize]| {
        let last = run[run.len() - 1];
        Array2::from_shape_fn((run.len() + 1, nodes.len()), |(row, place)| {
            let node = nodes[place];
            match run.get(row) {
                Some(&pair) if !pairs.is_imputed(node, pair) => pairs.x[[node, pair]],
                None if !pairs.is_gap(node, last) => pairs.y[[node, last]],
                _ => f64::NAN,
            }
        })
    };
    let runs = chosen.chunk_by(|&before, &pair| pair == before + 1 && goes_on(before));
    runs.map(stretch).collect()
}
