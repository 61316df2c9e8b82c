//! A system's slopes at one state, and the linear system that they make.

use super::system::System;
use crate::linalg::{add_scaled, eigen, gmres, leading_eigenvalues, solve};
use ndarray::{Array2, Axis};
use num_complex::Complex64;
use serde::Serialize;
use std::collections::BTreeSet;

/// So many of a large system's eigenvalues are given.
const LEADING: usize = 20;

/// `d target / d source`, of a rate of change or of a map's next value. Both are nodes.
#[derive(Clone, Copy)]
pub struct Entry {
    pub target: usize,
    pub source: usize,
    pub delay: usize,
    pub value: f64,
}

pub struct Jacobian<'a> {
    system: &'a System,
    pub entries: Vec<Entry>,
    /// Each node's place among the free ones.
    places: Vec<Option<usize>>,
}

/// `x' = A x + B u` and `y = C x + D u`, under the names that `python-control` and SciPy use.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct StateSpace {
    #[serde(rename = "A")]
    pub a: Vec<Vec<f64>>,
    #[serde(rename = "B")]
    pub b: Vec<Vec<f64>>,
    #[serde(rename = "C")]
    pub c: Vec<Vec<f64>>,
    #[serde(rename = "D")]
    pub d: Vec<Vec<f64>>,
    /// The step of a discrete system, and 0 for a continuous one.
    pub dt: f64,
    pub inputs: Vec<String>,
    pub outputs: Vec<String>,
    /// What `u` and `y` are measured from.
    pub input_offsets: Vec<f64>,
    pub output_offsets: Vec<f64>,
}

pub fn rows(matrix: &Array2<f64>) -> Vec<Vec<f64>> {
    matrix.outer_iter().map(|row| row.to_vec()).collect()
}

impl<'a> Jacobian<'a> {
    /// By central differences. In a flow, a discrete node moves to its next value over one step.
    pub fn new(system: &'a System, state: &[f64]) -> Self {
        let model = &system.model;
        let mut entries = Vec::new();
        let mut places = vec![None; state.len()];
        for (place, (&target, tree)) in system.free.iter().zip(&system.trees).enumerate() {
            places[target] = Some(place);
            let read = std::cell::RefCell::new(BTreeSet::from([(target, 0)]));
            tree.value(0.0, |source, delay| {
                f64::from(read.borrow_mut().insert((source, delay)))
            });
            for (source, delay) in read.take() {
                let nudge = 1e-6 * system.widths[source];
                let at = |shift: f64| {
                    tree.value(system.end(), |node, back| {
                        state[node]
                            + if (node, back) == (source, delay) {
                                shift
                            } else {
                                0.0
                            }
                    })
                };
                // A concentration at zero has no values below it.
                let lowest = if state[source] >= 0.0 && model.training.ranges[source][0] >= 0.0 {
                    -state[source].min(nudge)
                } else {
                    -nudge
                };
                let mut value = (at(nudge) - at(lowest)) / (nudge - lowest);
                if model.steps(target) && !model.is_map {
                    value = (value - f64::from(source == target)) / model.time_step;
                }
                entries.push(Entry {
                    target,
                    source,
                    delay,
                    value,
                });
            }
        }
        Self {
            system,
            entries,
            places,
        }
    }

    /// Row, column and value of the slopes of [`System::drift`], with states in widths of their ranges.
    fn of_drift(&self) -> Vec<(usize, usize, f64)> {
        let System { model, widths, .. } = self.system;
        let scaled = |entry: &Entry| {
            let is_own = entry.source == entry.target && entry.delay == 0;
            let value = if model.is_map {
                entry.value - f64::from(is_own)
            } else {
                entry.value * model.time_step
            };
            Some((
                self.places[entry.target]?,
                self.places[entry.source]?,
                value * widths[entry.source] / widths[entry.target],
            ))
        };
        self.entries.iter().filter_map(scaled).collect()
    }

    /// Solves `(damping I - J) x = drift`. That is Newton's step with no damping, and an implicit Euler step with some.
    pub fn step(&self, drift: &[f64], damping: f64) -> Option<Vec<f64>> {
        let size = drift.len();
        let mut entries = self.of_drift();
        entries.iter_mut().for_each(|entry| entry.2 = -entry.2);
        entries.extend((0..size).map(|place| (place, place, damping)));
        if self.system.is_dense() {
            let right = ndarray::aview1(drift).insert_axis(Axis(1));
            return Some(solve(dense(&entries, size), right)?.into_iter().collect());
        }
        gmres(|vector| multiply(&entries, vector), drift)
    }

    /// Free target by free source: how far the target's rest moves for each unit that the source is held from its own.
    /// With the inverse `R` of the Jacobian, that is `R[target][source] / R[source][source]`.
    pub fn total_effects(&self) -> Option<Array2<f64>> {
        let System { free, widths, .. } = self.system;
        let inverse = solve(
            dense(&self.of_drift(), free.len()),
            Array2::eye(free.len()).view(),
        )?;
        Some(Array2::from_shape_fn(inverse.dim(), |(target, source)| {
            inverse[[target, source]] / inverse[[source, source]] * widths[free[target]]
                / widths[free[source]]
        }))
    }

    /// The companion form: the state is the `nodes` now, then one sample ago, and so on.
    fn companion(
        &self,
        place: impl Fn(usize) -> Option<usize>,
        nodes: usize,
    ) -> (Vec<(usize, usize, f64)>, usize) {
        let size = nodes
            * (1 + self
                .entries
                .iter()
                .map(|entry| entry.delay)
                .max()
                .unwrap_or(0));
        let placed = |entry: &Entry| {
            Some((
                place(entry.target)?,
                entry.delay * nodes + place(entry.source)?,
                entry.value,
            ))
        };
        let shifts = (nodes..size).map(|row| (row, row - nodes, 1.0));
        (
            self.entries
                .iter()
                .filter_map(placed)
                .chain(shifts)
                .collect(),
            size,
        )
    }

    /// The rate at which a mode grows, in the data's time.
    pub fn growth(&self, eigenvalue: Complex64) -> f64 {
        let model = &self.system.model;
        if model.is_map {
            eigenvalue.norm().ln() / model.time_step
        } else {
            eigenvalue.re
        }
    }

    /// The slowest to decay comes first.
    pub fn eigenvalues(&self) -> Vec<Complex64> {
        let (entries, size) = self.companion(|node| self.places[node], self.system.free.len());
        let mut values = if self.system.is_dense() {
            eigen(dense(&entries, size).view())
                .map(|(values, _)| values)
                .unwrap_or_default()
        } else {
            self.by_arnoldi(&entries, size)
        };
        values.sort_by(|a, b| {
            self.growth(*b)
                .total_cmp(&self.growth(*a))
                .then(b.im.total_cmp(&a.im))
        });
        values.truncate(if self.system.is_dense() {
            size
        } else {
            LEADING
        });
        values
    }

    /// The slowest modes are those that are left after some steps of the linear system.
    fn by_arnoldi(&self, entries: &[(usize, usize, f64)], size: usize) -> Vec<Complex64> {
        const STEPS: usize = 12;
        let apply = |vector: &[f64]| multiply(entries, vector);
        let mut sums = vec![0.0; size];
        self.of_drift()
            .iter()
            .for_each(|&(row, _, value)| sums[row] += value.abs());
        // By Gershgorin's theorem, no mode is too fast for Taylor's series over this step.
        let step = self.system.model.time_step / sums.into_iter().fold(f64::MIN_POSITIVE, f64::max);
        let advance = |vector: Vec<f64>, _| {
            if self.system.model.is_map {
                return apply(&vector);
            }
            [4.0, 3.0, 2.0, 1.0]
                .into_iter()
                .fold(vector.clone(), |inner, order| {
                    let mut sum = vector.clone();
                    add_scaled(&mut sum, step / order, &apply(&inner));
                    sum
                })
        };
        let steps = if self.system.model.is_map {
            STEPS / 2
        } else {
            STEPS
        };
        let start = Vec::from_iter((0..size).map(|place| ((place * place) as f64).sin() + 0.5));
        leading_eigenvalues(
            apply,
            |vector| (0..steps).fold(vector.to_vec(), advance),
            &start,
        )
    }

    /// The nodes that are held are its inputs. Their earlier values are states too, where the equations read them.
    pub fn state_space(&self, state: &[f64]) -> StateSpace {
        let System { model, free, .. } = self.system;
        let nodes = state.len();
        let (entries, size) = self.companion(Some, nodes);
        let inputs = Vec::from_iter((0..nodes).filter(|&node| self.places[node].is_none()));
        let is_read = |place: &usize| {
            self.entries
                .iter()
                .any(|entry| entry.source == place % nodes && entry.delay >= place / nodes)
        };
        let states = Vec::from_iter(free.iter().copied().chain((nodes..size).filter(is_read)));
        let all = dense(&entries, size).select(Axis(0), &states);
        let names = |nodes: &[usize]| {
            nodes
                .iter()
                .map(|&node| model.nodes[node].clone())
                .collect()
        };
        let values = |nodes: &[usize]| nodes.iter().map(|&node| state[node]).collect();
        StateSpace {
            a: rows(&all.select(Axis(1), &states)),
            b: rows(&all.select(Axis(1), &inputs)),
            c: rows(&Array2::from_shape_fn(
                (free.len(), states.len()),
                |(row, column)| f64::from(row == column),
            )),
            d: vec![vec![0.0; inputs.len()]; free.len()],
            dt: if model.is_map { model.time_step } else { 0.0 },
            inputs: names(&inputs),
            outputs: names(free),
            input_offsets: values(&inputs),
            output_offsets: values(free),
        }
    }
}

fn dense(entries: &[(usize, usize, f64)], size: usize) -> Array2<f64> {
    let mut matrix = Array2::zeros((size, size));
    entries
        .iter()
        .for_each(|&(row, column, value)| matrix[[row, column]] += value);
    matrix
}

fn multiply(entries: &[(usize, usize, f64)], vector: &[f64]) -> Vec<f64> {
    let mut product = vec![0.0; vector.len()];
    entries
        .iter()
        .for_each(|&(row, column, value)| product[row] += value * vector[column]);
    product
}
