//! What every layout is read into.

use crate::input::columns::{ColumnRoles, Keys};
use crate::input::grid::Row;
use crate::input::table::Table;
use crate::input::{Layout, names};
use koopnet_numerics::data::Timescale;
use koopnet_numerics::error::{Result, quoted, refuse};
use ndarray::{ArcArray2, Axis};
use std::collections::HashMap;

#[derive(Default)]
pub struct Samples {
    pub layout: Layout,
    pub names: Vec<String>,
    /// The trajectory of each sample, as far as the file names it.
    pub labels: Vec<String>,
    /// For each label that has any.
    pub facts: HashMap<String, Facts>,
    pub times: Option<Vec<f64>>,
    pub timescale: Timescale,
    /// The line, or for nodes in rows the column, of each sample.
    pub places: Vec<usize>,
    pub after_blank: Vec<bool>,
    /// Sample by node.
    pub values: ArcArray2<f64>,
    /// Whether the table had a column for each month, and so holds one series or a few.
    pub is_by_month: bool,
    /// Which column got which role, as a sentence.
    pub roles: String,
    /// The nodes that were found to be set from outside.
    pub inputs: Vec<String>,
}

/// The places of each label, labels in order of first appearance.
pub fn by_label(labels: &[String]) -> Vec<Vec<usize>> {
    Keys::new(labels).members()
}

impl Samples {
    pub fn by_label(&self) -> Vec<Vec<usize>> {
        by_label(&self.labels)
    }

    /// Of a sample's trajectory.
    pub fn keys(&self, sample: usize) -> &[(String, String)] {
        self.facts
            .get(&self.labels[sample])
            .map_or(&[], |facts| &facts.keys)
    }

    /// Only the nodes at these places.
    pub fn keep(&mut self, nodes: &[usize]) {
        if nodes.len() < self.names.len() {
            self.names = nodes.iter().map(|&node| self.names[node].clone()).collect();
            self.values = self.values.select(Axis(1), nodes).into_shared();
        }
    }
}

/// What a table says of one trajectory.
#[derive(Clone, Default)]
pub struct Facts {
    /// The cells that name its held nodes.
    pub held: Vec<String>,
    /// Those that name it and its condition, each after its heading.
    pub keys: Vec<(String, String)>,
}

pub fn facts(table: &Table, columns: &ColumnRoles, labels: &[String]) -> HashMap<String, Facts> {
    let mut facts = HashMap::new();
    for (label, row) in labels.iter().zip(&table.rows) {
        if !facts.contains_key(label) {
            let key =
                |&column: &usize| (table.header[column].clone(), names::clean(row.cell(column)));
            let held = columns
                .forcing
                .iter()
                .map(|&column| row.cell(column).to_owned())
                .collect();
            let keys = columns
                .trajectory
                .iter()
                .chain(&columns.conditions)
                .map(key)
                .collect();
            facts.insert(label.clone(), Facts { held, keys });
        }
    }
    facts
}

/// Each row's trajectory. Rows that hold other nodes are of another.
pub fn labels(table: &Table, columns: &ColumnRoles) -> Result<Vec<String>> {
    let label = |row: &Row| {
        if let Some(&column) = columns
            .trajectory
            .iter()
            .find(|&&column| row.cell(column).is_empty())
        {
            refuse!(
                "line {}: {} is empty; name the trajectory on every row",
                row.line,
                quoted(&table.header[column])
            );
        }
        let forcing = columns
            .forcing
            .iter()
            .filter(|column| !columns.trajectory.contains(column));
        let cells = columns
            .trajectory
            .iter()
            .chain(forcing)
            .map(|&column| names::clean(row.cell(column)));
        Ok(cells
            .filter(|cell| !cell.is_empty())
            .collect::<Vec<_>>()
            .join("/"))
    };
    table.rows.iter().map(label).collect()
}
