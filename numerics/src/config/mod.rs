//! The settings of the method, gathered from the stages that own them.

mod columns;
mod limits;
mod preset;
mod recipe;

pub use columns::ColumnSettings;
pub use limits::{Bytes, LimitSettings};
pub use preset::Preset;
pub use recipe::Recipe;

use crate::data::Transform;
use crate::error::{Result, refuse, require};
use crate::koopman::{FieldSettings, Method};
use crate::library::{Dynamics, LibrarySettings};
use crate::network::NetworkSettings;
use crate::regression::{RegressionSettings, Search};
use crate::terms::{Nuisance, WIDEST_ANCHORED};

/// A user's config, less all that concerns files. What is unset is chosen from the data.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct MethodConfig {
    pub seed: u64,
    pub preset: Option<Preset>,
    pub data: ColumnSettings,
    pub field: FieldSettings,
    pub library: LibrarySettings,
    pub regression: RegressionSettings,
    pub network: NetworkSettings,
    pub limits: LimitSettings,
}

impl MethodConfig {
    pub fn check(&self) -> Result<()> {
        self.field.check()?;
        self.network.check()?;
        self.limits.check()?;
        let filled = self.with_preset(self.preset);
        filled.library.check()?;
        filled.regression.check()?;
        filled.check_memory()?;
        filled.check_likelihoods()?;
        filled.check_own_terms()?;
        if let Some(need) = filled
            .bar_to_rate_laws()
            .filter(|_| self.library.rate_laws == Some(true))
        {
            refuse!("library.rate_laws = true needs {need}; see to that, or remove it");
        }
        require!(
            filled.regression.search != Some(Search::Anchored)
                || filled.library.spec().widest() <= WIDEST_ANCHORED,
            "regression.search = \"anchored\" reaches products of up to {WIDEST_ANCHORED} variables; set library.max_variables"
        );
        if self.field.method == Method::Main {
            filled.check_main_method()
        } else {
            Ok(())
        }
    }

    /// Whether the library has terms that only a map can have.
    pub fn needs_a_map(&self) -> bool {
        let library = self.library.spec();
        library.delays > 0 || library.nuisance.drivers > 0 || self.takes_differences()
    }

    pub fn takes_differences(&self) -> bool {
        self.data.differenced.iter().flatten().next().is_some()
    }

    /// Whether its solver can fit other likelihoods than the continuous one.
    pub fn takes_likelihoods(&self) -> bool {
        self.field.method != Method::Main && self.regression.spec().reweighs()
    }

    /// What rate laws need and these settings lack, if anything.
    pub fn bar_to_rate_laws(&self) -> Option<&'static str> {
        let library = self.library.spec();
        let needs = [
            (
                self.regression
                    .dynamics
                    .is_none_or(|dynamics| dynamics == Dynamics::Flow),
                "the dynamics \"flow\"",
            ),
            (
                library.delays == 0
                    && library.nuisance == Nuisance::default()
                    && self.data.perturbed_until.is_none(),
                "a model with no delays, trend, periods, jumps, levels, drivers or perturbations",
            ),
            (
                self.takes_likelihoods()
                    && !self.regression.spec().is_sampled()
                    && !self.field.is_algorithm_two(),
                "the solver \"lasso\" with its automatic penalty, and the usual field",
            ),
            (
                self.regression.constraints.is_empty()
                    && self.regression.whole_trajectories.fixed() != Some(true),
                "no regression.constraints or regression.whole_trajectories",
            ),
            (
                matches!(self.data.transform, Transform::Auto | Transform::None),
                "values with no data.transform",
            ),
        ];
        needs
            .into_iter()
            .find(|(is_met, _)| !is_met)
            .map(|(_, need)| need)
    }

    fn check_likelihoods(&self) -> Result<()> {
        for list in self.data.likelihoods() {
            require!(
                list.columns.is_empty() || list.likelihoods.is_empty() || self.takes_likelihoods(),
                "data.{} takes neither a numeric regression.penalty, linfa nor the main method, which are least squares; remove one",
                list.key
            );
        }
        Ok(())
    }

    fn check_own_terms(&self) -> Result<()> {
        let library = self.library.spec();
        let is_constrained = !self.regression.constraints.is_empty();
        let is_plain = library.is_linear()
            && library.shapes.is_empty()
            && library.formulas.is_empty()
            && library.product_delays == 0;
        require!(
            !self.takes_differences()
                || (is_plain && !is_constrained && self.field.method != Method::Main),
            "data.differenced needs linear terms and the dual method; set library.degree = 1, and give no other terms or constraints"
        );
        require!(
            self.takes_likelihoods()
                || (library.shapes.is_empty() && library.formulas.is_empty() && !is_constrained),
            "library.shapes, free parameters and regression.constraints take neither a numeric regression.penalty, linfa nor the main method; remove one"
        );
        require!(
            !is_constrained
                || !(library.centred
                    || library.nuisance.fixed_effects
                    || self.regression.spec().keep_decay
                    || self.regression.dynamics == Some(Dynamics::Lifted)),
            "regression.constraints are of plain terms; set library.centred, library.levels and regression.keep_decay to false, and do not ask for the dynamics \"lifted\""
        );
        Ok(())
    }

    fn check_memory(&self) -> Result<()> {
        let may_be_a_map = self
            .regression
            .dynamics
            .is_none_or(|dynamics| dynamics.scheme().is_map());
        require!(
            may_be_a_map || !self.needs_a_map(),
            "library.delays, library.drivers and data.differenced need regression.dynamics = \"map\"; remove them, or leave the dynamics open"
        );
        let library = self.library.spec();
        require!(
            self.field.method != Method::Main
                || (library.delays == 0
                    && library.nuisance == Nuisance::default()
                    && !library.centred),
            "field.method = \"main\" takes no library.delays, trend, periods, jumps, levels, drivers or centred; use field.method = \"dual\""
        );
        Ok(())
    }

    fn check_main_method(&self) -> Result<()> {
        let library = self.library.spec();
        let least = library.degree.max(1);
        require!(
            self.field.degree.is_none_or(|m| m >= least),
            "field.degree must be at least library.degree, which is {least}"
        );
        require!(
            library.harmonics == 0
                && library.expressions.iter().all(|f| !f.is_pairwise())
                && self.data.perturbed_until.is_none(),
            "field.method = \"main\" has one basis for all nodes, so it takes no couplings, pairwise expressions or \
             data.perturbed_until; use field.method = \"dual\""
        );
        Ok(())
    }

    /// Whether the library is still to be chosen from the data.
    pub fn leaves_library_open(&self) -> bool {
        self.preset.is_none()
            && !self.library.is_given()
            && self.regression.constraints.is_empty()
            && self.field.method != Method::Main
    }
}
