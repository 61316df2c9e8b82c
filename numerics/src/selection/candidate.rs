//! One model that might explain the data.

use crate::config::{MethodConfig, Recipe};
use crate::data::{InputHold, Likelihoods, NameIndex, Observations, Pairs, Transform};
use crate::error::{Result, quoted, refuse, some_of};
use crate::koopman::Method;
use crate::library::Discretisation;
use crate::library::Dynamics;
use crate::likelihood::Discrete;
use crate::terms::LibrarySpec;
use std::borrow::Cow;
use std::collections::BTreeSet;

/// The user's config with every open choice made, so a user can ask for any candidate by its keys.
#[derive(Clone, Debug, PartialEq)]
pub struct Candidate {
    pub config: MethodConfig,
    /// Whether its `data.transform` is yet to be applied to the pairs.
    pub takes_logarithms: bool,
    /// The same for its `data.perturbed_until`.
    pub adds_perturbations: bool,
}

impl Candidate {
    pub fn new(config: MethodConfig) -> Self {
        Self {
            config,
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
    pub fn with(&self, change: impl FnOnce(&mut MethodConfig)) -> Self {
        let mut changed = self.clone();
        change(&mut changed.config);
        changed
    }

    pub fn with_dynamics(&self, dynamics: Dynamics) -> Self {
        self.with(|config| config.regression.dynamics = Some(dynamics))
    }

    /// The pairs that its dynamics use, as they are.
    fn rows<'a>(&self, data: &'a Observations) -> &'a Pairs {
        match data
            .grid
            .as_ref()
            .filter(|_| self.scheme().needs_usual_step())
        {
            Some(grid) => grid
                .logarithms
                .as_ref()
                .filter(|_| self.takes_logarithms)
                .unwrap_or(&grid.pairs),
            None => &data.pairs,
        }
    }

    /// For each node, its likelihood unless it is continuous or no target.
    pub fn likelihoods(&self, data: &Observations) -> Result<Vec<Option<Discrete>>> {
        let Observations {
            names,
            columns,
            roles,
            ..
        } = data;
        let likelihoods = if self.config.takes_likelihoods() {
            Likelihoods::suggested(columns).overruled(
                &self.config.data.likelihoods(),
                names,
                columns,
            )?
        } else {
            Likelihoods::continuous(names.len())
        };
        let differenced = self.differenced(names)?;
        let mut targets = roles.targets.clone();
        targets.retain(|node| differenced.binary_search(node).is_err());
        Ok(likelihoods.models(
            &targets,
            columns,
            self.config.regression.count_effects.unwrap_or_default(),
        ))
    }

    pub fn is_all_discrete(&self, data: &Observations) -> bool {
        self.likelihoods(data).is_ok_and(|models| {
            data.roles
                .targets
                .iter()
                .all(|&node| models[node].is_some())
        })
    }

    /// The pairs as this model sees them.
    pub fn view<'a>(&self, data: &'a Observations) -> Result<Cow<'a, Pairs>> {
        let mut view = self.view_of_levels(data)?;
        for node in self.differenced(&data.names)? {
            view.to_mut().take_differences(node);
        }
        Ok(view)
    }

    /// The same before any differences are taken.
    pub fn view_of_levels<'a>(&self, data: &'a Observations) -> Result<Cow<'a, Pairs>> {
        let mut view = Cow::Borrowed(self.rows(data));
        if self.takes_logarithms && view.transform != self.transform() {
            view.to_mut().apply(self.transform());
        }
        if let Some(span) = self
            .config
            .data
            .perturbed_until
            .filter(|_| self.adds_perturbations)
        {
            view.to_mut().perturb(span);
        }
        if self.config.data.input_hold != InputHold::Linear && data.has_series {
            for &input in &data.roles.inputs {
                let Pairs { x, y, .. } = view.to_mut();
                y.row_mut(input).assign(&x.row(input));
            }
        }
        let discrete = self.likelihoods(data)?;
        if discrete != view.discrete {
            view.to_mut().discrete = discrete;
        }
        Ok(view)
    }

    /// What its view does to the pairs, for the user.
    pub fn changes(&self, data: &Observations) -> Vec<String> {
        let grid = data
            .grid
            .as_ref()
            .filter(|_| self.scheme().needs_usual_step());
        let span = self
            .config
            .data
            .perturbed_until
            .filter(|_| self.adds_perturbations);
        let changes = [
            grid.and_then(|grid| grid.description(&data.pairs)),
            (!data.angles.is_empty()).then(|| "phases: unwrapped, as they lie within one turn and jump by whole turns; data.unwrap_phases = false keeps them as they are".into()),
            self.takes_logarithms.then(|| "counts: the equations are of ln(1 + value); data.transform = \"none\" keeps the values as they are".into()),
            span.map(|span| format!("perturbations: each trajectory has its own until time {span}; if you know that time, set data.perturbed_until")),
        ];
        changes.into_iter().flatten().collect()
    }

    /// Whether it is the `other` with longer delays.
    pub fn only_deepens(&self, other: &Self) -> bool {
        let shallow = self.with(|config| {
            config.library.delays = other.config.library.delays;
            config.library.max_variables = other.config.library.max_variables;
        });
        shallow == *other && self.recipe().library.delays > other.recipe().library.delays
    }

    /// Whether it is the `other` with a trend on offer, beside any cycles and jumps.
    pub fn only_adds_a_trend(&self, other: &Self) -> bool {
        let theirs = &other.config.library;
        let plain = self.with(|config| {
            config.library.trend = theirs.trend;
            config.library.periods.clone_from(&theirs.periods);
            config.library.jumps.clone_from(&theirs.jumps);
        });
        self.config.library.trend > theirs.trend && plain == *other
    }

    /// The nodes whose changes it models.
    pub fn differenced(&self, names: &[String]) -> Result<Vec<usize>> {
        let index = NameIndex::new(names);
        let find = |name: &String| match index.find(name) {
            Some(node) => Ok(node),
            None => refuse!(
                "data.differenced: there is no column {}; the columns are {}",
                quoted(name),
                some_of(names)
            ),
        };
        let named = self.config.data.differenced.iter().flatten();
        let nodes: BTreeSet<usize> = named.map(find).collect::<Result<_>>()?;
        Ok(nodes.into_iter().collect())
    }

    fn is_linear(&self) -> bool {
        self.recipe().library.is_linear()
    }

    /// Whether it has what could stand in for an input: a trend or jumps, and nonlinear terms.
    pub fn stand_ins(&self) -> [bool; 2] {
        let library = self.recipe().library;
        [
            library.nuisance.trend > 0 || !library.nuisance.jumps.is_empty(),
            !self.is_linear() || !library.shapes.is_empty(),
        ]
    }

    /// Lower is simpler. Among equals, the order of proposal decides.
    pub fn complexity(&self) -> usize {
        let LibrarySpec {
            delays,
            product_delays,
            nuisance,
            ..
        } = self.recipe().library;
        delays
            + product_delays
            + nuisance.trend as usize
            + nuisance.periods.len()
            + nuisance.jumps.len()
            + usize::from(nuisance.fixed_effects)
            + nuisance.drivers
            + usize::from(self.adds_perturbations)
    }

    pub fn name(&self) -> String {
        let MethodConfig {
            preset, regression, ..
        } = &self.config;
        let recipe = self.recipe();
        if recipe.has_rate_laws {
            return "rate laws, flow".into();
        }
        let library = &recipe.library;
        let nuisance = &library.nuisance;
        let periods: Vec<String> = nuisance
            .periods
            .iter()
            .map(|&period| crate::stats::rounded(period))
            .collect();
        let terms = if self.is_linear() {
            "linear"
        } else {
            "the given terms"
        };
        let parts = [
            Some(preset.map_or(terms.into(), |preset| preset.to_string())),
            self.takes_logarithms.then(|| "log1p".into()),
            self.config
                .takes_differences()
                .then(|| "differences".into()),
            (!self.config.data.counts.is_empty()).then(|| "counts".into()),
            regression.count_effects.map(|effects| effects.to_string()),
            (self.config.data.input_hold == InputHold::Linear).then(|| "moving inputs".into()),
            recipe.library.centred.then(|| "centred".into()),
            Some(self.dynamics().to_string()),
            (library.delays > 0).then(|| format!("delays to {}", library.delays)),
            (library.product_delays > 0).then(|| format!("products to {}", library.product_delays)),
            (!library.shapes.is_empty()).then(|| "shapes".into()),
            (nuisance.trend > 0).then(|| "trend".into()),
            (!periods.is_empty()).then(|| format!("cycle of {}", periods.join(" and "))),
            (!nuisance.jumps.is_empty()).then(|| format!("{} jumps", nuisance.jumps.len())),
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
pub fn required_dynamics(config: &MethodConfig) -> Option<Dynamics> {
    let is_stabilised = config.field.method == Method::Dual && !config.field.is_algorithm_two();
    // Who asks for a particular estimate of the field means it to be used.
    (config.regression.dynamics)
        .or(config.needs_a_map().then_some(Dynamics::Map))
        .or((!is_stabilised).then_some(Dynamics::Rates))
}
