//! The cells of one row: text from a text file, or values from a typed table.

use csv::StringRecord;
use std::cell::OnceCell;

#[derive(Clone)]
pub enum Record {
    Text(StringRecord),
    Typed(Vec<TypedCell>),
}

/// A number stays one. It gets a text only if the search for headings and times looks at it.
#[derive(Clone)]
pub struct TypedCell {
    /// NaN for text, and for a missing value.
    number: f64,
    text: OnceCell<Box<str>>,
}

impl TypedCell {
    pub fn of_number(number: f64) -> Self {
        if number.is_nan() {
            return Self::of_text("");
        }
        Self {
            number,
            text: OnceCell::new(),
        }
    }

    pub fn of_text(text: &str) -> Self {
        Self {
            number: f64::NAN,
            text: Box::<str>::from(text).into(),
        }
    }

    fn text(&self) -> &str {
        self.text.get_or_init(|| self.number.to_string().into())
    }
}

impl Record {
    pub fn len(&self) -> usize {
        match self {
            Self::Text(cells) => cells.len(),
            Self::Typed(cells) => cells.len(),
        }
    }

    pub fn get(&self, column: usize) -> Option<&str> {
        match self {
            Self::Text(cells) => cells.get(column),
            Self::Typed(cells) => cells.get(column).map(TypedCell::text),
        }
    }

    /// The cell's value, if it was stored as a number.
    pub fn number(&self, column: usize) -> Option<f64> {
        match self {
            Self::Text(_) => None,
            Self::Typed(cells) => Some(cells.get(column)?.number).filter(|number| !number.is_nan()),
        }
    }

    pub fn has_numbers(&self) -> bool {
        (0..self.len()).any(|column| self.number(column).is_some())
    }
}

impl PartialEq for Record {
    fn eq(&self, other: &Self) -> bool {
        self.len() == other.len()
            && (0..self.len()).all(|column| self.get(column) == other.get(column))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::input::grid::{Cells, Column, Grid};
    use crate::input::table::Table;
    use crate::input::{DataSettings, layouts};

    #[test]
    fn the_values_of_a_typed_table_are_read_without_becoming_text() {
        const NODES: usize = 200;
        const ROWS: usize = 1000;
        let value = |row: usize, node: usize| ((row * NODES + node) as f64).sin();
        let column = |node: usize| Column {
            heading: format!("n{node}"),
            cells: Cells::Numbers((0..ROWS).map(|row| value(row, node)).collect()),
        };
        let grid = Grid::of_columns(&(0..NODES).map(column).collect::<Vec<_>>()).unwrap();
        let settings = DataSettings::default();
        let table = Table::new(grid, &settings, &mut vec![]).unwrap();
        let samples = layouts::samples(&table, &settings, &mut vec![]).unwrap();
        assert_eq!(samples.values[[765, 123]], value(765, 123));
        let texts = table.rows.iter().map(|row| match &row.cells {
            Record::Text(cells) => cells.len(),
            Record::Typed(cells) => cells.iter().filter_map(|cell| cell.text.get()).count(),
        });
        assert!(texts.sum::<usize>() < NODES * ROWS / 20);
    }
}
