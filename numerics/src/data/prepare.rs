//! From trajectories to pairs: transforms, wild values, empty samples and pauses.

use super::bridges::bridged_pairs;
use super::clock::Rhythm;
use super::grid::Grid;
use super::stretch::Stretch;
use super::wild::WildRule;
use super::{Dataset, Missing, Pairs, Preparation, Trajectory, Transform, WildValues};
use crate::error::{Result, quoted, refuse, require, some_of};
use crate::machine::check_room;
use crate::stats::extent;
use ndarray::Axis;

const FEWEST_PAIRS: usize = 2;

pub struct Prepared {
    pub pairs: Pairs,
    pub grid: Option<Grid>,
    pub wild_rule: WildRule,
}

/// The nodes that are `never_wild`, in order, are inputs, which are set and not measured, and columns of events.
pub fn prepare(
    data: &Dataset,
    settings: &Preparation,
    never_wild: &[usize],
    warnings: &mut Vec<String>,
) -> Result<Prepared> {
    let transformed = data
        .trajectories
        .iter()
        .map(|trajectory| transformed(trajectory, data, settings));
    let mut all: Vec<Trajectory> = transformed.collect::<Result<_>>()?;
    let mut wild_rule = WildRule::default();
    if settings.wild_values == WildValues::Missing {
        let is_judged = |node: usize| never_wild.binary_search(&node).is_err();
        wild_rule = WildRule::of(&all, settings.transform, is_judged);
        let wild = wild_rule.find(&all);
        warnings.extend(WildRule::remark(&wild, data));
        for cell in wild {
            all[cell.trajectory].values[[cell.row, cell.node]] = f64::NAN;
        }
    }
    let kept: Vec<Trajectory> = all
        .into_iter()
        .map(|trajectory| without_empty_samples(trajectory, settings.missing))
        .collect();
    let dropped = data.samples()
        - kept
            .iter()
            .map(|trajectory| trajectory.times.len())
            .sum::<usize>();
    let usual = node_means(&kept, data.names.len());
    let stretches = stretches(kept, data, warnings);
    check_room_for_pairs(&stretches, data)?;
    let mut pairs = bridged_pairs(&stretches, &usual);
    let count = pairs.count();
    require!(
        count >= FEWEST_PAIRS,
        "the data give {count} pairs of consecutive samples, and at least {FEWEST_PAIRS} are needed; `koopnet check` \
         shows how the trajectories were understood"
    );
    if data.missing_values() > 0 {
        let is_incomplete =
            |&node: &usize| !(pairs.gaps[node].is_empty() && pairs.bridged[node].is_empty());
        warnings.push(format!(
            "{} values are missing (data.missing = \"{}\"): {dropped} samples were left out whole, and the other \
             cells of {} nodes are estimated",
            data.missing_values(),
            settings.missing,
            (0..pairs.nodes()).filter(is_incomplete).count()
        ));
        warnings.extend(slow_columns(&stretches, &data.names));
    }
    let is_count = |value: &f64| value.is_nan() || (*value >= 0.0 && value.fract() == 0.0);
    let may_take_logarithms = settings.transform == Transform::Auto
        && stretches
            .iter()
            .all(|stretch| stretch.values.iter().all(is_count));
    let mut grid = Grid::new(&stretches, &pairs, may_take_logarithms);
    if let Some(logarithms) = grid.as_mut().and_then(|grid| grid.logarithms.as_mut()) {
        add_interventions(logarithms, data, settings.perturbed_until);
    }
    for pairs in [&mut pairs]
        .into_iter()
        .chain(grid.as_mut().map(|grid| &mut grid.pairs))
    {
        pairs.transform = settings.transform;
        add_interventions(pairs, data, settings.perturbed_until);
    }
    Ok(Prepared {
        pairs,
        grid,
        wild_rule,
    })
}

/// The data and both ends of their steps are three tables, and values that were changed a fourth. Missing cells, lost rows
/// and jitter bring five more for the grid, and several estimates of each cell.
fn check_room_for_pairs(stretches: &[Stretch], data: &Dataset) -> Result<()> {
    const BYTES_FOR_A_ROW: f64 = 120.0;
    const BYTES_FOR_AN_ESTIMATE: f64 = 200.0;
    let (samples, nodes) = (data.samples(), data.names.len());
    let steps: Vec<f64> = stretches
        .iter()
        .flat_map(|stretch| &stretch.steps)
        .copied()
        .collect();
    let (shortest, longest) = extent(steps.iter().copied());
    let rows_on_a_grid = Rhythm::of(&steps).map_or(0, |rhythm| {
        steps
            .iter()
            .map(|&step| rhythm.multiple(step).unwrap_or(1))
            .sum()
    });
    let missing = stretches
        .iter()
        .flat_map(|stretch| &stretch.values)
        .filter(|value| value.is_nan())
        .count();
    let estimates = missing + rows_on_a_grid.saturating_sub(steps.len()) * nodes;
    let has_a_grid = estimates > 0 || longest > 1.01 * shortest;
    let is_shared = |stretch: &Stretch| {
        stretch.values.as_ptr() == data.trajectories[stretch.trajectory].values.as_ptr()
    };
    let tables = if stretches.iter().all(is_shared) {
        3
    } else {
        4
    };
    let rows = tables * samples + if has_a_grid { 5 * rows_on_a_grid } else { 0 };
    let bytes = 8.0 * rows as f64 * nodes as f64
        + BYTES_FOR_A_ROW * samples as f64
        + BYTES_FOR_AN_ESTIMATE * estimates as f64;
    check_room(
        bytes,
        format_args!("{samples} samples x {nodes} nodes, with {estimates} cells to estimate,"),
        "keep fewer nodes with data.most_variable, or fewer samples",
    )
}

/// Those that give a pair.
fn stretches(
    trajectories: Vec<Trajectory>,
    data: &Dataset,
    warnings: &mut Vec<String>,
) -> Vec<Stretch> {
    let single = trajectories
        .iter()
        .filter(|trajectory| trajectory.times.len() == 1)
        .count();
    if single > 0 {
        warnings.push(format!(
            "{single} trajectories have a single point and give no pair"
        ));
    }
    let parts = trajectories
        .into_iter()
        .zip(0..)
        .flat_map(|(trajectory, place)| Stretch::all_of(trajectory, place));
    let mut stretches: Vec<Stretch> = parts.collect();
    let pauses: Vec<&[Stretch]> = stretches
        .windows(2)
        .filter(|two| two[0].trajectory == two[1].trajectory)
        .collect();
    if let Some([before, after]) = pauses.first() {
        warnings.push(format!(
            "{} pauses are too long for a step to bridge, and part the record; the first is from time {} to {} of trajectory {}",
            pauses.len(),
            before.times[before.steps.len()],
            after.times[0],
            quoted(&data.trajectories[after.trajectory].label)
        ));
    }
    stretches.retain(|stretch| !stretch.steps.is_empty());
    stretches
}

fn slow_columns(stretches: &[Stretch], names: &[String]) -> Option<String> {
    let has_run_of = |rows: usize, node: usize| {
        let is_measured = |run: ndarray::ArrayView1<f64>| !run.iter().any(|value| value.is_nan());
        stretches.iter().any(|stretch| {
            stretch
                .values
                .column(node)
                .windows(rows)
                .into_iter()
                .any(is_measured)
        })
    };
    let slow = (0..names.len()).filter(|&node| has_run_of(1, node) && !has_run_of(2, node));
    let slow: Vec<&String> = slow.map(|node| &names[node]).collect();
    (!slow.is_empty()).then(|| {
        format!(
            "{} nodes ({}) are never measured in two rows running, so their single steps could not be fitted as \
             measured; their equations rest on estimates of the rows between",
            slow.len(),
            some_of(&slow)
        )
    })
}

/// Leaves held nodes out of their own equations, and marks the steps that were perturbed.
fn add_interventions(pairs: &mut Pairs, data: &Dataset, perturbed_until: Option<f64>) {
    for (pair, timing) in pairs.timing.iter_mut().enumerate() {
        let trajectory = &data.trajectories[timing.trajectory];
        for &node in &trajectory.held {
            pairs.gaps[node].push(pair);
        }
        if let Some(span) = perturbed_until {
            timing.perturbed =
                ((trajectory.times[0] + span - timing.time) / timing.step).clamp(0.0, 1.0);
        }
    }
    for (gaps, bridged) in pairs.gaps.iter_mut().zip(&mut pairs.bridged) {
        gaps.sort_unstable();
        gaps.dedup();
        bridged.retain(|pair| gaps.binary_search(pair).is_err());
    }
}

fn transformed(
    trajectory: &Trajectory,
    data: &Dataset,
    settings: &Preparation,
) -> Result<Trajectory> {
    for ((row, node), value) in trajectory.values.indexed_iter() {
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
    }
    // The values are shared until one changes.
    let mut trajectory = trajectory.clone();
    if !matches!(settings.transform, Transform::Auto | Transform::None) {
        trajectory
            .values
            .mapv_inplace(|value| settings.transform.apply(value));
    }
    Ok(trajectory)
}

/// Leaves out the samples that the missing-value policy finds too empty.
fn without_empty_samples(trajectory: Trajectory, policy: Missing) -> Trajectory {
    let Trajectory { times, values, .. } = trajectory;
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
        values.select(Axis(0), &rows).into_shared()
    };
    Trajectory {
        times,
        values,
        ..trajectory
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
        let pairs = prepare(&data, &Preparation::default(), &[], &mut warnings)
            .unwrap()
            .pairs;
        assert_eq!(pairs.x, array![[0.0, 2.0, 6.0, 1.0], [1.0, 2.0, 3.0, 5.0]]);
        assert_eq!(pairs.y, array![[2.0, 6.0, 7.0, 2.0], [2.0, 3.0, 4.0, 6.0]]);
        assert_eq!(pairs.bridged, [vec![0], vec![]]);
        assert!(pairs.gaps.iter().all(Vec::is_empty));
        assert_eq!(pairs.steps(), array![1.0, 2.0, 1.0, 2.0]);
        assert_eq!(warnings.len(), 2);
    }
}
