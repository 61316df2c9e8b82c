//! The kinds of output folder, and the names that each uses.

use koopnet_numerics::data::Experiment;

#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    Run,
    Bench,
    Data,
    Prediction,
}

/// The config of a run.
pub const RUN_CONFIG: &str = "run.toml";

pub const DIFFERENCES: &str = "differences.tsv";
/// The links between columns, where `edges.tsv` has those between their groups.
pub const COLUMN_EDGES: &str = "column_edges.tsv";
pub const TRUE_DIFFERENCES: &str = "true_differences.tsv";

impl Purpose {
    pub fn name(self) -> &'static str {
        match self {
            Self::Run => "run",
            Self::Bench => "bench",
            Self::Data => "data",
            Self::Prediction => "prediction",
        }
    }

    /// The files that it always writes. A run's last marks it as whole.
    pub fn results(self) -> &'static [&'static str] {
        match self {
            Self::Run => &[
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
                "report.html",
                "metrics.json",
            ],
            Self::Bench => &["results.csv", "summary.csv", "report.html"],
            Self::Data => &["data.csv", "truth.tsv"],
            Self::Prediction => &["prediction.csv"],
        }
    }

    /// Every file and folder that it may write, with the results last.
    pub fn entries(self) -> Vec<String> {
        let others = match self {
            Self::Run => [
                "state",
                "slurm",
                "plots",
                "roc.csv",
                "evidence.tsv",
                DIFFERENCES,
                COLUMN_EDGES,
                RUN_CONFIG,
            ]
            .map(String::from)
            .to_vec(),
            Self::Bench => [
                "cells",
                "slurm",
                "plots",
                "kept",
                "families.csv",
                "comparisons.csv",
                "summary.tex",
            ]
            .map(String::from)
            .to_vec(),
            Self::Data => [
                &Experiment::GENERATED.map(Experiment::file)[..],
                &[TRUE_DIFFERENCES.into()],
            ]
            .concat(),
            Self::Prediction => vec![],
        };
        let results = self.results().iter().map(|&name| name.to_owned());
        others.into_iter().chain(results).collect()
    }
}
