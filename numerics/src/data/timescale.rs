//! What the numbers on a record's clock stand for, and lengths of time in words.

use super::dating::{DAY, Dating, MONTH};
use crate::stats::rounded;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum TimeUnit {
    Microsecond,
    Millisecond,
    Second,
    Minute,
    Hour,
    Day,
    Week,
    Month,
    Year,
}

/// Shortest first, each with its seconds and its words. The first word is its name.
const UNITS: [(TimeUnit, f64, &[&str]); 9] = [
    (
        TimeUnit::Microsecond,
        1e-6,
        &["microsecond", "µs", "μs", "us"],
    ),
    (TimeUnit::Millisecond, 1e-3, &["millisecond", "ms", "msec"]),
    (TimeUnit::Second, 1.0, &["second", "s", "sec"]),
    (TimeUnit::Minute, 60.0, &["minute", "min"]),
    (TimeUnit::Hour, 3600.0, &["hour", "h", "hr", "hpi", "hpf"]),
    (TimeUnit::Day, DAY, &["day", "d", "dpi", "dpf"]),
    (TimeUnit::Week, 7.0 * DAY, &["week", "w", "wk"]),
    (TimeUnit::Month, MONTH, &["month", "mo"]),
    (TimeUnit::Year, 12.0 * MONTH, &["year", "y", "yr"]),
];

impl TimeUnit {
    /// In any case, and also in the plural. `m` may be minutes or months, and so is neither.
    pub fn named(word: &str) -> Option<Self> {
        let word = word.to_lowercase();
        let singular = word.strip_suffix('s').filter(|stem| stem.len() > 1);
        let is_it = |known: &&str| *known == word || Some(*known) == singular;
        let (unit, ..) = UNITS.iter().find(|(.., words)| words.iter().any(is_it))?;
        Some(*unit)
    }

    pub fn seconds(self) -> f64 {
        UNITS[self as usize].1
    }

    pub fn name(self) -> &'static str {
        UNITS[self as usize].2[0]
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Timescale {
    #[default]
    Bare,
    Unit(TimeUnit),
    Dates(Dating),
}

impl Timescale {
    pub const SECONDS: Self = Self::Unit(TimeUnit::Second);

    pub fn dating(self) -> Option<Dating> {
        match self {
            Self::Dates(dating) => Some(dating),
            _ => None,
        }
    }

    pub fn unit(self) -> Option<TimeUnit> {
        match self {
            Self::Bare => None,
            Self::Unit(unit) => Some(unit),
            Self::Dates(_) => Some(TimeUnit::Second),
        }
    }

    /// Whether times on both can stand in one record.
    pub fn is_like(self, other: Self) -> bool {
        let is_monthly = |dating| matches!(dating, Dating::EvenMonths { .. });
        match (self, other) {
            (Self::Dates(own), Self::Dates(other)) => is_monthly(own) == is_monthly(other),
            _ => self == other,
        }
    }

    /// A length of time for people to read: in the largest unit of which it is a whole number, such as `3 days`.
    pub fn duration(self, length: f64) -> String {
        /// More of a unit are hard to read, and the next one takes over.
        const MOST: f64 = 200.0;
        const ROUNDING: f64 = 1e-6;
        let Some(own) = self.unit().filter(|_| length > 0.0) else {
            return rounded(length);
        };
        let counts = UNITS.map(|(unit, seconds, _)| (unit, length * own.seconds() / seconds));
        let is_whole = |(_, count): &&(TimeUnit, f64)| {
            (count - count.round()).abs() < ROUNDING * count && *count <= MOST
        };
        let is_plain = |(unit, count): &&(TimeUnit, f64)| *count >= 1.0 && *unit != TimeUnit::Week;
        let best = counts.iter().rfind(is_whole);
        let &(unit, count) = best.or(counts.iter().rfind(is_plain)).unwrap_or(&counts[0]);
        match rounded(count) {
            one if one == "1" => format!("1 {}", unit.name()),
            count => format!("{count} {}s", unit.name()),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_unit_has_its_own_row() {
        for (unit, seconds, words) in UNITS {
            assert_eq!(unit.seconds(), seconds);
            assert!(words.iter().all(|word| TimeUnit::named(word) == Some(unit)));
        }
        assert_eq!(TimeUnit::named("Days"), Some(TimeUnit::Day));
        assert_eq!(TimeUnit::named("m"), None);
    }

    #[test]
    fn lengths_are_told_in_natural_units() {
        for (seconds, text) in [
            (259_200.0, "3 days"),
            (5400.0, "90 minutes"),
            (2.0 * MONTH, "2 months"),
            (604_800.0, "1 week"),
            (0.02, "20 milliseconds"),
            (100_000.0, "1.157 days"),
            (0.0, "0"),
        ] {
            assert_eq!(Timescale::SECONDS.duration(seconds), text);
        }
        assert_eq!(Timescale::Bare.duration(2.5), "2.5");
    }
}
