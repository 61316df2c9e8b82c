//! The identified equations, with what it takes to integrate them later.

use super::results::Results;
use crate::data::Transform;
use crate::equations::Equation;

pub struct Model {
    pub nodes: Vec<String>,
    /// The equations are in transformed values.
    pub transform: Transform,
    /// The median step of the data.
    pub time_step: f64,
    /// Whether the equations give the values one step later, not their rates.
    pub is_map: bool,
    /// For each node; none for an input or any other node that was not fitted.
    pub equations: Vec<Option<Equation>>,
}

impl Model {
    pub fn longest_delay(&self) -> usize {
        self.equations
            .iter()
            .flatten()
            .map(Equation::longest_delay)
            .max()
            .unwrap_or(0)
    }
    pub fn of(results: &Results) -> Self {
        let mut equations = vec![None; results.data.names.len()];
        for fit in results.fits {
            equations[fit.target] = Some(fit.equation.clone());
        }
        Self {
            nodes: results.data.names.clone(),
            transform: results.transform,
            time_step: results.usual_step,
            is_map: results.is_map(),
            equations,
        }
    }
}
