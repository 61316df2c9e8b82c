//! Format 3, which is written today: format 2, with likelihoods and estimated cells beside it.

use super::v2;
use crate::data::{self, Estimate, Transform};
use crate::output::StoredLikelihood;
use crate::pipeline::{self, Fitting};
use serde::{Deserialize, Serialize};

#[derive(Serialize, Deserialize)]
pub struct Plan<'a> {
    core: v2::Plan<'a>,
    /// For each node.
    bridged: Vec<Vec<usize>>,
    imputed: Vec<Vec<Imputed>>,
    likelihoods: Vec<Option<StoredLikelihood>>,
    transform: Transform,
    /// For each of the core's starts.
    wandering: Vec<f64>,
}

/// A plan may hold millions of these, so their keys are short.
#[derive(Serialize, Deserialize)]
struct Imputed {
    #[serde(rename = "p")]
    pair: usize,
    #[serde(rename = "e")]
    values: [f64; 4],
    #[serde(rename = "v")]
    variances: [f64; 4],
}

#[derive(Serialize, Deserialize)]
pub struct Part {
    core: v2::Part,
    /// For each of the core's fits.
    dispersions: Vec<f64>,
}

impl<'a> From<&'a pipeline::Plan> for Plan<'a> {
    fn from(plan: &'a pipeline::Plan) -> Self {
        let pairs = &plan.data.pairs;
        let stored = |cell: &data::Imputed| Imputed {
            pair: cell.pair,
            values: cell.estimates.map(|estimate| estimate.value),
            variances: cell.estimates.map(|estimate| estimate.variance),
        };
        Self {
            core: plan.into(),
            bridged: pairs.bridged.clone(),
            imputed: pairs
                .imputed
                .iter()
                .map(|cells| cells.iter().map(stored).collect())
                .collect(),
            likelihoods: pairs
                .discrete
                .iter()
                .map(|model| model.map(Into::into))
                .collect(),
            transform: pairs.transform,
            wandering: match &plan.fitting {
                Fitting::Pending(shared) => shared
                    .starts
                    .values()
                    .map(|start| start.noise.wandering)
                    .collect(),
                Fitting::Finished(_) => vec![],
            },
        }
    }
}

impl From<Plan<'_>> for pipeline::Plan {
    fn from(stored: Plan) -> Self {
        let restored = |cell: Imputed| data::Imputed {
            pair: cell.pair,
            estimates: std::array::from_fn(|place| Estimate {
                value: cell.values[place],
                variance: cell.variances[place],
            }),
        };
        let mut plan = Self::from(stored.core);
        let pairs = &mut plan.data.pairs;
        pairs.bridged = stored.bridged;
        pairs.imputed = stored
            .imputed
            .into_iter()
            .map(|cells| cells.into_iter().map(restored).collect())
            .collect();
        pairs.discrete = stored
            .likelihoods
            .into_iter()
            .map(|model| model.map(Into::into))
            .collect();
        pairs.transform = stored.transform;
        if let Fitting::Pending(shared) = &mut plan.fitting {
            for (start, wandering) in shared.starts.values_mut().zip(stored.wandering) {
                start.noise.wandering = wandering;
            }
        }
        plan
    }
}

impl From<&super::Part> for Part {
    fn from(part: &super::Part) -> Self {
        Self {
            core: part.into(),
            dispersions: part.fits.iter().map(|fit| fit.dispersion).collect(),
        }
    }
}

impl From<Part> for super::Part {
    fn from(stored: Part) -> Self {
        let mut part = Self::from(stored.core);
        for (fit, dispersion) in part.fits.iter_mut().zip(stored.dispersions) {
            fit.dispersion = dispersion;
        }
        part
    }
}
