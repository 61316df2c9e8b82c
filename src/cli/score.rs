//! The `score` command.

use super::console::Console;
use crate::input::DataSettings;
use crate::run::{self, Scoring};
use koopnet_numerics::error::Result;

pub fn score(scoring: Scoring, console: &Console) -> Result<()> {
    let scores = run::score(scoring, &DataSettings::default())?;
    console.warn(&scores.warnings);
    console.print_json(&scores)
}
