//! Telling the arrangements of a table apart. Each is read into the same list of samples.
//!
//! A new one is a function from a `Table` to `Samples`, recognised in `samples`. A new file format only has to become a
//! `Grid`, in `formats`. The examples in `docs/input.md` are run as tests.

mod by_month;
mod in_columns;
mod in_rows;
mod long;
mod pseudotime;
mod sample_sheet;
mod sample_times;
mod samples;
mod wide_panel;

pub use by_month::side_by_side;
pub use samples::{Samples, by_label};

use super::columns::{self, ColumnRoles, LongColumns};
use super::table::Table;
use super::{DataSettings, Layout, headings, stacked, time};
use koopnet_numerics::error::{Result, refuse, some_of};

pub fn samples(table: &Table, settings: &DataSettings, notes: &mut Vec<String>) -> Result<Samples> {
    if table.annotations.is_some() {
        if let Some(sheet) = settings
            .sample_sheet
            .as_ref()
            .filter(|_| table.header[0].is_empty())
        {
            return in_columns::read_by_sheet(table, sheet, settings, notes);
        }
        let columns = ColumnRoles::of(table, settings, notes)?;
        return in_columns::read(table, &columns, settings, notes);
    }
    let is_open = settings.layout == Layout::Auto;
    if let Some(months) = by_month::Months::find(table, settings).filter(|_| is_open) {
        return months.read(table, notes);
    }
    if let Some(panel) = is_open
        .then(|| wide_panel::Panel::find(table, settings))
        .flatten()
    {
        return panel.read(table, notes);
    }
    if settings.layout == Layout::Rows
        || settings.sample_sheet.is_some()
        || (is_open && has_times_across(table, settings))
    {
        return in_rows::read(table, settings, notes);
    }
    let mut column_notes = vec![];
    let mut columns = ColumnRoles::of(table, settings, &mut column_notes)?;
    let long_columns = columns
        .long(table)
        .filter(|_| settings.layout != Layout::Columns);
    let has_row_names = has_row_names(table, &columns);
    let names_samples = columns.index.is_some_and(|column| {
        table.is_text(column) && time::from_names(table.column(column), &mut vec![]).is_ok()
    });
    if is_open && long_columns.is_none() && has_row_names && !names_samples {
        return in_rows::read(table, settings, notes);
    }
    notes.append(&mut column_notes);
    if long_columns.is_some() || (settings.layout != Layout::Long && !has_row_names) {
        columns.drop_remarks(table, long_columns, settings, notes);
    }
    match (settings.layout, long_columns, &columns.rest[..]) {
        (_, Some(long_columns), _) => long::read(table, &columns, long_columns, settings, notes),
        (Layout::Long, None, &[node, value]) => long::read(
            table,
            &columns,
            LongColumns { node, value },
            settings,
            notes,
        ),
        (Layout::Long, ..) => refuse!(
            "the long layout needs the columns time, node and value; the columns are {}",
            some_of(&table.header)
        ),
        _ => in_columns::read(table, &columns, settings, notes),
    }
}

/// Whether the times run across the table, whatever the first column holds.
fn has_times_across(table: &Table, settings: &DataSettings) -> bool {
    let first = in_rows::name_column(table).unwrap_or(0);
    let headings = || {
        in_rows::sample_columns(table, settings)
            .into_iter()
            .map(|column| table.header[column].as_str())
    };
    let are_dates = || {
        headings().count() > 1
            && (headings().all(time::is_date) || time::are_compact_dates(headings()))
    };
    let is_text = table.is_text(first);
    let corner = &table.header[first];
    let is_time_row = headings::is_time_heading(corner)
        && is_text
        && !table.column(first).all(time::holds_a_time)
        && headings().all(time::holds_a_time);
    let has_time_row = || {
        is_text
            && table.rows.iter().any(|row| {
                headings::is_one_of(row.cell(0), headings::TIME) && stacked::is_time_level(row)
            })
    };
    let has_time_column = headings::is_time_heading(corner)
        || table.holds_dates(first) && !headings::is_identifier_heading(corner);
    !table.levels.is_empty()
        || in_rows::label_columns(table).is_some()
        || is_time_row
        || (table.has_header
            && !has_time_column
            && (time::are_surely_samples(headings()) || are_dates()))
        || has_time_row()
}

/// Whether the first column names the rows, with no column for their times.
fn has_row_names(table: &Table, columns: &ColumnRoles) -> bool {
    let first = columns.index.or(columns.rest.first().copied());
    let is_named = |column: usize| {
        let are_identifiers = headings::is_identifier_heading(&table.header[column])
            && columns::is_whole(table, column);
        (table.is_text(column) && !columns.switches.contains_key(&column))
            || (are_identifiers && columns::distinct(table, column))
    };
    columns.time.is_none()
        && (first.is_some_and(is_named) || in_rows::name_column(table) == Some(1))
}
