//! Values that some nodes are planned to have, in place of the record's.

use super::clock;
use crate::data::{Dataset, NameIndex, Trajectory};
use crate::error::{Result, quoted, refuse, require, some_of};
use crate::pipeline::model::Model;
use ndarray::Array2;

#[derive(Clone)]
pub struct Planned {
    pub times: Vec<f64>,
    /// Each node with its transformed values.
    pub nodes: Vec<(usize, Vec<f64>)>,
}

impl Planned {
    pub fn new(plan: &Dataset, model: &Model) -> Result<Self> {
        let mut plan = plan.clone();
        // A plan from zero counts from the forecast's start, whatever the date.
        let is_relative = plan.timescale.dating().is_none()
            && plan
                .trajectories
                .iter()
                .all(|one| one.times.first() == Some(&0.0));
        if !is_relative || model.training.timescale.dating().is_none() {
            clock::align(&mut plan, model);
        } else if let Some(unit) = plan.timescale.unit() {
            plan.trajectories
                .iter_mut()
                .flat_map(|one| &mut one.times)
                .for_each(|time| *time *= unit.seconds());
        }
        let [only] = &plan.trajectories[..] else {
            refuse!(
                "--inputs has {} trajectories; give one, whose times rise",
                plan.trajectories.len()
            )
        };
        let index = NameIndex::new(&model.nodes);
        let column = |(place, name): (usize, &String)| {
            let Some(node) = index.find(name) else {
                refuse!(
                    "--inputs has the column {}, which is no node; the model has {}",
                    quoted(name),
                    some_of(&model.nodes)
                )
            };
            let values = only
                .values
                .column(place)
                .mapv(|value| model.transform.apply(value))
                .to_vec();
            require!(
                values.iter().all(|value| value.is_finite()),
                "--inputs lacks a usable value of {}; fill in every row",
                quoted(name)
            );
            Ok((node, values))
        };
        Ok(Self {
            times: only.times.clone(),
            nodes: plan
                .names
                .iter()
                .enumerate()
                .map(column)
                .collect::<Result<_>>()?,
        })
    }

    /// The data with a column for each planned node that they lack, at its first planned value.
    pub fn complete(&self, data: &Dataset, model: &Model) -> Dataset {
        let index = NameIndex::new(&data.names);
        let lacking = Vec::from_iter(
            self.nodes
                .iter()
                .filter(|(node, _)| index.find(&model.nodes[*node]).is_none()),
        );
        let wider = |given: &Trajectory| {
            let value = |(row, column): (usize, usize)| match column.checked_sub(data.names.len()) {
                Some(added) => model.transform.undo(lacking[added].1[0]),
                None => given.values[[row, column]],
            };
            Trajectory {
                values: Array2::from_shape_fn(
                    (given.times.len(), data.names.len() + lacking.len()),
                    value,
                )
                .into_shared(),
                ..given.clone()
            }
        };
        let mut whole = Dataset {
            trajectories: data.trajectories.iter().map(wider).collect(),
            ..data.clone()
        };
        whole
            .names
            .extend(lacking.iter().map(|(node, _)| model.nodes[*node].clone()));
        whole
    }

    /// For a forecast that starts at `origin`.
    pub fn from(&self, origin: f64) -> Self {
        let shift = if self.times[0] == 0.0 { origin } else { 0.0 };
        Self {
            times: self.times.iter().map(|time| time + shift).collect(),
            ..self.clone()
        }
    }

    /// `None` before the plan begins. After its end the last value stays.
    pub fn value(&self, node: usize, time: f64, is_held: bool) -> Option<f64> {
        let (_, values) = self.nodes.iter().find(|(own, _)| *own == node)?;
        let row = self
            .times
            .partition_point(|&own| own <= time)
            .checked_sub(1)?;
        let next = self.times.get(row + 1).filter(|_| !is_held);
        Some(
            values[row]
                + next.map_or(0.0, |next| {
                    (time - self.times[row]) / (next - self.times[row])
                        * (values[row + 1] - values[row])
                }),
        )
    }
}
