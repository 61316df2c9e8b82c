//! The cells of one row: text from a text file, or values from a typed table. All rows of a table share one store.

use super::texts::Texts;
use super::typed_table::{Stamp, TypedTable};
use std::ops::Range;
use std::rc::Rc;

#[derive(Clone)]
pub enum Record {
    Text { store: Rc<Texts>, cells: Range<u32> },
    Typed { table: Rc<TypedTable>, row: usize },
}

impl Record {
    pub fn of_texts(cells: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        let store = Texts::from_iter(cells);
        Self::Text {
            cells: 0..store.len(),
            store: Rc::new(store),
        }
    }

    pub fn len(&self) -> usize {
        match self {
            Self::Text { cells, .. } => cells.len(),
            Self::Typed { table, .. } => table.width(),
        }
    }

    pub fn get(&self, column: usize) -> Option<&str> {
        (column < self.len()).then(|| match self {
            Self::Text { store, cells } => store.get(cells.start as usize + column),
            Self::Typed { table, row } => table.text(*row, column),
        })
    }

    /// The cell's value, if it was stored as a number. A missing one is NaN.
    pub fn number(&self, column: usize) -> Option<f64> {
        match self {
            Self::Text { .. } => None,
            Self::Typed { table, row } => table.number(*row, column),
        }
    }

    /// In seconds, if it was stored as a time.
    pub fn time(&self, column: usize) -> Option<(Stamp, f64)> {
        match self {
            Self::Text { .. } => None,
            Self::Typed { table, row } => table.time(*row, column),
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
    use crate::input::grid::Grid;
    use crate::input::table::Table;
    use crate::input::typed_table::{Cells, Column};
    use crate::input::{DataSettings, layouts};

    #[test]
    fn the_values_of_a_typed_table_are_read_without_becoming_text() {
        const NODES: usize = 200;
        const ROWS: usize = 4000;
        let value = |row: usize, node: usize| ((row * NODES + node) as f64).sin();
        let column = |node: usize| Column {
            heading: format!("n{node}"),
            cells: Cells::Numbers((0..ROWS).map(|row| value(row, node)).collect()),
        };
        let grid = Grid::of_columns((0..NODES).map(column).collect()).unwrap();
        let settings = DataSettings::default();
        let table = Table::new(grid, &settings, &mut vec![]).unwrap();
        let samples = layouts::samples(&table, &settings, &mut vec![]).unwrap();
        assert_eq!(samples.values[[765, 123]], value(765, 123));
        let Record::Typed { table, .. } = &table.rows[0].cells else {
            panic!("its rows are text")
        };
        assert!(table.texts_made() < NODES * ROWS / 20);
    }
}
