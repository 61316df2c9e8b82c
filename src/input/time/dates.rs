//! The spellings of one date or time of day, as seconds.

use chrono::{DateTime, Datelike, NaiveDate, NaiveDateTime, NaiveTime, Timelike};
use regex::Regex;
use std::sync::LazyLock;

pub use koopnet_numerics::data::DAY;

pub const DATES: [&str; 11] = [
    "%Y-%m-%d",
    "%d.%m.%Y",
    "%d/%m/%Y",
    "%m/%d/%Y",
    "%Y/%m/%d",
    "%d-%b-%Y",
    "%d %B %Y",
    "%B %d, %Y",
    "%d-%m-%Y",
    "%G-W%V-%u",
    "%Y-%j",
];

fn since_1970(moment: NaiveDateTime) -> f64 {
    moment.and_utc().timestamp_micros() as f64 / 1e6
}

fn midnight(date: NaiveDate) -> f64 {
    since_1970(date.and_time(NaiveTime::MIN))
}

fn since_midnight(time: NaiveTime) -> f64 {
    f64::from(time.num_seconds_from_midnight()) + f64::from(time.nanosecond()) / 1e9
}

pub fn of_day(year: i32, month: u32, day: u32) -> Option<f64> {
    NaiveDate::from_ymd_opt(year, month, day).map(midnight)
}

fn moment(cell: &str, format: &str) -> Option<f64> {
    let zoned = DateTime::parse_from_str(cell, format).map(|moment| moment.naive_utc());
    let moment = zoned.or_else(|_| NaiveDateTime::parse_from_str(cell, format));
    moment
        .map(since_1970)
        .or_else(|_| NaiveDate::parse_from_str(cell, format).map(midnight))
        .ok()
        .and_then(|date| {
            if format.contains("%y") {
                in_its_century(date)
            } else {
                Some(date)
            }
        })
        // chrono takes any number for %Y, so 01-02-2024 would pass as the year 1.
        .filter(|&date| date > YEAR_1000)
}

const YEAR_1000: f64 = -3.06e10;

/// A date whose year had two digits: from 1946 to 2045.
pub fn in_its_century(date: f64) -> Option<f64> {
    const LATEST: i32 = 2045;
    let moment = DateTime::from_timestamp_micros((date * 1e6).round() as i64)?.naive_utc();
    let century = if moment.year() > LATEST { 100 } else { 0 };
    moment.with_year(moment.year() - century).map(since_1970)
}

/// Whether a date with a time of day names its zone or its offset.
pub fn has_a_zone(cell: &str) -> bool {
    without_utc(cell) != cell
        || cell
            .split_once([':', 'T'])
            .is_some_and(|(_, clock)| clock.contains(['+', '-']))
}

/// Under a user's pattern, which may leave out the day, the whole date, or a time of day that is there.
pub fn formatted(cell: &str, format: &str) -> Option<f64> {
    // A stopwatch's first field has no upper limit.
    let scale = match format {
        "%H:%M" => Some(1.0),
        "%M:%S" | "%M:%S%.f" => Some(1.0 / 60.0),
        _ => None,
    };
    if let Some(scale) = scale {
        return stopwatch(cell)
            .filter(|_| cell.matches(':').count() == 1)
            .map(|seconds| scale * seconds);
    }
    let completed =
        |text: &str, fields: &str| moment(&format!("{cell} {text}"), &format!("{format} {fields}"));
    completed("0", "%M")
        .filter(|_| !format.contains("%M"))
        .or_else(|| moment(cell, format))
        .or_else(|| dated(cell, format))
        .or_else(|| completed("1", "%d"))
        .or_else(|| {
            NaiveTime::parse_from_str(cell, format)
                .ok()
                .map(since_midnight)
        })
}

/// Those whose year has two digits and comes first, as in `24-01-13`.
pub const SHORT_YEAR_FIRST: [&str; 2] = ["%y-%m-%d", "%y/%m/%d"];

fn without_utc(cell: &str) -> &str {
    ["Z", "UTC", "GMT"]
        .iter()
        .find_map(|zone| cell.strip_suffix(zone))
        .map_or(cell, str::trim_end)
}

/// A date in one of [`DATES`] or [`SHORT_YEAR_FIRST`], with or without a time of day.
pub fn dated(cell: &str, date: &str) -> Option<f64> {
    let cell = without_utc(cell);
    for end_of_the_day in [" 24:00", "T24:00", " 24:00:00", "T24:00:00"] {
        if let Some(day) = cell.strip_suffix(end_of_the_day) {
            return Some(dated(day, date)? + DAY);
        }
    }
    // ISO 8601 allows a comma before the fraction of a second, and an hour alone.
    let cell = &match cell.rsplit_once([',', 'T']) {
        Some((start, digits))
            if digits.bytes().all(|byte| byte.is_ascii_digit()) && start.contains(':') =>
        {
            format!("{start}.{digits}")
        }
        Some((_, hour)) if hour.len() == 2 && cell.contains('T') => format!("{cell}:00"),
        _ => cell.to_owned(),
    };
    const CLOCKS: [&str; 12] = [
        "",
        " %H:%M:%S%.f",
        "T%H:%M:%S%.f",
        " %H:%M",
        "T%H:%M",
        "T%H:%M:%S%.f%#z",
        " %H:%M:%S%.f%#z",
        " %H:%M:%S%.f %#z",
        "T%H:%M%#z",
        " %H:%M%#z",
        " %I:%M:%S %p",
        " %I:%M %p",
    ];

    // It would also take the month of 2020-01 for a day of the year.
    if date == "%Y-%j"
        && cell
            .split(['T', ' '])
            .next()
            .is_none_or(|day| day.len() != 8)
    {
        return None;
    }
    let short_year = date.replace("%Y", "%y");
    let read = |date: &str| {
        CLOCKS
            .iter()
            .find_map(|clock| moment(cell, &format!("{date}{clock}")))
    };
    read(date).or_else(|| date.ends_with("%Y").then(|| read(&short_year))?)
}

/// `H:MM` or `H:MM:SS`, which may be negative or pass 24 hours.
fn stopwatch(cell: &str) -> Option<f64> {
    let (sign, digits) = cell
        .strip_prefix('-')
        .map_or((1.0, cell), |rest| (-1.0, rest));
    let parts: Vec<f64> = digits
        .split(':')
        .map(|part| part.parse().ok())
        .collect::<Option<_>>()?;
    let seconds: f64 = parts
        .iter()
        .zip([3600.0, 60.0, 1.0])
        .map(|(part, unit)| part * unit)
        .sum();
    ((2..=3).contains(&parts.len()) && seconds.is_finite()).then_some(sign * seconds)
}

/// What follows the `P` of `P1DT2H30M`. It must have the `T`, since `P1D` may be a name.
fn iso_duration(parts: &str) -> Option<f64> {
    let (days, clock) = parts
        .split_once('T')
        .filter(|(_, clock)| !clock.is_empty())?;
    let mut seconds = 0.0;
    for part in days
        .split_inclusive('D')
        .chain(clock.split_inclusive(['H', 'M', 'S']))
    {
        let units = [('D', DAY), ('H', 3600.0), ('M', 60.0), ('S', 1.0)];
        let (count, each) = units
            .iter()
            .find_map(|&(letter, each)| Some((part.strip_suffix(letter)?, each)))?;
        seconds += count.parse::<f64>().ok()? * each;
    }
    seconds.is_finite().then_some(seconds)
}

/// A time of day or a duration: `9:30`, `9:30:00 AM`, `36:00:00`, `PT1H30M`, or pandas' `1 days 12:00:00`.
pub fn clock(cell: &str) -> Option<f64> {
    if let Some(parts) = cell.strip_prefix('P') {
        return iso_duration(parts);
    }
    if let Some((days, rest)) = cell.split_once(" day") {
        let rest = rest.trim_start_matches(['s', ',', ' ', '+']);
        let within = if rest.is_empty() {
            0.0
        } else {
            stopwatch(rest)?
        };
        return Some(f64::from(days.parse::<i32>().ok()?) * DAY + within);
    }
    let twelve_hour = |format: &&str| NaiveTime::parse_from_str(cell, format).ok();
    stopwatch(cell).or_else(|| {
        ["%I:%M:%S%.f %p", "%I:%M %p"]
            .iter()
            .find_map(twelve_hour)
            .map(since_midnight)
    })
}

/// From 1 to 12, for a name such as `Jan` or `january`.
pub fn month_number(name: &str) -> Option<u32> {
    name.parse::<chrono::Month>()
        .ok()
        .map(|month| month.number_from_month())
}

/// The start of a month, quarter or week: `2020-01`, `Jan 2020`, `2020M1`, `2020Q1`, `2020-W05`.
pub fn period(cell: &str) -> Option<f64> {
    static PATTERNS: LazyLock<Vec<Regex>> = LazyLock::new(|| {
        let year = r"(?<year>[12][0-9]{3})";
        let part = r"(?:Q(?<quarter>[1-4])|W(?<week>[0-9]{1,2})|(?<name>[A-Za-z]{3,9}))";
        [
            format!(r"^{year}[-/M](?<month>[0-9]{{1,2}})$"),
            format!(r"^(?<month>[0-9]{{1,2}})[-/]{year}$"),
            format!(r"^{year}[- :]?{part}$"),
            format!(r"^{part}[- /]{year}$"),
        ]
        .iter()
        .filter_map(|pattern| Regex::new(pattern).ok())
        .collect()
    });
    let found = PATTERNS
        .iter()
        .find(|pattern| pattern.is_match(cell))?
        .captures(cell)?;
    let number = |name: &str| found.name(name)?.as_str().parse::<u32>().ok();
    let year = number("year")? as i32;
    if let Some(week) = number("week") {
        return of_week(year, week);
    }
    let month = number("month")
        .or_else(|| Some(3 * number("quarter")? - 2))
        .or_else(|| month_number(found.name("name")?.as_str()))?;
    of_day(year, month, 1)
}

/// A month as Excel writes it: `Jan-20`.
pub fn short_month(cell: &str) -> Option<f64> {
    let (name, year) = cell
        .split_once(['-', ' '])
        .filter(|(_, year)| year.len() == 2)?;
    let year = i32::from(year.parse::<u8>().ok()?);
    in_its_century(of_day(2000 + year, month_number(name)?, 1)?)
}

/// Its Monday, by the ISO calendar.
pub fn of_week(year: i32, week: u32) -> Option<f64> {
    NaiveDate::from_isoywd_opt(year, week, chrono::Weekday::Mon).map(midnight)
}

/// `199001`, `20200131`, or that with hours, minutes and seconds. Seconds since 1970 have ten digits too,
/// and stay clear of these years until 2030.
pub fn compact(cell: &str) -> Option<f64> {
    if let Some((day, _)) = cell
        .split_once('T')
        .filter(|(_, clock)| clock.contains(['+', '-', '.']))
    {
        let zoned = ["%Y%m%dT%H%M%S%.f%#z", "%Y%m%dT%H%M%#z", "%Y%m%dT%H%M%S%.f"];
        return zoned
            .iter()
            .find_map(|format| moment(without_utc(cell), format))
            .filter(|_| day.len() == 8);
    }
    let cell = without_utc(cell.strip_suffix(".0").unwrap_or(cell));
    let (date, time) = cell.split_at_checked(cell.len().min(8))?;
    let digits = format!(
        "{date}{}",
        time.trim_start_matches(['T', ' ', '_']).replace(':', "")
    );
    if ![6, 8, 10, 12, 14].contains(&digits.len())
        || !digits.bytes().all(|byte| byte.is_ascii_digit())
    {
        return None;
    }
    let field = |start: usize| {
        digits
            .get(start..start + 2)
            .and_then(|two| two.parse::<u32>().ok())
    };
    let earliest = if digits.len() == 10 { 1900 } else { 1600 };
    let year = digits[..4]
        .parse()
        .ok()
        .filter(|year| (earliest..=2300).contains(year))?;
    let time = NaiveTime::from_hms_opt(
        field(8).unwrap_or(0),
        field(10).unwrap_or(0),
        field(12).unwrap_or(0),
    )?;
    Some(of_day(year, field(4)?, field(6).unwrap_or(1))? + since_midnight(time))
}

/// Whether text that is no number is a date, a time of day or a duration.
pub fn is_date(cell: &str) -> bool {
    if cell.parse::<f64>().is_ok() {
        return false;
    }
    let may_be_a_day = cell.starts_with(|c: char| c.is_ascii_digit()) || cell.contains(", ");
    let is_day = || {
        DATES
            .iter()
            .chain(&SHORT_YEAR_FIRST)
            .any(|date| dated(cell, date).is_some())
            || (cell.contains(['T', ':']) && compact(cell).is_some())
    };
    let is_clock = || {
        (cell.contains(':') || cell.ends_with(" days") || cell.starts_with('P'))
            && clock(cell).is_some()
    };
    is_clock()
        || period(cell).is_some()
        || short_month(cell).is_some()
        || (may_be_a_day && is_day())
}

pub fn duration_text(seconds: f64) -> String {
    let nanoseconds = (seconds.abs() * 1e9).round() as u128;
    let whole = nanoseconds / 1_000_000_000;
    let sign = if seconds < 0.0 { "-" } else { "" };
    format!(
        "{sign}{}:{:02}:{:02}.{:09}",
        whole / 3600,
        whole / 60 % 60,
        whole % 60,
        nanoseconds % 1_000_000_000
    )
}
