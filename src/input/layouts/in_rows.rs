//! A row for each node, and a column for each sample.

use super::sample_times::{self, Timed};
use super::samples::Samples;
use crate::input::room::check_samples;
use crate::input::table::{Table, labels_before_dates};
use crate::input::{DataSettings, Layout, columns, headings, names, time};
use koopnet_numerics::data::numbered_names;
use koopnet_numerics::error::{Result, quoted, refuse, require, some_of};
use ndarray::Array2;
use std::collections::HashMap;

/// How many columns describe the nodes before those that dates head, if several do.
pub fn label_columns(table: &Table) -> Option<usize> {
    let count = labels_before_dates(&table.header)?;
    let tells_time = |column: usize| {
        table.holds_dates(column) || headings::is_time_heading(&table.header[column])
    };
    ((0..count).any(|column| table.starts_as_text(column)) && !(0..count).any(tells_time))
        .then_some(count)
}

/// The first of those that gives each node a name of its own, or else all that are text and vary.
fn naming_columns(table: &Table) -> Vec<usize> {
    let Some(count) = label_columns(table) else {
        return Vec::from_iter(name_column(table));
    };
    let texts = Vec::from_iter((0..count).filter(|&column| {
        table.starts_as_text(column) && columns::Keys::of_columns(table, &[column]).count > 1
    }));
    let is_enough = |&&column: &&usize| {
        columns::distinct(table, column) && !table.column(column).any(str::is_empty)
    };
    texts
        .iter()
        .find(is_enough)
        .map_or(texts.clone(), |&column| vec![column])
}

/// The column of the nodes' names, if they have any.
pub fn name_column(table: &Table) -> Option<usize> {
    let header = &table.header;
    let is_sample =
        !table.is_text(0) && time::are_surely_samples(header.iter().map(String::as_str));
    if is_sample || !(table.has_header || table.is_text(0)) {
        return None;
    }
    // pandas and R number the rows unasked.
    let only_numbers_rows = header.len() > 2 && header[0].is_empty() && columns::is_whole(table, 0);
    let names_follow = only_numbers_rows
        && (headings::is_node_heading(&header[1]) || headings::is_identifier_heading(&header[1]));
    Some(usize::from(names_follow && columns::distinct(table, 1)))
}

fn after_the_names(table: &Table, settings: &DataSettings) -> impl Iterator<Item = usize> {
    let first =
        label_columns(table).unwrap_or_else(|| name_column(table).map_or(0, |column| column + 1));
    (first..table.header.len()).filter(|&column| !settings.ignore.contains(&table.header[column]))
}

fn describes_nodes(table: &Table, column: usize) -> bool {
    let heading = &table.header[column];
    let is_blank = heading.is_empty() && table.column(column).all(str::is_empty);
    is_blank
        || headings::is_one_of(heading, headings::GENE_FACTS)
        || (!time::holds_a_time(heading) && table.starts_as_text(column))
}

pub fn sample_columns(table: &Table, settings: &DataSettings) -> Vec<usize> {
    after_the_names(table, settings)
        .filter(|&column| !describes_nodes(table, column))
        .collect()
}

pub fn read(table: &Table, settings: &DataSettings, notes: &mut Vec<String>) -> Result<Samples> {
    let columns = sample_columns(table, settings);
    let naming = naming_columns(table);
    let labels = (0..label_columns(table).unwrap_or(0)).filter(|column| !naming.contains(column));
    let left_out: Vec<&String> = labels
        .chain(after_the_names(table, settings))
        .filter(|column| columns.binary_search(column).is_err())
        .map(|column| &table.header[column])
        .filter(|heading| !heading.is_empty())
        .collect();
    require!(
        !columns.is_empty(),
        "no column holds numbers; check data.delimiter and data.decimal"
    );
    if !left_out.is_empty() {
        notes.push(format!(
            "the columns {} describe the nodes and were left out",
            some_of(&left_out)
        ));
    }
    let Timed {
        moments,
        used_lines,
        facts,
        columns,
    } = sample_times::find(table, &columns, settings, notes)?;
    if settings.layout == Layout::Auto
        && settings.sample_sheet.is_none()
        && !naming.iter().any(|&column| table.is_text(column))
    {
        notes.push("its headings hold times, so each row was taken as a node; if not, set data.layout = \"columns\"".into());
    }

    let rows: Vec<_> = table
        .rows
        .iter()
        .filter(|row| !used_lines.contains(&row.line))
        .collect();
    check_samples(columns.len(), rows.len())?;
    let mut names = numbered_names(rows.len());
    let mut values = Array2::zeros((columns.len(), rows.len()));
    let mut seen = HashMap::new();
    for (node, row) in rows.into_iter().enumerate() {
        if !naming.is_empty() {
            let parts = naming
                .iter()
                .map(|&column| row.cell(column))
                .filter(|part| !part.is_empty());
            names[node] = names::clean(&Vec::from_iter(parts).join("/"));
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
    let times = moments
        .as_ref()
        .map(|moments| moments.iter().map(|moment| moment.time).collect());
    let timescale = time::timescale_of(moments.iter().flatten());
    let labels = match moments {
        Some(moments) => moments.into_iter().map(|moment| moment.label).collect(),
        None => vec![String::new(); columns.len()],
    };
    Ok(Samples {
        layout: Layout::Rows,
        names,
        facts,
        labels,
        times,
        timescale,
        places: columns.iter().map(|column| column + 1).collect(),
        after_blank: vec![false; columns.len()],
        values: values.into_shared(),
        roles: "Read a row for each node, and a column for each sample.".into(),
        ..Samples::default()
    })
}
