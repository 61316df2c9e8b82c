//! linfa-elasticnet on a stored library.

use super::descent::largest;
use super::least_squares::LeastSquares;
use super::model::{Response, SparseModel};
use super::selected::Selected;
use super::spec::Strategy;
use super::subset_search::{PathPoint, best_subset, shares};
use super::working_set::WorkingSet;
use crate::error::{Error, Result, require};
use crate::library::{Probe, TermId, Wanted};
use crate::linalg::dot;
use linfa::prelude::{DatasetBase, Fit};
use linfa_elasticnet::ElasticNet;
use ndarray::ArrayView1;

const MEBIBYTE: f64 = 1024.0 * 1024.0;
const MOST_STORED_BYTES: f64 = 512.0 * MEBIBYTE;
const MOST_PASSES: u32 = 20_000;

pub fn check_storable(terms: f64, pairs: usize) -> Result<()> {
    let bytes = 8.0 * terms * pairs as f64;
    require!(
        bytes <= MOST_STORED_BYTES,
        "regression.solver = \"linfa\" would store the library, {terms} terms by {pairs} pairs or {:.0} MiB, over its \
         limit of {:.0} MiB; use regression.solver = \"lasso\", or lower library.degree",
        bytes / MEBIBYTE,
        MOST_STORED_BYTES / MEBIBYTE
    );
    Ok(())
}

struct Solution {
    /// Positions in the working set.
    support: Vec<usize>,
    weights: Vec<f64>,
    converged: bool,
}

/// At a share of the largest penalty.
fn solve(problem: &LeastSquares, set: &WorkingSet, share: f64, tolerance: f64) -> Result<Solution> {
    // linfa's tolerances are absolute, so it gets a response of unit length.
    let length = problem.total.sqrt();
    let response = &ArrayView1::from(&problem.white_response) / length;
    let l1_ratio = problem.model.spec.l1_ratio;
    let penalty = share * largest(&set.products) / length / l1_ratio / response.len() as f64;
    let fitted = ElasticNet::params()
        .penalty(penalty)
        .l1_ratio(l1_ratio)
        .with_intercept(false)
        .tolerance(tolerance)
        .max_iterations(MOST_PASSES)
        .fit(&DatasetBase::new(set.columns.t(), response))
        .map_err(|cause| Error::Failed(format!("linfa-elasticnet failed: {cause}")))?;
    let all = fitted.hyperplane();
    let support: Vec<usize> = (0..all.len()).filter(|&term| all[term] != 0.0).collect();
    let weights = support.iter().map(|&term| all[term] * length).collect();
    Ok(Solution {
        support,
        weights,
        converged: fitted.n_steps() < MOST_PASSES,
    })
}

pub fn select<'a>(model: SparseModel<'a>, response: &'a Response) -> Result<Selected<'a>> {
    let mut found = Selected::nothing(LeastSquares::plain(model, response));
    let set = found.problem.working_set(0..model.design.library.len());
    if found.converged || set.terms.is_empty() {
        return Ok(Selected {
            converged: true,
            ..found
        });
    }
    let residual = match model.spec.strategy {
        Strategy::Linfa { penalty } => at_penalty(&mut found, &set, penalty)?,
        _ => along_path(&mut found, &set)?,
    };
    let probe = Probe {
        target: response.target,
        residual: &found.problem.probe(residual),
        count: 1,
    };
    let near = model.design.sweep(
        &[probe],
        Wanted {
            first: 0,
            favour_small_families: true,
            leaders: model.links,
        },
    );
    found.rivals = near.into_iter().flat_map(|near| near.leaders).collect();
    Ok(found)
}

/// Fills in `found`, and returns the residual.
fn at_penalty(found: &mut Selected, set: &WorkingSet, share: f64) -> Result<Vec<f64>> {
    let problem = &found.problem;
    let Solution {
        support,
        weights,
        converged,
    } = solve(problem, set, share, problem.model.spec.tolerance)?;
    let residual = problem.residual(set, support.iter().copied().zip(weights.iter().copied()));
    let price =
        share * largest(&set.products) * weights.iter().map(|weight| weight.abs()).sum::<f64>();
    found.objective = Some((dot(&residual, &residual) + 2.0 * price) / problem.total);
    found.support = support.into_iter().map(|term| set.terms[term]).collect();
    found.shrunk = Some(weights);
    found.penalty = Some(share);
    found.converged = converged;
    Ok(residual)
}

/// Fills in `found`, and returns the residual.
fn along_path(found: &mut Selected, whole: &WorkingSet) -> Result<Vec<f64>> {
    /// Each point is a solve from nothing, so the path is short and coarse.
    const POINTS: usize = 8;
    const TOLERANCE: f64 = 1e-4;
    let problem = &found.problem;
    let coarse_shares = || shares().step_by(2).take(POINTS);
    let mut supports: Vec<Vec<TermId>> = Vec::new();
    for share in coarse_shares() {
        let support = solve(problem, whole, share, TOLERANCE)?.support;
        supports.push(support.iter().map(|&term| whole.terms[term]).collect());
        if support.len() > problem.freedom / 4 {
            break;
        }
    }
    let set = problem.working_set(supports.concat());
    let gram = set.gram();
    let path = coarse_shares()
        .zip(&supports)
        .map(|(share, terms)| PathPoint {
            share,
            support: set.positions(terms),
        });
    let best = best_subset(problem, &set, &gram, path, &[]);
    let residual = problem.residual(&set, best.subset.coefficients());
    found.support = best
        .subset
        .members
        .iter()
        .map(|&member| set.terms[member])
        .collect();
    found.penalty = Some(best.share);
    found.converged = true;
    Ok(residual)
}
