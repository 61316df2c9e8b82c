//! How well a node's equation carries to pairs that had no part in it.

use crate::regression::problem::{Refit, Selected};
use crate::stats::{held_out, scatter};

/// R² of the change over a step.
pub fn held_out_fit(selected: &Selected) -> Option<f64> {
    let problem = &selected.problem;
    if !problem.is_solvable() {
        return None;
    }
    let usable = problem.model.design.usable(problem.response.target);
    let counted = |values: Vec<f64>| {
        let all = values.into_iter().zip(&usable);
        Vec::from_iter(all.filter_map(|(value, counts)| counts.then_some(value)))
    };
    let refit = Refit::new(problem, &selected.support, None);
    let mut residuals = refit.residuals();
    // A working response has no scale of its own, so its errors are Pearson's.
    let total = if problem.discrete().is_some() {
        crate::linalg::multiply_each(&mut residuals, &problem.weights.whitener.scales);
        problem.total_change()
    } else {
        scatter(&counted(problem.changes()))
    };
    let (residuals, leverages) = (counted(residuals), counted(refit.leverages()?));
    let square = held_out::mean_square(&residuals, leverages, selected.support.len());
    Some(1.0 - residuals.len() as f64 * square / total).filter(|fit| fit.is_finite())
}
