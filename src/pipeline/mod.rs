//! The stages in order: load, plan (every global choice), fit the nodes, conclude.

mod budget;
mod choose;
mod conclude;
mod fit;
mod forecast;
mod holdout;
mod inputs;
mod main_fit;
mod plan;
mod refine;

pub use budget::{Budget, Sizes};
pub use conclude::conclude;
pub use fit::fit_nodes;
pub use forecast::{Horizon, forecast};
pub use inputs::{Inputs, digest_of_files, load, outline};
pub use plan::Plan;

use crate::config::Config;
use crate::error::Result;
use crate::progress::Progress;
use crate::regression::NodeFit;

/// Plans and fits in memory, with no checkpoints.
pub fn solve(
    inputs: Inputs,
    config: &Config,
    progress: &dyn Progress,
) -> Result<(Plan, Config, Vec<NodeFit>)> {
    let (mut plan, config) = Plan::new(inputs, config, progress)?;
    let (mut fits, started) = (Vec::new(), std::time::Instant::now());
    fit_nodes(&plan, &config, &plan.roles.targets, progress, |batch| {
        fits.extend(batch);
        Ok(())
    })?;
    plan.seconds
        .push(("regression".into(), started.elapsed().as_secs_f64()));
    Ok((plan, config, fits))
}
