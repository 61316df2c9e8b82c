//! The three arrangements of a table, each read into the same list of samples.

use super::columns::{self, Columns, LongColumns};
use super::grid::{self, check_size};
use super::table::Table;
use super::time::{self, Moment};
use super::{DataSettings, Layout, file_kinds, names};
use crate::data::numbered_names;
use crate::error::{Result, quoted, refuse, require, some_of};
use ndarray::Array2;
use std::collections::HashMap;
use std::path::Path;

pub struct Samples {
    pub layout: Layout,
    pub names: Vec<String>,
    /// The trajectory of each sample, as far as the file names it.
    pub labels: Vec<String>,
    pub times: Option<Vec<f64>>,
    /// The line, or for nodes in rows the column, of each sample.
    pub places: Vec<usize>,
    pub after_blank: Vec<bool>,
    /// Sample by node.
    pub values: Array2<f64>,
}

pub fn samples(table: &Table, settings: &DataSettings, notes: &mut Vec<String>) -> Result<Samples> {
    if settings.layout == Layout::Rows || settings.sample_sheet.is_some() {
        return nodes_in_rows(table, settings, notes);
    }
    let mut columns = Columns::of(table, settings)?;
    let first = columns.index.or(columns.rest.first().copied());
    let has_row_names = columns.time.is_none() && first.is_some_and(|column| table.is_text(column));
    let names_samples = columns
        .index
        .is_some_and(|column| time::from_names(table.column(column)).is_ok());
    let long_columns = columns
        .long(table)
        .filter(|_| settings.layout != Layout::Columns);
    let is_wide = long_columns.is_none() && settings.layout != Layout::Long && !has_row_names;
    if is_wide || long_columns.is_some() {
        columns.drop_remarks(table, long_columns, notes);
    }
    match (settings.layout, long_columns) {
        (Layout::Auto | Layout::Long, Some(long_columns)) => {
            long(table, &columns, long_columns, settings, notes)
        }
        (Layout::Long, None) => match columns.rest[..] {
            [node, value] => long(
                table,
                &columns,
                LongColumns { node, value },
                settings,
                notes,
            ),
            _ => refuse!(
                "the long layout needs the columns time, node and value; the columns are {}",
                some_of(&table.header)
            ),
        },
        (Layout::Auto, None) if has_row_names && !names_samples => {
            let headings = table.header[1..]
                .iter()
                .filter(|heading| !settings.ignore.contains(heading));
            if let Err(name) = time::from_names(headings.map(String::as_str)) {
                refuse!(
                    "line {}: the first column holds text ({}), and the heading {} holds no time. If rows are nodes, \
                     give data.sample_sheet, or data.layout = \"rows\" with data.time_step; if rows are samples, set \
                     data.layout = \"columns\", and list a named text column in data.ignore or data.trajectory_columns",
                    table.rows[0].line,
                    quoted(table.rows[0].cell(0)),
                    quoted(name)
                );
            }
            nodes_in_rows(table, settings, notes)
        }
        _ => nodes_in_columns(table, &columns, settings, notes),
    }
}

fn labels(table: &Table, columns: &[usize]) -> Result<Vec<String>> {
    let label = |row: &grid::Row| {
        if let Some(&column) = columns.iter().find(|&&column| row.cell(column).is_empty()) {
            refuse!(
                "line {}: {} is empty; name the trajectory on every row",
                row.line,
                quoted(&table.header[column])
            );
        }
        Ok(columns
            .iter()
            .map(|&column| names::clean(row.cell(column)))
            .collect::<Vec<_>>()
            .join("/"))
    };
    table.rows.iter().map(label).collect()
}

fn nodes_in_columns(
    table: &Table,
    columns: &Columns,
    settings: &DataSettings,
    notes: &mut Vec<String>,
) -> Result<Samples> {
    let mut labels = labels(table, &columns.trajectory)?;
    let mut times = columns
        .time
        .map(|column| table.times(column, settings, notes))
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
    let mut values = Array2::zeros((table.rows.len(), columns.rest.len()));
    for ((row, node), value) in values.indexed_iter_mut() {
        *value = table.value(&table.rows[row], columns.rest[node])?;
    }
    let mut names: Vec<String> = columns
        .rest
        .iter()
        .map(|&column| table.header[column].clone())
        .collect();
    if !table.has_header {
        let is_counter = |node: usize| {
            let column = values.column(node).to_vec();
            let run = column.chunk_by(|a, b| a < b).next().unwrap_or(&[]);
            (run.len() >= 3 && columns::is_even(run))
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
        labels,
        times,
        places: table.rows.iter().map(|row| row.line).collect(),
        after_blank: table.rows.iter().map(|row| row.after_blank).collect(),
        values,
    })
}

/// A pandas or R index may hold the time or the trajectory, or only number the rows.
fn use_index(
    table: &Table,
    column: usize,
    labels: &mut [String],
    times: &mut Option<Vec<f64>>,
    settings: &DataSettings,
    notes: &mut Vec<String>,
) -> Result<()> {
    if table.is_text(column) {
        let distinct = table
            .column(column)
            .collect::<std::collections::HashSet<_>>()
            .len();
        if let (None, Ok(named)) = (&times, time::from_names(table.column(column))) {
            *times = Some(named.iter().map(|moment| moment.time).collect());
            for (label, moment) in labels.iter_mut().zip(named) {
                *label += &moment.label;
            }
        } else if distinct < table.rows.len() {
            for (label, name) in labels.iter_mut().zip(table.column(column)) {
                *label += name;
            }
        }
    } else if times.is_none() {
        let index = table.times(column, settings, notes)?;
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
        *times = Some(index.into_iter().map(|time| time * step).collect());
    }
    Ok(())
}

fn nodes_in_rows(
    table: &Table,
    settings: &DataSettings,
    notes: &mut Vec<String>,
) -> Result<Samples> {
    let is_named = table.has_header || table.is_text(0);
    let columns: Vec<usize> = (usize::from(is_named)..table.header.len())
        .filter(|&c| !settings.ignore.contains(&table.header[c]))
        .collect();
    let headings = || columns.iter().map(|&column| table.header[column].as_str());
    let timed = match (&settings.sample_sheet, time::from_names(headings())) {
        (Some(sheet), _) => Some(from_sample_sheet(
            sheet,
            &headings().collect::<Vec<_>>(),
            settings,
            notes,
        )?),
        (None, Ok(timed)) if table.has_header => Some(timed),
        (None, Err(name)) if settings.time_step.is_none() => {
            refuse!(
                "the heading {} holds no time such as t0 or 2h; give data.sample_sheet or data.time_step",
                quoted(name)
            )
        }
        _ => None,
    };
    let mut names = numbered_names(table.rows.len());
    let mut values = Array2::zeros((columns.len(), table.rows.len()));
    let mut seen = HashMap::new();
    for (node, row) in table.rows.iter().enumerate() {
        if is_named {
            names[node] = names::clean(row.cell(0));
        }
        if let Some(first) = seen.insert(names[node].clone(), row.line) {
            refuse!(
                "duplicate name {} on lines {first} and {}; rename one",
                quoted(&names[node]),
                row.line
            );
        }
        for (sample, &column) in columns.iter().enumerate() {
            values[[sample, node]] = table.value(row, column)?;
        }
    }
    let times = timed
        .as_ref()
        .map(|moments| moments.iter().map(|moment| moment.time).collect());
    let labels = match timed {
        Some(moments) => moments.into_iter().map(|moment| moment.label).collect(),
        None => vec![String::new(); columns.len()],
    };
    let places = columns.iter().map(|column| column + 1).collect();
    let after_blank = vec![false; columns.len()];
    Ok(Samples {
        layout: Layout::Rows,
        names,
        labels,
        times,
        places,
        after_blank,
        values,
    })
}

/// The trajectory and time of each named sample.
fn from_sample_sheet(
    path: &Path,
    samples: &[&str],
    settings: &DataSettings,
    notes: &mut Vec<String>,
) -> Result<Vec<Moment>> {
    let DataSettings {
        time_column,
        time_format,
        trajectory_columns,
        encoding,
        ..
    } = settings.clone();
    let settings = DataSettings {
        time_column,
        time_format,
        trajectory_columns,
        encoding,
        header: Some(true),
        ..Default::default()
    };
    let grid = file_kinds::read_grid(path, &settings, notes)?;
    let read = || {
        let sheet = Table::new(grid, &settings, notes)?;
        let columns = Columns::of(&sheet, &settings)?;
        let Some(time) = columns.time else {
            refuse!("it has no time column; name one \"time\", or set data.time_column")
        };
        let labels = labels(&sheet, &columns.trajectory)?;
        let times = sheet.times(time, &settings, notes)?;
        let name_column = columns.index.or(columns.rest.first().copied()).unwrap_or(0);
        let mut rows = HashMap::new();
        for (position, row) in sheet.rows.iter().enumerate() {
            let name = names::clean(row.cell(name_column));
            require!(
                !rows.contains_key(&name),
                "line {}: duplicate sample {}; list it once",
                row.line,
                quoted(&name)
            );
            rows.insert(name, position);
        }
        let find = |name: &&str| match rows.get(*name) {
            Some(&row) => Ok(Moment {
                label: labels[row].clone(),
                time: times[row],
            }),
            None => refuse!(
                "it lacks the sample {}; add it, or list it in data.ignore",
                quoted(name)
            ),
        };
        samples.iter().map(find).collect::<Result<_>>()
    };
    read().map_err(|error| error.at(format_args!("sample sheet {}", path.display())))
}

fn long(
    table: &Table,
    columns: &Columns,
    LongColumns { node, value }: LongColumns,
    settings: &DataSettings,
    notes: &mut Vec<String>,
) -> Result<Samples> {
    let Some(time) = columns.time else {
        refuse!("the long layout needs a time column; set data.time_column")
    };
    if let Some(&other) = columns
        .rest
        .iter()
        .find(|&&column| column != node && column != value)
    {
        let name = quoted(&table.header[other]);
        refuse!(
            "column {name} has no part in the long layout; list it in data.ignore or data.trajectory_columns"
        );
    }
    let row_labels = labels(table, &columns.trajectory)?;
    let row_times = table.times(time, settings, notes)?;
    let mut names = vec![];
    let mut labels = vec![];
    let mut times = vec![];
    let mut places = vec![];
    let mut nodes = HashMap::new();
    let mut samples = HashMap::new();
    let mut repeats = HashMap::new();
    let mut cells = vec![];
    for ((row, label), time) in table.rows.iter().zip(&row_labels).zip(row_times) {
        let node = *nodes.entry(row.cell(node)).or_insert_with_key(|name| {
            names.push(names::clean(name));
            names.len() - 1
        });
        let repeat = repeats
            .entry((label, time.to_bits(), node))
            .and_modify(|count| *count += 1)
            .or_insert(0usize);
        let sample = *samples
            .entry((label, time.to_bits(), *repeat))
            .or_insert_with(|| {
                labels.push(label.clone());
                times.push(time);
                places.push(row.line);
                times.len() - 1
            });
        cells.push(([sample, node], table.value(row, value)?));
    }
    check_size(times.len(), names.len())?;
    let mut values = Array2::from_elem((times.len(), names.len()), f64::NAN);
    for (place, value) in cells {
        values[place] = value;
    }
    let after_blank = vec![false; times.len()];
    Ok(Samples {
        layout: Layout::Long,
        names,
        labels,
        times: Some(times),
        places,
        after_blank,
        values,
    })
}
