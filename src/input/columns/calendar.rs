//! A time that is split over columns: a date and a time of day, or a year with its month and day.

use crate::input::headings::keyword;
use crate::input::table::Table;
use crate::input::time::dates::{self, DAY};
use crate::input::{DataSettings, number, time};
use koopnet_numerics::error::{Result, refuse};
use std::collections::BTreeMap;
use std::ops::RangeInclusive;

/// Coarsest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Part {
    Date,
    Year,
    Quarter,
    Month,
    Week,
    DayOfYear,
    Day,
    Weekday,
    Clock,
    Hour,
    Minute,
    Second,
}

/// Each part that is a number: its headings, and its values.
const NUMBERED: [(Part, &[&str], RangeInclusive<f64>); 10] = [
    (Part::Year, &["year", "yr", "yyyy", "yy"], 0.0..=9999.0),
    (Part::Quarter, &["quarter", "qtr"], 1.0..=4.0),
    (Part::Month, &["month", "mon", "mo", "mm"], 1.0..=12.0),
    (Part::Week, &["week", "wk", "weekofyear"], 1.0..=53.0),
    (
        Part::DayOfYear,
        &["doy", "dayofyear", "yday", "jday", "julianday"],
        1.0..=366.0,
    ),
    (Part::Day, &["day", "dd", "dy", "dayofmonth"], 0.0..=1e5),
    (Part::Weekday, &["weekday", "dayofweek", "dow"], 0.0..=7.0),
    (Part::Hour, &["hour", "hr", "hh"], 0.0..=24.0),
    (Part::Minute, &["minute", "min", "mn"], 0.0..=59.0),
    (Part::Second, &["second", "sec", "ss"], 0.0..=60.0),
];

/// The column of each part.
#[derive(Clone)]
pub struct Calendar(BTreeMap<Part, usize>);

fn value(part: Part, cell: &str, table: &Table) -> Option<f64> {
    let named = match part {
        Part::Clock => return dates::clock(cell),
        Part::Month => dates::month_number(cell).map(f64::from),
        Part::Quarter => cell
            .strip_prefix(['Q', 'q'])
            .and_then(|digit| digit.parse().ok()),
        _ => None,
    };
    named.or_else(|| {
        number::parse(cell, table.mark).filter(|value| value.fract() == 0.0 || part == Part::Second)
    })
}

/// What a column holds, if that is a part of a time.
pub fn part_of(table: &Table, column: usize) -> Option<Part> {
    if table.holds_dates(column) {
        let is_clock = table
            .column(column)
            .take(20)
            .all(|cell| dates::clock(cell).is_some());
        return Some(if is_clock { Part::Clock } else { Part::Date });
    }
    let word = keyword(&table.header[column]);
    let fits = |(part, words, range): &&(Part, &[&str], RangeInclusive<f64>)| {
        let is_in_range =
            |cell| value(*part, cell, table).is_some_and(|value| range.contains(&value));
        words.contains(&word.as_str()) && table.column(column).all(is_in_range)
    };
    NUMBERED.iter().find(fits).map(|(part, ..)| *part)
}

impl Calendar {
    /// The parts among `candidates` that together tell the time, if it takes more than one.
    pub fn find(
        table: &Table,
        candidates: &[usize],
        settings: &DataSettings,
    ) -> Result<Option<Self>> {
        let mut parts = BTreeMap::new();
        for &column in candidates {
            if let Some(part) = part_of(table, column) {
                parts.entry(part).or_insert(column);
            }
        }
        let has = |part| parts.contains_key(&part);
        let days: &[Part] = if has(Part::Date) {
            &[Part::Date]
        } else if has(Part::Month) && (has(Part::Day) || !has(Part::DayOfYear)) {
            &[Part::Year, Part::Month, Part::Day]
        } else if has(Part::DayOfYear) {
            &[Part::Year, Part::DayOfYear]
        } else if has(Part::Year) && has(Part::Week) {
            &[Part::Year, Part::Week]
        } else if has(Part::Year) && has(Part::Quarter) {
            &[Part::Year, Part::Quarter]
        } else {
            &[Part::Year, Part::Day]
        };
        let within_a_day: &[Part] = if has(Part::Clock) {
            &[Part::Clock]
        } else if has(Part::Hour) {
            &[Part::Hour, Part::Minute, Part::Second]
        } else {
            &[]
        };
        parts.retain(|part, _| days.contains(part) || within_a_day.contains(part));
        if parts.len() < 2 {
            return Ok(None);
        }
        let calendar = Self(parts);
        // A date that has its time of day already needs no other column.
        let is_whole = calendar
            .dates(table, settings)?
            .is_some_and(|dates| dates.iter().any(|date| date % DAY != 0.0));
        Ok((!is_whole).then_some(calendar))
    }

    pub fn columns(&self) -> impl Iterator<Item = usize> + '_ {
        self.0.values().copied()
    }

    fn dates(&self, table: &Table, settings: &DataSettings) -> Result<Option<Vec<f64>>> {
        let Some(&column) = self.0.get(&Part::Date) else {
            return Ok(None);
        };
        match table.time_column(column).dates(settings)? {
            None => refuse!(
                "column {} mixes spellings of dates, or lacks some; write them all one way",
                column + 1
            ),
            found => Ok(found),
        }
    }

    pub fn times(
        &self,
        table: &Table,
        settings: &DataSettings,
        notes: &mut Vec<String>,
    ) -> Result<time::Times> {
        let dates = self.dates(table, settings)?;
        let part = |row: usize, part: Part| {
            self.0
                .get(&part)
                .map(|&column| value(part, table.rows[row].cell(column), table))
        };
        let is_leap_day = |row: usize| {
            part(row, Part::Month) == Some(Some(2.0)) && part(row, Part::Day) == Some(Some(29.0))
        };
        let unnamed_year = if (0..table.rows.len()).any(is_leap_day) {
            2000.0
        } else {
            2001.0
        };
        let time = |row: usize| {
            let or = |wanted: Part, absent: f64| part(row, wanted).unwrap_or(Some(absent));
            let day = match &dates {
                Some(dates) => dates[row],
                None => self.start_of_day(or(Part::Year, unnamed_year)? as i32, or)?,
            };
            Some(
                day + or(Part::Clock, 0.0)?
                    + or(Part::Hour, 0.0)? * 3600.0
                    + or(Part::Minute, 0.0)? * 60.0
                    + or(Part::Second, 0.0)?,
            )
        };
        let names: Vec<&str> = self
            .columns()
            .map(|column| table.header[column].as_str())
            .collect();
        let checked = |row: usize| match time(row) {
            Some(time) => Ok(time),
            None => refuse!(
                "line {}: the columns {names:?} do not make a date; correct the row",
                table.rows[row].line
            ),
        };
        let times = (0..table.rows.len()).map(checked).collect::<Result<_>>()?;
        notes.push(format!("the columns {names:?} together were taken as the time; to use one alone, set data.time_column"));
        Ok(time::on_the_calendar(times, true, notes))
    }

    /// `or` gives a part's value, or its second argument where the table has no such part.
    fn start_of_day(&self, year: i32, or: impl Fn(Part, f64) -> Option<f64>) -> Option<f64> {
        if self.0.contains_key(&Part::Month) {
            return dates::of_day(
                year,
                or(Part::Month, 1.0)? as u32,
                or(Part::Day, 1.0)? as u32,
            );
        }
        if self.0.contains_key(&Part::Week) {
            return dates::of_week(year, or(Part::Week, 1.0)? as u32);
        }
        let first_month = 3 * or(Part::Quarter, 1.0)? as u32 - 2;
        let days = or(Part::DayOfYear, 1.0)? + or(Part::Day, 1.0)? - 2.0;
        Some(dates::of_day(year, first_month, 1)? + days * DAY)
    }
}
