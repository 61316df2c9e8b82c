//! Judging the links of a noise-driven record by a model of how it was measured.
//!
//! Noisy, slow or averaging sensors, crosstalk and hidden states each let a node predict others that it does not drive.
//! Here they compete with the links, as parameters of one sparse linear state-space model.

mod half;
mod likelihood;
mod model;
mod neighbourhoods;
mod parameter;
mod record;
mod search;
mod selection;
mod series;
mod spectrum;
mod verdict;
mod waves;

pub use neighbourhoods::Proposed;
pub use parameter::{Kind, Sampling};
pub use record::{Reading, SHORT_PANEL};
pub use verdict::{Judged, Verdict};

use crate::data::{NodePair, Pairs, Roles};
use crate::progress::Progress;
use crate::stats::median;
use parameter::Parameter;
use rayon::prelude::*;
use record::Record;
use search::Fit;
use spectrum::Spectrum;
use std::collections::BTreeSet;
use verdict::LIKELY;

/// The cost of one model grows as their sixth power.
const MOST_TOGETHER: usize = 16;

/// What the model is fitted to.
#[derive(Clone, Copy)]
pub struct Judge<'a> {
    /// On a grid.
    pub pairs: &'a Pairs,
    pub roles: &'a Roles,
    pub names: &'a [String],
    pub reading: Reading,
    /// Of links with a delay it tries only these.
    pub proposed: &'a [Proposed],
}

impl Judge<'_> {
    /// `None` where the record does not suit the model, or the model does not fit it.
    pub fn verdict(&self, progress: &dyn Progress) -> Option<Verdict> {
        let nodes = BTreeSet::from_iter(
            self.roles
                .source_nodes()
                .chain(self.roles.targets.iter().copied()),
        );
        if nodes.len() > MOST_TOGETHER {
            return self.by_neighbourhood(progress);
        }
        progress.start("fitting the state-space model", 0);
        self.among(nodes.into_iter().collect())
    }

    /// A first few show whether the model suits the record at all.
    fn by_neighbourhood(&self, progress: &dyn Progress) -> Option<Verdict> {
        const FIRST: usize = 6;
        /// No shard can share this work.
        const MOST: usize = 2000;
        let mut all = Vec::from_iter(neighbourhoods::neighbourhoods(self.proposed));
        if all.len() > MOST {
            return None;
        }
        all.sort_by_key(|(target, _)| &self.names[*target]);
        progress.start("fitting the state-space model", all.len());
        let judge_one = |(target, members): &(usize, Vec<usize>)| {
            progress.check().ok()?;
            progress.advance(1);
            let mut verdict = self.among(members.clone())?;
            verdict.links.retain(|pair, _| pair.target == *target);
            verdict.effects.retain(|pair, _| pair.target == *target);
            verdict.instrument.retain(|_, nodes| nodes.contains(target));
            verdict
                .instrument
                .values_mut()
                .for_each(|nodes| *nodes = BTreeSet::from([*target]));
            Some(verdict)
        };
        let judge_all = |some: &[(usize, Vec<usize>)]| -> Vec<Verdict> {
            some.par_iter()
                .with_max_len(1)
                .filter_map(judge_one)
                .collect()
        };
        let (first, rest) = all.split_at(FIRST.min(all.len()));
        let mut verdicts = judge_all(first);
        if 2 * verdicts.len() < first.len() {
            return None;
        }
        verdicts.extend(judge_all(rest));
        Verdict::joined(verdicts, all.len())
    }

    fn among(&self, mut nodes: Vec<usize>) -> Option<Verdict> {
        // The search goes by this order, so it must not be the columns'.
        nodes.sort_by_key(|&node| &self.names[node]);
        let discrete = nodes
            .iter()
            .filter(|&&node| self.pairs.discrete[node].is_some())
            .count();
        let fewest = if self.reading.is_of_shares { 4 } else { 2 };
        if nodes.len() < fewest || 2 * discrete > nodes.len() {
            return None;
        }
        let spectrum = Spectrum::new(&Record::new(self.pairs, &nodes, self.reading)?)?;
        let (delayed, too_late): (Vec<Parameter>, Vec<Parameter>) = self
            .delayed_links(&nodes)
            .into_iter()
            .partition(|link| link.delay < spectrum.order);
        let allows = |source: usize, target: usize| {
            self.roles.targets.binary_search(&nodes[target]).is_ok()
                && self.roles.allows(nodes[source], nodes[target])
        };
        let with_parameters = |sampling: Sampling| {
            (
                sampling,
                [
                    Parameter::all(sampling, nodes.len(), allows),
                    delayed.clone(),
                ]
                .concat(),
            )
        };
        let models = Vec::from_iter(samplings(&spectrum).into_iter().map(with_parameters));
        let best = search::best_fit(&spectrum, &models)?;
        let plain = without_mimics(&models, &best.0);
        let rival = search::best_fit(&spectrum, &plain)
            .filter(|(fit, _)| fit.length < best.0.length + LIKELY);
        let (fit, trust) = rival.unwrap_or(best);
        let mut verdict = Verdict::of(&fit, trust, &nodes);
        for link in too_late.iter().filter(|_| spectrum.waves.is_none()) {
            verdict.links.remove(&NodePair {
                source: nodes[link.source],
                target: nodes[link.target],
            });
        }
        Some(verdict)
    }

    fn delayed_links(&self, nodes: &[usize]) -> Vec<Parameter> {
        let place = |node: usize| nodes.iter().position(|&other| other == node);
        let delayed = self
            .proposed
            .iter()
            .filter(|link| link.delay > 0 && link.pair.source != link.pair.target);
        let ends = delayed.filter_map(|link| {
            Some((
                place(link.pair.target)?,
                place(link.pair.source)?,
                link.delay,
            ))
        });
        let parameter = |(target, source, delay)| Parameter {
            kind: Kind::Link,
            target,
            source,
            delay,
        };
        BTreeSet::from_iter(ends)
            .into_iter()
            .map(parameter)
            .collect()
    }
}

fn samplings(spectrum: &Spectrum) -> Vec<Sampling> {
    /// The median node's autocorrelation. A flow that keeps less is a map with shared shocks.
    const LEAST_MEMORY: f64 = 0.2;
    if spectrum.waves.is_some() {
        vec![Sampling::Waves]
    } else if median(spectrum.autocorrelations.clone()) > Some(LEAST_MEMORY) {
        Sampling::OF_SERIES.to_vec()
    } else {
        vec![Sampling::Steps]
    }
}

/// Crosstalk and hidden states can mimic a link within a step, so a fit that has them must clearly beat those without.
fn without_mimics(
    models: &[(Sampling, Vec<Parameter>)],
    best: &Fit,
) -> Vec<(Sampling, Vec<Parameter>)> {
    let mimics = [Kind::Crosstalk, Kind::HiddenShock];
    let mut plain = models.to_vec();
    plain.retain(|_| mimics.iter().any(|&kind| best.has(kind)));
    for (_, parameters) in &mut plain {
        parameters.retain(|one| !mimics.contains(&one.kind));
    }
    plain
}

#[cfg(test)]
mod tests;
