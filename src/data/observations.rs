//! All that inference may see.

use super::{Dataset, Pairs, Preparation, Roles, to_pairs};
use crate::error::Result;

#[derive(Clone)]
pub struct Observations {
    pub names: Vec<String>,
    /// Of the trajectories.
    pub labels: Vec<String>,
    pub pairs: Pairs,
    pub roles: Roles,
}

impl Observations {
    pub fn new(
        data: &Dataset,
        mut roles: Roles,
        preparation: &Preparation,
        warnings: &mut Vec<String>,
    ) -> Result<Self> {
        let pairs = to_pairs(data, preparation, &roles.inputs, warnings)?;
        roles.retire_constant_nodes(&pairs, &data.names, warnings)?;
        let labels = data
            .trajectories
            .iter()
            .map(|trajectory| trajectory.label.clone())
            .collect();
        Ok(Self {
            names: data.names.clone(),
            labels,
            pairs,
            roles,
        })
    }

    /// Up to `count` targets, drawn by name so that the order of columns does not matter.
    pub fn sample_targets(&self, seed: u64, count: usize) -> Vec<usize> {
        let mut nodes = self.roles.targets.clone();
        nodes.sort_by_cached_key(|&node| crate::random::rank(seed, &self.names[node]));
        nodes.truncate(count);
        nodes
    }
}
