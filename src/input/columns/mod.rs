//! What each column of a table is for: clock, individual, counter, label, input or measurement. The values decide,
//! and headings are hints.

mod account;
mod calendar;
mod clock;
mod counters;
mod individuals;
mod keys;
mod structure;
mod switches;

pub use keys::Keys;

use super::headings::{CONDITION, FILE};
use crate::input::DataSettings;
use crate::input::forced::{is_forcing_heading, names_nodes};
use crate::input::headings::{
    INDEX, MAYBE_TRAJECTORY, NODE, REMARKS, TIME, TRAJECTORY, VALUE, is_node_heading, is_one_of,
};
use crate::input::table::Table;
pub use calendar::{Part, part_of};
use clock::TimeColumns;
use koopnet_numerics::data::NameIndex;
use koopnet_numerics::error::{Result, quoted, refuse, some_of};
use std::collections::{BTreeMap, HashMap, HashSet};
use structure::Structure;
use switches::Switch;

pub struct ColumnRoles {
    pub time: Option<TimeColumns>,
    pub trajectory: Vec<usize>,
    /// Those that name no trajectories, but sort them into conditions.
    pub conditions: Vec<usize>,
    /// Those that name the nodes which a trajectory held.
    pub forcing: Vec<usize>,
    /// Row numbers or row names.
    pub index: Option<usize>,
    /// Everything else that is not ignored.
    pub rest: Vec<usize>,
    /// Those of the rest that hold two words.
    pub switches: BTreeMap<usize, Switch>,
    /// Those of the rest that were set and not measured, though no setting says so.
    pub inputs: Vec<usize>,
    pub left_out: Vec<usize>,
}

/// The columns that make a table long.
#[derive(Clone, Copy)]
pub struct LongColumns {
    pub node: usize,
    pub value: usize,
}

impl ColumnRoles {
    pub fn of(table: &Table, settings: &DataSettings, notes: &mut Vec<String>) -> Result<Self> {
        let named = |key: &str, name: &String| match table
            .header
            .iter()
            .position(|h| h.eq_ignore_ascii_case(name))
        {
            Some(column) => Ok(table
                .header
                .iter()
                .position(|heading| heading == name)
                .unwrap_or(column)),
            None => refuse!(
                "data.{key}: there is no column {}; the columns are {}",
                quoted(name),
                some_of(&table.header)
            ),
        };
        let is_blank = |column: usize| {
            table.header[column].is_empty() && table.column(column).all(str::is_empty)
        };
        let ignored: HashSet<&String> = settings.ignore.iter().collect();
        let mut rest: Vec<usize> = (0..table.header.len())
            .filter(|&c| !ignored.contains(&table.header[c]) && !is_blank(c))
            .collect();
        let is_input = |column: usize| settings.inputs.contains(&table.header[column]);
        let may_annotate =
            |&column: &usize| column < table.annotations.unwrap_or(usize::MAX) && !is_input(column);
        // The nodes of an earlier file, or of a fitted model, stay nodes.
        let settled: HashSet<&String> = settings.keeping.settled.iter().flatten().collect();
        let is_open =
            |column: &usize| may_annotate(column) && !settled.contains(&table.header[*column]);
        let forcing: Vec<usize> = rest
            .iter()
            .copied()
            .filter(may_annotate)
            .filter(|&column| is_forcing(table, column, settings))
            .collect();
        rest.retain(|column| !forcing.contains(column));
        let mut trajectory = match &settings.trajectory_columns {
            Some(names) => names
                .iter()
                .map(|name| named("trajectory_columns", name))
                .collect::<Result<_>>()?,
            None => rest
                .iter()
                .copied()
                .filter(is_open)
                .filter(|&column| names_trajectories(table, column))
                .collect::<Vec<_>>(),
        };
        let is_a_column =
            |name: &&String| !name.is_empty() && (*name != FILE || table.header.contains(name));
        if let Some(name) = settings.condition_column.as_ref().filter(is_a_column) {
            let column = named("condition_column", name)?;
            if !trajectory.contains(&column) {
                trajectory.insert(0, column);
            }
        }
        rest.retain(|column| !trajectory.contains(column));
        let time = match &settings.time_column {
            Some(name) if name.is_empty() => None,
            Some(name) => Some(TimeColumns::Single(named("time_column", name)?)),
            None => {
                let candidates: Vec<usize> = rest.iter().copied().filter(may_annotate).collect();
                TimeColumns::find(table, &candidates, settings)?
            }
        };
        rest.retain(|&column| !time.as_ref().is_some_and(|time| time.holds(column)));
        let index = rest
            .first()
            .copied()
            .filter(|&column| is_index(table, column));
        rest.retain(|&column| Some(column) != index);
        // Who names the time column may have nodes called `year` or `day`.
        let is_calendar = |column: usize| {
            let is_such =
                || part_of(table, column).is_some() || is_one_of(&table.header[column], TIME);
            time.is_some()
                && (table.holds_dates(column) || (settings.time_column.is_none() && is_such()))
        };
        let left_out = Vec::from_iter(
            rest.extract_if(.., |column| may_annotate(column) && is_calendar(*column)),
        );
        let open = Vec::from_iter(rest.iter().copied().filter(is_open));
        let mut columns = Self {
            time,
            trajectory,
            conditions: vec![],
            forcing,
            index,
            rest,
            switches: BTreeMap::new(),
            inputs: vec![],
            left_out,
        };
        if table.has_header && settings.next_path.is_none() {
            Structure {
                roles: &mut columns,
                table,
                settings,
            }
            .decide(&open)?;
        }
        columns.find_conditions(table, settings);
        let only_annotates = |column: &mut usize| {
            table.annotations.is_some() && may_annotate(column) && !columns.inputs.contains(column)
        };
        columns
            .left_out
            .extend(columns.rest.extract_if(.., only_annotates));
        if !columns.left_out.is_empty() {
            notes.push(format!(
                "the columns {} describe the samples and were left out; see data.time_column, data.trajectory_columns and data.inputs",
                some_of(&headings_of(table, &columns.left_out))
            ));
        }
        columns.leave_out_idle_duplicates(table, notes);
        columns.find_switches(table, settings);
        Ok(columns)
    }

    /// A column such as `group`, which is constant in each trajectory.
    fn find_conditions(&mut self, table: &Table, settings: &DataSettings) {
        let sorts = |column: &mut usize| {
            let labels = || Keys::of_columns(table, &self.trajectory);
            is_one_of(&table.header[*column], CONDITION)
                && settings.condition_column.is_none()
                && !self.trajectory.is_empty()
                && labels().with(&Keys::of_columns(table, &[*column])) == labels()
        };
        self.conditions.extend(self.left_out.extract_if(.., sorts));
        let is_text = |column: usize| {
            table.is_text(column) && !settings.inputs.contains(&table.header[column])
        };
        self.conditions.extend(
            self.rest
                .extract_if(.., |column| sorts(column) && is_text(*column)),
        );
    }

    /// Instruments give all their unused channels one name.
    fn leave_out_idle_duplicates(&mut self, table: &Table, notes: &mut Vec<String>) {
        let mut uses = HashMap::<&String, usize>::new();
        self.rest
            .iter()
            .for_each(|&column| *uses.entry(&table.header[column]).or_default() += 1);
        let is_idle = |column: &mut usize| {
            uses[&table.header[*column]] > 1
                && table.rows.len() > 2
                && table
                    .column(*column)
                    .all(|cell| cell == table.rows[0].cell(*column))
        };
        let idle = Vec::from_iter(self.rest.extract_if(.., is_idle));
        if !idle.is_empty() {
            notes.push(format!(
                "the columns {} share a name and never change, so they were left out",
                some_of(&headings_of(table, &idle))
            ));
        }
        self.left_out.extend(idle);
    }

    fn find_switches(&mut self, table: &Table, settings: &DataSettings) {
        let of_two_words = self
            .rest
            .iter()
            .filter_map(|&column| Some((column, Switch::of(table, column)?)));
        let mut switches: BTreeMap<usize, Switch> = of_two_words.collect();
        if switches.is_empty() {
            return;
        }
        // Faults in the times are reported when they are read.
        let times = self
            .time
            .as_ref()
            .and_then(|time| time.times(table, settings, &mut vec![]).ok());
        let is_same_trajectory = |row: usize| {
            self.trajectory
                .iter()
                .all(|&column| table.rows[row].cell(column) == table.rows[row - 1].cell(column))
        };
        let runs_on = times.as_ref().map(|times| {
            |row: usize| times.values[row] > times.values[row - 1] && is_same_trajectory(row)
        });
        switches.retain(|&column, switch| {
            settings.inputs.contains(&table.header[column])
                || self.inputs.contains(&column)
                || switch.is_a_state(table, column, runs_on)
        });
        self.switches = switches;
    }

    /// Leaves out columns of words. One that might name trajectories stays, and so is refused later, unless
    /// the clock or another column can tell them apart.
    pub fn drop_remarks(
        &mut self,
        table: &Table,
        long: Option<LongColumns>,
        settings: &DataSettings,
        notes: &mut Vec<String>,
    ) {
        let is_timed = long.is_none() && (self.time.is_some() || !self.trajectory.is_empty());
        self.rest.retain(|&column| {
            let heading = &table.header[column];
            let is_wanted = self.switches.contains_key(&column) || settings.inputs.contains(heading);
            let is_dropped = !is_wanted &&
                table.has_header && (is_timed || is_one_of(heading, REMARKS)) && table.is_remarks(column);
            notes.extend(is_dropped.then(|| {
                format!(
                    "column {} holds only text and was left out; if it names trajectories, list it in \
                     data.trajectory_columns",
                    quoted(heading)
                )
            }));
            self.left_out.extend(is_dropped.then_some(column));
            !is_dropped
        });
    }

    pub fn long(&self, table: &Table) -> Option<LongColumns> {
        let find = |words| {
            self.rest
                .iter()
                .copied()
                .find(|&column| is_one_of(&table.header[column], words))
        };
        match (find(NODE), find(VALUE), &self.rest[..]) {
            (Some(node), Some(value), _) => Some(LongColumns { node, value }),
            (_, _, &[node, value])
                if table.is_text(node) && self.time.is_some() && !distinct(table, node) =>
            {
                (is_node_heading(&table.header[node]) || is_one_of(&table.header[value], VALUE))
                    .then_some(LongColumns { node, value })
            }
            _ => None,
        }
    }
}

pub fn distinct(table: &Table, column: usize) -> bool {
    table.column(column).collect::<HashSet<_>>().len() == table.rows.len()
}

pub fn is_whole(table: &Table, column: usize) -> bool {
    table.whole_numbers(column).is_some()
}

fn headings_of<'a>(table: &'a Table, columns: &[usize]) -> Vec<&'a String> {
    columns
        .iter()
        .map(|&column| &table.header[column])
        .collect()
}

/// Whole numbers that recur and do not count were measured, whatever they are called.
fn is_index(table: &Table, column: usize) -> bool {
    let numbers_rows = || {
        table.whole_numbers(column).is_some_and(|values| {
            counters::mostly_counts(&values) || values.is_sorted() || distinct(table, column)
        })
    };
    table.header[column].is_empty()
        || (is_one_of(&table.header[column], INDEX) && (table.is_text(column) || numbers_rows()))
}

/// Unasked, a column so named must also name a node: it may as well say yes or no, or be a node itself.
fn is_forcing(table: &Table, column: usize, settings: &DataSettings) -> bool {
    let names_a_node = || {
        let mut nodes = table.header.clone();
        if let Some(long) = table
            .header
            .iter()
            .position(|heading| is_one_of(heading, NODE))
        {
            nodes.extend(table.column(long).map(str::to_owned));
        }
        table.starts_as_text(column)
            && (table.describes_samples || names_nodes(table, column, &NameIndex::new(&nodes)))
    };
    is_forcing_heading(&table.header[column], settings)
        && (settings.forced_column.is_some() || names_a_node())
}

fn names_trajectories(table: &Table, column: usize) -> bool {
    let heading = &table.header[column];
    let at_an_end = column < table.annotations.unwrap_or(4) || column + 1 == table.header.len();
    is_one_of(heading, TRAJECTORY)
        || (is_one_of(heading, MAYBE_TRAJECTORY)
            && (table.is_text(column) || (at_an_end && is_whole(table, column)))
            && table.column(column).collect::<HashSet<_>>().len() * 2 <= table.rows.len())
}
