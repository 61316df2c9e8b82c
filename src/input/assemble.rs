//! Putting samples in order and parting them into trajectories.

use super::forced::forced_nodes;
use super::headings::{CONDITION, is_one_of};
use super::layouts::{Samples, by_label};
use super::moments::{share_rows, spread_coarse_stamps};
use super::names::same_nodes;
use super::time::is_even;
use super::{Clock, DataSettings, Layout, Replicates};
use koopnet_numerics::data::{Dataset, NameIndex, Trajectory};
use koopnet_numerics::error::{Result, refuse, require};
use ndarray::{ArcArray2, Array2, ArrayView1};

pub fn trajectories(
    mut samples: Samples,
    settings: &DataSettings,
    notes: &mut Vec<String>,
) -> Result<Vec<Trajectory>> {
    share_rows(&mut samples, notes);
    spread_coarse_stamps(&mut samples, settings, notes);
    let step = settings.time_step.unwrap_or(1.0);
    match (&samples.times, settings.time_step) {
        (None, None) => {
            notes.push("it has no time column, so steps are taken as 1; set data.time_step".into())
        }
        (Some(_), Some(_)) => {
            notes.push("it has its own times, which were used instead of data.time_step".into())
        }
        _ => {}
    }
    let mut trajectories = Vec::new();
    for group in by_label(&samples.labels) {
        let held = held_nodes(&samples, &samples.labels[group[0]], settings)?;
        let mut parts = Vec::new();
        for block in blocks(&samples, &group, settings, notes)? {
            match &samples.times {
                Some(times) => parts.extend(by_clock(&samples, times, block, settings, notes)?),
                None => parts.push(block.to_vec()),
            }
        }
        let parts =
            Vec::from_iter(parts.iter().flat_map(|rows| {
                rows.chunk_by(|&a, &b| !is_interrupted(&samples, a, b, settings))
            }));
        for (index, rows) in parts.iter().enumerate() {
            let label = match (samples.labels[group[0]].as_str(), parts.len()) {
                ("", _) => (index + 1).to_string(),
                (label, 1) => label.to_owned(),
                (label, _) => format!("{label}/{}", index + 1),
            };
            let time = |(count, &row): (usize, &usize)| {
                samples
                    .times
                    .as_ref()
                    .map_or(count as f64 * step, |times| times[row])
            };
            let times = rows.iter().enumerate().map(time).collect();
            trajectories.push(Trajectory {
                label,
                times,
                values: values_of(&samples, rows),
                held: held.clone(),
                keys: samples.keys(rows[0]).to_vec(),
            });
        }
    }
    if samples.times.is_none() && settings.trajectory_length.is_none() && trajectories.len() == 1 {
        notes.push(
            "all rows were taken as one trajectory; if there are several, set data.trajectory_length".into(),
        );
    }
    let mut said = std::collections::HashSet::new();
    notes.retain(|note| said.insert(note.clone()));
    Ok(trajectories)
}

/// Whether the same record went on under another condition between two samples, as it does in a design of blocks.
fn is_interrupted(
    samples: &Samples,
    earlier: usize,
    later: usize,
    settings: &DataSettings,
) -> bool {
    let is_condition = |heading: &str| {
        settings.condition_column.as_ref().map_or_else(
            || is_one_of(heading, CONDITION),
            |named| named.eq_ignore_ascii_case(heading),
        )
    };
    let differs_only_in_condition = |row: usize| {
        samples
            .keys(row)
            .iter()
            .zip(samples.keys(earlier))
            .all(|(own, other)| own == other || is_condition(&own.0))
    };
    let goes_on = |row: usize| {
        samples
            .times
            .as_ref()
            .is_none_or(|times| times[row - 1] < times[row])
    };
    // One row between may be a sample of a record that runs alongside.
    later > earlier + 2
        && !samples.keys(earlier).is_empty()
        && (earlier + 1..=later).all(|row| goes_on(row) && differs_only_in_condition(row))
}

/// With no copy where they are all the samples in order.
fn values_of(samples: &Samples, rows: &[usize]) -> ArcArray2<f64> {
    let all = &samples.values;
    if rows.iter().copied().eq(0..all.nrows()) && all.is_standard_layout() {
        return all.clone();
    }
    Array2::from_shape_fn((rows.len(), all.ncols()), |(row, node)| {
        all[[rows[row], node]]
    })
    .into_shared()
}

/// Unasked, a sheet's column counts only if some cell of it names a node.
fn held_nodes(samples: &Samples, label: &str, settings: &DataSettings) -> Result<Vec<usize>> {
    let Some(cells) = samples.facts.get(label).map(|facts| &facts.held) else {
        return Ok(vec![]);
    };
    let index = NameIndex::new(&samples.names);
    let names_a_node =
        |cell: &String| forced_nodes(cell, &index).is_ok_and(|nodes| !nodes.is_empty());
    if samples.layout == Layout::Rows
        && settings.forced_column.is_none()
        && !samples
            .facts
            .values()
            .flat_map(|facts| &facts.held)
            .any(names_a_node)
    {
        return Ok(vec![]);
    }
    let nodes: Result<Vec<Vec<usize>>> = cells
        .iter()
        .map(|cell| forced_nodes(cell, &index))
        .collect();
    Ok(nodes
        .map_err(|error| error.at(format_args!("trajectory {label:?}")))?
        .concat())
}

/// Cuts by `data.trajectory_length`, or at blank lines where nothing else marks trajectories.
fn blocks<'a>(
    samples: &Samples,
    group: &'a [usize],
    settings: &DataSettings,
    notes: &mut Vec<String>,
) -> Result<Vec<&'a [usize]>> {
    if let Some(length) = settings.trajectory_length {
        require!(
            group.len().is_multiple_of(length),
            "its {} samples are not a multiple of data.trajectory_length = {length}; correct that, or add a \
             trajectory column",
            group.len()
        );
        let inner = group
            .iter()
            .enumerate()
            .filter(|(place, _)| place % length > 0);
        let (after_blanks, others): (Vec<usize>, Vec<usize>) = inner
            .map(|(_, &sample)| sample)
            .partition(|&sample| samples.after_blank[sample]);
        if let (Some(&sample), None, false) =
            (after_blanks.first(), &samples.times, others.is_empty())
        {
            refuse!(
                "the row above line {} is empty, within a trajectory; if it is a sample with no values write NA in its cells, and otherwise remove it",
                samples.places[sample]
            );
        }
        return Ok(group.chunks(length).collect());
    }
    let blocks: Vec<&[usize]> = group
        .chunk_by(|_, &next| !samples.after_blank[next])
        .collect();
    if blocks.len() == group.len() && blocks.len() > 1 && samples.times.is_none() {
        notes.push("every other row is empty and was skipped; if those are samples with no values, write NA in their cells".into());
    }
    if blocks.len() == 1 || blocks.len() == group.len() || !samples.labels[group[0]].is_empty() {
        return Ok(vec![group]);
    }
    let line = samples.places[blocks[1][0]];
    let Some(times) = &samples.times else {
        notes.push(format!(
            "blank lines, the first above line {line}, were taken to part {} trajectories",
            blocks.len()
        ));
        return Ok(blocks);
    };
    if blocks
        .windows(2)
        .any(|two| times[two[1][0]] > times[two[0][two[0].len() - 1]])
    {
        notes.push(
            "time runs on across a blank line, so it parts nothing; if it should, add a trajectory column"
                .into(),
        );
    }
    Ok(vec![group])
}

/// Tells restarting clocks from unsorted rows and from replicates at the same time.
fn by_clock(
    samples: &Samples,
    times: &[f64],
    rows: &[usize],
    settings: &DataSettings,
    notes: &mut Vec<String>,
) -> Result<Vec<Vec<usize>>> {
    let mut sorted = rows.to_vec();
    if rows.is_sorted_by(|&a, &b| times[a] < times[b]) {
        return Ok(vec![sorted]);
    }
    sorted.sort_by(|&a, &b| times[a].total_cmp(&times[b]));
    let moments: Vec<&[usize]> = sorted.chunk_by(|&a, &b| times[a] == times[b]).collect();
    let runs: Vec<&[usize]> = rows.chunk_by(|&a, &b| times[a] < times[b]).collect();
    let has_repeats = moments.len() < rows.len();
    let is_ordered = rows.is_sorted_by(|&a, &b| times[a] <= times[b])
        || rows.is_sorted_by(|&a, &b| times[a] >= times[b]);
    let is_labelled = !samples.labels[rows[0]].is_empty() || samples.layout != Layout::Columns;
    let has_long_runs = runs.len() * 3 <= rows.len();
    let start_alike = runs.iter().all(|run| times[run[0]] == times[sorted[0]]);
    let on_a_grid = is_even(
        &moments
            .iter()
            .map(|moment| times[moment[0]])
            .collect::<Vec<_>>(),
    );
    let restarts = match settings.clock {
        Clock::Restarts => true,
        Clock::Shared => false,
        Clock::Auto if is_ordered => false,
        Clock::Auto if start_alike || (has_repeats && has_long_runs) => true,
        Clock::Auto
            if !has_repeats
                && (is_labelled
                    || !has_long_runs
                    || (on_a_grid && !runs.iter().all(|run| run.len() == runs[0].len()))) =>
        {
            false
        }
        Clock::Auto if settings.replicates == Replicates::Average => false,
        Clock::Auto => refuse!(
            "{} {}: time steps back from {} to {}, and it is unclear whether a new trajectory begins; add a \
             trajectory column, set data.clock to \"restarts\" or \"shared\", or name another clock in data.time_column",
            if samples.layout == Layout::Rows {
                "column"
            } else {
                "line"
            },
            samples.places[runs[1][0]],
            times[runs[0][runs[0].len() - 1]],
            times[runs[1][0]]
        ),
    };
    if restarts {
        return Ok(runs.into_iter().map(<[usize]>::to_vec).collect());
    }
    if settings.replicates == Replicates::Separate
        && let Some(odd) = moments
            .iter()
            .find(|moment| moment.len() != moments[0].len())
    {
        refuse!(
            "there are {} samples at the time {} and {} at {}, so they cannot be matched into replicates by their order; name the column that tells them \
             apart in data.trajectory_columns, or set data.replicates = \"average\"",
            moments[0].len(),
            times[moments[0][0]],
            odd.len(),
            times[odd[0]]
        );
    }
    let mut replicates =
        vec![Vec::new(); moments.iter().map(|moment| moment.len()).max().unwrap_or(0)];
    for moment in moments {
        for (replicate, &row) in replicates.iter_mut().zip(moment) {
            replicate.push(row);
        }
    }
    if has_repeats && settings.replicates == Replicates::Separate {
        notes.push(
            "samples at the same time were matched into replicates by their order; see data.replicates"
                .into(),
        );
    } else if !is_ordered && !is_labelled {
        notes.push(
            "the rows were sorted by time; if each step back begins a trajectory, set data.clock"
                .into(),
        );
    }
    Ok(replicates)
}

/// Each row of `earlier` with the same row of `later`, as a trajectory of two points.
pub fn snapshot_pairs(
    earlier: Samples,
    later: Samples,
    settings: &DataSettings,
) -> Result<Vec<Trajectory>> {
    let count = earlier.labels.len();
    let other = later.labels.len();
    require!(
        count == other,
        "it has {count} samples and data.next_path has {other}; they must match row by row"
    );
    let order =
        same_nodes(&earlier.names, &later.names).map_err(|error| error.at("data.next_path"))?;
    let pair = |row: usize| {
        let times = match (&earlier.times, &later.times, settings.time_step) {
            (_, _, Some(step)) => vec![0.0, step],
            (Some(from), Some(to), None) => vec![from[row], to[row]],
            _ => refuse!("snapshot pairs need data.time_step, or a time column in both files"),
        };
        let value = |(end, node): (usize, usize)| {
            if end == 0 {
                earlier.values[[row, node]]
            } else {
                later.values[[row, order[node]]]
            }
        };
        Ok(Trajectory {
            label: (row + 1).to_string(),
            times,
            values: Array2::from_shape_fn((2, order.len()), value).into_shared(),
            held: held_nodes(&earlier, &earlier.labels[row], settings)?,
            keys: earlier.keys(row).to_vec(),
        })
    };
    (0..count).map(pair).collect()
}

struct Sample<'a> {
    time: f64,
    values: ArrayView1<'a, f64>,
}

/// Under `average`, the mean at each time of the trajectories whose labels differ only in a closing number.
pub fn merge_replicates(data: Dataset, policy: Replicates) -> Result<Dataset> {
    if policy == Replicates::Separate {
        return Ok(data);
    }
    let stem = |label: &str| {
        label
            .trim_end_matches(|c: char| c.is_ascii_digit())
            .to_owned()
    };
    let stems: Vec<String> = data
        .trajectories
        .iter()
        .map(|trajectory| stem(&trajectory.label))
        .collect();
    let mut merged = Dataset::new(data.names.clone())?;
    let groups = by_label(&stems);
    require!(
        groups.len() < stems.len() || stems.len() == 1,
        "data.replicates = \"average\" found no replicates; number them at the end of their names, as in WT_rep1"
    );
    for group in groups {
        let members = group.iter().map(|&index| &data.trajectories[index]);
        let mut samples = Vec::new();
        for member in members {
            let rows = member.times.iter().zip(member.values.rows());
            samples.extend(rows.map(|(&time, values)| Sample { time, values }));
        }
        samples.sort_by(|a, b| a.time.total_cmp(&b.time));
        let moments: Vec<_> = samples.chunk_by(|a, b| a.time == b.time).collect();
        let values = Array2::from_shape_fn((moments.len(), data.names.len()), |(row, node)| {
            let known = moments[row]
                .iter()
                .map(|sample| sample.values[node])
                .filter(|value| !value.is_nan());
            known.clone().sum::<f64>() / known.count() as f64
        });
        let times = moments.iter().map(|moment| moment[0].time).collect();
        let held = &data.trajectories[group[0]].held;
        require!(
            group
                .iter()
                .all(|&index| data.trajectories[index].held == *held),
            "data.replicates = \"average\" would merge trajectories that hold different nodes; leave it out"
        );
        let mut keys = data.trajectories[group[0]].keys.clone();
        keys.retain(|key| {
            group
                .iter()
                .all(|&index| data.trajectories[index].keys.contains(key))
        });
        merged.push(Trajectory {
            held: held.clone(),
            keys,
            label: format!("{}mean", stems[group[0]]),
            times,
            values: values.into_shared(),
        })?;
    }
    Ok(merged)
}
