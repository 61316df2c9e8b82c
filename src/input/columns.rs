//! What each column of a table is for, judged by its heading and its cells.

use super::headings::{
    INDEX, MAYBE_TIME, MAYBE_TRAJECTORY, NODE, REMARKS, TIME, TRAJECTORY, VALUE, is_node_heading,
    is_one_of, is_time_heading,
};
use super::table::Table;
use super::{DataSettings, number, time};
use crate::error::{Result, quoted, refuse, require, some_of};
use crate::stats::extent;
use std::collections::HashSet;

pub struct Columns {
    pub time: Option<usize>,
    pub trajectory: Vec<usize>,
    /// Row numbers or row names.
    pub index: Option<usize>,
    /// Everything else that is not ignored.
    pub rest: Vec<usize>,
}

/// The columns that make a table long.
#[derive(Clone, Copy)]
pub struct LongColumns {
    pub node: usize,
    pub value: usize,
}

impl Columns {
    pub fn of(table: &Table, settings: &DataSettings) -> Result<Self> {
        let named = |key: &str, name: &String| match table
            .header
            .iter()
            .position(|h| h.eq_ignore_ascii_case(name))
        {
            Some(column) => Ok(table
                .header
                .iter()
                .position(|heading| heading == name)
                .unwrap_or(column)),
            None => refuse!(
                "data.{key}: there is no column {}; the columns are {}",
                quoted(name),
                some_of(&table.header)
            ),
        };
        let is_blank = |column: usize| {
            table.header[column].is_empty() && table.column(column).all(str::is_empty)
        };
        let mut rest: Vec<usize> = (0..table.header.len())
            .filter(|&c| !settings.ignore.contains(&table.header[c]) && !is_blank(c))
            .collect();
        let trajectory = match &settings.trajectory_columns {
            Some(names) => names
                .iter()
                .map(|name| named("trajectory_columns", name))
                .collect::<Result<_>>()?,
            None => rest
                .iter()
                .copied()
                .filter(|&column| names_trajectories(table, column))
                .collect::<Vec<_>>(),
        };
        rest.retain(|column| !trajectory.contains(column));
        let time = match &settings.time_column {
            Some(name) if name.is_empty() => None,
            Some(name) => Some(named("time_column", name)?),
            None => find_time(table, &rest)?,
        };
        rest.retain(|&column| Some(column) != time);
        let is_index = |&c: &usize| {
            table.header[c].is_empty()
                || (is_one_of(&table.header[c], INDEX) && (table.is_text(c) || is_whole(table, c)))
        };
        let index = rest.first().copied().filter(is_index);
        rest.retain(|&column| Some(column) != index);
        Ok(Self {
            time,
            trajectory,
            index,
            rest,
        })
    }

    /// Leaves out columns of words. One that might name trajectories stays, and so is refused later, unless
    /// the clock or another column can tell them apart.
    pub fn drop_remarks(
        &mut self,
        table: &Table,
        long: Option<LongColumns>,
        notes: &mut Vec<String>,
    ) {
        let is_timed = long.is_none() && (self.time.is_some() || !self.trajectory.is_empty());
        self.rest.retain(|&column| {
            let heading = &table.header[column];
            let is_dropped =
                table.has_header && (is_timed || is_one_of(heading, REMARKS)) && table.is_remarks(column);
            notes.extend(is_dropped.then(|| {
                format!(
                    "column {} holds only text and was left out; if it names trajectories, list it in \
                     data.trajectory_columns",
                    quoted(heading)
                )
            }));
            !is_dropped
        });
    }

    pub fn long(&self, table: &Table) -> Option<LongColumns> {
        let find = |words| {
            self.rest
                .iter()
                .copied()
                .find(|&column| is_one_of(&table.header[column], words))
        };
        match (find(NODE), find(VALUE), &self.rest[..]) {
            (Some(node), Some(value), _) => Some(LongColumns { node, value }),
            (_, _, &[node, value])
                if table.is_text(node) && self.time.is_some() && !distinct(table, node) =>
            {
                (is_node_heading(&table.header[node]) || is_one_of(&table.header[value], VALUE))
                    .then_some(LongColumns { node, value })
            }
            _ => None,
        }
    }
}

fn distinct(table: &Table, column: usize) -> bool {
    table.column(column).collect::<HashSet<_>>().len() == table.rows.len()
}

pub fn is_whole(table: &Table, column: usize) -> bool {
    table
        .column(column)
        .all(|cell| number::parse(cell, table.mark).is_some_and(|value| value.fract() == 0.0))
}

fn names_trajectories(table: &Table, column: usize) -> bool {
    let heading = &table.header[column];
    let at_an_end = column < 4 || column + 1 == table.header.len();
    is_one_of(heading, TRAJECTORY)
        || (is_one_of(heading, MAYBE_TRAJECTORY)
            && (table.is_text(column) || (at_an_end && is_whole(table, column)))
            && table.column(column).collect::<HashSet<_>>().len() * 2 <= table.rows.len())
}

fn find_time(table: &Table, candidates: &[usize]) -> Result<Option<usize>> {
    let matching = |test: &dyn Fn(usize) -> bool| {
        candidates
            .iter()
            .copied()
            .filter(|&c| test(c))
            .collect::<Vec<_>>()
    };
    let dates = |column: usize| column < 3 && table.column(column).take(20).all(time::is_date);
    let certain = matching(&|c| is_one_of(&table.header[c], TIME));
    let loose = matching(&|c| is_time_heading(&table.header[c]));
    let possible = matching(&|c| {
        dates(c) || (is_one_of(&table.header[c], MAYBE_TIME) && (c < 4 || is_clock(table, c)))
    });
    let found = [&certain, &loose, &possible]
        .into_iter()
        .find(|found| !found.is_empty());
    match found.map(|found| &found[..]) {
        Some(&[column]) => {
            require!(
                certain.len() == 1 || dates(column) || is_clock(table, column),
                "column {} is named like a time but does not run like a clock; set data.time_column to its name, or \
                 to \"\" if it is a node",
                quoted(&table.header[column])
            );
            Ok(Some(column))
        }
        Some(several) => {
            let names: Vec<&String> = several
                .iter()
                .map(|&column| &table.header[column])
                .collect();
            refuse!(
                "columns {} all look like time; choose with data.time_column, and data.ignore the rest",
                some_of(&names)
            )
        }
        None => Ok(None),
    }
}

/// Whether values repeat a lot, rise throughout, or lie on an even grid.
fn is_clock(table: &Table, column: usize) -> bool {
    let Some(mut values) = table
        .column(column)
        .map(|cell| number::parse(cell, table.mark))
        .collect::<Option<Vec<f64>>>()
    else {
        return true;
    };
    let rising = values.is_sorted();
    values.sort_by(f64::total_cmp);
    values.dedup();
    rising || values.len() * 2 <= table.rows.len() || is_even(&values)
}

pub fn is_even(times: &[f64]) -> bool {
    let (shortest, longest) = extent(times.windows(2).map(|two| two[1] - two[0]));
    shortest > 0.0 && longest <= shortest * 1.001
}
