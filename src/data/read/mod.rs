//! Reading users' files. Bytes become a grid of cells, the grid a table, the table samples, and
//! the samples trajectories. Whatever is assumed on the way is reported.

mod assemble;
mod binary;
mod columns;
mod grid;
mod layouts;
mod links;
mod matrix_market;
mod names;
mod number;
mod table;
mod text;
mod time;

pub use links::{LinkList, read_links};
pub use names::{NameIndex, escape_formula, read_names};
pub use text::read_text;

use super::{DataSettings, Dataset, Layout, Trajectory};
use crate::error::{Error, Result, require, some_of};
use crate::limits;
use layouts::Samples;
use ndarray::Axis;
use std::path::{Path, PathBuf};

/// The data, and how they were understood.
pub struct Reading {
    pub data: Dataset,
    pub layouts: Vec<(PathBuf, Layout)>,
    pub warnings: Vec<String>,
}

pub fn read_dataset(settings: &DataSettings) -> Result<Reading> {
    let paths = expand(&settings.path)?;
    require!(
        !paths.is_empty(),
        "there are no data; set data.path, or add a [generate] table"
    );
    require!(
        settings.next_path.is_none() || paths.len() == 1,
        "data.next_path needs exactly one file in data.path"
    );
    let (mut whole, mut layouts, mut warnings) = (None::<Dataset>, vec![], vec![]);
    for path in &paths {
        let mut notes = vec![];
        let samples = read_samples(path, settings, &mut notes)?;
        layouts.push((path.clone(), samples.layout));
        let names = samples.names.clone();
        let trajectories = match &settings.next_path {
            Some(next) => assemble::snapshot_pairs(
                samples,
                read_samples(next, settings, &mut notes)?,
                settings,
            ),
            None => assemble::trajectories(samples, settings, &mut notes),
        };
        let prefix = (paths.len() > 1).then(|| {
            path.file_name()
                .unwrap_or_default()
                .to_string_lossy()
                .into_owned()
        });
        let added =
            trajectories.and_then(|trajectories| add(&mut whole, names, trajectories, prefix));
        added.map_err(|error| error.at(path.display()))?;
        warnings.extend(
            notes
                .into_iter()
                .map(|note| format!("{}: {note}", path.display())),
        );
    }
    let data = whole.ok_or_else(|| Error::Input("there are no data".into()))?;
    Ok(Reading {
        data: assemble::merge_replicates(data, settings.replicates)?,
        layouts,
        warnings,
    })
}

fn read_samples(path: &Path, settings: &DataSettings, notes: &mut Vec<String>) -> Result<Samples> {
    let grid = grid::read_grid(path, settings, notes)?;
    let table = table::Table::new(grid, settings, notes);
    table
        .and_then(|table| layouts::samples(&table, settings, notes))
        .map_err(|error| error.at(path.display()))
}

fn add(
    whole: &mut Option<Dataset>,
    names: Vec<String>,
    new: Vec<Trajectory>,
    prefix: Option<String>,
) -> Result<()> {
    let part = Dataset::new(names)?;
    let data = whole.get_or_insert_with(|| part.clone());
    let order = same_nodes(&data.names, &part.names)?;
    for mut trajectory in new {
        if data.names != part.names {
            trajectory.values = trajectory
                .values
                .select(Axis(1), &order)
                .as_standard_layout()
                .into_owned();
        }
        if let Some(prefix) = &prefix {
            trajectory.label = format!("{prefix}:{}", trajectory.label);
        }
        data.push(trajectory)?;
    }
    check_size(data.samples(), data.names.len())
}

/// Where each of `wanted` stands in `found`.
fn same_nodes(wanted: &[String], found: &[String]) -> Result<Vec<usize>> {
    let absent = |names: &[String], from: &[String]| {
        let index = NameIndex::new(from);
        names
            .iter()
            .filter(|name| index.find(name).is_none())
            .cloned()
            .collect::<Vec<_>>()
    };
    let (lacking, extra) = (absent(wanted, found), absent(found, wanted));
    require!(
        lacking.is_empty() && extra.is_empty() && wanted.len() == found.len(),
        "its nodes differ from the first file's: it lacks [{}] and adds [{}]; rename them, or list them in data.ignore",
        some_of(&lacking),
        some_of(&extra)
    );
    let index = NameIndex::new(found);
    Ok(wanted.iter().filter_map(|name| index.find(name)).collect())
}

fn check_size(rows: usize, columns: usize) -> Result<()> {
    require!(
        rows <= limits::SAMPLES && rows.saturating_mul(columns) <= limits::VALUES,
        "{rows} rows of {columns} values are over the limit of {} rows and {} values; use a part of the data",
        limits::SAMPLES,
        limits::VALUES
    );
    Ok(())
}

/// The files that paths and glob patterns stand for.
pub fn expand(patterns: &[PathBuf]) -> Result<Vec<PathBuf>> {
    let mut paths = Vec::new();
    for pattern in patterns {
        if pattern.exists() || !pattern.to_string_lossy().contains(['*', '?', '[']) {
            paths.push(pattern.clone());
            continue;
        }
        // Folders that exist are literal, even if their names hold brackets.
        let base = pattern
            .ancestors()
            .find(|folder| folder.is_dir())
            .unwrap_or(Path::new(""));
        let rest = pattern.strip_prefix(base).unwrap_or(pattern);
        let escaped = Path::new(&glob::Pattern::escape(&base.to_string_lossy())).join(rest);
        let before = paths.len();
        for found in glob::glob(&escaped.to_string_lossy())
            .map_err(|cause| Error::unreadable(pattern, cause))?
        {
            paths.push(found.map_err(|cause| Error::unreadable(pattern, cause))?);
        }
        require!(
            paths.len() > before,
            "no file matches {}; check the pattern",
            pattern.display()
        );
    }
    let mut seen = std::collections::HashSet::new();
    if let Some(twice) = paths.iter().find(|path| !seen.insert(*path)) {
        crate::error::refuse!(
            "{} is given twice, which would count its samples twice; give it once",
            twice.display()
        );
    }
    Ok(paths)
}
