//! All that inference may see.

use super::Study;
use super::angles::{Angle, find_angles};
use super::columns::{Likelihoods, Named, summaries};
use super::prepare::{Prepared, prepare};
use super::{
    Baseline, Dataset, Differenced, Grid, Pairs, Preparation, Roles, SteadyState, Timescale,
    Transform, WildRule,
};
use crate::error::{Result, quoted, require};
use crate::likelihood::{Likelihood, Summary};
use crate::linalg::{dot, row};
use crate::stats::median;
use std::borrow::Cow;

/// With fewer, no node can be seen to vary.
const FEWEST_STATES_ALONE: usize = 3;

#[derive(Clone)]
pub struct Observations {
    pub names: Vec<String>,
    /// Of the trajectories.
    pub labels: Vec<String>,
    /// With no series, each steady state stands here as a pair that does not move.
    pub pairs: Pairs,
    /// The same on an even grid, where that differs. Once a model is chosen, both are as it sees them, and a map's
    /// `pairs` are the grid's.
    pub grid: Option<Grid>,
    /// Of each node's values. They serve only the choice of model.
    pub columns: Vec<Summary>,
    pub roles: Roles,
    /// In the order of their experiments.
    pub steady: Vec<SteadyState>,
    pub has_series: bool,
    /// Which column of a file got which role, as a sentence. Formats 1 to 3 did not store it.
    pub column_roles: String,
    pub timescale: Timescale,
    /// Formats 1 to 3 did not store it.
    pub wild_rule: Option<WildRule>,
    /// The nodes whose whole turns were added back, in order.
    pub angles: Vec<usize>,
    /// Once a model is chosen, the nodes whose changes stand in the `pairs`, in order.
    pub differenced: Vec<Differenced>,
    /// Formats 1 to 3 did not store it.
    pub study: Study,
}

impl Observations {
    pub fn new(
        data: &Dataset,
        mut roles: Roles,
        preparation: &Preparation,
        likelihoods: &[Named],
        warnings: &mut Vec<String>,
    ) -> Result<Self> {
        let steady = transformed(data, preparation.transform)?;
        let has_series = !data.trajectories.is_empty() || steady.is_empty();
        let mut labels: Vec<String> = data
            .trajectories
            .iter()
            .map(|trajectory| trajectory.label.clone())
            .collect();
        let mut columns = summaries(data);
        let said =
            Likelihoods::suggested(&columns).overruled(likelihoods, &data.names, &columns)?;
        // Large counts may have wild values as measurements do.
        let has_events = |node: usize| match said.of(node) {
            Some(Likelihood::Counts) => Likelihood::suggested_by(&columns[node]).is_some(),
            other => other.is_some(),
        };
        let (mut never_wild, mut measured): (Vec<usize>, Vec<usize>) =
            (0..columns.len()).partition(|&node| roles.inputs.contains(&node) || has_events(node));
        measured.retain(|_| matches!(preparation.transform, Transform::Auto | Transform::None));
        let angles = find_angles(data, measured, preparation.unwrap_phases);
        let mut unwrapped = Cow::Borrowed(data);
        for angle in &angles {
            for trajectory in &mut unwrapped.to_mut().trajectories {
                angle.unwrap(trajectory);
            }
        }
        // The libraries' sines are of radians, and powers can follow an angle only within one turn.
        let (in_degrees, in_radians): (Vec<Angle>, Vec<Angle>) =
            angles.into_iter().partition(Angle::is_in_degrees);
        never_wild.extend(in_degrees.iter().map(|angle| angle.node));
        never_wild.sort_unstable();
        let Prepared {
            mut pairs,
            mut grid,
            wild_rule,
        } = if has_series {
            prepare(&unwrapped, preparation, &never_wild, warnings)?
        } else {
            require!(
                steady.len() >= FEWEST_STATES_ALONE,
                "with no time series, at least {FEWEST_STATES_ALONE} steady states are needed; add some, or set data.path"
            );
            labels = vec!["steady".into(), "perturbed".into()];
            Prepared {
                pairs: Pairs::empty(data.names.len()).with_resting(&steady),
                grid: None,
                wild_rule: WildRule::default(),
            }
        };
        for angle in &in_degrees {
            let on_grid = grid.as_mut().map(|grid| &mut grid.pairs);
            for pairs in on_grid.into_iter().chain([&mut pairs]) {
                pairs.change(angle.node, |value| angle.wrapped(value));
            }
            warnings.push(format!(
                "{} is an angle in degrees, and the equations take it as a number that jumps at the end of each turn; \
                 give it in radians, or as its sine and cosine",
                quoted(&data.names[angle.node])
            ));
        }
        if !in_radians.is_empty() {
            columns = summaries(&unwrapped);
        }
        roles.retire_counters(data, warnings);
        roles.retire_constant_nodes(&pairs, &steady, &data.names, warnings)?;
        Ok(Self {
            names: data.names.clone(),
            labels,
            pairs,
            grid,
            columns,
            roles,
            steady,
            has_series,
            timescale: data.timescale,
            column_roles: data.origin.roles.clone(),
            wild_rule: Some(wild_rule),
            angles: in_radians.iter().map(|angle| angle.node).collect(),
            study: Study::of(data),
            differenced: vec![],
        })
    }

    /// The pairs that a map would use.
    pub fn on_grid(&self) -> &Pairs {
        self.grid.as_ref().map_or(&self.pairs, |grid| &grid.pairs)
    }

    /// Whether the median node's step is like the one before. Noise that drives or blurs a series leaves them unlike.
    pub fn has_smooth_steps(&self) -> bool {
        const ALIKE: f64 = 0.3;
        let pairs = &self.pairs;
        let likeness = |node: usize| {
            let slopes = pairs.slopes(node);
            let following = (1..pairs.count()).filter(|&pair| pairs.timing[pair].follows);
            let (before, after): (Vec<f64>, Vec<f64>) = following
                .map(|pair| (slopes[pair - 1], slopes[pair]))
                .unzip();
            dot(&before, &after) / (dot(&before, &before) * dot(&after, &after)).sqrt()
        };
        let found = self
            .roles
            .targets
            .iter()
            .copied()
            .map(likeness)
            .filter(|value| value.is_finite());
        median(found.collect()).is_none_or(|usual| usual > ALIKE)
    }

    pub fn is_differenced(&self, node: usize) -> bool {
        self.differenced
            .binary_search_by_key(&node, |one| one.node)
            .is_ok()
    }

    /// With no differences taken.
    pub fn in_levels(&self) -> Cow<'_, Self> {
        let mut data = Cow::Borrowed(self);
        for node in &self.differenced {
            data.to_mut().pairs.restore_levels(node);
            data.to_mut().differenced.clear();
        }
        data
    }

    /// With at most about `most` pairs, and no steady states.
    pub fn thinned(&self, most: usize) -> Cow<'_, Self> {
        let chosen = self.on_grid().sample(most);
        if chosen.len() == self.on_grid().count() && self.steady.is_empty() {
            return Cow::Borrowed(self);
        }
        Cow::Owned(Self {
            steady: vec![],
            differenced: vec![],
            ..self.on_grid_pairs(chosen)
        })
    }

    /// With some of the pairs, given in rising order.
    pub fn select(&self, chosen: &[usize]) -> Self {
        let on_grid = |&pair: &usize| match &self.grid {
            Some(grid) => {
                pair.checked_sub(1)
                    .map_or(0, |before| grid.places[before] + 1)..=grid.places[pair]
            }
            None => pair..=pair,
        };
        self.on_grid_pairs(chosen.iter().flat_map(on_grid).collect())
    }

    fn on_grid_pairs(&self, chosen: Vec<usize>) -> Self {
        let (grid, measured) = self.grid.as_ref().map(|grid| grid.select(&chosen)).unzip();
        let measured = measured.unwrap_or(chosen);
        let levels = |one: &Differenced| Differenced {
            node: one.node,
            levels: measured.iter().map(|&pair| one.levels[pair]).collect(),
        };
        Self {
            names: self.names.clone(),
            labels: self.labels.clone(),
            pairs: self.pairs.select(&measured),
            grid,
            columns: self.columns.clone(),
            roles: self.roles.clone(),
            steady: self.steady.clone(),
            has_series: self.has_series,
            timescale: self.timescale,
            wild_rule: self.wild_rule.clone(),
            column_roles: self.column_roles.clone(),
            angles: self.angles.clone(),
            differenced: self.differenced.iter().map(levels).collect(),
            study: self.study.clone(),
        }
    }

    /// Those that links join: the groups of columns, if there are any.
    pub fn node_names(&self) -> &[String] {
        self.study
            .groups
            .as_ref()
            .map_or(&self.names, |groups| &groups.levels)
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
