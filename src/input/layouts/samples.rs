//! What every layout is read into.

use crate::error::{Result, quoted, refuse};
use crate::input::grid::Row;
use crate::input::table::Table;
use crate::input::{Layout, names};
use ndarray::Array2;

pub struct Samples {
    pub layout: Layout,
    pub names: Vec<String>,
    /// The trajectory of each sample, as far as the file names it.
    pub labels: Vec<String>,
    pub times: Option<Vec<f64>>,
    /// The line, or for nodes in rows the column, of each sample.
    pub places: Vec<usize>,
    pub after_blank: Vec<bool>,
    /// Sample by node.
    pub values: Array2<f64>,
}

/// Each row's cells in these columns, joined.
pub fn labels(table: &Table, columns: &[usize]) -> Result<Vec<String>> {
    let label = |row: &Row| {
        if let Some(&column) = columns.iter().find(|&&column| row.cell(column).is_empty()) {
            refuse!(
                "line {}: {} is empty; name the trajectory on every row",
                row.line,
                quoted(&table.header[column])
            );
        }
        let cells: Vec<String> = columns
            .iter()
            .map(|&column| names::clean(row.cell(column)))
            .collect();
        Ok(cells.join("/"))
    };
    table.rows.iter().map(label).collect()
}
