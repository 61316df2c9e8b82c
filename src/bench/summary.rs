//! `results.csv`, `summary.csv` and the report of a grid.

use super::baselines::BASELINES;
use super::cells::MEASURES;
use super::families::{Family, families};
use super::grid::shown;
use super::group::Group;
use super::{Grid, plots};
use crate::output::report::{Listing, Page, plot_path};
use crate::output::{Directory, Table};
use crate::run::CellOutcome as Outcome;
use koopnet_numerics::error::Result;
use koopnet_numerics::stats::rounded;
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
    let families = if grid.has_collection {
        families(&groups)
    } else {
        vec![]
    };
    let families: Vec<Group> = families.iter().map(Family::group).collect();
    let (shown_groups, over) = if grid.has_collection {
        (&families, "data sets")
    } else {
        (&groups, "seeds")
    };
    let mut figures = plots::figures(&grid.axes, shown_groups, over)?;
    if grid.has_baselines {
        figures.insert(0, plots::against_baselines(&groups)?);
    }
    let page = Page {
        title: "koopnet bench",
        summary: vec![
            (
                "Grid",
                format!("{} settings by {} seeds", groups.len(), grid.seeds),
            ),
            ("Failed", format!("{failed} cells")),
        ],
        warnings: [grid.warnings.as_slice(), &failures].concat(),
        figures,
        listing: listing(grid, shown_groups, over),
        ..Page::default()
    };
    let mut staging = directory.staging();
    for measure in MEASURES.into_iter().chain([plots::AGAINST_BASELINES]) {
        staging.remove(plot_path(directory, measure));
    }
    page.stage(directory, &mut staging)?;
    staging.add(directory.join("results.csv"), |out| {
        results(out, grid, outcomes)
    })?;
    staging.add(directory.join("summary.csv"), |out| {
        summary(out, grid, &groups)
    })?;
    if grid.has_collection {
        staging.add(directory.join("families.csv"), |out| {
            summary(out, grid, &families)
        })?;
    } else {
        staging.remove(directory.join("families.csv"));
    }
    staging.commit()?;
    Ok(Summary {
        listing: page.listing,
        failures,
        failed,
    })
}

/// Their columns come last, and only where they were asked for.
fn baselines(grid: &Grid) -> &'static [&'static str] {
    if grid.has_baselines { &BASELINES } else { &[] }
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
        .texts(baselines(grid))?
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
        let value = |name: &&str| measures.get(*name).copied().unwrap_or(f64::NAN);
        table.numbers(MEASURES.iter().map(value))?;
        table
            .text(&warnings.join(". "))?
            .text(error.as_deref().unwrap_or(""))?
            .numbers(baselines(grid).iter().map(value))?
            .end()?;
    }
    Ok(())
}

fn summary(out: &mut dyn Write, grid: &Grid, groups: &[Group]) -> io::Result<()> {
    let mut table = Table::csv(out);
    let measures = || MEASURES.iter().chain(baselines(grid));
    let columns = measures()
        .flat_map(|name| ["mean", "sd", "median"].map(|statistic| format!("{name}_{statistic}")));
    table
        .texts(&grid.axes)?
        .texts(["runs", "failed"])?
        .texts(columns)?
        .end()?;
    for group in groups {
        write_values(&mut table, group.values)?;
        table
            .plain(group.outcomes.len() - group.failed())?
            .plain(group.failed())?;
        for name in measures() {
            table.numbers(match group.statistics(name) {
                Some(found) => [found.mean, found.deviation, found.median],
                None => [f64::NAN; 3],
            })?;
        }
        table.end()?;
    }
    Ok(())
}

/// `over` says what the members of a group are.
fn listing(grid: &Grid, groups: &[Group], over: &str) -> Listing {
    let wanted = [
        "auroc",
        "aupr",
        "granger_aupr",
        "correlation_aupr",
        "partial_correlation_aupr",
        "difference_precision",
        "difference_recall",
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
                .map_or(String::new(), |found| match group.outcomes.len() {
                    1 => rounded(found.mean),
                    _ => format!("{} ± {}", rounded(found.mean), short(found.deviation)),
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
        caption: format!(
            "Mean ± standard deviation over the {over}. summary.csv has every measure."
        ),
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
