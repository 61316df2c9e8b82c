//! The command line: results on standard output, progress and warnings on standard error.

mod analysis;
mod arguments;
mod bench;
mod console;
mod data;
mod destination;
mod effects;
mod export;
mod init;
mod jobs;
mod predict;
mod questions;
mod runs;
mod score;
mod signals;

use crate::run::Order;
use crate::run::Scoring;
use arguments::{Arguments, Command};
use clap::{CommandFactory, Parser};
use console::Console;
use destination::Destination;
use koopnet_numerics::error::{Error, Result};
use std::ffi::OsString;
use std::process::ExitCode;

/// Runs the `koopnet` program.
pub fn main() -> ExitCode {
    let program = std::env::current_exe().map_or("koopnet".into(), Into::into);
    ExitCode::from(run(vec![program], std::env::args_os().skip(1).collect()))
}

/// The same from inside another program, such as Python. `program` holds the words that start it again.
pub fn run(program: Vec<OsString>, arguments: Vec<OsString>) -> u8 {
    let arguments = Arguments::parse_from(["koopnet".into()].into_iter().chain(arguments));
    let console = Console::new(arguments.quiet);
    hide_caught_panics();
    let outcome = start_threads(arguments.threads)
        .and_then(|()| signals::install())
        .and_then(|()| dispatch(arguments.command, program, &console));
    console.close();
    match outcome {
        Ok(()) => 0,
        Err(error) => {
            console::complain("error", &error.to_string());
            if matches!(error, Error::Input(_)) {
                2
            } else {
                1
            }
        }
    }
}

/// The hook is the whole process's, so only the command may set it.
fn hide_caught_panics() {
    let usual = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        if !crate::input::is_guarded() {
            usual(panic);
        }
    }));
}

fn start_threads(given: Option<usize>) -> Result<()> {
    rayon::ThreadPoolBuilder::new()
        .num_threads(koopnet_numerics::machine::threads(given))
        .build_global()
        .map_err(Error::failed)
}

fn dispatch(command: Command, program: Vec<OsString>, console: &Console) -> Result<()> {
    match command {
        Command::Run { job, dry_run } => job
            .resolve()
            .and_then(|(config, out)| runs::run(&config, &out, dry_run, console)),
        Command::Infer {
            files,
            out,
            dry_run,
        } => {
            let config = files.config()?;
            let out = Destination::new(out, &config, None);
            runs::run(&config, &out, dry_run, console)
        }
        Command::Generate { job } => data::generate(&job, console),
        Command::Check { files } => data::check(&files.config()?, console),
        Command::Init {
            data,
            truth,
            settings,
            out,
        } => init::write(&data, truth.as_deref(), &settings, &out, console),
        Command::Score {
            edges,
            truth,
            nodes,
            absolute,
            column,
            ascending,
        } => score::score(
            Scoring {
                edges,
                truth,
                nodes,
                order: Order {
                    absolute,
                    column,
                    ascending,
                },
            },
            console,
        ),
        Command::Bench {
            job, dry_run: true, ..
        } => bench::show_budget(&job, console),
        Command::Bench {
            job,
            baselines,
            shard,
            collect,
            ..
        } => {
            let mut draft = job.draft()?;
            if baselines {
                draft.assign("bench.baselines=true")?;
            }
            bench::run(&job, &draft, shard, collect, &program, console)
        }
        Command::Cell { folder } => crate::bench::answer(&folder),
        Command::Predict(options) => predict::predict(&options, console),
        Command::Export(options) => export::export(&options, console),
        Command::Validate(options) => analysis::validate(&options, console),
        Command::Analyse(question) => analysis::analyse(&question, console),
        Command::Knockouts(question) => analysis::knockouts(&question, console),
        Command::Spectrum {
            run_dir,
            size,
            json,
        } => analysis::spectrum(&run_dir, size, json, console),
        Command::Suggest {
            run_dir,
            count,
            json,
        } => analysis::suggest(&run_dir, count, json, console),
        Command::Effects(options) => effects::effects(options, console),
        Command::Threshold {
            run_dir,
            threshold,
            top,
            set,
        } => runs::threshold(&run_dir, threshold, top, &set, console),
        Command::Prepare { job, dry_run } => runs::prepare(&job, dry_run, console),
        Command::Fit { run_dir, shard } => runs::fit(&run_dir, shard, console),
        Command::Merge { run_dir } => runs::merge(&run_dir, console),
        Command::Submit {
            job,
            shards,
            dry_run,
        } => jobs::submit(&job, shards, dry_run, program, console),
        Command::Status { run_dir } => jobs::status(&run_dir, console),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "koopnet", &mut script);
            console.print(&String::from_utf8_lossy(&script))
        }
    }
}
