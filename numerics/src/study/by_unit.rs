//! The effects of a fixed equation's links in subsets of the pairs. Nothing is selected, so later tests of them are unbiased.

use super::rows::{Fit, Rows, Setting};
use super::shapes::mean_slope;
use crate::data::NodePair;
use crate::equations::Equation;
use crate::linalg::{gram, row, sum_of_rows};
use crate::terms::Term;
use ndarray::Axis;

/// The mean slope of a target's equation in a source. It is NaN where the subset cannot tell.
pub struct Effect {
    pub subset: usize,
    pub pair: NodePair,
    pub effect: f64,
    pub standard_error: f64,
    /// How many counted.
    pub pairs: usize,
}

pub fn effects_in_subsets(
    setting: Setting,
    target: usize,
    equation: &Equation,
    subsets: &[Vec<usize>],
) -> Vec<Effect> {
    let mut terms = vec![Term::CONSTANT];
    terms.extend(
        equation
            .terms
            .iter()
            .map(|summand| summand.term.clone())
            .filter(|term| *term != Term::CONSTANT),
    );
    let mut rows = Rows::new(setting, target, equation);
    let columns = rows.columns(&terms);
    let plain = rows.whitened(&columns);
    if let Some(pooled) = Fit::new(&gram(plain.view()), 0..terms.len(), rows.count()) {
        let fitted = sum_of_rows(
            &plain
                .select(Axis(0), &pooled.members)
                .as_standard_layout()
                .into_owned(),
            &pooled.coefficients,
        );
        let errors = Vec::from_iter(
            row(&plain, terms.len())
                .iter()
                .zip(fitted)
                .map(|(value, fitted)| value - fitted),
        );
        rows.learn_noise(&errors, &[]);
    }
    let white = rows.whitened(&columns);
    let scale = rows.rate_scale(equation);
    let slopes_in = |source: usize| {
        let slope = |(term, unit): (&Term, &f64)| {
            scale * mean_slope(term, source, rows.design.pairs) / unit
        };
        (
            source,
            Vec::from_iter(terms.iter().zip(&columns.scales).map(slope)),
        )
    };
    let slopes = Vec::from_iter(
        equation
            .variables()
            .into_iter()
            .filter(|&node| node != target)
            .map(slopes_in),
    );
    let mut effects = Vec::new();
    for (subset, members) in subsets.iter().enumerate() {
        let pairs = members.iter().filter(|&&pair| rows.counts(pair)).count();
        let fit = Fit::new(
            &gram(white.select(Axis(1), members).view()),
            0..terms.len(),
            pairs,
        );
        for (source, slopes) in &slopes {
            let holds = |term: usize| terms[term].variables().contains(source);
            let is_whole = |fit: &&Fit| {
                (0..terms.len()).all(|term| !holds(term) || fit.members.contains(&term))
            };
            let found = fit
                .as_ref()
                .filter(is_whole)
                .map(|fit| fit.contrast(|term| slopes[term]));
            let (effect, standard_error) = found.unwrap_or((f64::NAN, f64::NAN));
            effects.push(Effect {
                subset,
                pair: NodePair {
                    source: *source,
                    target,
                },
                effect,
                standard_error,
                pairs,
            });
        }
    }
    effects
}
