//! The effects of a fixed equation's links in subsets of the pairs. Nothing is selected, so later tests of them are unbiased.

use super::refit::Refit;
use super::rows::{Fit, Setting};
use super::shapes::mean_slope;
use crate::data::NodePair;
use crate::equations::Equation;
use crate::terms::Term;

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
    let refit = Refit::new(setting, target, equation);
    let (terms, scale) = (&refit.terms, refit.rate_scale);
    let slopes_in = |source: usize| {
        let slope = |(term, unit): (&Term, &f64)| {
            scale * mean_slope(term, source, refit.rows.design.pairs) / unit
        };
        (
            source,
            Vec::from_iter(terms.iter().zip(&refit.scales).map(slope)),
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
        let (fit, pairs) = refit.on(members);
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
