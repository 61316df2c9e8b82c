//! Delimited text in which users' names stay text.

use crate::input::escape_formula;
use koopnet_numerics::data::NodePair;
use koopnet_numerics::data::{DAY, Dataset, Experiment, date_text};
use koopnet_numerics::network::{Detail, Truth};
use std::collections::BTreeSet;
use std::io::{Result, Write};

pub struct Table<'a> {
    out: &'a mut dyn Write,
    delimiter: u8,
    has_cell: bool,
}

/// The shortest text that reads back as the same number; empty for NaN.
pub fn number(value: f64) -> String {
    match value.abs() {
        size if size.is_nan() => String::new(),
        size if size == 0.0 || (1e-4..1e15).contains(&size) => value.to_string(),
        _ => format!("{value:e}"),
    }
}

impl<'a> Table<'a> {
    pub fn csv(out: &'a mut dyn Write) -> Self {
        Self {
            out,
            delimiter: b',',
            has_cell: false,
        }
    }

    pub fn tsv(out: &'a mut dyn Write) -> Self {
        Self {
            out,
            delimiter: b'\t',
            has_cell: false,
        }
    }

    /// A cell of our own making, which needs no protection.
    pub fn plain(&mut self, cell: impl std::fmt::Display) -> Result<&mut Self> {
        if std::mem::replace(&mut self.has_cell, true) {
            self.out.write_all(&[self.delimiter])?;
        }
        write!(self.out, "{cell}")?;
        Ok(self)
    }

    /// Quotes every separator and comment mark, not only this table's, since readers guess them.
    pub fn text(&mut self, text: &str) -> Result<&mut Self> {
        let text = escape_formula(text);
        if text.contains([',', ';', '|', '\t', '"', '\n', '\r'])
            || text.starts_with(['#', '%', '/'])
        {
            self.plain(format_args!("\"{}\"", text.replace('"', "\"\"")))
        } else {
            self.plain(text)
        }
    }

    pub fn texts(&mut self, texts: impl IntoIterator<Item = impl AsRef<str>>) -> Result<&mut Self> {
        texts
            .into_iter()
            .try_fold(self, |table, text| table.text(text.as_ref()))
    }

    pub fn numbers(&mut self, values: impl IntoIterator<Item = f64>) -> Result<&mut Self> {
        values
            .into_iter()
            .try_fold(self, |table, value| table.plain(number(value)))
    }

    pub fn end(&mut self) -> Result<()> {
        self.has_cell = false;
        self.out.write_all(b"\n")
    }
}

/// Where the times were dates, those come back in a last column.
pub fn write_dataset(out: &mut dyn Write, data: &Dataset) -> Result<()> {
    let dates = data.dates();
    let has_clock = dates
        .iter()
        .flatten()
        .flatten()
        .any(|date| date % DAY != 0.0);
    let keys = data
        .trajectories
        .iter()
        .take(1)
        .flat_map(|first| &first.keys);
    let mut table = Table::csv(out);
    table
        .texts(keys.map(|(heading, _)| heading))?
        .texts(["trajectory", "time"])?
        .texts(&data.names)?
        .texts(dates.iter().map(|_| "date"))?
        .end()?;
    for (place, trajectory) in data.trajectories.iter().enumerate() {
        for (row, values) in trajectory.values.rows().into_iter().enumerate() {
            table
                .texts(trajectory.keys.iter().map(|(_, cell)| cell))?
                .text(&trajectory.label)?
                .numbers([trajectory.times[row]])?
                .numbers(values.iter().copied())?;
            table
                .texts(
                    dates
                        .iter()
                        .map(|dates| date_text(dates[place][row], has_clock)),
                )?
                .end()?;
        }
    }
    Ok(())
}

/// The states of one kind of experiment, as `data.knockouts` and its like read them.
pub fn write_steady_states(
    out: &mut dyn Write,
    data: &Dataset,
    experiment: Experiment,
) -> Result<()> {
    let mut table = Table::csv(out);
    table.text("forced")?.texts(&data.names)?.end()?;
    for state in data
        .steady
        .iter()
        .filter(|state| state.experiment == experiment)
    {
        let forced: Vec<&str> = state
            .forced
            .iter()
            .map(|&node| data.names[node].as_str())
            .collect();
        table
            .text(&forced.join(";"))?
            .numbers(state.values.iter().copied())?
            .end()?;
    }
    Ok(())
}

/// A link with no weight of its own has the weight 1.
pub fn write_truth(out: &mut dyn Write, truth: &Truth, names: &[String]) -> Result<()> {
    let mut table = Table::tsv(out);
    table
        .texts(["source", "target", "sign", "weight", "delay"])?
        .end()?;
    for link in &truth.links {
        let Detail {
            sign,
            weight,
            delay,
        } = truth.details.get(link).copied().unwrap_or_default();
        table
            .texts([&names[link.source], &names[link.target]])?
            .plain(sign)?
            .numbers([weight.unwrap_or(1.0), delay.unwrap_or(f64::NAN)])?
            .end()?;
    }
    Ok(())
}

pub fn write_pairs(
    out: &mut dyn Write,
    links: &BTreeSet<NodePair>,
    names: &[String],
) -> Result<()> {
    let mut table = Table::tsv(out);
    table.texts(["source", "target"])?.end()?;
    for link in links {
        table
            .texts([&names[link.source], &names[link.target]])?
            .end()?;
    }
    Ok(())
}
