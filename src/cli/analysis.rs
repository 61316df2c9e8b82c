//! `validate`, `analyse`, `knockouts`, `spectrum` and `suggest`.

use super::console::Console;
use super::questions::{Question, Validate, reading};
use crate::inference::Inference;
use crate::output::{Table, readings};
use crate::run::{load_model, validate_on_files};
use koopnet_numerics::analysis::{self, KoopmanMode, Thoroughness};
use koopnet_numerics::error::Result;
use koopnet_numerics::error::counted;
use koopnet_numerics::pipeline::NodeValidation;
use std::path::Path;

pub fn validate(options: &Validate, console: &Console) -> Result<()> {
    let found = validate_on_files(
        load_model(&options.run_dir)?,
        &reading(Some(&options.on), &options.set)?,
        options.steps,
    )?;
    console.warn(&found.warnings);
    if options.json {
        return console.print_json(&found);
    }
    let share = |value: f64| match value {
        f64::NEG_INFINITY => "diverged".into(),
        _ if value.is_nan() => "-".into(),
        ..-99.0 => "< -99".into(),
        _ => format!("{value:.3}"),
    };
    let beside = |r2: f64, repeated: f64| format!("{} ({})", share(r2), share(repeated));
    let row = |one: &NodeValidation| {
        vec![
            one.node.clone(),
            beside(one.one_step_r2, one.one_step_repeat_r2),
            beside(one.k_step_r2, one.k_step_repeat_r2),
            beside(one.free_run_r2, one.free_run_repeat_r2),
            share(one.coverage),
        ]
    };
    let header = [
        "node",
        "1 step",
        &counted(found.steps, "step"),
        "free run",
        "within the 90% bands",
    ]
    .map(String::from)
    .to_vec();
    console.print("Each R² is the share of the node's variance that the forecast explains. That of repeating the last value is in brackets.\n")?;
    console.print_table(
        [&header]
            .into_iter()
            .chain(&Vec::from_iter(found.nodes.iter().map(row))),
    )
}

pub fn analyse(Question { equations, json }: &Question, console: &Console) -> Result<()> {
    let model = equations.load()?.model;
    let found = analysis::analyse(&model, &equations.hold, Thoroughness::Full)?;
    if *json {
        console.print_json(&found)
    } else {
        console.print_lines(&readings::analysis(&found, model.training.timescale))
    }
}

pub fn knockouts(Question { equations, json }: &Question, console: &Console) -> Result<()> {
    let effects = analysis::screen_knockouts(&equations.load()?.model, &equations.hold)?;
    if *json {
        return console.print_json(&effects);
    }
    console.write(|out| {
        let mut table = Table::csv(out);
        table
            .texts([
                "knockout", "node", "before", "after", "effect", "low", "high", "settles",
            ])?
            .end()?;
        for one in &effects {
            table.texts([&one.knockout, &one.node])?.numbers([
                one.before,
                one.after,
                one.after - one.before,
            ])?;
            table
                .numbers(
                    one.interval
                        .map_or([f64::NAN; 2], |interval| [interval.low, interval.high]),
                )?
                .plain(u8::from(one.settles))?
                .end()?;
        }
        Ok(())
    })
}

pub fn spectrum(run: &Path, size: Option<usize>, json: bool, console: &Console) -> Result<()> {
    let found = Inference::load(run)?.spectrum(size)?;
    if json {
        return console.print_json(&found);
    }
    let row = |mode: &KoopmanMode| {
        vec![
            readings::complex(mode.eigenvalue),
            readings::complex(mode.rate),
            format!("{:.1e}", mode.residual),
        ]
    };
    let header = ["eigenvalue", "as a rate", "residual"]
        .map(String::from)
        .to_vec();
    console.print_table(
        [&header]
            .into_iter()
            .chain(&Vec::from_iter(found.modes.iter().map(row))),
    )
}

pub fn suggest(run: &Path, count: usize, json: bool, console: &Console) -> Result<()> {
    let found = Inference::load(run)?.suggest(count)?;
    if json {
        console.print_json(&found)
    } else {
        console.print_lines(&readings::suggestions(&found))
    }
}
