//! The `predict` command.

use super::arguments::Predict;
use super::console::Console;
use crate::config::Draft;
use crate::error::{Error, Result};
use crate::input::read_dataset;
use crate::output::{Directory, Purpose, load_model, write_dataset};
use crate::pipeline::{Forecast, Scenario, forecast};
use std::path::Path;

pub fn predict(options: &Predict, console: &Console) -> Result<()> {
    let model = load_model(&options.run_dir)?;
    let mut draft = Draft::default();
    draft.set(
        "data.path",
        (&*options.from.to_string_lossy()).into(),
        Path::new(""),
    )?;
    for assignment in &options.set {
        draft.assign(assignment)?;
    }
    let mut reading = read_dataset(&draft.build()?.data.keeping_only(&model.nodes))?;
    reading.drop_remarks_on_a_lone_row();
    console.warn(&reading.warnings);
    let scenario = Scenario {
        until: options.until,
        step: options.step,
        knockouts: options.knockout.clone(),
        ahead: options.ahead,
        bands: options.bands,
    };
    let Forecast {
        data: predicted,
        divergences,
    } = forecast(&model, &reading.data, &scenario)
        .map_err(|error| error.at(options.from.display()))?;
    match &options.out {
        None => console.write(|out| write_dataset(out, &predicted))?,
        Some(folder) => {
            let directory = Directory::claim(folder, Purpose::Prediction)?;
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
