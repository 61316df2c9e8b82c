//! When the samples of nodes in rows were taken: from a sample sheet, from rows that describe them, or from their headings.

use super::sample_sheet;
use crate::input::grid::Row;
use crate::input::table::Table;
use crate::input::time::{self, Cell, Moment, TimeColumn};
use crate::input::{DataSettings, Layout, headings, stacked};
use koopnet_numerics::error::{Result, quoted, refuse, require};
use std::collections::{HashMap, HashSet};

#[derive(Default)]
pub struct Timed {
    /// None where the samples are evenly spaced by `data.time_step`.
    pub moments: Option<Vec<Moment>>,
    /// The rows that describe the samples, and so are no nodes.
    pub used_lines: Vec<usize>,
    pub facts: HashMap<String, super::samples::Facts>,
    /// Of each moment.
    pub columns: Vec<usize>,
}

/// `columns` are those of the samples.
pub fn find(
    table: &Table,
    columns: &[usize],
    settings: &DataSettings,
    notes: &mut Vec<String>,
) -> Result<Timed> {
    let describes_samples = |row: &&Row| {
        let name = row.cell(0);
        let is_named = |given: &String| given == name;
        let is_given = settings
            .time_column
            .iter()
            .chain(settings.trajectory_columns.iter().flatten())
            .any(is_named);
        let is_usual = headings::is_one_of(name, headings::TIME)
            || headings::is_one_of(name, headings::TRAJECTORY);
        !name.is_empty() && (is_given || is_usual)
    };
    let describing: Vec<&Row> = table.rows.iter().filter(describes_samples).collect();
    let used_lines = describing.iter().map(|row| row.line).collect();
    let headings: Vec<&str> = columns
        .iter()
        .map(|&column| table.header[column].as_str())
        .collect();
    let levels: Vec<&Row> = table.levels.iter().chain(describing).collect();
    let mut facts = HashMap::new();
    let mut timed = columns.to_vec();
    let moments = if let Some(path) = &settings.sample_sheet {
        let sheet = sample_sheet::read(path, &headings, settings, notes)?;
        facts = sheet.facts;
        timed = sheet
            .samples
            .iter()
            .map(|&sample| columns[sample])
            .collect();
        Some(sheet.moments)
    } else if levels.iter().any(|row| stacked::is_time_level(row)) {
        Some(from_levels(&levels, columns, settings, notes)?)
    } else {
        let mut moments = from_headings(table, columns, &headings, settings, notes)?;
        for (moment, &column) in moments.iter_mut().flatten().zip(columns) {
            moment
                .label
                .extend(levels.iter().map(|row| row.cell(column)));
        }
        moments
    };
    Ok(Timed {
        moments,
        used_lines,
        facts,
        columns: timed,
    })
}

/// Turns the rows on their side, and reads them as a sample sheet.
fn from_levels(
    levels: &[&Row],
    columns: &[usize],
    settings: &DataSettings,
    notes: &mut Vec<String>,
) -> Result<Vec<Moment>> {
    let cells = |row: &'_ Row| -> Vec<String> {
        columns
            .iter()
            .map(|&column| row.cell(column).to_owned())
            .collect()
    };
    let is_named_time = |row: &&Row| {
        headings::is_time_heading(row.cell(0))
            || headings::is_one_of(row.cell(0), headings::MAYBE_TIME)
    };
    let has_units = |row: &&Row| time::are_surely_samples(cells(row).iter().map(String::as_str));
    // Where no row is named for the time, units tell it from the numbers of replicates, and else its variety does.
    let variety = |row: &&&Row| {
        (
            has_units(row),
            cells(row).into_iter().collect::<HashSet<_>>().len(),
        )
    };
    let unnamed_time = levels
        .iter()
        .filter(|row| stacked::is_time_level(row))
        .max_by_key(variety)
        .filter(|_| !levels.iter().any(is_named_time));
    let mut described = Vec::new();
    for row in levels {
        let cells = cells(row);
        let names_each_sample = cells.iter().collect::<HashSet<_>>().len() == cells.len();
        let heading = match unnamed_time {
            Some(time) if time.line == row.line => "time",
            _ if is_named_time(row) || headings::is_one_of(row.cell(0), headings::TRAJECTORY) => {
                row.cell(0)
            }
            _ if settings.trajectory_columns.is_some()
                || settings.time_column.as_deref() == Some(row.cell(0)) =>
            {
                row.cell(0)
            }
            _ if names_each_sample => continue,
            _ => "condition",
        };
        described.push((heading.to_owned(), cells));
    }
    let lines: Vec<usize> = levels.iter().map(|row| row.line).collect();
    sample_sheet::of_rows(described, settings, notes)
        .map_err(|error| error.at(format_args!("lines {lines:?}, read downwards")))
}

fn from_headings(
    table: &Table,
    columns: &[usize],
    headings: &[&str],
    settings: &DataSettings,
    notes: &mut Vec<String>,
) -> Result<Option<Vec<Moment>>> {
    let names = || headings.iter().copied();
    if names().all(time::is_date)
        || time::are_compact_dates(names())
        || settings.time_format.is_some()
    {
        let column = TimeColumn {
            cells: names().map(|text| Cell { line: 1, text }).collect(),
            typed: None,
            mark: table.mark,
            heading: "",
        };
        let times = column.times(settings, notes)?;
        return Ok(Some(times.labelled(std::iter::repeat(String::new()))));
    }
    if table.has_header
        && names().count() > 1
        && names()
            .zip(1..)
            .all(|(name, count): (_, usize)| name == count.to_string())
    {
        notes.push("the headings only count the samples, and were taken as the times of one series; if there are several, or other times, give data.sample_sheet".into());
    }
    let untimed = match time::from_names(names(), notes) {
        Ok(moments) if table.has_header => return Ok(Some(moments)),
        Ok(_) => headings[0],
        Err(name) => name,
    };
    if let Some(titles) = table
        .titles
        .as_ref()
        .filter(|_| settings.time_step.is_none())
        && let Ok(moments) =
            time::from_names(columns.iter().map(|&column| titles.cell(column)), notes)
    {
        notes.push(format!("the times were taken from the samples' titles on line {}; data.sample_sheet overrules them", titles.line));
        return Ok(Some(moments));
    }
    if settings.layout == Layout::Rows && (settings.time_step.is_some() || !table.has_header) {
        let repeats = names().collect::<HashSet<_>>().len() < headings.len();
        require!(
            !repeats || settings.trajectory_length.is_some(),
            "its headings repeat, so they are not one series; set data.trajectory_length, or give each sample a name of its own, and its time in data.sample_sheet"
        );
        return Ok(None);
    }
    if let Some(titles) = &table.titles
        && let Err(title) = time::from_names(
            columns.iter().map(|&column| titles.cell(column)),
            &mut vec![],
        )
    {
        refuse!(
            "line {}: the title {} holds no time such as t0 or 2h, nor does the heading {}; give each sample's time and replicate in data.sample_sheet",
            titles.line,
            quoted(title),
            quoted(untimed)
        );
    }
    let others: Vec<&str> = names().filter(|name| !time::holds_a_time(name)).collect();
    require!(
        others.is_empty() || 2 * others.len() >= headings.len(),
        "most headings hold a time, but {} does not; correct it, or set data.ignore = {others:?}",
        quoted(untimed)
    );
    refuse!(
        "line {}: the first column holds names ({}), and the heading {} holds no time such as t0 or 2h. If rows are nodes, \
         give each sample's time and replicate in data.sample_sheet; only for one evenly spaced series will data.layout = \"rows\" \
         with data.time_step do. If rows are samples, set data.layout = \"columns\", and list a named text column in data.ignore \
         or data.trajectory_columns",
        table.rows[0].line,
        quoted(table.rows[0].cell(0)),
        quoted(untimed)
    )
}
