//! What the fitted equations leave of the data.

use super::plan::{Fitting, Plan};
use crate::config::Recipe;
use crate::error::Result;
use crate::library::{Design, Drivers, Library, LibrarySpec, StepModel};
use crate::linalg::rows_mut;
use crate::regression::NodeFit;
use ndarray::Array2;
use rayon::prelude::*;

/// Fit by pair, in the units of the fit's response; zero where a pair does not count.
pub fn residuals(plan: &Plan, recipe: &Recipe, fits: &[&NodeFit]) -> Result<Array2<f64>> {
    let pairs = &plan.data.pairs;
    let (steps, drivers) = match &plan.fitting {
        Fitting::Pending(regressions) => (&regressions.steps, &regressions.drivers),
        Fitting::Finished(_) => (&StepModel::Rates, Drivers::none()),
    };
    let library = Library::new(
        &LibrarySpec {
            centred: false,
            ..recipe.library.clone()
        },
        pairs,
        &plan.data.roles,
    )?;
    let design = Design::new(&library, pairs, &plan.data.roles, steps).with_drivers(drivers);
    let mut residuals = Array2::zeros((fits.len(), pairs.count()));
    let rows: Vec<&mut [f64]> = rows_mut(&mut residuals, 1).collect();
    rows.into_par_iter()
        .zip(fits)
        .for_each(|(out, fit)| out.copy_from_slice(&design.residuals(&fit.equation, fit.target)));
    Ok(residuals)
}
