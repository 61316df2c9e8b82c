//! Format 4, which is written today: format 3, with the unit of time, the rule for wild values, the levels of differenced nodes and
//! the roles of the columns beside it.

use super::v3;
use crate::output::{StoredTimescale, StoredWildRule};
use koopnet_numerics::data::Differenced;
use koopnet_numerics::pipeline;
use serde::{Deserialize, Serialize};

#[derive(Serialize, Deserialize)]
pub struct Plan<'a> {
    core: v3::Plan<'a>,
    timescale: StoredTimescale,
    wild_rule: Option<StoredWildRule>,
    /// Each node whose changes stand in the pairs, with its levels.
    differenced: Vec<(usize, Vec<f64>)>,
    column_roles: String,
}

impl<'a> From<&'a pipeline::Plan> for Plan<'a> {
    fn from(plan: &'a pipeline::Plan) -> Self {
        Self {
            core: plan.into(),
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
        let restored = |(node, levels)| Differenced { node, levels };
        plan.data.differenced = stored.differenced.into_iter().map(restored).collect();
        plan
    }
}
