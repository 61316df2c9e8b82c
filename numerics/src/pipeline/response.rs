//! How a target responds to one source: a partial dependence curve, with partial residuals around it.

use super::errors::with_design;
use super::model::Model;
use super::plan::Plan;
use crate::config::Recipe;
use crate::data::{NodePair, Observations, Pairs, Transform};
use crate::equations::Equation;
use crate::error::Result;
use crate::library::Design;
use crate::network::Evidence;
use crate::terms::Tree;
use rayon::prelude::*;
use serde::Serialize;
use std::f64::consts::{PI, TAU};

const MOST_PAIRS: usize = 20_000;
/// The states of the other nodes over which the curve is averaged.
const BACKGROUNDS: usize = 40;
/// A running mean reaches this share of the pairs to either side.
const HALF_WINDOW: f64 = 0.08;

/// A link whose response is wanted.
#[derive(Clone, Copy)]
pub struct Probe {
    pub pair: NodePair,
    /// Of its leading term, in the data's time.
    pub delay: f64,
    pub evidence: Evidence,
}

#[derive(Serialize)]
pub struct Response {
    pub x_title: String,
    pub y_title: String,
    /// Rising.
    pub x: Vec<f64>,
    /// At each `x`, the curve plus what the equation leaves of that pair.
    pub measured: Vec<f64>,
    pub curve: Vec<f64>,
    /// Otherwise the equation has no part in it: `measured` is its residual, and the curve a running mean.
    pub is_of_equation: bool,
}

/// Each has from `points` to twice as many points, if there are so many pairs. A target with no equation has none.
pub fn responses(
    plan: &Plan,
    recipe: &Recipe,
    model: &Model,
    probes: &[Probe],
    points: usize,
) -> Result<Vec<Option<Response>>> {
    with_design(plan, recipe, |design| {
        let record = Record {
            design,
            data: &plan.data,
            pairs: &plan.data.pairs,
            history: plan.data.pairs.history(),
            model,
            points,
        };
        probes
            .par_iter()
            .map(|&probe| record.response(probe))
            .collect()
    })
}

struct Record<'a> {
    design: &'a Design<'a>,
    data: &'a Observations,
    pairs: &'a Pairs,
    history: Vec<Option<usize>>,
    model: &'a Model,
    points: usize,
}

#[derive(Clone, Copy)]
struct Sample {
    pair: usize,
    x: f64,
    residual: f64,
}

/// What a link is plotted against.
#[derive(Clone, Copy, PartialEq)]
enum Abscissa {
    Value {
        delay: usize,
    },
    /// The source's phase less the target's.
    PhaseDifference,
    /// What the source's own equation leaves of the same step.
    Innovation,
}

impl Record<'_> {
    fn response(&self, probe: Probe) -> Option<Response> {
        let NodePair { source, target } = probe.pair;
        let equation = self.model.equations[target].as_ref()?;
        let [own, others] = equation.partition(|term| term.variables().contains(&source));
        let abscissa = if probe.evidence == Evidence::SameStep {
            Abscissa::Innovation
        } else if own.terms.iter().any(|summand| summand.term.reads_angles()) {
            Abscissa::PhaseDifference
        } else {
            Abscissa::Value {
                delay: (probe.delay / self.model.time_step).round() as usize,
            }
        };
        let is_of_equation = !own.terms.is_empty() && abscissa != Abscissa::Innovation;
        let all = self.samples(probe.pair, equation, abscissa);
        let shown = spread(&all, self.points)?;
        let curve: Vec<f64> = if is_of_equation {
            let mut backgrounds: Vec<usize> = all.iter().map(|sample| sample.pair).collect();
            backgrounds.sort_unstable();
            let stride = backgrounds.len().div_ceil(BACKGROUNDS);
            let dependence = Dependence {
                record: self,
                link: probe.pair,
                abscissa,
                own: own.tree(),
                backgrounds: backgrounds.into_iter().step_by(stride).collect(),
            };
            dependence.at(&shown, &others.tree())
        } else {
            shown
                .iter()
                .map(|sample| running_mean(&all, sample.x))
                .collect()
        };
        let measured = |(sample, level): (&Sample, &f64)| {
            sample.residual + if is_of_equation { *level } else { 0.0 }
        };
        Some(Response {
            x_title: self.x_title(probe.pair, abscissa),
            y_title: self.y_title(target, is_of_equation),
            x: shown.iter().map(|sample| sample.x).collect(),
            measured: shown.iter().zip(&curve).map(measured).collect(),
            curve,
            is_of_equation,
        })
    }

    /// A flow's rate over a step is nearest to that at its middle.
    fn value(&self, node: usize, pair: usize, target: usize) -> f64 {
        let earlier = self.pairs.x[[node, pair]];
        if self.model.steps(target) {
            earlier
        } else {
            (earlier + self.pairs.y[[node, pair]]) / 2.0
        }
    }

    /// Of the pairs that count for the target, in the order of `x`.
    fn samples(
        &self,
        NodePair { source, target }: NodePair,
        equation: &Equation,
        abscissa: Abscissa,
    ) -> Vec<Sample> {
        let residuals = self.design.residuals(equation, target);
        let (depth, innovations) = match abscissa {
            Abscissa::Value { delay } => (delay, vec![]),
            Abscissa::PhaseDifference => (0, vec![]),
            Abscissa::Innovation => {
                let of_source = self.model.equations[source].clone().unwrap_or_default();
                (0, self.design.residuals(&of_source, source))
            }
        };
        let depth = depth.max(equation.longest_delay());
        let usable = self.design.usable(target);
        let counts = |&pair: &usize| {
            usable[pair] && (depth == 0 || self.history[pair].is_some_and(|steps| steps >= depth))
        };
        let sample = |pair: usize| Sample {
            pair,
            x: match abscissa {
                Abscissa::Value { delay } => self.value(source, pair - delay, target),
                Abscissa::PhaseDifference => {
                    (self.value(source, pair, target) - self.value(target, pair, target) + PI)
                        .rem_euclid(TAU)
                        - PI
                }
                Abscissa::Innovation => innovations[pair],
            },
            residual: residuals[pair],
        };
        let stride = self.pairs.count().div_ceil(MOST_PAIRS).max(1);
        let mut samples: Vec<Sample> = (0..self.pairs.count())
            .step_by(stride)
            .filter(counts)
            .map(sample)
            .collect();
        samples.sort_by(|a, b| a.x.total_cmp(&b.x));
        samples
    }

    fn name(&self, node: usize) -> String {
        let name = &self.model.nodes[node];
        let name = match self.model.transform {
            Transform::Log => format!("ln({name})"),
            Transform::Log1p => format!("ln(1 + {name})"),
            Transform::Auto | Transform::None => name.clone(),
        };
        if self.data.is_differenced(node) {
            format!("the change in {name}")
        } else {
            name
        }
    }

    fn x_title(&self, NodePair { source, target }: NodePair, abscissa: Abscissa) -> String {
        let source = self.name(source);
        match abscissa {
            Abscissa::Value { delay: 0 } => source,
            Abscissa::Value { delay } => format!("{source}[k-{delay}]"),
            Abscissa::PhaseDifference => {
                format!("phase of {source} less that of {}", self.name(target))
            }
            Abscissa::Innovation => format!("unexplained part of {source}"),
        }
    }

    fn y_title(&self, target: usize, is_of_equation: bool) -> String {
        let what = if !is_of_equation {
            "unexplained part"
        } else if self.model.steps(target) {
            "next value"
        } else {
            "rate of change"
        };
        format!("{what} of {}", self.name(target))
    }
}

/// Friedman's partial dependence: `mean over k of f(the state at k, with the source at x at every delay)`.
struct Dependence<'a> {
    record: &'a Record<'a>,
    link: NodePair,
    abscissa: Abscissa,
    /// The terms that hold the source.
    own: Tree,
    backgrounds: Vec<usize>,
}

impl Dependence<'_> {
    fn at(&self, samples: &[Sample], others: &Tree) -> Vec<f64> {
        let NodePair { source, target } = self.link;
        let record = self.record;
        let sum = |equation: &Tree, pair: usize, x: f64| {
            let state = |node: usize, delay: usize| match self.abscissa {
                _ if node != source => record.value(node, pair - delay, target),
                Abscissa::PhaseDifference => record.value(target, pair, target) + x,
                _ => x,
            };
            equation.value(record.pairs.timing[pair].time, state)
        };
        let rests: Vec<f64> = self
            .backgrounds
            .iter()
            .map(|&pair| sum(others, pair, 0.0))
            .collect();
        let level = |sample: &Sample| {
            let one = |(&pair, rest): (&usize, &f64)| {
                record
                    .model
                    .next_value(target, rest + sum(&self.own, pair, sample.x))
            };
            self.backgrounds.iter().zip(&rests).map(one).sum::<f64>() / rests.len() as f64
        };
        samples.iter().map(level).collect()
    }
}

/// Evenly spaced in rank, and also in value, so that rare events are among them. `None` if there is none.
fn spread(sorted: &[Sample], count: usize) -> Option<Vec<Sample>> {
    let gap = (sorted.last()?.x - sorted[0].x) / count as f64;
    let stride = sorted.len().div_ceil(count);
    let mut chosen: Vec<Sample> = Vec::new();
    for (rank, sample) in sorted.iter().enumerate() {
        if rank % stride == 0 || chosen.last().is_some_and(|last| sample.x > last.x + gap) {
            chosen.push(*sample);
        }
    }
    Some(chosen)
}

/// Of the residuals near `x`. Where so many have that very value, it is of them alone.
fn running_mean(sorted: &[Sample], x: f64) -> f64 {
    let ties = sorted.partition_point(|sample| sample.x < x)
        ..sorted.partition_point(|sample| sample.x <= x);
    let reach = ((HALF_WINDOW * sorted.len() as f64) as usize).saturating_sub(ties.len() / 2);
    // A window that is cut off at one end is shortened at the other, or the curve would flatten there.
    let reach = reach.min(ties.start.min(sorted.len() - ties.end).max(reach / 4));
    let window = &sorted[ties.start.saturating_sub(reach)..(ties.end + reach).min(sorted.len())];
    window.iter().map(|sample| sample.residual).sum::<f64>() / window.len() as f64
}
