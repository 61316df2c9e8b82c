//! Finding states in which a system rests.

use super::jacobian::Jacobian;
use super::system::System;
use crate::linalg::dot;
use ndarray::{Axis, s};

/// Of the drift in a step, in widths of the ranges.
const AT_REST: f64 = 1e-11;
/// A simulation is given so many of the data's steps to settle.
pub const SETTLING_STEPS: usize = 1000;

/// Newton's method, whose steps are halved until the drift falls.
pub fn equilibrium_near(system: &System, start: &[f64]) -> Option<Vec<f64>> {
    const STEPS: usize = 60;
    const HALVINGS: i32 = 12;
    /// It keeps a step finite where a total is conserved, and then leaves that total as it is.
    const DAMPING: f64 = 1e-9;
    let size = |state: &[f64]| {
        let drift = system.drift(state);
        dot(&drift, &drift).sqrt()
    };
    let mut state = system.at(start);
    for _ in 0..STEPS {
        let before = size(&state);
        if before < AT_REST {
            return Some(state);
        }
        let step = Jacobian::new(system, &state).step(&system.drift(&state), DAMPING)?;
        let moved = |halvings: i32| {
            let mut next = state.clone();
            for (&node, change) in system.free.iter().zip(&step) {
                next[node] += change * system.widths[node] * 0.5f64.powi(halvings);
            }
            next
        };
        state = (0..HALVINGS).map(moved).find(|next| size(next) < before)?;
    }
    None
}

/// Where a system goes from a start.
pub struct Fate {
    /// If it does not settle, its mean over the second half of the run.
    pub state: Vec<f64>,
    pub settles: bool,
}

/// `None` if it diverges. A large system is taken to go to the equilibrium that Newton's method finds, if it finds one.
pub fn fate(system: &System, start: &[f64]) -> Option<Fate> {
    /// In widths of the ranges.
    const NEAR: f64 = 0.02;
    const FIRST_STEPS: usize = 50;
    if !system.is_dense()
        && let Some(state) = equilibrium_near(system, start)
    {
        return Some(Fate {
            state,
            settles: true,
        });
    }
    let mut from = start.to_vec();
    let mut mean = None;
    for steps in [FIRST_STEPS, SETTLING_STEPS] {
        let values = system.simulate(&from, steps, 1)?.values;
        from = values.outer_iter().next_back()?.to_vec();
        let is_reached = |state: &Vec<f64>| {
            let jacobian = Jacobian::new(system, state);
            // A slow mode may still be on its way.
            let is_stable = jacobian
                .eigenvalues()
                .first()
                .is_none_or(|&leading| jacobian.growth(leading) * system.model.time_step < 1e-6);
            let gap = |row: usize| system.distance(state, &values.row(row).to_vec());
            let farthest = |rows: std::ops::Range<usize>| rows.map(gap).fold(0.0, f64::max);
            let (earlier, later) = (
                farthest(steps / 2..3 * steps / 4),
                farthest(3 * steps / 4..steps),
            );
            is_stable && (later < NEAR || (steps == SETTLING_STEPS && later < 0.9 * earlier))
        };
        if let Some(state) = equilibrium_near(system, &from).filter(is_reached) {
            return Some(Fate {
                state,
                settles: true,
            });
        }
        mean = values.slice(s![steps / 2.., ..]).mean_axis(Axis(0));
    }
    Some(Fate {
        state: mean?.to_vec(),
        settles: false,
    })
}
