//! Taking over an output folder without overwriting anything that koopnet did not write.

use super::{FORMAT_VERSION, Staging, check_format};
use crate::data::Experiment;
use crate::error::{Error, Result, refuse, require};
use std::path::{Path, PathBuf};
use std::time::Duration;

#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    Run,
    Bench,
    Data,
    Prediction,
}

const RUN_ENTRIES: [&str; 19] = [
    "metrics.json",
    "edges.tsv",
    "edges.parquet",
    "edges_dream.tsv",
    "network.graphml",
    "adjacency.mtx",
    "nodes.txt",
    "node_fit.csv",
    "coefficients.csv",
    "parameters.csv",
    "equations.txt",
    "field.csv",
    "model.json",
    "roc.csv",
    "run.toml",
    "report.html",
    "plots",
    "state",
    "slurm",
];

impl Purpose {
    fn name(self) -> &'static str {
        match self {
            Self::Run => "run",
            Self::Bench => "bench",
            Self::Data => "data",
            Self::Prediction => "prediction",
        }
    }

    pub fn entries(self) -> Vec<String> {
        let fixed: &[&str] = match self {
            Self::Run => &RUN_ENTRIES,
            Self::Bench => &[
                "results.csv",
                "summary.csv",
                "families.csv",
                "report.html",
                "plots",
                "cells",
                "slurm",
            ],
            Self::Data => &["data.csv", "truth.tsv"],
            Self::Prediction => &["prediction.csv"],
        };
        let mut entries: Vec<String> = fixed.iter().map(|&name| name.to_owned()).collect();
        if matches!(self, Self::Data) {
            entries.extend(Experiment::GENERATED.map(Experiment::file));
        }
        entries
    }
}

/// A folder whose marker says that koopnet may write the purpose's files there.
pub struct Directory {
    pub path: PathBuf,
}

/// Holds the markers and unfinished files.
const HIDDEN: &str = ".koopnet";

impl Directory {
    fn marker(path: &Path, purpose: Purpose) -> PathBuf {
        path.join(HIDDEN).join(purpose.name())
    }

    /// Refuses a folder that cannot be claimed, without writing anything.
    pub fn check(path: &Path, purpose: Purpose) -> Result<()> {
        require!(
            !path.is_file(),
            "{} is a file; give a folder with --out",
            path.display()
        );
        let is_ours = Self::marker(path, purpose).exists();
        match purpose
            .entries()
            .into_iter()
            .map(|name| path.join(name))
            .find(|entry| entry.symlink_metadata().is_ok())
        {
            // Another shard may have claimed the folder in between.
            Some(entry) if !is_ours && !Self::marker(path, purpose).exists() => {
                refuse!(
                    "{} exists and is not koopnet's {} output; move it, or choose another --out",
                    entry.display(),
                    purpose.name()
                )
            }
            _ => Ok(()),
        }
    }

    pub fn claim(path: &Path, purpose: Purpose) -> Result<Self> {
        Self::check(path, purpose)?;
        if !Self::marker(path, purpose).exists() {
            let mut staging = Self {
                path: path.to_owned(),
            }
            .staging();
            staging.add_text(Self::marker(path, purpose), &format!("{FORMAT_VERSION}\n"))?;
            staging.commit()?;
        }
        let directory = Self::open(path, purpose)?;
        directory.remove_litter();
        Ok(directory)
    }

    pub fn open(path: &Path, purpose: Purpose) -> Result<Self> {
        let Ok(marker) = std::fs::read_to_string(Self::marker(path, purpose)) else {
            refuse!(
                "{} is not a koopnet {} directory; check the path, or start with `koopnet prepare`",
                path.display(),
                purpose.name()
            )
        };
        check_format(
            marker
                .trim()
                .parse()
                .map_err(|cause| Error::unreadable(&Self::marker(path, purpose), cause))?,
            path,
        )?;
        Ok(Self {
            path: path.to_owned(),
        })
    }

    pub fn join(&self, name: impl AsRef<Path>) -> PathBuf {
        self.path.join(name)
    }

    pub fn staging(&self) -> Staging {
        Staging::new(self.join(HIDDEN))
    }

    /// Deletes what killed processes left half written, once no live one can still own it.
    fn remove_litter(&self) {
        for entry in std::fs::read_dir(self.join(HIDDEN))
            .into_iter()
            .flatten()
            .flatten()
        {
            let age = entry
                .metadata()
                .and_then(|metadata| metadata.modified())
                .ok()
                .and_then(|time| time.elapsed().ok());
            if entry.file_name().to_string_lossy().starts_with('.')
                && age > Some(Duration::from_secs(3600))
            {
                let _ = std::fs::remove_file(entry.path());
            }
        }
    }
}
