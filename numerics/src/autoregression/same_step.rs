//! Links faster than the sampling. They may leave no lagged trace, but the two nodes' innovations go together,
//! given all others'. A common factor does that too, and is told apart in two ways: one that moves many nodes
//! raises every pair's gain, and one that moves a few makes a clique whose tetrads vanish.

use super::direction::{Direction, Signs, directions, signs};
use super::lags::Fit;
use super::null;
use super::shortlist::{BATCH, WORK, best};
use crate::data::NodePair;
use crate::library::Design;
use crate::linalg::{gram, inverse_gram, parallel_product, standardise};
use crate::progress::Progress;
use crate::stats::term_penalty;
use ndarray::{Array2, Axis};
use rayon::prelude::*;
use std::collections::BTreeMap;

/// The most correlated others that a node's partial correlations are taken among.
const NEIGHBOURS: usize = 36;
/// A pair that gains less is not listed.
const BY_CHANCE: f64 = 2.0;

#[derive(Clone, Copy, serde::Serialize, serde::Deserialize)]
pub struct Dependence {
    /// The drop in deviance.
    pub gain: f64,
    pub is_positive: bool,
    pub direction: Direction,
}

/// A dependence whose direction waits for the other pairs.
struct Found {
    pair: NodePair,
    gain: f64,
    is_positive: bool,
    signs: Signs,
}

/// What one node's neighbourhood shows of each neighbour.
struct Side {
    /// The partial correlation, less what others may account for.
    direct: BTreeMap<usize, f64>,
    /// Its controls, with their gains.
    by_chance: Vec<(usize, f64)>,
}

pub fn dependences(
    fits: &[Fit],
    design: &Design,
    progress: &dyn Progress,
) -> BTreeMap<NodePair, Dependence> {
    if (fits.len().pow(2) * design.samples()) as f64 > WORK {
        return BTreeMap::new();
    }
    // Each node is passed twice.
    progress.start("looking for links within a step", 2 * fits.len());
    let mut innovations = Array2::from_shape_fn((fits.len(), design.samples()), |(node, pair)| {
        fits[node].innovations[pair]
    });
    let shared = |a: usize, b: usize| {
        let both = fits[a].innovations.iter().zip(&fits[b].innovations);
        both.filter(|(a, b)| **a != 0.0 && **b != 0.0).count() as f64
    };
    standardise(&mut innovations);
    let mut sides = Vec::new();
    for batch in innovations.axis_chunks_iter(Axis(0), BATCH) {
        let first = sides.len();
        let correlations = parallel_product(batch, innovations.t());
        let side = |place: usize| {
            let node = first + place;
            let Fit { shortlist, .. } = &fits[node];
            let position = |source: &usize| {
                fits.binary_search_by_key(source, |fit| fit.shortlist.target)
                    .ok()
            };
            let mut neighbours: Vec<usize> = shortlist.sources[..shortlist.controls]
                .iter()
                .filter_map(position)
                .collect();
            let controls = neighbours.len();
            let room = NEIGHBOURS
                .min(design.samples() / 8)
                .saturating_sub(controls);
            let is_new = |other: &usize| *other != node && !neighbours.contains(other);
            neighbours.extend(best(fits.len(), room, is_new, |other| {
                correlations[[place, other]].abs()
            }));
            Side::new(
                &innovations,
                node,
                &neighbours,
                controls,
                shared(node, node),
            )
        };
        sides.par_extend((0..batch.nrows()).into_par_iter().map(side));
        progress.advance(batch.nrows());
    }
    // A pair is one observation, though both of its nodes may have it as a control.
    let mut by_chance = BTreeMap::new();
    for (node, side) in sides.iter().enumerate() {
        by_chance.extend(
            side.by_chance
                .iter()
                .map(|&(other, gain)| ((node.min(other), node.max(other)), gain)),
        );
    }
    let inflation = trimmed_inflation(
        by_chance.into_values().collect(),
        term_penalty(design.samples() as f64, fits.len()),
    );
    let of_node = |(node, side): (usize, &Side)| {
        let mut found = Vec::new();
        for (&other, ours) in side.direct.range(..node) {
            let Some(theirs) = sides[other].direct.get(&node) else {
                continue;
            };
            // Pairs in which only one of the two was measured dilute the correlation, but add no noise to it.
            let rows = shared(node, node) * shared(other, other) / shared(node, other).max(1.0);
            let worth = fits[node].worth.min(fits[other].worth);
            let gain = gain(ours.abs().min(theirs.abs()), worth * rows) / inflation;
            if gain > BY_CHANCE {
                let pair = NodePair {
                    source: fits[other].shortlist.target,
                    target: fits[node].shortlist.target,
                };
                found.push(Found {
                    pair,
                    gain,
                    is_positive: *ours > 0.0,
                    signs: signs(&fits[other], &fits[node], design),
                });
            }
        }
        progress.advance(1);
        found
    };
    let found: Vec<Found> = sides
        .par_iter()
        .enumerate()
        .flat_map_iter(of_node)
        .collect();
    let directions = directions(&Vec::from_iter(found.iter().map(|one| &one.signs)));
    let oriented = |(found, direction): (&Found, Direction)| {
        (
            found.pair,
            Dependence {
                gain: found.gain,
                is_positive: found.is_positive,
                direction,
            },
        )
    };
    found.iter().zip(directions).map(oriented).collect()
}

/// Controls are kept clear of lagged links only, so those that pass the `penalty` within a step are left out in turns.
fn trimmed_inflation(gains: Vec<f64>, penalty: f64) -> f64 {
    let mut kept = gains;
    loop {
        let inflation = null::inflation(kept.clone(), 1);
        let before = kept.len();
        kept.retain(|&gain| gain < inflation * penalty);
        if kept.len() == before {
            return inflation;
        }
    }
}

/// `-K ln(1 - r²)`
fn gain(correlation: f64, rows: f64) -> f64 {
    -rows * (-correlation.powi(2).min(1.0 - 1e-9)).ln_1p()
}

impl Side {
    /// The first `controls` of the neighbours were not picked by their correlation.
    fn new(
        innovations: &Array2<f64>,
        node: usize,
        neighbours: &[usize],
        controls: usize,
        rows: f64,
    ) -> Self {
        /// Copies have no partial correlations without it.
        const RIDGE: f64 = 1e-4;
        let own = neighbours.len();
        let members = [neighbours, &[node]].concat();
        let marginal = gram(innovations.select(Axis(0), &members).view());
        let precision =
            inverse_gram(marginal.clone(), RIDGE).unwrap_or_else(|| Array2::eye(members.len()));
        let scales = precision.diag().mapv(f64::sqrt);
        let partial = -&precision / &scales / scales.view().insert_axis(Axis(1));
        let least = (term_penalty(rows, 1) / rows).sqrt();
        let direct = |other: usize| {
            let found = partial[[own, other]];
            // Two sources of one node depend on each other only given it, so the marginal correlation must agree.
            let agreeing = (marginal[[own, other]] * found.signum()).max(0.0);
            let size = if is_of_a_factor(&partial, [own, other], least) {
                0.0
            } else {
                found.abs().min(agreeing)
            };
            (neighbours[other], size.copysign(found))
        };
        Self {
            direct: (0..own)
                .map(direct)
                .filter(|(_, value)| gain(*value, rows) > 1.0)
                .collect(),
            by_chance: (0..controls)
                .map(|other| (neighbours[other], gain(partial[[own, other]], rows)))
                .collect(),
        }
    }
}

/// Under one common factor Spearman's tetrads vanish: `r(i,j) = r(i,k) r(j,l) / r(k,l)`. They are taken over the nodes
/// `k` and `l` that make a clique with the two, in which every partial correlation is above `least`. Three in four must
/// account for most of `r(i,j)`.
fn is_of_a_factor(partial: &Array2<f64>, [i, j]: [usize; 2], least: f64) -> bool {
    const MOST_OF_IT: f64 = 0.5;
    let is_clear = |a: usize, b: usize| a != b && partial[[a, b]].abs() > least;
    let common: Vec<usize> = (0..partial.nrows())
        .filter(|&k| is_clear(i, k) && is_clear(j, k))
        .collect();
    let mut shares = Vec::new();
    for &k in &common {
        let others = common.iter().filter(|&&l| is_clear(k, l));
        shares.extend(
            others.map(|&l| partial[[i, k]] * partial[[j, l]] / partial[[k, l]] / partial[[i, j]]),
        );
    }
    4 * shares.iter().filter(|&&share| share > MOST_OF_IT).count() > 3 * shares.len()
}
