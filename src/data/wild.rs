//! Wild values: brief excursions far beyond anything else that a series does, after which it goes on as before.
//!
//! A real shock leaves a trace in the next samples, and a real transient has large steps beside it.

use super::Trajectory;
use super::phases::fills_one_turn;
use ndarray::ArrayView1;
use rayon::prelude::*;
use std::f64::consts::TAU;

/// This share of a node's steps counts as ordinary, so up to a twentieth of its values may be wild.
const ORDINARY: f64 = 0.9;
/// How many ordinary steps away a wild value lies. For white Gaussian noise that is nearly six deviations.
const FAR: f64 = 2.5;
/// The first and last samples have a neighbour on one side only, and a transient may begin or end there.
const FAR_AT_AN_END: f64 = 10.0;
/// Steps on each side that show how fast the series moves just then.
const NEARBY: usize = 3;
const LONGEST_EXCURSION: usize = 2;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct WildValue {
    pub trajectory: usize,
    pub row: usize,
    pub node: usize,
}

/// Those of each of `nodes` in turn.
pub fn find_wild_values(trajectories: &[Trajectory], nodes: &[usize]) -> Vec<WildValue> {
    let of_node = |&node: &usize| {
        let values = trajectories
            .iter()
            .flat_map(|trajectory| trajectory.values.column(node));
        let is_angle = fills_one_turn(values.copied());
        let all: Vec<Series> = trajectories
            .iter()
            .map(|trajectory| Series::new(trajectory.values.column(node), is_angle))
            .collect();
        let ordinary = ordinary_step(&all);
        let mut found = Vec::new();
        for (trajectory, series) in all.iter().enumerate() {
            found.extend(series.wild_rows(ordinary).into_iter().map(|row| WildValue {
                trajectory,
                row,
                node,
            }));
        }
        found
    };
    nodes.par_iter().flat_map_iter(of_node).collect()
}

/// Among the steps that move at all, so that rare counts are not wild.
fn ordinary_step(all: &[Series]) -> f64 {
    let mut steps: Vec<f64> = all
        .iter()
        .flat_map(|series| &series.steps)
        .copied()
        .filter(|&step| step > 0.0)
        .collect();
    if steps.is_empty() {
        return f64::INFINITY;
    }
    let last = (steps.len() - 1) as f64;
    let mut at = |share: f64| {
        *steps
            .select_nth_unstable_by((last * share).ceil() as usize, f64::total_cmp)
            .1
    };
    // Floods and crashes are the far end of steps that spread widely throughout. The logarithms of the quantiles are
    // extrapolated, over twice the distance in normal scores that lies between these two.
    const GAUSSIAN_RATIO: f64 = 2.44;
    let heaviness = (at(0.8) / at(0.4) / GAUSSIAN_RATIO).max(1.0).powi(2);
    at(ORDINARY) * heaviness
}

/// One node in one trajectory, without its missing values.
struct Series {
    rows: Vec<usize>,
    values: Vec<f64>,
    /// The size of the change after each value.
    steps: Vec<f64>,
}

impl Series {
    /// An angle is unwrapped, since one that lingers at the end of its range jumps to the other end and back.
    fn new(column: ArrayView1<f64>, is_angle: bool) -> Self {
        let rows: Vec<usize> = (0..column.len())
            .filter(|&row| !column[row].is_nan())
            .collect();
        let mut values: Vec<f64> = rows.iter().map(|&row| column[row]).collect();
        for place in (1..values.len()).filter(|_| is_angle) {
            values[place] -= TAU * ((values[place] - values[place - 1]) / TAU).round();
        }
        let steps = values
            .windows(2)
            .map(|two| (two[1] - two[0]).abs())
            .collect();
        Self {
            rows,
            values,
            steps,
        }
    }

    fn wild_rows(&self, ordinary: f64) -> Vec<usize> {
        let mut wild = Vec::new();
        if self.steps.len() < NEARBY {
            return wild;
        }
        let last = self.steps.len();
        let is_far_end = |step: f64, next: f64| step > FAR_AT_AN_END * ordinary.max(next);
        if is_far_end(self.steps[0], self.steps[1]) {
            wild.push(0);
        }
        for start in 1..last {
            let lengths = 1..=LONGEST_EXCURSION.min(last - start);
            if let Some(length) = lengths
                .into_iter()
                .find(|&length| self.is_excursion(start, length, ordinary))
            {
                wild.extend(start..start + length);
            }
        }
        if is_far_end(self.steps[last - 1], self.steps[last - 2]) {
            wild.push(last);
        }
        wild.dedup();
        wild.into_iter().map(|index| self.rows[index]).collect()
    }

    fn is_excursion(&self, start: usize, length: usize, ordinary: f64) -> bool {
        let end = start + length;
        let before = self.values[start - 1];
        let after = self.values[end];
        let outside = |value: &f64| (value - before.max(after)).max(before.min(after) - value);
        let distance = self.values[start..end]
            .iter()
            .map(outside)
            .fold(f64::INFINITY, f64::min);
        if distance <= FAR * ordinary.max((after - before).abs()) {
            return false;
        }
        let earlier = &self.steps[(start - 1).saturating_sub(NEARBY)..start - 1];
        let later = &self.steps[end..self.steps.len().min(end + NEARBY)];
        let mut nearby = [earlier, later].concat();
        nearby.sort_by(|a, b| b.total_cmp(a));
        // The two largest may belong to another wild value.
        nearby
            .get(2)
            .or(nearby.last())
            .is_some_and(|&step| distance > FAR * step)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use ndarray::{Array1, Axis};

    fn wild_rows(values: &[f64]) -> Vec<usize> {
        let values = Array1::from(values.to_vec()).insert_axis(Axis(1));
        let trajectory = Trajectory {
            label: String::new(),
            times: vec![],
            held: vec![],
            values: values.into_shared(),
        };
        find_wild_values(&[trajectory], &[0])
            .iter()
            .map(|wild| wild.row)
            .collect()
    }

    #[test]
    fn spikes_are_wild_and_shocks_transients_and_rare_counts_are_not() {
        let wave: Vec<f64> = (0..200).map(|row| f64::from(row).sin()).collect();
        let mut spiked = wave.clone();
        for (row, value) in [(0, 90.0), (50, 9.0), (52, -8.0), (120, 20.0), (121, 25.0)] {
            spiked[row] = value;
        }
        assert_eq!(wild_rows(&spiked), [0, 50, 52, 120, 121]);

        let mut shocked = wave;
        for (age, value) in shocked[80..].iter_mut().enumerate() {
            *value += 40.0 * 0.6f64.powi(age as i32);
        }
        let transient: Vec<f64> = (0..200).map(|row| (-0.7f64).powi(row)).collect();
        let rare: Vec<f64> = (0..200).map(|row| f64::from(row % 50 == 7)).collect();
        for real in [shocked, transient, rare] {
            assert!(wild_rows(&real).is_empty());
        }
    }
}
