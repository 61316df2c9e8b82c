//! The options of the commands that ask something of a finished run.

use crate::config::{Config, Draft};
use crate::output::StoredModel;
use crate::run::load_model;
use clap::Args;
use koopnet_numerics::error::Result;
use std::path::{Path, PathBuf};

#[derive(Clone, Copy, clap::ValueEnum)]
pub enum Notation {
    /// An align* environment
    Latex,
    /// SBML Level 3, for a flow
    Sbml,
    /// A module with a function for SciPy's solve_ivp
    Python,
    /// The matrices of the linearisation at an equilibrium, as JSON
    Linear,
    /// Those of a linear model of the lifted state, with the lifting, as JSON
    Lifted,
}

fn held(text: &str) -> std::result::Result<(String, f64), String> {
    let parts = text
        .rsplit_once('=')
        .and_then(|(name, value)| Some((name.trim().to_owned(), value.trim().parse().ok()?)));
    parts.ok_or("write a node's name, = and a number, as in heater=50".into())
}

/// Which equations of a run, and with what held.
#[derive(Args)]
pub struct Equations {
    /// A finished run, or its model.json
    pub run_dir: PathBuf,
    /// The condition whose equations are wanted [default: all pooled]
    #[arg(long, value_name = "NAME")]
    pub condition: Option<String>,
    /// Hold a node or an input at a value; repeatable
    #[arg(long, value_name = "NODE=VALUE", value_parser = held)]
    pub hold: Vec<(String, f64)>,
}

impl Equations {
    pub fn load(&self) -> Result<StoredModel> {
        let stored = load_model(&self.run_dir)?;
        Ok(StoredModel {
            model: stored.model.in_condition(self.condition.as_deref())?,
            ..stored
        })
    }
}

#[derive(Args)]
pub struct Question {
    #[command(flatten)]
    pub equations: Equations,
    /// Print JSON
    #[arg(long)]
    pub json: bool,
}

#[derive(Args)]
pub struct Export {
    #[command(flatten)]
    pub equations: Equations,
    /// The notation
    #[arg(long, value_enum)]
    pub to: Notation,
    /// For linear: which of those that `koopnet analyse` lists, from 1
    #[arg(long, value_name = "K")]
    pub equilibrium: Option<std::num::NonZeroUsize>,
    /// For lifted: the most states [default: 31 more than the nodes]
    #[arg(long, value_name = "N")]
    pub size: Option<usize>,
}

#[derive(Args)]
pub struct Validate {
    /// A finished run, or its model.json
    pub run_dir: PathBuf,
    /// The record, best one that the run has not seen
    #[arg(long, value_name = "FILE")]
    pub on: PathBuf,
    /// How many samples ahead the second forecast goes [default: 10, or half a trajectory]
    #[arg(long, value_name = "K")]
    pub steps: Option<usize>,
    /// Override a key of [data]; repeatable
    #[arg(long, value_name = "KEY=VALUE")]
    pub set: Vec<String>,
    /// Print JSON
    #[arg(long)]
    pub json: bool,
}

#[derive(Args)]
pub struct Effects {
    /// A finished run
    pub run_dir: PathBuf,
    /// A column that names trajectories, such as subject
    #[arg(long, value_name = "COLUMN", required_unless_present = "window")]
    pub by: Option<String>,
    /// The length of sliding windows, such as 20, 3d or "100 steps"
    #[arg(long, value_name = "TIME", conflicts_with = "by")]
    pub window: Option<String>,
    /// From one window to the next [default: half of their length]
    #[arg(long, value_name = "TIME", requires = "window", conflicts_with = "by")]
    pub step: Option<String>,
    /// Print JSON
    #[arg(long)]
    pub json: bool,
}

#[derive(Args)]
pub struct Predict {
    #[command(flatten)]
    pub equations: Equations,
    /// Data whose trajectories give the starting states, the times and any inputs [default: the first fitted sample]
    #[arg(long, value_name = "FILE")]
    pub from: Option<PathBuf>,
    /// Planned values of inputs, by time; times that begin at 0 count from the forecast's start
    #[arg(long, value_name = "PLAN")]
    pub inputs: Option<PathBuf>,
    /// Give only the state in which each trajectory comes to rest
    #[arg(long)]
    pub steady: bool,
    /// Print JSON
    #[arg(long, conflicts_with = "out")]
    pub json: bool,
    /// Integrate for this long [default: the file's times, or 100 steps from a single row]
    #[arg(long, value_name = "TIME")]
    pub until: Option<String>,
    /// Go on from the end of each trajectory for this long, such as 20, 3d, "12 months" or "10 steps"
    #[arg(long, value_name = "TIME")]
    pub ahead: Option<String>,
    /// Add 90% intervals, as the columns NODE_low and NODE_high
    #[arg(long)]
    pub bands: bool,
    /// Time between output rows [default: the file's times, or the step of the fitted data]
    #[arg(long, value_name = "TIME")]
    pub step: Option<String>,
    /// Hold this node at zero throughout; repeatable
    #[arg(long, value_name = "NODE")]
    pub knockout: Vec<String>,
    /// Override a key of [data]; repeatable
    #[arg(long, value_name = "KEY=VALUE")]
    pub set: Vec<String>,
    /// Write prediction.csv here instead of to standard output
    #[arg(long, value_name = "DIR")]
    pub out: Option<PathBuf>,
}

/// For reading a further file of the run's nodes.
pub fn reading(file: Option<&Path>, assignments: &[String]) -> Result<Config> {
    let mut draft = Draft::default();
    if let Some(file) = file {
        draft.set(
            "data.path",
            (&*file.to_string_lossy()).into(),
            Path::new(""),
        )?;
    }
    for assignment in assignments {
        draft.assign(assignment)?;
    }
    draft.build()
}
