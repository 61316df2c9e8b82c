//! What a regression is given.

use crate::library::Design;
use crate::progress::Progress;
use crate::regression::constraints::{Must, Rule};
use crate::regression::node_fit::WarmStart;
use crate::regression::prior::Prior;
use crate::regression::spec::RegressionSpec;
use crate::terms::Term;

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
#[derive(Clone, Default)]
pub struct Response {
    pub target: usize,
    /// What to explain at each pair: the rate of change, or under a map the later value.
    pub values: Vec<f64>,
    pub start: WarmStart,
    pub seed: u64,
    /// A few other nodes, drawn at random and by name, that show what a source gains by chance.
    pub controls: Vec<usize>,
    pub rules: Vec<Rule>,
}

impl Response {
    /// What its rules demand of a term.
    pub fn demands<'a>(&'a self, term: &'a Term) -> impl Iterator<Item = Must> + 'a {
        self.rules
            .iter()
            .filter(move |rule| rule.term == *term)
            .map(|rule| rule.must)
    }
}
