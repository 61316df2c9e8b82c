//! Tables that give each sample's time and trajectory.

use super::pseudotime;
use super::samples::{facts, labels};
use crate::input::columns::ColumnRoles;
use crate::input::grid::Grid;
use crate::input::table::Table;
use crate::input::time::Moment;
use crate::input::typed_table::{Cells, Column};
use crate::input::{DataSettings, Layout, formats, names};
use koopnet_numerics::error::{Result, quoted, refuse, require};
use std::collections::HashMap;
use std::path::Path;

#[derive(Default)]
pub struct Sheet {
    pub moments: Vec<Moment>,
    /// The place of each moment's sample.
    pub samples: Vec<usize>,
    /// As in [`super::Samples`].
    pub facts: HashMap<String, super::samples::Facts>,
}

/// The keys that describe the data's own file do not apply to the sheet.
fn for_a_sheet(settings: &DataSettings) -> DataSettings {
    DataSettings {
        time_column: settings.time_column.clone(),
        time_format: settings.time_format.clone(),
        trajectory_columns: settings.trajectory_columns.clone(),
        forced_column: settings.forced_column.clone(),
        condition_column: settings.condition_column.clone(),
        header: Some(true),
        layout: Layout::Columns,
        ..settings.for_side_tables()
    }
}

fn moments(
    sheet: &Table,
    columns: &ColumnRoles,
    settings: &DataSettings,
    notes: &mut Vec<String>,
) -> Result<Sheet> {
    let Some(time) = &columns.time else {
        refuse!("it has no time column; name one \"time\", or set data.time_column")
    };
    let times = time.times(sheet, settings, notes)?;
    let labels = labels(sheet, columns)?;
    Ok(Sheet {
        facts: facts(sheet, columns, &labels),
        moments: times.labelled(labels),
        samples: (0..sheet.rows.len()).collect(),
    })
}

/// The trajectory and time of each named sample.
pub fn read(
    path: &Path,
    samples: &[&str],
    settings: &DataSettings,
    notes: &mut Vec<String>,
) -> Result<Sheet> {
    let settings = for_a_sheet(settings);
    let grid = formats::read_grid(path, &settings, notes)?;
    let read = || {
        let sheet = Table {
            describes_samples: true,
            ..Table::new(grid, &settings, notes)?
        };
        let columns = ColumnRoles::of(&sheet, &settings, notes)?;
        let name_column = columns.index.or(columns.rest.first().copied()).unwrap_or(0);
        let mut by_name = HashMap::new();
        for (place, row) in sheet.rows.iter().enumerate() {
            let name = names::clean(row.cell(name_column));
            require!(
                !by_name.contains_key(&name),
                "line {}: duplicate sample {}; list it once",
                row.line,
                quoted(&name)
            );
            by_name.insert(name, place);
        }
        let find = |name: &&str| match by_name.get(*name) {
            Some(&place) => Ok(place),
            None => refuse!(
                "it lacks the sample {}; add it, or list it in data.ignore",
                quoted(name)
            ),
        };
        let rows: Vec<usize> = samples.iter().map(find).collect::<Result<_>>()?;
        let branches = pseudotime::branches(&sheet, &columns);
        if !branches.is_empty() {
            let (samples, moments) = pseudotime::along(&sheet, &branches, &rows, notes)?
                .into_iter()
                .unzip();
            return Ok(Sheet {
                moments,
                samples,
                facts: HashMap::new(),
            });
        }
        let of_rows = moments(&sheet, &columns, &settings, notes)?;
        Ok(Sheet {
            moments: rows
                .iter()
                .map(|&row| of_rows.moments[row].clone())
                .collect(),
            samples: (0..rows.len()).collect(),
            facts: of_rows.facts,
        })
    };
    read().map_err(|error| error.at(format_args!("sample sheet {}", path.display())))
}

/// The same from headings, each with a cell for every sample in order.
pub fn of_rows(
    described: Vec<(String, Vec<String>)>,
    settings: &DataSettings,
    notes: &mut Vec<String>,
) -> Result<Vec<Moment>> {
    let settings = for_a_sheet(settings);
    let samples = described.first().map_or(0, |(_, cells)| cells.len());
    let column = |(heading, cells)| Column {
        heading,
        cells: Cells::Texts(cells),
    };
    let columns: Vec<Column> = described.into_iter().map(column).collect();
    let sheet = Table::new(Grid::of_columns(columns)?, &settings, notes)?;
    require!(
        sheet.rows.iter().filter(|row| row.width() > 0).count() == samples,
        "a sample has no time; give it one, or list it in data.ignore"
    );
    let columns = ColumnRoles::of(&sheet, &settings, notes)?;
    Ok(moments(&sheet, &columns, &settings, notes)?.moments)
}
