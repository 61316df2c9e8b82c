//! What to predict, and at which times.

use crate::error::{Result, require};
use crate::limits;
use crate::pipeline::model::Model;

/// Times that differ by less than this share of a step are the same.
pub const SAME_TIME: f64 = 1e-9;

/// What to predict. By default, the values at the data's own times.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Scenario {
    /// How far to go, from each trajectory's start.
    pub until: Option<f64>,
    /// The time between rows.
    pub step: Option<f64>,
    /// The names of nodes that are held at zero.
    pub knockouts: Vec<String>,
    /// How far to go on from each trajectory's end, in place of `until`.
    pub ahead: Option<f64>,
    /// Whether to add the columns `NODE_low` and `NODE_high`, which hold 90% of the values that will be measured.
    pub bands: bool,
}

impl Scenario {
    pub(super) fn times(&self, given: &[f64], model: &Model) -> Result<Vec<f64>> {
        const USUAL_STEPS: f64 = 100.0;
        let is_only_a_start = given.len() <= model.longest_delay() + 1;
        if !is_only_a_start && self.until.is_none() && self.step.is_none() {
            return Ok(given.to_vec());
        }
        let step = self.step.unwrap_or(model.time_step);
        let usual_span = if is_only_a_start {
            USUAL_STEPS * step
        } else {
            given[given.len() - 1] - given[0]
        };
        let until = self.until.unwrap_or(usual_span);
        let count = (until / step - SAME_TIME).ceil();
        let most = limits::SAMPLES.min(limits::VALUES / model.nodes.len().max(1));
        require!(
            step > 0.0 && until > 0.0 && count <= most as f64,
            "--until, --ahead and --step must be above 0, and give at most {most} rows"
        );
        Ok((0..=count as usize)
            .map(|index| given[0] + until.min(index as f64 * step))
            .collect())
    }
}
