//! The values of one term at one point of every step.

use super::angle::Angle;
use super::background::Background;
use super::catalogue::{Kind, Library};
use super::drivers::Drivers;
use super::products::{Scaled, add_product};
use crate::data::Pairs;
use crate::equations::{Factor, Term, Wave, hill};
use crate::linalg::{add_scaled, row, vectorised};
use ndarray::{Array2, Zip};
use std::borrow::Cow;
use std::ops::Range;
use std::sync::OnceLock;

/// Where a variable's monomials are measured from, and its largest distance from there.
#[derive(Clone, Copy)]
pub struct Span {
    pub origin: f64,
    pub reach: f64,
}

/// One node of the rule that averages a term over a step. Arrays are variable by pair.
pub struct Point<'a> {
    pub weight: f64,
    background: Background,
    states: Cow<'a, Array2<f64>>,
    /// The states within [-1, 1], made when monomials are first swept.
    compact: OnceLock<Array2<f32>>,
    /// Of the states, for couplings.
    sines: Array2<f64>,
    cosines: Array2<f64>,
}

impl<'a> Point<'a> {
    pub fn new(weight: f64, share: f64, states: Cow<'a, Array2<f64>>, library: &Library) -> Self {
        let mut sines = Array2::default((0, 0));
        let mut cosines = Array2::default((0, 0));
        if library.has(|kind| matches!(kind, Kind::Coupling(..))) {
            sines = Zip::from(&*states).par_map_collect(|phase| phase.sin());
            cosines = Zip::from(&*states).par_map_collect(|phase| phase.cos());
        }
        Self {
            weight,
            background: Background::new(library, share),
            states,
            compact: OnceLock::new(),
            sines,
            cosines,
        }
    }

    pub fn values(&self, variable: usize) -> &[f64] {
        row(&self.states, variable)
    }

    pub fn compact(&self, variable: usize, spans: &[Span]) -> &[f32] {
        let compact = self.compact.get_or_init(|| {
            Array2::from_shape_fn(self.states.dim(), |(node, pair)| {
                ((self.states[[node, pair]] - spans[node].origin) / spans[node].reach) as f32
            })
        });
        row(compact, variable)
    }

    pub fn circle(&self, variable: usize, pairs: Range<usize>) -> impl Iterator<Item = Angle> + '_ {
        let sines = &row(&self.sines, variable)[pairs.clone()];
        let cosines = &row(&self.cosines, variable)[pairs];
        sines
            .iter()
            .zip(cosines)
            .map(|(&sin, &cos)| Angle { sin, cos })
    }
}

/// The unit in which [`Values`] gives a term. It keeps high powers in range.
pub fn unit(term: &Term, spans: &[Span]) -> f64 {
    match term {
        Term::Monomial(factors) => factors
            .iter()
            .map(|factor| spans[factor.variable].reach.powi(factor.power as i32))
            .product(),
        &Term::Delayed {
            variable, power, ..
        } => spans[variable].reach.powi(power as i32),
        _ => 1.0,
    }
}

#[derive(Clone, Copy)]
pub struct Values<'a> {
    pub point: &'a Point<'a>,
    pub pairs: &'a Pairs,
    pub spans: &'a [Span],
    pub drivers: &'a Drivers,
    /// The node whose equation the terms are for.
    pub target: usize,
}

/// The parts of a delayed column, each of which begins with the first value. Pairs without that much
/// history do not count, so any ordinary value will do for them.
fn delayed_parts(out: &mut [f64], delay: usize) -> [&mut [f64]; 2] {
    let (first, rest) = out.split_at_mut(delay.min(out.len()));
    [first, rest]
}

impl Values<'_> {
    /// `out += weight * term`.
    pub fn add(self, term: &Term, weight: f64, out: &mut [f64]) {
        let point = self.point;
        match *term {
            Term::Constant => self.add_monomial(&[], weight, out),
            Term::Monomial(ref factors) => self.add_monomial(factors, weight, out),
            Term::Coupling {
                wave,
                harmonic,
                source,
                target,
            } => {
                let ends = [source, target];
                // Each arm is a loop of its own, so that the usual harmonics vectorise.
                match (wave, harmonic) {
                    (Wave::Sin, 1) => self.add_wave(ends, out, |gap| weight * gap.sin),
                    (Wave::Cos, 1) => self.add_wave(ends, out, |gap| weight * gap.cos),
                    (Wave::Sin, 2) => self.add_wave(ends, out, |gap| weight * gap.times(2).sin),
                    (Wave::Cos, 2) => self.add_wave(ends, out, |gap| weight * gap.times(2).cos),
                    (Wave::Sin, _) => {
                        self.add_wave(ends, out, |gap| weight * gap.times(harmonic).sin)
                    }
                    (Wave::Cos, _) => {
                        self.add_wave(ends, out, |gap| weight * gap.times(harmonic).cos)
                    }
                }
            }
            Term::Hill {
                variable,
                threshold,
                power,
            } => {
                for (sum, &value) in out.iter_mut().zip(point.values(variable)) {
                    *sum += weight * hill(value, threshold, power);
                }
            }
            Term::Expression {
                ref formula,
                source,
                target,
            } => {
                for (pair, sum) in out.iter_mut().enumerate() {
                    let mut value =
                        formula.value(point.values(source)[pair], point.values(target)[pair]);
                    // Only the samples are known to be in the formula's domain.
                    if !value.is_finite() {
                        value = formula
                            .value(self.pairs.x[[source, pair]], self.pairs.x[[target, pair]]);
                    }
                    *sum += weight * value;
                }
            }
            Term::Delayed {
                variable,
                delay,
                power,
            } => {
                let factors = [Factor { variable, power }];
                for part in delayed_parts(out, delay) {
                    self.add_monomial(&factors, weight, part);
                }
            }
            Term::Driver { index, delay } => {
                let pushes = self.drivers.pushes(index, delay, self.target);
                for part in delayed_parts(out, delay) {
                    add_scaled(part, weight, &pushes);
                }
            }
            Term::Trend { .. } | Term::Cycle { .. } => {
                add_scaled(out, weight, &point.background.values(term, self.pairs));
            }
            Term::Perturbation { trajectory } => {
                for (sum, timing) in out.iter_mut().zip(&self.pairs.timing) {
                    if timing.trajectory == trajectory {
                        *sum += weight * timing.perturbed;
                    }
                }
            }
        }
    }

    /// `out += wave(source - target)`
    fn add_wave(self, [source, target]: [usize; 2], out: &mut [f64], wave: impl Fn(Angle) -> f64) {
        vectorised(
            #[inline(always)]
            || {
                let from = self.point.circle(source, 0..out.len());
                let to = self.point.circle(target, 0..out.len());
                for ((sum, from), to) in out.iter_mut().zip(from).zip(to) {
                    *sum += wave(from.minus(to));
                }
            },
        );
    }

    fn add_monomial(self, factors: &[Factor], weight: f64, out: &mut [f64]) {
        let repeated = |&Factor { variable, power }: &Factor| {
            let Span { origin, reach } = self.spans[variable];
            let scaled = Scaled {
                values: &self.point.values(variable)[..out.len()],
                origin,
                shrink: 1.0 / reach,
            };
            std::iter::repeat_n(scaled, power as usize)
        };
        let factors: Vec<Scaled> = factors.iter().flat_map(repeated).collect();
        add_product(&factors, weight, out);
    }

    /// `out += weight * d term / d target`
    pub fn add_own_slope(self, term: &Term, weight: f64, out: &mut [f64]) {
        let own = self.target;
        match *term {
            _ if term.delay() > 0 || !term.variables().contains(&own) => {}
            Term::Monomial(ref factors) => {
                let mut lowered = factors.clone();
                let mut scale = weight / self.spans[own].reach;
                for factor in lowered.iter_mut().filter(|factor| factor.variable == own) {
                    scale *= f64::from(factor.power);
                    factor.power -= 1;
                }
                self.add_monomial(&lowered, scale, out);
            }
            Term::Coupling {
                wave,
                harmonic,
                source,
                target,
            } => {
                let (wave, sign) = match wave {
                    Wave::Sin => (Wave::Cos, -1.0),
                    Wave::Cos => (Wave::Sin, 1.0),
                };
                self.add(
                    &Term::Coupling {
                        wave,
                        harmonic,
                        source,
                        target,
                    },
                    sign * f64::from(harmonic) * weight,
                    out,
                );
            }
            _ => self.add_difference_quotient(term, own, weight, out),
        }
    }

    fn add_difference_quotient(self, term: &Term, own: usize, weight: f64, out: &mut [f64]) {
        let nudge = 1e-6 * self.spans[own].reach;
        for (pair, sum) in out.iter_mut().enumerate() {
            let at = |shift: f64| {
                term.value(0.0, |variable, _| {
                    self.point.values(variable)[pair] + if variable == own { shift } else { 0.0 }
                })
            };
            let slope = (at(nudge) - at(0.0)) / nudge;
            if slope.is_finite() {
                *sum += weight * slope;
            }
        }
    }
}
