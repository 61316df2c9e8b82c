//! A column for each node, and a row for each sample.

use super::sample_sheet::{self, Sheet};
use super::samples::{Samples, facts, labels};
use crate::input::columns::ColumnRoles;
use crate::input::room::check_samples;
use crate::input::table::Table;
use crate::input::{DataSettings, Layout, time};
use koopnet_numerics::data::numbered_names;
use koopnet_numerics::error::{Result, quoted, refuse, require};
use ndarray::{ArcArray2, Array2, Axis};
use std::collections::HashMap;
use std::path::Path;

pub fn read(
    table: &Table,
    columns: &ColumnRoles,
    settings: &DataSettings,
    notes: &mut Vec<String>,
) -> Result<Samples> {
    let mut labels = labels(table, columns)?;
    let mut times = columns
        .time
        .as_ref()
        .map(|time| time.times(table, settings, notes))
        .transpose()?;
    if let Some(column) = columns.index {
        use_index(table, column, &mut labels, &mut times, settings, notes)?;
    }
    let mut seen = HashMap::new();
    for &column in &columns.rest {
        let name = &table.header[column];
        require!(
            !name.is_empty(),
            "column {} has values and no name; name or remove it",
            column + 1
        );
        if let Some(first) = seen.insert(name, column) {
            refuse!(
                "duplicate name {} in columns {} and {}; rename one",
                quoted(name),
                first + 1,
                column + 1
            );
        }
    }
    let values = values(table, columns, notes)?;
    let mut names: Vec<String> = columns
        .rest
        .iter()
        .map(|&column| table.header[column].clone())
        .collect();
    if !table.has_header {
        let is_counter = |node: usize| {
            let column = values.column(node).to_vec();
            let run = column.chunk_by(|a, b| a < b).next().unwrap_or(&[]);
            (run.len() >= 3 && time::is_even(run))
                || (run.len() == 2 && column.chunks(2).all(|two| two == run))
        };
        if times.is_none()
            && settings.time_column.is_none()
            && let Some(node) = (0..names.len().min(2)).find(|&node| is_counter(node))
        {
            refuse!(
                "it has no header, and column {0} counts up like a time; set data.time_column = \"x{0}\" (and \
                 data.trajectory_columns), or data.time_column = \"\" if it is a node",
                columns.rest[node] + 1
            );
        }
        names = numbered_names(names.len());
        notes.push(format!(
            "it has no header, so the nodes are named x1 to x{}",
            names.len()
        ));
    }
    Ok(Samples {
        layout: Layout::Columns,
        names,
        facts: facts(table, columns, &labels),
        labels,
        timescale: times
            .as_ref()
            .map(|times| times.timescale)
            .unwrap_or_default(),
        times: times.map(|times| times.values),
        places: table.rows.iter().map(|row| row.line).collect(),
        after_blank: table.rows.iter().map(|row| row.after_blank).collect(),
        values,
        is_by_month: false,
        roles: columns.account(table, None, settings),
        inputs: columns
            .inputs
            .iter()
            .map(|&column| table.header[column].clone())
            .collect(),
    })
}

fn values(table: &Table, columns: &ColumnRoles, notes: &mut Vec<String>) -> Result<ArcArray2<f64>> {
    if let Some(matrix) = table.matrix_of(&columns.rest) {
        return Ok(matrix);
    }
    check_samples(table.rows.len(), columns.rest.len())?;
    let switches: Vec<_> = columns
        .rest
        .iter()
        .map(|column| columns.switches.get(column))
        .collect();
    let named = switches.iter().zip(&columns.rest);
    notes.extend(
        named.filter_map(|(switch, &column)| Some(switch.as_ref()?.note(&table.header[column]))),
    );
    let mut values = Array2::zeros((table.rows.len(), columns.rest.len()));
    for ((row, node), value) in values.indexed_iter_mut() {
        let (row, column) = (&table.rows[row], columns.rest[node]);
        *value = match switches[node] {
            Some(switch) => switch.value(row.cell(column)),
            None => table.value(row, column)?,
        };
    }
    Ok(values.into_shared())
}

/// Of a table whose first column names the samples, which a `sheet` gives their times.
pub fn read_by_sheet(
    table: &Table,
    sheet: &Path,
    settings: &DataSettings,
    notes: &mut Vec<String>,
) -> Result<Samples> {
    let untimed = DataSettings {
        time_column: Some(String::new()),
        trajectory_columns: Some(vec![]),
        forced_column: Some(String::new()),
        condition_column: Some(String::new()),
        ..settings.clone()
    };
    let columns = ColumnRoles::of(table, &untimed, notes)?;
    let Sheet {
        moments,
        facts,
        samples,
    } = sample_sheet::read(sheet, &Vec::from_iter(table.column(0)), settings, notes)?;
    check_samples(samples.len(), columns.rest.len())?;
    Ok(Samples {
        layout: Layout::Columns,
        names: columns
            .rest
            .iter()
            .map(|&column| table.header[column].clone())
            .collect(),
        facts,
        times: Some(moments.iter().map(|moment| moment.time).collect()),
        timescale: time::timescale_of(&moments),
        labels: moments.into_iter().map(|moment| moment.label).collect(),
        places: samples.iter().map(|&row| table.rows[row].line).collect(),
        after_blank: vec![false; samples.len()],
        values: values(table, &columns, notes)?
            .select(Axis(0), &samples)
            .into_shared(),
        roles: columns.account(table, None, settings),
        ..Samples::default()
    })
}

/// A pandas or R index may hold the time or the trajectory, or only number the rows.
fn use_index(
    table: &Table,
    column: usize,
    labels: &mut [String],
    times: &mut Option<time::Times>,
    settings: &DataSettings,
    notes: &mut Vec<String>,
) -> Result<()> {
    if table.is_text(column) {
        let distinct = table
            .column(column)
            .collect::<std::collections::HashSet<_>>()
            .len();
        if times.is_none()
            && let Ok(named) = time::from_names(table.column(column), notes)
        {
            *times = Some(time::Times::undated(
                named.iter().map(|moment| moment.time).collect(),
            ));
            for (label, moment) in labels.iter_mut().zip(named) {
                *label += &moment.label;
            }
        } else if distinct < table.rows.len() {
            for (label, name) in labels.iter_mut().zip(table.column(column)) {
                *label += name;
            }
        }
    } else if times.is_none() {
        let time::Times {
            values: index,
            timescale,
            ..
        } = table.time_column(column).times(settings, notes)?;
        if index.windows(2).all(|two| two[1] == two[0] + 1.0) {
            return Ok(());
        }
        let counts_rows = index
            .windows(2)
            .filter(|two| two[1] == two[0] + 1.0)
            .count()
            * 2
            >= index.len() - 1;
        let step = settings.time_step.filter(|_| counts_rows).unwrap_or(1.0);
        notes.push(format!(
            "the index in column {} was taken as the time, in units of {step}",
            column + 1
        ));
        *times = Some(
            time::Times::undated(index.into_iter().map(|time| time * step).collect()).on(timescale),
        );
    }
    Ok(())
}
