//! A system's equilibria within and near the range of its data, with what holds around each.

use super::interval::Interval;
use super::jacobian::Jacobian;
use super::rest::equilibrium_near;
use super::system::{System, by_name};
use rayon::prelude::*;
use serde::Serialize;

/// In widths of the data's ranges: how far from their middle an equilibrium may lie, and how near two are the same.
const FARTHEST: f64 = 1.5;
const SAME: f64 = 1e-4;
/// A mode that changes by less than this share in a step neither grows nor decays.
const NEUTRAL: f64 = 1e-7;
const MOST_EQUILIBRIA: usize = 30;
/// Total effects need a dense inverse. Only the largest are listed.
const MOST_FOR_TOTAL_EFFECTS: usize = 3000;
const MOST_TOTAL_EFFECTS: usize = 10_000;

/// A state in which the equations rest.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Equilibrium {
    /// Each node with its value.
    #[serde(serialize_with = "by_name")]
    pub state: Vec<(String, f64)>,
    /// In the same order.
    pub state_intervals: Vec<Option<Interval>>,
    /// Whether every value lies within the range of the data.
    pub within_data: bool,
    /// Real and imaginary parts, the slowest to decay first. A map's are factors for each step. A large network has only the leading ones.
    pub eigenvalues: Vec<[f64; 2]>,
    /// For each, the time in which its mode grows or decays by the factor e.
    pub time_scales: Vec<f64>,
    /// Whether every mode decays.
    pub stable: bool,
    /// The rate at which the first mode grows.
    pub growth_rate: f64,
    /// Of that rate.
    pub growth_interval: Option<Interval>,
    /// The entries that are not zero.
    pub jacobian: Vec<Slope>,
    /// The largest first, relative to the nodes' ranges.
    pub total_effects: Vec<TotalEffect>,
}

/// The slope of a target's rate of change, or under a map of its next value, in one source.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Slope {
    /// The node whose value changes.
    pub source: String,
    /// The node whose equation it is.
    pub target: String,
    /// In samples.
    pub delay: usize,
    /// In the data's units.
    pub value: f64,
}

/// How far a target's resting value moves, through all paths, for each unit that the source is held above its own.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct TotalEffect {
    /// The node that is held.
    pub source: String,
    /// The node that follows.
    pub target: String,
    /// In the data's units.
    pub effect: f64,
    /// Of the effect.
    pub interval: Option<Interval>,
}

/// From so many starts, the nearest to the middle of the data first. Of a whole line of equilibria, it gives one.
pub fn find(system: &System, starts: usize) -> Vec<Vec<f64>> {
    let mut found: Vec<Vec<f64>> = system
        .starts(starts)
        .par_iter()
        .filter_map(|start| equilibrium_near(system, start))
        .collect();
    let from_centre = |state: &[f64]| system.distance(state, &system.centre);
    let is_possible = |state: &[f64]| {
        (system.free.iter()).all(|&node| {
            system.model.training.ranges[node][0] < 0.0 || state[node] > -0.05 * system.widths[node]
        })
    };
    found.retain(|state| is_possible(state));
    found.sort_by(|a, b| from_centre(a).total_cmp(&from_centre(b)));
    // A held input may take a system further than brief ones did, so the nearest is given wherever it is.
    found.truncate(
        found
            .partition_point(|state| from_centre(state) <= FARTHEST)
            .max(1),
    );
    let mut distinct: Vec<Vec<f64>> = Vec::new();
    let mut has_a_line = false;
    for state in found {
        if distinct.len() < MOST_EQUILIBRIA
            && distinct
                .iter()
                .all(|other| system.distance(&state, other) > SAME)
        {
            let is_zero = |value: &num_complex::Complex64| {
                let in_a_step = if system.model.is_map {
                    value - 1.0
                } else {
                    value * system.model.time_step
                };
                in_a_step.norm() < NEUTRAL
            };
            let is_on_a_line = system.is_dense()
                && Jacobian::new(system, &state)
                    .eigenvalues()
                    .iter()
                    .any(is_zero);
            distinct.extend((!(is_on_a_line && has_a_line)).then_some(state));
            has_a_line |= is_on_a_line;
        }
    }
    distinct
}

impl Equilibrium {
    /// `draws` are the same system under other coefficients.
    pub(super) fn new(system: &System, state: &[f64], draws: &[System]) -> Self {
        let System {
            model,
            free,
            widths,
            ..
        } = system;
        let jacobian = Jacobian::new(system, state);
        let eigenvalues = jacobian.eigenvalues();
        let leading = |jacobian: &Jacobian, values: &[num_complex::Complex64]| {
            values
                .first()
                .map_or(f64::NAN, |&value| jacobian.growth(value))
        };
        let growth_rate = leading(&jacobian, &eigenvalues);
        let of_draw = |draw: &System| {
            let state = equilibrium_near(draw, state)?;
            let jacobian = Jacobian::new(draw, &state);
            Some((
                leading(&jacobian, &jacobian.eigenvalues()),
                jacobian.total_effects(),
                state,
            ))
        };
        let drawn: Vec<_> = draws.par_iter().filter_map(of_draw).collect();
        let name = |node: usize| model.nodes[node].clone();
        let effects = (free.len() <= MOST_FOR_TOTAL_EFFECTS)
            .then(|| jacobian.total_effects())
            .flatten()
            .unwrap_or_default();
        let size = |&((target, source), effect): &((usize, usize), &f64)| {
            effect.abs() * widths[free[source]] / widths[free[target]]
        };
        let mut listed = Vec::from_iter(
            effects
                .indexed_iter()
                .filter(|one| one.0.0 != one.0.1 && (1e-9..1e9).contains(&size(one))),
        );
        listed.sort_by(|a, b| size(b).total_cmp(&size(a)));
        let total_effect =
            |(place @ (target, source), &effect): ((usize, usize), &f64)| TotalEffect {
                source: name(free[source]),
                target: name(free[target]),
                effect,
                interval: Interval::about(
                    effect,
                    drawn
                        .iter()
                        .filter_map(|(_, effects, _)| Some(effects.as_ref()?[place])),
                ),
            };
        let slopes = jacobian.entries.iter().filter(|entry| entry.value != 0.0);
        Self {
            state: system.named(state),
            state_intervals: (0..state.len())
                .map(|node| {
                    Interval::about(state[node], drawn.iter().map(|(_, _, state)| state[node]))
                })
                .collect(),
            within_data: system.distance(state, &system.centre) <= 0.5,
            time_scales: eigenvalues
                .iter()
                .map(|&value| jacobian.growth(value).abs().recip())
                .collect(),
            eigenvalues: eigenvalues
                .iter()
                .map(|value| [value.re, value.im])
                .collect(),
            stable: growth_rate * model.time_step < -NEUTRAL,
            growth_rate,
            growth_interval: Interval::about(
                growth_rate,
                drawn.iter().map(|(growth, _, _)| *growth),
            ),
            jacobian: slopes
                .map(|entry| Slope {
                    source: name(entry.source),
                    target: name(entry.target),
                    delay: entry.delay,
                    value: entry.value,
                })
                .collect(),
            total_effects: listed
                .into_iter()
                .take(MOST_TOTAL_EFFECTS)
                .map(total_effect)
                .collect(),
        }
    }
}
