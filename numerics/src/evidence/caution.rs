//! By how much the data show all odds to be overstated.

use super::linear::LinearEvidence;

use crate::autoregression::inflation;
use crate::data::Observations;
use crate::regression::NodeFit;
use crate::stats::{median, term_penalty};
use std::f64::consts::FRAC_PI_2;

/// Links that are taken to have passed every check, so that a few unlucky ones do not decide.
const SOUND_LINKS: usize = 3;

/// The log odds that a link at the threshold loses.
#[derive(Clone, Copy, Debug)]
pub struct Caution {
    /// Because surrogates explain more than chance would.
    pub for_decoys: f64,
    /// Because links can gain by cancelling the noise of hidden drivers.
    pub for_drivers: f64,
    /// How many times more than by chance a source with no link gains in the RBF models.
    pub inflation: f64,
    /// Because the record has no memory, and any source gains from the course that all share.
    pub for_no_memory: f64,
}

impl Caution {
    pub fn new(
        fits: &[NodeFit],
        data: &Observations,
        gain_from_drivers: f64,
        linear: Option<&LinearEvidence>,
    ) -> Self {
        /// About what a source's functions have.
        const DOF: usize = 3;
        let gains = fits
            .iter()
            .filter_map(|fit| fit.confirmation.as_ref()?.gain_of_control);
        let inflation = inflation(gains.map(|ratio| ratio * DOF as f64).collect(), DOF);
        Self {
            for_decoys: for_surrogates(fits, data),
            for_drivers: gain_from_drivers / 2.0,
            inflation,
            for_no_memory: needed_gain(data) / 2.0
                * (linear.map_or(1.0, LinearEvidence::remaining_inflation) - 1.0),
        }
    }

    /// What every link loses.
    pub fn total(&self) -> f64 {
        self.for_decoys + self.for_drivers + self.for_no_memory
    }
}

/// About what a link must gain to pass: the penalty of its coefficient, and of naming its source.
fn needed_gain(data: &Observations) -> f64 {
    term_penalty(data.pairs.count() as f64, data.roles.sources())
}

/// A link must stand as far above the median surrogate as it would otherwise stand above zero:
/// `((sqrt(g) + t)² - g) / 2`, for the needed gain `g` and the surrogates' median t-statistic less its error.
fn for_surrogates(fits: &[NodeFit], data: &Observations) -> f64 {
    let statistics = fits
        .iter()
        .flat_map(|fit| &fit.checks.surrogate_statistics)
        .copied();
    let statistics: Vec<f64> = statistics.chain([0.0; SOUND_LINKS]).collect();
    let standard_error = (FRAC_PI_2 / statistics.len() as f64).sqrt();
    let usual = (median(statistics).unwrap_or(0.0) - standard_error).max(0.0);
    usual * (needed_gain(data).sqrt() + usual / 2.0)
}
