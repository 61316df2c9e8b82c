//! `model.json`.

use super::stored_equation::StoredEquation;
use super::stored_likelihood::StoredLikelihood;
use super::stored_training::StoredTraining;
use super::version::{FORMAT_VERSION, check_format};
use koopnet_numerics::data::Transform;
use koopnet_numerics::equations::Equation;
use koopnet_numerics::equations::Summand;
use koopnet_numerics::error::{Error, Result, require};
use koopnet_numerics::limits;
use koopnet_numerics::pipeline::{ByCondition, Condition};
use koopnet_numerics::pipeline::{Model, Training};
use koopnet_numerics::terms::Term;
use serde::{Deserialize, Serialize};
use std::path::Path;

pub const MODEL_FILE: &str = "model.json";

#[derive(Serialize, Deserialize)]
pub struct ModelFile {
    format_version: u32,
    nodes: Vec<String>,
    transform: Transform,
    time_step: f64,
    /// Format 1 had no maps.
    #[serde(default)]
    is_map: bool,
    equations: Vec<Option<StoredEquation>>,
    /// Formats 1 and 2 had only continuous nodes.
    #[serde(default)]
    likelihoods: Vec<Option<StoredLikelihood>>,
    /// Formats 1 to 3 had none.
    training: Option<StoredTraining>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    by_condition: Option<StoredConditions>,
    /// For each equation and then each of the conditions', term by term: a root of the coefficients' covariance.
    #[serde(default)]
    loadings: Vec<Vec<Vec<f64>>>,
}

#[derive(Serialize, Deserialize)]
struct StoredConditions {
    column: String,
    conditions: Vec<StoredCondition>,
}

#[derive(Serialize, Deserialize)]
struct StoredCondition {
    name: String,
    /// Each after its node's position.
    equations: Vec<(usize, StoredEquation)>,
}

impl From<ByCondition> for StoredConditions {
    fn from(all: ByCondition) -> Self {
        let stored = |Condition { name, equations }| StoredCondition {
            name,
            equations: equations
                .iter()
                .map(|(node, equation)| (*node, equation.into()))
                .collect(),
        };
        Self {
            column: all.heading,
            conditions: all.conditions.into_iter().map(stored).collect(),
        }
    }
}

impl From<StoredConditions> for ByCondition {
    fn from(all: StoredConditions) -> Self {
        let restored = |StoredCondition { name, equations }| Condition {
            name,
            equations: equations
                .into_iter()
                .map(|(node, equation)| (node, equation.into()))
                .collect(),
        };
        Self {
            heading: all.column,
            conditions: all.conditions.into_iter().map(restored).collect(),
        }
    }
}

/// A model, with the keys of `[data]` that its record was read with.
#[derive(Clone)]
pub struct StoredModel {
    pub model: Model,
    pub reading: toml::Table,
}

impl From<StoredModel> for ModelFile {
    fn from(StoredModel { model, reading }: StoredModel) -> Self {
        let finite = |summand: &Summand| {
            summand
                .loadings
                .iter()
                .map(|&value| if value.is_finite() { value } else { 0.0 })
                .collect()
        };
        let loadings = model
            .all_equations()
            .map(|equation| equation.terms.iter().map(finite).collect())
            .collect();
        let equations = model
            .equations
            .iter()
            .map(|equation| equation.as_ref().map(Into::into))
            .collect();
        Self {
            format_version: FORMAT_VERSION,
            loadings,
            by_condition: model.by_condition.map(Into::into),
            nodes: model.nodes,
            transform: model.transform,
            time_step: model.time_step,
            is_map: model.is_map,
            equations,
            training: Some(StoredTraining::new(model.training, reading)),
            likelihoods: model
                .discrete
                .iter()
                .map(|model| model.map(Into::into))
                .collect(),
        }
    }
}

impl From<ModelFile> for Model {
    fn from(file: ModelFile) -> Self {
        let mut equations: Vec<Option<Equation>> = file
            .equations
            .into_iter()
            .map(|equation| equation.map(Into::into))
            .collect();
        let mut discrete: Vec<_> = file
            .likelihoods
            .into_iter()
            .map(|model| model.map(Into::into))
            .collect();
        discrete.resize(file.nodes.len(), None);
        let mut by_condition: Option<ByCondition> = file.by_condition.map(Into::into);
        let departing = by_condition
            .iter_mut()
            .flat_map(|all| &mut all.conditions)
            .flat_map(|condition| &mut condition.equations);
        for (equation, loadings) in equations
            .iter_mut()
            .flatten()
            .chain(departing.map(|(_, equation)| equation))
            .zip(file.loadings)
        {
            equation
                .terms
                .iter_mut()
                .zip(loadings)
                .for_each(|(summand, own)| summand.loadings = own);
        }
        Self {
            discrete,
            by_condition,
            training: file.training.map_or_else(
                || Training {
                    span: span_of_trend(&equations, file.time_step),
                    ..Training::default()
                },
                Into::into,
            ),
            nodes: file.nodes,
            transform: file.transform,
            time_step: file.time_step,
            is_map: file.is_map,
            equations,
        }
    }
}

/// Before format 4, only a trend's terms told the times of the record.
fn span_of_trend(equations: &[Option<Equation>], step: f64) -> Option<[f64; 2]> {
    let mut summands = equations.iter().flatten().flat_map(|one| &one.terms);
    summands.find_map(|summand| match &summand.term {
        Term::Trend(trend) => Some([trend.origin - trend.span, trend.origin + trend.span + step]),
        _ => None,
    })
}

/// With its format's version.
pub fn read_model(path: &Path) -> Result<(StoredModel, u32)> {
    #[derive(Deserialize)]
    struct Version {
        format_version: u32,
    }
    let bytes = std::fs::read(path).map_err(|cause| Error::unreadable(path, cause))?;
    let unreadable = |cause| Error::unreadable(path, cause);
    let version: Version = serde_json::from_slice(&bytes).map_err(unreadable)?;
    check_format(version.format_version, path)?;
    let file: ModelFile = serde_json::from_slice(&bytes).map_err(unreadable)?;
    let reading = file.training.as_ref().map(|stored| stored.reading.clone());
    let reading = reading.unwrap_or_default();
    let model = Model::from(file);
    let count = model.nodes.len();
    let departing = model
        .conditions()
        .iter()
        .flat_map(|condition| &condition.equations);
    let mut variables = model
        .all_equations()
        .flat_map(Equation::variables)
        .chain(departing.map(|(node, _)| *node));
    let is_within = variables.all(|variable| variable < count);
    drop(variables);
    require!(
        is_within && model.equations.len() == count && model.training.fits(count),
        "{}: its equations do not match its nodes; run again",
        path.display()
    );
    require!(
        model.longest_delay() <= if model.is_map { limits::DELAY } else { 0 },
        "{}: only a map may have delays, up to the limit of {}; run again",
        path.display(),
        limits::DELAY
    );
    require!(
        model.time_step > 0.0,
        "{}: its time_step must be above 0; run again",
        path.display()
    );
    Ok((StoredModel { model, reading }, version.format_version))
}
