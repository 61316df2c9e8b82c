//! The commands that make or change a run directory.

use super::arguments::Job;
use super::console::Console;
use super::destination::Destination;
use crate::config::{Config, Draft};
use crate::output::{Access, Directory, Purpose};
use crate::run::{self, IfFinished, Prepared, RunState, Shard, outline};
use koopnet_numerics::error::{Result, refuse};
use koopnet_numerics::machine::Machine;
use koopnet_numerics::selection::{Budget, pace};
use koopnet_numerics::stats::rounded;
use std::path::Path;

pub fn run(config: &Config, out: &Destination, dry_run: bool, console: &Console) -> Result<()> {
    if dry_run {
        return show_budget(config, console);
    }
    let directory = out.claim(Purpose::Run, Access::Alone)?;
    let prepared = run::prepare(config, &directory, IfFinished::StartAgain, console)?;
    prepared.fit(Shard::WHOLE, console)?;
    finish(prepared, console)
}

pub fn prepare(job: &Job, dry_run: bool, console: &Console) -> Result<()> {
    let (config, out) = job.resolve()?;
    if dry_run {
        return show_budget(&config, console);
    }
    let directory = out.claim(Purpose::Run, Access::Alone)?;
    let Prepared { state, plan } = run::prepare(&config, &directory, IfFinished::Keep, console)?;
    console.warn(&plan.notes.warnings);
    let done = (
        "Prepared",
        format!(
            "{} nodes to fit in {}",
            state.targets().len(),
            directory.path.display()
        ),
    );
    console.print_lines(
        &plan
            .notes
            .reasons
            .into_iter()
            .map(|reason| ("Chosen", reason))
            .chain([done])
            .collect::<Vec<_>>(),
    )
}

pub fn fit(run_dir: &Path, shard: Shard, console: &Console) -> Result<()> {
    let directory = Directory::open(run_dir, Purpose::Run)?.claim(Access::Shared)?;
    let fitted = Prepared::open(&directory)?.fit(shard, console)?;
    console.print(&format!(
        "Shard {}/{} is done: {fitted} nodes fitted now\n",
        shard.index, shard.count
    ))
}

fn for_results(run_dir: &Path) -> Result<Directory> {
    let directory = Directory::open(run_dir, Purpose::Run)?.claim(Access::Alone)?;
    directory.check().map(|()| directory)
}

pub fn merge(run_dir: &Path, console: &Console) -> Result<()> {
    finish(Prepared::open(&for_results(run_dir)?)?, console)
}

pub fn threshold(
    run_dir: &Path,
    threshold: Option<String>,
    top: Option<u32>,
    set: &[String],
    console: &Console,
) -> Result<()> {
    let mut state = RunState::open(&for_results(run_dir)?)?;
    let mut draft = Draft::parse(&state.config.portable()?, None)?;
    let flags = [
        threshold.map(|value| format!("network.threshold={value}")),
        top.map(|count| format!("network.top={count}")),
    ];
    if set.iter().any(|text| text.contains("false_discovery_rate")) {
        draft.free_the_threshold()?;
    }
    for assignment in flags.iter().flatten().chain(set) {
        draft.assign(assignment)?;
    }
    let Some(config) = draft.build_cut_of(&state.config)? else {
        refuse!(
            "that setting changes the fit, not only the cut; use `koopnet run {}` with it",
            run_dir.join("run.toml").display()
        )
    };
    state.adopt(&config)?;
    finish(
        Prepared {
            plan: state.plan()?,
            state,
        },
        console,
    )
}

fn finish(prepared: Prepared, console: &Console) -> Result<()> {
    const SHOWN_LINKS: usize = 5;
    let folder = prepared.state.directory.path.clone();
    let (warnings, mut lines) = prepared.merge(console, |results| {
        let mut lines = results.metrics.headlines();
        for (rank, edge) in results.network.edges.iter().take(SHOWN_LINKS).enumerate() {
            let [source, target] =
                [edge.source, edge.target].map(|node| &results.data.node_names()[node]);
            let term = results.leading_term(edge);
            lines.push((
                if rank == 0 { "Strongest" } else { "" },
                format!(
                    "{source} -> {target}  score {}  {term}",
                    rounded(edge.score)
                ),
            ));
        }
        lines.push(("", String::new()));
        lines.extend(results.metrics.details());
        (results.metrics.warnings.clone(), lines)
    })?;
    lines.push(("Files", format!("{} (open report.html)", folder.display())));
    console.warn(&warnings);
    console.print_lines(&lines)
}

/// `seconds` are at the reference pace.
pub fn rough_time(seconds: f64) -> String {
    let seconds = seconds / pace();
    let time = if seconds < 10.0 {
        format!("{:.1} seconds", seconds.max(0.1))
    } else if seconds < 120.0 {
        format!("{:.0} seconds", seconds.ceil())
    } else {
        format!("{:.0} minutes", seconds / 60.0)
    };
    format!("roughly {time} on {} threads", rayon::current_num_threads())
}

fn show_budget(config: &Config, console: &Console) -> Result<()> {
    let sizes = outline(config, console)?;
    let Budget {
        terms,
        uses_anchors,
        memory,
        limit,
        batch,
        seconds,
    } = Budget::estimate(&config.method(), sizes, Machine::this())?;
    let open = if config.method().leaves_library_open() {
        ", if the polynomial preset is chosen"
    } else {
        ""
    };
    let search = if uses_anchors {
        ", searched by anchors"
    } else {
        ""
    };
    console.print_lines(&[
        (
            "Data",
            format!(
                "{} nodes ({} sources, {} targets), {} pairs",
                sizes.nodes, sizes.sources, sizes.targets, sizes.pairs
            ),
        ),
        ("Library", format!("{terms} terms{search}{open}")),
        (
            "Memory",
            format!(
                "about {memory}B{}, {batch} nodes at a time",
                limit.map_or(String::new(), |limit| format!(" of {limit}B"))
            ),
        ),
        ("Time", rough_time(seconds)),
    ])
}
