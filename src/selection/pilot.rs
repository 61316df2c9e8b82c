//! Trying a candidate on a few nodes and a bounded number of pairs.

use super::candidate::Candidate;
use super::code_length::NodeCode;
use super::factors::{cost_of_drivers, find_drivers};
use super::lifting::LinearFlow;
use super::surprises::{Surprises, beyond_own_value};
use crate::data::{Observations, Pairs};
use crate::equations::Equation;
use crate::error::Result;
use crate::library::{Design, Dynamics, Library, StepModel};
use crate::linalg::row;
use crate::progress::Silent;
use crate::regression::{self, Description, Prior, Response, SparseModel, WarmStart};
use ndarray::Array2;
use rayon::prelude::*;
use std::sync::OnceLock;

/// One sweep serves this many nodes for the price of one.
const NODES: usize = 16;
pub const MOST_PAIRS: usize = 2000;

pub struct Pilot<'a> {
    data: &'a Observations,
    pub nodes: Vec<usize>,
    pub pairs: Pairs,
    /// What each node's own earlier value leaves of its steps; pilot node by pair.
    pub unexplained: Array2<f64>,
    surprises: OnceLock<Surprises>,
    surprises_of_logarithms: OnceLock<Surprises>,
}

/// A candidate's fit of the pilot's nodes.
pub struct Trial {
    pub candidate: Candidate,
    pub equations: Vec<Equation>,
    pub codes: Vec<NodeCode>,
    /// Node by pair; zero where a pair does not count.
    pub innovations: Vec<Vec<f64>>,
}

impl<'a> Pilot<'a> {
    pub fn new(data: &'a Observations, seed: u64) -> Self {
        let nodes = data.sample_targets(seed, NODES);
        let pairs = data.pairs.thinned(MOST_PAIRS);
        Self {
            data,
            unexplained: beyond_own_value(&pairs, &nodes),
            nodes,
            pairs,
            surprises: OnceLock::new(),
            surprises_of_logarithms: OnceLock::new(),
        }
    }

    pub fn try_out(&self, candidate: Candidate) -> Result<Trial> {
        let roles = &self.data.roles;
        let recipe = candidate.recipe();
        let pairs = candidate.view(&self.pairs, roles);
        let library = Library::new(&recipe.library, &pairs, roles)?;
        library.check_finite(&pairs, roles, &self.data.names)?;
        let steps = match candidate.dynamics() {
            Dynamics::Flow => StepModel::straight_flow(&pairs),
            Dynamics::Lifted => LinearFlow::fit(&pairs, roles)?.paths(&pairs),
            Dynamics::Map => StepModel::Map,
            Dynamics::Rates => StepModel::Rates,
        };
        let drivers = find_drivers(self.data, &pairs, &recipe.library)?;
        let design = Design::new(&library, &pairs, roles, &steps).with_drivers(&drivers);
        let spec = recipe.regression.for_a_trial();
        let model = SparseModel {
            design: &design,
            spec: &spec,
            prior: &Prior::default(),
            links: 0,
            progress: &Silent,
        };
        let response = |&target: &usize| Response {
            target,
            values: steps.response(&pairs, target),
            start: WarmStart::default(),
            seed: crate::random::rank(recipe.seed, &self.data.names[target]),
        };
        let responses: Vec<Response> = self.nodes.iter().map(response).collect();
        let descriptions = regression::describe(model, &responses)?;

        let surprises = if candidate.takes_logarithms {
            self.surprises_of_logarithms
                .get_or_init(|| Surprises::new(&pairs))
        } else {
            self.surprises.get_or_init(|| Surprises::new(&self.pairs))
        };
        let shared_cost = cost_of_drivers(&recipe.library, &pairs);
        let codes = descriptions
            .par_iter()
            .zip(&self.nodes)
            .map(|(description, &node)| {
                let mut code = NodeCode::new(description, node, &design, surprises, shared_cost);
                if candidate.takes_logarithms {
                    code.undo_logarithms(row(&pairs.y, node));
                }
                code
            });
        Ok(Trial {
            codes: codes.collect(),
            innovations: descriptions.iter().map(Description::errors).collect(),
            equations: descriptions
                .into_iter()
                .map(|description| description.equation)
                .collect(),
            candidate,
        })
    }
}
