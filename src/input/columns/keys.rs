//! A column's cells as the groups of rows that they form.

use crate::input::table::Table;
use std::collections::HashMap;
use std::hash::Hash;

#[derive(Clone, PartialEq)]
pub struct Keys {
    /// Each row's group, numbered in order of first appearance.
    groups: Vec<usize>,
    pub count: usize,
}

impl Keys {
    pub fn new<T: Hash + Eq>(cells: impl IntoIterator<Item = T>) -> Self {
        let mut seen = HashMap::new();
        let group = |cell| {
            let next = seen.len();
            *seen.entry(cell).or_insert(next)
        };
        let groups = cells.into_iter().map(group).collect();
        Self {
            groups,
            count: seen.len(),
        }
    }

    /// Of the cells of all these `columns` together.
    pub fn of_columns(table: &Table, columns: &[usize]) -> Self {
        let none = Self::new(table.rows.iter().map(|_| ()));
        columns.iter().fold(none, |keys, &column| {
            keys.with(&Self::new(table.column(column)))
        })
    }

    /// Only of a column that could name things: whole numbers or words that recur. A few cells may be missing, and count as the one before.
    pub fn of_names(table: &Table, column: usize) -> Option<Self> {
        #[derive(Clone, Copy, PartialEq, Eq, Hash)]
        enum Name<'a> {
            Number(u64),
            Word(&'a str),
        }
        let (mut names, mut missing) = (Vec::new(), 0);
        for row in 0..table.rows.len() {
            match table.number(row, column) {
                None => names.push(Name::Word(table.rows[row].cell(column))),
                Some(number) if number.fract() == 0.0 => names.push(Name::Number(number.to_bits())),
                Some(number) if !number.is_finite() && 20 * missing < table.rows.len() => {
                    missing += 1
                }
                Some(_) => return None,
            }
            names.resize(
                if names.is_empty() { 0 } else { row + 1 },
                *names.last().unwrap_or(&Name::Number(0)),
            );
        }
        let keys = Self::new(names);
        (keys.count > 1 && 2 * keys.count <= table.rows.len()).then_some(keys)
    }

    pub fn with(&self, other: &Self) -> Self {
        Self::new(self.groups.iter().zip(&other.groups))
    }

    pub fn rows(&self) -> usize {
        self.groups.len()
    }

    /// Whether a row's group is not that of the row before.
    pub fn changes_at(&self, row: usize) -> bool {
        self.groups[row] != self.groups[row - 1]
    }

    pub fn changes(&self) -> impl Iterator<Item = usize> + '_ {
        (1..self.rows()).filter(|&row| self.changes_at(row))
    }

    /// Whether each group's rows stand together.
    pub fn are_blocks(&self) -> bool {
        self.changes().count() + 1 == self.count
    }

    /// Whether the groups take turns.
    pub fn is_periodic(&self) -> bool {
        self.groups
            .iter()
            .zip(&self.groups[self.count..])
            .all(|(one, later)| one == later)
    }

    /// The rows that an earlier one shares its group with.
    pub fn repeats(&self) -> usize {
        self.rows() - self.count
    }

    /// The rows of each group.
    pub fn members(&self) -> Vec<Vec<usize>> {
        let mut members = vec![vec![]; self.count];
        for (row, &group) in self.groups.iter().enumerate() {
            members[group].push(row);
        }
        members
    }
}
