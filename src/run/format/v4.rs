//! Format 4, which is written today: format 3, with the unit of time, the rule for wild values, the levels of differenced nodes,
//! the roles of the columns and the design of the study beside it.

use super::common;
use super::v3;
use crate::output::{StoredTimescale, StoredWildRule};
use koopnet_numerics::data::Differenced;
use koopnet_numerics::data::{self, NodePair};
use koopnet_numerics::network;
use koopnet_numerics::pipeline;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

#[derive(Serialize, Deserialize)]
pub struct Plan<'a> {
    core: v3::Plan<'a>,
    timescale: StoredTimescale,
    wild_rule: Option<StoredWildRule>,
    /// Each node whose changes stand in the pairs, with its levels.
    differenced: Vec<(usize, Vec<f64>)>,
    column_roles: String,
    #[serde(default)]
    study: Study,
}

#[derive(Default, Serialize, Deserialize)]
struct Study {
    factors: Vec<Factor>,
    condition: Option<usize>,
    individual: Option<usize>,
    prior: Option<Prior>,
    groups: Option<Factor>,
}

#[derive(Serialize, Deserialize)]
struct Factor {
    heading: String,
    levels: Vec<String>,
    codes: Vec<usize>,
}

#[derive(Serialize, Deserialize)]
struct Prior {
    /// Source, target and weight.
    weights: Vec<(usize, usize, f64)>,
    may_be_transposed: bool,
}

#[derive(Serialize, Deserialize)]
pub struct Truth {
    #[serde(flatten)]
    core: common::Truth,
    /// Source, then target.
    #[serde(default)]
    differences: Option<Vec<(usize, usize)>>,
    /// Each pair with its sign and its delay.
    #[serde(default)]
    details: Vec<((usize, usize), i8, Option<f64>)>,
}

/// How a cell of a grid ended. Earlier formats had the first three fields.
#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
pub struct CellOutcome {
    pub measures: BTreeMap<String, f64>,
    pub warnings: Vec<String>,
    pub error: Option<String>,
    /// Those of the warnings that are about how the data were read.
    pub reading: Vec<String>,
    /// The one that stopped it.
    pub limit: Option<Limit>,
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub enum Limit {
    Time,
    Memory,
}

impl From<&network::Truth> for Truth {
    fn from(truth: &network::Truth) -> Self {
        let ends = |pair: &NodePair| (pair.source, pair.target);
        Self {
            core: truth.into(),
            details: truth
                .details
                .iter()
                .map(|(pair, detail)| (ends(pair), detail.sign, detail.delay))
                .collect(),
            differences: truth
                .differences
                .as_ref()
                .map(|pairs| pairs.iter().map(ends).collect()),
        }
    }
}

impl From<Truth> for network::Truth {
    fn from(stored: Truth) -> Self {
        let pair = |(source, target)| NodePair { source, target };
        Self {
            differences: stored
                .differences
                .map(|pairs| pairs.into_iter().map(pair).collect()),
            details: stored
                .details
                .into_iter()
                .map(|(ends, sign, delay)| {
                    (
                        pair(ends),
                        network::Detail {
                            sign,
                            weight: None,
                            delay,
                        },
                    )
                })
                .collect(),
            ..stored.core.into()
        }
    }
}

impl From<data::Study> for Study {
    fn from(study: data::Study) -> Self {
        let factor = |data::Factor {
                          heading,
                          levels,
                          codes,
                      }| Factor {
            heading,
            levels,
            codes,
        };
        let prior = |prior: data::GradedPrior| Prior {
            weights: prior
                .weights
                .into_iter()
                .map(|(pair, weight)| (pair.source, pair.target, weight))
                .collect(),
            may_be_transposed: prior.may_be_transposed,
        };
        Self {
            factors: study.factors.into_iter().map(factor).collect(),
            condition: study.condition,
            individual: study.individual,
            prior: study.prior.map(prior),
            groups: study.groups.map(factor),
        }
    }
}

impl From<Study> for data::Study {
    fn from(stored: Study) -> Self {
        let factor = |Factor {
                          heading,
                          levels,
                          codes,
                      }| data::Factor {
            heading,
            levels,
            codes,
        };
        let prior = |prior: Prior| data::GradedPrior {
            weights: prior
                .weights
                .into_iter()
                .map(|(source, target, weight)| (NodePair { source, target }, weight))
                .collect(),
            may_be_transposed: prior.may_be_transposed,
        };
        Self {
            factors: stored.factors.into_iter().map(factor).collect(),
            condition: stored.condition,
            individual: stored.individual,
            prior: stored.prior.map(prior),
            groups: stored.groups.map(factor),
        }
    }
}

impl<'a> From<&'a pipeline::Plan> for Plan<'a> {
    fn from(plan: &'a pipeline::Plan) -> Self {
        Self {
            core: plan.into(),
            study: plan.data.study.clone().into(),
            column_roles: plan.data.column_roles.clone(),
            timescale: plan.data.timescale.into(),
            wild_rule: plan.data.wild_rule.clone().map(Into::into),
            differenced: (plan.data.differenced.iter())
                .map(|one| (one.node, one.levels.clone()))
                .collect(),
        }
    }
}

impl From<Plan<'_>> for pipeline::Plan {
    fn from(stored: Plan) -> Self {
        let mut plan = Self::from(stored.core);
        plan.data.timescale = stored.timescale.into();
        plan.data.wild_rule = stored.wild_rule.map(Into::into);
        plan.data.column_roles = stored.column_roles;
        plan.data.study = stored.study.into();
        let restored = |(node, levels)| Differenced { node, levels };
        plan.data.differenced = stored.differenced.into_iter().map(restored).collect();
        plan
    }
}
