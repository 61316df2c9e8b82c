//! The analysis of a model as a whole.

use super::cycles::{LimitCycle, limit_cycles};
use super::equilibria::{Equilibrium, find};
use super::jacobian::{Jacobian, StateSpace};
use super::loops::{FeedbackLoop, feedback_loops};
use super::system::{System, by_name};
use crate::error::{Result, refuse, require};
use crate::pipeline::Model;
use serde::Serialize;

/// Where a model rests or oscillates, and through which loops.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Analysis {
    /// The inputs and the other nodes that were held, with their values.
    #[serde(serialize_with = "by_name")]
    pub held: Vec<(String, f64)>,
    /// Those that were found within and near the data's range, the nearest to its middle first.
    pub equilibria: Vec<Equilibrium>,
    /// They are not sought in a large network.
    pub limit_cycles: Vec<LimitCycle>,
    /// The shortest, with their signs at the first equilibrium, or else in the middle of the data.
    pub feedback_loops: Vec<FeedbackLoop>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Thoroughness {
    Full,
    /// Fewer starts, and no cycles or intervals.
    Outline,
}

fn equilibria(system: &System, thoroughness: Thoroughness) -> Vec<Vec<f64>> {
    find(
        system,
        match thoroughness {
            _ if !system.is_dense() => 4,
            Thoroughness::Full => 200,
            Thoroughness::Outline => 24,
        },
    )
}

/// `held` has nodes with their values.
pub fn analyse(
    model: &Model,
    held: &[(String, f64)],
    thoroughness: Thoroughness,
) -> Result<Analysis> {
    let system = System::new(model, &model.held(held)?)?;
    let is_full = thoroughness == Thoroughness::Full && system.is_dense();
    let draws = if is_full { system.draws() } else { vec![] };
    let states = equilibria(&system, thoroughness);
    let fixed = (0..model.nodes.len()).filter(|node| system.free.binary_search(node).is_err());
    Ok(Analysis {
        held: fixed
            .map(|node| (model.nodes[node].clone(), system.centre[node]))
            .collect(),
        equilibria: states
            .iter()
            .map(|state| Equilibrium::new(&system, state, &draws))
            .collect(),
        limit_cycles: if is_full {
            limit_cycles(&system, &draws)
        } else {
            vec![]
        },
        feedback_loops: feedback_loops(
            &Jacobian::new(&system, states.first().unwrap_or(&system.centre)),
            &model.nodes,
        ),
    })
}

/// At the equilibrium with this place in [`analyse`]'s list.
pub fn linearise(model: &Model, held: &[(String, f64)], equilibrium: usize) -> Result<StateSpace> {
    const MOST_STATES: usize = 5000;
    require!(
        model.nodes.len() * (1 + model.longest_delay()) <= MOST_STATES,
        "dense matrices of over {MOST_STATES} states are not written; `koopnet analyse --json` has the sparse Jacobian"
    );
    let system = System::new(model, &model.held(held)?)?;
    let states = equilibria(&system, Thoroughness::Full);
    match states.get(equilibrium) {
        Some(state) => Ok(Jacobian::new(&system, state).state_space(state)),
        None => refuse!(
            "there is no such equilibrium near the data, where `koopnet analyse` finds {}; choose one of those, or export the lifted model",
            states.len()
        ),
    }
}
