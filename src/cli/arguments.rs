//! Commands and options, and the config that they add up to.

use super::destination::Destination;
use crate::config::{Config, Draft};
use crate::run::Shard;
use clap::builder::RangedU64ValueParser;
use clap::{Args, Parser, Subcommand};
use koopnet_numerics::error::Result;
use koopnet_numerics::limits;
use std::path::{Path, PathBuf};

const EXAMPLES: &str = "Examples:
  koopnet init && koopnet run koopnet.toml
  koopnet infer expression.csv --preset genes --truth gold.tsv
  koopnet help run

Exit status: 0 done, 2 bad input or config, 1 anything else.";

fn up_to(most: usize) -> RangedU64ValueParser<usize> {
    RangedU64ValueParser::new().range(1..=most as u64)
}

/// Finds who drives whom in a dynamical network from short, noisy time series.
#[derive(Parser)]
#[command(name = "koopnet", version, after_help = EXAMPLES)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
    /// Threads to use [default: the Slurm allocation, else all cores]
    #[arg(long, global = true, value_name = "N", value_parser = up_to(limits::THREADS))]
    pub threads: Option<usize>,
    /// Show no progress; warnings and results still appear
    #[arg(long, short, global = true)]
    pub quiet: bool,
}

#[derive(Subcommand)]
pub enum Command {
    /// Generate or read data, infer the network, score it and write a run directory
    #[command(
        after_help = "Example:\n  koopnet run study.toml --set network.top=50 --out runs/top50"
    )]
    Run {
        #[command(flatten)]
        job: Job,
        /// Print sizes, memory and a rough time, and stop
        #[arg(long)]
        dry_run: bool,
    },
    /// The same, from data files and no config
    #[command(
        after_help = "Example:\n  koopnet infer series.tsv --preset genes --set data.time_step=50 --set data.trajectory_length=21"
    )]
    Infer {
        #[command(flatten)]
        files: Files,
        /// Where to write [default: runs/NAME]
        #[arg(long, value_name = "DIR")]
        out: Option<PathBuf>,
        /// Print sizes, memory and a rough time, and stop
        #[arg(long)]
        dry_run: bool,
    },
    /// Write a commented koopnet.toml, for your data or for a generated example
    #[command(after_help = "Example:\n  koopnet init expression.csv --preset genes")]
    Init {
        /// Data files or glob patterns
        data: Vec<PathBuf>,
        /// The true network, to score against
        #[arg(long, value_name = "FILE", requires = "data")]
        truth: Option<PathBuf>,
        #[command(flatten)]
        settings: Settings,
        /// The folder to write koopnet.toml in, or the name of a .toml file
        #[arg(long, value_name = "DIR", default_value = ".")]
        out: PathBuf,
    },
    /// Show how data files are understood
    #[command(
        after_help = "Example:\n  koopnet check counts.csv --set data.sample_sheet=samples.csv"
    )]
    Check {
        #[command(flatten)]
        files: Files,
    },
    /// Write a generated system's data.csv and truth.tsv
    #[command(after_help = "Example:\n  koopnet generate study.toml --set seed=7 --out data7")]
    Generate {
        #[command(flatten)]
        job: Job,
    },
    /// Score any tool's edge list against a truth, as JSON
    #[command(after_help = "Example:\n  koopnet score genie3_links.tsv --truth gold.tsv")]
    Score {
        /// Source, target and score; a pair that is not listed has score 0
        edges: PathBuf,
        /// The true network
        #[arg(long, value_name = "FILE")]
        truth: PathBuf,
        /// All node names [default: a run's nodes.txt, else the names in the two files]
        #[arg(long, value_name = "FILE")]
        nodes: Option<PathBuf>,
        /// Rank by the size of signed scores
        #[arg(long)]
        absolute: bool,
        /// The column of the scores, by its heading or its number [default: the one that plainly is]
        #[arg(long, value_name = "NAME")]
        column: Option<String>,
        /// The lowest score is the best, as is assumed for p-values and ranks
        #[arg(long)]
        ascending: bool,
    },
    /// Run a grid of settings times seeds, or a folder of data sets with their truths
    #[command(
        after_help = "Examples:\n  koopnet bench grid.toml --set bench.seeds=20\n  koopnet bench my_data_sets --baselines",
        mut_arg("file", |file| file.value_name("CONFIG|FOLDER").help("The TOML config, or a folder of data sets"))
    )]
    Bench {
        #[command(flatten)]
        job: Job,
        /// Also score correlation, partial correlation and Granger's test
        #[arg(long)]
        baselines: bool,
        /// Run only this part of the cells; I counts from 0
        #[arg(long, value_name = "I/N")]
        shard: Option<Shard>,
        /// Only gather the finished cells into the tables
        #[arg(long, conflicts_with = "shard")]
        collect: bool,
        /// Check every cell, print memory and a rough time, and stop
        #[arg(long)]
        dry_run: bool,
    },
    /// Integrate a run's equations, as CSV
    #[command(
        after_help = "Examples:\n  koopnet predict runs/study --from start.csv --until 20 --step 0.1\n  koopnet predict runs/sales --from sales.csv --ahead \"12 months\" --bands"
    )]
    Predict(Predict),
    /// Print a run's equations for another tool
    #[command(
        after_help = "Examples:\n  koopnet export runs/study --to latex\n  koopnet export runs/study --to sbml > model.xml"
    )]
    Export {
        /// A finished run, or its model.json
        run_dir: PathBuf,
        /// The notation
        #[arg(long, value_enum)]
        to: Notation,
        /// The condition whose equations are wanted [default: all pooled]
        #[arg(long, value_name = "NAME")]
        condition: Option<String>,
    },
    /// Estimate each link's effect for each individual or window of time, as CSV
    #[command(
        after_help = "Examples:\n  koopnet effects runs/study --by subject\n  koopnet effects runs/study --window \"200 steps\""
    )]
    Effects(Effects),
    /// Cut a run's network again, without fitting again
    #[command(
        after_help = "Examples:\n  koopnet threshold runs/study --top 100\n  koopnet threshold runs/study --set network.false_discovery_rate=0.01"
    )]
    Threshold {
        /// A finished run
        run_dir: PathBuf,
        /// The lowest score to keep, or auto
        #[arg(long, value_name = "SCORE")]
        threshold: Option<String>,
        /// Keep this many links
        #[arg(long, value_name = "K", conflicts_with = "threshold")]
        top: Option<u32>,
        /// Override a key of [network]; repeatable
        #[arg(long, value_name = "KEY=VALUE")]
        set: Vec<String>,
    },
    /// First stage of a run: data, field and every global choice
    #[command(after_help = "Example:\n  koopnet prepare study.toml --out runs/study")]
    Prepare {
        #[command(flatten)]
        job: Job,
        /// Print sizes, memory and a rough time, and stop
        #[arg(long)]
        dry_run: bool,
    },
    /// Second stage: fit a range of target nodes
    #[command(after_help = "Example:\n  koopnet fit runs/study --shard 0/4")]
    Fit {
        /// A prepared run
        run_dir: PathBuf,
        /// Which part of the nodes; I counts from 0
        #[arg(long, value_name = "I/N", default_value = "0/1")]
        shard: Shard,
    },
    /// Third stage: network, scores and report
    #[command(after_help = "Example:\n  koopnet merge runs/study")]
    Merge {
        /// A run whose nodes are all fitted
        run_dir: PathBuf,
    },
    /// Submit the stages of a run, or the cells of a grid, as Slurm jobs
    #[command(
        after_help = "Example:\n  koopnet submit study.toml --shards 20 --set slurm.time=2:00:00"
    )]
    Submit {
        #[command(flatten)]
        job: Job,
        /// Tasks in the job array
        #[arg(long, value_name = "N", value_parser = up_to(limits::SHARDS))]
        shards: usize,
        /// Print the job scripts, and submit nothing
        #[arg(long)]
        dry_run: bool,
    },
    /// Tell which stages of a run are done
    #[command(after_help = "Example:\n  koopnet status runs/study")]
    Status {
        /// A run or bench directory
        run_dir: PathBuf,
    },
    /// Print a completion script for your shell
    #[command(after_help = "Example:\n  source <(koopnet completions bash)")]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

#[derive(Clone, Copy, clap::ValueEnum)]
pub enum Notation {
    /// An align* environment
    Latex,
    /// SBML Level 3, for a flow
    Sbml,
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
    /// A finished run, or its model.json
    pub run_dir: PathBuf,
    /// Data whose trajectories give the starting states, the times and any inputs
    #[arg(long, value_name = "FILE")]
    pub from: PathBuf,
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

#[derive(Args)]
pub struct Settings {
    /// The kind of system [default: chosen from the data]
    #[arg(long, value_parser = ["polynomial", "oscillators", "genes"])]
    preset: Option<String>,
    /// Override a config key; repeatable
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
}

impl Settings {
    pub fn assignments(&self) -> Vec<String> {
        self.preset
            .iter()
            .map(|preset| format!("preset={preset}"))
            .chain(self.set.clone())
            .collect()
    }

    pub fn apply(&self, mut draft: Draft) -> Result<Draft> {
        for assignment in &self.assignments() {
            draft.assign(assignment)?;
        }
        Ok(draft)
    }

    pub fn draft_for_files(&self, data: &[PathBuf], truth: Option<&Path>) -> Result<Draft> {
        let text = |path: &Path| toml::Value::from(&*path.to_string_lossy());
        let mut draft = Draft::default();
        draft.set(
            "data.path",
            data.iter()
                .map(|path| text(path))
                .collect::<Vec<_>>()
                .into(),
            Path::new(""),
        )?;
        if let Some(path) = truth {
            draft.set("data.truth", text(path), Path::new(""))?;
        }
        self.apply(draft)
    }
}

#[derive(Args)]
pub struct Files {
    /// Data files or glob patterns; none for steady states alone
    #[arg(required_unless_present = "set")]
    pub data: Vec<PathBuf>,
    /// The true network, used only for scoring
    #[arg(long, value_name = "FILE")]
    truth: Option<PathBuf>,
    #[command(flatten)]
    settings: Settings,
}

impl Files {
    pub fn config(&self) -> Result<Config> {
        self.settings
            .draft_for_files(&self.data, self.truth.as_deref())?
            .build()
    }
}

#[derive(Args)]
pub struct Job {
    /// The TOML config
    #[arg(value_name = "CONFIG")]
    pub file: PathBuf,
    #[command(flatten)]
    pub settings: Settings,
    /// Where to write [default: runs/NAME]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
}

impl Job {
    /// A folder stands for a config that benchmarks its data sets.
    pub fn draft(&self) -> Result<Draft> {
        if !self.file.is_dir() {
            return self.settings.apply(Draft::load(&self.file)?);
        }
        let mut draft = Draft::default();
        draft.set(
            "bench.data",
            self.file.to_string_lossy().as_ref().into(),
            Path::new(""),
        )?;
        self.settings.apply(draft)
    }

    /// The config of a single run, and the folder to write it to.
    pub fn resolve(&self) -> Result<(Config, Destination)> {
        let mut config = self.settings.apply(Draft::load(&self.file)?)?.build()?;
        if config.bench.take().is_some() {
            super::console::complain(
                "warning",
                "the [bench] table is not used here; `koopnet bench` runs its grid",
            );
        }
        let out = self.destination(&config);
        Ok((config, out))
    }

    pub fn destination(&self, config: &Config) -> Destination {
        Destination::new(self.out.clone(), config, Some(&self.file))
    }
}
