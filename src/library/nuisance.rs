//! The terms that stand for what moves the nodes and is no link.

use super::drivers::Drivers;
use super::spec::Nuisance;
use crate::data::Pairs;
use crate::equations::{Term, Wave};
use crate::stats::{extent, rounded};

/// Enough for a sharp daily peak.
const MOST_HARMONICS: u32 = 12;

/// One list for each kind that is asked for.
pub fn nuisance_families(nuisance: &Nuisance, pairs: &Pairs) -> Vec<Vec<Term>> {
    let drivers = (0..nuisance.drivers).flat_map(|index| {
        (0..=Drivers::LONGEST_DELAY).map(move |delay| Term::Driver { index, delay })
    });
    let mut families = vec![trend(nuisance.trend, pairs), drivers.collect()];
    families.extend(nuisance.periods.iter().map(|&period| cycle(period, pairs)));
    families.retain(|terms| !terms.is_empty());
    families
}

/// In a time that runs from about -1 to 1.
fn trend(degree: u32, pairs: &Pairs) -> Vec<Term> {
    let (first, last) = extent(pairs.timing.iter().map(|timing| timing.time));
    // Rounded, so that a term's name says exactly what it is.
    let span = ((last - first) / 2.0).max(pairs.usual_step());
    let span = rounded(span).parse().unwrap_or(span);
    let origin = first + span;
    (1..=degree)
        .map(|power| Term::Trend {
            origin,
            span,
            power,
        })
        .collect()
}

/// Every harmonic that the sampling can show.
fn cycle(period: f64, pairs: &Pairs) -> Vec<Term> {
    /// A period that is estimated may fall a little short of a whole number of steps.
    const ALLOWANCE: f64 = 1.01;
    let highest = (ALLOWANCE * period / (2.0 * pairs.usual_step())) as u32;
    let waves = |harmonic| {
        [Wave::Sin, Wave::Cos].map(|wave| Term::Cycle {
            wave,
            harmonic,
            period,
        })
    };
    (1..=highest.clamp(1, MOST_HARMONICS))
        .flat_map(waves)
        .collect()
}
