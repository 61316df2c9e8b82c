//! The stored form of checkpoints, apart from the working types, which are free to change.
//!
//! A released version's types never change. `common` holds those that all versions so far share.

mod common;
mod config;
mod steady;
pub mod steps;
mod v1;
mod v1_terms;
mod v2;
mod v3;
mod v4;

pub use common::{Prior, Ticket};
pub use config::migrated;
pub use v4::{CellOutcome, Limit};

use super::checkpoint::Checkpoint;
use crate::config::{Config, Draft};
use koopnet_numerics::error::Result;
use koopnet_numerics::network::Truth;
use koopnet_numerics::pipeline::{Fitting, Plan};
use koopnet_numerics::regression::NodeFit;
use serde::Serialize;
use std::path::Path;

/// Some fitted nodes, and the time that they took.
pub struct Part {
    pub fits: Vec<NodeFit>,
    pub seconds: f64,
}

pub fn stored_plan(plan: &Plan) -> impl Serialize {
    v4::Plan::from(plan)
}

pub fn stored_part(part: &Part) -> impl Serialize {
    v3::Part::from(part)
}

pub fn stored_truth(truth: Option<&Truth>) -> impl Serialize {
    truth.map(v4::Truth::from)
}

/// Before format 3 the default hold of inputs was written as `zero`. The config that asked for none must still resume its run.
pub fn read_ticket(checkpoint: &Checkpoint) -> Result<Ticket> {
    let mut ticket: Ticket = checkpoint.decode()?;
    if checkpoint.version < 3 {
        ticket.requested = ticket.requested.replace("\ninput_hold = \"zero\"\n", "\n");
    }
    ticket.requested = migrated(&ticket.requested);
    ticket.resolved = migrated(&ticket.resolved);
    Ok(ticket)
}

/// A run's config file, as any release wrote it.
pub fn read_config_file(file: &Path) -> Result<Config> {
    Draft::parse(&migrated(&Draft::text_of(file)?), Some(file))?.typed()
}

pub fn read_truth(checkpoint: &Checkpoint) -> Result<Option<Truth>> {
    let stored: Option<v4::Truth> = checkpoint.decode()?;
    Ok(stored.map(Truth::from))
}

/// `config` is the run's resolved one.
pub fn read_plan(checkpoint: &Checkpoint, config: &Config) -> Result<Plan> {
    let mut plan: Plan = match checkpoint.version {
        1 => checkpoint.decode::<v1::Plan>()?.restore(config)?,
        2 => checkpoint.decode::<v2::Plan>()?.into(),
        3 => checkpoint.decode::<v3::Plan>()?.into(),
        _ => checkpoint.decode::<v4::Plan>()?.into(),
    };
    // Another release's equations stay its own.
    if let Fitting::Pending(regressions) = &mut plan.fitting {
        regressions.keeps_equations = checkpoint.version < 4;
    }
    // Before format 4, warnings held whole paths.
    config.hide_folders(&mut plan.notes.warnings);
    Ok(plan)
}

/// Reads parts of any version. Format 1 numbers its terms, and only its plan tells what the numbers mean.
pub struct PartReader<'a, L> {
    config: &'a Config,
    load_plan: L,
    numbering: Option<v1_terms::Numbering>,
}

impl<'a, L: Fn() -> Result<Plan>> PartReader<'a, L> {
    pub fn new(config: &'a Config, load_plan: L) -> Self {
        Self {
            config,
            load_plan,
            numbering: None,
        }
    }

    pub fn read(&mut self, checkpoint: &Checkpoint) -> Result<Part> {
        match checkpoint.version {
            1 => {}
            2 => return Ok(checkpoint.decode::<v2::Part>()?.into()),
            _ => return Ok(checkpoint.decode::<v3::Part>()?.into()),
        }
        let numbering = match self.numbering.take() {
            Some(known) => known,
            None => v1_terms::Numbering::new(self.config, &(self.load_plan)()?.data.pairs),
        };
        checkpoint
            .decode::<v1::Part>()?
            .restore(self.numbering.insert(numbering))
    }
}
