//! All that inference may see.

use super::{Baseline, Dataset, Pairs, Preparation, Roles, SteadyState, Transform, to_pairs};
use crate::error::{Result, quoted, require};
use crate::linalg::row;

/// With fewer, no node can be seen to vary.
const FEWEST_STATES_ALONE: usize = 3;

#[derive(Clone)]
pub struct Observations {
    pub names: Vec<String>,
    /// Of the trajectories.
    pub labels: Vec<String>,
    /// With no series, each steady state stands here as a pair that does not move.
    pub pairs: Pairs,
    pub roles: Roles,
    /// In the order of their experiments.
    pub steady: Vec<SteadyState>,
    pub has_series: bool,
}

impl Observations {
    pub fn new(
        data: &Dataset,
        mut roles: Roles,
        preparation: &Preparation,
        warnings: &mut Vec<String>,
    ) -> Result<Self> {
        let steady = transformed(data, preparation.transform)?;
        let has_series = !data.trajectories.is_empty() || steady.is_empty();
        let mut labels: Vec<String> = data
            .trajectories
            .iter()
            .map(|trajectory| trajectory.label.clone())
            .collect();
        let pairs = if has_series {
            to_pairs(data, preparation, &roles.inputs, warnings)?
        } else {
            require!(
                steady.len() >= FEWEST_STATES_ALONE,
                "with no time series, at least {FEWEST_STATES_ALONE} steady states are needed; add some, or set data.path"
            );
            labels = vec!["steady".into(), "perturbed".into()];
            Pairs::empty(data.names.len()).with_resting(&steady)
        };
        roles.retire_constant_nodes(&pairs, &steady, &data.names, warnings)?;
        Ok(Self {
            names: data.names.clone(),
            labels,
            pairs,
            roles,
            steady,
            has_series,
        })
    }

    /// Up to `count` targets, drawn by name so that the order of columns does not matter.
    pub fn sample_targets(&self, seed: u64, count: usize) -> Vec<usize> {
        let mut nodes = self.roles.targets.clone();
        nodes.sort_by_cached_key(|&node| crate::random::rank(seed, &self.names[node]));
        nodes.truncate(count);
        nodes
    }

    pub fn baseline(&self, node: usize) -> Baseline {
        Baseline::of(node, &self.steady, row(&self.pairs.x, node))
    }
}

fn transformed(data: &Dataset, transform: Transform) -> Result<Vec<SteadyState>> {
    let mut steady = data.steady.clone();
    for state in &mut steady {
        for (value, name) in state.values.iter_mut().zip(&data.names) {
            require!(
                value.is_nan() || transform.apply(*value).is_finite(),
                "{} is {value} in a steady state, which has no logarithm; use data.transform = \"log1p\"",
                quoted(name)
            );
            *value = transform.apply(*value);
        }
    }
    steady.sort_by_key(|state| state.experiment);
    Ok(steady)
}
