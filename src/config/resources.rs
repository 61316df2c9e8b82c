//! The tables about where and how a job runs: `[output]`, `[limits]`, `[slurm]` and `[bench]`.

use crate::error::{Result, require};
use serde::{Deserialize, Serialize};
use std::path::PathBuf;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct OutputSettings {
    pub dir: Option<PathBuf>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct LimitSettings {
    pub memory: Option<Bytes>,
    /// Nodes fitted together, and saved together.
    pub batch: Option<usize>,
}

impl LimitSettings {
    pub fn check(&self) -> Result<()> {
        require!(self.batch != Some(0), "limits.batch must be 1 or more");
        Ok(())
    }
}

/// An amount of memory, written like `500MB` or `4G`. Units are powers of 1024.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Bytes(pub u64);

impl TryFrom<String> for Bytes {
    type Error = String;

    fn try_from(text: String) -> std::result::Result<Self, String> {
        let (number, unit) =
            text.split_at(text.find(|c: char| c.is_alphabetic()).unwrap_or(text.len()));
        let unit = unit.trim().to_lowercase();
        let power = ["k", "m", "g", "t"].iter().position(|prefix| {
            ["", "b", "ib"]
                .iter()
                .any(|end| unit == format!("{prefix}{end}"))
        });
        match (number.trim().parse::<f64>(), power) {
            (Ok(number), Some(power)) if number > 0.0 => {
                Ok(Self((number * 1024f64.powi(power as i32 + 1)) as u64))
            }
            _ => Err(format!(
                "{text:?} is no amount of memory; write it like \"500MB\" or \"4GB\""
            )),
        }
    }
}

impl From<Bytes> for String {
    fn from(bytes: Bytes) -> Self {
        bytes.to_string()
    }
}

/// In whole mebibytes, rounded up, as Slurm reads it too.
impl std::fmt::Display for Bytes {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(formatter, "{}M", self.0.div_ceil(1 << 20).max(1))
    }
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
    /// Whether correlation and Granger's test are scored too.
    pub baselines: bool,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(untagged, expecting = "expected a number of seeds, or a list of them")]
pub enum Seeds {
    /// This many, counting up from `seed`.
    Count(u32),
    List(Vec<u32>),
}
