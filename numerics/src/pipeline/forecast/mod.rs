//! Following a saved model from the first samples of each trajectory, or on from its last.

mod bands;
mod clock;
mod follow;
mod free_run;
mod grid;
mod horizon;
mod planned;
mod record;
mod scenario;
mod start;
mod validation;

pub use free_run::FreeRun;
pub use horizon::Horizon;
pub use scenario::Scenario;
pub use validation::{NodeValidation, Validation, validate};

use super::model::Model;
use crate::data::{Dataset, Trajectory};
use crate::equations::Effort;
use crate::error::{Error, Result, quoted, require};
use crate::limits;
use follow::Follower;
use grid::{Stop, whole_steps};
use ndarray::Array2;
use planned::Planned;
use rayon::prelude::*;
use record::Record;
use start::Starts;

/// A model's trajectories.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Forecast {
    /// One trajectory for each start.
    pub data: Dataset,
    /// A message for each trajectory that diverged, and so ends early.
    pub divergences: Vec<String>,
    /// What was assumed about the given data.
    pub warnings: Vec<String>,
}

/// Nodes with no equation, such as inputs, follow the data. So do those that a trajectory holds.
pub fn forecast(model: &Model, data: &Dataset, scenario: &Scenario) -> Result<Forecast> {
    require!(
        scenario.ahead.is_none() || scenario.until.is_none(),
        "--until counts from each trajectory's start, and --ahead from its end; give one"
    );
    let removed = scenario.knockouts.iter().map(|name| (name.clone(), 0.0));
    let mut held = model.held(&Vec::from_iter(
        removed.chain(scenario.holds.iter().cloned()),
    ))?;
    held.iter_mut()
        .for_each(|(_, value)| *value = model.transform.apply(*value));
    let planned = scenario
        .inputs
        .as_ref()
        .map(|plan| Planned::new(plan, model))
        .transpose()?;
    let completed = planned
        .as_ref()
        .map(|planned| planned.complete(data, model));
    let goes_on = scenario.ahead.is_some();
    let starts = Starts::new(model, completed.as_ref().unwrap_or(data), goes_on)?;
    let of_record = |place: usize| {
        let (record, undisturbed) = (&starts.records[place], starts.follower(place, &[]));
        let origin = record.grid.stops[if goes_on {
            record.grid.stops.len() - 1
        } else {
            0
        }]
        .time;
        let with_plan = planned
            .as_ref()
            .map(|planned| record.with_plan(planned.from(origin)));
        let disturbed = (with_plan.is_some() || !held.is_empty()).then(|| {
            Follower::new(
                with_plan.as_ref().unwrap_or(record),
                &starts.equations[place],
                &held,
                Effort::FULL,
            )
        });
        follow(
            &undisturbed,
            disturbed.as_ref().unwrap_or(&undisturbed),
            scenario,
        )
    };
    let followed: Vec<Result<_>> = (0..starts.records.len())
        .into_par_iter()
        .map(of_record)
        .collect();
    let (trajectories, divergences): (_, Vec<Option<String>>) =
        followed.into_iter().collect::<Result<_>>()?;
    let mut predicted = Dataset {
        trajectories,
        ..starts.data.clone()
    };
    if scenario.bands {
        let followers =
            Vec::from_iter((0..starts.records.len()).map(|place| starts.follower(place, &[])));
        let given_steps = scenario.ahead.map_or(model.longest_delay(), |_| 0);
        bands::add(&mut predicted, given_steps, model, &followers)?;
    }
    Ok(Forecast {
        data: predicted,
        divergences: divergences.into_iter().flatten().collect(),
        warnings: starts.warnings.clone(),
    })
}

/// The forecast of one trajectory, with a message if it diverged. Its start is estimated with no node held or planned.
fn follow(
    undisturbed: &Follower,
    follower: &Follower,
    scenario: &Scenario,
) -> Result<(Trajectory, Option<String>)> {
    let Record {
        model,
        given,
        grid,
        turns,
        ..
    } = follower.record;
    let goes_on = scenario.ahead.is_some();
    let (origin, position) = if goes_on {
        let last = grid.stops.len() - 1;
        (
            grid.stops[last],
            undisturbed.estimate(last, &follower.record.pauses()),
        )
    } else {
        (grid.stops[0], follower.start())
    };
    let stops = stops(follower.record, origin, scenario)?;
    let orbit = follower.orbit(position, &stops);
    let divergence = stops.get(orbit.len()).map(|stop| {
        format!(
            "trajectory {} diverged before time {}",
            quoted(&given.label),
            stop.time
        )
    });
    let is_empty = Vec::from_iter(
        follower
            .record
            .state(origin.time)
            .into_iter()
            .map(f64::is_nan),
    );
    let value = |(row, node): (usize, usize)| {
        // An angle goes on from its last value as the file has it.
        let value = orbit[row][node] - if goes_on { turns[node] } else { 0.0 };
        if is_empty[node] {
            f64::NAN
        } else {
            model.transform.undo(value)
        }
    };
    let trajectory = Trajectory {
        label: given.label.clone(),
        times: stops[..orbit.len()].iter().map(|stop| stop.time).collect(),
        values: Array2::from_shape_fn((orbit.len(), model.nodes.len()), value).into_shared(),
        held: vec![],
        keys: vec![],
    };
    Ok((trajectory, divergence))
}

/// Where the rows of a forecast are.
fn stops(record: &Record, origin: Stop, scenario: &Scenario) -> Result<Vec<Stop>> {
    let Record {
        model, given, grid, ..
    } = record;
    let no_value_at = |time: f64| {
        Error::Input(format!(
            "the model is a map with a step of {}, so it has no value at time {time}; use whole steps, at most {}, \
             or fit with regression.dynamics = \"rates\"",
            model.training.timescale.duration(model.time_step),
            limits::SAMPLES
        ))
    };
    let planned_span = record
        .planned
        .as_ref()
        .and_then(|planned| planned.times.last())
        .map(|end| end - origin.time);
    let stops =
        match scenario.offsets(&given.times, planned_span.filter(|&span| span > 0.0), model)? {
            None => match (0..given.times.len()).find(|&row| grid.rows.get(row) != Some(&row)) {
                Some(row) => return Err(no_value_at(given.times[row])),
                None => grid.stops.clone(),
            },
            Some(offsets) => {
                let stop = |(place, offset): (i64, f64)| {
                    let time = origin.time + offset;
                    let steps = if model.is_map {
                        whole_steps(offset, model.time_step)
                    } else {
                        Some(place)
                    };
                    let count = origin
                        .count
                        .saturating_add(steps.ok_or_else(|| no_value_at(time))?);
                    Ok(Stop { time, count })
                };
                (0..).zip(offsets).map(stop).collect::<Result<Vec<_>>>()?
            }
        };
    let is_wrong = |two: &&[Stop]| {
        two[1].count == two[0].count || two[1].count - origin.count > limits::SAMPLES as i64
    };
    match stops.windows(2).find(is_wrong).filter(|_| model.is_map) {
        Some(two) => Err(no_value_at(two[1].time)),
        None => Ok(stops),
    }
}
