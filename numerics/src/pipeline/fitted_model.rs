//! The model that a plan and its fits add up to.

use super::errors::with_design;
use super::levels::in_levels;
use super::model::Model;
use super::plan::{Fitting, Plan};
use super::run_effects::add_runs;
use super::training::Training;
use crate::config::MethodConfig;
use crate::error::Result;
use crate::regression::NodeFit;

/// A target with too few measured steps gets no equation.
pub fn fitted_model(plan: &Plan, config: &MethodConfig, fits: &[NodeFit]) -> Result<Model> {
    let mut model = as_fitted(plan, config, fits)?;
    let data = &plan.data;
    if !data.differenced.is_empty() {
        for (node, equation) in model.equations.iter_mut().enumerate() {
            *equation = equation.as_ref().map(|own| in_levels(own, node, data));
        }
        let Training { ranges, start, .. } = Training::of(&data.in_levels(), config);
        (model.training.ranges, model.training.start) = (ranges, start);
    }
    Ok(model)
}

/// Of the changes, where differences were taken.
pub fn as_fitted(plan: &Plan, config: &MethodConfig, fits: &[NodeFit]) -> Result<Model> {
    let data = &plan.data;
    let recipe = config.recipe();
    let mut equations = vec![None; data.names.len()];
    for fit in fits {
        equations[fit.target] = Some(fit.equation.clone());
    }
    let empty = Vec::from_iter(fits.iter().filter(|fit| fit.equation.terms.is_empty()));
    if !empty.is_empty() {
        with_design(plan, &recipe, |design| {
            for fit in empty.iter().filter(|fit| !design.can_fit(fit.target)) {
                equations[fit.target] = None;
            }
        })?;
    }
    let mut model = Model {
        nodes: data.names.clone(),
        transform: config.data.transform,
        time_step: data.pairs.usual_step(),
        is_map: matches!(&plan.fitting, Fitting::Pending(shared) if shared.steps.scheme().is_map()),
        equations,
        discrete: data.pairs.discrete.clone(),
        training: Training::of(data, config),
        by_condition: None,
    };
    add_runs(&mut model, data, recipe.library.nuisance.fixed_effects);
    Ok(model)
}
