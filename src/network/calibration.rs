//! Corrections to the Lasso's odds that need all nodes at once. The sampler has both built in.

use crate::data::Roles;
use crate::regression::{Link, NodeFit, Prior};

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
        let shift = (1.0 - median_fit).clamp(LEAST_UNEXPLAINED, 1.0).ln() / 2.0;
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
