//! One node's measurements, and its smoothed path between them.

use super::clock::Clock;
use super::smoother::{Course, noise_variance};
use crate::data::Pairs;
use crate::linalg::{elementary, row, update_each};
use crate::stats::{extent, mean};

/// Concentrations are kept above this share of their mean, so that they have logarithms.
const TINY: f64 = 1e-9;

pub struct Series {
    /// The mean size of the node's values. All else is in this unit.
    pub unit: f64,
    /// At each sample; NaN where it was not measured.
    pub measured: Vec<f64>,
    /// The same with estimates in the gaps.
    pub filled: Vec<f64>,
    pub path: Path,
    /// For each step, the share by which the path may be wrong in its middle.
    pub path_errors: Vec<f64>,
    /// Of a sample, as a share of its square.
    pub noise_variance: f64,
}

/// Positive values at the clock's points.
#[derive(Clone)]
pub struct Path {
    pub values: Vec<f64>,
    pub logarithms: Vec<f64>,
}

impl Path {
    pub fn new(mut values: Vec<f64>) -> Self {
        let within = |value: f64| {
            if value > TINY {
                value.min(TINY.recip())
            } else {
                TINY
            }
        };
        update_each(&mut values, within);
        let mut logarithms = values.clone();
        update_each(&mut logarithms, elementary::ln);
        Self { values, logarithms }
    }
}

impl Series {
    /// A node that `is_held` keeps its value from one sample to the next.
    pub fn new(pairs: &Pairs, clock: &Clock, node: usize, is_held: bool) -> Self {
        let (earlier, later) = (row(&pairs.x, node), row(&pairs.y, node));
        let sizes = Vec::from_iter(earlier.iter().map(|value| value.abs()));
        let unit = mean(&sizes).max(f64::MIN_POSITIVE);
        // The later value of a held input is stored as the earlier one.
        let next = |pair: usize| pairs.timing.get(pair + 1).filter(|next| next.follows);
        let at_end = |pair: usize| next(pair).map_or(later[pair], |_| earlier[pair + 1]) / unit;
        let filled = clock.at_samples(|pair| earlier[pair] / unit, at_end);

        let is_gap = |pair: usize| pairs.is_gap(node, pair);
        let is_bridged = |pair: usize| pairs.is_bridged(node, pair);
        let starts_bridged = |pair: usize| pairs.timing[pair].follows && is_bridged(pair - 1);
        let is_on_a_bridge = clock.at_samples(starts_bridged, is_bridged);
        let ends_in_a_gap =
            |pair: usize| is_gap(pair) && next(pair).is_none_or(|_| is_gap(pair + 1));
        let is_in_a_gap = clock.at_samples(is_gap, ends_in_a_gap);
        let if_measured = |sample: usize| {
            if is_on_a_bridge[sample] || is_in_a_gap[sample] {
                f64::NAN
            } else {
                filled[sample]
            }
        };
        let (path, path_errors, noise_variance) = if is_held {
            (
                clock.path(|_, sample, _| filled[sample]),
                vec![0.0; clock.steps.len()],
                0.0,
            )
        } else {
            smooth_path(clock, &filled, &is_on_a_bridge)
        };
        Self {
            unit,
            measured: (0..filled.len()).map(if_measured).collect(),
            filled,
            path: Path::new(path),
            path_errors,
            noise_variance,
        }
    }
}

/// On the scale `asinh(value / floor)`, which is logarithmic as far down as noise lets it be. Its errors are how far
/// the path through the plain values is from it. The noise's variance comes last.
fn smooth_path(
    clock: &Clock,
    values: &[f64],
    is_on_a_bridge: &[bool],
) -> (Vec<f64>, Vec<f64>, f64) {
    const LEAST_FLOOR: f64 = 0.01;
    /// A larger one is a spike or a jump, which tells much and is left to the process noise.
    const LARGEST_ERROR: f64 = 0.05;
    let floor = LEAST_FLOOR - 3.0 * extent(values.iter().copied()).0.min(0.0);
    let times = clock.times();
    let of_run = |(_, run): (_, std::ops::Range<usize>)| {
        // A run's ends stay, so that no path is extrapolated.
        let is_kept =
            |&sample: &usize| !is_on_a_bridge[sample] || [run.start, run.end - 1].contains(&sample);
        let kept = run.clone().filter(is_kept);
        let (times, values) = kept
            .map(|sample| (times[sample], (values[sample] / floor).asinh()))
            .unzip();
        Course { times, values }
    };
    let courses = Vec::from_iter(clock.by_run().map(of_run));
    let variance = noise_variance(&courses);
    let courses = Vec::from_iter(courses.into_iter().map(|course| course.smoothed(variance)));
    let mut path = clock.path(|run, sample, time| courses[run].at(times[sample], time));
    let mut errors = Vec::new();
    for (course, (steps, samples)) in courses.iter().zip(clock.by_run()) {
        let plain = Course {
            times: course.times.clone(),
            values: course.values.iter().map(|value| value.sinh()).collect(),
        };
        for (step, sample) in steps.zip(samples) {
            let (start, middle) = (times[sample], times[sample] + clock.steps[step] / 2.0);
            errors.push(
                (plain.at(start, middle).asinh() - course.at(start, middle))
                    .abs()
                    .min(LARGEST_ERROR),
            );
        }
    }
    update_each(
        &mut path,
        #[inline(always)]
        |value| floor * (elementary::exp(value) - elementary::exp(-value)) / 2.0,
    );
    (path, errors, variance)
}
