//! Corrections to the Lasso's odds that need all nodes at once. The sampler has both built in.

use crate::data::Roles;
use crate::regression::{Link, NodeFit, Prior};
use crate::stats::median;

#[derive(Default)]
pub struct Calibration {
    shift: f64,
    hubs: Prior,
}

impl Calibration {
    pub fn new(fits: &[NodeFit], roles: &Roles, with_hubs: bool) -> Self {
        // The BIC expects effects of the size of the noise. Where real ones are far larger, a term that
        // barely passes is that much less likely to be real.
        let fit = median(fits.iter().filter_map(|fit| fit.held_out_fit).collect()).unwrap_or(0.0);
        let shift = (1.0 - fit).clamp(1e-6, 1.0).ln() / 2.0;
        let hubs = Prior::learn(fits, roles.is_source.len(), roles.sources(), with_hubs);
        Self {
            shift,
            hubs: if hubs.has_clear_hubs(roles) {
                hubs
            } else {
                Prior::default()
            },
        }
    }

    pub fn apply(&self, link: &Link, target: usize) -> Link {
        Link {
            log_odds: link.log_odds
                + self.shift
                + self.hubs.hub_weight(link.source as usize, target).ln(),
            ..*link
        }
    }
}
