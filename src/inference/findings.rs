//! What a run found, as plain values.

use super::picture::Picture;
use crate::output::report::NetworkPlot;
use koopnet_numerics::equations::Parameter;
use koopnet_numerics::error::{Error, Result};
use koopnet_numerics::network::Evidence;
use koopnet_numerics::pipeline::{Doubt, Model, Results};
use ndarray::Array2;

/// A ranked pair of nodes. Nodes are positions in the data set's names.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Link {
    /// The node that drives.
    pub source: usize,
    /// The node that is driven.
    pub target: usize,
    /// Higher is surer; see [`LinkScore`](crate::settings::LinkScore).
    pub score: f64,
    /// The estimated chance that the link exists.
    pub probability: f64,
    /// 1 if the source raises the target's equation over the data, -1 if it lowers it, 0 if nothing tells.
    pub sign: i8,
    /// The name of the leading term.
    pub term: String,
    /// How long before the present sample that term reads the source, in the data's time.
    pub delay: f64,
    /// False for a link that acts within a step, whose direction the data do not tell. It is ranked both ways.
    pub is_directed: bool,
    /// What its probability chiefly rests on.
    pub evidence: Evidence,
    /// How far the source moves the target's equation over the data, in units of that equation's spread. It is 0 where the
    /// equation has no term for the source, and NaN in a run that was merged before strengths were stored.
    pub strength: f64,
    /// Under `network.resamples`, the share of the subsamples in which it is kept.
    pub stability: Option<f64>,
}

/// A pair of columns whose link may differ between conditions.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Difference {
    /// The node that drives.
    pub source: usize,
    /// The node that is driven.
    pub target: usize,
    /// That the link differs.
    pub probability: f64,
    /// Whether it is among those that are reported.
    pub differs: bool,
    /// In each condition, the mean slope of the target's equation in the source.
    pub effects: Vec<f64>,
    /// Of those.
    pub standard_errors: Vec<f64>,
}

/// One non-zero term of a node's equation.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Coefficient {
    /// The node whose rate of change, or under a map whose next value, it is part of.
    pub target: usize,
    /// The term's name, such as `prey*predator`.
    pub term: String,
    /// In the data's units.
    pub value: f64,
    /// Of the value, given the equation's terms. It is NaN in a run that was fitted before errors were stored.
    pub standard_error: f64,
    /// The fitted numbers within the term, such as a Hill function's threshold.
    pub parameters: Vec<Parameter>,
}

#[derive(Clone)]
pub struct Findings {
    pub model: Model,
    /// The keys of `[data]` that the record was read with.
    #[cfg_attr(not(feature = "python"), allow(dead_code))]
    pub reading: toml::Table,
    pub ranking: Vec<Link>,
    pub kept: usize,
    pub linked_names: Vec<String>,
    pub differences: Vec<Difference>,
    pub coefficients: Vec<Coefficient>,
    pub equations: Vec<String>,
    /// Pair by node.
    pub field: Array2<f64>,
    pub doubts: Vec<Doubt>,
    pub warnings: Vec<String>,
    /// As JSON.
    pub metrics: String,
    pub picture: Picture,
}

impl Findings {
    pub fn of(results: &Results, reading: toml::Table) -> Result<Self> {
        let ranking = results
            .network
            .edges
            .iter()
            .enumerate()
            .map(|(rank, edge)| Link {
                stability: results.stability.as_ref().map(|shares| shares[rank]),
                source: edge.source,
                target: edge.target,
                score: edge.score,
                probability: edge.probability(),
                sign: edge.sign(),
                term: results.leading_term(edge),
                delay: results.delay(edge),
                is_directed: edge.is_directed(),
                evidence: edge.basis.evidence(),
                strength: edge.influence.strength,
            });
        let model = results.model.clone();
        Ok(Self {
            ranking: ranking.collect(),
            kept: results.network.kept,
            linked_names: results.data.node_names().to_vec(),
            differences: results
                .differences
                .iter()
                .flatten()
                .map(|one| Difference {
                    source: one.pair.source,
                    target: one.pair.target,
                    probability: one.probability(),
                    differs: one.differs,
                    effects: one
                        .estimates
                        .iter()
                        .map(|estimate| estimate.effect)
                        .collect(),
                    standard_errors: one
                        .estimates
                        .iter()
                        .map(|estimate| estimate.standard_error)
                        .collect(),
                })
                .collect(),
            coefficients: coefficients(&model),
            equations: results.equations().collect(),
            field: results.field.t().as_standard_layout().into_owned(),
            doubts: results.metrics.doubts.clone(),
            warnings: results.metrics.warnings.clone(),
            metrics: serde_json::to_string(&results.metrics).map_err(Error::failed)?,
            picture: Picture::of(NetworkPlot::of(results)),
            model,
            reading,
        })
    }
}

pub fn coefficients(model: &Model) -> Vec<Coefficient> {
    let mut coefficients = Vec::new();
    for (target, equation) in model.equations.iter().enumerate() {
        for summand in equation.iter().flat_map(|equation| &equation.terms) {
            coefficients.push(Coefficient {
                target,
                term: summand.term.name(&model.nodes),
                value: summand.coefficient,
                standard_error: summand.standard_error.unwrap_or(f64::NAN),
                parameters: summand.parameters(&model.nodes),
            });
        }
    }
    coefficients
}
