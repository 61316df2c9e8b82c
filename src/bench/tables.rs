//! The tables of a bench: by cell, by group, of comparisons, and for people to read.

use super::cells::kept_folder;
use super::comparisons::Comparison;
use super::grid::Grid;
use super::group::{FURTHER_MEASURES, Group, MEASURES};
use super::methods::shown;
use crate::output::report::Listing;
use crate::output::{Table, export};
use crate::run::{CellOutcome as Outcome, Limit};
use koopnet_numerics::stats::rounded;
use std::io::{Result, Write};
use toml::Value;

fn write_values(table: &mut Table, values: &[Value]) -> Result<()> {
    for value in values {
        if value.is_integer() || value.is_float() {
            table.plain(value)?;
        } else {
            table.text(&shown(value))?;
        }
    }
    Ok(())
}

pub fn results(out: &mut dyn Write, grid: &Grid, outcomes: &[Outcome]) -> Result<()> {
    let mut table = Table::csv(out);
    table
        .texts(&grid.axes)?
        .texts(["seed", "status"])?
        .texts(MEASURES)?
        .texts(["warnings", "error", "method"])?
        .texts(FURTHER_MEASURES)?;
    table.texts(grid.cells[0].keeps.then_some("kept"))?.end()?;
    for (cell, outcome) in grid.cells.iter().zip(outcomes) {
        write_values(&mut table, &cell.values[..grid.axes.len()])?;
        let status = match (outcome.limit, &outcome.error) {
            (Some(Limit::Time), _) => "timeout",
            (Some(Limit::Memory), _) => "out_of_memory",
            (None, Some(_)) => "failed",
            (None, None) => "ok",
        };
        let value = |name: &str| outcome.measures.get(name).copied().unwrap_or(f64::NAN);
        table
            .plain(cell.seed)?
            .plain(status)?
            .numbers(MEASURES.map(value))?;
        table.texts([
            &outcome.warnings.join(". "),
            outcome.error.as_deref().unwrap_or(""),
            &cell.method.name,
        ])?;
        table
            .numbers(FURTHER_MEASURES.map(value))?
            .texts(cell.keeps.then(|| kept_folder(cell)))?
            .end()?;
    }
    Ok(())
}

pub fn summary(out: &mut dyn Write, grid: &Grid, groups: &[Group]) -> Result<()> {
    let mut table = Table::csv(out);
    let headings =
        |name: &&str| ["mean", "sd", "median"].map(|statistic| format!("{name}_{statistic}"));
    table
        .texts(&grid.axes)?
        .texts(["runs", "failed"])?
        .texts(MEASURES.iter().flat_map(headings))?;
    table
        .text("method")?
        .texts(FURTHER_MEASURES.iter().flat_map(headings))?
        .end()?;
    for group in groups {
        write_values(&mut table, group.setting())?;
        let statistics = |name: &&str| {
            group.statistics(name).map_or([f64::NAN; 3], |found| {
                [found.mean, found.deviation, found.median]
            })
        };
        table
            .plain(group.outcomes.len() - group.failed())?
            .plain(group.failed())?
            .numbers(MEASURES.iter().flat_map(statistics))?;
        table
            .text(group.method())?
            .numbers(FURTHER_MEASURES.iter().flat_map(statistics))?
            .end()?;
    }
    Ok(())
}

pub fn comparisons(out: &mut dyn Write, grid: &Grid, comparisons: &[Comparison]) -> Result<()> {
    let mut table = Table::csv(out);
    table.texts(&grid.axes[usize::from(grid.has_collection)..])?;
    table
        .texts([
            "measure",
            "method",
            "rival",
            "mean_difference",
            "low",
            "high",
            "wins",
            "ties",
            "losses",
            "p_value",
            "p_holm",
        ])?
        .end()?;
    for one in comparisons {
        write_values(&mut table, one.setting)?;
        table
            .text(one.measure)?
            .texts(one.methods)?
            .numbers([one.mean])?
            .numbers(one.interval)?;
        table
            .numbers(one.tally.map(|count| count as f64))?
            .numbers([one.p_value, one.corrected])?
            .end()?;
    }
    Ok(())
}

fn cell(group: &Group, measure: &str) -> String {
    let short = |spread: f64| rounded(format!("{spread:.1e}").parse().unwrap_or(spread));
    group
        .statistics(measure)
        .map_or(String::new(), |found| match group.outcomes.len() {
            1 => rounded(found.mean),
            _ => format!("{} ± {}", rounded(found.mean), short(found.deviation)),
        })
}

/// One method's main measures, or the AUPR of each of several. `over` says what the members of a group are.
pub fn listing(grid: &Grid, groups: &[Group], over: &str) -> Listing {
    const MAIN: [&str; 7] = [
        "auroc",
        "aupr",
        "difference_precision",
        "difference_recall",
        "coefficient_nrmse",
        "field_nrmse",
        "seconds",
    ];
    let is_alone = grid.methods.len() == 1;
    let measured = MAIN
        .into_iter()
        .filter(|name| groups.iter().any(|group| group.statistics(name).is_some()));
    let measures = if is_alone {
        measured.collect()
    } else {
        vec!["aupr"]
    };
    let columns = if is_alone {
        measures.iter().map(|&name| name.into()).collect()
    } else {
        grid.methods.clone()
    };
    let row = |rivals: &[Group]| {
        let cells = rivals
            .iter()
            .flat_map(|group| measures.iter().map(|name| cell(group, name)));
        let failed: usize = rivals.iter().map(Group::failed).sum();
        rivals[0]
            .setting()
            .iter()
            .map(shown)
            .chain(cells)
            .chain([failed.to_string()])
            .collect()
    };
    Listing {
        title: "Summary",
        caption: format!(
            "Mean{} ± standard deviation over the {over}. summary.csv has every measure.",
            if is_alone { "" } else { " AUPR" }
        ),
        header: [&grid.axes[..], &columns, &["failed".into()]].concat(),
        rows: groups.chunks(grid.methods.len()).map(row).collect(),
    }
}

/// A `tabular` that needs no package beyond amsmath.
pub fn latex(listing: &Listing) -> String {
    let cell =
        |cell: &String| Vec::from_iter(cell.split('±').map(export::latex_text)).join(r"$\pm$");
    // The braces keep a first cell that opens with a bracket from being an option of the line's end.
    let line = |cells: &Vec<String>| {
        format!(
            "{{}}{} \\\\\n",
            Vec::from_iter(cells.iter().map(cell)).join(" & ")
        )
    };
    let (columns, body) = (
        "l".repeat(listing.header.len()),
        String::from_iter(listing.rows.iter().map(line)),
    );
    format!(
        "% {}\n\\begin{{tabular}}{{{columns}}}\n\\hline\n{}\\hline\n{body}\\hline\n\\end{{tabular}}\n",
        listing.caption,
        line(&listing.header)
    )
}
