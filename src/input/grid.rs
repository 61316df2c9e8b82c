//! Any tabular file as rows of text cells that remember their line.

use crate::error::{Result, require};
use crate::limits;
use csv::StringRecord;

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
    pub cells: StringRecord,
}

impl Row {
    pub fn new(line: usize, cells: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        Self {
            line,
            after_blank: false,
            cells: cells.into_iter().collect(),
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

    /// Cells up to the last filled one.
    pub fn width(&self) -> usize {
        (0..self.cells.len())
            .rfind(|&column| !self.cell(column).is_empty())
            .map_or(0, |last| last + 1)
    }
}

/// One column of a typed table.
pub struct Column {
    pub heading: String,
    pub cells: Cells,
}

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
        let row =
            |row: usize| Row::new(row + 2, columns.iter().map(|column| column.cells.text(row)));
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
