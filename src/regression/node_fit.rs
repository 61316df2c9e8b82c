//! What the regression finds for one node.

use super::noise::Noise;
use crate::equations::Equation;
use crate::terms::Term;

#[derive(Clone, Debug, PartialEq)]
pub struct Link {
    pub source: usize,
    /// Natural log of the odds that the link exists.
    pub log_odds: f64,
    /// The largest size of a coefficient that involves the source.
    pub coefficient: f64,
    /// The term that speaks most for the link.
    pub term: Term,
    pub is_positive: bool,
}

/// What the residuals say about the model. A gain is a drop in deviance, which averages 1 by chance.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Checks {
    /// The white residuals' largest autocorrelation.
    pub memory: f64,
    /// Of the same residuals.
    pub kurtosis: f64,
    /// Of some sources outside the equation.
    pub absent_gains: Vec<f64>,
    /// Of a surrogate for each link near the threshold.
    pub surrogate_statistics: Vec<f64>,
    /// For the same links: the log odds that robust errors would take off, beyond what was sure enough to be taken.
    pub overstatements: Vec<f64>,
}

/// How far a node's products of variables were looked for.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Searched {
    #[default]
    Fully,
    ByAnchors,
    /// Anchors left structure in the residual, and wider sweeps settled it.
    FellBack,
    /// The budget ran out before that.
    OutOfBudget,
}

/// Where a search ended, and so where a similar one may begin.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct WarmStart {
    pub support: Vec<Term>,
    pub noise: Noise,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct NodeFit {
    pub target: usize,
    /// In the user's units.
    pub equation: Equation,
    /// The second parameter of a discrete likelihood.
    pub dispersion: f64,
    /// Best first.
    pub links: Vec<Link>,
    /// R² on folds that had no say in the terms or their coefficients.
    pub held_out_fit: Option<f64>,
    /// As a share of the smallest penalty that selects nothing.
    pub penalty: Option<f64>,
    /// The Lasso's objective, as a share of its value with no terms.
    pub objective: Option<f64>,
    pub converged: bool,
    pub searched: Searched,
    pub checks: Checks,
    /// Only for planning; checkpoints leave it out, as they do `family_counts`.
    pub end: WarmStart,
    /// Under `bayes`, the expected number of terms from each family.
    pub family_counts: Vec<f64>,
}

pub fn attach_coefficients(links: &mut [Link], equation: &Equation) {
    for summand in &equation.terms {
        let variables = summand.term.variables();
        for link in links
            .iter_mut()
            .filter(|link| variables.contains(&link.source))
        {
            link.coefficient = link.coefficient.max(summand.coefficient.abs());
        }
    }
}
