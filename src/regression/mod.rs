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
mod linfa_solver;
mod noise;
mod prior;
mod problem;
mod refit;
mod settings;
mod subset;

#[cfg(feature = "benchmarks")]
pub use descent::Descent;
pub use evidence::Reasons;
pub use linfa_solver::check_storable;
pub use noise::Noise;
pub use prior::Prior;
pub use settings::{RegressionSettings, Solver};

use crate::equations::Equation;
use crate::error::Result;
use crate::library::{Design, TermId};
use crate::progress::Progress;
use problem::Problem;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

/// One regression to do.
pub struct Task {
    pub target: usize,
    /// The rate of change to explain, at each pair.
    pub rates: Vec<f64>,
    pub start: Start,
    pub seed: u64,
}

/// Where a search ended, and so where a similar one may begin.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Start {
    pub support: Vec<TermId>,
    pub noise: Noise,
}

/// What all tasks of a batch share.
#[derive(Clone, Copy)]
pub struct Context<'a> {
    pub design: &'a Design<'a>,
    pub settings: &'a RegressionSettings,
    pub prior: &'a Prior,
    /// Links to rank for each node; with none, only the equation is found.
    pub links: usize,
    pub progress: &'a dyn Progress,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Link {
    pub source: u32,
    /// Natural log of the odds that the link exists.
    pub log_odds: f64,
    /// The largest size of a coefficient that involves the source.
    pub coefficient: f64,
    /// The term that speaks most for the link.
    pub term: TermId,
    pub is_positive: bool,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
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
    pub end: Start,
    /// Under `bayes`, the expected number of terms from each family.
    pub family_counts: Vec<f64>,
}

/// What a solver found for one task.
#[derive(Default)]
struct Selection {
    end: Start,
    /// The Lasso's own coefficients of the support, on the design's scale.
    shrunk: Option<Vec<f64>>,
    /// Other terms that came near, for ranking and sampling.
    rivals: Vec<TermId>,
    penalty: Option<f64>,
    objective: Option<f64>,
    converged: bool,
}

pub fn fit(context: Context, tasks: &[Task]) -> Result<Vec<NodeFit>> {
    let selections = match (context.settings.solver(), context.settings.penalty.fixed()) {
        (Solver::Linfa, _) => tasks
            .par_iter()
            .map(|task| linfa_solver::select(context, task))
            .collect::<Result<_>>()?,
        (Solver::Lasso, Some(penalty)) => lasso::select(context, tasks, penalty),
        _ => automatic::select(context, tasks),
    };
    let finish = |(task, selection)| {
        finish(context, task, selection).inspect(|_| context.progress.advance(1))
    };
    tasks.par_iter().zip(selections).map(finish).collect()
}

fn finish(context: Context, task: &Task, selection: Selection) -> Result<NodeFit> {
    let Selection {
        mut end,
        shrunk,
        rivals,
        penalty,
        objective,
        converged,
    } = selection;
    let problem = Problem::new(context, task, &end);
    let (mut links, mut family_counts) = (vec![], vec![]);
    if context.settings.solver() == Solver::Bayes {
        (end.support, links, family_counts) = bayes::sample(&problem, &end.support, &rivals);
    } else if context.links > 0 {
        links = evidence::rank(&problem, &end.support, &rivals);
    }
    let refit = refit::Refit::new(
        &problem,
        &end.support,
        shrunk.as_deref().filter(|_| !context.settings.debias),
    );
    let equation = refit.equation()?;
    links.sort_by(|a, b| {
        b.log_odds
            .total_cmp(&a.log_odds)
            .then(a.source.cmp(&b.source))
    });
    attach_coefficients(&mut links, &equation);
    let mut rank = 0..;
    links.retain(|link| rank.next() < Some(context.links) || link.coefficient > 0.0);
    let held_out_fit = (context.links > 0).then(|| refit.held_out_fit()).flatten();
    Ok(NodeFit {
        target: task.target,
        equation,
        links,
        held_out_fit,
        penalty,
        objective,
        converged,
        end,
        family_counts,
    })
}

pub fn attach_coefficients(links: &mut [Link], equation: &Equation) {
    for summand in &equation.terms {
        let variables = summand.term.variables();
        for link in links
            .iter_mut()
            .filter(|link| variables.contains(&(link.source as usize)))
        {
            link.coefficient = link.coefficient.max(summand.coefficient.abs());
        }
    }
}

#[cfg(test)]
mod tests;
