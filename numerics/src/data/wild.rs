//! Wild values: brief excursions far beyond anything else that a series does, after which it goes on as before.
//!
//! A real shock leaves a trace in the next samples, and a real transient has large steps beside it.

use super::{Dataset, Trajectory, Transform};
use crate::error::quoted;
use crate::stats::rounded;
use ndarray::ArrayView1;
use rayon::prelude::*;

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

/// What a record taught about its wild values. The default finds none.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct WildRule {
    /// What is applied to the values before they are judged.
    pub transform: Transform,
    /// For each node, the size of an ordinary step; `None` if it is never wild.
    pub ordinary_steps: Vec<Option<f64>>,
}

fn series_of(trajectories: &[Trajectory], node: usize) -> Vec<Series> {
    let columns = trajectories.iter().map(|one| one.values.column(node));
    columns.map(Series::new).collect()
}

impl WildRule {
    /// The trajectories have had the `transform`.
    pub fn of(
        trajectories: &[Trajectory],
        transform: Transform,
        is_judged: impl Fn(usize) -> bool + Sync,
    ) -> Self {
        let nodes = trajectories.first().map_or(0, |one| one.values.ncols());
        let of_node =
            |node: usize| is_judged(node).then(|| ordinary_step(&series_of(trajectories, node)))?;
        Self {
            transform: match transform {
                Transform::Auto => Transform::None,
                given => given,
            },
            ordinary_steps: (0..nodes).into_par_iter().map(of_node).collect(),
        }
    }

    /// Those of each node in turn.
    pub fn find(&self, trajectories: &[Trajectory]) -> Vec<WildValue> {
        let of_node = |(node, ordinary): (usize, &Option<f64>)| {
            let mut found = Vec::new();
            let Some(ordinary) = *ordinary else {
                return found;
            };
            for (trajectory, series) in series_of(trajectories, node).iter().enumerate() {
                found.extend(series.wild_rows(ordinary).into_iter().map(|row| WildValue {
                    trajectory,
                    row,
                    node,
                }));
            }
            found
        };
        let nodes = self.ordinary_steps.par_iter().enumerate();
        nodes.flat_map_iter(of_node).collect()
    }

    /// Tells the user of these cells of the data, if there are any.
    pub fn remark(wild: &[WildValue], data: &Dataset) -> Option<String> {
        const SHOWN: usize = 5;
        let describe = |cell: &WildValue| {
            let trajectory = &data.trajectories[cell.trajectory];
            format!(
                "{} = {} at time {} of trajectory {}",
                quoted(&data.names[cell.node]),
                rounded(trajectory.values[[cell.row, cell.node]]),
                trajectory.times[cell.row],
                quoted(&trajectory.label)
            )
        };
        let shown: Vec<String> = wild.iter().take(SHOWN).map(describe).collect();
        (!wild.is_empty()).then(|| {
            format!(
                "{} wild values (outliers) were treated as missing, such as {}; if they are real, set data.wild_values = \"keep\"",
                wild.len(),
                shown.join(", ")
            )
        })
    }
}

/// Among the steps that move at all, so that rare counts are not wild.
fn ordinary_step(all: &[Series]) -> Option<f64> {
    let mut steps: Vec<f64> = all
        .iter()
        .flat_map(|series| &series.steps)
        .copied()
        .filter(|&step| step > 0.0)
        .collect();
    if steps.is_empty() {
        return None;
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
    Some(at(ORDINARY) * heaviness)
}

/// One node in one trajectory, without its missing values.
struct Series {
    rows: Vec<usize>,
    values: Vec<f64>,
    /// The size of the change after each value.
    steps: Vec<f64>,
}

impl Series {
    fn new(column: ArrayView1<f64>) -> Self {
        let rows: Vec<usize> = (0..column.len())
            .filter(|&row| !column[row].is_nan())
            .collect();
        let values: Vec<f64> = rows.iter().map(|&row| column[row]).collect();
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
        // A start that nothing follows but one repeated value is all that the series says.
        let goes_on = self.steps[1..].iter().any(|&step| step > 0.0);
        if goes_on && is_far_end(self.steps[0], self.steps[1]) {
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
            keys: vec![],
            label: String::new(),
            times: vec![],
            held: vec![],
            values: values.into_shared(),
        };
        let all = [trajectory];
        WildRule::of(&all, Transform::None, |_| true)
            .find(&all)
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
