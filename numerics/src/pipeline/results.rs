//! A finished run, in memory.

use super::metrics::Metrics;
use super::model::Model;
use super::plan::Plan;
use super::response::{Probe, Response, responses};
use crate::config::Recipe;
use crate::data::Observations;
use crate::equations::Equation;
use crate::error::Result;
use crate::network::{Basis, Compared, Edge, Network, Ranking, Truth};
use crate::regression::NodeFit;
use crate::study::Difference;
use crate::terms::Text;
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
    /// Between the groups of columns, if there are any.
    pub network: Network<'a>,
    /// The links between the columns, in that case.
    pub of_columns: Option<Network<'a>>,
    /// For each of the network's edges, the share of the subsamples that keep it.
    pub stability: Option<Vec<f64>>,
    /// Where there are conditions. The likeliest comes first.
    pub differences: Option<Vec<Difference>>,
    /// Whether individuals were found to have stable levels.
    pub(super) has_levels: bool,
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

impl Results<'_> {
    pub fn leading_term(&self, edge: &Edge) -> String {
        match edge.basis {
            Basis::Undirected => UNDIRECTED.into(),
            Basis::SameStep => "(same step)".into(),
            _ => edge
                .term()
                .map_or(String::new(), |term| term.name(&self.data.names)),
        }
    }

    /// How long before the present sample the leading term reads its source, in the data's time.
    pub fn delay(&self, edge: &Edge) -> f64 {
        let samples = edge.delay();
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
            pair: edge.columns,
            delay: self.delay(edge),
            evidence: edge.basis.evidence(),
        };
        let probes: Vec<Probe> = edges.iter().map(probe).collect();
        let model = self.of_changes.as_ref().unwrap_or(&self.model);
        responses(self.plan, &self.recipe, model, &probes, points)
    }

    /// `d name/dt = ...`, `name[k+1] = ...` or the distribution of the next value, for each fitted node. Those that differ
    /// between conditions then come again for each.
    pub fn equations(&self) -> impl Iterator<Item = String> {
        let by_condition = self.model.conditions().iter().flat_map(move |condition| {
            let fits = self.fits.iter().filter_map(|fit| {
                Some((
                    fit,
                    condition.equations.iter().find(|own| own.0 == fit.target)?,
                ))
            });
            fits.map(move |(fit, (_, equation))| {
                format!("in {}: {}", condition.name, self.line(fit, equation))
            })
        });
        self.fits
            .iter()
            .map(|fit| self.line(fit, &fit.equation))
            .chain(by_condition)
    }

    fn line(&self, fit: &NodeFit, equation: &Equation) -> String {
        let names = &self.data.names;
        let name = &names[fit.target];
        let has_samples = self.model.steps(fit.target);
        let sum = equation.text(Text { names, has_samples });
        if self.unfitted.contains(&fit.target) {
            format!("{name} could not be fitted: too few of its steps were measured")
        } else if let Some(model) = self.model.discrete[fit.target] {
            model.equation(&format!("{name}[k+1]"), &sum, fit.dispersion)
        } else if has_samples {
            format!("{name}[k+1] = {sum}")
        } else {
            format!("d {name}/dt = {sum}")
        }
    }
}
