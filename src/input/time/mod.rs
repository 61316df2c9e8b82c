//! Times in all their spellings: plain numbers, durations, dates, and times inside sample names.

pub mod dates;
mod rhythm;
mod sample_names;

pub use dates::is_date;
pub use rhythm::{in_even_months, is_even, steps};
pub use sample_names::{Moment, are_surely_samples, from_names, holds_a_time, timescale_of};

use super::typed_table::Stamp;
use super::{Clock, DataSettings, Decimal, number};
use koopnet_numerics::data::{Dating, TimeUnit, Timescale};
use koopnet_numerics::error::{Result, quoted, refuse, require};

#[derive(Clone, Copy, Default)]
pub struct Cell<'a> {
    pub line: usize,
    pub text: &'a str,
}

pub struct Times {
    pub values: Vec<f64>,
    pub timescale: Timescale,
    /// Whether they are dates with no zone, which summer time may yet be found in.
    pub is_local: bool,
}

impl Times {
    pub fn undated(values: Vec<f64>) -> Self {
        Self {
            values,
            timescale: Timescale::Bare,
            is_local: false,
        }
    }

    pub fn on(self, timescale: Timescale) -> Self {
        Self { timescale, ..self }
    }

    pub fn labelled(self, labels: impl IntoIterator<Item = String>) -> Vec<Moment> {
        let moment = |(time, label)| Moment {
            label,
            time,
            timescale: self.timescale,
        };
        self.values.into_iter().zip(labels).map(moment).collect()
    }
}

/// One column of times.
pub struct TimeColumn<'a> {
    /// Empty where they are typed.
    pub cells: Vec<Cell<'a>>,
    pub typed: Option<(Stamp, Vec<f64>)>,
    pub mark: Decimal,
    pub heading: &'a str,
}

/// Whether all are dates written as bare digits. Counts may pass for that, but they do not mostly rise.
pub fn are_compact_dates<'a>(cells: impl Iterator<Item = &'a str>) -> bool {
    let Some(dates) = cells.map(dates::compact).collect::<Option<Vec<f64>>>() else {
        return false;
    };
    let rises = dates.windows(2).filter(|two| two[1] > two[0]).count();
    let falls = dates.windows(2).filter(|two| two[1] < two[0]).count();
    rises > 3 * falls || falls > 3 * rises
}

/// Local dates that go back at the end of summer time, as one running clock.
pub fn past_summer_time(dates: &[f64], notes: &mut Vec<String>) -> Option<Times> {
    let (running, dating) = rhythm::past_summer_time(dates)?;
    notes.push("the clock went back by an hour at the end of summer time, so an hour was added to the winter's times; give times in UTC to avoid that".into());
    Some(Times::undated(running).on(Timescale::Dates(dating)))
}

/// Dates as seconds, in even months where they are whole months apart.
pub fn on_the_calendar(dates: Vec<f64>, is_local: bool, notes: &mut Vec<String>) -> Times {
    let running = is_local.then(|| past_summer_time(&dates, notes)).flatten();
    let monthly = in_even_months(&dates);
    let months = if monthly.is_some() {
        ", with all months of one length"
    } else {
        ""
    };
    notes.push(format!(
        "dates and clock times were converted to seconds{months}"
    ));
    let first = dates.iter().copied().fold(f64::INFINITY, f64::min);
    running.unwrap_or(Times {
        is_local,
        timescale: Timescale::Dates(if monthly.is_some() {
            Dating::EvenMonths { first }
        } else {
            Dating::Seconds
        }),
        values: monthly.unwrap_or(dates),
    })
}

/// Times of day, or durations.
fn on_a_clock(seconds: Vec<f64>, settings: &DataSettings, notes: &mut Vec<String>) -> Times {
    notes.push("dates and clock times were converted to seconds".into());
    let running = rhythm::past_midnight(&seconds).filter(|_| settings.clock == Clock::Auto);
    if running.is_some() {
        notes.push("the clock runs on past midnight; if each day is a trajectory, set data.clock = \"restarts\"".into());
    }
    Times::undated(running.unwrap_or(seconds)).on(Timescale::SECONDS)
}

impl TimeColumn<'_> {
    fn all(&self, read: impl Fn(&str) -> Option<f64>) -> Option<Vec<f64>> {
        self.cells.iter().map(|cell| read(cell.text)).collect()
    }

    fn plain(&self, cell: &str) -> Option<f64> {
        number::parse(cell, self.mark).filter(|time| time.is_finite())
    }

    pub fn times(&self, settings: &DataSettings, notes: &mut Vec<String>) -> Result<Times> {
        match self.typed.clone() {
            Some((Stamp::Duration, seconds)) => return Ok(on_a_clock(seconds, settings, notes)),
            Some((stamp, dates)) => {
                return Ok(on_the_calendar(dates, stamp == Stamp::Local, notes));
            }
            None => {}
        }
        let is_a_stopwatch = settings
            .time_format
            .as_ref()
            .is_some_and(|format| format.starts_with("%M:%S"));
        Ok(match self.dates(settings)? {
            Some(seconds) if is_a_stopwatch => Times::undated(seconds).on(Timescale::SECONDS),
            Some(dates) => on_the_calendar(
                dates,
                !self.cells.iter().any(|cell| dates::has_a_zone(cell.text)),
                notes,
            ),
            None => self.undated(settings, notes)?,
        })
    }

    fn undated(&self, settings: &DataSettings, notes: &mut Vec<String>) -> Result<Times> {
        if let Some(times) = self.all(|cell| self.plain(cell)) {
            let mut words = self.heading.split(|letter: char| !letter.is_alphabetic());
            let unit = words.find_map(TimeUnit::named).map(Timescale::Unit);
            return Ok(Times::undated(times).on(unit.unwrap_or_default()));
        }
        let texts = || self.cells.iter().map(|cell| cell.text);
        if let Some(mut times) = self
            .all(dates::clock)
            .filter(|_| texts().any(|text| text.contains([':', 'T'])))
        {
            if self.has_minutes_first(&times, notes)? {
                times.iter_mut().for_each(|time| *time /= 60.0);
                return Ok(Times::undated(times).on(Timescale::SECONDS));
            }
            return Ok(on_a_clock(times, settings, notes));
        }
        if let Ok(named) = from_names(texts(), &mut vec![])
            && named.iter().all(|moment| moment.label.is_empty())
        {
            let times = named.iter().map(|moment| moment.time).collect();
            return Ok(Times::undated(times).on(timescale_of(&named)));
        }
        let not_plain = || {
            self.cells
                .iter()
                .filter(|cell| self.plain(cell.text).is_none())
        };
        let odd = not_plain()
            .find(|cell| !is_date(cell.text))
            .or(not_plain().next());
        let Cell { line, text } = odd.copied().unwrap_or_default();
        refuse!(
            "line {line}: {} in the time column is not a time like the others; correct or remove the row, or set \
             data.time_format or data.time_column",
            quoted(text)
        )
    }

    /// Whether cells such as `12:30`, which as hours and minutes are these `times`, are minutes and seconds.
    fn has_minutes_first(&self, times: &[f64], notes: &mut Vec<String>) -> Result<bool> {
        let has_two_fields = |cell: &Cell| {
            cell.text.matches(':').count() == 1 && !cell.text.contains(char::is_alphabetic)
        };
        if !self.cells.iter().all(has_two_fields) {
            return Ok(false);
        }
        let heading = self.heading.to_lowercase();
        let names_any = |units: &[&str]| {
            heading
                .split(|letter: char| !letter.is_alphabetic())
                .any(|word| units.contains(&word))
        };
        if names_any(&["h", "hh", "hr", "hrs", "hour", "hours"]) {
            return Ok(false);
        }
        if names_any(&["s", "ss", "sec", "min", "minutes"])
            || self.cells.iter().any(|cell| cell.text.contains('.'))
        {
            return Ok(true);
        }
        let beyond_a_day = times.iter().position(|time| time.abs() > dates::DAY);
        if let Some(Cell { line, text }) = beyond_a_day.map(|place| self.cells[place]) {
            refuse!(
                "line {line}: {} is no time of day, and may be hours and minutes or minutes and seconds; set data.time_format to \"%H:%M\" or \"%M:%S\"",
                quoted(text)
            );
        }
        notes.push("times such as 12:30 were taken as hours and minutes; if not, set data.time_format = \"%M:%S\"".into());
        Ok(false)
    }

    /// `Jan-20` is a month, unless the numbers after one name count up as days do.
    fn short_months(&self) -> Result<Option<Vec<f64>>> {
        let Some(months) = self.all(dates::short_month) else {
            return Ok(None);
        };
        let changes = self
            .cells
            .windows(2)
            .filter(|two| two[0].text != two[1].text);
        let (of_the_number, of_the_name): (Vec<_>, Vec<_>) =
            changes.partition(|two| two[0].text.get(..3) == two[1].text.get(..3));
        require!(
            of_the_number.len() <= of_the_name.len(),
            "line {}: {} may be a month of a year or a day of a month; write the years in full, or set data.time_format = \"%b-%y\"",
            self.cells[0].line,
            quoted(self.cells[0].text)
        );
        Ok(Some(months))
    }

    /// In seconds since 1970; `None` unless all cells are dates of one spelling.
    pub fn dates(&self, settings: &DataSettings) -> Result<Option<Vec<f64>>> {
        if let Some((stamp, seconds)) = &self.typed {
            return Ok((*stamp != Stamp::Duration).then(|| seconds.clone()));
        }
        if let Some(format) = &settings.time_format {
            if let Some(Cell { line, text }) = self
                .cells
                .iter()
                .find(|cell| dates::formatted(cell.text, format).is_none())
            {
                refuse!(
                    "line {line}: the time {} does not match data.time_format = {format:?}; correct one",
                    quoted(text)
                );
            }
            return Ok(self.all(|cell| dates::formatted(cell, format)));
        }
        // Under such a heading, six digits may be a year, a month and a day.
        let is_named_date = self.heading.to_lowercase().contains("date");
        let with_century = |cell: &str| {
            dates::compact(&format!("20{cell}"))
                .filter(|_| is_named_date && cell.len() == 6)
                .and_then(dates::in_its_century)
        };
        let unambiguous = self
            .all(dates::compact)
            .or_else(|| self.all(with_century))
            .or_else(|| self.all(dates::period))
            .or(self.short_months()?);
        if unambiguous.is_some() {
            return Ok(unambiguous);
        }
        let mut readings = Vec::from_iter(
            dates::DATES
                .iter()
                .filter_map(|date| self.all(|cell| dates::dated(cell, date))),
        );
        readings.dedup();
        if readings.len() > 1 {
            readings.retain(|dates| rhythm::keep_a_rhythm(dates));
            require!(
                readings.len() == 1,
                "line {}: the date {} may have the day or the month first; set data.time_format, such as \"%d/%m/%Y\"",
                self.cells[0].line,
                quoted(self.cells[0].text)
            );
        }
        let first = readings.pop();
        // A year of two digits may come first too. That is unusual, and so likely only if it brings the rows nearer together.
        let year_first = dates::SHORT_YEAR_FIRST
            .iter()
            .find_map(|date| self.all(|cell| dates::dated(cell, date)));
        let span = |dates: &Vec<f64>| steps(dates).map(f64::abs).sum::<f64>();
        require!(
            first
                .as_ref()
                .zip(year_first.as_ref())
                .is_none_or(|(usual, other)| span(usual) <= span(other)),
            "line {}: the date {} may have the year first or last; set data.time_format, such as \"%y-%m-%d\"",
            self.cells[0].line,
            quoted(self.cells[0].text)
        );
        Ok(first.or(year_first))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn steps(texts: &[&str]) -> Result<Vec<f64>> {
        let column = TimeColumn {
            typed: None,
            cells: texts.iter().map(|text| Cell { line: 2, text }).collect(),
            mark: Decimal::Point,
            heading: "date",
        };
        let times = column.times(&DataSettings::default(), &mut vec![])?.values;
        Ok(times.windows(2).map(|two| two[1] - two[0]).collect())
    }

    #[test]
    fn every_spelling_gives_its_step() {
        let month = 2_629_746.0;
        let cases: [(&[&str], f64); 28] = [
            (&["2024-02-28", "2024-03-01"], 172_800.0),
            (
                &["2024-03-31T01:30:00+01:00", "2024-03-31T01:00:00Z"],
                1800.0,
            ),
            (&["12/01/2024 10:00", "13/01/2024 11:00"], 90_000.0),
            (
                &["2024-01-13 00:00:00 UTC", "2024-01-13 01:00:00 UTC"],
                3600.0,
            ),
            (&["2024-01-13T00:00Z", "2024-01-13T02:00+01:00"], 3600.0),
            (&["20240113T000000Z", "20240113T020000+0100"], 3600.0),
            (
                &["2024-01-13 23:00", "2024-01-13 24:00", "2024-01-14 01:00"],
                3600.0,
            ),
            (&["2024-01-13T10", "2024-01-13T11"], 3600.0),
            (&["2024-01-13T10:00:00,25", "2024-01-13T10:00:00,75"], 0.5),
            (&["2024-W52-7", "2025-W01-1"], 86_400.0),
            (&["2024-366", "2025-001"], 86_400.0),
            (&["PT23H30M", "P1DT1H"], 5400.0),
            (&["Nov-99", "Dec-99", "Jan-00", "Feb-00"], month),
            (&["00:59.5", "01:00.0"], 0.5),
            (&["98-01-31", "98-02-01"], 86_400.0),
            (
                &[
                    "2024-10-27 01:30",
                    "2024-10-27 02:00",
                    "2024-10-27 02:30",
                    "2024-10-27 02:00",
                    "2024-10-27 02:30",
                ],
                1800.0,
            ),
            (&["0:59:30", "1:00:00"], 30.0),
            (&["11:00 PM", "11:30 PM", "12:00 AM", "12:30 AM"], 1800.0),
            (&["0 days 12:00:00", "1 days 00:00:00"], 43_200.0),
            (&["20200131", "20200201"], 86_400.0),
            (&["200131", "200201"], 86_400.0),
            (&["202001312300", "202002010000"], 3600.0),
            (&["1577836800", "1577836860"], 60.0),
            (&["199012", "199101", "199102", "199103"], month),
            (&["2020-01-31", "2020-02-29", "2020-03-31"], month),
            (&["Jan 2020", "Feb 2020", "Mar 2020"], month),
            (&["2019Q4", "2020Q1", "2020Q2"], 3.0 * month),
            (&["2021-01-01", "2021-01-31", "2021-03-02"], 30.0 * 86_400.0),
        ];
        for (texts, step) in cases {
            let found = steps(texts).unwrap();
            assert!(
                found.iter().all(|found| (found - step).abs() < 1e-3),
                "{texts:?}: {found:?}"
            );
        }
        assert_eq!(steps(&["13/01/24", "14/01/24"]).unwrap(), [86_400.0]);
        for ambiguous in [
            ["01/02/2024", "01/03/2024"],
            ["24-01-13", "24-01-14"],
            ["15:00", "45:00"],
            ["Jan-20", "Jan-21"],
        ] {
            assert!(
                steps(&ambiguous)
                    .unwrap_err()
                    .to_string()
                    .contains("data.time_format"),
                "{ambiguous:?}"
            );
        }
    }
}
