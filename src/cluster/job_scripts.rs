//! The text of Slurm batch scripts. Paths appear only as quoted shell words, never in `#SBATCH` lines.

use crate::config::SlurmSettings;
use crate::error::{Error, Result};
use std::path::Path;

/// A path as one shell word.
pub fn word(path: &Path) -> Result<String> {
    let quoted = path.to_str().and_then(|text| shlex::try_quote(text).ok());
    quoted.map(Into::into).ok_or_else(|| {
        Error::Input(format!(
            "{} cannot go in a job script; use a UTF-8 path",
            path.display()
        ))
    })
}

/// The shard of an array task. The script's argument is an offset, since a site limits array indices.
pub fn shard_option(shards: usize) -> String {
    format!("--shard \"$((SLURM_ARRAY_TASK_ID + ${{1:-0}}))/{shards}\"")
}

/// Slurm expands `%` anywhere in a log's path, the folders included.
pub fn log_option(folder: &Path, name: &str, is_array: bool) -> String {
    let folder = folder.display().to_string().replace('%', "%%");
    format!(
        "--output={folder}/slurm/{name}-{}.log",
        if is_array { "%A_%a" } else { "%j" }
    )
}

pub fn script(name: &str, settings: &SlurmSettings, command: &str) -> String {
    let valued = [
        ("job-name", Some(format!("koopnet-{name}"))),
        ("open-mode", Some("append".into())),
        ("ntasks", Some("1".into())),
        (
            "cpus-per-task",
            Some(settings.cpus.unwrap_or(1).to_string()),
        ),
        ("partition", settings.partition.clone()),
        ("account", settings.account.clone()),
        ("time", settings.time.clone()),
        ("mem", settings.memory.map(|memory| memory.to_string())),
    ];
    let options = valued
        .into_iter()
        .filter_map(|(key, value)| Some(format!("--{key}={}", value?)));
    let directives: String = options
        .chain(settings.options.clone())
        .map(|option| format!("#SBATCH {option}\n"))
        .collect();
    let setup: String = settings
        .setup
        .iter()
        .map(|line| format!("{line}\n"))
        .collect();
    format!("#!/bin/bash\n{directives}set -e\n{setup}exec {command}\n")
}
