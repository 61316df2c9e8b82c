//! Format 3, which is also the core of format 4: format 2, with likelihoods, estimated cells and confirmations beside it.

use super::{common, v2};
use crate::output::StoredLikelihood;
use koopnet_numerics::data::{self, Estimate, Transform};
use koopnet_numerics::pipeline::{self, Fitting};
use koopnet_numerics::regression;
use serde::{Deserialize, Serialize};

#[derive(Serialize, Deserialize)]
pub struct Plan<'a> {
    core: v2::Plan<'a>,
    additions: Additions,
    grid: Option<Grid<'a>>,
    /// For each of the core's starts.
    wandering: Vec<f64>,
    #[serde(default)]
    refitted: Vec<v2::NodeFit>,
    #[serde(default)]
    dating: Option<Dating>,
    #[serde(default)]
    angles: Vec<usize>,
}

#[derive(Serialize, Deserialize)]
enum Dating {
    Seconds,
    EvenMonths { first: f64 },
}

#[derive(Serialize, Deserialize)]
struct Grid<'a> {
    pairs: common::Pairs<'a>,
    additions: Additions,
    places: Vec<usize>,
    is_approximate: bool,
}

/// What the pairs of format 2 lack. Lists are by node.
#[derive(Serialize, Deserialize)]
struct Additions {
    bridged: Vec<Vec<usize>>,
    imputed: Vec<Vec<Imputed>>,
    likelihoods: Vec<Option<StoredLikelihood>>,
    transform: Transform,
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
    confirmations: Vec<Option<Confirmation>>,
}

#[derive(Serialize, Deserialize)]
struct Confirmation {
    sources: Vec<Needed>,
    log_error_ratio: f64,
    gain_of_control: Option<f64>,
}

#[derive(Serialize, Deserialize)]
struct Needed {
    #[serde(rename = "s")]
    source: usize,
    #[serde(rename = "f")]
    log_factor: f64,
    #[serde(rename = "g")]
    gain: f64,
    #[serde(rename = "v")]
    variance_ratio: f64,
}

impl From<&regression::Confirmation> for Confirmation {
    fn from(found: &regression::Confirmation) -> Self {
        let stored = |&regression::Needed {
                          source,
                          log_factor,
                          gain,
                          variance_ratio,
                      }| Needed {
            source,
            log_factor,
            gain,
            variance_ratio,
        };
        Self {
            sources: found.sources.iter().map(stored).collect(),
            log_error_ratio: found.log_error_ratio,
            gain_of_control: found.gain_of_control,
        }
    }
}

impl From<Confirmation> for regression::Confirmation {
    fn from(stored: Confirmation) -> Self {
        let restored = |Needed {
                            source,
                            log_factor,
                            gain,
                            variance_ratio,
                        }| regression::Needed {
            source,
            log_factor,
            gain,
            variance_ratio,
        };
        Self {
            sources: stored.sources.into_iter().map(restored).collect(),
            log_error_ratio: stored.log_error_ratio,
            gain_of_control: stored.gain_of_control,
        }
    }
}

impl Additions {
    fn of(pairs: &data::Pairs) -> Self {
        let stored = |cell: &data::Imputed| Imputed {
            pair: cell.pair,
            values: cell.estimates.map(|estimate| estimate.value),
            variances: cell.estimates.map(|estimate| estimate.variance),
        };
        Self {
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
        }
    }

    fn added_to(self, pairs: data::Pairs) -> data::Pairs {
        let restored = |cell: Imputed| data::Imputed {
            pair: cell.pair,
            estimates: std::array::from_fn(|place| Estimate {
                value: cell.values[place],
                variance: cell.variances[place],
            }),
        };
        data::Pairs {
            bridged: self.bridged,
            imputed: self
                .imputed
                .into_iter()
                .map(|cells| cells.into_iter().map(restored).collect())
                .collect(),
            discrete: self
                .likelihoods
                .into_iter()
                .map(|model| model.map(Into::into))
                .collect(),
            transform: self.transform,
            ..pairs
        }
    }
}

impl<'a> From<&'a pipeline::Plan> for Plan<'a> {
    fn from(plan: &'a pipeline::Plan) -> Self {
        Self {
            core: plan.into(),
            dating: plan.data.timescale.dating().map(|dating| match dating {
                data::Dating::Seconds | data::Dating::PastSummer { .. } => Dating::Seconds,
                data::Dating::EvenMonths { first } => Dating::EvenMonths { first },
            }),
            angles: plan.data.angles.clone(),
            additions: Additions::of(&plan.data.pairs),
            grid: plan.data.grid.as_ref().map(|grid| Grid {
                pairs: (&grid.pairs).into(),
                additions: Additions::of(&grid.pairs),
                places: grid.places.clone(),
                is_approximate: grid.is_approximate,
            }),
            refitted: match &plan.fitting {
                Fitting::Pending(shared) => shared.refitted.iter().map(Into::into).collect(),
                Fitting::Finished(_) => vec![],
            },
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
        let mut plan = Self::from(stored.core);
        let dating = stored.dating.map(|dating| match dating {
            Dating::Seconds => data::Dating::Seconds,
            Dating::EvenMonths { first } => data::Dating::EvenMonths { first },
        });
        plan.data.timescale = dating.map(data::Timescale::Dates).unwrap_or_default();
        plan.data.angles = stored.angles;
        plan.data.pairs = stored.additions.added_to(plan.data.pairs);
        plan.data.grid = stored.grid.map(|grid| data::Grid {
            pairs: grid.additions.added_to(grid.pairs.into()),
            places: grid.places,
            is_approximate: grid.is_approximate,
            logarithms: None,
        });
        if let Fitting::Pending(shared) = &mut plan.fitting {
            shared.refitted = stored.refitted.into_iter().map(Into::into).collect();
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
            confirmations: part
                .fits
                .iter()
                .map(|fit| fit.confirmation.as_ref().map(Into::into))
                .collect(),
        }
    }
}

impl From<Part> for super::Part {
    fn from(stored: Part) -> Self {
        let mut part = Self::from(stored.core);
        for (fit, dispersion) in part.fits.iter_mut().zip(stored.dispersions) {
            fit.dispersion = dispersion;
        }
        for (fit, confirmation) in part.fits.iter_mut().zip(stored.confirmations) {
            fit.confirmation = confirmation.map(Into::into);
        }
        part
    }
}
