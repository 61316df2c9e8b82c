//! The identified equations, with what it takes to integrate them later.

use super::results::Results;
use crate::data::Transform;
use crate::equations::Equation;
use crate::stats::median;

pub struct Model {
    pub nodes: Vec<String>,
    /// The equations are in transformed values.
    pub transform: Transform,
    /// The median step of the data.
    pub time_step: f64,
    /// For each node; none for an input or any other node that was not fitted.
    pub equations: Vec<Option<Equation>>,
}

impl Model {
    pub fn of(results: &Results) -> Self {
        let mut equations = vec![None; results.data.names.len()];
        for fit in results.fits {
            equations[fit.target] = Some(fit.equation.clone());
        }
        Self {
            nodes: results.data.names.clone(),
            transform: results.transform,
            time_step: median(results.data.pairs.steps().to_vec()).unwrap_or(1.0),
            equations,
        }
    }
}
