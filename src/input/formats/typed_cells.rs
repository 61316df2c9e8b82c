//! The cells of one typed column.

use crate::input::time::dates::{DAY, month_number, of_day};
use crate::input::typed_table::{Cells, Stamp};
use polars_arrow::array::{Array, BooleanArray, PrimitiveArray, Utf8ViewArray};
use polars_arrow::datatypes::{ArrowDataType, TimeUnit};
use polars_arrow::types::NativeType;

#[derive(Clone, Copy)]
pub enum Meaning {
    Number,
    Decimal {
        scale: i32,
    },
    Text,
    Date {
        seconds_each: f64,
    },
    /// A date in UTC.
    Instant {
        seconds_each: f64,
    },
    /// Number 0 begins so many days after the start of 1970.
    Weeks {
        offset: f64,
    },
    /// And so many months.
    Months {
        each: i64,
        offset: i64,
    },
    Duration {
        seconds_each: f64,
    },
}

fn seconds_in(unit: TimeUnit) -> f64 {
    match unit {
        TimeUnit::Second => 1.0,
        TimeUnit::Millisecond => 1e-3,
        TimeUnit::Microsecond => 1e-6,
        TimeUnit::Nanosecond => 1e-9,
    }
}

impl Meaning {
    /// With the type to decode it as; `None` for a type that holds neither numbers, times nor text.
    pub fn of(kind: &ArrowDataType) -> Option<(Self, ArrowDataType)> {
        use ArrowDataType as Type;
        let meaning = match kind {
            Type::Dictionary(_, values, _) => return Self::of(values),
            Type::Extension(extension) if extension.name == "pandas.period" => {
                let metadata: serde_json::Value =
                    serde_json::from_str(extension.metadata.as_ref()?).ok()?;
                return Some((
                    Self::of_period(metadata["freq"].as_str()?),
                    extension.inner.clone(),
                ));
            }
            Type::Int8 | Type::Int16 | Type::Int32 | Type::Int64 => Self::Number,
            Type::UInt8 | Type::UInt16 | Type::UInt32 | Type::UInt64 => Self::Number,
            Type::Float32 | Type::Float64 | Type::Boolean | Type::Null => Self::Number,
            &(Type::Decimal(digits, scale)
            | Type::Decimal32(digits, scale)
            | Type::Decimal64(digits, scale)) => {
                return Some((
                    Self::Decimal {
                        scale: scale as i32,
                    },
                    Type::Decimal(digits, scale),
                ));
            }
            Type::Utf8View => Self::Text,
            Type::Date32 => Self::Date { seconds_each: DAY },
            Type::Date64 => Self::Date { seconds_each: 1e-3 },
            &Type::Timestamp(unit, Some(_)) => Self::Instant {
                seconds_each: seconds_in(unit),
            },
            &Type::Timestamp(unit, None) => Self::Date {
                seconds_each: seconds_in(unit),
            },
            &(Type::Duration(unit) | Type::Time32(unit) | Type::Time64(unit)) => Self::Duration {
                seconds_each: seconds_in(unit),
            },
            _ => return None,
        };
        Some((meaning, kind.clone()))
    }

    /// pandas and NumPy count their periods from 1970. pandas names the day or month that ends each, and counts `15min` in
    /// minutes. Those of no fixed length stay counts.
    pub fn of_period(unit: &str) -> Self {
        let date = |seconds_each| Self::Date { seconds_each };
        let unit = unit.trim_start_matches(|letter: char| letter.is_ascii_digit());
        let (length, end) = unit.split_once('-').unwrap_or((unit, ""));
        let offset = month_number(end).map_or(0, |month| i64::from(month) - 12);
        match length {
            "Y" | "A" => Self::Months { each: 12, offset },
            "Q" => Self::Months { each: 3, offset },
            "M" => Self::Months { each: 1, offset },
            "W" => end
                .parse::<chrono::Weekday>()
                .map_or(date(7.0 * DAY), |last| Self::Weeks {
                    offset: f64::from(last.num_days_from_sunday()) - 10.0,
                }),
            "UTC" => Self::Instant { seconds_each: 1e-6 },
            "D" => date(DAY),
            "h" | "H" => date(3600.0),
            "m" | "min" | "T" => date(60.0),
            "s" | "S" => date(1.0),
            "ms" => date(1e-3),
            "us" => date(1e-6),
            "ns" => date(1e-9),
            _ => Self::Number,
        }
    }

    /// With its counts in a unit that is so many times longer.
    pub fn times(self, multiple: u32) -> Self {
        match self {
            Self::Date { seconds_each } => Self::Date {
                seconds_each: seconds_each * f64::from(multiple),
            },
            Self::Duration { seconds_each } => Self::Duration {
                seconds_each: seconds_each * f64::from(multiple),
            },
            Self::Months { each, offset } => Self::Months {
                offset,
                each: each * i64::from(multiple),
            },
            other => other,
        }
    }

    /// From stored numbers, with NaN for a missing one.
    pub fn cells(self, numbers: Vec<f64>) -> Cells {
        let times = |stamp: Stamp, seconds: &dyn Fn(f64) -> f64| {
            Cells::Times(stamp, numbers.iter().map(|&count| seconds(count)).collect())
        };
        // A count of nanoseconds since 1970 has more digits than a float.
        let to_microseconds = |count: f64, each: f64| (count * (each * 1e6)).round() / 1e6;
        match self {
            Self::Number | Self::Text => Cells::Numbers(numbers),
            Self::Decimal { scale } => Cells::Numbers(
                numbers
                    .iter()
                    .map(|number| number / 10f64.powi(scale))
                    .collect(),
            ),
            Self::Date { seconds_each } => {
                times(Stamp::Local, &|count| to_microseconds(count, seconds_each))
            }
            Self::Instant { seconds_each } => times(Stamp::Instant, &|count| {
                to_microseconds(count, seconds_each)
            }),
            Self::Weeks { offset } => times(Stamp::Local, &|count| (7.0 * count + offset) * DAY),
            Self::Months { each, offset } => times(Stamp::Local, &|count| {
                let months = count * each as f64 + offset as f64;
                let start = of_day(
                    (1970.0 + months.div_euclid(12.0)) as i32,
                    months.rem_euclid(12.0) as u32 + 1,
                    1,
                );
                start.filter(|_| count.is_finite()).unwrap_or(f64::NAN)
            }),
            Self::Duration { seconds_each } => times(Stamp::Duration, &|count| {
                (count * (seconds_each * 1e9)).round() / 1e9
            }),
        }
    }

    /// `None` if the arrays are not of this meaning's type.
    pub fn read(self, arrays: &[Box<dyn Array>]) -> Option<Cells> {
        if !matches!(self, Self::Text) {
            let parts: Vec<Vec<f64>> = arrays
                .iter()
                .map(|array| numbers(array.as_ref()))
                .collect::<Option<_>>()?;
            return Some(self.cells(parts.concat()));
        }
        let mut texts = Vec::new();
        for array in arrays {
            let values = array.as_any().downcast_ref::<Utf8ViewArray>()?;
            texts.extend(values.iter().map(|text| text.unwrap_or("").to_owned()));
        }
        Some(Cells::Texts(texts))
    }
}

fn primitives<T: NativeType>(array: &dyn Array, widen: fn(T) -> f64) -> Option<Vec<f64>> {
    let values = array.as_any().downcast_ref::<PrimitiveArray<T>>()?;
    Some(
        values
            .iter()
            .map(|value| value.map_or(f64::NAN, |&value| widen(value)))
            .collect(),
    )
}

fn numbers(array: &dyn Array) -> Option<Vec<f64>> {
    macro_rules! try_as {
        ($($kind:ty),*) => {$(
            if let Some(values) = primitives::<$kind>(array, |value| value as f64) {
                return Some(values);
            }
        )*};
    }
    try_as!(f64, f32, i128, i64, i32, i16, i8, u64, u32, u16, u8);
    if array.dtype() == &ArrowDataType::Null {
        return Some(vec![f64::NAN; array.len()]);
    }
    let flags = array.as_any().downcast_ref::<BooleanArray>()?;
    Some(
        flags
            .iter()
            .map(|flag| flag.map_or(f64::NAN, f64::from))
            .collect(),
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The counts and starts are pandas' `Period.ordinal` and `Period.start_time`.
    #[test]
    fn periods_start_where_pandas_says() {
        for (unit, count, start) in [
            ("W-SUN", 2_821.0, "2024-01-15T00:00:00"),
            ("W-WED", 2_820.0, "2024-01-11T00:00:00"),
            ("Q-DEC", 216.0, "2024-01-01T00:00:00"),
            ("Q-MAR", 219.0, "2024-01-01T00:00:00"),
            ("Y-JUN", 54.0, "2023-07-01T00:00:00"),
            ("15min", 28_424_775.0, "2024-01-17T10:15:00"),
        ] {
            assert_eq!(
                Meaning::of_period(unit).cells(vec![count]).text(0),
                start,
                "{unit}"
            );
        }
    }
}
