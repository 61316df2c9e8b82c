//! Searching for the dual method's gamma and ridge.

use super::dual::{Tuning, unit_differences};
use super::kernel::Lifting;
use super::quadrature::{ROUGH, apply_phi};
use super::{Basis, FieldSettings};
use crate::data::Pairs;
use crate::linalg::{norm, standardise};
use ndarray::Array2;

/// Gammas, in units of the reciprocal of the median squared distance.
const WIDTHS: [f64; 2] = [1.0, 0.1];
const RIDGES: [f64; 4] = [1.0, 1e-2, 1e-4, 1e-6];
/// A setting must come this much nearer than plain differences to be worth the dual step.
const WORTHWHILE: f64 = 0.98;

/// What makes a field near to the expected one.
#[derive(Clone, Copy)]
pub enum Nearness {
    /// For paths, which are drawn from the field's values.
    InValue,
    /// For a regression on the field, which finds the same terms at any scale. Expected rates that were fitted
    /// to long steps are too small, so in value they favour plain differences.
    InShape,
}

impl Nearness {
    /// Both are pair by node.
    fn distance(self, field: &Array2<f64>, expected: &Array2<f64>) -> f64 {
        let shapes = |rates: &Array2<f64>| {
            let mut by_node = rates.t().as_standard_layout().into_owned();
            standardise(&mut by_node);
            by_node
        };
        match self {
            Self::InValue => norm(&(field - expected)),
            Self::InShape => norm(&(shapes(field) - shapes(expected))),
        }
    }
}

/// The setting whose rough field of `nodes` is nearest to `expected`, which is node by pair.
/// `None` where all diverge, or where the ridge is open and none beats differences.
pub fn best_tuning(
    pairs: &Pairs,
    settings: &FieldSettings,
    nodes: &[usize],
    expected: &Array2<f64>,
    nearness: Nearness,
) -> Option<Tuning> {
    let lifting = Lifting::per_node(pairs);
    let (differences, scales) = unit_differences(pairs, nodes);
    let expected = &expected.t() / &scales;
    let gammas = match (settings.gamma.fixed(), settings.basis) {
        (Some(gamma), _) => vec![gamma],
        (None, Basis::Monomial) => vec![1.0],
        (None, Basis::Rbf) => WIDTHS
            .map(|width| width / lifting.typical_distance())
            .to_vec(),
    };
    let (ridges, mut nearest) = match settings.ridge.fixed() {
        Some(ridge) => (vec![ridge], f64::INFINITY),
        None => (
            RIDGES.to_vec(),
            WORTHWHILE * nearness.distance(&differences, &expected),
        ),
    };
    let mut best = None;
    for gamma in gammas {
        let kernels = lifting.kernels(settings.kernel(), gamma);
        let mut previous = f64::INFINITY;
        for &ridge in &ridges {
            let Some(field) = apply_phi(&kernels, ridge, &differences, &ROUGH) else {
                break;
            };
            let distance = nearness.distance(&field, &expected);
            if distance < nearest {
                nearest = distance;
                best = Some(Tuning { gamma, ridge });
            }
            // Past the best ridge, lower ones only magnify more noise.
            if distance > previous {
                break;
            }
            previous = distance;
        }
    }
    best
}
