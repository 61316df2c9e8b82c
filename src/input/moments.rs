//! Stamps that are finer or coarser than the sampling.

use super::continuity::is_one_record;
use super::layouts::Samples;
use super::time::steps;
use super::{Clock, DataSettings, Layout, Replicates};
use koopnet_numerics::data::DAY;
use koopnet_numerics::stats::median;
use ndarray::Array2;

/// More than an experiment with replicates has.
const MANY_TIMES: usize = 50;

/// Rows of one record that share a stamp are spread over the time until the next.
pub fn spread_coarse_stamps(
    samples: &mut Samples,
    settings: &DataSettings,
    notes: &mut Vec<String>,
) {
    let is_open =
        settings.replicates == Replicates::Separate && settings.trajectory_length.is_none();
    let groups = samples.by_label();
    let Some(times) = samples.times.as_mut().filter(|_| is_open) else {
        return;
    };
    for mut rows in groups {
        if rows.is_sorted_by(|&a, &b| times[a] >= times[b]) {
            rows.reverse();
        }
        if settings.clock == Clock::Shared {
            rows.sort_by(|&a, &b| times[a].total_cmp(&times[b]));
        }
        let stamps = Vec::from_iter(rows.chunk_by(|&a, &b| times[a] == times[b]));
        let gaps = Vec::from_iter(
            stamps
                .windows(2)
                .map(|two| times[two[1][0]] - times[two[0][0]]),
        );
        let each = Vec::from_iter(
            gaps.iter()
                .zip(&stamps)
                .map(|(gap, stamp)| gap / stamp.len() as f64),
        );
        let Some(usual) = median(each.clone())
            .filter(|_| stamps.len() < rows.len() && gaps.iter().all(|&gap| gap > 0.0))
        else {
            continue;
        };
        // Replicates would be as many at each time, and are seldom stamped by a clock.
        let is_of_a_logger = samples.timescale.dating().is_some()
            && median(gaps.clone()) < Some(DAY)
            && stamps.iter().any(|stamp| stamp.len() != stamps[0].len());
        // As cells in pseudotime are.
        let are_ties = stamps.len() >= MANY_TIMES
            && 4 * stamps.iter().filter(|stamp| stamp.len() > 1).count() < stamps.len();
        let follow = || {
            is_one_record(&stamps, samples.names.len(), |row, node| {
                samples.values[[row, node]]
            })
        };
        if !(are_ties || (samples.layout == Layout::Columns && (is_of_a_logger || follow()))) {
            continue;
        }
        for (place, stamp) in stamps.iter().enumerate() {
            // A longer step is a pause, or the record's start.
            let step = each
                .get(place)
                .copied()
                .filter(|&step| step < 1.5 * usual)
                .unwrap_or(usual);
            let late = if place == 0 && stamp.len() > 1 {
                gaps[0] - step * stamp.len() as f64
            } else {
                0.0
            };
            for (count, &row) in stamp.iter().enumerate() {
                times[row] += late + count as f64 * step;
            }
        }
        notes.push("rows with the same time were taken as one record, and spread evenly until the next time; if they are replicates, add a column that numbers them".into());
    }
}

/// Sensors that are stamped a moment apart get one row, at the first one's time.
pub fn share_rows(samples: &mut Samples, notes: &mut Vec<String>) {
    let Some(times) = samples
        .times
        .as_ref()
        .filter(|_| samples.values.iter().any(|value| value.is_nan()))
    else {
        return;
    };
    let mut merged = Vec::<Vec<usize>>::new();
    for rows in samples.by_label() {
        match near_in_time(samples, times, rows.clone()) {
            Some(together) => merged.extend(together),
            None => merged.extend(rows.into_iter().map(|row| vec![row])),
        }
    }
    if merged.len() == times.len() {
        return;
    }
    let value = |(row, node): (usize, usize)| {
        merged[row]
            .iter()
            .map(|&part| samples.values[[part, node]])
            .fold(f64::NAN, f64::max)
    };
    let values = Array2::from_shape_fn((merged.len(), samples.names.len()), value).into_shared();
    let firsts = || merged.iter().map(|rows| rows[0]);
    samples.times = Some(firsts().map(|row| times[row]).collect());
    samples.labels = firsts().map(|row| samples.labels[row].clone()).collect();
    samples.places = firsts().map(|row| samples.places[row]).collect();
    samples.after_blank = vec![false; merged.len()];
    samples.values = values;
    notes.push("nodes that were stamped a moment apart were put in one row, at the earliest of their times".into());
}

/// The rows in groups that last far less than any node's own step, and hold no node twice.
fn near_in_time(samples: &Samples, times: &[f64], mut rows: Vec<usize>) -> Option<Vec<Vec<usize>>> {
    /// Of the fastest node's step.
    const A_MOMENT: f64 = 0.25;
    rows.sort_by(|&a, &b| times[a].total_cmp(&times[b]));
    let is_measured = |row: usize, node: usize| !samples.values[[row, node]].is_nan();
    let own_step = |node: usize| {
        let own = Vec::from_iter(
            rows.iter()
                .filter(|&&row| is_measured(row, node))
                .map(|&row| times[row]),
        );
        median(steps(&own).collect())
    };
    let nodes = 0..samples.names.len();
    let moment = A_MOMENT * nodes.clone().filter_map(own_step).reduce(f64::min)?;
    let groups = Vec::from_iter(rows.chunk_by(|&a, &b| times[b] - times[a] < moment));
    let is_one_row = |group: &&[usize]| {
        times[group[group.len() - 1]] - times[group[0]] < moment
            && nodes
                .clone()
                .all(|node| group.iter().filter(|&&row| is_measured(row, node)).count() < 2)
    };
    // A reading that was sent twice stays in rows of its own.
    let parted = |group: &&[usize]| {
        Vec::from_iter(
            group
                .chunks(if is_one_row(group) { group.len() } else { 1 })
                .map(<[usize]>::to_vec),
        )
    };
    let shared = groups
        .iter()
        .filter(|group| group.len() > 1 && is_one_row(group))
        .count();
    (2 * shared > groups.len()).then(|| groups.iter().flat_map(parted).collect())
}
