//! How many of a network's pairs are linked, and how strongly, by empirical Bayes as in Stephens' adaptive shrinkage.
//!
//! Where all links that were found are strong, a pair that barely stands out is that much less likely to be one.

use crate::autoregression::{WEAK_WIDTHS, log_factor_at};
use crate::stats::log_add;

/// With one for effects of about 100 standard errors.
const WIDTHS: [f64; 4] = [WEAK_WIDTHS[0], WEAK_WIDTHS[1], WEAK_WIDTHS[2], 1e4];

pub struct EffectPrior {
    /// Of the pairs, for each of [`WIDTHS`]. The rest have no link.
    shares: [f64; WIDTHS.len()],
}

/// Of half a squared t-statistic.
fn log_factor(evidence: f64, width: f64) -> f64 {
    log_factor_at(width, 2.0 * evidence, 1)
}

impl EffectPrior {
    /// By expectation-maximisation, from a `first` guess of the share that is linked. Of all the `pairs`, those that are
    /// not `listed` have the evidence `unlisted`.
    pub fn learn(listed: &[f64], unlisted: f64, pairs: f64, first: f64) -> Self {
        /// The first guess weighs as much as so many pairs.
        const IMAGINED: f64 = 10.0;
        const ROUNDS: usize = 25;

        let first = first.min(0.5) / WIDTHS.len() as f64;
        // With that of no link last, and scaled so that none overflows.
        let factors = |evidence: f64| {
            let logs = WIDTHS.map(|width| log_factor(evidence, width));
            let largest = logs.into_iter().fold(0.0, f64::max);
            (logs.map(|log| (log - largest).exp()), (-largest).exp())
        };
        let others = (pairs - listed.len() as f64).max(0.0);
        let mut groups: Vec<_> = listed
            .iter()
            .map(|&evidence| (1.0, factors(evidence)))
            .collect();
        groups.push((others, factors(unlisted)));
        let mut shares = [first; WIDTHS.len()];
        for _ in 0..ROUNDS {
            let mut expected = [IMAGINED * first; WIDTHS.len()];
            let unlinked = 1.0 - shares.iter().sum::<f64>();
            for (count, (factors, of_none)) in &groups {
                let total = unlinked * of_none + crate::linalg::dot(&shares, factors);
                for ((sum, share), factor) in expected.iter_mut().zip(shares).zip(factors) {
                    *sum += count * share * factor / total;
                }
            }
            shares = expected.map(|sum| sum / (listed.len() as f64 + others + IMAGINED));
        }
        Self { shares }
    }

    /// However dense the network, no link is taken for likelier than not beforehand.
    fn unlinked(&self) -> f64 {
        let linked = self.shares.iter().sum::<f64>();
        linked.max(1.0 - linked)
    }

    /// Before any evidence.
    pub fn first_log_odds(&self) -> f64 {
        (self.shares.iter().sum::<f64>() / self.unlinked()).ln()
    }

    pub fn log_odds(&self, evidence: f64) -> f64 {
        let classes = self
            .shares
            .iter()
            .zip(WIDTHS)
            .map(|(share, width)| share.ln() + log_factor(evidence, width));
        classes.fold(f64::NEG_INFINITY, log_add) - self.unlinked().ln()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::stats::logistic;

    #[test]
    fn sure_links_among_sure_absences_give_their_share() {
        let prior = EffectPrior::learn(&[1e4; 100], -50.0, 990.0, 0.2);
        assert!((logistic(prior.first_log_odds()) - 0.102).abs() < 1e-9);
    }

    #[test]
    fn a_marginal_pair_is_likelier_among_weak_links_than_among_as_many_strong_ones() {
        let among =
            |evidence: f64| EffectPrior::learn(&[evidence; 100], 0.25, 1000.0, 0.1).log_odds(2.0);
        assert!(among(8.0) > among(200.0) + 0.3);
    }
}
