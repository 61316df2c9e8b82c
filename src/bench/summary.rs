//! The files and the report of a finished bench.

use super::comparisons::{auprs, comparisons, losses, verdict};
use super::families::{Family, families};
use super::grid::Grid;
use super::group::{Group, described};
use super::{plots, tables};
use crate::output::Directory;
use crate::output::report::{Listing, Page, Passage};
use crate::run::CellOutcome as Outcome;
use koopnet_numerics::error::{Result, counted, some_of};
use std::collections::BTreeMap;

/// Of distinct errors, and of distinct warnings.
const MOST_LINES: usize = 20;

pub struct Summary {
    pub listing: Listing,
    /// With several methods, the sentence that names the best.
    pub verdict: Option<String>,
    /// Of the cells that failed, and of how the data were read.
    pub warnings: Vec<String>,
    pub failed: usize,
}

/// Each distinct message once, with where it came.
fn warnings(grid: &Grid, outcomes: &[Outcome]) -> Vec<String> {
    let (mut errors, mut remarks) = (
        BTreeMap::<_, Vec<String>>::new(),
        BTreeMap::<_, Vec<String>>::new(),
    );
    for (cell, outcome) in grid.cells.iter().zip(outcomes) {
        let place = described(grid.axes.iter().zip(&cell.values));
        outcome.error.iter().for_each(|error| {
            errors
                .entry((&cell.method.name, error))
                .or_default()
                .push(place.clone())
        });
        outcome
            .reading
            .iter()
            .for_each(|remark| remarks.entry(remark).or_default().push(place.clone()));
    }
    let on = |mut places: Vec<String>| {
        places.dedup();
        places.retain(|place| !place.is_empty());
        if places.is_empty() {
            String::new()
        } else {
            format!(" on {}", some_of(&places))
        }
    };
    let more = errors.len().saturating_sub(MOST_LINES) + remarks.len().saturating_sub(MOST_LINES);
    let failures = errors.into_iter().map(|((method, error), places)| {
        format!(
            "{} failed for {method}{}: {error}",
            counted(places.len(), "cell"),
            on(places)
        )
    });
    let remarks = remarks
        .into_iter()
        .map(|(remark, places)| format!("in reading{}: {remark}", on(places)));
    failures
        .take(MOST_LINES)
        .chain(remarks.take(MOST_LINES))
        .chain((more > 0).then(|| format!("{more} more of these are in results.csv")))
        .collect()
}

pub fn write_results(directory: &Directory, grid: &Grid, outcomes: &[Outcome]) -> Result<Summary> {
    let chunks = grid
        .cells
        .chunks(grid.seeds)
        .zip(outcomes.chunks(grid.seeds));
    let groups = Vec::from_iter(chunks.map(|(cells, outcomes)| Group {
        values: &cells[0].values,
        outcomes,
    }));
    let families = if grid.has_collection {
        families(&groups)
    } else {
        vec![]
    };
    let families: Vec<Group> = families.iter().map(Family::group).collect();
    let (shown, over) = if grid.has_collection {
        (&families, "data sets")
    } else {
        (&groups, "seeds")
    };
    let (comparisons, auprs) = (comparisons(grid, &groups), auprs(grid, &groups));
    let verdict = verdict(grid, &auprs, &comparisons);
    let failed = outcomes
        .iter()
        .filter(|outcome| outcome.error.is_some())
        .count();
    let warnings = warnings(grid, outcomes);
    let sizes = format!(
        "{} settings by {} methods by {} seeds",
        groups.len() / grid.methods.len(),
        grid.methods.len(),
        grid.seeds
    );
    let lines = [
        ("Grid", sizes),
        (
            "Failed",
            format!("{failed} cells. Where the data could be read, each counts as chance."),
        ),
    ];
    let passage = |(place, (title, lines)): (usize, (String, Vec<String>))| Passage {
        title,
        lines,
        open: place == 0,
    };
    let page = Page {
        title: "koopnet bench",
        summary: verdict
            .iter()
            .map(|sentence| ("Best", sentence.clone()))
            .chain(lines)
            .collect(),
        warnings: [&grid.warnings[..], &warnings].concat(),
        figures: plots::against_rivals(&grid.methods, &auprs)?
            .into_iter()
            .chain(plots::figures(grid, shown, over)?)
            .collect(),
        listing: tables::listing(grid, shown, over),
        passages: losses(grid, &auprs)
            .into_iter()
            .enumerate()
            .filter(|_| verdict.is_some())
            .map(passage)
            .collect(),
        ..Page::default()
    };
    let mut staging = directory.staging();
    for outdated in plots::earlier(directory) {
        staging.remove(outdated);
    }
    page.stage(directory, &mut staging)?;
    staging.add(directory.join("results.csv"), |out| {
        tables::results(out, grid, outcomes)
    })?;
    staging.add(directory.join("summary.csv"), |out| {
        tables::summary(out, grid, &groups)
    })?;
    staging.add_text(directory.join("summary.tex"), &tables::latex(&page.listing))?;
    if grid.has_collection {
        staging.add(directory.join("families.csv"), |out| {
            tables::summary(out, grid, &families)
        })?;
    } else {
        staging.remove(directory.join("families.csv"));
    }
    if grid.methods.len() > 1 {
        staging.add(directory.join("comparisons.csv"), |out| {
            tables::comparisons(out, grid, &comparisons)
        })?;
    } else {
        staging.remove(directory.join("comparisons.csv"));
    }
    staging.commit()?;
    Ok(Summary {
        listing: page.listing,
        verdict,
        warnings,
        failed,
    })
}
