//! The `bench` command.

use super::arguments::Job;
use super::console::Console;
use crate::bench::{Grid, Summary, load_outcomes, run_cells, write_results};
use crate::config::Draft;
use crate::output::{Access, Purpose};
use crate::run::{CellOutcome, Shard, outline};
use koopnet_numerics::config::Bytes;
use koopnet_numerics::error::{Error, Result, require};
use koopnet_numerics::machine::Machine;
use koopnet_numerics::progress::Silent;
use koopnet_numerics::selection::Budget;
use std::ffi::OsString;

pub fn show_budget(job: &Job, console: &Console) -> Result<()> {
    let grid = Grid::new(&job.draft()?)?;
    console.warn(&grid.warnings);
    let mut seconds = 0.0;
    let mut memory = Bytes(0);
    for cell in grid.cells.iter().step_by(grid.seeds * grid.methods.len()) {
        let config = cell.draft.build()?;
        let budget = Budget::estimate(
            &config.method(),
            outline(&config, &Silent)?,
            Machine::this(),
        )?;
        seconds += budget.seconds * grid.seeds as f64;
        memory = memory.max(budget.memory);
    }
    console.print_lines(&[
        ("Cells", grid.cells.len().to_string()),
        (
            "Memory",
            format!("up to about {memory}B for each cell; as many run at once as fit"),
        ),
        (
            "Time",
            super::runs::rough_time(seconds)
                + if grid.methods.len() > 1 {
                    ", for koopnet's cells"
                } else {
                    ""
                },
        ),
    ])
}

pub fn run(
    job: &Job,
    draft: &Draft,
    shard: Option<Shard>,
    only_collect: bool,
    program: &[OsString],
    console: &Console,
) -> Result<()> {
    let grid = Grid::new(draft)?;
    console.warn(&grid.warnings);
    // One bad cell is recorded, but a fault that all share is a bad config.
    if grid.cells.iter().all(|cell| cell.draft.build().is_err()) {
        grid.cells[0].draft.build()?;
    }
    let access = if shard.is_some() || only_collect {
        Access::Shared
    } else {
        Access::Alone
    };
    let directory = job
        .destination(&draft.typed()?)
        .claim(Purpose::Bench, access)?;
    if !only_collect {
        run_cells(
            &directory,
            shard.unwrap_or(Shard::WHOLE).of(&grid.cells),
            program,
            console,
        )?;
    }
    let outcomes: Vec<CellOutcome> = load_outcomes(&directory, &grid.cells)?
        .into_iter()
        .flatten()
        .collect();
    let done = outcomes.len();
    let count = grid.cells.len();
    if done < count {
        require!(
            !only_collect,
            "only {done} of {count} cells are done; run the missing shards, or leave out --collect"
        );
        return console.print(&format!(
            "{done} of {count} cells are done; the last shard to finish writes the tables\n"
        ));
    }
    let Summary {
        listing,
        verdict,
        warnings,
        failed,
    } = write_results(&directory, &grid, &outcomes)?;
    console.warn(&warnings);
    verdict
        .iter()
        .try_for_each(|sentence| console.print(&format!("{sentence}\n")))?;
    console.print_table(std::iter::once(&listing.header).chain(&listing.rows))?;
    console.print(&format!(
        "Files: {} (results.csv, summary.csv, report.html)\n",
        directory.path.display()
    ))?;
    if failed == count {
        Err(Error::Failed(
            "every cell failed; results.csv has the errors".into(),
        ))
    } else {
        Ok(())
    }
}
