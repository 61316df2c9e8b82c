//! Where the rows of a trajectory lie among the steps of a map.

use crate::data::Trajectory;
use crate::stats::median;

/// Times in a file are rounded, or jitter, by up to this share of a map's step.
const JITTER: f64 = 0.25;

/// A time at which the model has a state.
#[derive(Clone, Copy, Debug)]
pub struct Stop {
    pub time: f64,
    /// How many of a map's steps lead to it. For a flow it only orders the stops.
    pub count: i64,
}

/// So many whole steps, but for jitter.
pub fn whole_steps(length: f64, step: f64) -> Option<i64> {
    let steps = length / step;
    ((steps - steps.round()).abs() <= JITTER).then_some(steps.round() as i64)
}

/// Whether a file was sampled as the map's own record was, so that each of its steps counts as the nearest whole number.
pub fn keeps_the_rhythm(trajectories: &[Trajectory], step: f64) -> bool {
    const MOST: f64 = 0.8;
    let pairs = trajectories.iter().flat_map(|one| one.times.windows(2));
    let lengths: Vec<f64> = pairs.map(|two| two[1] - two[0]).collect();
    let is_whole = |&&length: &&f64| whole_steps(length, step).is_some_and(|steps| steps > 0);
    lengths.iter().filter(is_whole).count() as f64 >= MOST * lengths.len() as f64
        || median(lengths).and_then(|usual| whole_steps(usual, step)) == Some(1)
}

/// Some rows, each with its stop.
#[derive(Clone)]
pub struct Grid {
    pub rows: Vec<usize>,
    pub stops: Vec<Stop>,
    step: f64,
}

impl Grid {
    fn new(rows: impl Iterator<Item = (usize, i64)>, times: &[f64], step: f64) -> Self {
        let stop = |(row, count): (usize, i64)| {
            let time = times[row];
            (row, Stop { time, count })
        };
        let (rows, stops) = rows.map(stop).unzip();
        Self { rows, stops, step }
    }

    /// Every row, as for a flow or a file that keeps the rhythm.
    pub fn of_all(times: &[f64], step: f64) -> Self {
        let mut count: i64 = 0;
        let counted = (0..times.len()).map(|row| {
            if row > 0 {
                let steps = ((times[row] - times[row - 1]) / step).round().max(1.0);
                count = count.saturating_add(steps as i64);
            }
            (row, count)
        });
        Self::new(counted, times, step)
    }

    /// The rows that are nearest to whole steps from the time `origin`.
    pub fn through(origin: f64, times: &[f64], step: f64) -> Self {
        let counted = |row: usize| Some((row, whole_steps(times[row] - origin, step)?));
        let near: Vec<(usize, i64)> = (0..times.len()).filter_map(counted).collect();
        let miss = |&(row, count): &(usize, i64)| (times[row] - origin - count as f64 * step).abs();
        let nearest = near.chunk_by(|a, b| a.1 == b.1).filter_map(|rivals| {
            let rivals = rivals.iter().copied();
            rivals.min_by(|a, b| miss(a).total_cmp(&miss(b)))
        });
        Self::new(nearest, times, step)
    }

    /// The time of any step: evenly between the rows, and at the map's own pace beyond them.
    pub fn time(&self, count: i64) -> f64 {
        let next = self.stops.partition_point(|stop| stop.count <= count);
        let before = self.stops[next.max(1) - 1];
        let step = match self.stops.get(next).filter(|_| next > 0) {
            Some(after) => (after.time - before.time) / (after.count - before.count) as f64,
            None => self.step,
        };
        before.time + count.saturating_sub(before.count) as f64 * step
    }
}
