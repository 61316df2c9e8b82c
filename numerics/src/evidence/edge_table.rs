//! The edges, found by their pairs.

use crate::data::{NodePair, Roles};
use crate::network::Edge;
use std::collections::HashMap;

pub struct EdgeTable<'e, 'a> {
    edges: &'e mut Vec<Edge<'a>>,
    pub roles: &'e Roles,
    places: HashMap<NodePair, usize>,
    /// For each node, the log odds of a source that its equation did not rank: the lowest of those that it did.
    unranked: Vec<f64>,
}

impl<'e, 'a> EdgeTable<'e, 'a> {
    pub fn new(edges: &'e mut Vec<Edge<'a>>, roles: &'e Roles) -> Self {
        let mut unranked = vec![-(roles.sources() as f64).ln(); roles.is_source.len()];
        for edge in edges.iter().filter(|edge| edge.log_odds.is_finite()) {
            unranked[edge.target] = unranked[edge.target].min(edge.log_odds);
        }
        let places = edges
            .iter()
            .enumerate()
            .map(|(place, edge)| (edge.pair(), place))
            .collect();
        Self {
            edges,
            roles,
            places,
            unranked,
        }
    }

    pub fn unranked(&self, target: usize) -> f64 {
        self.unranked[target]
    }

    /// It is added if it is not yet there.
    pub fn edge(&mut self, pair: NodePair) -> &mut Edge<'a> {
        let place = *self.places.entry(pair).or_insert_with(|| {
            self.edges
                .push(Edge::new(pair, self.unranked[pair.target], None));
            self.edges.len() - 1
        });
        &mut self.edges[place]
    }
}
