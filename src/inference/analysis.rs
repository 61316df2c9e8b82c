//! What a fitted model can tell beyond its links.

use super::Inference;
use crate::output::export;
use koopnet_numerics::analysis::{
    self, Analysis, KnockoutEffect, LiftedModel, Spectrum, StateSpace, Suggestions, Thoroughness,
};
use koopnet_numerics::data::Dataset;
use koopnet_numerics::error::Result;
use koopnet_numerics::pipeline::{Validation, validate};
use koopnet_numerics::progress::Silent;

impl Inference {
    /// Each node's errors on a record: one step ahead, `steps` ahead and in a free run.
    pub fn validate(&self, on: &Dataset, steps: Option<usize>) -> Result<Validation> {
        validate(self.model(), on, steps)
    }

    /// The equilibria, limit cycles and feedback loops. `held` names nodes with their values, and the other inputs stay in the middle of their range.
    pub fn analyse(&self, held: &[(String, f64)]) -> Result<Analysis> {
        analysis::analyse(self.model(), held, Thoroughness::Full)
    }

    /// What removing each node in turn does to the resting values of the others.
    pub fn knockouts(&self, held: &[(String, f64)]) -> Result<Vec<KnockoutEffect>> {
        analysis::screen_knockouts(self.model(), held)
    }

    /// Up to `count` knockouts and as many starting states, which would settle the most about the uncertain links.
    pub fn suggest(&self, count: usize) -> Result<Suggestions> {
        analysis::suggest(&self.fits()?.results(&Silent)?, count)
    }

    /// The Koopman operator on up to `size` functions of the fitted data.
    pub fn spectrum(&self, size: Option<usize>) -> Result<Spectrum> {
        analysis::spectrum(&self.fits()?.solved.plan.data, size)
    }

    /// The same as a linear system, for control.
    pub fn lifted(&self, size: Option<usize>) -> Result<LiftedModel> {
        LiftedModel::new(&self.fits()?.solved.plan.data, size)
    }

    /// The linear system at the equilibrium with this place in [`analyse`](Self::analyse)'s list.
    pub fn linearised(&self, held: &[(String, f64)], equilibrium: usize) -> Result<StateSpace> {
        analysis::linearise(self.model(), held, equilibrium)
    }

    /// The equations as the text of a Python module, with a function for SciPy's `solve_ivp`.
    pub fn python(&self) -> Result<String> {
        export::python_module(self.model())
    }
}
