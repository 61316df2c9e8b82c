//! A sparse equation for each node, and the evidence for each of its links.
//!
//! Nodes share sweeps over the library and nothing else, so a node's fit is the same in any batch.

mod confirmation;
mod constraints;
mod criterion;
mod diagnostics;
mod lasso;
mod node_fit;
mod noise;
mod posterior;
mod prior;
mod problem;
mod screener;
mod search;
mod selector;
mod settings;
mod shapes;
mod spec;
mod trajectories;

pub use constraints::{Constraint, Must, rules};
pub use criterion::{Criterion, Description, Innovation};
pub use diagnostics::surrogate_shifts;
#[cfg(feature = "benchmarks")]
pub use lasso::Descent;
pub use lasso::check_storable;
pub use node_fit::{
    Checks, Confirmation, Link, Needed, NodeFit, Searched, WarmStart, attach_coefficients,
};
pub use noise::Noise;
pub use posterior::LinkOdds;
pub use prior::Prior;
pub use problem::{
    Response, Restriction, SparseModel, Subset, WORST_ON_STRAIGHT_PATHS, floor_share,
};
pub use search::polish;
pub use settings::{RegressionSettings, Solver};
pub use spec::{RegressionSpec, Search};
pub use trajectories::fit_trajectories;

use crate::error::Result;
use crate::progress::Silent;
use posterior::Posterior;
use problem::{Refit, Selected};
use rayon::prelude::*;

/// A term whose coefficient has a forbidden sign is left out, and its node is fitted again.
pub fn fit(model: SparseModel, responses: &[Response]) -> Result<Vec<NodeFit>> {
    let mut fits = fit_once(model, responses)?;
    for (fit, response) in fits.iter_mut().zip(responses) {
        if let Some(rules) = constraints::tightened(&response.rules, &fit.equation) {
            let again = Response {
                rules,
                ..response.clone()
            };
            let unseen = SparseModel {
                progress: &Silent,
                ..model
            };
            *fit = self::fit(unseen, &[again])?.remove(0);
        }
    }
    Ok(fits)
}

fn fit_once(model: SparseModel, responses: &[Response]) -> Result<Vec<NodeFit>> {
    let finish = |mut selected: Selected| {
        model.progress.check()?;
        let sampled = sample(&mut selected);
        let shaped = shapes::with_shapes(&selected, |mut shaped| {
            let sampled = sample(&mut shaped);
            finish(shaped, sampled)
        });
        shaped
            .unwrap_or_else(|| finish(selected, sampled))
            .inspect(|_| model.progress.advance(1))
    };
    select(model, responses)?
        .into_par_iter()
        .with_max_len(1)
        .map(finish)
        .collect()
}

/// Under `bayes`, the selection becomes the likeliest that the sampler visits.
fn sample(selected: &mut Selected) -> Option<Posterior> {
    let is_sampled = selected.problem.model.spec.is_sampled();
    let posterior = is_sampled.then(|| posterior::sample(selected))?;
    selected.support.clone_from(&posterior.likeliest);
    Some(posterior)
}

/// Fits as [`fit`] does, but returns what it takes to compare the fits with those of other models.
pub fn describe(model: SparseModel, responses: &[Response]) -> Result<Vec<Description>> {
    let describe = |mut selected: Selected| {
        model.progress.check()?;
        sample(&mut selected);
        shapes::with_shapes(&selected, |shaped| Description::new(&shaped))
            .unwrap_or_else(|| Description::new(&selected))
    };
    select(model, responses)?
        .into_par_iter()
        .with_max_len(1)
        .map(describe)
        .collect()
}

fn select<'a>(model: SparseModel<'a>, responses: &'a [Response]) -> Result<Vec<Selected<'a>>> {
    let is_apart =
        |response: &Response| !std::ptr::eq(model.design.of(response.target), model.design);
    let (apart, together): (Vec<&Response>, Vec<&Response>) =
        responses.iter().partition(|response| is_apart(response));
    let select_all = |group: &[&'a Response]| {
        let design = group
            .first()
            .map_or(model.design, |first| model.design.of(first.target));
        selector::selector(model.spec.strategy).select(SparseModel { design, ..model }, group)
    };
    let mut apart = select_all(&apart)?.into_iter();
    let mut together = select_all(&together)?.into_iter();
    let next = |response| {
        if is_apart(response) {
            apart.next()
        } else {
            together.next()
        }
    };
    Ok(responses.iter().filter_map(next).collect())
}

fn finish(selected: Selected, sampled: Option<Posterior>) -> Result<NodeFit> {
    let model = selected.problem.model;
    let target = selected.problem.response.target;
    let mut links = vec![];
    let mut family_counts = vec![];
    if let Some(posterior) = sampled {
        links = posterior.links;
        family_counts = posterior.family_counts;
    } else if model.links > 0 {
        links = posterior::rank(&selected);
    }
    let mut checks = Checks::default();
    let mut held_out_fit = None;
    let mut confirmation = None;
    if model.links > 0 && model.spec.is_final {
        checks = diagnostics::check_links(&selected.problem, &selected.support, &mut links);
        held_out_fit = diagnostics::held_out_fit(&selected);
        if model.spec.reweighs()
            && !confirmation::leaves_only_noise(&selected.problem, held_out_fit)
        {
            confirmation = confirmation::confirm(&selected.problem, &selected.support, &links);
        }
        if let Some(fit) = held_out_fit.filter(|_| model.spec.reweighs() && model.spec.weighting) {
            diagnostics::coarsen(&selected.problem, fit, &mut links, confirmation.as_mut());
        }
    }
    let shrunk = selected.shrunk.as_deref().filter(|_| !model.spec.debias);
    let refit = Refit::new(&selected.problem, &selected.support, shrunk);
    let equation = if model.design.can_fit(target) {
        refit.equation()?
    } else {
        Default::default()
    };
    links.sort_by(|a, b| {
        b.log_odds
            .total_cmp(&a.log_odds)
            .then(a.source.cmp(&b.source))
    });
    attach_coefficients(&mut links, &equation);
    let beyond_the_limit = links.split_off(model.links.min(links.len()));
    links.extend(beyond_the_limit.into_iter().filter(Link::is_in_equation));
    let end = selected.end();
    Ok(NodeFit {
        target,
        equation,
        dispersion: refit.evaluated().map_or(0.0, |model| model.dispersion),
        links,
        held_out_fit,
        checks,
        confirmation,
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
