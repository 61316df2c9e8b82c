//! linfa-elasticnet on a stored library.

use super::automatic::{best_subset, shares};
use super::descent::largest;
use super::least_squares::{LeastSquares, WorkingSet};
use super::{Estimate, Response, Selection, SparseModel, Strategy};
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
    problem: &LeastSquares,
    set: &WorkingSet,
    share: f64,
    tolerance: f64,
) -> Result<(Vec<f64>, bool)> {
    // linfa's tolerances are absolute, so it gets a response of unit length.
    let length = problem.total.sqrt();
    let response = &ArrayView1::from(&problem.white_rates) / length;
    let l1_ratio = problem.model.spec.l1_ratio;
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

pub fn select(model: SparseModel, response: &Response) -> Result<Selection> {
    let problem = LeastSquares::plain(model, response);
    let set = problem.working_set(0..model.design.library.len());
    if !problem.is_solvable() || set.terms.is_empty() {
        return Ok(Selection {
            converged: true,
            ..Selection::default()
        });
    }
    let (mut found, residual) = match model.spec.strategy {
        Strategy::Linfa { penalty } => at_penalty(&problem, &set, penalty)?,
        _ => along_path(&problem, &set)?,
    };
    let probe = Probe {
        target: response.target,
        residual: &problem.probe(residual),
        count: 1,
    };
    let wanted = Wanted {
        favour_small_families: true,
        leaders: model.links,
    };
    found.rivals = model
        .design
        .sweep(&[probe], wanted)
        .into_iter()
        .flat_map(|near| near.leaders)
        .collect();
    Ok(found)
}

fn at_penalty(
    problem: &LeastSquares,
    set: &WorkingSet,
    share: f64,
) -> Result<(Selection, Vec<f64>)> {
    let (weights, converged) = solve(problem, set, share, problem.model.spec.tolerance)?;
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
        end: Estimate {
            support: active().map(|entry| set.terms[entry.0]).collect(),
            ..Estimate::default()
        },
        shrunk: Some(active().map(|entry| entry.1).collect()),
        penalty: Some(share),
        objective: Some((dot(&residual, &residual) + 2.0 * price) / problem.total),
        converged,
        rivals: vec![],
    };
    Ok((selection, residual))
}

fn along_path(problem: &LeastSquares, whole: &WorkingSet) -> Result<(Selection, Vec<f64>)> {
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
    let end = Estimate {
        support: subset
            .members
            .iter()
            .map(|&member| set.terms[member])
            .collect(),
        ..Estimate::default()
    };
    let selection = Selection {
        end,
        penalty: Some(share),
        converged: true,
        ..Selection::default()
    };
    Ok((selection, problem.residual(&set, subset.coefficients())))
}
