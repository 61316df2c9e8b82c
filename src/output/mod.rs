//! The files of a run directory.

mod atomic;
mod directory;
mod graph_files;
mod metrics;
mod model;
pub mod report;
mod run_files;
mod tables;

pub use atomic::{Staging, finish_writes};
pub use directory::{Directory, Purpose};
pub use metrics::{Chosen, Metrics, SizeMetrics};
pub use model::Model;
pub use run_files::write_run;
pub use tables::{Table, number, write_dataset, write_truth};

use crate::data::{Pairs, Roles, Transform};
use crate::library::Library;
use crate::network::{Edge, Network, Ranking, Truth};
use crate::regression::NodeFit;
use ndarray::Array2;

/// Of run directories, models and checkpoints alike.
pub const FORMAT_VERSION: u32 = 1;

/// Refuses what a later release wrote.
pub fn check_format(version: u32, path: &std::path::Path) -> crate::Result<()> {
    crate::error::require!(
        (1..=FORMAT_VERSION).contains(&version),
        "{} has format version {version}, and this koopnet reads up to {FORMAT_VERSION}; upgrade koopnet",
        path.display()
    );
    Ok(())
}

/// A finished run.
pub struct Results<'a> {
    pub names: &'a [String],
    /// Of the trajectories.
    pub labels: &'a [String],
    pub pairs: &'a Pairs,
    pub roles: &'a Roles,
    pub field: &'a Array2<f64>,
    pub library: Library,
    pub fits: &'a [NodeFit],
    pub network: Network,
    pub scored: Option<Scored<'a>>,
    pub metrics: Metrics,
    pub transform: Transform,
    /// The resolved config, as TOML.
    pub config: String,
}

pub struct Scored<'a> {
    pub truth: &'a Truth,
    pub ranking: Ranking,
    /// (true, estimated)
    pub coefficients: Option<Vec<(f64, f64)>>,
}

impl Results<'_> {
    pub fn leading_term(&self, edge: &Edge) -> String {
        edge.effect.map_or(String::new(), |(id, _)| {
            self.library.term(id, edge.target).name(self.names)
        })
    }

    /// `d name/dt = ...` for each fitted node.
    pub fn equations(&self) -> impl Iterator<Item = String> {
        self.fits.iter().map(|fit| {
            format!(
                "d {}/dt = {}",
                self.names[fit.target],
                fit.equation.text(self.names)
            )
        })
    }
}
