//! What a fitted model says of the links and of the instrument.

use super::parameter::{Kind, Parameter, Sampling};
use super::search::Fit;
use super::selection::Selection;
use crate::data::NodePair;
use serde::{Deserialize, Serialize};
use std::collections::{BTreeMap, BTreeSet};

/// The log odds at which a part of the instrument counts as found.
pub const LIKELY: f64 = 3.0;

#[derive(Serialize, Deserialize)]
pub struct Verdict {
    /// From 0 to 1, by how well the model fits; the mean over any neighbourhoods.
    pub trust: f64,
    pub sampling: Sampling,
    pub is_of_shares: bool,
    /// The nodes that each likely part of the instrument concerns.
    pub instrument: BTreeMap<Kind, BTreeSet<usize>>,
    pub links: BTreeMap<NodePair, Judged>,
    /// Of a short panel: the entries of its map that are not zero, each node's own too.
    pub effects: BTreeMap<NodePair, Effect>,
}

/// In the data's units.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Effect {
    pub coefficient: f64,
    pub standard_error: f64,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Judged {
    /// Of the model that judged it.
    pub trust: f64,
    /// The log of its Bayes factor.
    pub log_factor: f64,
    /// Of the link, or else any other tie of the two within a step, since those may look the same.
    pub log_factor_within_a_step: f64,
    pub is_positive: bool,
    /// Whether the model has it only within a step.
    pub is_within_a_step: bool,
    /// Whether the model has any part of an instrument.
    pub has_an_instrument: bool,
}

impl Verdict {
    /// The model numbers the `nodes` by their places.
    pub(super) fn of(fit: &Fit, trust: f64, nodes: &[usize]) -> Self {
        let reader = Reader::new(fit);
        let mut verdict = Self {
            trust,
            sampling: fit.model.sampling,
            is_of_shares: fit.model.spectrum.is_of_shares,
            instrument: BTreeMap::new(),
            links: BTreeMap::new(),
            effects: reader.effects(fit, nodes),
        };
        let optional = reader
            .parameters
            .iter()
            .enumerate()
            .filter(|(_, one)| !one.is_always_there() && one.delay == 0);
        for (
            place,
            &Parameter {
                kind,
                target,
                source,
                ..
            },
        ) in optional
        {
            if kind == Kind::Link {
                let pair = NodePair {
                    source: nodes[source],
                    target: nodes[target],
                };
                verdict.links.extend(
                    reader
                        .link(source, target, trust)
                        .map(|judged| (pair, judged)),
                );
            } else if reader.is_found(place) {
                let concerned = verdict.instrument.entry(kind).or_default();
                concerned.insert(nodes[target]);
                concerned.extend((kind != Kind::Crosstalk).then_some(nodes[source]));
            }
        }
        verdict
    }

    /// Of those that fitted among so many neighbourhoods. The sampling is the commonest.
    pub(super) fn joined(parts: Vec<Self>, tried: usize) -> Option<Self> {
        let votes = |one: &&Self| {
            parts
                .iter()
                .filter(|other| other.sampling == one.sampling)
                .count()
        };
        let &Self {
            sampling,
            is_of_shares,
            ..
        } = parts.iter().max_by_key(votes)?;
        let mut whole = Self {
            trust: 0.0,
            sampling,
            is_of_shares,
            instrument: BTreeMap::new(),
            links: BTreeMap::new(),
            effects: BTreeMap::new(),
        };
        for part in parts {
            whole.trust += part.trust / tried as f64;
            whole.links.extend(part.links);
            whole.effects.extend(part.effects);
            for (kind, nodes) in part.instrument {
                whole.instrument.entry(kind).or_default().extend(nodes);
            }
        }
        Some(whole)
    }

    /// Whether it is of a short panel, and believes that individuals have stable levels.
    pub fn has_levels(&self) -> bool {
        self.is_believed() && self.instrument.contains_key(&Kind::Level)
    }

    pub fn is_believed(&self) -> bool {
        self.trust > 0.5
    }
}

struct Reader<'a> {
    parameters: &'a [Parameter],
    selection: Selection,
    values: Vec<f64>,
    /// The log odds of a link that the model's own odds hold.
    prior: f64,
    has_an_instrument: bool,
}

impl<'a> Reader<'a> {
    fn new(fit: &Fit<'a>) -> Self {
        let (parameters, selection) = (fit.model.parameters, fit.selection());
        let values = selection.values();
        let links = parameters
            .iter()
            .zip(&values)
            .filter(|(one, _)| one.kind == Kind::Link && !one.is_own());
        let present = links.filter(|(_, value)| **value != 0.0).count() as f64 + 1.0;
        let nodes = fit.model.spectrum.nodes() as f64;
        let prior = (present / (nodes * (nodes - 1.0) - present).max(present)).ln();
        let is_of_sensors = |(one, value): (&Parameter, &f64)| {
            *value != 0.0
                && !matches!(
                    one.kind,
                    Kind::Link | Kind::SameStep | Kind::Shock | Kind::HiddenRate | Kind::Start
                )
        };
        let has_an_instrument = fit.model.spectrum.is_of_shares
            || fit.model.sampling == Sampling::Means
            || parameters.iter().zip(&values).any(is_of_sensors);
        Self {
            parameters,
            selection,
            values,
            prior,
            has_an_instrument,
        }
    }

    fn effects(&self, fit: &Fit, nodes: &[usize]) -> BTreeMap<NodePair, Effect> {
        let spectrum = fit.model.spectrum;
        let is_of_values = spectrum.waves.is_some() && !spectrum.is_of_shares;
        let is_entry = |&place: &usize| {
            is_of_values && self.parameters[place].kind == Kind::Link && self.values[place] != 0.0
        };
        let effect = |place: usize| {
            let Parameter { source, target, .. } = self.parameters[place];
            let unit = spectrum.units[source] / spectrum.units[target];
            let effect = Effect {
                coefficient: unit * self.values[place],
                standard_error: unit * self.selection.deviation(place),
            };
            (
                NodePair {
                    source: nodes[source],
                    target: nodes[target],
                },
                effect,
            )
        };
        (0..self.parameters.len())
            .filter(is_entry)
            .map(effect)
            .collect()
    }

    fn places(&self, kinds: &[Kind], ends: [usize; 2]) -> Vec<usize> {
        let is_such =
            |one: &Parameter| kinds.contains(&one.kind) && [one.source, one.target] == ends;
        Vec::from_iter((0..self.parameters.len()).filter(|&place| is_such(&self.parameters[place])))
    }

    /// A sensor that shows mostly another node is the same as a fast link.
    fn is_copy(&self, place: usize) -> bool {
        self.parameters[place].kind == Kind::Crosstalk
            && self.values[place].abs() > std::f64::consts::FRAC_1_SQRT_2
    }

    fn is_found(&self, place: usize) -> bool {
        let value = self.values[place];
        value != 0.0
            && !self.is_copy(place)
            && (value > 0.0 || !self.parameters[place].is_own())
            && self.selection.log_odds(&[place]) > LIKELY
    }

    fn link(&self, source: usize, target: usize, trust: f64) -> Option<Judged> {
        let ways = self.places(&[Kind::Link, Kind::SameStep], [source, target]);
        let mut ties = ways.clone();
        ties.extend(self.places(&[Kind::Shock], [source.min(target), source.max(target)]));
        ties.extend(self.places(&[Kind::SameStep], [target, source]));
        for ends in [[source, target], [target, source]] {
            ties.extend(
                self.places(&[Kind::Crosstalk], ends)
                    .into_iter()
                    .filter(|&one| self.is_copy(one)),
            );
        }
        let present = ways.iter().filter(|&&one| self.values[one] != 0.0);
        let judged = Judged {
            trust,
            has_an_instrument: self.has_an_instrument,
            log_factor: self.selection.log_odds(&ways) - self.prior,
            log_factor_within_a_step: self.selection.log_odds(&ties) - self.prior,
            is_positive: ways.iter().map(|&one| self.values[one]).sum::<f64>() > 0.0,
            is_within_a_step: present
                .map(|&one| self.parameters[one].kind)
                .eq([Kind::SameStep]),
        };
        (judged.log_factor + judged.log_factor_within_a_step)
            .is_finite()
            .then_some(judged)
    }
}
