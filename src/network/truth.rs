//! The true network, and how near a result comes to it. Inference never sees this.

use super::{Network, Ranking};
use crate::data::Pairs;
use crate::equations::{Equation, Integrator, Term};
use crate::library::Library;
use crate::regression::NodeFit;
use crate::stats::mean;
use ndarray::Array2;
use serde::{Deserialize, Serialize};
use std::collections::BTreeSet;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Truth {
    /// (source, target)
    pub links: BTreeSet<(usize, usize)>,
    /// For each node, where they are known.
    pub equations: Option<Vec<Equation>>,
}

/// A measure is `None` where it is undefined.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Accuracy {
    pub auroc: Option<f64>,
    pub aupr: Option<f64>,
    pub true_links: usize,
    pub precision: Option<f64>,
    pub recall: Option<f64>,
    pub coefficient_rmse: Option<f64>,
    pub coefficient_nrmse: Option<f64>,
    pub field_rmse: Option<f64>,
    pub field_nrmse: Option<f64>,
    /// Over the samples that have a neighbour on both sides, where central differences exist.
    pub field_nrmse_interior: Option<f64>,
}

impl Truth {
    pub fn of_equations(equations: Vec<Equation>) -> Self {
        let links = equations.iter().enumerate().flat_map(|(target, equation)| {
            equation
                .variables()
                .into_iter()
                .filter(move |&source| source != target)
                .map(move |source| (source, target))
        });
        Self {
            links: links.collect(),
            equations: Some(equations),
        }
    }

    pub fn ranking(&self, network: &Network, nodes: usize) -> Ranking {
        let listed = network
            .edges
            .iter()
            .map(|edge| (edge.score, self.links.contains(&(edge.source, edge.target))));
        Ranking::new(listed, self.links.len(), nodes)
    }

    /// (true, estimated) for each term of either; `None` unless the library holds every true term.
    pub fn coefficients(&self, fits: &[NodeFit], library: &Library) -> Option<Vec<(f64, f64)>> {
        let (equations, mut pairs) = (self.equations.as_ref()?, Vec::new());
        for NodeFit {
            target,
            equation: found,
            ..
        } in fits
        {
            let real = &equations[*target];
            for summand in &real.terms {
                if summand.term != Term::Constant {
                    library.find(&summand.term, *target)?;
                }
                pairs.push((
                    summand.coefficient,
                    found.coefficient(&summand.term).unwrap_or(0.0),
                ));
            }
            let spurious = found
                .terms
                .iter()
                .filter(|summand| real.coefficient(&summand.term).is_none());
            pairs.extend(spurious.map(|summand| (0.0, summand.coefficient)));
        }
        Some(pairs)
    }

    /// For each pair, the squared error of the field and the true field's length, over the fitted nodes.
    pub fn field_errors(
        &self,
        field: &Array2<f64>,
        pairs: &Pairs,
        targets: &[usize],
    ) -> Option<Vec<(f64, f64)>> {
        use rayon::prelude::*;
        let integrator = Integrator::new(self.equations.as_ref()?, None);
        let at = |pair: usize| {
            let mut rates = vec![0.0; pairs.nodes()];
            integrator.rates(&pairs.x.column(pair).to_vec(), &mut rates);
            let error = targets
                .iter()
                .map(|&node| (field[[node, pair]] - rates[node]).powi(2))
                .sum();
            (
                error,
                targets
                    .iter()
                    .map(|&node| rates[node].powi(2))
                    .sum::<f64>()
                    .sqrt(),
            )
        };
        Some((0..pairs.count()).into_par_iter().map(at).collect())
    }
}

impl Accuracy {
    pub fn of_links(truth: &Truth, network: &Network, ranking: &Ranking) -> Self {
        let hits = network
            .links()
            .iter()
            .filter(|edge| truth.links.contains(&(edge.source, edge.target)))
            .count();
        let share = |of: usize| (of > 0).then(|| hits as f64 / of as f64);
        Self {
            auroc: ranking.auroc(),
            aupr: ranking.aupr(),
            true_links: truth.links.len(),
            precision: share(network.kept),
            recall: share(truth.links.len()),
            ..Self::default()
        }
    }

    /// The paper's measures: the error is spread over all `slots` of the coefficient matrix.
    pub fn add_coefficients(&mut self, coefficients: &[(f64, f64)], slots: f64) {
        let rmse = (coefficients
            .iter()
            .map(|(real, found)| (real - found).powi(2))
            .sum::<f64>()
            / slots)
            .sqrt();
        let sizes: Vec<f64> = coefficients
            .iter()
            .map(|pair| pair.0.abs())
            .filter(|&size| size > 0.0)
            .collect();
        (self.coefficient_rmse, self.coefficient_nrmse) = (
            Some(rmse),
            Some(rmse / mean(&sizes)).filter(|v| v.is_finite()),
        );
    }

    pub fn add_field(&mut self, errors: &[(f64, f64)], pairs: &Pairs) {
        let measure = |interior_only: bool| {
            let chosen = errors
                .iter()
                .zip(&pairs.timing)
                .filter(|(_, timing)| timing.follows || !interior_only);
            let (squares, lengths): (Vec<f64>, Vec<f64>) = chosen.map(|(error, _)| *error).unzip();
            let rmse = mean(&squares).sqrt();
            (
                rmse,
                Some(rmse / mean(&lengths)).filter(|ratio| ratio.is_finite()),
            )
        };
        let (rmse, nrmse) = measure(false);
        (self.field_rmse, self.field_nrmse, self.field_nrmse_interior) =
            (Some(rmse), nrmse, measure(true).1);
    }
}
