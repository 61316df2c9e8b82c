//! Phases that were recorded modulo one turn.

use super::Pairs;
use crate::stats::extent;
use std::f64::consts::{PI, TAU};

/// The pairs with jumps of a whole turn removed; `None` unless the data lie within one turn and have such jumps.
pub fn unwrap_phases(pairs: &Pairs, inputs: &[usize]) -> Option<Pairs> {
    const NOISE_MARGIN: f64 = 0.6;
    let phases: Vec<usize> = (0..pairs.nodes())
        .filter(|node| !inputs.contains(node))
        .collect();
    let (low, high) = extent(
        phases
            .iter()
            .flat_map(|&node| pairs.x.row(node).into_iter().chain(pairs.y.row(node)))
            .copied(),
    );
    let jumps = |&node: &usize| {
        pairs
            .x
            .row(node)
            .iter()
            .zip(pairs.y.row(node))
            .any(|(x, y)| (y - x).abs() > PI)
    };
    if high - low > TAU + NOISE_MARGIN || !phases.iter().any(jumps) {
        return None;
    }
    let mut unwrapped = pairs.clone();
    for node in phases {
        let advances = &pairs.y.row(node) - &pairs.x.row(node);
        // Centring on the usual advance keeps fast oscillators, near half a turn a step, on one branch.
        let usual = advances
            .mapv(f64::sin)
            .sum()
            .atan2(advances.mapv(f64::cos).sum());
        let mut shift = 0.0;
        for (pair, timing) in pairs.timing.iter().enumerate() {
            shift = if timing.follows { shift } else { 0.0 };
            unwrapped.x[[node, pair]] += shift;
            shift -= TAU * ((advances[pair] - usual) / TAU).round();
            unwrapped.y[[node, pair]] += shift;
        }
    }
    Some(unwrapped)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::data::{Dataset, Preparation, prepare};
    use ndarray::Axis;

    #[test]
    fn fast_wrapped_phases_get_their_frequency_back() {
        let times = ndarray::Array1::range(0.0, 30.0, 1.0);
        let wrapped = times
            .mapv(|time: f64| (3.1 * time + 0.1 * time.sin()).rem_euclid(TAU))
            .insert_axis(Axis(1));
        let mut data = Dataset::new(["phase"]).unwrap();
        data.add_trajectory(times.view(), wrapped.view()).unwrap();
        let pairs = prepare(&data, &Preparation::default(), &[], &mut vec![])
            .unwrap()
            .pairs;
        assert!(
            unwrap_phases(&pairs, &[])
                .unwrap()
                .slopes(0)
                .iter()
                .all(|slope| (slope - 3.1).abs() < 0.11)
        );
    }
}
