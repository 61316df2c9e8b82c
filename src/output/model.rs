//! `model.json`: the identified equations, enough to integrate them later.

use super::{FORMAT_VERSION, Results, check_format};
use crate::data::Transform;
use crate::equations::Equation;
use crate::error::{Error, Result, require};
use serde::{Deserialize, Serialize};
use std::path::Path;

#[derive(Serialize, Deserialize)]
pub struct Model {
    pub format_version: u32,
    pub nodes: Vec<String>,
    /// The equations are in transformed values.
    pub transform: Transform,
    /// The median step of the data.
    pub time_step: f64,
    /// For each node; null for an input or any other node that was not fitted.
    pub equations: Vec<Option<Equation>>,
}

impl Model {
    pub fn of(results: &Results) -> Self {
        let mut equations = vec![None; results.names.len()];
        results
            .fits
            .iter()
            .for_each(|fit| equations[fit.target] = Some(fit.equation.clone()));
        Self {
            format_version: FORMAT_VERSION,
            nodes: results.names.to_vec(),
            transform: results.transform,
            time_step: crate::stats::median(results.pairs.steps().to_vec()).unwrap_or(1.0),
            equations,
        }
    }

    pub fn load(path: &Path) -> Result<Self> {
        #[derive(Deserialize)]
        struct Version {
            format_version: u32,
        }
        let bytes = std::fs::read(path).map_err(|cause| Error::unreadable(path, cause))?;
        let unreadable = |cause| Error::unreadable(path, cause);
        check_format(
            serde_json::from_slice::<Version>(&bytes)
                .map_err(unreadable)?
                .format_version,
            path,
        )?;
        let model: Self = serde_json::from_slice(&bytes).map_err(unreadable)?;
        let count = model.nodes.len();
        let in_range = model
            .equations
            .iter()
            .flatten()
            .flat_map(Equation::variables)
            .all(|variable| variable < count);
        require!(
            in_range && model.equations.len() == count,
            "{}: its equations do not match its nodes; run again",
            path.display()
        );
        Ok(model)
    }
}
