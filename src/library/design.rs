//! A library together with the points that it is evaluated on.

use super::angle::Angle;
use super::catalogue::Kind;
use super::{Library, TermId};
use crate::data::{Pairs, Roles};
use crate::equations::{Factor, Term, Wave, hill};
use crate::linalg::{add_scaled, dot, row, sum, vectorised};
use ndarray::{Array2, Zip};
use std::borrow::Cow;
use std::ops::Range;

/// One node of the rule that averages a term over a step. Arrays are variable by pair.
pub(super) struct Point<'a> {
    pub weight: f64,
    states: Cow<'a, Array2<f64>>,
    /// The states within [-1, 1], for screening monomials.
    pub compact: Array2<f32>,
    /// Of the states, for couplings.
    sines: Array2<f64>,
    cosines: Array2<f64>,
}

pub struct Design<'a> {
    pub library: &'a Library,
    pub pairs: &'a Pairs,
    pub roles: &'a Roles,
    pub(super) points: Vec<Point<'a>>,
    /// The largest size of each variable.
    reach: Vec<f64>,
}

impl Point<'_> {
    fn values(&self, variable: usize) -> &[f64] {
        row(&self.states, variable)
    }

    pub fn compact(&self, variable: usize) -> &[f32] {
        row(&self.compact, variable)
    }

    /// The sine and cosine of a variable at some pairs.
    pub fn circle(&self, variable: usize, pairs: Range<usize>) -> impl Iterator<Item = Angle> + '_ {
        let sines = &row(&self.sines, variable)[pairs.clone()];
        let cosines = &row(&self.cosines, variable)[pairs];
        sines
            .iter()
            .zip(cosines)
            .map(|(&sin, &cos)| Angle { sin, cos })
    }
}

/// A term is `mean + scale * column`. One that is constant on the data has a scale of zero.
#[derive(Clone, Copy, Default)]
pub struct Standardisation {
    pub mean: f64,
    pub scale: f64,
}

impl<'a> Design<'a> {
    /// Terms at the earlier snapshots, each blended with the sample before it by `smoothing`.
    pub fn at_samples(
        library: &'a Library,
        pairs: &'a Pairs,
        roles: &'a Roles,
        smoothing: f64,
    ) -> Self {
        let mut states = Cow::Borrowed(&pairs.x);
        if smoothing > 0.0 {
            let before = |pair: usize| pair - usize::from(pairs.timing[pair].follows);
            let blend = |(node, pair)| {
                pairs.x[[node, pair]] * (1.0 - smoothing)
                    + pairs.x[[node, before(pair)]] * smoothing
            };
            states = Cow::Owned(Array2::from_shape_fn(pairs.x.dim(), blend));
        }
        Self::new(library, pairs, roles, vec![(1.0, states)])
    }

    /// Terms averaged along each step by Simpson's rule.
    pub fn along_paths(
        library: &'a Library,
        pairs: &'a Pairs,
        roles: &'a Roles,
        midpoints: &'a Array2<f64>,
    ) -> Self {
        let rule = [
            (1.0 / 6.0, &pairs.x),
            (4.0 / 6.0, midpoints),
            (1.0 / 6.0, &pairs.y),
        ];
        Self::new(
            library,
            pairs,
            roles,
            rule.map(|(weight, states)| (weight, Cow::Borrowed(states)))
                .into(),
        )
    }

    fn new(
        library: &'a Library,
        pairs: &'a Pairs,
        roles: &'a Roles,
        rule: Vec<(f64, Cow<'a, Array2<f64>>)>,
    ) -> Self {
        let largest = |node| {
            pairs
                .x
                .row(node)
                .iter()
                .chain(pairs.y.row(node))
                .fold(1e-60, |m: f64, v| m.max(v.abs()))
        };
        let reach: Vec<f64> = (0..pairs.nodes()).map(largest).collect();
        let has =
            |test: fn(&Kind) -> bool| library.sections.iter().any(|section| test(&section.kind));
        let point = |(weight, states): (f64, Cow<'a, Array2<f64>>)| {
            let mut compact = Array2::default((0, 0));
            let mut sines = Array2::default((0, 0));
            let mut cosines = Array2::default((0, 0));
            if has(|kind| matches!(kind, Kind::Monomials(_))) {
                compact = Array2::from_shape_fn(states.dim(), |(node, pair)| {
                    (states[[node, pair]] / reach[node]) as f32
                });
            }
            if has(|kind| matches!(kind, Kind::Coupling(..))) {
                sines = Zip::from(&*states).par_map_collect(|phase| phase.sin());
                cosines = Zip::from(&*states).par_map_collect(|phase| phase.cos());
            }
            Point {
                weight,
                states,
                compact,
                sines,
                cosines,
            }
        };
        Self {
            library,
            pairs,
            roles,
            points: rule.into_iter().map(point).collect(),
            reach,
        }
    }

    pub fn samples(&self) -> usize {
        self.pairs.count()
    }

    /// The target's own state, never smoothed.
    pub fn own_state(&self, target: usize) -> Vec<f64> {
        if self.points.len() == 1 {
            return self.pairs.x.row(target).to_vec();
        }
        let mut column = vec![0.0; self.samples()];
        for point in &self.points {
            add_scaled(&mut column, point.weight, point.values(target));
        }
        column
    }

    /// Writes a term's values, centred and brought to the scale on which terms are penalised alike.
    pub fn column(&self, id: TermId, target: usize, out: &mut [f64]) -> Standardisation {
        let term = self.library.term(id, target);
        let unit = self.raw_column(&term, out);
        let count = out.len() as f64;
        let mean = sum(out) / count;
        for value in out.iter_mut() {
            *value -= mean;
        }
        let length = dot(out, out).sqrt();
        if !(length.is_finite() && length > 1e-11 * count.sqrt() * mean.abs() && length > 1e-100) {
            out.fill(0.0);
            return Standardisation::default();
        }
        // Couplings are comparable as they are, and a fixed scale lets all nodes share their screening.
        let scale = if matches!(term, Term::Coupling { .. }) {
            (count / 2.0).sqrt()
        } else {
            length
        };
        for value in out.iter_mut() {
            *value *= 1.0 / scale;
        }
        Standardisation {
            mean: mean * unit,
            scale: scale * unit,
        }
    }

    /// Writes the term's values in multiples of the returned unit, which keeps high powers in range.
    fn raw_column(&self, term: &Term, out: &mut [f64]) -> f64 {
        out.fill(0.0);
        let mut scratch = Vec::new();
        for point in &self.points {
            let weight = point.weight;
            match *term {
                Term::Monomial(ref factors) => {
                    scratch.clear();
                    scratch.resize(out.len(), 1.0);
                    for &Factor { variable, power } in factors {
                        let values = point.values(variable);
                        let shrink = 1.0 / self.reach[variable];
                        for _ in 0..power {
                            vectorised(
                                #[inline(always)]
                                || {
                                    for (p, v) in scratch.iter_mut().zip(values) {
                                        *p *= v * shrink;
                                    }
                                },
                            );
                        }
                    }
                    add_scaled(out, weight, &scratch);
                }
                Term::Coupling {
                    wave,
                    harmonic,
                    source,
                    target,
                } => vectorised(
                    #[inline(always)]
                    || {
                        let [from, to] = [source, target]
                            .map(|variable| point.circle(variable, 0..self.samples()));
                        for ((sum, a), b) in out.iter_mut().zip(from).zip(to) {
                            let Angle { sin, cos } = a.minus(b).times(harmonic);
                            *sum += weight * if wave == Wave::Sin { sin } else { cos };
                        }
                    },
                ),
                Term::Hill {
                    variable,
                    threshold,
                    power,
                } => {
                    for (sum, &v) in out.iter_mut().zip(point.values(variable)) {
                        *sum += weight * hill(v, threshold, power);
                    }
                }
                Term::Expression {
                    ref formula,
                    source,
                    target,
                } => {
                    let ends = point.values(source).iter().zip(point.values(target));
                    let starts = self
                        .pairs
                        .x
                        .row(source)
                        .into_iter()
                        .zip(self.pairs.x.row(target));
                    for ((sum, (&a, &b)), (&first_a, &first_b)) in
                        out.iter_mut().zip(ends).zip(starts)
                    {
                        // Only the samples are known to be in the formula's domain.
                        let value = formula.value(a, b);
                        *sum += weight
                            * if value.is_finite() {
                                value
                            } else {
                                formula.value(first_a, first_b)
                            };
                    }
                }
                Term::Perturbation { trajectory } => {
                    let own = out
                        .iter_mut()
                        .zip(&self.pairs.timing)
                        .filter(|(_, timing)| timing.trajectory == trajectory);
                    for (sum, timing) in own {
                        *sum = timing.perturbed;
                    }
                }
                Term::Constant => out.fill(1.0),
            }
        }
        match term {
            Term::Monomial(factors) => factors
                .iter()
                .map(|factor| self.reach[factor.variable].powi(factor.power as i32))
                .product(),
            _ => 1.0,
        }
    }

    /// Whether the term rises with the variable, so that a positive coefficient means activation.
    pub fn rises(&self, term: &Term, variable: usize) -> bool {
        match term {
            Term::Hill { .. } => false,
            Term::Expression {
                formula,
                source,
                target,
            } if variable == *source => {
                let at = |variable: usize| self.pairs.x.row(variable).mean().unwrap_or(0.0);
                let a = at(*source);
                let b = at(if formula.is_pairwise() {
                    *source
                } else {
                    *target
                });
                formula.value(a + 1e-6 * self.reach[*source], b) >= formula.value(a, b)
            }
            _ => true,
        }
    }
}
