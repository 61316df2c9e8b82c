//! Deciding from the values which columns are the clock, name individuals, or only count.

use super::clock::TimeColumns;
use super::individuals::{Candidate, Timeline};
use super::keys::Keys;
use super::{ColumnRoles, counters};
use crate::input::continuity::is_one_record;
use crate::input::headings::{
    COUNTER, DAYS, MAYBE_TRAJECTORY, OCCASION, has_word, is_one_of, keyword,
};
use crate::input::table::Table;
use crate::input::{DataSettings, Layout};
use koopnet_numerics::error::{Result, quoted, refuse, require, some_of};

/// Labels stand near an edge of a wide table.
const NEAR_AN_EDGE: usize = 100;

pub struct Structure<'a> {
    pub roles: &'a mut ColumnRoles,
    pub table: &'a Table,
    pub settings: &'a DataSettings,
}

impl Structure<'_> {
    /// `open` are the columns of the rest that might be something else than nodes.
    pub fn decide(&mut self, open: &[usize]) -> Result<()> {
        let Self {
            table, settings, ..
        } = *self;
        let long = self.roles.long(table);
        let is_near_an_edge =
            |column: usize| column.min(table.header.len() - column) < NEAR_AN_EDGE;
        let is_of_long =
            |column: usize| long.is_some_and(|long| long.node == column || long.value == column);
        let open = Vec::from_iter(
            open.iter()
                .copied()
                .filter(|&column| is_near_an_edge(column) && !is_of_long(column)),
        );
        if self.roles.time.is_some() {
            self.leave_out_counters(&open);
        }
        let may_label = self.may_label();
        let may_be_long = long.is_none()
            && !table.describes_samples
            && (settings.layout == Layout::Long || self.roles.rest.len() < 3);
        let candidate = |&column: &usize| {
            let may_name = settings.trajectory_length.is_none()
                && !may_be_long
                && self.roles.rest.contains(&column);
            let keys = may_name.then(|| Keys::of_names(table, column))??;
            Some(Candidate {
                column,
                keys,
                is_text: table.starts_as_text(column),
            })
        };
        let candidates = Vec::from_iter(open.iter().filter_map(candidate));
        let has_a_hint = may_label
            && self
                .roles
                .trajectory
                .iter()
                .any(|&column| self.is_only_hinted(column));
        match &self.roles.time {
            Some(_) if candidates.is_empty() && !has_a_hint => {}
            // Faults in the times are reported when they are read.
            Some(time) => {
                if let Ok(times) = time.times(table, settings, &mut vec![]) {
                    self.by_the_clock(
                        &times.values,
                        &candidates,
                        long.map(|long| long.node),
                        has_a_hint,
                    )?;
                }
            }
            None => {
                if has_a_hint {
                    self.release_measurements(None);
                }
                self.by_counters(&open, &candidates)?;
            }
        }
        if may_label {
            self.roles.trajectory.sort_unstable();
        }
        Ok(())
    }

    fn may_label(&self) -> bool {
        self.settings.trajectory_columns.is_none() && self.settings.trajectory_length.is_none()
    }

    fn take(&mut self, column: usize) {
        self.roles.rest.retain(|&other| other != column);
    }

    fn take_labels(&mut self, columns: Vec<usize>) {
        columns.iter().for_each(|&column| self.take(column));
        self.roles.trajectory.extend(columns);
    }

    fn leave_out(&mut self, column: usize) {
        self.take(column);
        self.roles.left_out.push(column);
    }

    fn leave_out_counters(&mut self, open: &[usize]) {
        let table = self.table;
        for &column in open
            .iter()
            .filter(|&&column| has_word(&table.header[column], COUNTER))
        {
            if table.rows.len() > counters::FEWEST_ROWS
                && table
                    .whole_numbers(column)
                    .is_some_and(|values| counters::mostly_counts(&values))
            {
                self.leave_out(column);
            }
        }
    }

    fn is_only_hinted(&self, column: usize) -> bool {
        let heading = &self.table.header[column];
        is_one_of(heading, MAYBE_TRAJECTORY)
            && keyword(heading) != "id"
            && !self
                .settings
                .condition_column
                .iter()
                .any(|named| named.eq_ignore_ascii_case(heading))
    }

    /// A heading such as `run` or `treatment` names no trajectories if its values come and go within one.
    fn release_measurements(&mut self, times: Option<&[f64]>) {
        let table = self.table;
        let mut hinted = self.roles.trajectory.clone();
        hinted.retain(|&column| self.is_only_hinted(column));
        for column in hinted {
            let others = Vec::from_iter(
                self.roles
                    .trajectory
                    .iter()
                    .copied()
                    .filter(|&other| other != column),
            );
            let (keys, labels) = (
                Keys::of_columns(table, &[column]),
                Keys::of_columns(table, &others),
            );
            let is_a_treatment = keyword(&table.header[column]) == "treatment";
            let is_readable = keys.count == 2 || !table.is_text(column);
            let is_measured = match times {
                Some(times) => {
                    let comes_and_goes = !table.is_text(column)
                        && !labels.with(&keys).are_blocks()
                        && !keys.is_periodic();
                    (is_a_treatment || comes_and_goes)
                        && Timeline::new(times, labels).runs_through(&keys)
                }
                None => {
                    !table.is_text(column)
                        && 2 * keys.changes().count() > keys.rows()
                        && !keys.is_periodic()
                }
            };
            if is_readable && is_measured {
                self.roles.trajectory = others;
                self.roles.rest.push(column);
                self.roles.rest.sort_unstable();
                self.roles.inputs.extend(is_a_treatment.then_some(column));
            }
        }
    }

    fn labels(&self, also: Option<usize>) -> Keys {
        let columns = self
            .roles
            .trajectory
            .iter()
            .chain(&self.roles.forcing)
            .copied()
            .chain(also);
        Keys::of_columns(self.table, &Vec::from_iter(columns))
    }

    /// `node` is a long table's column of names.
    fn by_the_clock(
        &mut self,
        times: &[f64],
        candidates: &[Candidate],
        node: Option<usize>,
        has_a_hint: bool,
    ) -> Result<()> {
        if has_a_hint {
            self.release_measurements(Some(times));
        }
        let mut timeline = Timeline::new(times, self.labels(None));
        if self.may_label() {
            self.take_labels(timeline.take_blocks(candidates));
        }
        timeline.labels = self.labels(node);
        let keys = timeline.keys_among(candidates);
        if let Some(first) = keys.first() {
            let names = Vec::from_iter(keys.iter().map(|one| &self.table.header[one.column]));
            require!(
                !self.may_label()
                    || keys.iter().all(|other| timeline.labels.with(&other.keys)
                        == timeline.labels.with(&first.keys)),
                "any of the columns {} may tell apart the rows of one time; name the right one, as in data.trajectory_columns = [{:?}]",
                some_of(&names),
                names[0]
            );
            if self.counts_occasions(first.column, &timeline.moments()) {
                self.take(first.column);
                self.roles.time = self
                    .roles
                    .time
                    .take()
                    .map(|days| TimeColumns::Nested(Box::new(days), first.column));
            } else if self.may_label() {
                self.take_labels(vec![first.column]);
            }
        }
        self.leave_out_identifiers(candidates);
        Ok(())
    }

    /// Individuals at one time may be numbered as occasions within a day are, but their values do not follow each other.
    fn counts_occasions(&self, column: usize, days: &Keys) -> bool {
        let table = self.table;
        let measured = Vec::from_iter(
            self.roles
                .rest
                .iter()
                .copied()
                .filter(|&other| other != column),
        );
        let value =
            |row: usize, place: usize| table.number(row, measured[place]).unwrap_or(f64::NAN);
        let members = days.members();
        let days = Vec::from_iter(members.iter().map(Vec::as_slice));
        table.whole_numbers(column).is_some_and(|values| {
            is_one_of(&table.header[column], OCCASION)
                || (counters::mostly_counts(&values) && is_one_record(&days, measured.len(), value))
        })
    }

    /// Further names of the same individuals, or of their groups. Of two individuals, a setting that differs between them is likelier.
    fn leave_out_identifiers(&mut self, candidates: &[Candidate]) {
        let labels = self.labels(None);
        let table = self.table;
        let names_groups = |one: &Candidate| {
            is_one_of(&table.header[one.column], MAYBE_TRAJECTORY)
                && labels.with(&one.keys) == labels
        };
        for one in candidates
            .iter()
            .filter(|one| (labels.count > 2 && one.keys == labels) || names_groups(one))
        {
            if self.may_label() && self.roles.rest.contains(&one.column) {
                self.leave_out(one.column);
            }
        }
    }

    /// With no clock, a count that starts again whenever some label changes is one.
    fn by_counters(&mut self, open: &[usize], candidates: &[Candidate]) -> Result<()> {
        let Self {
            table, settings, ..
        } = *self;
        let whole = Vec::from_iter(
            open.iter()
                .filter_map(|&column| Some((column, table.whole_numbers(column)?))),
        );
        let may_be_timed = settings.time_column.is_none() && settings.time_step.is_none();
        for (column, counts) in whole
            .iter()
            .filter(|(_, values)| counters::mostly_counts(values))
        {
            let mut timeline = Timeline::new(counts, self.labels(None));
            let found = timeline.take_blocks(candidates);
            let days = found
                .iter()
                .copied()
                .find(|&outer| may_be_timed && self.counts_days(outer));
            let is_allowed = self.may_label() || found.iter().all(|&outer| Some(outer) == days);
            if !is_allowed
                || timeline.labels.count == 1
                || !timeline.restarts().is_empty()
                || timeline.moments().repeats() > 0
                || Keys::of_names(table, *column).is_none()
            {
                continue;
            }
            self.take_labels(found);
            self.leave_out_identifiers(candidates);
            if may_be_timed {
                self.take(*column);

                self.roles.trajectory.retain(|&label| Some(label) != days);
                self.roles.time = Some(match days {
                    Some(days) => TimeColumns::Nested(Box::new(TimeColumns::Single(days)), *column),
                    None => TimeColumns::Single(*column),
                });
            }
            return Ok(());
        }
        let even = Vec::from_iter(whole.iter().filter_map(|(column, values)| {
            Some((*column, counters::even_step(values)?, values[0]))
        }));
        match even.first() {
            Some(&(column, _, first))
                if settings.time_column.is_none()
                    && even.iter().all(|&(_, step, _)| step < 0.0) =>
            {
                self.take_falling(column, first)
            }
            _ => Ok(()),
        }
    }

    /// People may be numbered as days are, but they start again only with each group.
    fn counts_days(&self, column: usize) -> bool {
        const MOST_GROUPS: usize = 3;
        let is_named = DAYS
            .iter()
            .any(|word| keyword(&self.table.header[column]).contains(word));
        let rounds = self
            .table
            .whole_numbers(column)
            .and_then(|values| counters::rounds(&values));
        rounds.is_some_and(|rounds| is_named || rounds >= MOST_GROUPS)
    }

    /// A count that falls is a clock of rows that are newest first, or a countdown.
    fn take_falling(&mut self, column: usize, first: f64) -> Result<()> {
        /// Seconds since 1970 have been more since 1989.
        const EPOCH: f64 = 6e8;
        let name = &self.table.header[column];
        if first < EPOCH {
            refuse!(
                "column {} counts down, so the rows may be newest first; if they are, set data.time_column = {name:?}, and if not, data.time_column = \"\"",
                quoted(name)
            );
        }
        self.take(column);
        self.roles.time = Some(TimeColumns::Single(column));
        Ok(())
    }
}
