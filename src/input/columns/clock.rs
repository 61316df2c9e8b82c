//! Which of a table's columns tell the time.

use super::calendar::{Calendar, Part, part_of};
use super::counters::nested;
use super::individuals::direction;
use crate::input::headings::{MAYBE_TIME, TIME, is_one_of, is_time_heading};
use crate::input::table::Table;
use crate::input::time::steps;
use crate::input::{DataSettings, number, time};
use koopnet_numerics::error::{Result, quoted, refuse, require, some_of};

#[derive(Clone)]
pub enum TimeColumns {
    Single(usize),
    Split(Calendar),
    /// Days, and the column that counts the occasions within each.
    Nested(Box<Self>, usize),
}

impl TimeColumns {
    pub fn find(
        table: &Table,
        candidates: &[usize],
        settings: &DataSettings,
    ) -> Result<Option<Self>> {
        let counts = |&column: &usize| {
            is_one_of(&table.header[column], TIME) && part_of(table, column).is_none()
        };
        let counter = candidates.iter().copied().find(counts);
        if let Some(counter) = counter {
            check_not_hours_of_dates(table, counter, candidates)?;
        } else if let Some(calendar) = Calendar::find(table, candidates, settings)? {
            return Ok(Some(Self::Split(calendar)));
        }
        Ok(find_single(table, candidates, settings)?.map(Self::Single))
    }

    pub fn holds(&self, column: usize) -> bool {
        match self {
            Self::Single(own) => *own == column,
            Self::Split(calendar) => calendar.columns().any(|own| own == column),
            Self::Nested(days, occasions) => days.holds(column) || *occasions == column,
        }
    }

    pub fn times(
        &self,
        table: &Table,
        settings: &DataSettings,
        notes: &mut Vec<String>,
    ) -> Result<time::Times> {
        match self {
            Self::Single(column) => table.time_column(*column).times(settings, notes),
            Self::Split(calendar) => calendar.times(table, settings, notes),
            Self::Nested(days, occasions) => {
                notes.push(format!("column {} was taken to count occasions within a day, with a pause overnight; if it names replicates, list it in data.trajectory_columns", quoted(&table.header[*occasions])));
                let days = days.times(table, settings, &mut vec![])?;
                Ok(nested(
                    &days.values,
                    &table.whole_numbers(*occasions).unwrap_or_default(),
                ))
            }
        }
    }
}

/// A count that starts again on each date may be the time of day, or each experiment's own clock.
fn check_not_hours_of_dates(table: &Table, counter: usize, candidates: &[usize]) -> Result<()> {
    let Some(&dates) = candidates
        .iter()
        .find(|&&column| part_of(table, column) == Some(Part::Date))
    else {
        return Ok(());
    };
    let time = |row: usize| number::parse(table.rows[row].cell(counter), table.mark);
    let mut new_dates = (1..table.rows.len())
        .filter(|&row| table.rows[row].cell(dates) != table.rows[row - 1].cell(dates))
        .peekable();
    let restarts = new_dates.peek().is_some() && new_dates.all(|row| time(row) < time(row - 1));
    require!(
        !restarts,
        "column {} starts again on each date. If each date is a trajectory, set data.trajectory_columns = [{:?}]; if it \
         is the time of day, write it like 13:00, or call it \"hour\"",
        quoted(&table.header[counter]),
        table.header[dates]
    );
    Ok(())
}

fn find_single(
    table: &Table,
    candidates: &[usize],
    settings: &DataSettings,
) -> Result<Option<usize>> {
    let matching = |test: &dyn Fn(usize) -> bool| {
        candidates
            .iter()
            .copied()
            .filter(|&column| test(column))
            .collect::<Vec<_>>()
    };
    let certain = matching(&|column| is_one_of(&table.header[column], TIME));
    let dated = matching(&|column| table.holds_dates(column));
    let loose = matching(&|column| {
        is_time_heading(&table.header[column]) && (dated.is_empty() || advances(table, column))
    });
    let possible = matching(&|column| {
        is_one_of(&table.header[column], MAYBE_TIME) && (column < 4 || is_clock(table, column))
    });
    let found = [&certain, &loose, &dated, &possible]
        .into_iter()
        .find(|found| !found.is_empty());
    match found.map(|found| &found[..]) {
        Some(&[column]) => {
            require!(
                certain.len() == 1 || table.holds_dates(column) || is_clock(table, column),
                "column {} is named like a time but does not run like a clock; set data.time_column to its name, or \
                 to \"\" if it is a node",
                quoted(&table.header[column])
            );
            Ok(Some(column))
        }
        Some(several) => {
            if let Some(best) = of_one_clock(table, several, settings) {
                return Ok(Some(best));
            }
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

/// Whether two steps in three go the same way, which those of a measured time, such as the hours of sleep, do not.
fn advances(table: &Table, column: usize) -> bool {
    let numbers = (0..table.rows.len()).map(|row| table.number(row, column));
    let Some(values) = numbers.collect::<Option<Vec<f64>>>() else {
        return table.holds_dates(column);
    };
    let sign = direction(&values);
    let moves = Vec::from_iter(steps(&values).filter(|&step| step != 0.0));
    3 * moves.iter().filter(|&&step| step * sign > 0.0).count() >= 2 * moves.len()
}

/// The finest of several `columns`, and of those one that has a unit, if all move together.
fn of_one_clock(table: &Table, columns: &[usize], settings: &DataSettings) -> Option<usize> {
    let read = |&column: &usize| {
        Some((
            column,
            table
                .time_column(column)
                .times(settings, &mut vec![])
                .ok()?,
        ))
    };
    let all: Vec<(usize, time::Times)> = columns.iter().rev().map(read).collect::<Option<_>>()?;
    let merit = |(_, times): &&(usize, time::Times)| {
        (
            steps(&times.values).filter(|&step| step != 0.0).count(),
            times.timescale.dating().is_some(),
            times.timescale.unit().is_some(),
        )
    };
    let (best, finest) = all.iter().max_by_key(merit)?;
    let agrees = |(_, other): &(usize, time::Times)| {
        let rates = Vec::from_iter(
            steps(&other.values)
                .zip(steps(&finest.values))
                .map(|(theirs, ours)| theirs * ours),
        );
        rates.iter().all(|&rate| rate >= 0.0) && rates.iter().any(|&rate| rate > 0.0)
    };
    all.iter().all(agrees).then_some(*best)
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
    rising || values.len() * 2 <= table.rows.len() || time::is_even(&values)
}
