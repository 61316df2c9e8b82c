//! Named nodes and their trajectories.

use super::steady::{Experiment, SteadyState};
use super::timescale::Timescale;
use crate::error::{Result, quoted, require};
use crate::limits;
use ndarray::{ArcArray2, ArrayView1, ArrayView2};
use std::collections::HashMap;

/// Time series of the same nodes, and any steady states of them.
#[derive(Clone, Debug, PartialEq)]
pub struct Dataset {
    #[doc(hidden)]
    pub names: Vec<String>,
    #[doc(hidden)]
    pub trajectories: Vec<Trajectory>,
    #[doc(hidden)]
    pub steady: Vec<SteadyState>,
    #[doc(hidden)]
    pub timescale: Timescale,
    /// Whether the trajectories were named, and not merely counted.
    #[doc(hidden)]
    pub has_labels: bool,
    #[doc(hidden)]
    pub origin: Origin,
}

/// What a reader found of a table's columns.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Origin {
    /// Which got which role, as a sentence.
    pub roles: String,
    /// Those that were set from outside.
    pub inputs: Vec<String>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Trajectory {
    pub label: String,
    pub times: Vec<f64>,
    /// Time by node; a missing value is NaN.
    pub values: ArcArray2<f64>,
    /// The nodes that were held or knocked out throughout.
    pub held: Vec<usize>,
    /// The cells that name it, such as its subject and its condition, each after its heading.
    pub keys: Vec<(String, String)>,
}

impl Trajectory {
    pub fn key(&self, heading: &str) -> Option<&str> {
        let (_, cell) = self
            .keys
            .iter()
            .find(|(own, _)| own.eq_ignore_ascii_case(heading))?;
        Some(cell)
    }
}

pub fn numbered_names(count: usize) -> Vec<String> {
    (1..=count).map(|number| format!("x{number}")).collect()
}

impl Dataset {
    /// A data set of these nodes, with no trajectory yet.
    pub fn new(names: impl IntoIterator<Item = impl Into<String>>) -> Result<Self> {
        let names: Vec<String> = names.into_iter().map(Into::into).collect();
        require!(
            !names.is_empty(),
            "there is no node; give at least one column of values"
        );
        require!(
            names.len() <= limits::NODES,
            "{} nodes are over the limit of {}; use fewer",
            names.len(),
            limits::NODES
        );
        let mut seen = HashMap::new();
        for (position, name) in names.iter().enumerate() {
            require!(
                !name.is_empty(),
                "node {} has no name; give it one",
                position + 1
            );
            let first = *seen.entry(name).or_insert(position);
            let name = quoted(name);
            let first = first + 1;
            let again = position + 1;
            require!(
                first == again,
                "duplicate name {name} for nodes {first} and {again}; rename one"
            );
        }
        Ok(Self {
            names,
            trajectories: Vec::new(),
            steady: Vec::new(),
            timescale: Timescale::Bare,
            has_labels: false,
            origin: Origin::default(),
        })
    }

    /// Adds a trajectory: rising `times`, and `values` with a row for each time and a column for each node.
    /// NaN marks a missing value.
    pub fn add_trajectory(
        &mut self,
        times: ArrayView1<f64>,
        values: ArrayView2<f64>,
    ) -> Result<()> {
        self.add_held_trajectory(times, values, &[])
    }

    /// The same where the `held` nodes were forced or knocked out, so that their own equations do not hold.
    pub fn add_held_trajectory(
        &mut self,
        times: ArrayView1<f64>,
        values: ArrayView2<f64>,
        held: &[usize],
    ) -> Result<()> {
        self.check_nodes(held)?;
        let label = (self.trajectories.len() + 1).to_string();
        self.push(Trajectory {
            held: held.to_vec(),
            keys: vec![],
            label,
            times: times.to_vec(),
            values: values.as_standard_layout().into_owned().into_shared(),
        })
    }

    /// Gives the last trajectory a value in a column that names trajectories, such as `condition` or `subject`.
    pub fn label_trajectory(&mut self, column: &str, value: &str) -> Result<()> {
        let Some(last) = self.trajectories.last_mut() else {
            crate::error::refuse!("there is no trajectory to label; add it first")
        };
        last.keys.retain(|(heading, _)| heading != column);
        last.keys.push((column.to_owned(), value.to_owned()));
        Ok(())
    }

    /// Adds a state in which the system rested, with a value for each node. Knockouts and knockdowns name their `forced` nodes.
    pub fn add_steady_state(
        &mut self,
        experiment: Experiment,
        forced: &[usize],
        values: ArrayView1<f64>,
    ) -> Result<()> {
        self.check_nodes(forced)?;
        let nodes = self.names.len();
        require!(
            values.len() == nodes,
            "a steady state has {} values; give one for each of the {nodes} nodes",
            values.len()
        );
        let needs_forced = matches!(experiment, Experiment::Knockout | Experiment::Knockdown);
        require!(
            forced.is_empty() != needs_forced || experiment == Experiment::Perturbed,
            "a knockout or knockdown must name the nodes that were forced, and a wild type none"
        );
        require!(
            values
                .iter()
                .all(|value| !value.is_finite() || value.abs() <= 1e60),
            "a steady state has a huge value; rescale it to below 1e60"
        );
        let mut values = values
            .mapv(|value| if value.is_finite() { value } else { f64::NAN })
            .to_vec();
        for &node in forced {
            if experiment == Experiment::Knockout && values[node].is_nan() {
                values[node] = 0.0;
            }
        }
        self.steady.push(SteadyState {
            experiment,
            forced: forced.to_vec(),
            values,
        });
        Ok(())
    }

    fn check_nodes(&self, nodes: &[usize]) -> Result<()> {
        let count = self.names.len();
        require!(
            nodes.iter().all(|&node| node < count),
            "the nodes {nodes:?} must be positions among the {count} names, from 0"
        );
        Ok(())
    }

    /// The names of the nodes.
    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// The times and values of each trajectory, as [`add_trajectory`](Self::add_trajectory) takes them.
    pub fn series(&self) -> impl Iterator<Item = (ArrayView1<'_, f64>, ArrayView2<'_, f64>)> {
        self.trajectories.iter().map(|trajectory| {
            (
                ArrayView1::from(&trajectory.times),
                trajectory.values.view(),
            )
        })
    }

    /// If the times were read from dates: for each trajectory, the date of each row in seconds since 1970.
    /// They differ from the times where months were given one length.
    pub fn dates(&self) -> Option<Vec<Vec<f64>>> {
        let dating = self.timescale.dating()?;
        let of = |trajectory: &Trajectory| {
            trajectory
                .times
                .iter()
                .map(|&time| dating.date(time).unwrap_or(f64::NAN))
                .collect()
        };
        Some(self.trajectories.iter().map(of).collect())
    }

    #[doc(hidden)]
    pub fn push(&mut self, mut trajectory: Trajectory) -> Result<()> {
        let Trajectory {
            label,
            times,
            values,
            ..
        } = &mut trajectory;
        let label = quoted(label);
        let wanted = (times.len(), self.names.len());
        require!(
            values.dim() == wanted,
            "trajectory {label} has shape {:?}; give times by nodes, {wanted:?}",
            values.dim()
        );
        require!(
            times.iter().all(|time| time.is_finite())
                && times
                    .windows(2)
                    .all(|two| (1e-30..=1e30).contains(&(two[1] - two[0]))),
            "trajectory {label}: times must rise, in steps from 1e-30 to 1e30; sort them or change their unit"
        );
        values.mapv_inplace(|value| if value.is_finite() { value } else { f64::NAN });
        if let Some(((row, node), value)) =
            values.indexed_iter().find(|(_, value)| value.abs() > 1e60)
        {
            let name = quoted(&self.names[node]);
            let time = times[row];
            crate::error::refuse!(
                "{name} is {value:e} at time {time} of trajectory {label}; rescale it to below 1e60"
            );
        }
        self.trajectories.push(trajectory);
        Ok(())
    }

    #[doc(hidden)]
    pub fn samples(&self) -> usize {
        self.trajectories
            .iter()
            .map(|trajectory| trajectory.times.len())
            .sum()
    }

    #[doc(hidden)]
    pub fn missing_values(&self) -> usize {
        self.trajectories
            .iter()
            .flat_map(|trajectory| &trajectory.values)
            .filter(|value| value.is_nan())
            .count()
    }
}
