//! Following a saved model from the first samples of each trajectory, or on from its last.

mod bands;
mod clock;
mod follow;
mod free_run;
mod grid;
mod horizon;
mod record;
mod scenario;

pub use free_run::FreeRun;
pub use horizon::Horizon;
pub use scenario::Scenario;

use super::model::ByCondition;
use super::model::Model;
use super::run_effects::equations_for;
use crate::data::{Dataset, Trajectory};
use crate::equations::{Effort, Equation};
use crate::error::{Error, Result, quoted, require};
use crate::limits;
use follow::Follower;
use grid::{Stop, whole_steps};
use ndarray::Array2;
use rayon::prelude::*;
use record::Record;
use std::borrow::Cow;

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
    let knocked_out = model.knocked_out(&scenario.knockouts)?;
    let mut data = record::of_nodes(data, model)?;
    let mut warnings = clock::align(&mut data, model);
    let records = record::records(model, &data, scenario.ahead.is_some(), &mut warnings)?;
    check_history(model, &records)?;

    let models = Vec::from_iter(
        model
            .conditions()
            .iter()
            .map(|condition| model.under(condition)),
    );
    let condition = |record: &Record| {
        record
            .given
            .key(&model.by_condition.as_ref()?.heading)
            .map(|name| model.condition(name))
    };
    let equations = |record: &Record| -> Result<Cow<[Option<Equation>]>> {
        let model = condition(record)
            .transpose()?
            .map_or(model, |place| &models[place]);
        if model.training.runs.is_empty() {
            return Ok(Cow::Borrowed(&model.equations));
        }
        let label = data.has_labels.then_some(record.given.label.as_str());
        Ok(Cow::Owned(equations_for(model, label, &record.pairs())))
    };
    let equations: Vec<_> = records.par_iter().map(equations).collect::<Result<_>>()?;
    let differs = |all: &&ByCondition| {
        all.conditions
            .iter()
            .any(|condition| !condition.equations.is_empty())
    };
    if let Some(all) = model.by_condition.as_ref().filter(differs)
        && records.iter().any(|record| condition(record).is_none())
    {
        warnings.push(format!(
            "it has no column {}, so the equations are those of all conditions pooled",
            quoted(&all.heading)
        ));
    }
    let follower = |place: usize, knocked_out| {
        Follower::new(
            &records[place],
            &equations[place],
            knocked_out,
            Effort::FULL,
        )
    };
    let of_record = |place: usize| {
        let undisturbed = follower(place, &[]);
        let disturbed = (!knocked_out.is_empty()).then(|| follower(place, &knocked_out));
        follow(
            &undisturbed,
            disturbed.as_ref().unwrap_or(&undisturbed),
            scenario,
        )
    };
    let followed: Vec<Result<_>> = (0..records.len()).into_par_iter().map(of_record).collect();
    let (trajectories, divergences): (_, Vec<Option<String>>) =
        followed.into_iter().collect::<Result<_>>()?;
    let mut predicted = Dataset {
        trajectories,
        ..data.clone()
    };
    if scenario.bands {
        let followers = Vec::from_iter((0..records.len()).map(|place| follower(place, &[])));
        let given_steps = scenario.ahead.map_or(model.longest_delay(), |_| 0);
        bands::add(&mut predicted, given_steps, model, &followers)?;
    }
    Ok(Forecast {
        data: predicted,
        divergences: divergences.into_iter().flatten().collect(),
        warnings,
    })
}

/// A short trajectory among longer ones stands still before its first sample, but a file with no history at all is a mistake.
fn check_history(model: &Model, records: &[Record]) -> Result<()> {
    let needed = model.longest_delay() + 1;
    require!(
        records.is_empty()
            || records
                .iter()
                .any(|record| record.grid.rows.len() >= needed),
        "the model has delays, so a trajectory must have {needed} samples that are {} apart; add them",
        model.training.timescale.duration(model.time_step)
    );
    Ok(())
}

/// The forecast of one trajectory, with a message if it diverged. Its start is estimated with no node knocked out.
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
    let stops = match scenario.offsets(&given.times, model)? {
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
