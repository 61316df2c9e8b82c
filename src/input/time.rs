//! Times: plain numbers, durations with units, dates, and times inside sample names.

use super::{Decimal, number};
use crate::error::{Result, quoted, refuse, require};
use chrono::{DateTime, NaiveDate, NaiveDateTime};
use regex::Regex;
use std::sync::LazyLock;

const UNIT: &str =
    "ms|seconds?|secs?|s|minutes?|mins?|m|hours?|hrs?|hp[if]|h|days?|dp[if]|d|weeks?|wks?|w";

fn seconds_in(unit: &str) -> f64 {
    match unit.to_lowercase().as_bytes() {
        b"ms" => 1e-3,
        [b'm', ..] => 60.0,
        [b'h', ..] => 3600.0,
        [b'd', ..] => 86_400.0,
        [b'w', ..] => 604_800.0,
        _ => 1.0,
    }
}

/// A sample's name taken apart: `WT_2h_r3` is time 2, in hours, of trajectory `WT_r3`.
struct Named {
    time: f64,
    unit: Option<f64>,
    rest: String,
}

fn split_name(name: &str) -> Option<Named> {
    static PATTERNS: LazyLock<Vec<Regex>> = LazyLock::new(|| {
        let start = r"(?i)(?:^|[_ :|/-]|\b)";
        let value = r"(?<value>(?:^-)?\d+(?:\.\d+)?)";
        let end = r"(?:$|[_ .:|/-]|(?<next>r(?:ep)?\d))";
        [
            format!(r"{start}(?:time|tp|t|x)?{value}[_ ]?(?<unit>{UNIT}){end}"),
            format!(
                r"{start}(?:timepoint|time|tp|zt|t|(?<unit>day|hour|week|min|d))[_ =]?{value}{end}"
            ),
            format!(r"(?i)^x?{value}(?:$|[_ ])"),
        ]
        .iter()
        .filter_map(|pattern| Regex::new(pattern).ok())
        .collect()
    });
    let found = PATTERNS.iter().find_map(|pattern| pattern.captures(name))?;
    let whole = found.get(0)?;
    let next = found.name("next").map_or("", |next| next.as_str());
    let rest = format!("{}_{next}{}", &name[..whole.start()], &name[whole.end()..]);
    Some(Named {
        time: found["value"].parse().ok()?,
        unit: found.name("unit").map(|unit| seconds_in(unit.as_str())),
        rest: rest.trim_matches('_').to_owned(),
    })
}

/// When a sample was taken, and in which trajectory.
#[derive(Clone, Debug, PartialEq)]
pub struct Moment {
    pub label: String,
    pub time: f64,
}

/// The trajectory and time in each sample's name, or the first name that holds no time.
pub fn from_names<'a>(
    names: impl Iterator<Item = &'a str>,
) -> std::result::Result<Vec<Moment>, &'a str> {
    let named = names.map(|name| split_name(name).map(|parts| (name, parts)).ok_or(name));
    let named: Vec<(&str, Named)> = named.collect::<std::result::Result<_, _>>()?;
    let finest = named
        .iter()
        .filter_map(|(_, parts)| parts.unit)
        .min_by(f64::total_cmp);
    let convert = |(name, parts): (&'a str, Named)| match (parts.unit, finest) {
        (Some(unit), Some(finest)) => Ok(Moment {
            label: parts.rest,
            time: parts.time * (unit / finest),
        }),
        (None, Some(_)) if parts.time != 0.0 => Err(name),
        _ => Ok(Moment {
            label: parts.rest,
            time: parts.time,
        }),
    };
    named.into_iter().map(convert).collect()
}

fn moment(cell: &str, format: &str) -> Option<f64> {
    let zoned = DateTime::parse_from_str(cell, format).map(|moment| moment.naive_utc());
    let moment = zoned
        .or_else(|_| NaiveDateTime::parse_from_str(cell, format))
        .ok();
    let moment = moment.or_else(|| {
        NaiveDate::parse_from_str(cell, format)
            .ok()?
            .and_hms_opt(0, 0, 0)
    })?;
    Some(moment.and_utc().timestamp_micros() as f64 / 1e6)
}

const DATES: [&str; 9] = [
    "%Y-%m-%d",
    "%d.%m.%Y",
    "%d/%m/%Y",
    "%m/%d/%Y",
    "%Y/%m/%d",
    "%d-%b-%Y",
    "%d %B %Y",
    "%B %d, %Y",
    "%d-%m-%Y",
];

fn dated(cell: &str, date: &str) -> Option<f64> {
    const CLOCKS: [&str; 9] = [
        "",
        " %H:%M:%S%.f",
        "T%H:%M:%S%.f",
        " %H:%M",
        "T%H:%M",
        "T%H:%M:%S%.f%#z",
        " %H:%M:%S%.f%#z",
        " %I:%M:%S %p",
        " %I:%M %p",
    ];
    // chrono takes any number for %Y, so 01-02-2024 would pass as the year 1.
    const YEAR_1000: f64 = -3.06e10;
    let short_year = date.replace("%Y", "%y");
    let read = |date: &str| {
        CLOCKS
            .iter()
            .find_map(|clock| moment(cell, &format!("{date}{clock}")))
    };
    read(date)
        .filter(|&seconds| seconds > YEAR_1000)
        .or_else(|| date.ends_with("%Y").then(|| read(&short_year))?)
}

/// `H:MM` or `H:MM:SS` in seconds.
fn stopwatch(cell: &str) -> Option<f64> {
    let parts: Vec<f64> = cell
        .split(':')
        .map(|part| part.parse().ok())
        .collect::<Option<_>>()?;
    let seconds: f64 = parts
        .iter()
        .zip([3600.0, 60.0, 1.0])
        .map(|(part, unit)| part * unit)
        .sum();
    ((2..=3).contains(&parts.len()) && seconds.is_finite() && !cell.starts_with('-'))
        .then_some(seconds)
}

pub fn is_date(cell: &str) -> bool {
    (cell.starts_with(|c: char| c.is_ascii_digit()) || cell.contains(", "))
        && (stopwatch(cell).is_some() || DATES.iter().any(|d| dated(cell, d).is_some()))
}

#[derive(Clone, Copy, Default)]
pub struct Cell<'a> {
    pub line: usize,
    pub text: &'a str,
}

/// Dates become seconds.
pub fn parse_column(cells: &[Cell], mark: Decimal, format: Option<&str>) -> Result<Vec<f64>> {
    let all = |read: &dyn Fn(&str) -> Option<f64>| {
        cells
            .iter()
            .map(|cell| read(cell.text))
            .collect::<Option<Vec<f64>>>()
    };
    let plain = |cell: &str| number::parse(cell, mark).filter(|time| time.is_finite());
    if let Some(format) = format {
        if let Some(Cell { line, text: cell }) = cells
            .iter()
            .find(|cell| moment(cell.text, format).is_none())
        {
            refuse!(
                "line {line}: the time {} does not match data.time_format = {format:?}; correct one",
                quoted(cell)
            );
        }
        return Ok(all(&|cell| moment(cell, format)).unwrap_or_default());
    }
    if let Some(times) = all(&plain).or_else(|| all(&stopwatch)) {
        return Ok(times);
    }
    let mut readings = DATES
        .iter()
        .filter_map(|date| all(&|cell| dated(cell, date)));
    if let Some(times) = readings.next() {
        require!(
            readings.all(|other| other == times),
            "line {}: the date {} may have the day or the month first; set data.time_format, such as \"%d/%m/%Y\"",
            cells[0].line,
            quoted(cells[0].text)
        );
        return Ok(times);
    }
    if let Ok(named) = from_names(cells.iter().map(|cell| cell.text))
        && named.iter().all(|moment| moment.label.is_empty())
    {
        return Ok(named.into_iter().map(|moment| moment.time).collect());
    }
    let odd = cells
        .iter()
        .find(|cell| plain(cell.text).is_none() && !is_date(cell.text));
    let Cell { line, text: cell } = odd
        .or(cells.iter().find(|cell| plain(cell.text).is_none()))
        .copied()
        .unwrap_or_default();
    refuse!(
        "line {line}: {} in the time column is not a time like the others; correct or remove the row, or set \
         data.time_format or data.time_column",
        quoted(cell)
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sample_names_give_trajectory_and_time() {
        let read = |names: &[&'static str]| from_names(names.iter().copied());
        let owned = |found: &[(&str, f64)]| {
            Ok(found
                .iter()
                .map(|&(rest, time)| Moment {
                    label: rest.to_owned(),
                    time,
                })
                .collect())
        };
        assert_eq!(
            read(&["t0_rep1", "T1.5_rep2", "t2r1"]),
            owned(&[("rep1", 0.0), ("rep2", 1.5), ("r1", 2.0)])
        );
        assert_eq!(
            read(&["WT_2h_r3", "WT_30min_r3"]),
            owned(&[("WT_r3", 120.0), ("WT_r3", 30.0)])
        );
        assert_eq!(
            read(&["KO2.day3.a", "X0.5d"]),
            owned(&[("KO2._a", 3.0), ("", 0.5)])
        );
        assert_eq!(read(&["t0", "sampleA"]), Err("sampleA"));
    }

    #[test]
    fn dates_become_seconds_unless_they_are_ambiguous() {
        let step = |a, b| {
            parse_column(
                &[Cell { line: 2, text: a }, Cell { line: 3, text: b }],
                Decimal::Point,
                None,
            )
            .map(|times| times[1] - times[0])
        };
        assert_eq!(step("2024-02-28", "2024-03-01").unwrap(), 172_800.0);
        assert_eq!(
            step("2024-03-31T01:30:00+01:00", "2024-03-31T01:00:00Z").unwrap(),
            1800.0
        );
        assert_eq!(
            step("12/01/2024 10:00", "13/01/2024 11:00").unwrap(),
            90_000.0
        );
        assert_eq!(step("0:59:30", "1:00:00").unwrap(), 30.0);
        assert!(
            step("01/02/2024", "01/03/2024")
                .unwrap_err()
                .to_string()
                .contains("data.time_format")
        );
    }
}
