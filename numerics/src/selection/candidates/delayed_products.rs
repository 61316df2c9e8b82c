//! Products of delayed values, where a map's errors go with one. Neither factor need show by itself.

use super::Situation;
use crate::auto::Auto;

use crate::linalg::{parallel_product, rows_mut};
use crate::selection::candidate::Candidate;
use crate::selection::echoes::{CLEAR, USUAL_DEPTH};
use ndarray::Array2;

/// The multiplications of one node's test, and about those of a sweep over all such products.
const AFFORDABLE: f64 = 2e8;

pub fn propose(
    Situation {
        requested,
        scores,
        pilot,
        data,
    }: Situation,
) -> Vec<Candidate> {
    let is_open = requested.library.product_delays.is_none()
        && requested.library.max_variables != Some(1)
        && requested.library.degree.is_none_or(|degree| degree > 1)
        && !scores.has_sufficient_flow();
    let map = scores
        .best_map()
        .filter(|map| is_open && !map.is_all_discrete(data) && !map.config.takes_differences());
    let Some(trial) = map.and_then(|map| scores.trial(map)) else {
        return vec![];
    };
    let pairs = pilot.pairs();
    let affordable = (AFFORDABLE / pairs.count() as f64).sqrt() as usize / pairs.nodes();
    let depth = requested
        .library
        .delays
        .fixed()
        .unwrap_or(USUAL_DEPTH)
        .min(pairs.affordable_depth())
        .min(affordable.saturating_sub(1));
    if depth == 0 {
        return vec![];
    }
    let values = pairs.delayed_values(depth);
    let squares = values.pow2();
    let needed = trial
        .innovations
        .iter()
        .filter_map(|errors| delay_of_clearest(&values, &squares, errors, pairs.nodes()))
        .max();
    let with_products = |longest: usize| {
        trial.candidate.with(|config| {
            config.library.product_delays = Some(longest);
            config.library.delays =
                Auto::Fixed(config.library.delays.fixed().unwrap_or(0).max(longest));
        })
    };
    needed.map(with_products).into_iter().collect()
}

/// The longest delay among the products that stand out, of those that do so at least half as much as any. A product's
/// statistic is `sum e u v / sqrt(sum (e u v)²)`, which unequal errors do not inflate.
fn delay_of_clearest(
    values: &Array2<f64>,
    squares: &Array2<f64>,
    errors: &[f64],
    nodes: usize,
) -> Option<usize> {
    let mut weighted = values.clone();
    for series in rows_mut(&mut weighted, 1) {
        series
            .iter_mut()
            .zip(errors)
            .for_each(|(value, error)| *value *= error);
    }
    let sums = parallel_product(weighted.view(), values.t());
    let squares = parallel_product(weighted.pow2().view(), squares.t());
    let statistics = sums.abs() / squares.mapv(|square| square.sqrt().max(f64::MIN_POSITIVE));
    let least = CLEAR.max(statistics.fold(0.0, |most: f64, &value| most.max(value)) / 2.0);
    let of_distinct = statistics
        .indexed_iter()
        .filter(|((older, other), statistic)| older > other && **statistic > least);
    of_distinct
        .map(|((older, _), _)| older / nodes)
        .filter(|&delay| delay > 0)
        .max()
}
