//! Climate tables, with a row for each year and a column for each month.

use super::samples::Samples;
use crate::input::columns::{Part, part_of};
use crate::input::headings::{REMARKS, is_one_of};
use crate::input::room::check_samples;
use crate::input::table::Table;
use crate::input::time::{self, dates};
use crate::input::{DataSettings, Layout, names};
use koopnet_numerics::error::{Result, quoted, refuse, require, some_of};
use ndarray::Array2;
use std::collections::{BTreeSet, HashMap};

pub struct Months {
    year: usize,
    /// From January on.
    months: Vec<usize>,
    /// The column that names each row's station or quantity.
    node: Option<usize>,
    others: Vec<usize>,
}

/// One month's value of a node, or of a file's only one where the name is empty.
struct Monthly {
    date: i64,
    node: String,
    value: f64,
}

impl Months {
    pub fn find(table: &Table, settings: &DataSettings) -> Option<Self> {
        /// Beside the months, a few columns may describe a row or sum it up.
        const WIDEST: usize = 32;
        let header = &table.header;
        if !(13..=WIDEST).contains(&header.len()) || settings.time_column.is_some() {
            return None;
        }
        let of_month = |month: u32| {
            header.iter().position(|heading| {
                dates::month_number(heading.trim_end_matches('.')) == Some(month)
            })
        };
        let months: Vec<usize> = (1..=12).map(of_month).collect::<Option<_>>()?;
        let mut others: Vec<usize> = (0..header.len())
            .filter(|column| {
                !months.contains(column) && !settings.ignore.contains(&header[*column])
            })
            .collect();
        let is_year = |column: usize| {
            part_of(table, column) == Some(Part::Year)
                || (header[column].is_empty()
                    && table
                        .column(column)
                        .all(|cell| cell.len() == 4 && cell.parse::<u16>().is_ok()))
        };
        let year = others.remove(others.iter().position(|&column| is_year(column))?);
        let node = others
            .iter()
            .position(|&column| table.is_text(column) && !is_one_of(&header[column], REMARKS))
            .map(|place| others.remove(place));
        Some(Self {
            year,
            months,
            node,
            others,
        })
    }

    pub fn read(&self, table: &Table, notes: &mut Vec<String>) -> Result<Samples> {
        notes.push("its columns are months, so each row was taken as a year of one series; if they are nodes, set data.layout = \"columns\"".into());
        if !self.others.is_empty() {
            let left_out: Vec<&String> = self
                .others
                .iter()
                .map(|&column| &table.header[column])
                .collect();
            notes.push(format!(
                "the columns {} are no months and were left out",
                some_of(&left_out)
            ));
        }
        let mut values = Vec::new();
        for row in &table.rows {
            let year = table.value(row, self.year)? as i32;
            let node = self
                .node
                .map_or(String::new(), |column| names::clean(row.cell(column)));
            for (month, &column) in (1..).zip(&self.months) {
                let Some(date) = dates::of_day(year, month, 1) else {
                    refuse!("line {}: {year} is no year; correct it", row.line)
                };
                values.push(Monthly {
                    date: date as i64,
                    node: node.clone(),
                    value: table.value(row, column)?,
                });
            }
        }
        samples(values, notes)
    }
}

fn samples(values: Vec<Monthly>, notes: &mut Vec<String>) -> Result<Samples> {
    let dates = Vec::from_iter(BTreeSet::from_iter(
        values.iter().map(|monthly| monthly.date),
    ));
    let mut names = Vec::new();
    let mut places = HashMap::new();
    for Monthly { node, .. } in &values {
        places.entry(node).or_insert_with(|| {
            names.push(node.clone());
            names.len() - 1
        });
    }
    check_samples(dates.len(), names.len())?;
    let mut table = Array2::from_elem((dates.len(), names.len()), f64::NAN);
    for Monthly { date, node, value } in &values {
        let cell = &mut table[[dates.partition_point(|other| other < date), places[node]]];
        require!(
            cell.is_nan(),
            "the month of {} comes twice for {}; give each series one row a year, and a column of names if there are several",
            koopnet_numerics::data::date_text(*date as f64, false),
            quoted(node)
        );
        *cell = *value;
    }
    let times = time::on_the_calendar(
        dates.iter().map(|&date| date as f64).collect(),
        false,
        notes,
    );
    Ok(Samples {
        layout: Layout::Long,
        names,
        labels: vec![String::new(); dates.len()],
        facts: HashMap::new(),
        times: Some(times.values),
        timescale: times.timescale,
        places: (1..=dates.len()).collect(),
        after_blank: vec![false; dates.len()],
        values: table.into_shared(),
        is_by_month: true,
        roles: "Read a row for each year, and a column for each month.".into(),
        inputs: vec![],
    })
}

/// Such tables of different series, as the nodes of one record.
pub fn side_by_side(tables: &[Samples]) -> Result<Samples> {
    let mut values = Vec::new();
    for Samples {
        names,
        times,
        timescale,
        values: table,
        ..
    } in tables
    {
        let dates = times
            .iter()
            .flatten()
            .filter_map(|&time| timescale.dating()?.date(time));
        for (date, row) in dates.zip(table.rows()) {
            values.extend(names.iter().zip(row).map(|(node, &value)| Monthly {
                date: date as i64,
                node: node.clone(),
                value,
            }));
        }
    }
    samples(values, &mut vec![])
}
