//! Getting a config's data, by reading or generating them. The truth is kept apart from the start.

use crate::config::Config;
use crate::input::{
    DataSettings, add_steady_states, expand, parts_in, read_dataset, read_links, read_roles,
};
use crate::input::{add_study, condition_heading, read_truth};
use koopnet_numerics::data::{Dataset, NameIndex, Observations, Transform, WildValues};
use koopnet_numerics::error::{Error, Result, require};
use koopnet_numerics::machine::Machine;
use koopnet_numerics::network::Truth;
use koopnet_numerics::pipeline::Inputs;
use koopnet_numerics::progress::Progress;
use koopnet_numerics::selection::{Budget, Sizes};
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
    let started = Instant::now();
    let mut loaded = match &config.generate {
        Some(settings) => generated(config, settings, progress)?,
        None => read(&config.data, progress)?,
    };
    koopnet_numerics::machine::release_freed_memory();
    config.hide_folders(&mut loaded.inputs.warnings);
    loaded.inputs.seconds = started.elapsed().as_secs_f64();
    Ok(loaded)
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

fn read(settings: &DataSettings, progress: &dyn Progress) -> Result<Loaded> {
    progress.start("reading the data", 0);
    let reading = read_dataset(settings)?;
    let mut inputs = observe(&reading.data, settings, reading.warnings)?;
    let mut truth = None;
    if let Some(path) = &settings.truth {
        let links = read_truth(path, settings, &inputs.data, &mut inputs.warnings)?;
        truth = Some(Truth {
            links,
            equations: None,
            differences: None,
        });
    }
    Ok(Loaded { inputs, truth })
}

fn generated(
    config: &Config,
    settings: &GenerateSettings,
    progress: &dyn Progress,
) -> Result<Loaded> {
    Budget::estimate(&config.method(), generated_sizes(settings), Machine::this())?;
    let generated = generate(settings, config.seed, progress)?;
    let mut data_settings = config.data.clone();
    data_settings.inputs.extend(generated.inputs);
    let inputs = observe_given(&generated.data, &data_settings, generated.warnings)?;
    let mut truth = Truth {
        links: match &inputs.data.study.groups {
            Some(groups) => groups.links(&generated.links),
            None => generated.links,
        },
        equations: generated.equations,
        differences: generated.differences,
    };
    // Equations of transformed values are not the generator's.
    if !matches!(config.data.transform, Transform::Auto | Transform::None) {
        truth.equations = None;
    }
    Ok(Loaded {
        inputs,
        truth: Some(truth),
    })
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
