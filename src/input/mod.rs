//! Reading users' files. Bytes become a grid of cells, the grid a table, the table samples, and
//! the samples trajectories. Whatever is assumed on the way is reported.

mod assemble;

mod columns;
mod continuity;
mod forced;
mod formats;
mod grid;
mod headings;
mod keeping;
mod layouts;
mod link_list;
mod links;
mod margins;
mod matrix_market;
mod memory;
mod moments;
mod names;
mod number;
mod paths;
mod record;
mod roles;
mod room;
mod score_column;
mod settings;
mod spreads;
mod stacked;
mod starts;
mod steady;

mod prior;
mod study;
mod table;
mod text;
mod texts;
mod time;

mod typed_table;

pub use formats::{columns_of_file, is_guarded};
pub use link_list::{Entry, LinkList};
pub use links::{read_links, read_ranking};
pub use names::{clean as clean_name, escape_formula, listed_names};
pub use paths::{expand, is_pipe, parts_in};
pub use roles::read_roles;
pub use settings::{Censored, Clock, DataSettings, Decimal, Layout, Replicates};
pub use starts::read_starts;
pub use steady::add_steady_states;
pub use study::{add_study, condition_heading, read_truth};
pub use text::read_text;
pub use typed_table::{Cells, Column};
#[cfg(feature = "python")]
pub use {formats::Meaning, memory::GivenTable};

use keeping::Keeping;
use koopnet_numerics::data::{Dataset, Origin, Timescale, Trajectory};
use koopnet_numerics::error::{Error, Result, require};
use layouts::Samples;
use names::same_nodes;
use ndarray::Axis;
use room::check_samples;
use spreads::Spreads;
use std::path::{Path, PathBuf};

/// The data, and how they were understood.
pub struct Reading {
    pub data: Dataset,
    /// Of each file.
    pub layouts: Vec<Layout>,
    pub warnings: Vec<String>,
}

/// The series and the steady states that the settings name.
pub fn read_dataset(settings: &DataSettings) -> Result<Reading> {
    let paths = expand(&settings.path)?;
    require!(
        settings.next_path.is_none() || paths.len() == 1,
        "data.next_path needs exactly one file in data.path"
    );
    let mut settings = DataSettings {
        keeping: keeping(settings)?,
        ..settings.clone()
    };
    let mut warnings = vec![];
    let mut files = read_files(&paths, &mut settings, &mut warnings)?;
    to_one_unit(&mut files, &paths, &mut warnings);
    let settings = &settings;
    let has_several = files.len() > 1;
    let mut whole = None::<Dataset>;
    let mut layouts = vec![];
    let timescale = files.first().map(|file| file.timescale);
    let is_shared = |first: &Timescale| files.iter().all(|file| file.timescale.is_like(*first));
    let timescale = timescale.filter(is_shared).unwrap_or_default();
    let mut labels = files.iter().flat_map(|file| &file.labels);
    let has_labels = has_several || labels.any(|label| !label.is_empty());
    let origin = files.first().map(|file| Origin {
        roles: file.roles.clone(),
        inputs: file.inputs.clone(),
    });
    for (path, samples) in paths.iter().zip(files) {
        let mut notes = vec![];
        layouts.push(samples.layout);
        let names = samples.names.clone();
        let trajectories = match &settings.next_path {
            Some(next) => assemble::snapshot_pairs(
                samples,
                read_samples(next, settings, &mut notes)?,
                settings,
            ),
            None => assemble::trajectories(samples, settings, &mut notes),
        };
        let prefix = has_several.then(|| {
            path.file_name()
                .unwrap_or_default()
                .to_string_lossy()
                .into_owned()
        });
        let added =
            trajectories.and_then(|trajectories| add(&mut whole, names, trajectories, prefix));
        added.map_err(|error| error.at(path.display()))?;
        warnings.extend(placed(notes, path));
    }
    let series = whole
        .map(|data| assemble::merge_replicates(data, settings.replicates))
        .transpose()?;
    let series = series.map(|data| Dataset {
        timescale,
        has_labels,
        origin: origin.unwrap_or_default(),
        ..data
    });
    let data = add_steady_states(series, settings, &mut warnings)?;
    Ok(Reading {
        data: data.ok_or_else(|| {
            Error::Input("there are no data; set data.path, or add a [generate] table".into())
        })?,
        layouts,
        warnings,
    })
}

/// The first that any file names.
fn to_one_unit(files: &mut [Samples], paths: &[PathBuf], warnings: &mut Vec<String>) {
    let Some(wanted) = files.iter().find_map(|file| file.timescale.unit()) else {
        return;
    };
    for (file, path) in files.iter_mut().zip(paths) {
        if let Some(own) = file.timescale.unit().filter(|&own| own != wanted) {
            let factor = own.seconds() / wanted.seconds();
            file.times
                .iter_mut()
                .flatten()
                .for_each(|time| *time *= factor);
            file.timescale = Timescale::Unit(wanted);
            warnings.push(format!(
                "{}: its times were converted from {}s to {}s, which an earlier file counts in",
                path.display(),
                own.name(),
                wanted.name()
            ));
        }
    }
}

fn placed(notes: Vec<String>, path: &Path) -> impl Iterator<Item = String> {
    notes
        .into_iter()
        .map(move |note| format!("{}: {note}", path.display()))
}

fn keeping(settings: &DataSettings) -> Result<Keeping> {
    let lists = [&settings.regulators, &settings.targets];
    let is_all_listed = lists.iter().all(|list| list.is_some());
    let mut listed = Vec::new();
    // A pipe can be read only once, and the roles need it.
    let can_be_read_again = |path: &&PathBuf| path.is_file() || settings.given.get(path).is_some();
    for path in lists.into_iter().flatten().filter(can_be_read_again) {
        listed.extend(listed_names(path, settings)?);
    }
    Ok(Keeping {
        count: settings.most_variable,
        inputs: settings.inputs.clone(),
        listed,
        is_all_listed: is_all_listed
            && lists
                .into_iter()
                .flatten()
                .all(|path| can_be_read_again(&path)),
        ignored: settings.ignore.clone(),
        settled: settings.keeping.settled.clone(),
    })
}

/// The first file settles which nodes are kept. Tables by month of different series become one.
fn read_files(
    paths: &[PathBuf],
    settings: &mut DataSettings,
    warnings: &mut Vec<String>,
) -> Result<Vec<Samples>> {
    let mut files = Vec::<Samples>::new();
    for path in paths {
        let mut notes = vec![];
        let samples = read_samples(path, settings, &mut notes)?;
        warnings.extend(placed(notes, path));
        if !samples.is_by_month {
            settings
                .keeping
                .settled
                .get_or_insert_with(|| samples.names.clone());
        }
        let count = files
            .iter()
            .chain([&samples])
            .map(|file| file.labels.len())
            .sum();
        check_samples(count, samples.names.len()).map_err(|error| error.at(path.display()))?;
        files.push(samples);
    }
    if files.len() > 1 && files.iter().all(|file| file.is_by_month) {
        return Ok(vec![layouts::side_by_side(&files)?]);
    }
    Ok(files)
}

fn read_samples(path: &Path, settings: &DataSettings, notes: &mut Vec<String>) -> Result<Samples> {
    let grid = formats::read_grid(path, settings, notes)?;
    let table = table::Table::new(grid, settings, notes);
    let mut samples = table
        .and_then(|table| layouts::samples(&table, settings, notes))
        .map_err(|error| error.at(path.display()))?;
    if samples.is_by_month && samples.names == [""] {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        samples.names[0] = name
            .split('.')
            .find(|part| !part.is_empty())
            .unwrap_or("value")
            .to_owned();
    }
    let variances = || {
        let mut spreads = Spreads::new(samples.names.len(), settings);
        samples
            .values
            .indexed_iter()
            .for_each(|((_, node), &value)| spreads.add(node, value));
        Ok(spreads.variances(samples.labels.len()))
    };
    let kept = settings
        .keeping
        .choose(&samples.names, false, variances, notes)?;
    samples.keep(&kept);
    Ok(samples)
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
            trajectory.held = (0..order.len())
                .filter(|&node| trajectory.held.contains(&order[node]))
                .collect();
            trajectory.values = trajectory
                .values
                .select(Axis(1), &order)
                .as_standard_layout()
                .into_owned()
                .into_shared();
        }
        if let Some(prefix) = &prefix {
            trajectory.label = format!("{prefix}:{}", trajectory.label);
            trajectory
                .keys
                .insert(0, (headings::FILE.into(), prefix.clone()));
        }
        data.push(trajectory)?;
    }
    check_samples(data.samples(), data.names.len())
}
