//! A row for each value.

use super::samples::{Samples, held, labels};
use crate::error::{Result, quoted, refuse};
use crate::input::columns::{Columns, LongColumns};
use crate::input::grid::check_size;
use crate::input::table::Table;
use crate::input::time::Times;
use crate::input::{DataSettings, Layout, names};
use ndarray::Array2;
use std::collections::HashMap;

pub fn read(
    table: &Table,
    columns: &Columns,
    LongColumns { node, value }: LongColumns,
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
        dating,
    } = time.times(table, settings, notes)?;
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
        held: held(table, columns, &row_labels),
        labels,
        times: Some(times),
        dating,
        places,
        after_blank,
        values,
    })
}
