//! A table whose numbers and times keep their types. One gets a text only if the search for headings and times looks near it.

use super::texts::Texts;
use super::time::dates::duration_text;
use koopnet_numerics::data::date_text;
use ndarray::ArcArray2;
use std::borrow::Cow;
use std::cell::OnceCell;

/// Rows of one column that get their texts together.
const TOGETHER: usize = 64;

/// One column of a typed table.
#[derive(Clone, Debug, PartialEq)]
pub struct Column {
    pub heading: String,
    pub cells: Cells,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Cells {
    Numbers(Vec<f64>),
    Texts(Vec<String>),
    /// In seconds, with NaN for a missing one.
    Times(Stamp, Vec<f64>),
}

/// What a typed time counts.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Stamp {
    /// From the start of 1970 on a local clock.
    Local,
    /// The same in UTC.
    Instant,
    Duration,
}

impl Stamp {
    fn text(self, seconds: f64) -> String {
        match self {
            _ if seconds.is_nan() => String::new(),
            Self::Duration => duration_text(seconds),
            Self::Local | Self::Instant => date_text(seconds, true),
        }
    }
}

/// The shortest, which reads back exactly.
fn text_of(number: f64) -> String {
    if number.is_nan() {
        String::new()
    } else {
        number.to_string()
    }
}

impl Cells {
    pub fn len(&self) -> usize {
        match self {
            Self::Numbers(numbers) | Self::Times(_, numbers) => numbers.len(),
            Self::Texts(texts) => texts.len(),
        }
    }

    pub fn text(&self, row: usize) -> Cow<'_, str> {
        match self {
            Self::Numbers(numbers) => text_of(numbers[row]).into(),
            Self::Texts(texts) => texts[row].as_str().into(),
            Self::Times(stamp, seconds) => stamp.text(seconds[row]).into(),
        }
    }

    /// Its cells over and over, to so many rows.
    pub fn cycled(&self, rows: usize) -> Self {
        match self {
            Self::Times(stamp, seconds) => {
                Self::Times(*stamp, seconds.iter().copied().cycle().take(rows).collect())
            }
            _ => Self::Texts(
                (0..rows)
                    .map(|row| self.text(row % self.len()).into_owned())
                    .collect(),
            ),
        }
    }
}

pub struct TypedTable {
    columns: Vec<Cells>,
    /// Further columns, row by column.
    pub matrix: ArcArray2<f64>,
    /// For each run of rows in turn, those of all columns.
    texts: Vec<OnceCell<Box<Texts>>>,
}

impl TypedTable {
    /// All must be of the matrix's height.
    pub fn new(columns: Vec<Cells>, matrix: ArcArray2<f64>) -> Self {
        let runs = matrix.nrows().div_ceil(TOGETHER) * (columns.len() + matrix.ncols());
        Self {
            texts: (0..runs).map(|_| OnceCell::new()).collect(),
            columns,
            matrix,
        }
    }

    pub fn width(&self) -> usize {
        self.columns.len() + self.matrix.ncols()
    }

    pub fn number(&self, row: usize, column: usize) -> Option<f64> {
        match self.columns.get(column) {
            Some(Cells::Numbers(numbers)) => Some(numbers[row]),
            Some(Cells::Texts(_) | Cells::Times(..)) => None,
            None => self.matrix.get([row, column - self.columns.len()]).copied(),
        }
    }

    pub fn time(&self, row: usize, column: usize) -> Option<(Stamp, f64)> {
        match self.columns.get(column)? {
            Cells::Times(stamp, seconds) => {
                Some((*stamp, seconds[row])).filter(|(_, time)| time.is_finite())
            }
            _ => None,
        }
    }

    pub fn text(&self, row: usize, column: usize) -> &str {
        if let Some(Cells::Texts(texts)) = self.columns.get(column) {
            return &texts[row];
        }
        let run = row / TOGETHER;
        let rows = (run * TOGETHER..self.matrix.nrows()).take(TOGETHER);
        let text = |row: usize| match self.columns.get(column) {
            Some(cells) => cells.text(row).into_owned(),
            None => self.number(row, column).map(text_of).unwrap_or_default(),
        };
        let make = || Box::new(rows.map(text).collect());
        self.texts[run * self.width() + column]
            .get_or_init(make)
            .get(row % TOGETHER)
    }

    #[cfg(test)]
    pub fn texts_made(&self) -> usize {
        TOGETHER * self.texts.iter().filter_map(OnceCell::get).count()
    }
}
