//! Evidence from forcing a node: what it drives moves, and what stays was not driven.
//!
//! A node may also move because another of its sources did. Such paths are taken from the network itself, so
//! the evidence and the network are found in turns.

use super::edge_table::EdgeTable;
use crate::data::{NodePair, Observations, Shifts};
use crate::network::Edge;
use crate::stats::{log_add, logistic};
use rayon::prelude::*;
use std::collections::BTreeMap;

const ROUNDS: usize = 3;
/// The usual shift of a target for each unit of dose, both in standard deviations.
const DIRECT_GAIN: f64 = 0.5;
/// The same along a longer path.
const INDIRECT_GAIN: f64 = 0.2;
/// The share of links that show nothing at rest: they are saturated, or another source stands in.
const SILENT: f64 = 0.1;
/// The chance that a source that moved passes it on.
const PASSED_ON: f64 = 0.5;
/// The chance of a path that the network does not know.
const UNKNOWN_PATH: f64 = 0.01;
/// About one node in twenty moves in an experiment.
const LOG_ODDS_OF_MOVING: f64 = -3.0;
/// Less likely links are not followed as paths.
const LEAST_PATH: f64 = 0.01;

/// What the experiments say about one pair.
#[derive(Clone, Copy, Default)]
struct Evidence {
    log_factor: f64,
    /// Positive where the target follows the source.
    following: f64,
}

/// Adds the evidence of knockouts and knockdowns to the edges.
pub fn add_forcing(edges: &mut Vec<Edge>, data: &Observations) {
    let experiments = Shifts::all(data);
    if experiments.is_empty() {
        return;
    }
    let mut by_target = vec![BTreeMap::new(); data.names.len()];
    for edge in edges.iter() {
        by_target[edge.target].insert(edge.source, edge.log_odds);
    }
    let mut table = EdgeTable::new(edges, &data.roles);
    let of_target = |&target: &usize| {
        weigh_sources(
            target,
            &by_target[target],
            table.unranked(target),
            &experiments,
            data,
        )
    };
    let weighed: Vec<Weighed> = data
        .roles
        .targets
        .par_iter()
        .flat_map_iter(of_target)
        .collect();
    for found in weighed {
        table
            .edge(found.pair)
            .revise(found.log_odds, found.following > 0.0);
    }
}

struct Weighed {
    pair: NodePair,
    log_odds: f64,
    following: f64,
}

/// `listed` has the log odds of the sources that the regression ranked. Another is added only if it gains.
fn weigh_sources(
    target: usize,
    listed: &BTreeMap<usize, f64>,
    unlisted: f64,
    experiments: &[Shifts],
    data: &Observations,
) -> Vec<Weighed> {
    let mut weighed: Vec<Weighed> = vec![];
    for _ in 0..ROUNDS {
        let mut odds = listed.clone();
        odds.extend(
            weighed
                .iter()
                .map(|found| (found.pair.source, found.log_odds)),
        );
        odds.extend(
            data.roles
                .known
                .of(target)
                .map(|source| (source, f64::INFINITY)),
        );
        let mut paths: BTreeMap<usize, f64> = odds
            .into_iter()
            .map(|(source, odds)| (source, logistic(odds)))
            .collect();
        paths.retain(|_, probability| *probability > LEAST_PATH);

        let weigh = |(source, evidence): (usize, Evidence)| {
            let pair = NodePair { source, target };
            let is_listed = listed.contains_key(&source) || evidence.log_factor > 0.0;
            (is_listed && data.roles.is_open(pair)).then(|| Weighed {
                pair,
                log_odds: listed.get(&source).unwrap_or(&unlisted) + evidence.log_factor,
                following: evidence.following,
            })
        };
        weighed = evidence_by_source(target, &paths, experiments)
            .into_iter()
            .filter_map(weigh)
            .collect();
    }
    weighed
}

/// `paths` has the probability of each likely source of the target.
fn evidence_by_source(
    target: usize,
    paths: &BTreeMap<usize, f64>,
    experiments: &[Shifts],
) -> BTreeMap<usize, Evidence> {
    let mut by_source = BTreeMap::<usize, Evidence>::new();
    for shifts in experiments
        .iter()
        .filter(|shifts| shifts.scores[target].is_finite())
    {
        let score = shifts.scores[target];
        let whole_dose = shifts.doses.iter().copied().fold(0.0, f64::hypot);
        for (index, &source) in shifts.forced.iter().enumerate() {
            let mut no_path = 1.0 - UNKNOWN_PATH;
            for (&other, probability) in paths.iter().filter(|(other, _)| **other != source) {
                no_path *=
                    1.0 - PASSED_ON * probability * chance_of_moving(shifts, other, whole_dose);
            }
            let indirect = log_ratio(score, INDIRECT_GAIN * whole_dose);
            let without_link = log_add(no_path.ln(), (1.0 - no_path).ln() + indirect);
            let direct = log_ratio(score, DIRECT_GAIN * shifts.doses[index]);

            let evidence = by_source.entry(source).or_default();
            evidence.log_factor +=
                log_add(SILENT.ln(), (1.0 - SILENT).ln() + direct - without_link);
            evidence.following += if shifts.is_aligned[index] {
                score
            } else {
                -score
            };
        }
    }
    by_source
}

fn chance_of_moving(shifts: &Shifts, node: usize, dose: f64) -> f64 {
    match shifts.scores[node] {
        _ if shifts.forced.contains(&node) => 1.0,
        score if score.is_finite() => {
            logistic(LOG_ODDS_OF_MOVING + log_ratio(score, DIRECT_GAIN * dose))
        }
        _ => 0.0,
    }
}

/// How much likelier a score is if the node moves by about `shift` than if it stays. Moves follow Student's t
/// with 2 degrees of freedom and noise that with 10, so that no single wild value is proof.
fn log_ratio(score: f64, shift: f64) -> f64 {
    /// `ln Γ((ν+1)/2) - ln Γ(ν/2) - ln(νπ)/2` at ν = 2, less the same at ν = 10.
    const NORMALISATION: f64 = -0.095823418689;
    let kernel = |value: f64, dof: f64| -(dof + 1.0) / 2.0 * (value * value / dof).ln_1p();
    let width = shift.hypot(1.0);
    NORMALISATION + kernel(score / width, 2.0) - width.ln() - kernel(score, 10.0)
}

#[cfg(test)]
mod tests {
    use super::log_ratio;

    #[test]
    fn the_ratio_of_densities_is_scipys() {
        // t.logpdf(z, 2, scale=hypot(1, s)) - t.logpdf(z, 10)
        assert!((log_ratio(0.0, 3.0) + 1.2471159652).abs() < 1e-9);
        assert!((log_ratio(-6.0, 2.0) - 5.2036828391).abs() < 1e-9);
    }
}
