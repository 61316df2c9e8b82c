//! A finished run, in memory.

use super::metrics::Metrics;
use crate::data::{Observations, Transform};
use crate::library::Dynamics;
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

    pub fn is_map(&self) -> bool {
        self.metrics.settings.dynamics == Dynamics::Map
    }

    /// `d name/dt = ...` or `name[k+1] = ...` for each fitted node.
    pub fn equations(&self) -> impl Iterator<Item = String> {
        let names = &self.data.names;
        let at_step: Vec<String> = names.iter().map(|name| format!("{name}[k]")).collect();
        self.fits.iter().map(move |fit| {
            let name = &names[fit.target];
            if self.is_map() {
                format!("{name}[k+1] = {}", fit.equation.text(&at_step))
            } else {
                format!("d {name}/dt = {}", fit.equation.text(names))
            }
        })
    }
}
