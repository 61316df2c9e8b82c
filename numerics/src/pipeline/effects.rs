//! The network's effects for each individual or window of time, and their changes.

use super::forecast::Horizon;
use super::linking::with_setting;
use super::results::Results;
use crate::data::{Factor, NodePair};
use crate::equations::Summand;
use crate::error::{Result, require};
use crate::limits;
use crate::regression::NodeFit;
use crate::stats::{extent, logistic};
use crate::study::{Effect, Estimate, Partition, Target, effects_in_subsets};
use rayon::prelude::*;
use serde::Serialize;

/// The parts of a record in which effects are estimated.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Subsets {
    /// Each value of a column that names trajectories, such as `subject`.
    By(String),
    /// Sliding windows. Both times are texts such as `50`, `3d` or `100 steps`.
    Windows {
        /// How long each is.
        length: String,
        /// From one's start to the next's; half of their length if unset.
        step: Option<String>,
    },
}

/// What [`Subsets`] show of the links.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Effects {
    /// For each subset, and each link that has a term.
    pub effects: Vec<LinkEffect>,
    /// With windows, the links that probably change over time.
    pub changes: Vec<Change>,
}

/// The mean slope of the target's equation in the source, as one subset gives it.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct LinkEffect {
    /// The column's value, or the window's number from 1.
    pub subset: String,
    /// The first time in the subset.
    pub start: f64,
    /// The last.
    pub end: f64,
    /// The node that drives.
    pub source: String,
    /// The node that is driven.
    pub target: String,
    /// NaN where the subset is too small.
    pub effect: f64,
    /// Of the effect.
    pub standard_error: f64,
    /// The steps that it rests on.
    pub pairs: usize,
}

/// A step in the effect of a link.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Change {
    /// The node that drives.
    pub source: String,
    /// The node that is driven.
    pub target: String,
    /// That the link changes at all.
    pub probability: f64,
    /// To within a fiftieth of the record.
    pub time: f64,
    /// The effect until then.
    pub before: f64,
    /// And from then on.
    pub after: f64,
}

impl Results<'_> {
    pub fn effects(&self, subsets: &Subsets) -> Result<Effects> {
        require!(
            self.data.has_series,
            "effects are estimated on time series, and the run has none"
        );
        let (labels, members) = match subsets {
            Subsets::By(heading) => self.by_column(heading)?,
            Subsets::Windows { length, step } => self.windows(length, step.as_deref())?,
        };
        let model = self.of_changes.as_ref().unwrap_or(&self.model);
        let as_fitted = |fit: &NodeFit| {
            let mut equation = model.equations[fit.target].clone()?;
            // A link whose sign differs between conditions may have no pooled term.
            let own = self
                .model
                .conditions()
                .iter()
                .flat_map(|condition| &condition.equations);
            for summand in own
                .filter(|(node, _)| *node == fit.target)
                .flat_map(|(_, own)| &own.terms)
            {
                if !equation
                    .terms
                    .iter()
                    .any(|known| known.term == summand.term)
                {
                    equation.terms.push(Summand {
                        coefficient: 0.0,
                        ..summand.clone()
                    });
                }
            }
            Some(NodeFit {
                equation,
                ..fit.clone()
            })
        };
        let fits = Vec::from_iter(self.fits.iter().filter_map(as_fitted));
        let timing = &self.data.pairs.timing;
        let span = |pairs: &Vec<usize>| {
            extent(
                pairs
                    .iter()
                    .flat_map(|&pair| [timing[pair].time, timing[pair].time + timing[pair].step]),
            )
        };
        let spans = Vec::from_iter(members.iter().map(span));
        let names = &self.data.names;
        let named = |Effect {
                         subset,
                         pair,
                         effect,
                         standard_error,
                         pairs,
                     }| LinkEffect {
            subset: labels[subset].clone(),
            start: spans[subset].0,
            end: spans[subset].1,
            source: names[pair.source].clone(),
            target: names[pair.target].clone(),
            effect,
            standard_error,
            pairs,
        };
        with_setting(self.plan, &self.recipe, self.has_levels, |setting| {
            let of_fit =
                |fit: &NodeFit| effects_in_subsets(setting, fit.target, &fit.equation, &members);
            let mut effects: Vec<Effect> = fits.par_iter().flat_map_iter(of_fit).collect();
            effects.sort_by_key(|effect| effect.subset);
            let mut changes = Vec::new();
            if matches!(subsets, Subsets::Windows { .. }) {
                let partition = &Partition::by_time(self.data);
                changes.par_extend(fits.par_iter().flat_map_iter(|fit| {
                    let sources = Vec::from_iter(
                        fit.equation
                            .variables()
                            .into_iter()
                            .filter(|&node| node != fit.target),
                    );
                    let fitted = Target::new(setting, partition, fit, &sources, &sources);
                    let of_source = |&source: &usize| {
                        self.changes(
                            NodePair {
                                source,
                                target: fit.target,
                            },
                            &fitted,
                            partition,
                        )
                    };
                    Vec::from_iter(sources.iter().flat_map(of_source))
                }));
            }
            Effects {
                effects: effects.into_iter().map(named).collect(),
                changes,
            }
        })
    }

    fn changes(&self, pair: NodePair, fitted: &Target, partition: &Partition) -> Vec<Change> {
        let Some((log_odds, estimates)) =
            fitted.difference(pair.source).filter(|found| found.0 > 0.0)
        else {
            return vec![];
        };
        let change = |two: &[Estimate]| Change {
            source: self.data.names[pair.source].clone(),
            target: self.data.names[pair.target].clone(),
            probability: logistic(log_odds),
            time: extent(
                partition.parts[two[1].parts.start]
                    .iter()
                    .map(|&pair| self.data.pairs.timing[pair].time),
            )
            .0,
            before: two[0].effect,
            after: two[1].effect,
        };
        estimates.windows(2).map(change).collect()
    }

    /// The labels of the subsets, and their pairs.
    fn by_column(&self, heading: &str) -> Result<(Vec<String>, Vec<Vec<usize>>)> {
        let data = self.data;
        let factor = match data.study.find(heading, "--by") {
            Err(_) if heading == "trajectory" => {
                Factor::new(heading, data.labels.iter().map(String::as_str))
            }
            found => data.study.factors[found?].clone(),
        };
        let mut members = vec![vec![]; factor.levels.len()];
        for (pair, timing) in data.pairs.timing.iter().enumerate() {
            members[factor.codes[timing.trajectory]].push(pair);
        }
        Ok(factor
            .levels
            .into_iter()
            .zip(members)
            .filter(|(_, pairs)| !pairs.is_empty())
            .unzip())
    }

    /// The last one ends with the record.
    fn windows(&self, length: &str, step: Option<&str>) -> Result<(Vec<String>, Vec<Vec<usize>>)> {
        let length = Horizon::Window.read(length, &self.model)?;
        let step = step.map_or(Ok(length / 2.0), |text| {
            Horizon::Step.read(text, &self.model)
        })?;
        let timing = &self.data.pairs.timing;
        let (first, last) = extent(
            timing
                .iter()
                .flat_map(|pair| [pair.time, pair.time + pair.step]),
        );
        let slack = 1e-6 * self.model.time_step;
        let count = ((last - first - length - slack) / step).ceil().max(0.0) + 1.0;
        require!(
            length >= self.model.time_step
                && step > 0.0
                && count * timing.len() as f64 <= limits::VALUES as f64,
            "--window must hold a step or more, and --step must be above 0 and not tiny; the record's steps are {} long",
            self.data.timescale.duration(self.model.time_step)
        );
        let window = |index: usize| {
            let start = (first + index as f64 * step).min(last - length);
            let is_within = |&pair: &usize| {
                timing[pair].time > start - slack
                    && timing[pair].time + timing[pair].step < start + length + slack
            };
            Vec::from_iter((0..timing.len()).filter(is_within))
        };
        let windows = (0..count as usize)
            .map(window)
            .filter(|pairs| !pairs.is_empty());
        Ok((1..)
            .zip(windows)
            .map(|(number, pairs): (usize, _)| (number.to_string(), pairs))
            .unzip())
    }
}
