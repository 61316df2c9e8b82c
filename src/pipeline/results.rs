//! A finished run, in memory.

use super::metrics::Metrics;
use crate::data::{Observations, Transform};
use crate::network::{Compared, Edge, Network, Ranking, Truth};
use crate::regression::NodeFit;
use ndarray::Array2;

pub struct Results<'a> {
    pub data: &'a Observations,
    /// Node by pair.
    pub field: &'a Array2<f64>,
    pub fits: &'a [NodeFit],
    pub network: Network<'a>,
    pub scored: Option<Scored<'a>>,
    pub metrics: Metrics,
    pub transform: Transform,
}

pub struct Scored<'a> {
    pub truth: &'a Truth,
    pub ranking: Ranking,
    pub coefficients: Option<Vec<Compared>>,
}

impl Results<'_> {
    pub fn leading_term(&self, edge: &Edge) -> String {
        edge.link
            .map_or(String::new(), |link| link.term.name(&self.data.names))
    }

    /// `d name/dt = ...` for each fitted node.
    pub fn equations(&self) -> impl Iterator<Item = String> {
        let names = &self.data.names;
        self.fits
            .iter()
            .map(|fit| format!("d {}/dt = {}", names[fit.target], fit.equation.text(names)))
    }
}
