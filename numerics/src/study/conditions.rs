//! Which links differ between conditions, and what that does to the pooled network.

use super::departures::{Estimate, Target};
use super::partition::Partition;
use super::refit::Refit;
use super::rows::Setting;
use crate::data::NodePair;
use crate::equations::Equation;
use crate::linalg::{dot, row, standardise};
use crate::network::{Basis, Edge, Network};
use crate::regression::NodeFit;
use crate::stats::logistic;
use ndarray::{Array2, Axis};
use rayon::prelude::*;
use std::collections::{BTreeMap, BTreeSet};

/// No state-space model or simulation confirms these odds, so they stay under a probability of 0.99.
const CEILING: f64 = 4.5;
/// The expected share of false ones among the differences that are reported.
const FALSE_DISCOVERY_RATE: f64 = 0.1;
/// Where an equation differs. The pooled model of it is then wrong, but it has more judges.
const POOLED_WEIGHT: f64 = 1.0 / 3.0;
/// Beyond the likely sources, so many are tried for being next in the pooled ranking, and as many for their correlations.
const FURTHER_SOURCES: usize = 8;

#[derive(Clone, Debug)]
pub struct Difference {
    pub pair: NodePair,
    pub log_odds: f64,
    pub differs: bool,
    /// In each condition.
    pub estimates: Vec<Estimate>,
}

impl Difference {
    pub fn probability(&self) -> f64 {
        logistic(self.log_odds)
    }
}

/// The likeliest first.
#[derive(Default)]
pub struct Conditions {
    pub differences: Vec<Difference>,
    /// For each target, the chance that anything in its equation differs.
    departing: BTreeMap<usize, f64>,
    /// The log odds of each link, once the departures are allowed for.
    links: BTreeMap<NodePair, f64>,
}

impl Conditions {
    /// `edges` have the odds of the pooled data.
    pub fn weigh(
        setting: Setting,
        partition: &Partition,
        fits: &[NodeFit],
        edges: &[Edge],
        names: &[String],
    ) -> Self {
        let mut ranked = BTreeMap::<usize, Vec<&Edge>>::new();
        edges
            .iter()
            .for_each(|edge| ranked.entry(edge.target).or_default().push(edge));
        let standardised = |part: &Vec<usize>| {
            let mut values = setting
                .design
                .pairs
                .x
                .select(Axis(1), part)
                .as_standard_layout()
                .into_owned();
            standardise(&mut values);
            values
        };
        let by_part = Vec::from_iter(partition.parts.iter().map(standardised));
        let of_fit = |fit: &NodeFit| {
            let mut pooled = ranked.get(&fit.target).cloned().unwrap_or_default();
            pooled.sort_by(|a, b| b.log_odds().total_cmp(&a.log_odds()));
            let is_likely = |edge: &&&Edge| edge.log_odds() > 0.0;
            let mut likely =
                Vec::from_iter(pooled.iter().filter(is_likely).map(|edge| edge.source));
            likely.extend(setting.design.roles.known.of(fit.target));
            let next = pooled
                .iter()
                .map(|edge| edge.source)
                .take(likely.len() + FURTHER_SOURCES);
            let mut sources =
                Vec::from_iter(next.chain(likely.clone()).chain(fit.equation.variables()));
            sources.retain(|&source| source != fit.target);
            sources.extend(most_correlated(setting, partition, &by_part, fit, &sources));
            sources.sort_by_key(|&source| &names[source]);
            sources.dedup();
            Self::of_target(
                &Target::new(setting, partition, fit, &sources, &likely),
                fit.target,
                &sources,
            )
        };
        let mut all = Self::default();
        let fitted = fits
            .par_iter()
            .filter(|fit| setting.design.can_fit(fit.target));
        for one in fitted.map(of_fit).collect::<Vec<_>>() {
            all.differences.extend(one.differences);
            all.departing.extend(one.departing);
            all.links.extend(one.links);
        }
        all.learn_how_many_differ();
        all
    }

    fn of_target(fitted: &Target, target: usize, sources: &[usize]) -> Self {
        let pair = |source: usize| NodePair { source, target };
        let difference = |&source: &usize| {
            let (log_odds, estimates) = fitted.difference(source)?;
            Some(Difference {
                pair: pair(source),
                log_odds,
                differs: false,
                estimates,
            })
        };
        Self {
            differences: sources.iter().filter_map(difference).collect(),
            departing: [(target, logistic(fitted.log_odds_of_any_departure()))].into(),
            links: sources
                .iter()
                .map(|&source| (pair(source), fitted.log_odds_of_link(source)))
                .collect(),
        }
    }

    /// Each search expects about four differences in all. Their rate gets its posterior mean in the gamma-Poisson model.
    fn learn_how_many_differ(&mut self) {
        const EXPECTED: f64 = 4.0;
        const SHAPE: f64 = 2.0;
        const ROUNDS: usize = 20;
        let mut shift = 0.0;
        for _ in 0..ROUNDS {
            let found: f64 = self
                .differences
                .iter()
                .map(|one| logistic(one.log_odds + shift))
                .sum();
            shift = ((found + SHAPE) / (EXPECTED + SHAPE)).ln();
        }
        self.differences
            .sort_by(|a, b| b.log_odds.total_cmp(&a.log_odds));
        for one in &mut self.differences {
            one.log_odds = -crate::stats::log_add(-one.log_odds - shift, -CEILING);
        }
    }

    /// A link that differs exists. And where an equation differs, its pooled odds are averaged with those of the model
    /// with departures.
    pub fn revise(&self, edges: &mut Vec<Edge>) {
        let differences = BTreeMap::from_iter(self.differences.iter().map(|one| (one.pair, one)));
        let listed = BTreeSet::from_iter(edges.iter().map(Edge::pair));
        let unlisted = differences.keys().filter(|pair| !listed.contains(pair));
        edges.extend(unlisted.map(|&pair| Edge::new(pair, -CEILING, None)));
        for edge in edges {
            let (Some(with_departures), Some(departing)) = (
                self.links.get(&edge.pair()),
                self.departing.get(&edge.target),
            ) else {
                continue;
            };
            let bounded = |log_odds: f64| log_odds.clamp(-CEILING, CEILING);
            let mean = POOLED_WEIGHT * bounded(edge.log_odds)
                + (1.0 - POOLED_WEIGHT) * bounded(*with_departures);
            if *with_departures < CEILING || edge.log_odds < CEILING {
                edge.log_odds += departing * (mean - edge.log_odds);
            }
            let Some(difference) = differences
                .get(&edge.pair())
                .filter(|one| one.log_odds > edge.log_odds.max(0.0))
            else {
                continue;
            };
            let effects = difference.estimates.iter().map(|estimate| estimate.effect);
            let largest = effects.max_by(|a, b| a.abs().total_cmp(&b.abs()));
            edge.log_odds = difference.log_odds;
            edge.rest_on(Basis::Equation, largest > Some(0.0));
        }
    }

    /// Marks the longest head of the linked ones that keeps the false discovery rate.
    pub fn cut(&mut self, network: &Network) {
        let linked = BTreeSet::from_iter(network.links().iter().map(Edge::pair));
        let mut expected_false = 0.0;
        for (place, one) in self
            .differences
            .iter_mut()
            .filter(|one| linked.contains(&one.pair))
            .enumerate()
        {
            expected_false += 1.0 - one.probability();
            one.differs =
                one.log_odds > 0.0 && expected_false <= FALSE_DISCOVERY_RATE * (place + 1) as f64;
        }
    }

    /// For each node whose equation differs, its equation in each condition, on the links that were kept.
    pub fn equations(
        &self,
        setting: Setting,
        partition: &Partition,
        fits: &[NodeFit],
        network: &Network,
    ) -> Vec<(usize, Vec<Equation>)> {
        let of_fit = |fit: &NodeFit| {
            let is_its = |pair: NodePair| (pair.target == fit.target).then_some(pair.source);
            let differing = Vec::from_iter(
                self.differences
                    .iter()
                    .filter(|one| one.differs)
                    .filter_map(|one| is_its(one.pair)),
            );
            let kept = Vec::from_iter(
                network
                    .links()
                    .iter()
                    .filter_map(|edge| is_its(edge.pair())),
            );
            let equations =
                Target::new(setting, partition, fit, &kept, &kept).equations(&differing)?;
            let with_errors = |(equation, pairs): (Equation, &Vec<usize>)| {
                Refit::new(setting, fit.target, &equation)
                    .with_joint_errors(Some(pairs))
                    .unwrap_or(equation.clone())
            };
            Some((
                fit.target,
                equations
                    .into_iter()
                    .zip(&partition.parts)
                    .map(with_errors)
                    .collect(),
            ))
        };
        let departs = |fit: &&NodeFit| self.departing.get(&fit.target) > Some(&0.5);
        fits.par_iter().filter(departs).filter_map(of_fit).collect()
    }
}

/// A link whose sign differs shows only in each condition's own correlation with the pooled errors.
fn most_correlated(
    setting: Setting,
    partition: &Partition,
    by_part: &[Array2<f64>],
    fit: &NodeFit,
    taken: &[usize],
) -> Vec<usize> {
    let errors = setting.design.residuals(&fit.equation, fit.target);
    let errors = Vec::from_iter(
        partition
            .parts
            .iter()
            .map(|part| Vec::from_iter(part.iter().map(|&pair| errors[pair]))),
    );
    let gain = |source: usize| -> f64 {
        by_part
            .iter()
            .zip(&errors)
            .map(|(values, errors)| dot(row(values, source), errors).powi(2))
            .sum()
    };
    let roles = setting.design.roles;
    let is_open = |&source: &usize| {
        !taken.contains(&source)
            && roles.is_open(NodePair {
                source,
                target: fit.target,
            })
    };
    let mut gains = Vec::from_iter(
        roles
            .source_nodes()
            .filter(is_open)
            .map(|source| (gain(source), source)),
    );
    gains.sort_by(|a, b| b.0.total_cmp(&a.0));
    gains
        .into_iter()
        .take(FURTHER_SOURCES)
        .map(|(_, source)| source)
        .collect()
}
