//! Format 2, which is also the core of format 3. It holds terms themselves, not their numbers in a library.

use super::common::{Laps, Pairs, Prior, Roles};
use super::steady::SteadyState;
use crate::output::{StoredEquation, StoredTerm};
use koopnet_numerics::data::Observations;
use koopnet_numerics::koopman::Field;
use koopnet_numerics::library::Dynamics;
use koopnet_numerics::library::{PathKind, Paths, StepModel};
use koopnet_numerics::pipeline::{self, Notes, Regressions};
use koopnet_numerics::regression::{self, WarmStart};
use koopnet_numerics::selection::CandidateScore;
use koopnet_numerics::terms;
use ndarray::Array2;
use serde::{Deserialize, Serialize};
use std::borrow::Cow;

#[derive(Serialize, Deserialize)]
pub struct Plan<'a> {
    names: Vec<String>,
    labels: Vec<String>,
    pairs: Pairs<'a>,
    roles: Roles,
    steady: Vec<SteadyState>,
    has_series: bool,
    field: Cow<'a, Array2<f64>>,
    gamma: Option<f64>,
    ridge: Option<f64>,
    fitting: Fitting<'a>,
    candidates: Vec<Candidate>,
    reasons: Vec<String>,
    warnings: Vec<String>,
    seconds: Laps,
}

#[derive(Serialize, Deserialize)]
enum Fitting<'a> {
    Finished(Vec<NodeFit>),
    Pending(Box<Pending<'a>>),
}

#[derive(Serialize, Deserialize)]
struct Pending<'a> {
    steps: Steps<'a>,
    drivers: Drivers,
    starts: Vec<Start>,
    prior: Prior,
}

#[derive(Serialize, Deserialize)]
enum Steps<'a> {
    Flow {
        midpoints: Cow<'a, Array2<f64>>,
    },
    Map,
    Lifted {
        midpoints: Cow<'a, Array2<f64>>,
        ends: Cow<'a, Array2<f64>>,
        decays: Vec<f64>,
    },
    Rates,
}

#[derive(Serialize, Deserialize)]
struct Drivers {
    witnesses: Vec<usize>,
    residuals: Array2<f64>,
    weights: Array2<f64>,
    pushes: Array2<f64>,
}

#[derive(Serialize, Deserialize)]
pub struct Candidate {
    name: String,
    score: f64,
    margin: f64,
    chosen: bool,
}

#[derive(Serialize, Deserialize)]
struct Start {
    target: usize,
    support: Vec<StoredTerm>,
    measured: f64,
    proportional: f64,
    driven: f64,

    filled: f64,
}

#[derive(Serialize, Deserialize)]
pub struct Part {
    fits: Vec<NodeFit>,
    seconds: f64,
}

#[derive(Serialize, Deserialize)]
pub struct NodeFit {
    target: usize,
    equation: StoredEquation,
    links: Vec<Link>,
    held_out_fit: Option<f64>,
    penalty: Option<f64>,
    objective: Option<f64>,
    converged: bool,
    searched: Searched,
    memory: f64,
    kurtosis: f64,
    absent_gains: Vec<f64>,
    decoy_statistics: Vec<f64>,
    overstatements: Vec<f64>,
}

#[derive(Serialize, Deserialize)]
enum Searched {
    Fully,
    ByAnchors,
    FellBack,
    OutOfBudget,
}

/// A run holds up to millions of these, so their keys are short.
#[derive(Serialize, Deserialize)]
struct Link {
    #[serde(rename = "s")]
    source: usize,
    #[serde(rename = "o")]
    log_odds: f64,
    #[serde(rename = "c")]
    coefficient: f64,
    #[serde(rename = "t")]
    term: StoredTerm,
    #[serde(rename = "p")]
    is_positive: bool,
}

impl<'a> From<&'a pipeline::Plan> for Plan<'a> {
    fn from(plan: &'a pipeline::Plan) -> Self {
        let fitting = match &plan.fitting {
            pipeline::Fitting::Finished(fits) => {
                Fitting::Finished(fits.values().map(Into::into).collect())
            }
            pipeline::Fitting::Pending(regressions) => {
                Fitting::Pending(Box::new(regressions.as_ref().into()))
            }
        };
        Self {
            names: plan.data.names.clone(),
            labels: plan.data.labels.clone(),
            pairs: (&plan.data.pairs).into(),
            roles: (&plan.data.roles).into(),
            steady: plan.data.steady.iter().map(Into::into).collect(),
            has_series: plan.data.has_series,
            field: Cow::Borrowed(&plan.field.values),
            gamma: plan.field.gamma,
            ridge: plan.field.ridge,
            fitting,
            candidates: plan
                .notes
                .candidates
                .iter()
                .cloned()
                .map(Into::into)
                .collect(),
            reasons: plan.notes.reasons.clone(),
            warnings: plan.notes.warnings.clone(),
            seconds: plan.notes.seconds.as_slice().into(),
        }
    }
}

impl From<Plan<'_>> for pipeline::Plan {
    fn from(plan: Plan) -> Self {
        let fitting = match plan.fitting {
            Fitting::Finished(fits) => pipeline::Fitting::Finished(
                fits.into_iter()
                    .map(|fit| (fit.target, fit.into()))
                    .collect(),
            ),
            Fitting::Pending(pending) => pipeline::Fitting::Pending(Box::new((*pending).into())),
        };
        Self {
            data: Observations {
                differenced: vec![],
                study: Default::default(),
                names: plan.names,
                labels: plan.labels,
                grid: None,
                columns: vec![],
                pairs: plan.pairs.into(),
                roles: plan.roles.into(),
                steady: plan.steady.into_iter().map(Into::into).collect(),
                has_series: plan.has_series,
                timescale: Default::default(),
                wild_rule: None,
                column_roles: String::new(),
                angles: vec![],
            },
            field: Field {
                gamma: plan.gamma,
                ridge: plan.ridge,
                ..Field::plain(plan.field.into_owned())
            },
            fitting,
            notes: Notes {
                candidates: plan.candidates.into_iter().map(Into::into).collect(),
                reasons: plan.reasons,
                warnings: plan.warnings,
                seconds: plan.seconds.into(),
            },
        }
    }
}

impl<'a> From<&'a Regressions> for Pending<'a> {
    fn from(regressions: &'a Regressions) -> Self {
        let stored = |(&target, start): (&usize, &WarmStart)| Start {
            target,
            support: start.support.iter().map(Into::into).collect(),
            measured: start.noise.measured,
            proportional: start.noise.proportional,
            driven: start.noise.driven,

            filled: start.noise.filled,
        };
        Self {
            steps: (&regressions.steps).into(),
            drivers: Drivers {
                witnesses: regressions.drivers.indicators.clone(),
                residuals: regressions.drivers.residuals.clone(),
                weights: regressions.drivers.weights.clone(),
                pushes: regressions.drivers.scores.clone(),
            },
            starts: regressions.starts.iter().map(stored).collect(),
            prior: (&regressions.prior).into(),
        }
    }
}

impl From<Pending<'_>> for Regressions {
    fn from(pending: Pending) -> Self {
        let restored = |start: Start| {
            let noise = regression::Noise {
                measured: start.measured,
                proportional: start.proportional,
                driven: start.driven,

                filled: start.filled,
                wandering: 0.0,
            };
            let support = start.support.into_iter().map(Into::into).collect();
            (start.target, WarmStart { support, noise })
        };
        Self {
            refitted: vec![],
            keeps_equations: false,
            steps: pending.steps.into(),
            drivers: terms::Drivers {
                indicators: pending.drivers.witnesses,
                residuals: pending.drivers.residuals,
                weights: pending.drivers.weights,
                scores: pending.drivers.pushes,
            },
            starts: pending.starts.into_iter().map(restored).collect(),
            prior: pending.prior.into(),
        }
    }
}

impl<'a> From<&'a StepModel> for Steps<'a> {
    fn from(steps: &'a StepModel) -> Self {
        let stored = |states: &'a Option<Array2<f64>>| {
            states.as_ref().map(Cow::Borrowed).unwrap_or_default()
        };
        let midpoints = stored(&steps.paths.midpoints);
        match steps.scheme().path_kind() {
            PathKind::Interpolated => Self::Flow { midpoints },
            PathKind::Predicted => Self::Lifted {
                midpoints,
                ends: stored(&steps.paths.ends),
                decays: steps.paths.decays.clone(),
            },
            PathKind::None if steps.scheme().is_map() => Self::Map,
            PathKind::None => Self::Rates,
        }
    }
}

impl From<Steps<'_>> for StepModel {
    fn from(steps: Steps) -> Self {
        match steps {
            Steps::Flow { midpoints } => Self::flow(midpoints.into_owned()),
            Steps::Map => Self::at_samples(Dynamics::Map),
            Steps::Lifted {
                midpoints,
                ends,
                decays,
            } => Self {
                dynamics: Dynamics::Lifted,
                paths: Paths {
                    midpoints: Some(midpoints.into_owned()),
                    ends: Some(ends.into_owned()),
                    decays,
                },
            },
            Steps::Rates => Self::at_samples(Dynamics::Rates),
        }
    }
}

impl From<CandidateScore> for Candidate {
    fn from(
        CandidateScore {
            name,
            score,
            margin,
            chosen,
        }: CandidateScore,
    ) -> Self {
        Self {
            name,
            score,
            margin,
            chosen,
        }
    }
}

impl From<Candidate> for CandidateScore {
    fn from(
        Candidate {
            name,
            score,
            margin,
            chosen,
        }: Candidate,
    ) -> Self {
        Self {
            name,
            score,
            margin,
            chosen,
        }
    }
}

impl From<&super::Part> for Part {
    fn from(part: &super::Part) -> Self {
        Self {
            fits: part.fits.iter().map(Into::into).collect(),
            seconds: part.seconds,
        }
    }
}

impl From<Part> for super::Part {
    fn from(part: Part) -> Self {
        Self {
            fits: part.fits.into_iter().map(Into::into).collect(),
            seconds: part.seconds,
        }
    }
}

impl From<&regression::NodeFit> for NodeFit {
    fn from(fit: &regression::NodeFit) -> Self {
        let stored = |link: &regression::Link| Link {
            source: link.source,
            log_odds: link.log_odds,
            coefficient: link.coefficient,
            term: (&link.term).into(),
            is_positive: link.is_positive,
        };
        Self {
            target: fit.target,
            equation: (&fit.equation).into(),
            links: fit.links.iter().map(stored).collect(),
            held_out_fit: fit.held_out_fit,
            penalty: fit.penalty,
            objective: fit.objective,
            converged: fit.converged,
            searched: match fit.searched {
                regression::Searched::Fully => Searched::Fully,
                regression::Searched::ByAnchors => Searched::ByAnchors,
                regression::Searched::FellBack => Searched::FellBack,
                regression::Searched::OutOfBudget => Searched::OutOfBudget,
            },
            memory: fit.checks.memory,
            kurtosis: fit.checks.kurtosis,
            absent_gains: vec![],
            decoy_statistics: fit.checks.surrogate_statistics.clone(),
            overstatements: vec![],
        }
    }
}

impl From<NodeFit> for regression::NodeFit {
    fn from(fit: NodeFit) -> Self {
        let restored = |link: Link| regression::Link {
            source: link.source,
            log_odds: link.log_odds,
            coefficient: link.coefficient,
            term: link.term.into(),
            is_positive: link.is_positive,
        };
        Self {
            target: fit.target,
            equation: fit.equation.into(),
            links: fit.links.into_iter().map(restored).collect(),
            held_out_fit: fit.held_out_fit,
            penalty: fit.penalty,
            objective: fit.objective,
            converged: fit.converged,
            searched: match fit.searched {
                Searched::Fully => regression::Searched::Fully,
                Searched::ByAnchors => regression::Searched::ByAnchors,
                Searched::FellBack => regression::Searched::FellBack,
                Searched::OutOfBudget => regression::Searched::OutOfBudget,
            },
            checks: regression::Checks {
                memory: fit.memory,
                kurtosis: fit.kurtosis,

                surrogate_statistics: fit.decoy_statistics,
            },
            ..Self::default()
        }
    }
}
