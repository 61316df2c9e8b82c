//! Reading users' files. Bytes become a grid of cells, the grid a table, the table samples, and
//! the samples trajectories. Whatever is assumed on the way is reported.

mod assemble;
mod calendar;
mod columns;
mod forced;
mod formats;
mod grid;
mod headings;
mod layouts;
mod link_list;
mod links;
mod margins;
mod matrix_market;
mod memory;
mod names;
mod number;
mod paths;
mod record;
mod roles;
mod settings;
mod stacked;
mod steady;
mod table;
mod text;
mod time;
mod time_columns;

pub use formats::columns_of_file;
pub use grid::{Cells, Column};
pub use link_list::LinkList;
pub use links::read_links;
pub use names::{clean as clean_name, escape_formula, listed_names};
pub use paths::{expand, parts_in};
pub use roles::read_roles;
pub use settings::{Clock, DataSettings, Decimal, Layout, Replicates};
pub use steady::add_steady_states;
pub use text::read_text;
#[cfg(feature = "python")]
pub use {formats::Meaning, memory::GivenTable};

use crate::data::{Dataset, Dating, Trajectory};
use crate::error::{Error, Result, require};
use grid::check_size;
use layouts::Samples;
use names::same_nodes;
use ndarray::Axis;
use std::mem::discriminant;
use std::path::Path;

/// The data, and how they were understood.
pub struct Reading {
    pub data: Dataset,
    /// Of each file.
    pub layouts: Vec<Layout>,
    pub warnings: Vec<String>,
}

impl Reading {
    /// How rows are timed is of no interest when there is only one, as at the start of a prediction.
    pub fn drop_remarks_on_a_lone_row(&mut self) {
        if self.data.samples() <= 1 {
            self.warnings.clear();
        }
    }
}

/// The series and the steady states that the settings name.
pub fn read_dataset(settings: &DataSettings) -> Result<Reading> {
    let paths = expand(&settings.path)?;
    require!(
        settings.next_path.is_none() || paths.len() == 1,
        "data.next_path needs exactly one file in data.path"
    );
    let mut whole = None::<Dataset>;
    let mut layouts = vec![];
    let mut datings = vec![];
    let mut warnings = vec![];
    for path in &paths {
        let mut notes = vec![];
        let samples = read_samples(path, settings, &mut notes)?;
        layouts.push(samples.layout);
        datings.push(samples.dating);
        let names = samples.names.clone();
        let trajectories = match &settings.next_path {
            Some(next) => assemble::snapshot_pairs(
                samples,
                read_samples(next, settings, &mut notes)?,
                settings,
            ),
            None => assemble::trajectories(samples, settings, &mut notes),
        };
        let prefix = (paths.len() > 1).then(|| {
            path.file_name()
                .unwrap_or_default()
                .to_string_lossy()
                .into_owned()
        });
        let added =
            trajectories.and_then(|trajectories| add(&mut whole, names, trajectories, prefix));
        added.map_err(|error| error.at(path.display()))?;
        warnings.extend(
            notes
                .into_iter()
                .map(|note| format!("{}: {note}", path.display())),
        );
    }
    let series = whole
        .map(|data| assemble::merge_replicates(data, settings.replicates))
        .transpose()?;
    let is_alike = |dating: &Dating| {
        datings
            .iter()
            .all(|other| other.is_some_and(|other| discriminant(&other) == discriminant(dating)))
    };
    let dating = datings.first().copied().flatten().filter(is_alike);
    let series = series.map(|data| Dataset { dating, ..data });
    let data = add_steady_states(series, settings, &mut warnings)?;
    Ok(Reading {
        data: data.ok_or_else(|| {
            Error::Input("there are no data; set data.path, or add a [generate] table".into())
        })?,
        layouts,
        warnings,
    })
}

fn read_samples(path: &Path, settings: &DataSettings, notes: &mut Vec<String>) -> Result<Samples> {
    let grid = formats::read_grid(path, settings, notes)?;
    let table = table::Table::new(grid, settings, notes);
    table
        .and_then(|table| layouts::samples(&table, settings, notes))
        .map_err(|error| error.at(path.display()))
}

fn add(
    whole: &mut Option<Dataset>,
    names: Vec<String>,
    new: Vec<Trajectory>,
    prefix: Option<String>,
) -> Result<()> {
    let part = Dataset::new(names)?;
    let data = whole.get_or_insert_with(|| part.clone());
    let order = same_nodes(&data.names, &part.names)?;
    for mut trajectory in new {
        if data.names != part.names {
            trajectory.held = (0..order.len())
                .filter(|&node| trajectory.held.contains(&order[node]))
                .collect();
            trajectory.values = trajectory
                .values
                .select(Axis(1), &order)
                .as_standard_layout()
                .into_owned();
        }
        if let Some(prefix) = &prefix {
            trajectory.label = format!("{prefix}:{}", trajectory.label);
        }
        data.push(trajectory)?;
    }
    check_size(data.samples(), data.names.len())
}
