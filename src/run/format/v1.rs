//! Format 1, which is only read. Fields that nothing needs any more are skipped.

use super::common::{Laps, Pairs, Prior, Roles};
use super::v1_terms::Numbering;
use crate::config::Config;
use crate::output::StoredEquation;
use koopnet_numerics::data::Observations;
use koopnet_numerics::error::Result;
use koopnet_numerics::koopman::Field;
use koopnet_numerics::library::Dynamics;
use koopnet_numerics::library::StepModel;
use koopnet_numerics::pipeline::{self, Fitting, Notes, Regressions};
use koopnet_numerics::regression::{self, WarmStart};
use ndarray::Array2;
use serde::Deserialize;
use std::collections::BTreeMap;

#[derive(Deserialize)]
pub struct Plan {
    names: Vec<String>,
    labels: Vec<String>,
    pairs: Pairs<'static>,
    roles: Roles,
    field: Array2<f64>,
    gamma: Option<f64>,
    ridge: Option<f64>,
    midpoints: Option<Array2<f64>>,
    starts: BTreeMap<usize, Start>,
    prior: Prior,
    /// Empty but under the main method.
    finished: BTreeMap<usize, NodeFit>,
    reasons: Vec<String>,
    warnings: Vec<String>,
    seconds: Laps,
}

#[derive(Deserialize)]
struct Start {
    support: Vec<u32>,
    noise: Noise,
}

#[derive(Deserialize)]
struct Noise {
    measured: f64,
    proportional: f64,
    driven: f64,
}

#[derive(Deserialize)]
pub struct Part {
    fits: Vec<NodeFit>,
    seconds: f64,
}

#[derive(Deserialize)]
struct NodeFit {
    target: usize,
    equation: StoredEquation,
    links: Vec<Link>,
    held_out_fit: Option<f64>,
    penalty: Option<f64>,
    objective: Option<f64>,
    converged: bool,
}

#[derive(Deserialize)]
struct Link {
    source: usize,
    log_odds: f64,
    coefficient: f64,
    term: u32,
    is_positive: bool,
}

impl Plan {
    pub fn restore(self, config: &Config) -> Result<pipeline::Plan> {
        let data = Observations {
            study: Default::default(),
            differenced: vec![],
            timescale: Default::default(),
            wild_rule: None,
            column_roles: String::new(),
            angles: vec![],
            steady: vec![],
            grid: None,
            columns: vec![],
            has_series: true,
            names: self.names,
            labels: self.labels,
            pairs: self.pairs.into(),
            roles: self.roles.into(),
        };
        let numbering = Numbering::new(config, &data.pairs);
        let fitting = if self.finished.is_empty() {
            let mut starts = BTreeMap::new();
            for (target, start) in self.starts {
                starts.insert(target, start.restore(target, &numbering)?);
            }
            let steps = self
                .midpoints
                .map_or(StepModel::at_samples(Dynamics::Rates), StepModel::flow);
            Fitting::Pending(Box::new(Regressions {
                starts,
                prior: self.prior.into(),
                ..Regressions::new(steps)
            }))
        } else {
            let mut fits = BTreeMap::new();
            for (target, fit) in self.finished {
                fits.insert(target, fit.restore(&numbering)?);
            }
            Fitting::Finished(fits)
        };
        Ok(pipeline::Plan {
            data,
            field: Field {
                gamma: self.gamma,
                ridge: self.ridge,
                ..Field::plain(self.field)
            },
            fitting,
            notes: Notes {
                candidates: vec![],
                reasons: self.reasons,
                warnings: self.warnings,
                seconds: self.seconds.into(),
            },
        })
    }
}

impl Start {
    fn restore(self, target: usize, numbering: &Numbering) -> Result<WarmStart> {
        let Noise {
            measured,
            proportional,
            driven,
        } = self.noise;
        let support = self
            .support
            .iter()
            .map(|&number| numbering.term(number, target));
        Ok(WarmStart {
            support: support.collect::<Result<_>>()?,
            noise: regression::Noise {
                measured,
                proportional,
                driven,
                ..Default::default()
            },
        })
    }
}

impl Part {
    pub fn restore(self, numbering: &Numbering) -> Result<super::Part> {
        let fits = self.fits.into_iter().map(|fit| fit.restore(numbering));
        Ok(super::Part {
            fits: fits.collect::<Result<_>>()?,
            seconds: self.seconds,
        })
    }
}

impl NodeFit {
    fn restore(self, numbering: &Numbering) -> Result<regression::NodeFit> {
        let restored = |link: Link| {
            Ok(regression::Link {
                source: link.source,
                log_odds: link.log_odds,
                coefficient: link.coefficient,
                term: numbering.term(link.term, self.target)?,
                is_positive: link.is_positive,
            })
        };
        Ok(regression::NodeFit {
            target: self.target,
            equation: self.equation.into(),
            links: self
                .links
                .into_iter()
                .map(restored)
                .collect::<Result<_>>()?,
            held_out_fit: self.held_out_fit,
            penalty: self.penalty,
            objective: self.objective,
            converged: self.converged,
            ..Default::default()
        })
    }
}
