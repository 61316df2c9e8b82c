//! Fitting some targets of a plan, a batch at a time.

use super::{Budget, Plan, Sizes};
use crate::config::Config;
use crate::error::Result;
use crate::library::{Design, Library};
use crate::progress::Progress;
use crate::regression::{self, Context, NodeFit, Task};

/// Hands each finished batch to `deliver`.
pub fn fit_nodes(
    plan: &Plan,
    config: &Config,
    targets: &[usize],
    progress: &dyn Progress,
    mut deliver: impl FnMut(Vec<NodeFit>) -> Result<()>,
) -> Result<()> {
    if targets.is_empty() {
        return Ok(());
    }
    if !plan.finished.is_empty() {
        return deliver(
            targets
                .iter()
                .filter_map(|target| plan.finished.get(target).cloned())
                .collect(),
        );
    }
    progress.start("fitting nodes", targets.len());
    let links = config.network.links_per_target(plan.roles.targets.len());
    in_batches(plan, config, targets, links, progress, deliver)
}

pub fn fit_all(
    plan: &Plan,
    config: &Config,
    targets: &[usize],
    links: usize,
    progress: &dyn Progress,
) -> Result<Vec<NodeFit>> {
    let mut fits = Vec::new();
    in_batches(plan, config, targets, links, progress, |batch| {
        fits.extend(batch);
        Ok(())
    })?;
    Ok(fits)
}

fn in_batches(
    plan: &Plan,
    config: &Config,
    targets: &[usize],
    links: usize,
    progress: &dyn Progress,
    mut deliver: impl FnMut(Vec<NodeFit>) -> Result<()>,
) -> Result<()> {
    let Plan { pairs, roles, .. } = plan;
    let library = Library::new(&config.library, pairs, roles)?;
    let design = match &plan.midpoints {
        Some(midpoints) => Design::along_paths(&library, pairs, roles, midpoints),
        None => Design::at_samples(
            &library,
            pairs,
            roles,
            config.library.smoothing.unwrap_or(0.0),
        ),
    };
    let context = Context {
        design: &design,
        settings: &config.regression,
        prior: &plan.prior,
        links,
        progress,
    };
    let task = |&target: &usize| Task {
        target,
        rates: if plan.midpoints.is_some() {
            pairs.slopes(target)
        } else {
            plan.field.row(target).to_vec()
        },
        start: plan.starts.get(&target).cloned().unwrap_or_default(),
        seed: crate::random::rank(config.seed, &plan.names[target]),
    };
    for batch in targets.chunks(Budget::new(config, Sizes::of(pairs, roles))?.batch) {
        deliver(regression::fit(
            context,
            &batch.iter().map(task).collect::<Vec<_>>(),
        )?)?;
    }
    Ok(())
}
