//! Whether links faster than the sampling are to be ranked.

use super::errors::{residuals, with_design};
use super::plan::Plan;
use crate::config::Config;
use crate::error::{Result, require};
use crate::library::Dynamics;
use crate::linalg::standardise;
use crate::network::{Edge, SameStep, is_mostly_same_step};
use crate::regression::NodeFit;

pub struct WithinSteps {
    pub found: SameStep,
    pub is_used: bool,
}

/// The evidence from within a step, where it is worth looking at.
///
/// Unasked, it is used for a map with no hidden driver, where it shows more links than the lags do. A
/// flow already accounts for what happens within a step.
pub fn same_step(
    plan: &Plan,
    config: &Config,
    fits: &[NodeFit],
    dynamics: Dynamics,
    edges: &[Edge],
) -> Result<Option<WithinSteps>> {
    /// Every two nodes' errors are compared.
    const MOST_NODES: usize = 5000;
    let recipe = config.recipe();
    let wanted = config.network.same_step.fixed();
    require!(
        wanted != Some(true) || fits.len() <= MOST_NODES,
        "network.same_step compares every two nodes, up to the limit of {MOST_NODES}; narrow data.targets, or leave it out"
    );
    let may_help = dynamics.scheme().is_map()
        && recipe.library.nuisance.drivers == 0
        && fits.len() <= MOST_NODES;
    if !wanted.unwrap_or(may_help) {
        return Ok(None);
    }
    let fits = Vec::from_iter(fits);
    let mut errors = with_design(plan, &recipe, |design| residuals(design, &fits))?;
    standardise(&mut errors);
    let found = SameStep::new(&errors, &plan.data.roles.targets, plan.data.pairs.count());
    let is_used = wanted.unwrap_or_else(|| is_mostly_same_step(edges, &found));
    Ok(Some(WithinSteps { found, is_used }))
}
