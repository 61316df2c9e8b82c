//! A row for each individual, and a column for each node at each wave: `mood_t1`, `mood_t2`.

use super::samples::Samples;
use crate::input::continuity::is_a_series;
use crate::input::headings::{
    PERSON, is_identifier_heading, is_node_heading, is_one_of, is_time_heading,
};
use crate::input::room::check_samples;
use crate::input::table::Table;
use crate::input::{DataSettings, Layout, columns, names, time};
use koopnet_numerics::error::{Result, some_of};
use ndarray::Array2;
use regex::Regex;
use std::collections::{BTreeSet, HashMap};
use std::sync::LazyLock;

pub struct Panel {
    nodes: Vec<String>,
    waves: Vec<u32>,
    /// By the node's place and the wave.
    columns: HashMap<(usize, u32), usize>,
    others: Vec<usize>,
}

fn node_and_wave(heading: &str) -> Option<(&str, u32)> {
    static PATTERN: LazyLock<Option<Regex>> = LazyLock::new(|| {
        Regex::new(r"(?i)^(.+?)[_. ](?:(?:t|w|wave|time)[_. ]?([0-9]{1,4})|((?:19|20)[0-9]{2}))$")
            .ok()
    });
    let found = PATTERN.as_ref()?.captures(heading)?;
    Some((
        found.get(1)?.as_str(),
        found.get(2).or(found.get(3))?.as_str().parse().ok()?,
    ))
}

impl Panel {
    pub fn find(table: &Table, settings: &DataSettings) -> Option<Self> {
        let mut panel = Self {
            nodes: vec![],
            waves: vec![],
            columns: HashMap::new(),
            others: vec![],
        };
        let mut places = HashMap::new();
        for (column, heading) in table
            .header
            .iter()
            .enumerate()
            .filter(|(_, heading)| !settings.ignore.contains(heading))
        {
            let Some((node, wave)) = node_and_wave(heading) else {
                panel.others.push(column);
                continue;
            };
            let place = *places.entry(node).or_insert_with(|| {
                panel.nodes.push(node.to_owned());
                panel.nodes.len() - 1
            });
            panel
                .columns
                .insert((place, wave), column)
                .is_none()
                .then_some(())?;
        }
        panel.waves = BTreeSet::from_iter(panel.columns.keys().map(|&(_, wave)| wave))
            .into_iter()
            .collect();
        let is_crossed = panel.nodes.len() > 1
            && panel.waves.len() > 1
            && 4 * panel.columns.len() > 3 * panel.nodes.len() * panel.waves.len();
        let is_untimed = settings.time_column.is_none() && settings.sample_sheet.is_none();
        (is_crossed && is_untimed && panel.has_individuals_in_rows(table)).then_some(panel)
    }

    /// Genes by samples have such headings too, and so may the sensors of one series.
    fn has_individuals_in_rows(&self, table: &Table) -> bool {
        let tells_time =
            |&column: &usize| is_time_heading(&table.header[column]) || table.holds_dates(column);
        let first = &table.header[0];
        let mut measured = Vec::from_iter(self.columns.values().copied());
        measured.sort_unstable();
        let may_be_genes = table.is_text(0)
            || is_identifier_heading(first)
            || is_node_heading(first)
            || time::are_surely_samples(
                measured.iter().map(|&column| table.header[column].as_str()),
            );
        let value =
            |row: usize, place: usize| table.number(row, measured[place]).unwrap_or(f64::NAN);
        if is_one_of(first, PERSON) {
            return columns::distinct(table, 0);
        }
        !may_be_genes
            && !self.others.iter().any(tells_time)
            && !is_a_series(table.rows.len(), measured.len(), value)
    }

    pub fn read(self, table: &Table, notes: &mut Vec<String>) -> Result<Samples> {
        let cells = Vec::from_iter(
            (0..table.rows.len()).flat_map(|row| self.waves.iter().map(move |&wave| (row, wave))),
        );
        check_samples(cells.len(), self.nodes.len())?;
        let mut values = Array2::from_elem((cells.len(), self.nodes.len()), f64::NAN);
        for ((sample, node), value) in values.indexed_iter_mut() {
            let (row, wave) = cells[sample];
            if let Some(&column) = self.columns.get(&(node, wave)) {
                *value = table.value(&table.rows[row], column)?;
            }
        }
        let is_named = self.others.first() == Some(&0) && columns::distinct(table, 0);
        let label = |row: usize| {
            if is_named {
                names::clean(table.rows[row].cell(0))
            } else {
                (row + 1).to_string()
            }
        };
        let left_out = Vec::from_iter(
            self.others[usize::from(is_named)..]
                .iter()
                .map(|&column| &table.header[column]),
        );
        notes.push("each row was taken as an individual, and the numbers in the headings as its waves; if rows are times, set data.layout = \"columns\"".into());
        notes.extend((!left_out.is_empty()).then(|| {
            format!(
                "the columns {} have no wave, and were left out",
                some_of(&left_out)
            )
        }));
        Ok(Samples {
            layout: Layout::Columns,
            labels: cells.iter().map(|&(row, _)| label(row)).collect(),
            times: Some(cells.iter().map(|&(_, wave)| wave.into()).collect()),
            places: cells.iter().map(|&(row, _)| table.rows[row].line).collect(),
            after_blank: vec![false; cells.len()],
            values: values.into_shared(),
            roles: format!(
                "Read a row for each individual, with {} nodes at {} waves.",
                self.nodes.len(),
                self.waves.len()
            ),
            names: self.nodes,
            ..Samples::default()
        })
    }
}
