//! Integrating a saved model from the first sample of each trajectory.

use super::model::Model;
use crate::data::{Dataset, NameIndex, Trajectory};
use crate::equations::{Equation, Integrator};
use crate::error::{Result, quoted, refuse, require};
use crate::limits;

use ndarray::Array2;
use rayon::prelude::*;

/// Where these are unset, the data's own times are used.
#[derive(Clone, Copy)]
pub struct Horizon {
    pub until: Option<f64>,
    pub step: Option<f64>,
}

impl Horizon {
    fn times(self, given: &[f64], model: &Model) -> Result<Vec<f64>> {
        const USUAL_STEPS: f64 = 100.0;
        if given.len() > 1 && self.until.is_none() && self.step.is_none() {
            return Ok(given.to_vec());
        }
        let step = self.step.unwrap_or(model.time_step);
        let until = self.until.unwrap_or(if given.len() > 1 {
            given[given.len() - 1] - given[0]
        } else {
            USUAL_STEPS * step
        });
        let count = (until / step - 1e-9).ceil();
        let most = limits::SAMPLES.min(limits::VALUES / model.nodes.len().max(1));
        require!(
            step > 0.0 && until > 0.0 && count <= most as f64,
            "--until and --step must be above 0, and give at most {most} rows"
        );
        Ok((0..=count as usize)
            .map(|index| given[0] + until.min(index as f64 * step))
            .collect())
    }
}

/// The predicted trajectories, and a message for each that diverged.
/// Nodes with no equation, such as inputs, hold their latest value in the data.
pub fn forecast(model: &Model, data: &Dataset, horizon: Horizon) -> Result<(Dataset, Vec<String>)> {
    let index = NameIndex::new(&data.names);
    let column = |name: &String| match index.find(name) {
        Some(column) => Ok(column),
        None => refuse!(
            "it has no column {}, which the model needs; add it",
            quoted(name)
        ),
    };
    let columns: Vec<usize> = model.nodes.iter().map(column).collect::<Result<_>>()?;
    let equations: Vec<Equation> = model
        .equations
        .iter()
        .map(|equation| equation.clone().unwrap_or_default())
        .collect();
    let integrator = Integrator::new(&equations, None);
    let follow = |given: &Trajectory| {
        let value =
            |row: usize, node: usize| model.transform.apply(given.values[[row, columns[node]]]);
        let start: Vec<f64> = (0..columns.len()).map(|node| value(0, node)).collect();
        if let Some(node) = start.iter().position(|value| !value.is_finite()) {
            refuse!(
                "trajectory {} has no usable first value of {}; fill it in",
                quoted(&given.label),
                quoted(&model.nodes[node])
            );
        }
        let mut times = horizon.times(&given.times, model)?;
        let bound = 1e12
            * start
                .iter()
                .fold(1.0, |largest: f64, value| largest.max(value.abs()));
        let orbit = integrator.orbit(&start, &times, bound, |index, state| {
            let row = given
                .times
                .partition_point(|&time| time <= times[index] + 1e-9 * model.time_step)
                .max(1)
                - 1;
            let driven = (0..state.len())
                .filter(|&node| model.equations[node].is_none() && value(row, node).is_finite());
            for node in driven {
                state[node] = value(row, node);
            }
        });
        let divergence = times.get(orbit.len()).map(|time| {
            format!(
                "trajectory {} diverged, or became too stiff to follow, before time {time}",
                quoted(&given.label)
            )
        });
        times.truncate(orbit.len());
        let values = Array2::from_shape_fn((orbit.len(), start.len()), |(row, node)| {
            model.transform.undo(orbit[row][node])
        });
        Ok((
            Trajectory {
                label: given.label.clone(),
                times,
                values,
            },
            divergence,
        ))
    };
    let (trajectories, divergences): (Vec<_>, Vec<_>) = data
        .trajectories
        .par_iter()
        .map(follow)
        .collect::<Result<Vec<_>>>()?
        .into_iter()
        .unzip();
    Ok((
        Dataset {
            names: model.nodes.clone(),
            trajectories,
        },
        divergences.into_iter().flatten().collect(),
    ))
}
