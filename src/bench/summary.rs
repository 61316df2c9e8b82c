//! `results.csv`, `summary.csv` and the report of a grid.

use super::cells::MEASURES;
use super::grid::shown;
use super::group::Group;
use super::{Grid, plots};
use crate::error::Result;
use crate::output::report::{Listing, Page, plot_path};
use crate::output::{Directory, Table};
use crate::run::CellOutcome as Outcome;
use crate::stats::rounded;
use std::io::{self, Write};
use toml::Value;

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
    for error in outcomes.iter().filter_map(|outcome| outcome.error.as_ref()) {
        *errors.entry(error).or_insert(0) += 1;
    }
    let failed = errors.values().sum();
    let failures: Vec<String> = errors
        .iter()
        .take(20)
        .map(|(error, count)| format!("{count} cells failed: {error}"))
        .collect();
    let page = Page {
        doubts: vec![],
        explorer: None,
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
    for measure in &MEASURES {
        staging.remove(plot_path(directory, measure));
    }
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
    for value in values {
        if value.is_integer() || value.is_float() {
            table.plain(value)?;
        } else {
            table.text(&shown(value))?;
        }
    }
    Ok(())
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
        for name in MEASURES {
            table.numbers(match group.statistics(name) {
                Some(found) => [found.mean, found.deviation, found.median],
                None => [f64::NAN; 3],
            })?;
        }
        table.end()?;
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
            group.statistics(name).map_or(String::new(), |found| {
                format!("{} ± {}", rounded(found.mean), short(found.deviation))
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
