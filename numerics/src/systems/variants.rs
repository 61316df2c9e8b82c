//! A network in several conditions, and in individuals whose links differ in strength.

use super::model::Model;
use super::networks;
use super::settings::GenerateSettings;
use super::system::System;
use super::topology::Wiring;
use crate::data::NodePair;
use crate::equations::Equation;
use crate::error::{Result, refuse};
use crate::random::{self, Stream};
use crate::terms::Term;
use rand::Rng;
use rand::seq::SliceRandom;
use rand_distr::StandardNormal;
use std::collections::BTreeSet;

/// The equations that some trajectories follow.
pub struct Variant {
    /// The cells that name those trajectories, by heading.
    pub keys: Vec<(String, String)>,
    pub equations: Vec<Equation>,
}

pub struct Variants {
    /// Condition by individual.
    pub all: Vec<Vec<Variant>>,
    /// The links that differ between conditions.
    pub differences: BTreeSet<NodePair>,
}

impl Variants {
    pub fn new(settings: &GenerateSettings, model: &Model, seed: u64) -> Result<Self> {
        let mut variants = Self {
            all: vec![],
            differences: BTreeSet::new(),
        };
        for condition in 0..settings.conditions {
            let random = &mut random::stream(seed, "condition", condition);
            let mut equations = model.equations.clone();
            if condition > 0 {
                variants
                    .differences
                    .extend(change(&mut equations, settings, random)?);
            }
            let name = (settings.conditions > 1)
                .then(|| ("condition".to_owned(), format!("c{}", condition + 1)));
            let individual = |place: usize| {
                let mut own = Variant {
                    keys: Vec::from_iter(name.clone()),
                    equations: equations.clone(),
                };
                if let Some(count) = settings.individuals {
                    own.keys.push((
                        "subject".into(),
                        format!("s{}", condition * count + place + 1),
                    ));
                    for link in links(&equations) {
                        let factor =
                            1.0 + settings.variation * random.sample::<f64, _>(StandardNormal);
                        scale(
                            &mut own.equations[link.target],
                            link.source,
                            factor,
                            settings,
                        );
                    }
                }
                own
            };
            variants.all.push(
                (0..settings.individuals.unwrap_or(1))
                    .map(individual)
                    .collect(),
            );
        }
        Ok(variants)
    }
}

fn links(equations: &[Equation]) -> Vec<NodePair> {
    let into = |(target, equation): (usize, &Equation)| {
        let sources = equation
            .variables()
            .into_iter()
            .filter(move |&source| source != target);
        sources.map(move |source| NodePair { source, target })
    };
    equations.iter().enumerate().flat_map(into).collect()
}

/// Links are lost, gained and reversed in turn.
fn change(
    equations: &mut [Equation],
    settings: &GenerateSettings,
    random: &mut Stream,
) -> Result<Vec<NodePair>> {
    let mut present = links(equations);
    present.shuffle(random);
    let nodes = equations.len();
    let mut changed = Vec::new();
    for turn in 0..settings.changes {
        let is_absent = |pair: &NodePair| {
            pair.source != pair.target
                && !changed.contains(pair)
                && !equations[pair.target].variables().contains(&pair.source)
        };
        let mut drawn = (0..100 * nodes).map(|_| NodePair {
            source: random.gen_range(0..nodes),
            target: random.gen_range(0..nodes),
        });
        let Some(pair) = (if turn % 3 == 1 {
            drawn.find(is_absent)
        } else {
            present.pop()
        }) else {
            refuse!(
                "generate.changes: the network has too few links, or too many, for {}; lower it",
                settings.changes
            )
        };
        let equation = &mut equations[pair.target];
        match turn % 3 {
            0 => scale(equation, pair.source, 0.0, settings),
            1 => gain(equation, pair, nodes, settings, random),
            _ => scale(equation, pair.source, -1.0, settings),
        }
        changed.push(pair);
    }
    Ok(changed)
}

/// A gene's response at the two ends of its source's range. Other links have no level to keep.
fn ends(coefficient: f64, term: &Term, settings: &GenerateSettings) -> [f64; 2] {
    let at = |value: f64| coefficient * term.tree().value(0.0, |_, _| value);
    if settings.system == System::Hill {
        [0.0, 1.0].map(at)
    } else {
        [0.0; 2]
    }
}

/// About the middle of its response, so that production stays positive.
fn scale(equation: &mut Equation, source: usize, factor: f64, settings: &GenerateSettings) {
    let [link, others] = equation.partition(|term| term.variables().contains(&source));
    *equation = others;
    for summand in link.terms {
        let [low, high] = ends(summand.coefficient, &summand.term, settings);
        equation.add((1.0 - factor) * (low + high) / 2.0, Term::CONSTANT);
        equation.add(factor * summand.coefficient, summand.term);
    }
    equation.terms.retain(|summand| summand.coefficient != 0.0);
}

/// As the generator would draw it beside the target's other sources.
fn gain(
    equation: &mut Equation,
    NodePair { source, target }: NodePair,
    nodes: usize,
    settings: &GenerateSettings,
    random: &mut Stream,
) {
    let mut wiring = Wiring::unlinked(nodes);
    wiring.sources[target].extend(
        equation
            .variables()
            .into_iter()
            .filter(|&node| node != target)
            .chain([source]),
    );
    let drawn = match settings.system {
        System::Autoregression => super::autoregression::equation(
            target,
            &wiring.sources[target],
            settings.delays,
            random,
        ),
        _ => networks::equation(settings, &wiring, target, random),
    };
    let [link, _] = drawn.partition(|term| term.variables().contains(&source));
    for summand in link.terms {
        let [low, high] = ends(summand.coefficient, &summand.term, settings);
        equation.add(-low.min(high), Term::CONSTANT);
        equation.add(summand.coefficient, summand.term);
    }
}
