//! A table whose numbers stay numbers. One gets a text only if the search for headings and times looks near it.

use super::texts::Texts;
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
            Self::Numbers(numbers) => numbers.len(),
            Self::Texts(texts) => texts.len(),
        }
    }

    pub fn text(&self, row: usize) -> Cow<'_, str> {
        match self {
            Self::Numbers(numbers) => text_of(numbers[row]).into(),
            Self::Texts(texts) => texts[row].as_str().into(),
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
            Some(Cells::Texts(_)) => None,
            None => self.matrix.get([row, column - self.columns.len()]).copied(),
        }
    }

    pub fn text(&self, row: usize, column: usize) -> &str {
        if let Some(Cells::Texts(texts)) = self.columns.get(column) {
            return &texts[row];
        }
        let run = row / TOGETHER;
        let rows = (run * TOGETHER..self.matrix.nrows()).take(TOGETHER);
        let make = || {
            Box::new(
                rows.filter_map(|row| self.number(row, column))
                    .map(text_of)
                    .collect(),
            )
        };
        self.texts[run * self.width() + column]
            .get_or_init(make)
            .get(row % TOGETHER)
    }

    #[cfg(test)]
    pub fn texts_made(&self) -> usize {
        TOGETHER * self.texts.iter().filter_map(OnceCell::get).count()
    }
}
