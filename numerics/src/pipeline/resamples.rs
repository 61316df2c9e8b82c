//! Stability: the network again, on subsamples of the individuals or of stretches of time.

use super::linear_evidence::linear_evidence;
use super::linking::link;
use super::plan::Plan;
use crate::config::MethodConfig;
use crate::data::{NodePair, Observations};
use crate::error::{Result, require};
use crate::network::{Cutoff, Edge, Network};
use crate::progress::{Progress, Silent};
use crate::study::units;
use rand::seq::SliceRandom;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use std::collections::{BTreeMap, HashMap};

/// Of the units in each condition.
const SHARE: f64 = 2.0 / 3.0;
/// So many of the best pairs for each node are kept for a later cut.
const LISTED: usize = 50;

/// The head of one subsample's ranking: each pair with its score and its log odds.
#[derive(Serialize, Deserialize)]
pub struct Resample(Vec<(NodePair, f64, f64)>);

/// The pairs of one subsample, in order.
fn draw(data: &Observations, seed: u64, index: usize) -> Vec<usize> {
    let condition = |unit: &[usize]| {
        Some(data.study.conditions()?.codes[data.pairs.timing[unit[0]].trajectory])
    };
    let mut strata = BTreeMap::<_, Vec<Vec<usize>>>::new();
    for unit in units(data) {
        strata.entry(condition(&unit)).or_default().push(unit);
    }
    let random = &mut crate::random::stream(seed, "resample", index);
    let mut pairs = Vec::new();
    for units in strata.values() {
        let count = (SHARE * units.len() as f64).round() as usize;
        pairs.extend(units.choose_multiple(random, count).flatten());
    }
    pairs.sort_unstable();
    pairs
}

/// Each has the kind of model that was chosen for all the data, and finds its terms and links anew.
pub fn resample(
    plan: &Plan,
    config: &MethodConfig,
    progress: &dyn Progress,
) -> Result<Vec<Resample>> {
    let count = config.network.resamples;
    if count == 0 {
        return Ok(vec![]);
    }
    require!(
        plan.data.has_series,
        "network.resamples draws from time series, and there are none; remove it"
    );
    progress.start("fitting subsamples", count);
    let recipe = config.recipe();
    let one = |index: usize| {
        progress.check()?;
        let plan = plan.on_pairs(&draw(&plan.data, recipe.seed, index), &recipe)?;
        let fits = plan.fit_all(&recipe, &Silent)?;
        let linear = linear_evidence(&plan, config, &fits, &Silent)?;
        let linked = link(&plan, config, &fits, linear.as_ref())?;
        let edges = linked.of_groups.unwrap_or(linked.of_columns).edges;
        progress.advance(1);
        let head = edges.iter().take(LISTED * plan.data.names.len());
        Ok(Resample(
            head.map(|edge| (edge.pair(), edge.score, edge.log_odds()))
                .collect(),
        ))
    };
    // One for each thread at a time, which bounds the memory.
    let indices = Vec::from_iter(0..count);
    let waves = indices.chunks(rayon::current_num_threads());
    waves
        .flat_map(|wave| wave.par_iter().map(|&index| one(index)).collect::<Vec<_>>())
        .collect()
}

/// For each of the network's edges, the share of the subsamples in which the same cut keeps it.
pub fn stability(resamples: &[Resample], network: &Network, cutoff: Cutoff) -> Option<Vec<f64>> {
    let mut kept = HashMap::<NodePair, f64>::new();
    for Resample(ranking) in resamples {
        let edge = |&(pair, score, log_odds): &(NodePair, f64, f64)| {
            let mut edge = Edge::new(pair, log_odds, None);
            edge.score = score;
            edge
        };
        let edges = Vec::from_iter(ranking.iter().map(edge));
        for edge in &edges[..cutoff.count(&edges)] {
            *kept.entry(edge.pair()).or_default() += 1.0;
        }
    }
    let share = |edge: &Edge| kept.get(&edge.pair()).unwrap_or(&0.0) / resamples.len() as f64;
    (!resamples.is_empty()).then(|| network.edges.iter().map(share).collect())
}
