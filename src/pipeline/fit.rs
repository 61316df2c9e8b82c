//! Fitting some targets, a batch at a time.

use crate::config::Recipe;
use crate::data::Observations;
use crate::error::Result;
use crate::koopman::Field;
use crate::library::{Design, Drivers, Library, StepModel};
use crate::machine::Machine;
use crate::progress::Progress;
use crate::regression::{self, NodeFit, Prior, Response, SparseModel, WarmStart};
use crate::selection::{Budget, Sizes};

use std::collections::BTreeMap;

/// What the regressions of all nodes share.
pub struct Regressions {
    pub steps: StepModel,
    pub drivers: Drivers,
    /// Where some targets' searches ended while planning.
    pub starts: BTreeMap<usize, WarmStart>,
    pub prior: Prior,
}

pub struct Fitter<'a> {
    shared: &'a Regressions,
    data: &'a Observations,
    field: &'a Field,
    recipe: &'a Recipe,
    links: usize,
}

impl Regressions {
    pub fn new(steps: StepModel) -> Self {
        Self {
            steps,
            drivers: Drivers::default(),
            starts: BTreeMap::new(),
            prior: Prior::default(),
        }
    }
    /// `links` are ranked for each node; with none, only its equation is found.
    pub fn on<'a>(
        &'a self,
        data: &'a Observations,
        field: &'a Field,
        recipe: &'a Recipe,
        links: usize,
    ) -> Fitter<'a> {
        Fitter {
            shared: self,
            data,
            field,
            recipe,
            links,
        }
    }
}

impl Fitter<'_> {
    pub fn all(&self, targets: &[usize], progress: &dyn Progress) -> Result<Vec<NodeFit>> {
        let mut fits = Vec::new();
        self.in_batches(targets, progress, |batch| {
            fits.extend(batch);
            Ok(())
        })?;
        Ok(fits)
    }

    pub fn in_batches(
        &self,
        targets: &[usize],
        progress: &dyn Progress,
        mut deliver: impl FnMut(Vec<NodeFit>) -> Result<()>,
    ) -> Result<()> {
        let Observations { pairs, roles, .. } = self.data;
        let library = Library::new(&self.recipe.library, pairs, roles)?;
        let design = Design::new(&library, pairs, roles, &self.shared.steps)
            .with_drivers(&self.shared.drivers)
            .watched_by(progress);
        let model = SparseModel {
            design: &design,
            spec: &self.recipe.regression,
            prior: &self.shared.prior,
            links: self.links,
            progress,
        };
        let budget = Budget::new(self.recipe, Sizes::of(self.data), Machine::this())?;
        for batch in targets.chunks(budget.batch) {
            let responses: Vec<Response> =
                batch.iter().map(|&target| self.response(target)).collect();
            deliver(regression::fit(model, &responses)?)?;
        }
        Ok(())
    }

    fn response(&self, target: usize) -> Response {
        let values = match &self.shared.steps {
            StepModel::Rates => self.field.values.row(target).to_vec(),
            other => other.response(&self.data.pairs, target),
        };
        Response {
            target,
            values,
            start: self.shared.starts.get(&target).cloned().unwrap_or_default(),
            seed: crate::random::rank(self.recipe.seed, &self.data.names[target]),
        }
    }
}
