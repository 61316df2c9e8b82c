//! Stored types that are the same in all formats.

use crate::output::StoredEquation;
use koopnet_numerics::data::{self, NodePair, SourcesByTarget};
use koopnet_numerics::pipeline::Lap;
use koopnet_numerics::{network, regression};
use ndarray::Array2;
use serde::{Deserialize, Serialize};
use std::borrow::Cow;
use std::collections::BTreeMap;

/// What a prepared run is. It is written last, so it vouches for the plan.
#[derive(Serialize, Deserialize)]
pub struct Ticket {
    pub fingerprint: String,
    /// Of the input files.
    pub digest: u64,
    /// The config as it was asked for, and with the choices filled in, as TOML.
    pub requested: String,
    pub resolved: String,
    pub targets: Vec<usize>,
}

#[derive(Serialize, Deserialize)]
pub struct Truth {
    /// Source, then target.
    links: Vec<(usize, usize)>,
    equations: Option<Vec<StoredEquation>>,
}

impl From<&network::Truth> for Truth {
    fn from(truth: &network::Truth) -> Self {
        Self {
            links: truth
                .links
                .iter()
                .map(|link| (link.source, link.target))
                .collect(),
            equations: truth
                .equations
                .as_ref()
                .map(|all| all.iter().map(Into::into).collect()),
        }
    }
}

impl From<Truth> for network::Truth {
    fn from(truth: Truth) -> Self {
        Self {
            links: truth
                .links
                .into_iter()
                .map(|(source, target)| NodePair { source, target })
                .collect(),
            equations: truth
                .equations
                .map(|all| all.into_iter().map(Into::into).collect()),
            ..Self::default()
        }
    }
}

#[derive(Serialize, Deserialize)]
pub struct Pairs<'a> {
    x: Cow<'a, Array2<f64>>,
    y: Cow<'a, Array2<f64>>,
    timing: Vec<Timing>,
    gaps: Vec<Vec<usize>>,
}

#[derive(Serialize, Deserialize)]
struct Timing {
    trajectory: usize,
    time: f64,
    step: f64,
    perturbed: f64,
    follows: bool,
}

impl<'a> From<&'a data::Pairs> for Pairs<'a> {
    fn from(pairs: &'a data::Pairs) -> Self {
        let stored = |timing: &data::Timing| Timing {
            trajectory: timing.trajectory,
            time: timing.time,
            step: timing.step,
            perturbed: timing.perturbed,
            follows: timing.follows,
        };
        Self {
            x: Cow::Borrowed(&pairs.x),
            y: Cow::Borrowed(&pairs.y),
            timing: pairs.timing.iter().map(stored).collect(),
            gaps: pairs.gaps.clone(),
        }
    }
}

impl From<Pairs<'_>> for data::Pairs {
    fn from(pairs: Pairs) -> Self {
        let continuous = Self::empty(pairs.gaps.len());
        let restored = |timing: Timing| data::Timing {
            trajectory: timing.trajectory,
            time: timing.time,
            step: timing.step,
            perturbed: timing.perturbed,
            follows: timing.follows,
        };
        Self {
            x: pairs.x.into_owned(),
            y: pairs.y.into_owned(),
            timing: pairs.timing.into_iter().map(restored).collect(),
            gaps: pairs.gaps,
            ..continuous
        }
    }
}

/// Target, then source.
type Backwards = (usize, usize);

fn backwards(pair: NodePair) -> Backwards {
    (pair.target, pair.source)
}

fn forwards((target, source): Backwards) -> NodePair {
    NodePair { source, target }
}

#[derive(Serialize, Deserialize)]
pub struct Roles {
    inputs: Vec<usize>,
    targets: Vec<usize>,
    is_source: Vec<bool>,
    known: Vec<Backwards>,
    forbidden: Vec<Backwards>,
}

impl From<&data::Roles> for Roles {
    fn from(roles: &data::Roles) -> Self {
        let listed = |links: &SourcesByTarget| links.pairs().map(backwards).collect();
        Self {
            inputs: roles.inputs.clone(),
            targets: roles.targets.clone(),
            is_source: roles.is_source.clone(),
            known: listed(&roles.known),
            forbidden: listed(&roles.forbidden),
        }
    }
}

impl From<Roles> for data::Roles {
    fn from(roles: Roles) -> Self {
        Self {
            inputs: roles.inputs,
            targets: roles.targets,
            is_source: roles.is_source,
            known: roles.known.into_iter().map(forwards).collect(),
            forbidden: roles.forbidden.into_iter().map(forwards).collect(),
        }
    }
}

#[derive(Serialize, Deserialize)]
pub struct Prior {
    nodes: usize,
    family_counts: Vec<f64>,
    degrees: Vec<f64>,
    mean_degree: f64,
    shares: BTreeMap<Backwards, f64>,
    hubs: Vec<usize>,
}

impl From<&regression::Prior> for Prior {
    fn from(prior: &regression::Prior) -> Self {
        Self {
            nodes: prior.nodes,
            family_counts: prior.family_counts.clone(),
            degrees: prior.degrees.clone(),
            mean_degree: prior.mean_degree,
            shares: prior
                .shares
                .iter()
                .map(|(&pair, &share)| (backwards(pair), share))
                .collect(),
            hubs: prior.hubs.clone(),
        }
    }
}

impl From<Prior> for regression::Prior {
    fn from(prior: Prior) -> Self {
        Self {
            nodes: prior.nodes,
            family_counts: prior.family_counts,
            degrees: prior.degrees,
            mean_degree: prior.mean_degree,
            shares: prior
                .shares
                .into_iter()
                .map(|(pair, share)| (forwards(pair), share))
                .collect(),
            hubs: prior.hubs,
            ..Self::default()
        }
        .with_dispersion()
    }
}

/// Each stage's name with its seconds.
#[derive(Serialize, Deserialize)]
pub struct Laps(Vec<(String, f64)>);

impl From<&[Lap]> for Laps {
    fn from(laps: &[Lap]) -> Self {
        Self(
            laps.iter()
                .map(|lap| (lap.stage.clone(), lap.seconds))
                .collect(),
        )
    }
}

impl From<Laps> for Vec<Lap> {
    fn from(Laps(laps): Laps) -> Self {
        laps.into_iter()
            .map(|(stage, seconds)| Lap { stage, seconds })
            .collect()
    }
}
