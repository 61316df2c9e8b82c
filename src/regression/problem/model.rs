//! What a regression is given.

use crate::library::Design;
use crate::progress::Progress;
use crate::regression::node_fit::WarmStart;
use crate::regression::prior::Prior;
use crate::regression::spec::RegressionSpec;

/// What all responses of a batch share.
#[derive(Clone, Copy)]
pub struct SparseModel<'a> {
    pub design: &'a Design<'a>,
    pub spec: &'a RegressionSpec,
    pub prior: &'a Prior,
    /// Links to rank for each node; with none, only the equation is found.
    pub links: usize,
    pub progress: &'a dyn Progress,
}

/// One node's side of the regression.
pub struct Response {
    pub target: usize,
    /// What to explain at each pair: the rate of change, or under a map the later value.
    pub values: Vec<f64>,
    pub start: WarmStart,
    pub seed: u64,
    /// A few other nodes, drawn at random and by name, that show what a source gains by chance.
    pub controls: Vec<usize>,
}
