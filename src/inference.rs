//! The library's entry point: from a data set to a network, in memory.

use crate::config::Config;
use crate::data::Dataset;
use crate::error::Result;
use crate::pipeline::{self, Doubt, Solved};
use crate::progress::Silent;
use ndarray::Array2;

/// A ranked pair of nodes. Nodes are positions in the data set's names.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Link {
    /// The node that drives.
    pub source: usize,
    /// The node that is driven.
    pub target: usize,
    /// Higher is surer; see [`LinkScore`](crate::settings::LinkScore).
    pub score: f64,
    /// The estimated chance that the link exists.
    pub probability: f64,
    /// 1 if the leading term raises the target's rate, -1 if it lowers it, 0 if there is no such term.
    pub sign: i8,
    /// The name of the leading term.
    pub term: String,
    /// How long before the present sample that term reads the source, in the data's time.
    pub delay: f64,
    /// False for a link that acts within a step, whose direction the data do not tell. It is ranked both ways.
    pub is_directed: bool,
}

/// One non-zero term of a node's equation.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Coefficient {
    /// The node whose rate of change, or under a map whose next value, it is part of.
    pub target: usize,
    /// The term's name, such as `prey*predator`.
    pub term: String,
    /// In the data's units.
    pub value: f64,
}

/// What [`infer`] found.
#[derive(Clone, Debug)]
pub struct Inference {
    ranking: Vec<Link>,
    kept: usize,
    coefficients: Vec<Coefficient>,
    equations: Vec<String>,
    is_map: bool,
    field: Array2<f64>,
    doubts: Vec<Doubt>,
    warnings: Vec<String>,
}

/// Infers the network of a data set, on rayon's current thread pool. It prints and writes nothing.
///
/// The settings for reading and generating data do not apply, since the data are given.
pub fn infer(data: &Dataset, config: &Config) -> Result<Inference> {
    config.check()?;
    let inputs = crate::run::observe_given(data, &config.data, vec![])?;
    let Solved { plan, config, fits } = pipeline::solve(inputs, config, &Silent)?;
    let results = pipeline::conclude(&plan, &config, &fits, None)?;
    let ranking = results.network.edges.iter().map(|edge| Link {
        source: edge.source,
        target: edge.target,
        score: edge.score,
        probability: edge.probability(),
        sign: edge.sign(),
        term: results.leading_term(edge),
        delay: results.delay(edge),
        is_directed: edge.is_directed,
    });
    let summands = fits.iter().flat_map(|fit| {
        fit.equation
            .terms
            .iter()
            .map(|summand| (fit.target, summand))
    });
    Ok(Inference {
        ranking: ranking.collect(),
        kept: results.network.kept,
        coefficients: summands
            .map(|(target, s)| Coefficient {
                target,
                term: s.term.name(&plan.data.names),
                value: s.coefficient,
            })
            .collect(),
        equations: results.equations().collect(),
        is_map: results.is_map(),
        field: plan.field.values.t().as_standard_layout().into_owned(),
        doubts: results.metrics.doubts,
        warnings: results.metrics.warnings,
    })
}

impl Inference {
    /// The links that pass the threshold, best first.
    pub fn links(&self) -> &[Link] {
        &self.ranking[..self.kept]
    }

    /// All ranked pairs, best first. A pair that is not here has score 0.
    pub fn ranking(&self) -> &[Link] {
        &self.ranking
    }

    /// The thresholded network as a dense matrix: row = source, column = target.
    pub fn adjacency(&self) -> Array2<bool> {
        let mut matrix = Array2::from_elem((self.field.ncols(), self.field.ncols()), false);
        for link in self.links() {
            matrix[[link.source, link.target]] = true;
        }
        matrix
    }

    /// The terms of all equations.
    pub fn coefficients(&self) -> &[Coefficient] {
        &self.coefficients
    }

    /// Whether the equations are a discrete map, `x[k+1] = ...`, and not rates of change.
    pub fn is_map(&self) -> bool {
        self.is_map
    }

    /// Each fitted node's equation, for people to read.
    pub fn equations(&self) -> &[String] {
        &self.equations
    }

    /// The estimated vector field: a row for each sample that starts a pair, and a column for each node.
    pub fn field(&self) -> &Array2<f64> {
        &self.field
    }

    /// Reasons not to trust the thresholded network; often none.
    pub fn doubts(&self) -> &[Doubt] {
        &self.doubts
    }

    /// What a reader of the result should know, the doubts' messages included.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }
}
