//! Commands and options, and the config that they add up to.

use super::destination::Destination;
use super::questions::{Effects, Export, Predict, Question, Validate};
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
    /// Run one cell for `bench`, which can then measure and limit it
    #[command(hide = true)]
    Cell { folder: PathBuf },
    /// Integrate a run's equations, as CSV
    #[command(
        after_help = "Examples:\n  koopnet predict runs/study --from start.csv --until 20 --step 0.1\n  koopnet predict runs/sales --from sales.csv --ahead \"12 months\" --bands"
    )]
    Predict(Predict),
    /// Print a run's equations for another tool
    #[command(
        after_help = "Examples:\n  koopnet export runs/study --to latex\n  koopnet export runs/study --to sbml > model.xml"
    )]
    Export(Export),
    /// Compare a run's forecasts with a record
    #[command(after_help = "Example:\n  koopnet validate runs/study --on later.csv --steps 5")]
    Validate(Validate),
    /// Find a run's equilibria, their stability, its limit cycles and its feedback loops
    #[command(after_help = "Example:\n  koopnet analyse runs/plant --hold heater=50")]
    Analyse(Question),
    /// Remove each node in turn, and give what that does to the others at rest, as CSV
    #[command(after_help = "Example:\n  koopnet knockouts runs/genes > screen.csv")]
    Knockouts(Question),
    /// Give the Koopman operator's eigenvalues, modes and eigenfunctions, with their residuals
    #[command(after_help = "Example:\n  koopnet spectrum runs/study --size 20")]
    Spectrum {
        /// A finished run
        run_dir: PathBuf,
        /// The most functions [default: 31 more than the nodes]
        #[arg(long, value_name = "N")]
        size: Option<usize>,
        /// Print JSON, which also has the modes and the eigenfunctions
        #[arg(long)]
        json: bool,
    },
    /// Rank the knockouts and starting states that would settle the most about uncertain links
    #[command(after_help = "Example:\n  koopnet suggest runs/genes --count 3")]
    Suggest {
        /// A finished run
        run_dir: PathBuf,
        /// How many of each kind
        #[arg(long, value_name = "N", default_value_t = 5)]
        count: usize,
        /// Print JSON
        #[arg(long)]
        json: bool,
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
