//! Following a saved model from the first samples of each trajectory, or on from its last.

mod bands;
mod follow;
mod free_run;
mod scenario;

pub use free_run::FreeRun;
pub use scenario::Scenario;

use super::model::Model;
use crate::data::{Dataset, NameIndex, Trajectory};
use crate::equations::Effort;
use crate::error::{Result, quoted, refuse, require};
use follow::{Followed, follow, part};
use rayon::prelude::*;

/// A model's trajectories.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Forecast {
    /// One trajectory for each start.
    pub data: Dataset,
    /// A message for each trajectory that diverged, and so ends early.
    pub divergences: Vec<String>,
}

/// Nodes with no equation, such as inputs, keep their latest value in the data. So do those that a trajectory holds.
pub fn forecast(model: &Model, data: &Dataset, scenario: &Scenario) -> Result<Forecast> {
    require!(
        scenario.ahead.is_none() || scenario.until.is_none(),
        "--until counts from each trajectory's start, and --ahead from its end; give one"
    );
    let index = NameIndex::new(&data.names);
    let column = |name: &String| match index.find(name) {
        Some(column) => Ok(column),
        None => refuse!(
            "it has no column {}, which the model needs; add it",
            quoted(name)
        ),
    };
    let columns: Vec<usize> = model.nodes.iter().map(column).collect::<Result<_>>()?;
    let of_trajectory = |given: &Trajectory| match scenario.ahead {
        Some(ahead) => follow_on(model, given, &columns, ahead, scenario),
        None => follow(model, given, &columns, scenario, Effort::FULL),
    };
    let followed: Vec<Followed> = data
        .trajectories
        .par_iter()
        .map(of_trajectory)
        .collect::<Result<_>>()?;
    let divergences = followed
        .iter()
        .filter_map(|one| one.divergence.clone())
        .collect();
    let mut predicted = Dataset {
        names: model.nodes.clone(),
        trajectories: followed.into_iter().map(|one| one.trajectory).collect(),
        steady: vec![],
        dating: data.dating,
    };
    if scenario.bands {
        let given_rows = if scenario.ahead.is_some() {
            0
        } else {
            model.longest_delay()
        };
        bands::add(&mut predicted, given_rows, model, data, &columns)?;
    }
    Ok(Forecast {
        data: predicted,
        divergences,
    })
}

/// Its first row is the last that was given.
fn follow_on(
    model: &Model,
    given: &Trajectory,
    columns: &[usize],
    ahead: f64,
    scenario: &Scenario,
) -> Result<Followed> {
    require!(ahead > 0.0, "--ahead must be above 0");
    let rows = given.times.len();
    let history = part(given, rows.saturating_sub(model.longest_delay() + 1)..rows);
    let is_whole = columns.iter().all(|&column| {
        history
            .values
            .column(column)
            .iter()
            .all(|value| value.is_finite())
    });
    require!(
        is_whole,
        "--ahead goes on from the last {} rows of trajectory {}, which have empty cells; fill them in, or end it earlier",
        history.times.len(),
        quoted(&given.label)
    );
    let end = given.times[rows - 1];
    let whole_steps = (history.times.len() - 1) as f64 * model.time_step;
    let from_history = Scenario {
        until: Some(whole_steps + ahead),
        ..scenario.clone()
    };
    let mut followed = follow(model, &history, columns, &from_history, Effort::FULL)?;
    let times = &followed.trajectory.times;
    let first = times.partition_point(|&time| time < end - model.time_step / 2.0);
    followed.trajectory = part(&followed.trajectory, first..times.len());
    Ok(followed)
}
