//! The tables about where and how a job runs: `[output]`, `[slurm]` and `[bench]`.

use koopnet_numerics::config::Bytes;
use koopnet_numerics::error::{Result, require};
use serde::{Deserialize, Serialize};
use std::path::PathBuf;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct OutputSettings {
    pub dir: Option<PathBuf>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct SlurmSettings {
    pub partition: Option<String>,
    pub account: Option<String>,
    pub time: Option<String>,
    pub memory: Option<Bytes>,
    pub cpus: Option<usize>,
    /// Further sbatch options, such as `--qos=long`.
    pub options: Vec<String>,
    /// Shell lines run before koopnet, such as `module load openblas`.
    pub setup: Vec<String>,
    pub max_array_size: Option<usize>,
    /// Tasks that may run at once.
    pub max_running: Option<usize>,
}

impl SlurmSettings {
    pub fn check(&self) -> Result<()> {
        for (key, value) in [
            ("partition", &self.partition),
            ("account", &self.account),
            ("time", &self.time),
        ] {
            let is_plain = |c: char| c.is_alphanumeric() || "_-.,:@+/".contains(c);
            let is_word = value
                .as_ref()
                .is_none_or(|value| !value.is_empty() && value.chars().all(is_plain));
            require!(
                is_word,
                "slurm.{key} must be one word, with no spaces or quotes"
            );
        }
        require!(
            self.options
                .iter()
                .all(|option| option.starts_with('-') && !option.contains(char::is_control)),
            "slurm.options must each be one line that begins with a dash, such as \"--qos=long\""
        );
        require!(
            self.max_running != Some(0),
            "slurm.max_running must be 1 or more"
        );
        require!(self.cpus != Some(0), "slurm.cpus must be 1 or more");
        require!(
            self.max_array_size != Some(0),
            "slurm.max_array_size must be 1 or more"
        );
        Ok(())
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct BenchSettings {
    pub seeds: Option<Seeds>,
    /// Config keys, each with the list of values to try.
    pub grid: toml::Table,
    /// Sets of values that belong together, each with a `name`.
    pub case: Vec<toml::Table>,
    /// A folder of data sets with their truths.
    pub data: Option<PathBuf>,
    /// Whether correlation, partial correlation and Granger's test are methods too.
    pub baselines: bool,
    /// Those beside koopnet.
    pub method: Vec<MethodSettings>,
    /// Whether each cell's data, truth and edges are kept.
    pub keep: bool,
    /// Of each cell, in seconds.
    pub time_limit: Option<f64>,
    pub memory_limit: Option<Bytes>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct MethodSettings {
    pub name: String,
    /// A program and its arguments. It is empty for koopnet and the baselines.
    pub command: Vec<String>,
    /// Placeholders of the command, or for koopnet config keys, each with the list of values to try.
    pub grid: toml::Table,
    /// How its scores rank, as in `koopnet score`.
    pub absolute: bool,
    pub column: Option<String>,
    pub ascending: bool,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(untagged, expecting = "expected a number of seeds, or a list of them")]
pub enum Seeds {
    /// This many, counting up from `seed`.
    Count(u32),
    List(Vec<u32>),
}
