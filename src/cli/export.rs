//! The `export` command.

use super::arguments::Notation;
use super::console::Console;
use crate::output::export;
use crate::run::load_model;
use koopnet_numerics::error::Result;
use std::path::Path;

pub fn export(
    run: &Path,
    notation: Notation,
    condition: Option<&str>,
    console: &Console,
) -> Result<()> {
    let model = load_model(run)?.model.in_condition(condition)?;
    console.print(&match notation {
        Notation::Latex => export::latex(&model),
        Notation::Sbml => export::sbml(&model)?,
    })
}
