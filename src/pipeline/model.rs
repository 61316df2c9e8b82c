//! The identified equations, with what it takes to integrate them later.

use crate::data::{NameIndex, Transform};
use crate::equations::Equation;
use crate::error::{Result, quoted, refuse, require, some_of};
use crate::likelihood::Discrete;

#[derive(Clone, Debug)]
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
    /// For each node, the likelihood whose predictor its equation is, unless it is continuous.
    pub discrete: Vec<Option<Discrete>>,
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
    /// A node's next value, or for a discrete one its expectation, from what the terms of its equation sum to.
    pub fn next_value(&self, node: usize, sum: f64) -> f64 {
        self.discrete[node].map_or(sum, |model| self.transform.apply(model.expected(sum)))
    }

    /// The nodes of these names, if they can be zero.
    pub fn knocked_out(&self, names: &[String]) -> Result<Vec<usize>> {
        require!(
            names.is_empty() || self.transform != Transform::Log,
            "the model is of logarithms, so no node can be zero; fit with data.transform = \"log1p\""
        );
        let index = NameIndex::new(&self.nodes);
        let find = |name: &String| match index.find(name) {
            Some(node) => Ok(node),
            None => refuse!(
                "the model has no node {} to knock out; its nodes are {}",
                quoted(name),
                some_of(&self.nodes)
            ),
        };
        names.iter().map(find).collect()
    }
}
