//! Any table as rows of cells that remember their line.

use super::record::Record;
use super::room::check_table;
use super::typed_table::{Column, TypedTable};
use koopnet_numerics::error::{Result, require};
use ndarray::Array2;
use std::rc::Rc;

#[derive(Default)]
pub struct Grid {
    /// Those of a text have at least one filled cell. A typed table keeps all.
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
            cells: Record::of_texts(cells),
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
        let has_a_text = || self.cells.time(column).is_some() || !self.cell(column).is_empty();
        self.cells
            .number(column)
            .map_or_else(has_a_text, |number| !number.is_nan())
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

impl Grid {
    /// With the headings as its first row.
    pub fn of_columns(columns: Vec<Column>) -> Result<Self> {
        let height = columns.first().map_or(0, |column| column.cells.len());
        Self::of_matrix(columns, &[], Array2::zeros((height, 0)))
    }

    /// The same with a matrix after the `columns`, which has these `names`.
    pub fn of_matrix(columns: Vec<Column>, names: &[String], matrix: Array2<f64>) -> Result<Self> {
        let height = matrix.nrows();
        check_table(height, columns.len() + matrix.ncols())?;
        require!(
            columns.iter().all(|column| column.cells.len() == height),
            "its columns differ in length; write it again"
        );
        let header = Row::new(1, columns.iter().map(|column| &column.heading).chain(names));
        let cells = columns.into_iter().map(|column| column.cells).collect();
        let table = Rc::new(TypedTable::new(cells, matrix.into_shared()));
        let row = |row: usize| Row {
            line: row + 2,
            after_blank: false,
            cells: Record::Typed {
                table: Rc::clone(&table),
                row,
            },
        };
        Ok(Self {
            rows: [header].into_iter().chain((0..height).map(row)).collect(),
            has_header: Some(true),
            ..Self::default()
        })
    }

    pub fn of(rows: impl IntoIterator<Item = Row>) -> Self {
        let mut rows = Vec::from_iter(rows);
        drop_empty(&mut rows);
        Self {
            rows,
            ..Self::default()
        }
    }
}

/// The row after an empty one remembers it.
pub fn drop_empty(rows: &mut Vec<Row>) {
    let mut blank = false;
    rows.retain_mut(|row| {
        row.after_blank |= blank;
        blank = (0..row.cells.len()).all(|column| !row.is_filled(column));
        !blank
    });
}
