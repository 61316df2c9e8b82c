//! A sparse equation for each node, and the evidence for each of its links.
//!
//! Nodes share sweeps over the library and nothing else, so a node's fit is the same in any batch.

mod automatic;
mod bayes;
mod criterion;
mod descent;
mod evidence;
mod gibbs;
mod lasso;
mod least_squares;
mod linfa_solver;
mod noise;
mod prior;
mod refit;
mod settings;
mod spec;
mod subset;

#[cfg(feature = "benchmarks")]
pub use descent::Descent;
pub use evidence::LinkOdds;
pub use linfa_solver::check_storable;
pub use noise::Noise;
pub use prior::Prior;
pub use settings::{RegressionSettings, Solver};
pub use spec::{RegressionSpec, Strategy};

use crate::equations::{Equation, Term};
use crate::error::Result;
use crate::library::{Design, TermId};
use crate::progress::Progress;

use rayon::prelude::*;

/// One regression to do.
pub struct Response {
    pub target: usize,
    /// The rate of change to explain, at each pair.
    pub rates: Vec<f64>,
    pub start: WarmStart,
    pub seed: u64,
}

/// Where a search ended, and so where a similar one may begin.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct WarmStart {
    pub support: Vec<Term>,
    pub noise: Noise,
}

/// A node's terms and its noise, as far as a search has found them.
#[derive(Clone, Debug, Default, PartialEq)]
struct Estimate {
    support: Vec<TermId>,
    noise: Noise,
}

/// What all responses of a batch share.
#[derive(Clone, Copy)]
pub struct SparseModel<'a> {
    pub design: &'a Design<'a>,
    pub spec: &'a RegressionSpec,
    pub prior: &'a Prior,
    /// Links to rank for each node; with none, only the equation is found.
    pub links: usize,
    pub progress: &'a dyn Progress,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Link {
    pub source: usize,
    /// Natural log of the odds that the link exists.
    pub log_odds: f64,
    /// The largest size of a coefficient that involves the source.
    pub coefficient: f64,
    /// The term that speaks most for the link.
    pub term: Term,
    pub is_positive: bool,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct NodeFit {
    pub target: usize,
    /// In the user's units.
    pub equation: Equation,
    /// Best first.
    pub links: Vec<Link>,
    /// R² on folds that the coefficients were not fitted to.
    pub held_out_fit: Option<f64>,
    /// As a share of the smallest penalty that selects nothing.
    pub penalty: Option<f64>,
    /// The Lasso's objective, as a share of its value with no terms.
    pub objective: Option<f64>,
    pub converged: bool,
    /// Only for planning; checkpoints leave it out, as they do `family_counts`.
    pub end: WarmStart,
    /// Under `bayes`, the expected number of terms from each family.
    pub family_counts: Vec<f64>,
}

/// What a solver found for one response.
#[derive(Default)]
struct Selection {
    end: Estimate,
    /// The Lasso's own coefficients of the support, on the design's scale.
    shrunk: Option<Vec<f64>>,
    /// Other terms that came near, for ranking and sampling.
    rivals: Vec<TermId>,
    penalty: Option<f64>,
    objective: Option<f64>,
    converged: bool,
}

pub fn fit(model: SparseModel, responses: &[Response]) -> Result<Vec<NodeFit>> {
    let selections = match model.spec.strategy {
        Strategy::Linfa { .. } | Strategy::LinfaPath => responses
            .par_iter()
            .map(|response| linfa_solver::select(model, response))
            .collect::<Result<_>>()?,
        Strategy::Lasso { penalty } => lasso::select(model, responses, penalty),
        Strategy::Path | Strategy::Sampler => automatic::select(model, responses),
    };
    let finish = |(response, selection)| {
        finish(model, response, selection).inspect(|_| model.progress.advance(1))
    };
    responses.par_iter().zip(selections).map(finish).collect()
}

fn finish(model: SparseModel, response: &Response, selection: Selection) -> Result<NodeFit> {
    let Selection {
        mut end,
        shrunk,
        rivals,
        penalty,
        objective,
        converged,
    } = selection;
    let problem = refit::weighted(model, response, &end);
    let mut links = vec![];
    let mut family_counts = vec![];
    if model.spec.is_sampled() {
        (end.support, links, family_counts) = bayes::sample(&problem, &end.support, &rivals);
    } else if model.links > 0 {
        links = evidence::rank(&problem, &end.support, &rivals);
    }
    let refit = refit::Refit::new(
        &problem,
        &end.support,
        shrunk.as_deref().filter(|_| !model.spec.debias),
    );
    let equation = refit.equation()?;
    links.sort_by(|a, b| {
        b.log_odds
            .total_cmp(&a.log_odds)
            .then(a.source.cmp(&b.source))
    });
    attach_coefficients(&mut links, &equation);
    let mut rank = 0..;
    links.retain(|link| rank.next() < Some(model.links) || link.coefficient > 0.0);
    let held_out_fit = (model.links > 0).then(|| refit.held_out_fit()).flatten();
    Ok(NodeFit {
        target: response.target,
        equation,
        links,
        held_out_fit,
        penalty,
        objective,
        converged,
        end: WarmStart {
            support: end
                .support
                .iter()
                .map(|&id| model.design.library.term(id, response.target))
                .collect(),
            noise: end.noise,
        },
        family_counts,
    })
}

pub fn attach_coefficients(links: &mut [Link], equation: &Equation) {
    for summand in &equation.terms {
        let variables = summand.term.variables();
        for link in links
            .iter_mut()
            .filter(|link| variables.contains(&link.source))
        {
            link.coefficient = link.coefficient.max(summand.coefficient.abs());
        }
    }
}

#[cfg(test)]
mod tests;
