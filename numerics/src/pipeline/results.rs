//! A finished run, in memory.

use super::metrics::Metrics;
use super::model::Model;
use super::plan::Plan;
use super::response::{Probe, Response, responses};
use crate::config::Recipe;
use crate::data::Observations;
use crate::error::Result;
use crate::network::{Basis, Compared, Edge, Network, Ranking, Truth};
use crate::regression::NodeFit;
use crate::terms::{Term, Text};
use ndarray::Array2;
use std::borrow::Cow;

/// In place of the leading term of a link that shows only within a step.
pub const UNDIRECTED: &str = "(same step, direction unknown)";

pub struct Results<'a> {
    pub data: &'a Observations,
    pub(super) plan: &'a Plan,
    pub(super) recipe: Recipe,
    /// Node by pair.
    pub field: &'a Array2<f64>,
    /// With the equations on the links that were kept.
    pub fits: Cow<'a, [NodeFit]>,
    /// Targets with too few measured steps for an equation.
    pub unfitted: Vec<usize>,
    pub network: Network<'a>,
    pub scored: Option<Scored<'a>>,
    pub metrics: Metrics,
    pub model: Model,
    /// The model as it was fitted, where that was to differences.
    pub(super) of_changes: Option<Model>,
}

pub struct Scored<'a> {
    pub truth: &'a Truth,
    pub ranking: Ranking,
    pub coefficients: Option<Vec<Compared>>,
}

fn term(edge: &Edge) -> Option<Term> {
    match edge.basis {
        Basis::Autoregression { delay } => Some(Term::earlier(edge.source, delay)),
        Basis::SameStep | Basis::Undirected => None,
        _ => edge.link.map(|link| link.term.clone()),
    }
}

impl Results<'_> {
    pub fn leading_term(&self, edge: &Edge) -> String {
        match edge.basis {
            Basis::Undirected => UNDIRECTED.into(),
            Basis::SameStep => "(same step)".into(),
            _ => term(edge).map_or(String::new(), |term| term.name(&self.data.names)),
        }
    }

    /// How long before the present sample the leading term reads its source, in the data's time.
    pub fn delay(&self, edge: &Edge) -> f64 {
        let samples = term(edge).map_or(0, |term| term.delay_of(edge.source));
        // Steps are differences of rounded times, and their last digits mean nothing.
        format!("{:.9e}", samples as f64 * self.model.time_step)
            .parse()
            .unwrap_or(0.0)
    }

    /// The same in natural units, such as `3 days`.
    pub fn delay_text(&self, edge: &Edge) -> String {
        self.data.timescale.duration(self.delay(edge))
    }

    /// Of each edge; see [`responses`].
    pub fn responses(&self, edges: &[Edge], points: usize) -> Result<Vec<Option<Response>>> {
        let probe = |edge: &Edge| Probe {
            pair: edge.pair(),
            delay: self.delay(edge),
            evidence: edge.basis.evidence(),
        };
        let probes: Vec<Probe> = edges.iter().map(probe).collect();
        let model = self.of_changes.as_ref().unwrap_or(&self.model);
        responses(self.plan, &self.recipe, model, &probes, points)
    }

    /// `d name/dt = ...`, `name[k+1] = ...` or the distribution of the next value, for each fitted node.
    pub fn equations(&self) -> impl Iterator<Item = String> {
        let names = &self.data.names;
        self.fits.iter().map(move |fit| {
            let name = &names[fit.target];
            let has_samples = self.model.steps(fit.target);
            let sum = fit.equation.text(Text { names, has_samples });
            if self.unfitted.contains(&fit.target) {
                format!("{name} could not be fitted: too few of its steps were measured")
            } else if let Some(model) = self.model.discrete[fit.target] {
                model.equation(&format!("{name}[k+1]"), &sum, fit.dispersion)
            } else if has_samples {
                format!("{name}[k+1] = {sum}")
            } else {
                format!("d {name}/dt = {sum}")
            }
        })
    }
}
