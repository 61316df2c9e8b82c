//! Corrections to the Lasso's odds that need all nodes at once. The sampler learns its prior from them instead.

use super::unlikely_links::{NodeOdds, UnlikelyLinks};
use crate::data::Roles;
use crate::regression::{Link, NodeFit, Prior};
use crate::stats::logistic;

/// The residual of clean data is discretisation error, and its size says no more than this.
const LEAST_UNEXPLAINED: f64 = 1e-6;

pub struct Calibration {
    shift: f64,
    hubs: Prior,
    unlikely: UnlikelyLinks,
}

impl Calibration {
    pub fn new(fits: &[NodeFit], roles: &Roles, median_fit: f64, with_hubs: bool) -> Self {
        let for_effects = log_odds_of_small_effect(median_fit);
        let shift = for_effects + log_odds_of_one_more_link(fits);
        let nodes: Vec<NodeOdds> = fits
            .iter()
            .map(|fit| NodeOdds {
                fit,
                shift,
                room: log_odds_of_small_effect(fit.held_out_fit.unwrap_or(median_fit))
                    - for_effects,
            })
            .collect();
        let hubs = Prior::of_clear_hubs(fits, roles, with_hubs);
        Self {
            shift,
            hubs,
            unlikely: UnlikelyLinks::new(&nodes),
        }
    }

    pub fn log_odds(&self, link: &Link, target: usize) -> f64 {
        let shifted = link.log_odds + self.shift;
        self.unlikely.rescale(shifted, link, target)
            + self.hubs.hub_weight(link.source, target).ln()
    }
}

/// The BIC expects effects of the size of the noise. Where real ones are far larger, a term that
/// barely passes is that much less likely to be real: its odds are multiplied by `sqrt(1 - R²)`.
fn log_odds_of_small_effect(held_out_fit: f64) -> f64 {
    (1.0 - held_out_fit).clamp(LEAST_UNEXPLAINED, 1.0).ln() / 2.0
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
    use crate::fixtures::link;

    fn fits(targets: usize, sure_links_of_each: usize) -> Vec<NodeFit> {
        let sure = |source| link(source, 50.0);
        let fit = NodeFit {
            links: (0..sure_links_of_each).map(sure).collect(),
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
