//! linfa-elasticnet on a stored library.

use super::automatic::{best_subset, shares};
use super::descent::largest;
use super::problem::{Problem, WorkingSet};
use super::{Context, Selection, Start, Task};
use crate::error::{Error, Result, require};
use crate::library::{Probe, Wanted};
use crate::linalg::dot;
use linfa::prelude::{DatasetBase, Fit};
use linfa_elasticnet::ElasticNet;
use ndarray::ArrayView1;

const MOST_STORED_BYTES: f64 = 512.0 * 1024.0 * 1024.0;
const MOST_PASSES: u32 = 20_000;

pub fn check_storable(terms: f64, pairs: usize) -> Result<()> {
    let bytes = 8.0 * terms * pairs as f64;
    require!(
        bytes <= MOST_STORED_BYTES,
        "regression.solver = \"linfa\" would store the library, {terms} terms by {pairs} pairs or {:.0} MiB, over its \
         limit of {:.0} MiB; use regression.solver = \"lasso\", or lower library.degree",
        bytes / 1048576.0,
        MOST_STORED_BYTES / 1048576.0
    );
    Ok(())
}

/// The weights at a share of the largest penalty, and whether linfa converged.
fn solve(
    problem: &Problem,
    set: &WorkingSet,
    share: f64,
    tolerance: f64,
) -> Result<(Vec<f64>, bool)> {
    // linfa's tolerances are absolute, so it gets a response of unit length.
    let length = problem.total.sqrt();
    let response = &ArrayView1::from(&problem.response) / length;
    let l1_ratio = problem.context.settings.l1_ratio;
    let penalty = share * largest(&set.products) / length / l1_ratio / response.len() as f64;
    let settings = ElasticNet::params()
        .penalty(penalty)
        .l1_ratio(l1_ratio)
        .with_intercept(false);
    let fitted = settings
        .tolerance(tolerance)
        .max_iterations(MOST_PASSES)
        .fit(&DatasetBase::new(set.columns.t(), response));
    let model =
        fitted.map_err(|cause| Error::Failed(format!("linfa-elasticnet failed: {cause}")))?;
    Ok((
        (model.hyperplane() * length).to_vec(),
        model.n_steps() < MOST_PASSES,
    ))
}

pub fn select(context: Context, task: &Task) -> Result<Selection> {
    let problem = Problem::new(context, task, &Start::default());
    let set = problem.working_set(0..context.design.library.len());
    if !problem.is_solvable() || set.terms.is_empty() {
        return Ok(Selection {
            converged: true,
            ..Selection::default()
        });
    }
    let (mut found, residual) = match context.settings.penalty.fixed() {
        Some(share) => at_penalty(&problem, &set, share)?,
        None => along_path(&problem, &set)?,
    };
    let probe = Probe {
        target: task.target,
        residual: &problem.probe(residual),
        count: 1,
    };
    let wanted = Wanted {
        favour_small_families: true,
        leaders: context.links,
    };
    found.rivals = context
        .design
        .sweep(&[probe], wanted)
        .into_iter()
        .flat_map(|near| near.leaders)
        .collect();
    Ok(found)
}

fn at_penalty(problem: &Problem, set: &WorkingSet, share: f64) -> Result<(Selection, Vec<f64>)> {
    let (weights, converged) = solve(problem, set, share, problem.context.settings.tolerance)?;
    let active = || {
        weights
            .iter()
            .copied()
            .enumerate()
            .filter(|entry| entry.1 != 0.0)
    };
    let residual = problem.residual(set, active());
    let price = share * largest(&set.products) * active().map(|entry| entry.1.abs()).sum::<f64>();
    let selection = Selection {
        end: Start {
            support: active().map(|entry| set.terms[entry.0]).collect(),
            ..Start::default()
        },
        shrunk: Some(active().map(|entry| entry.1).collect()),
        penalty: Some(share),
        objective: Some((dot(&residual, &residual) + 2.0 * price) / problem.total),
        converged,
        rivals: vec![],
    };
    Ok((selection, residual))
}

fn along_path(problem: &Problem, whole: &WorkingSet) -> Result<(Selection, Vec<f64>)> {
    let mut path = Vec::new();
    for share in shares().step_by(2).take(8) {
        let weights = solve(problem, whole, share, 1e-4)?.0;
        let support: Vec<_> = whole
            .terms
            .iter()
            .zip(weights)
            .filter(|entry| entry.1 != 0.0)
            .map(|entry| *entry.0)
            .collect();
        let is_dense = support.len() > problem.freedom / 4;
        path.push((share, support));
        if is_dense {
            break;
        }
    }
    let set = problem.working_set(path.iter().flat_map(|step| step.1.iter().copied()));
    let gram = set.gram();
    let (subset, share) = best_subset(
        problem,
        &set,
        &gram,
        path.iter().map(|step| (step.0, set.positions(&step.1))),
        &[],
    );
    let end = Start {
        support: subset
            .members
            .iter()
            .map(|&member| set.terms[member])
            .collect(),
        ..Start::default()
    };
    let selection = Selection {
        end,
        penalty: Some(share),
        converged: true,
        ..Selection::default()
    };
    Ok((selection, problem.residual(&set, subset.coefficients())))
}
