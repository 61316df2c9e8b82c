//! Networks whose links tend to run both ways, as in grids and reactions. There a link makes its reverse likelier.

use crate::data::{NodePair, Roles};
use crate::linalg::dot;
use crate::network::Edge;
use crate::stats::logistic;
use std::collections::BTreeMap;

/// Of the ordered pairs that are open both ways.
struct Dyads {
    /// `π`
    density: f64,
    /// Garlaschelli and Loffredo's `ρ`, the correlation of a link with its reverse.
    reciprocity: f64,
}

impl Dyads {
    /// By the method of moments, `ρ = (M / N - π²) / (π (1 - π))`, where `M = Σ p p'` is less its Poisson error.
    /// Even given its reverse, no link is likelier than not beforehand.
    fn new(probabilities: &BTreeMap<NodePair, f64>, pairs: f64) -> Self {
        let density = probabilities.values().sum::<f64>() / pairs;
        let both = |(pair, probability): (&NodePair, &f64)| {
            Some(probability * probabilities.get(&pair.reversed())?)
        };
        let mutual: Vec<f64> = probabilities.iter().filter_map(both).collect();
        let error = (2.0 * dot(&mutual, &mutual)).sqrt();
        let given_reverse = (mutual.iter().sum::<f64>() - error) / (pairs * density);
        let excess = given_reverse.min(0.5) - density;
        Self {
            density,
            reciprocity: if given_reverse > density && excess > 0.0 {
                excess / (1.0 - density)
            } else {
                0.0
            },
        }
    }

    /// The factor on a link's odds, where its reverse has the probability `q`: `(1 + ρ (q - π) / π) / (1 - ρ (q - π) / (1 - π))`.
    fn factor(&self, reverse: f64) -> f64 {
        let shift = self.reciprocity * (reverse - self.density);
        (1.0 + shift / self.density) / (1.0 - shift / (1.0 - self.density))
    }
}

pub fn add_reciprocity(edges: &mut [Edge], roles: &Roles) {
    let is_open = |pair: NodePair| roles.is_open(pair) && roles.is_open(pair.reversed());
    let probabilities: BTreeMap<NodePair, f64> = edges
        .iter()
        .filter(|edge| is_open(edge.pair()))
        .map(|edge| (edge.pair(), logistic(edge.log_odds)))
        .collect();
    let is_source = |&&node: &&usize| roles.is_source[node];
    let nodes = roles.targets.iter().filter(is_source).count() as f64;
    let dyads = Dyads::new(&probabilities, nodes * (nodes - 1.0));
    if dyads.reciprocity == 0.0 {
        return;
    }
    for edge in edges.iter_mut().filter(|edge| is_open(edge.pair())) {
        let reverse = probabilities.get(&edge.pair().reversed());
        edge.log_odds += dyads.factor(reverse.copied().unwrap_or(0.0)).ln();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A ring of 100 sure links, of which the first few also run backwards.
    fn ring(mutual: usize) -> Dyads {
        let pair = |source: usize| NodePair {
            source,
            target: (source + 1) % 100,
        };
        let backwards = (0..mutual).map(|source| pair(source).reversed());
        let links = (0..100).map(pair).chain(backwards);
        Dyads::new(&links.map(|pair| (pair, 1.0)).collect(), 9900.0)
    }

    #[test]
    fn one_mutual_pair_shows_nothing_and_many_give_their_share() {
        assert_eq!(ring(1).reciprocity, 0.0);
        let given_reverse =
            |dyads: Dyads| dyads.density + dyads.reciprocity * (1.0 - dyads.density);
        assert!((given_reverse(ring(25)) - (50.0 - 10.0) / 125.0).abs() < 1e-12);
        assert!((given_reverse(ring(100)) - 0.5).abs() < 1e-12);
        assert_eq!(Dyads::new(&BTreeMap::new(), 0.0).reciprocity, 0.0);
    }

    #[test]
    fn the_factor_gives_the_posterior_of_the_four_states() {
        let dyads = Dyads {
            density: 0.1,
            reciprocity: 0.3,
        };
        let both = 0.1 * 0.1 + 0.3 * 0.1 * 0.9;
        let one = 0.1 - both;
        let neither = 1.0 - both - 2.0 * one;
        for (ours, theirs) in [(0.5, 40.0), (3.0, 0.2), (1.0, 1.0)] {
            let exact = ours * (one + both * theirs) / (neither + one * theirs);
            let reverse = theirs / (9.0 + theirs);
            assert!((ours / 9.0 * dyads.factor(reverse) / exact - 1.0).abs() < 1e-12);
        }
    }
}
