//! Running cells, and remembering how each ended.

use super::baselines;
use super::grid::Cell;
use crate::output::Directory;
use crate::run::{self, CellOutcome as Outcome, Checkpoint, Loaded};
use koopnet_numerics::error::Result;
use koopnet_numerics::machine::Machine;
use koopnet_numerics::pipeline::{self, Solved};
use koopnet_numerics::progress::{Progress, Silent};
use koopnet_numerics::selection::Budget;

use std::path::PathBuf;
use std::sync::atomic::{AtomicUsize, Ordering};

/// The measures of a cell, in the order of their columns.
pub const MEASURES: [&str; 15] = [
    "auroc",
    "aupr",
    "precision",
    "recall",
    "coefficient_rmse",
    "coefficient_nrmse",
    "field_rmse",
    "field_nrmse",
    "field_nrmse_interior",
    "held_out_r2",
    "links",
    "seconds",
    "differences",
    "difference_precision",
    "difference_recall",
];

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
            config.hide_folders(outcome.warnings.iter_mut().chain(&mut outcome.error));
        }
        Ok(Some(outcome))
    };
    cells.iter().map(load).collect()
}

/// Runs the cells that have not succeeded before, and returns how many those were.
pub fn run_cells(directory: &Directory, cells: &[Cell], progress: &dyn Progress) -> Result<usize> {
    let earlier = load_outcomes(directory, cells)?;
    let open: Vec<&Cell> = cells
        .iter()
        .zip(earlier)
        .filter(|(_, done)| done.as_ref().is_none_or(|o| o.error.is_some()))
        .map(|(cell, _)| cell)
        .collect();
    if open.len() < cells.len() {
        progress.note(&format!(
            "skipping {} finished cells",
            cells.len() - open.len()
        ));
    }
    let at_once = cells_at_once(&open);
    if at_once < rayon::current_num_threads().min(open.len()) {
        progress.note(&format!(
            "running {at_once} cells at a time, to stay within the memory"
        ));
    }
    progress.start("running cells", open.len());
    // One cell for each thread at a time; a thread that runs out helps with the others' inner loops.
    let next = AtomicUsize::new(0);
    let work = |thread: rayon::BroadcastContext| {
        while thread.index() < at_once
            && let Some(cell) = open.get(next.fetch_add(1, Ordering::Relaxed))
        {
            let outcome = measure(cell).unwrap_or_else(|error| Outcome {
                error: Some(error.to_string()),
                ..Outcome::default()
            });
            let mut staging = directory.staging();
            run::stage(
                &mut staging,
                path(directory, cell),
                &cell.fingerprint,
                &outcome,
            )?;
            staging.commit()?;
            progress.advance(1);
        }
        Ok(())
    };
    rayon::broadcast(work).into_iter().collect::<Result<()>>()?;
    Ok(open.len())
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
    let cases = cells.chunk_by(|a, b| a.values == b.values);
    cases
        .filter_map(fitting)
        .fold(machine.threads, usize::min)
        .max(1)
}

fn measure(cell: &Cell) -> Result<Outcome> {
    let config = cell.draft.build()?;
    let Loaded { inputs, truth } = run::load(&config, &Silent)?;
    let beside = truth.as_ref().filter(|_| cell.has_baselines);
    let mut measures = beside
        .map(|truth| baselines::measures(&inputs.data, truth))
        .unwrap_or_default();
    let started = std::time::Instant::now();
    let Solved { plan, config, fits } = pipeline::solve(inputs, &config.method(), &Silent)?;
    let seconds = started.elapsed().as_secs_f64();
    let judgements = pipeline::Judgements::new(&plan, &config, &fits, &Silent)?;
    let metrics =
        pipeline::conclude(&plan, &config, &fits, &judgements, truth.as_ref(), &Silent)?.metrics;
    let mut values = serde_json::json!(metrics.accuracy.unwrap_or_default());
    values["held_out_r2"] = metrics.median_held_out_fit.into();
    values["links"] = metrics.sizes.links.into();
    values["differences"] = metrics.sizes.differences.into();
    values["seconds"] = seconds.into();
    measures.extend(
        MEASURES
            .iter()
            .filter_map(|&name| Some((name.to_owned(), values[name].as_f64()?))),
    );
    Ok(Outcome {
        measures,
        warnings: metrics.warnings,
        error: None,
    })
}
