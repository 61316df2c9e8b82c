//! Columns of two words, such as on and off, which are read as 0 and 1.

use crate::input::headings::{REMARKS, is_one_of};
use crate::input::number::is_missing;
use crate::input::table::Table;
use koopnet_numerics::error::quoted;

/// Each with the word for 0 first.
const USUAL: [[&str; 2]; 12] = [
    ["off", "on"],
    ["false", "true"],
    ["f", "t"],
    ["no", "yes"],
    ["n", "y"],
    ["closed", "open"],
    ["low", "high"],
    ["down", "up"],
    ["absent", "present"],
    ["inactive", "active"],
    ["disabled", "enabled"],
    ["dark", "light"],
];

pub struct Switch {
    /// In lower case, for 0 and for 1.
    words: [String; 2],
    is_usual: bool,
}

impl Switch {
    /// Other words than the usual ones go by the alphabet.
    pub fn of(table: &Table, column: usize) -> Option<Self> {
        if !table.has_header
            || is_one_of(&table.header[column], REMARKS)
            || !table.starts_as_text(column)
        {
            return None;
        }
        let mut words: Vec<String> = Vec::new();
        for cell in table.column(column).filter(|cell| !is_missing(cell)) {
            let word = cell.to_lowercase();
            if !words.contains(&word) {
                words.push(word);
            }
            if words.len() > 2 {
                return None;
            }
        }
        words.sort();
        let usual = USUAL
            .iter()
            .find(|pair| words.iter().all(|word| pair.contains(&word.as_str())));
        Some(Self {
            is_usual: usual.is_some(),
            words: usual.map_or(words.try_into().ok(), |pair| Some(pair.map(str::to_owned)))?,
        })
    }

    pub fn value(&self, cell: &str) -> f64 {
        let word = cell.to_lowercase();
        self.words
            .iter()
            .position(|known| *known == word)
            .map_or(f64::NAN, |place| place as f64)
    }

    /// Whether it is a state and no label: it changes while time `runs_on` from a row to the next. Other words than the usual
    /// ones must do so twice, and mostly so.
    pub fn is_a_state(
        &self,
        table: &Table,
        column: usize,
        runs_on: Option<impl Fn(usize) -> bool>,
    ) -> bool {
        let Some(runs_on) = runs_on else {
            return self.is_usual;
        };
        let values: Vec<f64> = table.column(column).map(|cell| self.value(cell)).collect();
        let changes: Vec<usize> = (1..values.len())
            .filter(|&row| values[row] + values[row - 1] == 1.0)
            .collect();
        let within = changes.iter().filter(|&&row| runs_on(row)).count();
        if self.is_usual {
            within > 0
        } else {
            within >= 2 && 2 * within > changes.len()
        }
    }

    pub fn note(&self, heading: &str) -> String {
        format!(
            "column {} was read as 0 for {:?} and 1 for {:?}; data.ignore leaves it out",
            quoted(heading),
            self.words[0],
            self.words[1]
        )
    }
}
