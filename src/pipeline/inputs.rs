//! Getting the data, by reading or generating them. The truth is kept apart from the start.

use super::{Budget, Sizes};
use crate::config::Config;
use crate::data::read::{NameIndex, expand, read_dataset, read_links};
use crate::data::{DataSettings, Dataset, Pairs, Roles, Transform, to_pairs};
use crate::error::{Error, Result};
use crate::network::Truth;
use crate::progress::Progress;
use crate::systems::{GenerateSettings, generate};
use std::time::Instant;
use xxhash_rust::xxh3::Xxh3;

/// All that inference may see.
pub struct Inputs {
    pub names: Vec<String>,
    /// Of the trajectories.
    pub labels: Vec<String>,
    pub pairs: Pairs,
    pub roles: Roles,
    pub warnings: Vec<String>,
    pub seconds: f64,
}

impl Inputs {
    pub fn new(data: &Dataset, settings: &DataSettings, mut warnings: Vec<String>) -> Result<Self> {
        let mut roles = Roles::load(&data.names, settings, &mut warnings)?;
        let pairs = to_pairs(data, settings, &roles.inputs, &mut warnings)?;
        roles.retire_constant_nodes(&pairs, &data.names, &mut warnings)?;
        let labels = data
            .trajectories
            .iter()
            .map(|trajectory| trajectory.label.clone())
            .collect();
        Ok(Self {
            names: data.names.clone(),
            labels,
            pairs,
            roles,
            warnings,
            seconds: 0.0,
        })
    }
}

pub fn load(config: &Config, progress: &dyn Progress) -> Result<(Inputs, Option<Truth>)> {
    let started = Instant::now();
    let (mut inputs, mut truth);
    if let Some(settings) = &config.generate {
        Budget::new(config, generated_sizes(settings))?;
        let generated = generate(settings, config.seed, progress)?;
        let mut data_settings = config.data.clone();
        data_settings.inputs.extend(generated.inputs);
        inputs = Inputs::new(&generated.data, &data_settings, generated.warnings)?;
        let mut known = Truth::of_equations(generated.equations);
        // Equations of transformed values are not the generator's.
        known.equations = known
            .equations
            .filter(|_| config.data.transform == Transform::None);
        truth = Some(known);
    } else {
        progress.start("reading the data", 0);
        let reading = read_dataset(&config.data)?;
        (inputs, truth) = (
            Inputs::new(&reading.data, &config.data, reading.warnings)?,
            None,
        );
    }
    if let Some(path) = &config.data.truth {
        let list = read_links(path, &config.data, &mut inputs.warnings)?;
        truth = Some(Truth {
            links: list.among(&NameIndex::new(&inputs.names), &mut inputs.warnings)?,
            equations: None,
        });
    }
    inputs.seconds = started.elapsed().as_secs_f64();
    Ok((inputs, truth))
}

fn generated_sizes(settings: &GenerateSettings) -> Sizes {
    let sampling = settings.sampling();
    Sizes {
        nodes: sampling.nodes,
        sources: sampling.nodes,
        targets: sampling.nodes,
        pairs: sampling.pairs,
    }
}

/// The sizes of a job, found without generating anything.
pub fn outline(config: &Config, progress: &dyn Progress) -> Result<Sizes> {
    match &config.generate {
        Some(settings) if settings.edge_list.is_none() => Ok(generated_sizes(settings)),
        _ => load(config, progress).map(|(inputs, _)| Sizes::of(&inputs.pairs, &inputs.roles)),
    }
}

/// A hash of every file that a config reads.
pub fn digest_of_files(config: &Config) -> Result<u64> {
    let edge_list = config
        .generate
        .as_ref()
        .and_then(|settings| settings.edge_list.as_ref());
    let mut hasher = Xxh3::new();
    for path in expand(&config.data.path)?
        .iter()
        .chain(config.data.side_files())
        .chain(edge_list)
    {
        let unreadable = |cause| Error::unreadable(path, cause);
        if path.metadata().map_err(unreadable)?.is_file() {
            let length = std::io::copy(
                &mut std::fs::File::open(path).map_err(unreadable)?,
                &mut hasher,
            )
            .map_err(unreadable)?;
            hasher.update(&length.to_le_bytes());
        } else {
            // A pipe can be read only once, so it never counts as the same data.
            hasher.update(format!("{:?}", std::time::SystemTime::now()).as_bytes());
        }
    }
    Ok(hasher.digest())
}
