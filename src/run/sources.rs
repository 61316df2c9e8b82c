//! Getting a config's data, by reading or generating them. The truth is kept apart from the start.

use crate::config::Config;
use crate::input::{
    DataSettings, add_steady_states, expand, parts_in, read_dataset, read_links, read_roles,
};
use crate::input::{add_study, condition_heading, read_truth};
use koopnet_numerics::data::NodePair;
use koopnet_numerics::data::{Dataset, NameIndex, Observations, Transform, WildValues};
use koopnet_numerics::error::{Error, Result, require};
use koopnet_numerics::machine::Machine;
use koopnet_numerics::network::Detail;
use koopnet_numerics::network::Truth;
use koopnet_numerics::pipeline::Inputs;
use koopnet_numerics::progress::Progress;
use koopnet_numerics::selection::{Budget, Sizes};
use koopnet_numerics::systems::TrueLink;
use koopnet_numerics::systems::{self, GenerateSettings, Generated, Wiring};
use std::borrow::Cow;
use std::path::Path;
use std::time::Instant;
use xxhash_rust::xxh3::Xxh3;

pub struct Loaded {
    pub inputs: Inputs,
    pub truth: Option<Truth>,
}

pub fn load(config: &Config, progress: &dyn Progress) -> Result<Loaded> {
    let (loaded, _) = load_with_series(config, progress)?;
    koopnet_numerics::machine::release_freed_memory();
    Ok(loaded)
}

/// With the data as they were read or generated.
pub fn load_with_series(config: &Config, progress: &dyn Progress) -> Result<(Loaded, Dataset)> {
    let started = Instant::now();
    let (mut loaded, data) = match &config.generate {
        Some(settings) => generated(config, settings, progress)?,
        None => read(&config.data, progress)?,
    };
    config.hide_folders(&mut loaded.inputs.warnings);
    loaded.inputs.seconds = started.elapsed().as_secs_f64();
    Ok((loaded, data))
}

/// For data that are already in memory, to which the settings may add steady states.
pub fn observe_given(
    data: &Dataset,
    settings: &DataSettings,
    mut warnings: Vec<String>,
) -> Result<Inputs> {
    let with_steady_states = if settings.steady_tables().next().is_some() {
        add_steady_states(Some(data.clone()), settings, &mut warnings)?
    } else {
        None
    };
    let data = with_steady_states.as_ref().unwrap_or(data);
    observe(data, settings, warnings)
}

/// Applies the settings that hold for data from anywhere.
pub fn observe(
    data: &Dataset,
    settings: &DataSettings,
    mut warnings: Vec<String>,
) -> Result<Inputs> {
    let mut settings = settings.clone();
    let found = data
        .origin
        .inputs
        .iter()
        .filter(|name| data.names.contains(name));
    settings.inputs.extend(found.cloned());
    let roles = read_roles(&data.names, &settings, &mut warnings)?;
    let condition = condition_heading(data, &settings);
    let data = data.without_duplicates(condition.as_deref(), &mut warnings);
    let data = data.without_codes(&settings.missing_codes);
    let data = match settings.wild_values {
        WildValues::Keep => Cow::Borrowed(&*data),
        _ => data.without_usual_codes(&[], &mut warnings),
    };
    let columns = settings.of_columns();
    let mut data = Observations::new(
        &data,
        roles,
        &columns.preparation(),
        &columns.likelihoods(),
        &mut warnings,
    )?;
    add_study(&mut data, condition.as_deref(), &settings, &mut warnings)?;
    Ok(Inputs {
        data,
        warnings,
        seconds: 0.0,
    })
}

fn read(settings: &DataSettings, progress: &dyn Progress) -> Result<(Loaded, Dataset)> {
    progress.start("reading the data", 0);
    let reading = read_dataset(settings)?;
    let mut inputs = observe(&reading.data, settings, reading.warnings)?;
    let truth = settings
        .truth
        .as_ref()
        .map(|path| read_truth(path, settings, &inputs.data, &mut inputs.warnings))
        .transpose()?;
    Ok((Loaded { inputs, truth }, reading.data))
}

pub fn truth_of(generated: &Generated) -> Truth {
    let detail = |(&pair, link): (&NodePair, &TrueLink)| {
        (
            pair,
            Detail {
                sign: link.sign,
                weight: Some(link.weight),
                delay: Some(link.delay),
            },
        )
    };
    Truth {
        links: generated.links.clone(),
        equations: generated.equations.clone(),
        differences: generated.differences.clone(),
        details: generated.details.iter().map(detail).collect(),
    }
}

fn generated(
    config: &Config,
    settings: &GenerateSettings,
    progress: &dyn Progress,
) -> Result<(Loaded, Dataset)> {
    Budget::estimate(&config.method(), generated_sizes(settings), Machine::this())?;
    let generated = generate(settings, config.seed, progress)?;
    let mut truth = truth_of(&generated);
    let mut data_settings = config.data.clone();
    data_settings.inputs.extend(generated.inputs);
    let inputs = observe_given(&generated.data, &data_settings, generated.warnings)?;
    if let Some(groups) = &inputs.data.study.groups {
        (truth.links, truth.details) = (groups.links(&truth.links), Default::default());
    }
    // Equations of transformed values are not the generator's.
    if !matches!(config.data.transform, Transform::Auto | Transform::None) {
        truth.equations = None;
    }
    Ok((
        Loaded {
            inputs,
            truth: Some(truth),
        },
        generated.data,
    ))
}

/// Simulates a system, on the user's edge list if there is one.
pub fn generate(
    settings: &GenerateSettings,
    seed: u64,
    progress: &dyn Progress,
) -> Result<Generated> {
    let mut warnings = Vec::new();
    let wiring = match &settings.edge_list {
        Some(path) => Some(read_wiring(path, settings, &mut warnings)?),
        None => None,
    };
    let mut generated = systems::generate(settings, wiring, seed, progress)?;
    generated.warnings.splice(0..0, warnings);
    Ok(generated)
}

fn read_wiring(
    path: &Path,
    settings: &GenerateSettings,
    warnings: &mut Vec<String>,
) -> Result<Wiring> {
    let list = read_links(path, &DataSettings::default(), warnings)?;
    let path = path.display();
    let count = list.names.len();
    require!(
        count >= 2,
        "{path}: a network needs two nodes or more; add links"
    );
    require!(
        settings.nodes.is_none_or(|nodes| nodes == count),
        "{path} has {count} nodes; remove generate.nodes"
    );
    let mut sources = vec![Vec::new(); count];
    for link in list.among(&NameIndex::new(&list.names), warnings)? {
        sources[link.target].push(link.source);
    }
    Ok(Wiring {
        names: list.names,
        sources,
    })
}

fn generated_sizes(settings: &GenerateSettings) -> Sizes {
    let sampling = settings.sampling();
    Sizes {
        nodes: settings.columns(),
        sources: settings.columns(),
        targets: settings.columns(),
        pairs: sampling.pairs * settings.conditions,
        is_smooth: true,
    }
}

/// The sizes of a job, found without generating anything.
pub fn outline(config: &Config, progress: &dyn Progress) -> Result<Sizes> {
    match &config.generate {
        Some(settings) if settings.edge_list.is_none() => Ok(generated_sizes(settings)),
        _ => Ok(Sizes::of(&load(config, progress)?.inputs.data)),
    }
}

/// A hash of every file that a config reads.
pub fn digest_of_files(config: &Config) -> Result<u64> {
    let edge_list = config
        .generate
        .as_ref()
        .and_then(|settings| settings.edge_list.as_ref());
    let mut hasher = Xxh3::new();
    let mut files = Vec::new();
    for path in expand(&config.data.path)?
        .iter()
        .chain(config.data.side_files())
        .chain(edge_list)
    {
        if path.is_dir() {
            // The names of a part's folders are data too.
            for part in parts_in(path)? {
                hasher.update(
                    part.strip_prefix(path)
                        .unwrap_or(&part)
                        .as_os_str()
                        .as_encoded_bytes(),
                );
                files.push(part);
            }
        } else {
            files.push(path.clone());
        }
    }
    for path in &files {
        let unreadable = |cause| Error::unreadable(path, cause);
        if path.metadata().map_err(unreadable)?.is_file() {
            let mut file = std::fs::File::open(path).map_err(unreadable)?;
            let length = std::io::copy(&mut file, &mut hasher).map_err(unreadable)?;
            hasher.update(&length.to_le_bytes());
        } else {
            // A pipe can be read only once, so it never counts as the same data.
            hasher.update(format!("{:?}", std::time::SystemTime::now()).as_bytes());
        }
    }
    Ok(hasher.digest())
}
