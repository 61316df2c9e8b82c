//! The `predict` command.

use super::console::Console;
use super::questions::{Predict, reading};
use crate::output::{Access, Directory, Purpose, write_dataset};
use crate::run::forecast_from_files;
use crate::run::read_plan;
use koopnet_numerics::data::Trajectory;
use koopnet_numerics::error::{Error, Result};
use koopnet_numerics::pipeline::{Forecast, Scenario};
use serde_json::json;

pub fn predict(options: &Predict, console: &Console) -> Result<()> {
    let stored = options.equations.load()?;
    let times = [&options.until, &options.ahead, &options.step].map(Option::as_deref);
    let mut scenario = Scenario::of_texts(times, &stored.model)?;
    scenario.knockouts.clone_from(&options.knockout);
    scenario.holds.clone_from(&options.equations.hold);
    (scenario.bands, scenario.steady) = (options.bands, options.steady);
    if let Some(plan) = &options.inputs {
        scenario.inputs = Some(read_plan(reading(Some(plan), &[])?.data, &stored.model)?);
    }
    let Forecast {
        data: predicted,
        divergences,
        warnings,
        ..
    } = forecast_from_files(
        stored,
        &reading(options.from.as_deref(), &options.set)?,
        &scenario,
    )?;
    console.warn(&warnings);
    match &options.out {
        None if options.json => {
            let trajectory = |one: &Trajectory| json!({ "trajectory": one.label, "times": one.times, "values": Vec::from_iter(one.values.outer_iter().map(|row| row.to_vec())) });
            console.print_json(&json!({ "nodes": predicted.names, "trajectories": Vec::from_iter(predicted.trajectories.iter().map(trajectory)) }))?;
        }
        None => console.write(|out| write_dataset(out, &predicted))?,
        Some(folder) => {
            let directory = Directory::at(folder, Purpose::Prediction).claim(Access::Alone)?;
            let mut staging = directory.staging();
            staging.add(directory.join("prediction.csv"), |out| {
                write_dataset(out, &predicted)
            })?;
            staging.commit()?;
            console.print(&format!(
                "Wrote {}\n",
                directory.join("prediction.csv").display()
            ))?;
        }
    }
    console.warn(&divergences);
    match divergences.len() {
        0 => Ok(()),
        count => Err(Error::Failed(format!(
            "{count} trajectories diverged; the rows before that were written"
        ))),
    }
}
