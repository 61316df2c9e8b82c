//! The share of a network's pairs that are linked, by empirical Bayes in the two-groups model.

use crate::stats::logistic;

/// The prior log odds of a link. Of all the `pairs`, those that are not `listed` have the log Bayes factor `unlisted`.
///
/// The share `π` of `N` pairs solves `(N + 1) π = Σ posterior(π) + 1 / N`: it is the likeliest, with one pseudo-observation
/// of `1 / N` links. However dense the network, it is at most a half.
pub fn prior_log_odds(listed: &[f64], unlisted: f64, pairs: f64) -> f64 {
    const HALVINGS: usize = 40;
    let others = (pairs - listed.len() as f64).max(0.0);
    let all = (listed.len() as f64 + others).max(1.0);
    let is_too_low = |prior: f64| {
        let of_listed: f64 = listed.iter().map(|factor| logistic(prior + factor)).sum();
        let expected = of_listed + others * logistic(prior + unlisted);
        expected + 1.0 / all > (all + 1.0) * logistic(prior)
    };
    // The likelihood is concave in the share, so there is one root.
    let mut low = -2.0 * (all + 1.0).ln();
    let mut high = 0.0;
    for _ in 0..HALVINGS {
        let middle = (low + high) / 2.0;
        if is_too_low(middle) {
            low = middle;
        } else {
            high = middle;
        }
    }
    low
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sure_links_among_sure_absences_give_their_share() {
        let share = logistic(prior_log_odds(&[1e4; 100], -50.0, 1000.0));
        assert!((share - 100.001 / 1001.0).abs() < 1e-9);
    }

    /// With the Bayes factors `B` and `b`, for the shares `s` and `1 - s`, the likeliest share is `s / (1 - b) - (1 - s) / (B - 1)`.
    #[test]
    fn doubtful_evidence_gives_the_likeliest_share() {
        let share = logistic(prior_log_odds(&[9f64.ln(); 20_000], 0.2f64.ln(), 1e5));
        assert!((share - (0.2 / 0.8 - 0.8 / 8.0)).abs() < 1e-4);
    }

    #[test]
    fn no_link_is_likelier_than_not_beforehand() {
        assert!(prior_log_odds(&[50.0; 6], 0.0, 6.0).abs() < 1e-9);
    }
}
