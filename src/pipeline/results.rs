//! A finished run, in memory.

use super::metrics::Metrics;
use super::model::Model;
use super::plan::Plan;
use super::response::{Probe, Response, responses};
use crate::config::Recipe;
use crate::data::{Observations, Transform};
use crate::error::Result;
use crate::network::{Basis, Compared, Edge, Network, Ranking, Truth};
use crate::regression::NodeFit;
use crate::terms::Term;
use ndarray::Array2;

/// In place of the leading term of a link that shows only within a step.
pub const UNDIRECTED: &str = "(same step, direction unknown)";

pub struct Results<'a> {
    pub data: &'a Observations,
    pub(super) plan: &'a Plan,
    pub(super) recipe: Recipe,
    /// Node by pair.
    pub field: &'a Array2<f64>,
    pub fits: &'a [NodeFit],
    /// Targets with too few measured steps for an equation.
    pub unfitted: Vec<usize>,
    pub network: Network<'a>,
    pub scored: Option<Scored<'a>>,
    pub metrics: Metrics,
    pub transform: Transform,
    pub usual_step: f64,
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
        format!("{:.9e}", samples as f64 * self.usual_step)
            .parse()
            .unwrap_or(0.0)
    }

    /// Of each edge; see [`responses`].
    pub fn responses(
        &self,
        model: &Model,
        edges: &[Edge],
        points: usize,
    ) -> Result<Vec<Option<Response>>> {
        let probe = |edge: &Edge| Probe {
            pair: edge.pair(),
            delay: self.delay(edge),
            evidence: edge.basis.evidence(),
        };
        let probes: Vec<Probe> = edges.iter().map(probe).collect();
        responses(self.plan, &self.recipe, model, &probes, points)
    }

    pub fn model(&self) -> Model {
        let mut equations = vec![None; self.data.names.len()];
        for fit in self
            .fits
            .iter()
            .filter(|fit| !self.unfitted.contains(&fit.target))
        {
            equations[fit.target] = Some(fit.equation.clone());
        }
        Model {
            nodes: self.data.names.clone(),
            transform: self.transform,
            time_step: self.usual_step,
            is_map: self.is_map(),
            equations,
            discrete: self.data.pairs.discrete.clone(),
        }
    }

    pub fn is_map(&self) -> bool {
        self.metrics.settings.dynamics.scheme().is_map()
    }

    /// `d name/dt = ...`, `name[k+1] = ...` or the distribution of the next value, for each fitted node.
    pub fn equations(&self) -> impl Iterator<Item = String> {
        let names = &self.data.names;
        let at_step: Vec<String> = names.iter().map(|name| format!("{name}[k]")).collect();
        self.fits.iter().map(move |fit| {
            let name = &names[fit.target];
            if self.unfitted.contains(&fit.target) {
                format!("{name} could not be fitted: too few of its steps were measured")
            } else if let Some(model) = self.data.pairs.discrete[fit.target] {
                model.equation(
                    &format!("{name}[k+1]"),
                    &fit.equation.text(names, &at_step),
                    fit.dispersion,
                )
            } else if self.is_map() {
                format!("{name}[k+1] = {}", fit.equation.text(names, &at_step))
            } else {
                format!("d {name}/dt = {}", fit.equation.text(names, names))
            }
        })
    }
}
