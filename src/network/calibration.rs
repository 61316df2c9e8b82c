//! Corrections to the Lasso's odds that need all nodes at once. The sampler has both built in.

use crate::data::Roles;
use crate::regression::{Link, NodeFit, Prior};
use crate::stats::logistic;

/// The residual of clean data is discretisation error, and its size says no more than this.
const LEAST_UNEXPLAINED: f64 = 1e-6;

#[derive(Default)]
pub struct Calibration {
    shift: f64,
    hubs: Prior,
}

impl Calibration {
    /// The BIC expects effects of the size of the noise. Where real ones are far larger, a term that
    /// barely passes is that much less likely to be real: its odds are multiplied by `sqrt(1 - R²)`.
    pub fn new(fits: &[NodeFit], roles: &Roles, median_fit: f64, with_hubs: bool) -> Self {
        let for_effects = (1.0 - median_fit).clamp(LEAST_UNEXPLAINED, 1.0).ln() / 2.0;
        let shift = for_effects + log_odds_of_one_more_link(fits);
        let learnt = Prior::learn(fits, roles.is_source.len(), roles.sources(), with_hubs);
        let hubs = if learnt.has_clear_hubs(roles) {
            learnt
        } else {
            Prior::default()
        };
        Self { shift, hubs }
    }

    pub fn log_odds(&self, link: &Link, target: usize) -> f64 {
        link.log_odds + self.shift + self.hubs.hub_weight(link.source, target).ln()
    }
}

/// The BIC takes any number of sources to be as likely as any other. If that number is geometric with the mean
/// `m` that all nodes show, each further source is only `m / (1 + m)` times as likely.
fn log_odds_of_one_more_link(fits: &[NodeFit]) -> f64 {
    let links = fits.iter().flat_map(|fit| &fit.links);
    let expected: f64 = links.map(|link| logistic(link.log_odds)).sum();
    // A network with no link is not taken for one that can have none.
    let mean = expected.max(1.0) / fits.len().max(1) as f64;
    (mean / (1.0 + mean)).ln()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::equations::Term;

    fn fits(targets: usize, sure_links_of_each: usize) -> Vec<NodeFit> {
        let link = |source| Link {
            source,
            log_odds: 50.0,
            coefficient: 1.0,
            term: Term::linear(source),
            is_positive: true,
        };
        let fit = NodeFit {
            links: (0..sure_links_of_each).map(link).collect(),
            ..NodeFit::default()
        };
        vec![fit; targets]
    }

    #[test]
    fn a_further_link_has_the_odds_of_a_geometric_count() {
        for (links, odds) in [(3, 0.75), (1, 0.5), (0, 1.0 / 21.0)] {
            assert!((log_odds_of_one_more_link(&fits(20, links)).exp() - odds).abs() < 1e-12);
        }
    }
}
