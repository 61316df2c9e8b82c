//! What terms really gain in a discrete node's likelihood. Least squares on its working response gives Wald's and
//! the score statistic, and for a few coincidences of rare events those are several times too large.

use super::projection::{Effect, Projection, gain};
use crate::library::TermId;
use crate::likelihood::Outcomes;
use crate::regression::problem::LeastSquares;
use crate::stats::{golden_section, term_penalty};

pub struct Deviance<'a> {
    problem: &'a LeastSquares<'a>,
    outcomes: &'a Outcomes,
    predictors: Vec<f64>,
    dispersion: f64,
    /// At those.
    present: f64,
}

impl<'a> Deviance<'a> {
    /// `None` for a continuous node.
    pub fn new(problem: &'a LeastSquares<'a>, fit: &Projection) -> Option<Self> {
        let outcomes = problem.outcomes()?;
        let predictors = moved(problem.values(), -1.0, &fit.residuals, problem);
        let dispersion = outcomes.at(Some(&predictors)).dispersion;
        Some(Self {
            problem,
            outcomes,
            present: outcomes.deviance(&predictors, dispersion),
            predictors,
            dispersion,
        })
    }

    /// With a multiple of a white effect added to the predictors.
    fn with(&self, multiple: f64, effect: &Effect) -> f64 {
        let predictors = moved(&self.predictors, multiple, &effect.values, self.problem);
        self.outcomes.deviance(&predictors, self.dispersion)
    }

    /// The share of an effect's gain in least squares that the likelihood bears out, up to 1.
    pub fn confirmed_share(&self, effect: &Effect, is_in_the_fit: bool) -> f64 {
        let present = self.present;
        let ratio = if is_in_the_fit {
            self.with(-1.0, effect) - present
        } else {
            // Newton's step may overshoot a hundredfold.
            let gain = |log: f64| present - self.with(log.exp(), effect);
            gain(golden_section(-5.0..=0.3, 0.5, gain))
        };
        (ratio / gain(effect, 1.0, self.problem)).clamp(f64::EPSILON, 1.0)
    }
}

/// `values + multiple * white / scales`
fn moved(values: &[f64], multiple: f64, white: &[f64], problem: &LeastSquares) -> Vec<f64> {
    let rows = values
        .iter()
        .zip(white)
        .zip(&problem.weights.whitener.scales);
    rows.map(|((value, white), &scale)| {
        if scale > 0.0 {
            value + multiple * white / scale
        } else {
            *value
        }
    })
    .collect()
}

/// The terms of a discrete node that least squares clearly overrates, and that are not worth their penalty.
pub fn overrated_terms(problem: &LeastSquares, support: &[TermId]) -> Vec<TermId> {
    const CLEARLY: f64 = 0.8;
    let Some(fit) = problem
        .discrete()
        .and_then(|_| Projection::new(problem, support))
    else {
        return vec![];
    };
    let Some(deviance) = Deviance::new(problem, &fit) else {
        return vec![];
    };
    let library = problem.model.design.library;
    let is_overrated = |&member: &usize| {
        let penalty = term_penalty(
            problem.dof as f64,
            library.families[library.family(support[member])].size as usize,
        );
        fit.effect_of_members(&[member]).is_some_and(|effect| {
            let share = deviance.confirmed_share(&effect, true);
            share < CLEARLY && share * gain(&effect, 1.0, problem) < penalty
        })
    };
    (0..support.len())
        .filter(is_overrated)
        .map(|member| support[member])
        .collect()
}
