//! By how much the data show all odds to be overstated. It moves the threshold, and leaves the order alone.

use super::proxies::Proxies;
use crate::data::Observations;
use crate::regression::NodeFit;
use crate::stats::term_penalty;
use crate::stats::{mean, median};
use serde::Serialize;
use std::f64::consts::FRAC_PI_2;

/// Links that are taken to have passed every check, so that a few unlucky ones do not decide.
const SOUND_LINKS: usize = 3;

/// What is taken off every link's log odds.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct Caution {
    /// Because surrogates explain more than chance would.
    pub for_decoys: f64,
    /// Because sources outside the equations do.
    pub for_absent_sources: f64,
    /// Because the residuals are unequal or correlated.
    pub for_residuals: f64,
    /// Because links can gain by cancelling the noise of hidden drivers.
    pub for_drivers: f64,
}

impl Caution {
    pub fn new(fits: &[NodeFit], data: &Observations, proxies: &Proxies) -> Self {
        Self {
            for_decoys: for_surrogates(fits, data),
            for_residuals: for_residuals(fits),
            for_absent_sources: for_absent_sources(fits, data),
            // A link must gain more than that, as it must gain more than its penalty.
            for_drivers: (proxies.gain_from_drivers - needed_gain(data)).max(0.0) / 2.0,
        }
    }

    pub fn total(&self) -> f64 {
        self.for_decoys + self.for_absent_sources + self.for_residuals + self.for_drivers
    }
}

fn for_residuals(fits: &[NodeFit]) -> f64 {
    let overstatements = fits
        .iter()
        .flat_map(|fit| &fit.checks.overstatements)
        .copied();
    mean(&overstatements.chain([0.0; SOUND_LINKS]).collect::<Vec<_>>()).max(0.0)
}

/// About what a link must gain to pass: the penalty of its coefficient, and of naming its source.
pub(super) fn needed_gain(data: &Observations) -> f64 {
    term_penalty(data.pairs.count() as f64, data.roles.sources())
}

/// A link must stand as far above the usual surrogate as it would otherwise stand above zero:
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

/// Where absent sources gain `f` times what chance gives, a link at the threshold has earned `1/f` of its gain.
///
/// Weak links that were missed gain more too, and are no fault. As many are allowed for as were found,
/// each with half the gain that would have shown it.
fn for_absent_sources(fits: &[NodeFit], data: &Observations) -> f64 {
    let gains: Vec<f64> = fits
        .iter()
        .flat_map(|fit| &fit.checks.absent_gains)
        .copied()
        .collect();
    if gains.is_empty() {
        return 0.0;
    }
    let sources = data.roles.sources() as f64;
    let needed_gain = needed_gain(data);
    let found = fits
        .iter()
        .flat_map(|fit| &fit.links)
        .filter(|link| link.log_odds > 0.0)
        .count();
    let from_missed_links = found as f64 / (fits.len() as f64 * sources) * needed_gain / 2.0;
    let standard_error = (2.0 / gains.len() as f64).sqrt();
    let inflation = (mean(&gains) - from_missed_links - standard_error).max(1.0);
    needed_gain / 2.0 * (1.0 - 1.0 / inflation)
}
