//! The experiments that would settle the most about uncertain links.
//!
//! The models with and without a link agree on the data so far. In a new state they disagree by the link's strength times `r`,
//! the part of its source that the target's other sources do not predict. In units of the noise that is a signal `λ = (κ r)²`,
//! summed over an experiment's samples. The target's other uncertain links add to the noise by their probabilities `p`, so the
//! experiment takes away the share `s = λ / (1 + λ + Σ p λ)` of the variance of the link's strength. It is worth `-ln(1 - s)`,
//! which is twice the information of a normal measurement, times the entropy of the link.

use super::rest::fate;
use super::system::{System, by_name};
use crate::data::{NodePair, Transform};
use crate::error::Result;
use crate::linalg::{gram, row, solve, standardise};
use crate::network::Edge;
use crate::pipeline::Results;
use crate::stats::{deviation, mean, median};
use ndarray::Axis;
use rayon::prelude::*;
use serde::Serialize;
use std::collections::BTreeMap;

const LINKS_FOR_A_TARGET: usize = 30;
const MOST_KNOCKOUTS: usize = 200;
const STARTS: usize = 24;
const MOST_STEPS: usize = 20;
const NAMED_LINKS: usize = 5;

/// Each list is in the order in which to do them: an experiment counts only what those before it leave open.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Suggestions {
    /// Each is one measurement at rest.
    pub knockouts: Vec<Suggestion>,
    /// Each is a trajectory like the fitted ones, of up to 20 steps.
    pub starts: Vec<Suggestion>,
}

/// One experiment.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Suggestion {
    /// The node to remove, with the value 0, or the state to start from.
    #[serde(serialize_with = "by_name")]
    pub set: Vec<(String, f64)>,
    /// What it should tell about each link's strength, times the entropy of that link, in all.
    pub gain: f64,
    /// Those that it would tell most about.
    pub links: Vec<UncertainLink>,
}

/// A link that the data leave open.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct UncertainLink {
    /// The node that may drive.
    pub source: String,
    /// The node that may be driven.
    pub target: String,
    /// That it exists.
    pub probability: f64,
}

struct Open {
    pair: NodePair,
    probability: f64,
    /// The nodes whose standardised values make up `r`, with their weights.
    contrast: Vec<(usize, f64)>,
}

struct Experiment {
    set: Vec<(String, f64)>,
    /// Of each open link's uncertainty.
    shares: Vec<f64>,
}

struct Question<'a> {
    system: &'a System,
    /// Grouped by target.
    links: Vec<Open>,
    /// Each node's mean and standard deviation, after any transform.
    spreads: Vec<(f64, f64)>,
    /// `κ²`
    signal: f64,
}

fn open_links(results: &Results) -> Vec<Open> {
    /// Keeps the regression among the sources from explaining one by chance.
    const RIDGE: f64 = 0.05;
    let mut values = results.data.in_levels().pairs.thinned(2000).x;
    standardise(&mut values);
    let network = results.of_columns.as_ref().unwrap_or(&results.network);
    let mut by_target = BTreeMap::<usize, Vec<&Edge>>::new();
    network
        .edges
        .iter()
        .for_each(|edge| by_target.entry(edge.target).or_default().push(edge));
    let of_target = |(target, mut edges): (usize, Vec<&Edge>)| {
        let likely = Vec::from_iter(
            edges
                .iter()
                .filter(|edge| edge.log_odds() > 0.0)
                .map(|edge| edge.source)
                .take(LINKS_FOR_A_TARGET),
        );
        edges.sort_by(|a, b| a.log_odds().abs().total_cmp(&b.log_odds().abs()));
        let open = |edge: &&Edge| {
            let others = Vec::from_iter(likely.iter().copied().filter(|&node| node != edge.source));
            let regressors = values.select(Axis(0), &others);
            let products = regressors
                .dot(&values.row(edge.source))
                .insert_axis(Axis(1));
            let weights = solve(
                gram(regressors.view()) + RIDGE * ndarray::Array2::<f64>::eye(others.len()),
                products.view(),
            )?;
            let contrast = others
                .into_iter()
                .zip(weights.iter().map(|weight| -weight))
                .chain([(edge.source, 1.0)])
                .collect();
            Some(Open {
                pair: NodePair {
                    source: edge.source,
                    target,
                },
                probability: edge.probability(),
                contrast,
            })
        };
        Vec::from_iter(edges.iter().take(LINKS_FOR_A_TARGET).filter_map(open))
    };
    by_target.into_par_iter().flat_map_iter(of_target).collect()
}

impl Question<'_> {
    /// The `states` are its samples. A node that is `held` shows only the links that leave it.
    fn experiment(
        &self,
        set: Vec<(String, f64)>,
        states: &[Vec<f64>],
        held: Option<usize>,
    ) -> Experiment {
        /// In standard deviations. Responses saturate, and the equations say little so far from their data.
        const FARTHEST: f64 = 10.0;
        let standard = |state: &Vec<f64>| {
            let of_node = |(&value, (mean, spread)): (&f64, &(f64, f64))| {
                ((self.system.model.transform.apply(value) - mean) / spread)
                    .clamp(-FARTHEST, FARTHEST)
            };
            Vec::from_iter(
                state
                    .iter()
                    .zip(&self.spreads)
                    .map(of_node)
                    .map(|value| if value.is_nan() { 0.0 } else { value }),
            )
        };
        let states = Vec::from_iter(states.iter().map(standard));
        let signal = |link: &Open| {
            let square = |state: &Vec<f64>| {
                link.contrast
                    .iter()
                    .map(|&(node, weight)| weight * state[node])
                    .sum::<f64>()
                    .powi(2)
            };
            self.signal
                * f64::from(held.is_none_or(|node| node == link.pair.source))
                * states.iter().map(square).sum::<f64>()
        };
        let of_target = |links: &[Open]| {
            let signals = Vec::from_iter(links.iter().map(signal));
            let rival = |(link, signal): (&Open, &f64)| {
                link.probability.min(1.0 - link.probability) * signal / states.len() as f64
            };
            let rivals = Vec::from_iter(links.iter().zip(&signals).map(rival));
            let all: f64 = rivals.iter().sum();
            Vec::from_iter(
                signals
                    .iter()
                    .zip(rivals)
                    .map(|(signal, own)| signal / (1.0 + signal + all - own)),
            )
        };
        Experiment {
            set,
            shares: self
                .links
                .chunk_by(|a, b| a.pair.target == b.pair.target)
                .flat_map(of_target)
                .collect(),
        }
    }

    fn entropies(&self) -> Vec<f64> {
        let part = |chance: f64| -chance * chance.max(f64::MIN_POSITIVE).ln();
        self.links
            .iter()
            .map(|link| part(link.probability) + part(1.0 - link.probability))
            .collect()
    }

    /// Only where zero is a node's least possible value.
    fn knockouts(&self) -> Vec<Experiment> {
        let system = self.system;
        let mut doubts = vec![0.0; system.centre.len()];
        self.links
            .iter()
            .zip(self.entropies())
            .for_each(|(link, entropy)| doubts[link.pair.source] += entropy);
        let can_vanish = |&node: &usize| {
            system.model.training.ranges[node][0] >= 0.0 && system.model.transform != Transform::Log
        };
        let mut nodes = Vec::from_iter(system.free.iter().copied().filter(can_vanish));
        nodes.sort_by(|&a, &b| doubts[b].total_cmp(&doubts[a]));
        nodes.truncate(MOST_KNOCKOUTS);
        let means = Vec::from_iter(
            self.spreads
                .iter()
                .map(|(mean, _)| system.model.transform.undo(*mean)),
        );
        let rest = (!nodes.is_empty())
            .then(|| fate(system, &means))
            .flatten()
            .map_or(means.clone(), |fate| fate.state);
        let of_node = |&node: &usize| {
            // A knockout is compared with the wild type, so only the fall from there counts.
            let mut shifted = means.clone();
            shifted[node] -= rest[node];
            self.experiment(
                vec![(system.model.nodes[node].clone(), 0.0)],
                &[shifted],
                Some(node),
            )
        };
        nodes.par_iter().map(of_node).collect()
    }

    fn starts(&self, steps: usize) -> Vec<Experiment> {
        let of_start = |start: &Vec<f64>| {
            let run = self.system.simulate(start, steps, 1)?;
            Some(self.experiment(
                self.system.named(start),
                &Vec::from_iter(run.values.outer_iter().map(|row| row.to_vec())),
                None,
            ))
        };
        // The first two are states that the record has had.
        self.system.starts(STARTS + 2)[2..]
            .par_iter()
            .filter_map(of_start)
            .collect()
    }

    fn greedily(&self, mut experiments: Vec<Experiment>, count: usize) -> Vec<Suggestion> {
        let mut entropies = self.entropies();
        let mut chosen = Vec::new();
        while chosen.len() < count {
            let worth = |place: usize| {
                let each = experiments[place].shares.iter().zip(&entropies);
                each.map(|(share, entropy)| -entropy * (-share).ln_1p())
                    .sum::<f64>()
            };
            let Some((gain, best)) = (0..experiments.len())
                .map(|place| (worth(place), place))
                .max_by(|a, b| a.0.total_cmp(&b.0))
            else {
                break;
            };
            let Experiment { set, shares } = experiments.remove(best);

            let mut order = Vec::from_iter(
                (0..shares.len()).filter(|&link| shares[link] * entropies[link] > 0.01 * gain),
            );
            order.sort_by(|&a, &b| {
                (shares[b] * entropies[b]).total_cmp(&(shares[a] * entropies[a]))
            });
            let names = &self.system.model.nodes;
            let named = |link: &Open| UncertainLink {
                source: names[link.pair.source].clone(),
                target: names[link.pair.target].clone(),
                probability: link.probability,
            };
            chosen.push(Suggestion {
                set,
                gain,
                links: order
                    .into_iter()
                    .take(NAMED_LINKS)
                    .map(|link| named(&self.links[link]))
                    .collect(),
            });
            entropies
                .iter_mut()
                .zip(shares)
                .for_each(|(entropy, share)| *entropy *= 1.0 - share);
        }
        chosen
    }
}

/// Up to `count` of each kind.
pub fn suggest(results: &Results, count: usize) -> Result<Suggestions> {
    /// The Wald statistic at which a link is about as likely as not.
    const DOUBTFUL_SIGNAL: f64 = 10.0;
    let system = System::new(&results.model, &[])?;
    let pairs = &results.data.in_levels().pairs;
    let spread = |node: usize| (mean(row(&pairs.x, node)), deviation(row(&pairs.x, node)));
    let lengths = pairs
        .by_trajectory()
        .iter()
        .map(|run| run.len() as f64)
        .collect();
    let steps = (median(lengths).unwrap_or(1.0) as usize).clamp(1, MOST_STEPS);
    // A link that is still in doubt has gathered about that much signal from all pairs so far.
    let signal = DOUBTFUL_SIGNAL / pairs.count() as f64;
    let question = Question {
        system: &system,
        links: open_links(results),
        spreads: (0..pairs.nodes()).map(spread).collect(),
        signal,
    };
    Ok(Suggestions {
        knockouts: question.greedily(question.knockouts(), count),
        starts: question.greedily(question.starts(steps), count),
    })
}
