//! Comparing two methods on the same data sets.

use super::mean;
use rand::Rng;

/// The 95% percentile bootstrap interval of the mean.
pub fn bootstrap_interval(values: &[f64]) -> [f64; 2] {
    const RESAMPLES: usize = 4000;
    if values.len() < 2 {
        return [f64::NAN; 2];
    }
    let random = &mut crate::random::stream(0, "bootstrap", 0);
    let resampled = |_| {
        mean(&Vec::from_iter(
            values
                .iter()
                .map(|_| values[random.gen_range(0..values.len())]),
        ))
    };
    let mut means = Vec::from_iter((0..RESAMPLES).map(resampled));
    means.sort_by(f64::total_cmp);
    [means[RESAMPLES / 40], means[RESAMPLES - 1 - RESAMPLES / 40]]
}

/// The two-sided p-value of Wilcoxon's test. Zeros are dropped, and ties share their ranks. It is exact where SciPy's is: up to 13
/// differences, or up to 50 with no tie or zero.
pub fn signed_rank_test(differences: &[f64]) -> f64 {
    let mut sorted = Vec::from_iter(
        differences
            .iter()
            .copied()
            .filter(|&difference| difference != 0.0),
    );
    sorted.sort_by(|a, b| a.abs().total_cmp(&b.abs()));
    // Twice each rank, which is whole.
    let mut ranks = Vec::new();
    for tied in sorted.chunk_by(|a, b| a.abs() == b.abs()) {
        ranks.resize(ranks.len() + tied.len(), 2 * ranks.len() + tied.len() + 1);
    }
    let total: usize = ranks.iter().sum();
    let positive: usize = ranks
        .iter()
        .zip(&sorted)
        .filter(|(_, value)| **value > 0.0)
        .map(|(rank, _)| rank)
        .sum();
    let smaller = positive.min(total - positive);
    let is_plain = ranks
        .iter()
        .copied()
        .eq((1..=differences.len()).map(|rank| 2 * rank));
    if differences.len() <= 13 || (is_plain && differences.len() <= 50) || ranks.is_empty() {
        let mut chances = vec![0.0; smaller + 1];
        chances[0] = 1.0;
        for rank in ranks {
            for sum in (0..=smaller).rev() {
                chances[sum] =
                    (chances[sum] + sum.checked_sub(rank).map_or(0.0, |rest| chances[rest])) / 2.0;
            }
        }
        return (2.0 * chances.iter().sum::<f64>()).min(1.0);
    }
    let variance = ranks.iter().map(|&rank| (rank as f64).powi(2)).sum::<f64>() / 4.0;
    2.0 * super::normal_tail((total as f64 / 2.0 - smaller as f64) / variance.sqrt())
}

/// Holm's step-down correction of p-values for their number.
pub fn holm(p_values: &[f64]) -> Vec<f64> {
    let mut order = Vec::from_iter(0..p_values.len());
    order.sort_by(|&a, &b| p_values[a].total_cmp(&p_values[b]));
    let (mut corrected, mut highest) = (vec![0.0; order.len()], 0.0f64);
    for (rank, &place) in order.iter().enumerate() {
        highest = highest
            .max((order.len() - rank) as f64 * p_values[place])
            .min(1.0);
        corrected[place] = highest;
    }
    corrected
}
