//! All settings of a run, gathered from the stages that own them.

mod draft;
mod keys;
mod paths;
mod resources;

pub use draft::{Draft, flatten};
#[cfg(feature = "python")]
pub use keys::qualified;
pub use paths::seen_from;
pub use resources::{BenchSettings, MethodSettings, OutputSettings, Seeds, SlurmSettings};

use crate::input::DataSettings;
use koopnet_numerics::config::{LimitSettings, MethodConfig, Preset};
use koopnet_numerics::error::{Error, Result, require};
use koopnet_numerics::koopman::FieldSettings;
use koopnet_numerics::library::LibrarySettings;
use koopnet_numerics::network::NetworkSettings;
use koopnet_numerics::regression::RegressionSettings;
use koopnet_numerics::systems::GenerateSettings;
use serde::{Deserialize, Serialize};

/// The settings of a run. The default chooses everything from the data.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Config {
    /// The source of all randomness.
    pub seed: u64,
    /// Values for the settings that are left unset.
    pub preset: Option<Preset>,
    /// The data and what is known about them.
    pub data: DataSettings,
    pub(crate) generate: Option<GenerateSettings>,
    /// How the vector field is estimated.
    pub field: FieldSettings,
    /// The candidate terms.
    pub library: LibrarySettings,
    /// How terms are selected.
    pub regression: RegressionSettings,
    /// How links are ranked and cut.
    pub network: NetworkSettings,
    pub(crate) output: OutputSettings,
    pub(crate) limits: LimitSettings,
    pub(crate) slurm: SlurmSettings,
    pub(crate) bench: Option<BenchSettings>,
}

impl Config {
    /// Reads settings from the text of a config file. Relative paths start from the working directory.
    pub fn from_toml(text: &str) -> Result<Self> {
        Draft::parse(text, None)?.build()
    }

    pub(crate) fn to_toml(&self) -> Result<String> {
        toml::to_string(self)
            .map_err(|cause| Error::Input(format!("the config cannot be saved: {cause}")))
    }

    /// As a text that can be run into any folder.
    pub(crate) fn portable(&self) -> Result<String> {
        Self {
            output: Default::default(),
            ..self.clone()
        }
        .to_toml()
    }

    pub(crate) fn check(&self) -> Result<()> {
        require!(self.seed <= i64::MAX as u64, "seed must be below 2^63");
        require!(
            self.generate.is_none() || self.data.path.is_empty(),
            "data.path and [generate] both give the data; remove one"
        );
        require!(
            self.generate.is_none() || self.data.truth.is_none(),
            "data.truth is not for generated data, which bring their own; remove it"
        );
        self.data.check()?;
        self.generate
            .as_ref()
            .map_or(Ok(()), GenerateSettings::check)?;
        self.slurm.check()?;
        self.method().check()
    }

    /// What the numerics are told.
    pub(crate) fn method(&self) -> MethodConfig {
        MethodConfig {
            seed: self.seed,
            preset: self.preset,
            data: self.data.of_columns(),
            field: self.field.clone(),
            library: self.library.clone(),
            regression: self.regression.clone(),
            network: self.network.clone(),
            limits: self.limits.clone(),
        }
    }

    /// With the choices that they made.
    pub(crate) fn with_method(&self, method: MethodConfig) -> Self {
        let mut data = self.data.clone();
        data.take_columns(method.data);
        Self {
            seed: method.seed,
            preset: method.preset,
            data,
            field: method.field,
            library: method.library,
            regression: method.regression,
            network: method.network,
            limits: method.limits,
            ..self.clone()
        }
    }

    /// With the other's settings that no fit depends on.
    pub(crate) fn with_run_settings_of(self, other: &Self) -> Self {
        Self {
            network: other.network.clone(),
            limits: other.limits.clone(),
            slurm: other.slurm.clone(),
            ..self
        }
    }

    /// The settings that a node's fit depends on; the rest may change while a run is under way.
    pub(crate) fn for_fitting(&self) -> Self {
        let mut network = NetworkSettings::default();
        network.max_edges = self.network.max_edges;
        Self {
            network,
            output: OutputSettings::default(),
            limits: LimitSettings::default(),
            slurm: SlurmSettings::default(),
            bench: None,
            ..self.clone()
        }
    }
}
