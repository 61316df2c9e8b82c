//! From trajectories to pairs: transforms, missing values and held inputs.

use super::WildValues;
use super::pairs::Timing;
use super::wild::{WildValue, find_wild_values};
use super::{Dataset, InputHold, Missing, Pairs, Preparation, Trajectory};
use crate::error::{Result, quoted, refuse, require};
use crate::stats::rounded;

use ndarray::{Array2, ArrayViewMut1, Axis};

const FEWEST_PAIRS: usize = 2;

pub fn to_pairs(
    data: &Dataset,
    settings: &Preparation,
    inputs: &[usize],
    warnings: &mut Vec<String>,
) -> Result<Pairs> {
    let transformed = data
        .trajectories
        .iter()
        .map(|trajectory| transformed(trajectory, data, settings));
    let mut all: Vec<Trajectory> = transformed.collect::<Result<_>>()?;
    if settings.wild_values == WildValues::Missing {
        remove_wild_values(&mut all, data, inputs, warnings);
    }
    let kept: Vec<Trajectory> = all
        .into_iter()
        .map(|trajectory| without_empty_samples(trajectory, settings.missing))
        .collect();
    let count: usize = kept
        .iter()
        .map(|trajectory| trajectory.times.len().saturating_sub(1))
        .sum();
    require!(
        count >= FEWEST_PAIRS,
        "the data give {count} pairs of consecutive samples, and at least {FEWEST_PAIRS} are needed; `koopnet check` \
         shows how the trajectories were understood"
    );
    let dropped = data.samples()
        - kept
            .iter()
            .map(|trajectory| trajectory.times.len())
            .sum::<usize>();
    let single = kept
        .iter()
        .filter(|trajectory| trajectory.times.len() == 1)
        .count();
    if single > 0 {
        warnings.push(format!(
            "{single} trajectories have a single point and give no pair"
        ));
    }

    let nodes = data.names.len();
    let x = Array2::zeros((nodes, count));
    let y = Array2::zeros((nodes, count));
    let mut pairs = Pairs {
        x,
        y,
        timing: Vec::with_capacity(count),
        gaps: vec![Vec::new(); nodes],
    };
    let fallback = node_means(&kept, nodes);
    for (index, trajectory) in kept.into_iter().enumerate() {
        let origin = data.trajectories[index]
            .times
            .first()
            .copied()
            .unwrap_or(0.0);
        append(
            &mut pairs,
            index,
            trajectory,
            &fallback,
            settings.perturbed_until.map(|span| origin + span),
        );
    }
    if settings.input_hold == InputHold::Zero {
        for &input in inputs {
            pairs.y.row_mut(input).assign(&pairs.x.row(input));
        }
    }
    if data.missing_values() > 0 {
        let affected = pairs.gaps.iter().filter(|gaps| !gaps.is_empty()).count();
        warnings.push(format!(
            "{} values are missing (data.missing = \"{}\"): {dropped} samples were left out whole, and {affected} \
             nodes lose {} pairs in all from their own equations",
            data.missing_values(),
            settings.missing,
            pairs.gaps.iter().map(Vec::len).sum::<usize>()
        ));
    }
    leave_out_held_nodes(&mut pairs, data);
    Ok(pairs)
}

fn leave_out_held_nodes(pairs: &mut Pairs, data: &Dataset) {
    for (pair, timing) in pairs.timing.iter().enumerate() {
        for &node in &data.trajectories[timing.trajectory].held {
            pairs.gaps[node].push(pair);
        }
    }
    for gaps in &mut pairs.gaps {
        gaps.sort_unstable();
        gaps.dedup();
    }
}

fn transformed(
    trajectory: &Trajectory,
    data: &Dataset,
    settings: &Preparation,
) -> Result<Trajectory> {
    let mut values = trajectory.values.clone();
    for ((row, node), value) in values.indexed_iter_mut() {
        let place = || {
            let name = quoted(&data.names[node]);
            let label = quoted(&trajectory.label);
            format!(
                "{name} at time {} of trajectory {label}",
                trajectory.times[row]
            )
        };
        let transformed = settings.transform.apply(*value);
        if value.is_nan() {
            require!(
                settings.missing != Missing::Error,
                "{} is missing; fill it in or change data.missing",
                place()
            );
        } else if !transformed.is_finite() {
            refuse!(
                "{} is {value}, which has no logarithm; use data.transform = \"log1p\" for counts",
                place()
            );
        }
        *value = transformed;
    }
    Ok(Trajectory {
        label: trajectory.label.clone(),
        times: trajectory.times.clone(),
        values,
        held: trajectory.held.clone(),
    })
}

/// Inputs are set, not measured, so a pulse in one is real.
fn remove_wild_values(
    trajectories: &mut [Trajectory],
    data: &Dataset,
    inputs: &[usize],
    warnings: &mut Vec<String>,
) {
    const SHOWN: usize = 5;
    let measured: Vec<usize> = (0..data.names.len())
        .filter(|node| !inputs.contains(node))
        .collect();
    let wild = find_wild_values(trajectories, &measured);
    if wild.is_empty() {
        return;
    }
    let describe = |&WildValue {
                        trajectory,
                        row,
                        node,
                    }: &WildValue| {
        let Trajectory {
            label,
            times,
            values,
            ..
        } = &data.trajectories[trajectory];
        let value = rounded(values[[row, node]]);
        format!(
            "{} = {value} at time {} of trajectory {}",
            quoted(&data.names[node]),
            times[row],
            quoted(label)
        )
    };
    let shown: Vec<String> = wild.iter().take(SHOWN).map(describe).collect();
    warnings.push(format!(
        "{} wild values (outliers) were treated as missing, such as {}; if they are real, set data.wild_values = \"keep\"",
        wild.len(),
        shown.join(", ")
    ));
    for WildValue {
        trajectory,
        row,
        node,
    } in wild
    {
        trajectories[trajectory].values[[row, node]] = f64::NAN;
    }
}

/// Leaves out the samples that the missing-value policy finds too empty.
fn without_empty_samples(trajectory: Trajectory, policy: Missing) -> Trajectory {
    let Trajectory {
        label,
        times,
        values,
        held,
    } = trajectory;
    let most_missing = if policy == Missing::Drop {
        0
    } else {
        values.ncols() - 1
    };
    let rows: Vec<usize> = (0..values.nrows())
        .filter(|&row| values.row(row).iter().filter(|v| v.is_nan()).count() <= most_missing)
        .collect();
    let times = rows.iter().map(|&row| times[row]).collect();
    let values = if rows.len() == values.nrows() {
        values
    } else {
        values.select(Axis(0), &rows)
    };
    Trajectory {
        label,
        times,
        values,
        held,
    }
}

fn node_means(trajectories: &[Trajectory], nodes: usize) -> Vec<f64> {
    // A running mean stays exactly equal to the values of a constant node.
    let mut means = vec![0.0; nodes];
    let mut counts = vec![0.0; nodes];
    for trajectory in trajectories {
        for ((_, node), value) in trajectory.values.indexed_iter() {
            if !value.is_nan() {
                counts[node] += 1.0;
                means[node] += (value - means[node]) / counts[node];
            }
        }
    }
    means
}

fn append(
    pairs: &mut Pairs,
    index: usize,
    trajectory: Trajectory,
    fallback: &[f64],
    lifted: Option<f64>,
) {
    let Trajectory {
        times, mut values, ..
    } = trajectory;
    let first = pairs.count();
    for (node, mut series) in values.axis_iter_mut(Axis(1)).enumerate() {
        let touches_gap = |row: &usize| series[*row - 1].is_nan() || series[*row].is_nan();
        pairs.gaps[node].extend(
            (1..times.len())
                .filter(touches_gap)
                .map(|row| first + row - 1),
        );
        if series.iter().any(|value| value.is_nan()) {
            interpolate(&times, &mut series, fallback[node]);
        }
        for row in 1..times.len() {
            pairs.x[[node, first + row - 1]] = series[row - 1];
            pairs.y[[node, first + row - 1]] = series[row];
        }
    }
    pairs
        .timing
        .extend(times.windows(2).enumerate().map(|(row, ends)| {
            let time = ends[0];
            let step = ends[1] - ends[0];
            let perturbed = lifted.map_or(0.0, |lifted| ((lifted - time) / step).clamp(0.0, 1.0));
            Timing {
                trajectory: index,
                time,
                step,
                perturbed,
                follows: row > 0,
            }
        }));
}

fn interpolate(times: &[f64], series: &mut ArrayViewMut1<f64>, fallback: f64) {
    let known: Vec<usize> = (0..times.len())
        .filter(|&row| !series[row].is_nan())
        .collect();
    for row in 0..times.len() {
        let Err(next) = known.binary_search(&row) else {
            continue;
        };
        series[row] = match (
            next.checked_sub(1).map(|before| known[before]),
            known.get(next),
        ) {
            (Some(a), Some(&b)) => {
                series[a]
                    + (series[b] - series[a]) * (times[row] - times[a]) / (times[b] - times[a])
            }
            (Some(nearest), None) | (None, Some(&nearest)) => series[nearest],
            (None, None) => fallback,
        };
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use ndarray::array;

    #[test]
    fn a_gap_costs_only_its_own_node_and_no_pair_spans_trajectories() {
        let mut data = Dataset::new(["a", "b"]).unwrap();
        let gappy = array![[0.0, 1.0], [f64::NAN, 2.0], [6.0, 3.0], [7.0, 4.0]];
        data.add_trajectory(array![0.0, 1.0, 3.0, 4.0].view(), gappy.view())
            .unwrap();
        data.add_trajectory(array![0.0].view(), array![[9.0, 9.0]].view())
            .unwrap();
        data.add_trajectory(
            array![0.0, 2.0].view(),
            array![[1.0, 5.0], [2.0, 6.0]].view(),
        )
        .unwrap();
        let mut warnings = vec![];
        let pairs = to_pairs(&data, &Preparation::default(), &[], &mut warnings).unwrap();
        assert_eq!(pairs.x, array![[0.0, 2.0, 6.0, 1.0], [1.0, 2.0, 3.0, 5.0]]);
        assert_eq!(pairs.y, array![[2.0, 6.0, 7.0, 2.0], [2.0, 3.0, 4.0, 6.0]]);
        assert_eq!(pairs.gaps, [vec![0, 1], vec![]]);
        assert_eq!(pairs.steps(), array![1.0, 2.0, 1.0, 2.0]);
        assert_eq!(warnings.len(), 2);
    }
}
