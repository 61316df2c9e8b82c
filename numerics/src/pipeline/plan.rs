//! Everything that is decided once for all nodes. Given the plan, each node can be fitted alone.

use super::fit::Regressions;
use super::journal::Journal;
use super::rate_laws::{MOST_AS_ONE_NETWORK, RateLaws};
use super::stopwatch::{Lap, Stopwatch};
use super::{main_fit, prior, refine, trajectories};
use crate::auto::Auto;
use crate::config::{MethodConfig, Recipe};
use crate::data::Observations;
use crate::error::Result;
use crate::koopman::{Field, Method};
use crate::library::Dynamics;
use crate::library::{PathKind, StepModel};
use crate::machine::{Machine, release_freed_memory};
use crate::progress::Progress;
use crate::progress::Silent;
use crate::regression::NodeFit;
use crate::selection::{self, Budget, CandidateScore, LinearFlow, Sizes, find_drivers};
use ndarray::Axis;
use std::collections::BTreeMap;

/// The data, with what was noticed and the time spent in getting them.
pub struct Inputs {
    pub data: Observations,
    pub warnings: Vec<String>,
    pub seconds: f64,
}

pub struct Plan {
    pub data: Observations,
    pub field: Field,
    pub fitting: Fitting,
    pub notes: Notes,
}

/// How the nodes get their equations.
pub enum Fitting {
    /// The main method gives them all at once.
    Finished(BTreeMap<usize, NodeFit>),
    Pending(Box<Regressions>),
}

/// What the user is told about the planning.
#[derive(Default)]
pub struct Notes {
    pub candidates: Vec<CandidateScore>,
    pub reasons: Vec<String>,
    pub warnings: Vec<String>,
    pub seconds: Vec<Lap>,
}

pub struct Planned {
    pub plan: Plan,
    /// With the choices filled in.
    pub config: MethodConfig,
}

impl Planned {
    pub fn new(
        inputs: Inputs,
        requested: &MethodConfig,
        journal: &dyn Journal,
        progress: &dyn Progress,
    ) -> Result<Self> {
        Budget::estimate(requested, Sizes::of(&inputs.data), Machine::this())?;
        let mut stopwatch = Stopwatch::after(Lap::new("data", inputs.seconds));
        progress.start("looking at the data", 0);
        let decision =
            journal.decision(&|| selection::choose(&inputs.data, requested, progress))?;
        let mut choice = decision.apply(inputs.data)?;
        let refitted = trajectories::refit(&mut choice, requested, progress)?;
        release_freed_memory();
        stopwatch.lap("choices");

        let recipe = choice.config.recipe();
        let (field, fitting) = if recipe.method == Method::Main {
            let (field, fits) = main_fit::fit(&recipe, &choice.data.pairs, &choice.data.roles)?;
            stopwatch.lap("field");
            (field, Fitting::Finished(fits))
        } else {
            let field =
                journal.field(&|| choice.estimator.estimate(&choice.data.pairs, progress))?;
            stopwatch.lap("field");
            let mut regressions =
                prepare_regressions(&choice.data, choice.dynamics, &field, &recipe, progress)?;
            regressions.refitted = refitted;
            if choice.dynamics.scheme().path_kind() != PathKind::None {
                stopwatch.lap("refinement");
            }
            let targets = &choice.data.roles.targets;
            if recipe.has_rate_laws && targets.len() <= MOST_AS_ONE_NETWORK {
                progress.start("fitting rate laws", targets.len());
                let laws = RateLaws {
                    regressions: &regressions,
                    data: &choice.data,
                    field: &field,
                    recipe: &recipe,
                };
                choice.reasons.extend(laws.totals());
                regressions.refitted = laws.fit(targets, progress)?;
                stopwatch.lap("rate laws");
            }
            if recipe.regression.is_sampled() {
                prior::learn(
                    &mut regressions,
                    &choice.data,
                    &field,
                    &recipe,
                    journal,
                    progress,
                )?;
                stopwatch.lap("prior");
            }
            (field, Fitting::Pending(Box::new(regressions)))
        };

        let mut notes = Notes {
            candidates: choice.candidates,
            reasons: choice.reasons,
            warnings: inputs.warnings,
            seconds: stopwatch.laps,
        };
        notes.describe(&field, requested);
        let plan = Plan {
            data: choice.data,
            field,
            fitting,
            notes,
        };
        Ok(Self {
            plan,
            config: choice.config,
        })
    }
}

fn prepare_regressions(
    data: &Observations,
    dynamics: Dynamics,
    field: &Field,
    recipe: &Recipe,
    progress: &dyn Progress,
) -> Result<Regressions> {
    let Observations { pairs, roles, .. } = data;
    let mut regressions = match dynamics.scheme().path_kind() {
        PathKind::Interpolated => refine::along_paths(data, field, recipe, progress)?,
        PathKind::Predicted => {
            Regressions::new(LinearFlow::fit(pairs, roles, &recipe.library)?.paths(pairs))
        }
        PathKind::None => Regressions::new(StepModel::at_samples(dynamics)),
    };
    regressions.steps.dynamics = dynamics;
    regressions.drivers = find_drivers(data, pairs, recipe)?;
    Ok(regressions)
}

impl Notes {
    fn describe(&mut self, field: &Field, requested: &MethodConfig) {
        self.warnings.extend_from_slice(&field.warnings);
        let Some((first, last)) = field.raised_from.zip(field.ridge) else {
            return;
        };
        if requested.field.ridge == Auto::Auto {
            self.reasons.push(
                "field: the ridge was then raised until the logarithm existed on all the pairs"
                    .into(),
            );
        } else {
            self.warnings.push(format!(
                "the ridge was raised from {first:e} to {last:.0e}: below that the Koopman matrix is singular or has \
                 eigenvalues near the negative axis"
            ));
        }
    }
}

impl Plan {
    pub fn dynamics(&self) -> Dynamics {
        match &self.fitting {
            Fitting::Pending(shared) => shared.steps.dynamics,
            Fitting::Finished(_) => Dynamics::Rates,
        }
    }

    /// With the same choices, for some of the pairs.
    pub fn on_pairs(&self, chosen: &[usize], recipe: &Recipe) -> Result<Self> {
        let data = self.data.select(chosen);
        let field = Field::plain(
            self.field
                .values
                .select(Axis(1), chosen)
                .as_standard_layout()
                .into_owned(),
        );
        let fitting = match &self.fitting {
            Fitting::Finished(_) => {
                Fitting::Finished(main_fit::fit(recipe, &data.pairs, &data.roles)?.1)
            }
            Fitting::Pending(shared) => Fitting::Pending(Box::new(Regressions {
                prior: shared.prior.clone(),
                ..prepare_regressions(&data, self.dynamics(), &field, recipe, &Silent)?
            })),
        };
        Ok(Self {
            data,
            field,
            fitting,
            notes: Notes::default(),
        })
    }

    pub fn fit_all(&self, recipe: &Recipe, progress: &dyn Progress) -> Result<Vec<NodeFit>> {
        let mut fits = Vec::new();
        self.fit_nodes(recipe, &self.data.roles.targets, progress, |batch| {
            fits.extend(batch);
            Ok(())
        })?;
        Ok(fits)
    }

    /// Hands each finished batch to `deliver`.
    pub fn fit_nodes(
        &self,
        recipe: &Recipe,
        targets: &[usize],
        progress: &dyn Progress,
        mut deliver: impl FnMut(Vec<NodeFit>) -> Result<()>,
    ) -> Result<()> {
        match &self.fitting {
            _ if targets.is_empty() => Ok(()),
            Fitting::Finished(fits) => deliver(
                targets
                    .iter()
                    .filter_map(|target| fits.get(target).cloned())
                    .collect(),
            ),
            Fitting::Pending(regressions) if !regressions.refitted.is_empty() => {
                let all = regressions.refitted.iter();
                let wanted = all.filter(|fit| targets.contains(&fit.target));
                deliver(
                    wanted
                        .map(|fit| NodeFit {
                            converged: true,
                            ..fit.clone()
                        })
                        .collect(),
                )
            }
            Fitting::Pending(regressions) if recipe.has_rate_laws => {
                progress.start("fitting rate laws", targets.len());
                let laws = RateLaws {
                    regressions,
                    data: &self.data,
                    field: &self.field,
                    recipe,
                };
                let mut batches = targets.chunks(MOST_AS_ONE_NETWORK);
                batches.try_for_each(|batch| deliver(laws.fit(batch, progress)?))
            }
            Fitting::Pending(regressions) => {
                progress.start("fitting nodes", targets.len());
                let links = recipe
                    .network
                    .links_per_target(self.data.roles.targets.len());
                regressions
                    .on(&self.data, &self.field, recipe, links)
                    .in_batches(targets, progress, deliver)
            }
        }
    }
}
