//! The sign, the weight and the delay of each generated link.

use super::model::Model;
use super::observation::Observation;
use super::settings::GenerateSettings;
use crate::data::NodePair;
use crate::random;
use rand::Rng;
use std::collections::{BTreeMap, BTreeSet};

#[derive(Clone, Copy)]
pub struct TrueLink {
    /// Of the slope, or 0 if that changes within the range of the initial values.
    pub sign: i8,
    /// The size of its largest coefficient.
    pub weight: f64,
    /// In the data's time.
    pub delay: f64,
}

/// Of those `links` that are terms of their target's equation.
pub fn details(
    links: &BTreeSet<NodePair>,
    model: &Model,
    observation: &Observation,
    settings: &GenerateSettings,
) -> BTreeMap<NodePair, TrueLink> {
    const STATES: usize = 30;
    let sampling = settings.sampling();
    let [low, high] = sampling.range;
    let random = &mut random::stream(0, "signs", 0);
    let of_link = |&pair: &NodePair| {
        let source = observation.variables[pair.source];
        let [own, _] = model.equations[observation.variables[pair.target]]
            .partition(|term| term.variables().contains(&source));
        let weight = own
            .terms
            .iter()
            .map(|summand| summand.coefficient.abs())
            .reduce(f64::max)?;
        let (tree, variables) = (own.tree(), own.variables());
        // A coupling of phases has its sign where they are equal.
        let spread = f64::from(!own.terms[0].term.reads_angles());
        let slope = |_| {
            let state = BTreeMap::from_iter(
                variables
                    .iter()
                    .map(|&variable| (variable, spread * random.gen_range(low..high))),
            );
            let at = |shift: f64| {
                tree.value(0.0, |variable, _| {
                    state[&variable] + f64::from(variable == source) * shift
                })
            };
            at(1e-6 * (high - low)) - at(0.0)
        };
        let (least, most) = crate::stats::extent((0..STATES).map(slope));
        Some((
            pair,
            TrueLink {
                sign: i8::from(most > 0.0) - i8::from(least < 0.0),
                weight,
                delay: own.longest_delay() as f64 * sampling.step,
            },
        ))
    };
    links.iter().filter_map(of_link).collect()
}
