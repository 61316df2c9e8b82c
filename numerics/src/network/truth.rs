//! The true network, and how near a result comes to it. Inference never sees this.

use super::edges::Edge;
use super::measures::{Claim, Detail, Measures};
use super::{Network, OpenAccuracy, Ranking};
use crate::data::{NodePair, Pairs, Roles};
use crate::equations::{Equation, Integrator};
use crate::library::Library;
use crate::regression::NodeFit;
use crate::stats::mean;
use crate::terms::Term;
use ndarray::Array2;
use serde::Serialize;
use std::collections::BTreeMap;
use std::collections::BTreeSet;

/// One term's coefficient in the true equation and in the fitted one.
pub struct Compared {
    pub real: f64,
    pub estimated: f64,
}

/// At one pair, over the fitted nodes.
pub struct FieldError {
    squared: f64,
    true_length: f64,
}

#[derive(Clone, Debug, Default)]
pub struct Truth {
    pub links: BTreeSet<NodePair>,
    /// For each node, where they are known.
    pub equations: Option<Vec<Equation>>,
    /// The links that differ between conditions, where those are known.
    pub differences: Option<BTreeSet<NodePair>>,
    /// Of the links that have any.
    pub details: BTreeMap<NodePair, Detail>,
}

/// A measure is `None` where it is undefined.
#[derive(Clone, Debug, Default, Serialize)]
pub struct Accuracy {
    pub open: OpenAccuracy,
    #[serde(flatten)]
    pub links: Measures,
    pub coefficient_rmse: Option<f64>,
    pub coefficient_nrmse: Option<f64>,
    pub field_rmse: Option<f64>,
    pub field_nrmse: Option<f64>,
    /// Over the samples that have a neighbour on both sides, where central differences exist.
    pub field_nrmse_interior: Option<f64>,
    pub difference_precision: Option<f64>,
    pub difference_recall: Option<f64>,
}

impl Truth {
    pub fn ranking(&self, network: &Network, nodes: usize) -> Ranking {
        let listed = network
            .edges
            .iter()
            .map(|edge| (edge.score, self.links.contains(&edge.pair())));
        Ranking::new(listed, self.links.len(), nodes)
    }

    /// Each term of either equation; `None` unless the library holds every true term.
    pub fn coefficients(&self, fits: &[NodeFit], library: &Library) -> Option<Vec<Compared>> {
        let equations = self.equations.as_ref()?;
        let mut pairs = Vec::new();
        for NodeFit {
            target,
            equation: found,
            ..
        } in fits
        {
            let real = &equations[*target];
            for summand in &real.terms {
                if summand.term != Term::CONSTANT {
                    library.find(&summand.term, *target)?;
                }
                pairs.push(Compared {
                    real: summand.coefficient,
                    estimated: found.coefficient(&summand.term).unwrap_or(0.0),
                });
            }
            let spurious = found
                .terms
                .iter()
                .filter(|summand| real.coefficient(&summand.term).is_none());
            pairs.extend(spurious.map(|summand| Compared {
                real: 0.0,
                estimated: summand.coefficient,
            }));
        }
        Some(pairs)
    }

    pub fn field_errors(
        &self,
        field: &Array2<f64>,
        pairs: &Pairs,
        targets: &[usize],
    ) -> Option<Vec<FieldError>> {
        use rayon::prelude::*;
        let integrator = Integrator::new(self.equations.as_ref()?, None);
        let at = |pair: usize| {
            let mut rates = vec![0.0; pairs.nodes()];
            integrator.rates(
                pairs.timing[pair].time,
                &pairs.x.column(pair).to_vec(),
                &mut rates,
            );
            let squared = targets
                .iter()
                .map(|&node| (field[[node, pair]] - rates[node]).powi(2))
                .sum();
            let true_length = targets
                .iter()
                .map(|&node| rates[node].powi(2))
                .sum::<f64>()
                .sqrt();
            FieldError {
                squared,
                true_length,
            }
        };
        Some((0..pairs.count()).into_par_iter().map(at).collect())
    }
}

impl Accuracy {
    /// `step` is the time from one sample to the next.
    pub fn of_links(truth: &Truth, network: &Network, roles: &Roles, step: f64) -> Self {
        let claim = |(rank, edge): (usize, &Edge)| Claim {
            pair: edge.pair(),
            score: edge.score,
            is_linked: rank < network.kept,
            detail: Detail {
                sign: edge.sign(),
                weight: None,
                delay: Some(edge.delay() as f64 * step),
            },
            probability: Some(edge.probability()),
        };
        let claims = Vec::from_iter(network.edges.iter().enumerate().map(claim));
        Self {
            open: OpenAccuracy::new(&truth.links, network, roles),
            links: Measures::new(&claims, &truth.links, &truth.details, roles.is_source.len()),
            ..Self::default()
        }
    }

    pub fn add_differences(&mut self, real: &BTreeSet<NodePair>, found: &[NodePair]) {
        let hits = found.iter().filter(|pair| real.contains(pair)).count();
        let share = |of: usize| (of > 0).then(|| hits as f64 / of as f64);
        (self.difference_precision, self.difference_recall) =
            (share(found.len()), share(real.len()));
    }

    /// The paper's measures: the error is spread over all `slots` of the coefficient matrix.
    pub fn add_coefficients(&mut self, coefficients: &[Compared], slots: f64) {
        let rmse = (coefficients
            .iter()
            .map(|term| (term.real - term.estimated).powi(2))
            .sum::<f64>()
            / slots)
            .sqrt();
        let sizes: Vec<f64> = coefficients
            .iter()
            .map(|term| term.real.abs())
            .filter(|&size| size > 0.0)
            .collect();
        self.coefficient_rmse = Some(rmse);
        self.coefficient_nrmse = Some(rmse / mean(&sizes)).filter(|v| v.is_finite());
    }

    pub fn add_field(&mut self, errors: &[FieldError], pairs: &Pairs) {
        let everywhere: Vec<&FieldError> = errors.iter().collect();
        let interior: Vec<&FieldError> = errors
            .iter()
            .zip(&pairs.timing)
            .filter(|(_, timing)| timing.follows)
            .map(|(error, _)| error)
            .collect();
        self.field_rmse = Some(root_mean_square(&everywhere));
        self.field_nrmse = normalised(&everywhere);
        self.field_nrmse_interior = normalised(&interior);
    }
}

fn root_mean_square(errors: &[&FieldError]) -> f64 {
    let squares: Vec<f64> = errors.iter().map(|error| error.squared).collect();
    mean(&squares).sqrt()
}

fn normalised(errors: &[&FieldError]) -> Option<f64> {
    let lengths: Vec<f64> = errors.iter().map(|error| error.true_length).collect();
    Some(root_mean_square(errors) / mean(&lengths)).filter(|ratio| ratio.is_finite())
}
