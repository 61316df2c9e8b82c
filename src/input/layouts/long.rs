//! A row for each value.

use super::samples::{Samples, facts, labels};
use crate::input::columns::{ColumnRoles, LongColumns};
use crate::input::room::check_samples;
use crate::input::table::Table;
use crate::input::time::{Times, past_summer_time};
use crate::input::{DataSettings, Layout, names};
use koopnet_numerics::error::{Result, quoted, refuse};
use ndarray::Array2;
use std::collections::HashMap;

pub fn read(
    table: &Table,
    columns: &ColumnRoles,
    long @ LongColumns { node, value }: LongColumns,
    settings: &DataSettings,
    notes: &mut Vec<String>,
) -> Result<Samples> {
    let Some(time) = &columns.time else {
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
    let row_labels = labels(table, columns)?;
    let Times {
        values: row_times,
        mut timescale,
        is_local,
    } = time.times(table, settings, notes)?;
    let mut names = vec![];
    let mut nodes = HashMap::new();
    for name in table.column(node) {
        nodes.entry(name).or_insert_with(|| {
            names.push(names::clean(name));
            names.len() - 1
        });
    }
    let width = names.len();
    // For each label and time, its replicates.
    let mut samples = HashMap::<_, Vec<usize>>::new();
    let keys = || {
        row_labels
            .iter()
            .zip(row_times.iter().map(|time| time.to_bits()))
    };
    for key in keys() {
        samples.entry(key).or_default();
    }
    check_samples(samples.len(), width)?;
    let mut values = Vec::with_capacity(samples.len() * width);
    let mut is_given = Vec::with_capacity(values.capacity());
    // The first row of each sample.
    let mut firsts = vec![];
    for (place, (row, key)) in table.rows.iter().zip(keys()).enumerate() {
        let node = nodes[row.cell(node)];
        let replicates = samples.entry(key).or_default();
        let free = replicates.partition_point(|sample| is_given[sample * width + node]);
        if free == replicates.len() {
            if values.len() == values.capacity() {
                check_samples(2 * firsts.len(), width)?;
            }
            replicates.push(firsts.len());
            firsts.push(place);
            values.resize(firsts.len() * width, f64::NAN);
            is_given.resize(values.len(), false);
        }
        let cell = replicates[free] * width + node;
        values[cell] = table.value(row, value)?;
        is_given[cell] = true;
    }
    let mut times = Vec::from_iter(firsts.iter().map(|&row| row_times[row]));
    // Only the samples, and not the rows, show the step at which a local clock goes back.
    if is_local && let Some(running) = past_summer_time(&times, notes) {
        (times, timescale) = (running.values, running.timescale);
    }
    Ok(Samples {
        layout: Layout::Long,
        names,
        facts: facts(table, columns, &row_labels),
        labels: firsts.iter().map(|&row| row_labels[row].clone()).collect(),
        times: Some(times),
        timescale,
        places: firsts.iter().map(|&row| table.rows[row].line).collect(),
        after_blank: vec![false; firsts.len()],
        values: Array2::from_shape_vec((firsts.len(), width), values)
            .map_err(crate::Error::failed)?
            .into_shared(),
        roles: columns.account(table, Some(long), settings),
        ..Samples::default()
    })
}
