//! Running cells, and remembering how each ended.

use super::grid::Cell;
use super::measuring::{KEPT, Runner};
use crate::output::Directory;
use crate::run::{self, CellOutcome as Outcome, Checkpoint};
use koopnet_numerics::error::Error;
use koopnet_numerics::error::Result;
use koopnet_numerics::machine::Machine;
use koopnet_numerics::progress::{Progress, Silent};
use koopnet_numerics::selection::Budget;
use std::collections::HashSet;
use std::ffi::OsString;

use std::path::PathBuf;
use std::sync::atomic::{AtomicUsize, Ordering};

/// The folder of a cell's files under `bench.keep`.
pub fn kept_folder(cell: &Cell) -> String {
    format!("kept/{}", cell.fingerprint)
}

/// A crash is tried again, since its cause may have been mended. A limit would only be reached again.
pub fn is_finished(outcome: &Option<Outcome>) -> bool {
    outcome
        .as_ref()
        .is_some_and(|outcome| outcome.error.is_none() || outcome.limit.is_some())
}

fn path(directory: &Directory, cell: &Cell) -> PathBuf {
    directory
        .join("cells")
        .join(format!("{}.cell", cell.fingerprint))
}

/// `None` for a cell that has not run.
pub fn load_outcomes(directory: &Directory, cells: &[Cell]) -> Result<Vec<Option<Outcome>>> {
    let load = |cell: &Cell| {
        let file = path(directory, cell);
        if !file.exists() {
            return Ok(None);
        }
        let remedy = "delete it and run the grid again";
        let mut outcome: Outcome =
            Checkpoint::load(&file, Some(&cell.fingerprint), remedy)?.decode()?;
        if let Ok(config) = cell.draft.typed() {
            config.hide_folders(
                outcome
                    .warnings
                    .iter_mut()
                    .chain(&mut outcome.reading)
                    .chain(&mut outcome.error),
            );
        }
        Ok(Some(outcome))
    };
    cells.iter().map(load).collect()
}

/// Runs the cells that are not finished, and returns how many those were. `program` holds the words that start koopnet.
pub fn run_cells(
    directory: &Directory,
    cells: &[Cell],
    program: &[OsString],
    progress: &dyn Progress,
) -> Result<usize> {
    let earlier = load_outcomes(directory, cells)?;
    let mut open: Vec<&Cell> = cells
        .iter()
        .zip(earlier)
        .filter(|(_, done)| !is_finished(done))
        .map(|(cell, _)| cell)
        .collect();
    if open.len() < cells.len() {
        progress.note(&format!(
            "skipping {} finished cells",
            cells.len() - open.len()
        ));
    }
    // Other methods do not depend on koopnet's settings, and so share a cell among those.
    let mut seen = HashSet::new();
    open.retain(|cell| seen.insert(&cell.fingerprint));
    let at_once = cells_at_once(&open);
    let runner = Runner {
        program,
        threads: rayon::current_num_threads() / at_once.min(open.len()).max(1),
    };
    if at_once < rayon::current_num_threads().min(open.len()) {
        progress.note(&format!(
            "running {at_once} cells at a time, to stay within the memory"
        ));
    }
    progress.start("running cells", open.len());
    let next = AtomicUsize::new(0);
    let work = || {
        while let Some(cell) = open.get(next.fetch_add(1, Ordering::Relaxed)) {
            run_cell(directory, cell, runner)?;
            progress.advance(1);
        }
        Ok(())
    };
    // These threads mostly wait, which those of rayon's pool must not.
    std::thread::scope(|scope| {
        let workers = Vec::from_iter((0..at_once).map(|_| scope.spawn(work)));
        workers.into_iter().try_for_each(|worker| {
            worker.join().unwrap_or_else(|_| {
                Err(Error::failed(
                    "a cell stopped on a fault of koopnet's own; please report it",
                ))
            })
        })
    })?;
    Ok(open.len())
}

fn run_cell(directory: &Directory, cell: &Cell, runner: Runner) -> Result<()> {
    let scratch = tempfile::tempdir().map_err(Error::write(&std::env::temp_dir()))?;
    let outcome = runner
        .measure(cell, scratch.path())
        .unwrap_or_else(|error| Outcome {
            error: Some(error.to_string()),
            ..Outcome::default()
        });
    let mut staging = directory.staging();
    for name in KEPT.into_iter().filter(|_| cell.keeps) {
        if let Ok(mut file) = std::fs::File::open(scratch.path().join(name)) {
            staging.add(directory.join(kept_folder(cell)).join(name), |out| {
                std::io::copy(&mut file, out).map(drop)
            })?;
        }
    }
    run::stage(
        &mut staging,
        path(directory, cell),
        &cell.fingerprint,
        &outcome,
    )?;
    staging.commit()
}

/// As many as fit into the memory together, were all like the largest.
fn cells_at_once(cells: &[&Cell]) -> usize {
    let machine = Machine::this();
    // A cell that cannot be costed will fail at once, and say why.
    let fitting = |seeds: &[&Cell]| {
        let config = seeds[0].draft.build().ok()?;
        let budget = Budget::estimate(
            &config.method(),
            run::outline(&config, &Silent).ok()?,
            machine,
        )
        .ok()?;
        Some((budget.limit?.0 / budget.memory.0) as usize)
    };
    let cases =
        cells.chunk_by(|a, b| a.values[..a.values.len() - 1] == b.values[..b.values.len() - 1]);
    let limited = cells
        .first()
        .and_then(|cell| Some((machine.memory? / cell.limits.memory?.0.max(1)) as usize));
    cases
        .filter_map(fitting)
        .chain(limited)
        .fold(machine.threads, usize::min)
        .max(1)
}
