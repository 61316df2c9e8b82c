//! Cycles, a trend and jumps in level. Those that the record shows are offered together, each as a group of penalised
//! terms, and every node's search chooses among them.

use super::Situation;
use crate::linalg::{dot, row, standardise};
use crate::selection::candidate::Candidate;
use crate::selection::change_points::change_points;
use crate::selection::periods::Spectrum;
use crate::selection::pilot::Pilot;
use crate::stats::extent;
use ndarray::Array2;

/// As a week beside a day.
const MOST_PERIODS: usize = 2;
const DEGREE_OF_TREND: u32 = 3;
/// The nodes in which jumps are sought.
const MOST_NODES: usize = 200;

pub fn propose(situation: Situation) -> Vec<Candidate> {
    let Situation {
        requested,
        data,
        pilot,
        ..
    } = situation;
    let asked = &requested.library;
    let jumps = || {
        change_points(
            data.on_grid(),
            &data.sample_targets(requested.seed, MOST_NODES),
        )
    };
    let if_any = |found: Vec<f64>| (!found.is_empty()).then_some(found);
    let periods = asked.periods.clone().or_else(|| if_any(periods(pilot)));
    let jumps = asked.jumps.clone().or_else(|| if_any(jumps()));
    let trend = asked.trend.or(drifts(pilot).then_some(DEGREE_OF_TREND));
    situation.with_nuisance(|config| {
        config.library.periods.clone_from(&periods);
        config.library.trend = trend;
        // A series that accumulates seems to jump anywhere.
        if !config.takes_differences() {
            config.library.jumps.clone_from(&jumps);
        }
    })
}

fn periods(pilot: &Pilot) -> Vec<f64> {
    let spectrum = Spectrum::new(&pilot.unexplained, pilot.pairs());
    let mut periods = Vec::new();
    for _ in 0..MOST_PERIODS {
        periods.extend(spectrum.next_period(&periods));
    }
    periods
}

/// Whether a power of time goes clearly with some node's steps.
fn drifts(pilot: &Pilot) -> bool {
    /// In standard errors.
    const CLEAR: f64 = 4.0;
    let timing = &pilot.pairs().timing;
    let (first, last) = extent(timing.iter().map(|timing| timing.time));
    let mut powers =
        Array2::from_shape_fn((DEGREE_OF_TREND as usize, timing.len()), |(power, pair)| {
            (2.0 * (timing[pair].time - first) / (last - first).max(f64::MIN_POSITIVE) - 1.0)
                .powi(power as i32 + 1)
        });
    standardise(&mut powers);
    (0..pilot.nodes.len()).any(|node| {
        let correlation = |power| dot(row(&powers, power), row(&pilot.unexplained, node)).abs();
        (0..powers.nrows()).any(|power| correlation(power) * (timing.len() as f64).sqrt() > CLEAR)
    })
}
