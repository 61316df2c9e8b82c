//! The dates that times stand for.

use chrono::{DateTime, Months, NaiveDateTime, TimeDelta};

pub const DAY: f64 = 86_400.0;
/// The mean over the Gregorian calendar, in seconds.
pub const MONTH: f64 = 365.2425 * DAY / 12.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Dating {
    /// Times are seconds since 1970.
    Seconds,
    /// The same, but with all months of one length. `first` is the earliest true date.
    EvenMonths { first: f64 },
    /// Seconds of local time, with an hour added between these two, after the clock went back.
    PastSummer { from: f64, until: f64 },
}

fn moment(seconds: f64) -> Option<NaiveDateTime> {
    let microseconds = Some((seconds * 1e6).round()).filter(|count| count.is_finite())?;
    Some(DateTime::from_timestamp_micros(microseconds as i64)?.naive_utc())
}

impl Dating {
    /// In seconds since 1970.
    pub fn date(self, time: f64) -> Option<f64> {
        const HOUR: f64 = 3600.0;
        let first = match self {
            Self::EvenMonths { first } => first,
            Self::PastSummer { from, until } if (from..until).contains(&time) => {
                return Some(time - HOUR);
            }
            _ => return Some(time),
        };
        let months = time / MONTH - (first / MONTH).round();
        let whole = (months + 1e-6).floor();
        // Counting from the next day keeps the end of a month at the end of each.
        let day = TimeDelta::days(1);
        let start = moment(first)?;
        let is_an_end = chrono::Datelike::day(&start.checked_add_signed(day)?) == 1;
        let shift = if is_an_end { day } else { TimeDelta::zero() };
        let count = Months::new(whole.abs() as u32);
        let shifted = start + shift;
        let moved = if whole < 0.0 {
            shifted.checked_sub_months(count)
        } else {
            shifted.checked_add_months(count)
        };
        let date = moved?
            .checked_sub_signed(shift)?
            .and_utc()
            .timestamp_micros() as f64
            / 1e6;
        Some(date + ((months - whole) * MONTH).round().max(0.0))
    }
}

/// In ISO 8601, with the time of day only if `has_clock`.
pub fn date_text(seconds: f64, has_clock: bool) -> String {
    let text = |moment: NaiveDateTime| {
        moment
            .format(if has_clock {
                "%Y-%m-%dT%H:%M:%S%.f"
            } else {
                "%Y-%m-%d"
            })
            .to_string()
    };
    moment(seconds).map(text).unwrap_or_default()
}
