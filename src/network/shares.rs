//! The share of pairs that have some kind of link, by empirical Bayes.

use crate::autoregression::log_factor;
use crate::stats::logistic;

/// Its log odds, by expectation-maximisation from a `first` guess. Of all the `pairs`, those that have no log Bayes
/// factor in `listed` gained what chance gives.
pub fn learnt_log_prior(listed: &[f64], pairs: f64, first: f64) -> f64 {
    /// The first guess weighs as much as so many pairs.
    const IMAGINED: f64 = 10.0;
    const ROUNDS: usize = 30;
    let log_odds = |share: f64| (share / (1.0 - share)).ln().min(0.0);
    let first = first.min(0.5);
    let unlisted = (pairs - listed.len() as f64).max(0.0);
    let mut share = first;
    for _ in 0..ROUNDS {
        let probability = |log_factor: f64| logistic(log_odds(share) + log_factor);
        let expected = listed.iter().copied().map(probability).sum::<f64>()
            + unlisted * probability(log_factor(0.5, 1));
        share =
            ((expected + IMAGINED * first) / (unlisted + listed.len() as f64 + IMAGINED)).min(0.5);
    }
    log_odds(share)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sure_links_among_sure_absences_give_their_share() {
        let listed = [vec![50.0; 100], vec![-50.0; 890]].concat();
        assert!((logistic(learnt_log_prior(&listed, 990.0, 0.2)) - 0.102).abs() < 1e-9);
    }
}
