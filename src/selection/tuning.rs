//! The estimate of the field, and the dual method's gamma and ridge.

use super::pilot::{Pilot, Trial};
use crate::auto::Auto;
use crate::data::Pairs;
use crate::koopman::{Estimator, FieldSettings, Lifting, Method, Nearness, Tuning, best_tuning};
use crate::stats::rounded;
use ndarray::Array2;

/// Each setting costs the cube of the pairs, and the best hardly moves beyond a few for each node.
const PAIRS_FOR_EACH_NODE: usize = 6;
const FEWEST_PAIRS: usize = 600;
const MOST_PAIRS: usize = 1000;

pub fn needs_tuning(settings: &FieldSettings) -> bool {
    let is_open = settings.ridge == Auto::Auto || settings.gamma == Auto::Auto;
    settings.method == Method::Dual && !settings.is_algorithm_two() && is_open
}

/// What the settings ask for, with the plainest values for what they leave open.
pub fn untuned(settings: &FieldSettings, pairs: &Pairs) -> Estimator {
    let kernel = settings.kernel();
    match settings.method {
        Method::Central => Estimator::Central,
        Method::Dual if settings.is_algorithm_two() => {
            let usual = || 1.0 / Lifting::into_unit_box(pairs).typical_distance();
            Estimator::AlgorithmTwo {
                kernel,
                gamma: settings.gamma.fixed().unwrap_or_else(usual),
            }
        }
        Method::Dual if settings.ridge != Auto::Auto => Estimator::Stabilised {
            kernel,
            tuning: Tuning::cautious(pairs, settings),
        },
        _ => Estimator::Differences,
    }
}

/// The dual method at the setting whose field is nearest to the sparse equations of a flow, if any beats differences.
/// Those equations have few coefficients, so they carry little of the noise that a field does.
pub fn tuned(
    settings: &FieldSettings,
    pilot: &Pilot,
    pairs: &Pairs,
    flow: &Trial,
    nearness: Nearness,
) -> Option<Tuning> {
    let pairs =
        pairs.thinned((PAIRS_FOR_EACH_NODE * pairs.nodes()).clamp(FEWEST_PAIRS, MOST_PAIRS));
    let mut expected = Array2::zeros((pilot.nodes.len(), pairs.count()));
    for (pair, state) in pairs.x.columns().into_iter().enumerate() {
        let state = state.to_vec();
        for (node, equation) in flow.equations.iter().enumerate() {
            expected[[node, pair]] = equation.rate(pairs.timing[pair].time, &state);
        }
    }
    best_tuning(&pairs, settings, &pilot.nodes, &expected, nearness)
}

pub fn reason(tuned: Option<Tuning>) -> String {
    match tuned {
        Some(Tuning { gamma, ridge }) => {
            format!(
                "field: gamma {} and ridge {} come nearest to the fitted flow",
                rounded(gamma),
                rounded(ridge)
            )
        }
        None => {
            "field: no gamma and ridge come nearer to the fitted flow than plain differences".into()
        }
    }
}
