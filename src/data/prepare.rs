//! From trajectories to pairs: transforms, missing values, held inputs and wrapped phases.

use super::pairs::Timing;
use super::{DataSettings, Dataset, InputHold, Missing, Pairs, Trajectory, Transform};
use crate::error::{Result, quoted, refuse, require};
use crate::stats::extent;
use ndarray::{Array2, ArrayViewMut1, Axis};
use std::f64::consts::{PI, TAU};

const FEWEST_PAIRS: usize = 2;

pub fn to_pairs(
    data: &Dataset,
    settings: &DataSettings,
    inputs: &[usize],
    warnings: &mut Vec<String>,
) -> Result<Pairs> {
    let kept: Vec<Trajectory> = data
        .trajectories
        .iter()
        .map(|trajectory| cleaned(trajectory, data, settings))
        .collect::<Result<_>>()?;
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
    let (x, y) = (Array2::zeros((nodes, count)), Array2::zeros((nodes, count)));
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
        inputs
            .iter()
            .for_each(|&input| pairs.y.row_mut(input).assign(&pairs.x.row(input)));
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
    Ok(pairs)
}

impl Transform {
    pub(crate) fn apply(self, value: f64) -> f64 {
        match self {
            Self::None => value,
            Self::Log => value.ln(),
            Self::Log1p => value.ln_1p(),
        }
    }

    pub(crate) fn undo(self, value: f64) -> f64 {
        match self {
            Self::None => value,
            Self::Log => value.exp(),
            Self::Log1p => value.exp_m1(),
        }
    }
}

/// The transformed trajectory, without the samples that the missing-value policy leaves out.
fn cleaned(trajectory: &Trajectory, data: &Dataset, settings: &DataSettings) -> Result<Trajectory> {
    let mut values = trajectory.values.clone();
    for ((row, node), value) in values.indexed_iter_mut() {
        let place = || {
            let (name, label) = (quoted(&data.names[node]), quoted(&trajectory.label));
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
    let most_missing = if settings.missing == Missing::Drop {
        0
    } else {
        values.ncols() - 1
    };
    let rows: Vec<usize> = (0..values.nrows())
        .filter(|&row| values.row(row).iter().filter(|v| v.is_nan()).count() <= most_missing)
        .collect();
    Ok(Trajectory {
        label: trajectory.label.clone(),
        times: rows.iter().map(|&row| trajectory.times[row]).collect(),
        values: if rows.len() == values.nrows() {
            values
        } else {
            values.select(Axis(0), &rows)
        },
    })
}

fn node_means(trajectories: &[Trajectory], nodes: usize) -> Vec<f64> {
    // A running mean stays exactly equal to the values of a constant node.
    let mut means = vec![(0.0, 0.0); nodes];
    for ((_, node), value) in trajectories
        .iter()
        .flat_map(|trajectory| trajectory.values.indexed_iter())
    {
        let (mean, count) = &mut means[node];
        if !value.is_nan() {
            *count += 1.0;
            *mean += (value - *mean) / *count;
        }
    }
    means.into_iter().map(|(mean, _)| mean).collect()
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
            let (time, step) = (ends[0], ends[1] - ends[0]);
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
        let pairs = to_pairs(&data, &DataSettings::default(), &[], &mut warnings).unwrap();
        assert_eq!(pairs.x, array![[0.0, 2.0, 6.0, 1.0], [1.0, 2.0, 3.0, 5.0]]);
        assert_eq!(pairs.y, array![[2.0, 6.0, 7.0, 2.0], [2.0, 3.0, 4.0, 6.0]]);
        assert_eq!(pairs.gaps, [vec![0, 1], vec![]]);
        assert_eq!(pairs.steps(), array![1.0, 2.0, 1.0, 2.0]);
        assert_eq!(warnings.len(), 2);
    }

    #[test]
    fn fast_wrapped_phases_get_their_frequency_back() {
        let times = ndarray::Array1::range(0.0, 30.0, 1.0);
        let wrapped = times
            .mapv(|time: f64| (3.1 * time + 0.1 * time.sin()).rem_euclid(TAU))
            .insert_axis(Axis(1));
        let mut data = Dataset::new(["phase"]).unwrap();
        data.add_trajectory(times.view(), wrapped.view()).unwrap();
        let pairs = to_pairs(&data, &DataSettings::default(), &[], &mut vec![]).unwrap();
        assert!(
            unwrap_phases(&pairs, &[])
                .unwrap()
                .slopes(0)
                .iter()
                .all(|slope| (slope - 3.1).abs() < 0.11)
        );
    }
}
