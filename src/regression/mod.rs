//! A sparse equation for each node, and the evidence for each of its links.
//!
//! Nodes share sweeps over the library and nothing else, so a node's fit is the same in any batch.

mod anchored;
mod automatic;
mod bayes;
mod beam;
mod criterion;
mod descent;
mod description;
mod evidence;
mod gibbs;
mod held_out;
mod hunt;
mod lasso;
mod least_squares;
mod linfa_solver;
mod link_odds;
mod model;
mod node_fit;
mod noise;
mod penalty;
mod polish;
mod prior;
mod projection;
mod pursuit;
mod refit;
mod resting_noise;
mod scrutiny;
mod selected;
mod settings;
mod spec;
mod subset;
mod subset_search;
mod weighting;
mod whitener;
mod working_set;

pub use criterion::floor_share;
#[cfg(feature = "benchmarks")]
pub use descent::Descent;
pub use description::Description;
pub use linfa_solver::check_storable;
pub use link_odds::LinkOdds;
pub use model::{Response, SparseModel};
pub use node_fit::{Checks, Link, NodeFit, Searched, WarmStart, attach_coefficients};
pub use noise::Noise;
pub use prior::Prior;
pub use settings::{RegressionSettings, Solver};
pub use spec::{RegressionSpec, Search, Strategy};
pub use subset::Subset;
pub use weighting::WORST_ON_STRAIGHT_PATHS;

use crate::error::Result;
use rayon::prelude::*;
use refit::Refit;
use selected::Selected;

pub fn fit(model: SparseModel, responses: &[Response]) -> Result<Vec<NodeFit>> {
    let finish = |selected| {
        model.progress.check()?;
        finish(selected).inspect(|_| model.progress.advance(1))
    };
    select(model, responses)?
        .into_par_iter()
        .with_max_len(1)
        .map(finish)
        .collect()
}

/// Fits as [`fit`] does, but returns what it takes to compare the fits with those of other models.
pub fn describe(model: SparseModel, responses: &[Response]) -> Result<Vec<Description>> {
    let describe = |mut selected: Selected| {
        model.progress.check()?;
        if model.spec.is_sampled() {
            selected.support = bayes::sample(&selected).likeliest;
        }
        Description::new(&selected)
    };
    select(model, responses)?
        .into_par_iter()
        .with_max_len(1)
        .map(describe)
        .collect()
}

fn select<'a>(model: SparseModel<'a>, responses: &'a [Response]) -> Result<Vec<Selected<'a>>> {
    match model.spec.strategy {
        Strategy::Linfa { .. } | Strategy::LinfaPath => responses
            .par_iter()
            .map(|response| linfa_solver::select(model, response))
            .collect(),
        Strategy::Lasso { penalty } => Ok(lasso::select(model, responses, penalty)),
        Strategy::Path | Strategy::Sampler => Ok(automatic::select(model, responses)),
    }
}

fn finish(mut selected: Selected) -> Result<NodeFit> {
    let model = selected.problem.model;
    let target = selected.problem.response.target;
    let mut links = vec![];
    let mut family_counts = vec![];
    if model.spec.is_sampled() {
        let posterior = bayes::sample(&selected);
        selected.support = posterior.likeliest;
        links = posterior.links;
        family_counts = posterior.family_counts;
    } else if model.links > 0 {
        links = evidence::rank(&selected);
    }
    let mut checks = Checks::default();
    let mut held_out_fit = None;
    if model.links > 0 && model.spec.is_final {
        checks = scrutiny::scrutinise(&selected.problem, &selected.support, &mut links);
        held_out_fit = held_out::held_out_fit(&selected);
    }
    let shrunk = selected.shrunk.as_deref().filter(|_| !model.spec.debias);
    let refit = Refit::new(&selected.problem, &selected.support, shrunk);
    let equation = refit.equation()?;
    links.sort_by(|a, b| {
        b.log_odds
            .total_cmp(&a.log_odds)
            .then(a.source.cmp(&b.source))
    });
    attach_coefficients(&mut links, &equation);
    let beyond_the_limit = links.split_off(model.links.min(links.len()));
    links.extend(
        beyond_the_limit
            .into_iter()
            .filter(|link| link.coefficient > 0.0),
    );
    let end = selected.end();
    Ok(NodeFit {
        target,
        equation,
        links,
        held_out_fit,
        checks,
        penalty: selected.penalty,
        objective: selected.objective,
        converged: selected.converged,
        searched: selected.searched,
        end,
        family_counts,
    })
}

#[cfg(test)]
mod tests;
