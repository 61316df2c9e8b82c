//! `results.csv`, `summary.csv` and the report of a grid.

use super::cells::MEASURES;
use super::grid::shown;
use super::{Grid, Outcome, plots};
use crate::error::Result;
use crate::output::report::{Listing, Page, plot_path};
use crate::output::{Directory, Table};
use crate::stats::{deviation, mean, median, rounded};
use std::io::{self, Write};
use toml::Value;

/// The seeds of one combination of settings.
pub struct Group<'a> {
    pub values: &'a [Value],
    outcomes: &'a [Outcome],
}

impl Group<'_> {
    /// Mean, standard deviation and median over the seeds that have the measure.
    pub fn statistics(&self, measure: &str) -> Option<[f64; 3]> {
        let values: Vec<f64> = self
            .outcomes
            .iter()
            .filter_map(|outcome| outcome.measures.get(measure).copied())
            .collect();
        Some([mean(&values), deviation(&values), median(values.clone())?])
    }

    fn failed(&self) -> usize {
        self.outcomes
            .iter()
            .filter(|outcome| outcome.error.is_some())
            .count()
    }
}

pub struct Summary {
    pub listing: Listing,
    /// One line for each distinct error.
    pub failures: Vec<String>,
    pub failed: usize,
}

pub fn write_results(directory: &Directory, grid: &Grid, outcomes: &[Outcome]) -> Result<Summary> {
    let chunks = grid
        .cells
        .chunks(grid.seeds)
        .zip(outcomes.chunks(grid.seeds));
    let groups: Vec<Group> = chunks
        .map(|(cells, outcomes)| Group {
            values: &cells[0].values,
            outcomes,
        })
        .collect();
    let mut errors = std::collections::BTreeMap::new();
    outcomes
        .iter()
        .filter_map(|outcome| outcome.error.as_ref())
        .for_each(|error| *errors.entry(error).or_insert(0) += 1);
    let failed = errors.values().sum();
    let failures: Vec<String> = errors
        .iter()
        .take(20)
        .map(|(error, count)| format!("{count} cells failed: {error}"))
        .collect();
    let page = Page {
        title: "koopnet bench",
        summary: vec![
            (
                "Grid",
                format!("{} settings by {} seeds", groups.len(), grid.seeds),
            ),
            ("Failed", format!("{failed} cells")),
        ],
        warnings: failures.clone(),
        figures: plots::figures(&grid.axes, &groups)?,
        listing: listing(grid, &groups),
        passages: vec![],
    };
    let mut staging = directory.staging();
    MEASURES
        .iter()
        .for_each(|measure| staging.remove(plot_path(directory, measure)));
    page.stage(directory, &mut staging)?;
    staging.add(directory.join("results.csv"), |out| {
        results(out, grid, outcomes)
    })?;
    staging.add(directory.join("summary.csv"), |out| {
        summary(out, grid, &groups)
    })?;
    staging.commit()?;
    Ok(Summary {
        listing: page.listing,
        failures,
        failed,
    })
}

fn write_values(table: &mut Table, values: &[Value]) -> io::Result<()> {
    let write = |value: &Value| {
        if value.is_integer() || value.is_float() {
            table.plain(value).map(drop)
        } else {
            table.text(&shown(value)).map(drop)
        }
    };
    values.iter().try_for_each(write)
}

fn results(out: &mut dyn Write, grid: &Grid, outcomes: &[Outcome]) -> io::Result<()> {
    let mut table = Table::csv(out);
    table
        .texts(&grid.axes)?
        .texts(["seed", "status"])?
        .texts(MEASURES)?
        .texts(["warnings", "error"])?
        .end()?;
    for (
        cell,
        Outcome {
            measures,
            warnings,
            error,
        },
    ) in grid.cells.iter().zip(outcomes)
    {
        write_values(&mut table, &cell.values)?;
        table
            .plain(cell.seed)?
            .plain(if error.is_some() { "failed" } else { "ok" })?;
        table.numbers(MEASURES.map(|name| measures.get(name).copied().unwrap_or(f64::NAN)))?;
        table
            .text(&warnings.join(". "))?
            .text(error.as_deref().unwrap_or(""))?
            .end()?;
    }
    Ok(())
}

fn summary(out: &mut dyn Write, grid: &Grid, groups: &[Group]) -> io::Result<()> {
    let mut table = Table::csv(out);
    let columns = MEASURES
        .iter()
        .flat_map(|name| ["mean", "sd", "median"].map(|statistic| format!("{name}_{statistic}")));
    table
        .texts(&grid.axes)?
        .texts(["runs", "failed"])?
        .texts(columns)?
        .end()?;
    for group in groups {
        write_values(&mut table, group.values)?;
        table
            .plain(grid.seeds - group.failed())?
            .plain(group.failed())?;
        table
            .numbers(
                MEASURES
                    .iter()
                    .flat_map(|name| group.statistics(name).unwrap_or([f64::NAN; 3])),
            )?
            .end()?;
    }
    Ok(())
}

fn listing(grid: &Grid, groups: &[Group]) -> Listing {
    let wanted = [
        "auroc",
        "aupr",
        "coefficient_nrmse",
        "field_nrmse",
        "seconds",
    ];
    let measures: Vec<&str> = wanted
        .into_iter()
        .filter(|name| groups.iter().any(|group| group.statistics(name).is_some()))
        .collect();
    let row = |group: &Group| {
        let short = |spread: f64| rounded(format!("{spread:.1e}").parse().unwrap_or(spread));
        let cell = |name: &&str| {
            group
                .statistics(name)
                .map_or(String::new(), |[mean, sd, _]| {
                    format!("{} ± {}", rounded(mean), short(sd))
                })
        };
        group
            .values
            .iter()
            .map(shown)
            .chain(measures.iter().map(cell))
            .chain([group.failed().to_string()])
            .collect()
    };
    Listing {
        title: "Summary",
        caption: "Mean ± standard deviation over the seeds. summary.csv has every measure.".into(),
        header: grid
            .axes
            .iter()
            .map(String::as_str)
            .chain(measures.iter().copied())
            .chain(["failed"])
            .map(str::to_owned)
            .collect(),
        rows: groups.iter().map(row).collect(),
    }
}
