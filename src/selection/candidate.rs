//! One model that might explain the data.

use crate::auto::Auto;
use crate::config::{Config, Recipe};
use crate::data::{Pairs, Roles, Transform, unwrap_phases};
use crate::koopman::Method;
use crate::library::Discretisation;
use crate::library::Dynamics;
use crate::terms::{LibrarySpec, Nuisance};
use std::borrow::Cow;

/// The user's config with every open choice made, so a user can ask for any candidate by its keys.
#[derive(Clone, Debug, PartialEq)]
pub struct Candidate {
    pub config: Config,
    /// The log of its prior odds, for each node.
    pub head_start: f64,
    /// Whether its `data.transform` is yet to be applied to the pairs.
    pub takes_logarithms: bool,
    /// The same for its `data.perturbed_until`.
    pub adds_perturbations: bool,
}

impl Candidate {
    pub fn new(config: Config) -> Self {
        Self {
            config,
            head_start: 0.0,
            takes_logarithms: false,
            adds_perturbations: false,
        }
    }
    pub fn dynamics(&self) -> Dynamics {
        self.config.regression.dynamics.unwrap_or(Dynamics::Rates)
    }

    pub fn scheme(&self) -> &'static dyn Discretisation {
        self.dynamics().scheme()
    }

    /// What its view does to the values.
    pub fn transform(&self) -> Transform {
        if self.takes_logarithms {
            self.config.data.transform
        } else {
            Transform::None
        }
    }

    pub fn recipe(&self) -> Recipe {
        self.config.recipe()
    }

    /// A copy with some keys changed.
    pub fn with(&self, change: impl FnOnce(&mut Config)) -> Self {
        let mut changed = self.clone();
        change(&mut changed.config);
        changed
    }

    pub fn with_dynamics(&self, dynamics: Dynamics) -> Self {
        self.with(|config| config.regression.dynamics = Some(dynamics))
    }

    /// The pairs as this model sees them.
    pub fn view<'a>(&self, pairs: &'a Pairs, roles: &Roles) -> Cow<'a, Pairs> {
        let mut view = self
            .unwrapped(pairs, roles)
            .map_or(Cow::Borrowed(pairs), Cow::Owned);
        if self.takes_logarithms {
            view.to_mut()
                .x
                .mapv_inplace(|value| self.transform().apply(value));
            view.to_mut()
                .y
                .mapv_inplace(|value| self.transform().apply(value));
        }
        if let Some(span) = self
            .config
            .data
            .perturbed_until
            .filter(|_| self.adds_perturbations)
        {
            view.to_mut().perturb(span);
        }
        view
    }

    /// The pairs with their phases unwrapped, if this asks for that and they need it.
    fn unwrapped(&self, pairs: &Pairs, roles: &Roles) -> Option<Pairs> {
        let is_of_phases = self.config.data.unwrap_phases == Some(true);
        is_of_phases
            .then(|| unwrap_phases(pairs, &roles.inputs))
            .flatten()
    }

    /// What its view does to the pairs, for the user.
    pub fn changes(&self, pairs: &Pairs, roles: &Roles) -> Vec<String> {
        let span = self
            .config
            .data
            .perturbed_until
            .filter(|_| self.adds_perturbations);
        let changes = [
            self.unwrapped(pairs, roles).map(|_| "phases: unwrapped, as they lie within one turn and jump by whole turns".into()),
            self.takes_logarithms.then(|| "counts: the equations are of ln(1 + value); data.transform = \"none\" keeps the values as they are".into()),
            span.map(|span| format!("perturbations: each trajectory has its own until time {span}; if you know that time, set data.perturbed_until")),
        ];
        changes.into_iter().flatten().collect()
    }

    /// Whether the two differ only in nuisances and in the depth of their delays, so that their equations will be alike.
    pub fn is_relative_of(&self, other: &Self) -> bool {
        let core = |candidate: &Self| {
            let library = candidate.recipe().library;
            let terms = LibrarySpec {
                delays: library.delays.min(1),
                nuisance: Nuisance::default(),
                ..library
            };
            (terms, candidate.dynamics(), candidate.takes_logarithms)
        };
        core(self) == core(other)
    }

    /// Lower is simpler. Among equals, the order of proposal decides.
    pub fn complexity(&self) -> usize {
        let LibrarySpec {
            delays, nuisance, ..
        } = self.recipe().library;
        delays
            + nuisance.trend as usize
            + nuisance.periods.len()
            + usize::from(nuisance.fixed_effects)
            + nuisance.drivers
            + usize::from(self.adds_perturbations)
    }

    pub fn name(&self) -> String {
        let Config {
            preset, regression, ..
        } = &self.config;
        let recipe = self.recipe();
        let library = &recipe.library;
        let nuisance = &library.nuisance;
        let periods: Vec<String> = nuisance
            .periods
            .iter()
            .map(|&period| crate::stats::rounded(period))
            .collect();
        let parts = [
            Some(preset.map_or("the given terms".into(), |preset| preset.to_string())),
            self.takes_logarithms.then(|| "log1p".into()),
            recipe.library.centred.then(|| "centred".into()),
            Some(self.dynamics().to_string()),
            (library.delays > 0).then(|| format!("delays to {}", library.delays)),
            (nuisance.trend > 0).then(|| "trend".into()),
            (!periods.is_empty()).then(|| format!("cycle of {}", periods.join(" and "))),
            nuisance.fixed_effects.then(|| "levels".into()),
            self.adds_perturbations.then(|| "perturbed".into()),
            (nuisance.drivers > 0).then(|| format!("{} hidden", nuisance.drivers)),
            Some(regression.solver().to_string()),
            Some(
                if recipe.regression.weighting {
                    "weighted"
                } else {
                    "unweighted"
                }
                .into(),
            ),
        ];
        parts.into_iter().flatten().collect::<Vec<_>>().join(", ")
    }
}

/// The dynamics that the user's settings leave no choice about, if they do.
pub fn required_dynamics(config: &Config) -> Option<Dynamics> {
    let is_stabilised = config.field.method == Method::Dual && !config.field.is_algorithm_two();
    config
        .regression
        .dynamics
        .or(match config.regression.refine() {
            _ if config.needs_a_map() => Some(Dynamics::Map),
            Auto::Fixed(true) => Some(Dynamics::Flow),
            // Who asks for a particular estimate of the field means it to be used.
            Auto::Auto if is_stabilised => None,
            _ => Some(Dynamics::Rates),
        })
}
