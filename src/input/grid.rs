//! Any table as rows of cells that remember their line.

use super::record::{Record, TypedCell};
use crate::error::{Result, require};
use crate::limits;

#[derive(Default)]
pub struct Grid {
    /// Rows with at least one filled cell.
    pub rows: Vec<Row>,
    /// The last comment above the rows, which is where NumPy writes a header.
    pub commented_header: Option<Row>,
    /// Set where the format itself tells.
    pub has_header: Option<bool>,
    /// Where the format tells that nodes are in columns: how many columns before them describe the samples.
    pub annotations: Option<usize>,
    /// Other names for the columns, such as GEO's titles of its samples.
    pub titles: Option<Row>,
}

#[derive(Clone)]
pub struct Row {
    pub line: usize,
    pub after_blank: bool,
    pub cells: Record,
}

impl Row {
    pub fn new(line: usize, cells: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        Self {
            line,
            after_blank: false,
            cells: Record::Text(cells.into_iter().collect()),
        }
    }

    /// A cell without its padding; empty past the row's end.
    pub fn cell(&self, column: usize) -> &str {
        let cell = self
            .cells
            .get(column)
            .unwrap_or("")
            .trim_matches(|c: char| c.is_whitespace() || c == '\u{200b}');
        // A quote after padding is not seen by the CSV parser.
        let padded = self
            .cells
            .get(column)
            .is_some_and(|raw| raw.starts_with(' '));
        cell.strip_prefix('"')
            .and_then(|inner| inner.strip_suffix('"'))
            .filter(|_| padded)
            .map_or(cell, str::trim)
    }

    pub fn filled(&self) -> impl Iterator<Item = &str> {
        (0..self.cells.len())
            .map(|column| self.cell(column))
            .filter(|cell| !cell.is_empty())
    }

    fn is_filled(&self, column: usize) -> bool {
        self.cells.number(column).is_some() || !self.cell(column).is_empty()
    }

    pub fn count_filled(&self) -> usize {
        (0..self.cells.len())
            .filter(|&column| self.is_filled(column))
            .count()
    }

    /// Cells up to the last filled one.
    pub fn width(&self) -> usize {
        (0..self.cells.len())
            .rfind(|&column| self.is_filled(column))
            .map_or(0, |last| last + 1)
    }
}

/// One column of a typed table.
#[derive(Debug, PartialEq)]
pub struct Column {
    pub heading: String,
    pub cells: Cells,
}

#[derive(Debug, PartialEq)]
pub enum Cells {
    Numbers(Vec<f64>),
    Texts(Vec<String>),
}

impl Cells {
    pub fn len(&self) -> usize {
        match self {
            Self::Numbers(numbers) => numbers.len(),
            Self::Texts(texts) => texts.len(),
        }
    }

    fn typed(&self, row: usize) -> TypedCell {
        match self {
            Self::Numbers(numbers) => TypedCell::of_number(numbers[row]),
            Self::Texts(texts) => TypedCell::of_text(&texts[row]),
        }
    }

    /// A number's shortest text, which reads back exactly.
    pub fn text(&self, row: usize) -> std::borrow::Cow<'_, str> {
        match self {
            Self::Numbers(numbers) if numbers[row].is_nan() => "".into(),
            Self::Numbers(numbers) => numbers[row].to_string().into(),
            Self::Texts(texts) => texts[row].as_str().into(),
        }
    }
}

impl Grid {
    /// With the headings as its first row.
    pub fn of_columns(columns: &[Column]) -> Result<Self> {
        let height = columns.first().map_or(0, |column| column.cells.len());
        check_size(height, columns.len())?;
        require!(
            columns.iter().all(|column| column.cells.len() == height),
            "its columns differ in length; write it again"
        );
        let row = |row: usize| Row {
            line: row + 2,
            after_blank: false,
            cells: Record::Typed(
                columns
                    .iter()
                    .map(|column| column.cells.typed(row))
                    .collect(),
            ),
        };
        let mut grid = Self::of((0..height).map(row));
        grid.rows
            .insert(0, Row::new(1, columns.iter().map(|column| &column.heading)));
        grid.has_header = Some(true);
        Ok(grid)
    }

    pub fn of(rows: impl IntoIterator<Item = Row>) -> Self {
        let mut grid = Self::default();
        let mut blank = false;
        for mut row in rows {
            row.after_blank |= blank;
            blank = row.width() == 0;
            if !blank {
                grid.rows.push(row);
            }
        }
        grid
    }
}

pub fn check_size(rows: usize, columns: usize) -> Result<()> {
    require!(
        rows <= limits::SAMPLES && rows.saturating_mul(columns) <= limits::VALUES,
        "{rows} rows of {columns} values are over the limit of {} rows and {} values; use a part of the data",
        limits::SAMPLES,
        limits::VALUES
    );
    Ok(())
}
