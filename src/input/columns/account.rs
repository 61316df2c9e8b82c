//! The one line that says which column got which role.

use super::{ColumnRoles, LongColumns, headings_of};
use crate::input::DataSettings;
use crate::input::table::Table;
use koopnet_numerics::error::some_of;

impl ColumnRoles {
    pub fn account(
        &self,
        table: &Table,
        long: Option<LongColumns>,
        settings: &DataSettings,
    ) -> String {
        let all = || 0..table.header.len();
        let is_input = |column: &usize| {
            self.inputs.contains(column) || settings.inputs.contains(&table.header[*column])
        };
        let (inputs, measured): (Vec<usize>, Vec<usize>) =
            self.rest.iter().copied().partition(is_input);
        let ignored = all().filter(|&column| settings.ignore.contains(&table.header[column]));
        let roles = [
            (
                all()
                    .filter(|&column| self.time.as_ref().is_some_and(|time| time.holds(column)))
                    .collect(),
                "the clock",
            ),
            (self.trajectory.clone(), "naming trajectories"),
            (self.conditions.clone(), "naming conditions"),
            (self.forcing.clone(), "naming forced nodes"),
            (Vec::from_iter(self.index), "an index"),
            (inputs, "input"),
            (Vec::from_iter(long.map(|long| long.node)), "naming nodes"),
            (long.map_or(measured, |long| vec![long.value]), "measured"),
        ];
        let filled = roles.iter().filter(|(columns, _)| !columns.is_empty());
        let parts =
            Vec::from_iter(filled.map(|(columns, role)| {
                format!("{} as {role}", some_of(&headings_of(table, columns)))
            }));
        let left_out = headings_of(
            table,
            &Vec::from_iter(self.left_out.iter().copied().chain(ignored)),
        );
        let rest = if left_out.is_empty() {
            String::new()
        } else {
            format!("; left out {}", some_of(&left_out))
        };
        format!("Read {}{rest}.", parts.join("; "))
    }
}
