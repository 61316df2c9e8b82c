//! Searching for the dual method's gamma and ridge.

use super::dual::{Tuning, unit_differences};
use super::kernel::Lifting;
use super::quadrature::{ROUGH, apply_phi};
use super::{Basis, FieldSettings};
use crate::data::Pairs;
use crate::error::Result;
use ndarray::Array2;

/// Gammas, in units of the reciprocal of the median squared distance.
const WIDTHS: [f64; 2] = [1.0, 0.1];
const RIDGES: [f64; 4] = [1.0, 1e-2, 1e-4, 1e-6];
/// A setting must come this much nearer than plain differences to be worth the dual step.
const WORTHWHILE: f64 = 0.98;

/// The setting whose rough field of `nodes` has the least `error`, which is given that field, node by pair.
/// `None` where all diverge, or where the ridge is open and none beats differences.
pub fn best_tuning(
    pairs: &Pairs,
    settings: &FieldSettings,
    nodes: &[usize],
    error: impl Fn(Array2<f64>) -> Result<f64>,
) -> Result<Option<Tuning>> {
    let lifting = Lifting::per_node(pairs);
    let (differences, scales) = unit_differences(pairs, nodes);
    let error_of =
        |field: &Array2<f64>| error((field * &scales).t().as_standard_layout().into_owned());
    let gammas = match (settings.gamma.fixed(), settings.basis) {
        (Some(gamma), _) => vec![gamma],
        (None, Basis::Monomial) => vec![1.0],
        (None, Basis::Rbf) => WIDTHS
            .map(|width| width / lifting.typical_distance())
            .to_vec(),
    };
    let (ridges, mut least) = match settings.ridge.fixed() {
        Some(ridge) => (vec![ridge], f64::INFINITY),
        None => (RIDGES.to_vec(), WORTHWHILE * error_of(&differences)?),
    };
    let mut best = None;
    for gamma in gammas {
        let kernels = lifting.kernels(settings.kernel(), gamma);
        let mut previous = f64::INFINITY;
        for &ridge in &ridges {
            let Some(field) = apply_phi(&kernels, ridge, &differences, &ROUGH) else {
                break;
            };
            let error = error_of(&field)?;
            if error < least {
                least = error;
                best = Some(Tuning { gamma, ridge });
            }
            // Past the best ridge, lower ones only magnify more noise.
            if error > previous {
                break;
            }
            previous = error;
        }
    }
    Ok(best)
}
