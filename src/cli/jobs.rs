//! `submit` and `status`.

use super::arguments::Job;
use super::console::Console;
use crate::bench::{Grid, load_outcomes};
use crate::cluster::{Submission, Work};
use crate::output::{Access, Directory, Purpose};
use crate::run::{RunState, ranges};
use koopnet_numerics::error::{Result, require};
use std::ffi::OsString;
use std::path::Path;

pub fn submit(
    job: &Job,
    shards: usize,
    dry_run: bool,
    program: Vec<OsString>,
    console: &Console,
) -> Result<()> {
    let draft = job.draft()?;
    let config = draft.build()?;
    let purpose = if config.bench.is_some() {
        Purpose::Bench
    } else {
        Purpose::Run
    };
    let destination = job.destination(&config);
    let directory = destination.find(purpose);
    directory.check()?;
    let out = &directory.path;
    let work = if purpose == Purpose::Bench {
        let outcomes = load_outcomes(&directory, &Grid::new(&draft)?.cells)?;
        let done = outcomes.iter().map(crate::bench::is_finished).collect();
        Work::Bench {
            file: job.file.clone(),
            assignments: job.settings.assignments(),
            done,
        }
    } else {
        Work::Run
    };
    let submission = Submission::new(&config, work, out, shards, program)?;
    if submission.is_empty() {
        return console.print(&format!(
            "Nothing to submit: {} is complete\n",
            out.display()
        ));
    }
    console.warn(&submission.warnings);
    if dry_run {
        return console.print(&submission.preview()?);
    }
    console.warn(submission.check_queue()?.as_slice());
    let mut lines = String::new();
    let claimed = destination.claim(purpose, Access::Alone)?;
    require!(
        claimed.path == *out,
        "another command took {} meanwhile; submit again",
        out.display()
    );
    for (stage, job) in submission.submit(claimed)? {
        let cluster = job
            .cluster
            .map_or(String::new(), |cluster| format!(" on {cluster}"));
        lines += &format!("{stage:<9}job {}{cluster}\n", job.id);
    }
    console.print(&format!(
        "{lines}Logs are in {}\n",
        out.join("slurm").display()
    ))
}

pub fn status(run_dir: &Path, console: &Console) -> Result<()> {
    let stage = |is_done: bool| if is_done { "done" } else { "not done" }.to_owned();
    if let Ok(directory) = Directory::open(run_dir, Purpose::Bench) {
        let cells = std::fs::read_dir(directory.join("cells")).map_or(0, Iterator::count);
        return console.print_lines(&[
            ("Cells", format!("{cells} saved")),
            ("Summary", stage(directory.join("summary.csv").exists())),
        ]);
    }
    let Some(state) = RunState::find(&Directory::open(run_dir, Purpose::Run)?)? else {
        return console.print_lines(&["Prepare", "Fit", "Merge"].map(|name| (name, stage(false))));
    };
    let missing = state.missing(state.targets())?;
    let count = state.targets().len();
    let lacking = if missing.is_empty() {
        String::new()
    } else {
        format!("; missing nodes {}", ranges(&missing))
    };
    console.print_lines(&[
        ("Prepare", stage(true)),
        (
            "Fit",
            format!("{} of {count} nodes{lacking}", count - missing.len()),
        ),
        ("Merge", stage(state.is_merged())),
    ])
}
