//! `submit` and `status`.

use super::arguments::Job;
use super::console::Console;
use crate::bench::{Grid, load_outcomes};
use crate::cluster::{Submission, Work};
use crate::error::Result;
use crate::output::{Directory, Purpose};
use crate::run::{RunState, ranges};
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
    let out = job.out_dir(&config);
    let work = if config.bench.is_some() {
        let cells = Grid::new(&draft)?.cells;
        let done = match Directory::open(&out, Purpose::Bench) {
            Ok(directory) => load_outcomes(&directory, &cells)?
                .iter()
                .map(|o| o.as_ref().is_some_and(|o| o.error.is_none()))
                .collect(),
            Err(_) => vec![false; cells.len()],
        };
        Work::Bench {
            file: job.file.clone(),
            assignments: job.settings.assignments(),
            done,
        }
    } else {
        Work::Run
    };
    let submission = Submission::new(&config, work, &out, shards, program)?;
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
    for (stage, job) in submission.submit()? {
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
    Directory::open(run_dir, Purpose::Run)?;
    let Some(state) = RunState::find(run_dir)? else {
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
