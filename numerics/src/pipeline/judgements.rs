//! The costly work that follows the nodes' fits, and that no cut depends on.

use super::linear_evidence::linear_evidence;
use super::plan::Plan;
use super::resamples::{Resample, resample};
use crate::config::MethodConfig;
use crate::error::Result;
use crate::evidence::LinearEvidence;
use crate::progress::Progress;
use crate::regression::NodeFit;

#[derive(serde::Serialize, serde::Deserialize)]
pub struct Judgements {
    pub(super) linear: Option<LinearEvidence>,
    pub(super) resamples: Vec<Resample>,
}

impl Judgements {
    /// `fits` holds every target, in order.
    pub fn new(
        plan: &Plan,
        config: &MethodConfig,
        fits: &[NodeFit],
        progress: &dyn Progress,
    ) -> Result<Self> {
        Ok(Self {
            linear: linear_evidence(plan, config, fits, progress)?,
            resamples: resample(plan, config, progress)?,
        })
    }

    pub fn is_empty(&self) -> bool {
        self.linear.is_none() && self.resamples.is_empty()
    }
}
