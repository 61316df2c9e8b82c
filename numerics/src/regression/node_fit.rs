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

impl Link {
    pub fn is_in_equation(&self) -> bool {
        self.coefficient > 0.0
    }
}

/// What the residuals say about the model.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Checks {
    /// The white residuals' largest autocorrelation.
    pub memory: f64,
    /// Of the same residuals.
    pub kurtosis: f64,
    /// The t-statistic of a surrogate for each link near the threshold.
    pub surrogate_statistics: Vec<f64>,
}

/// What a node's RBF model says.
#[derive(Clone, Debug, PartialEq)]
pub struct Confirmation {
    pub sources: Vec<Needed>,
    /// The log of its mean square error over the equation's, each pair being left out in turn.
    pub log_error_ratio: f64,
    /// Of a source that was not picked by its merit, over what chance gives.
    pub gain_of_control: Option<f64>,
}

/// How much the RBF model needs one source.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Needed {
    pub source: usize,
    /// The log of its Bayes factor.
    pub log_factor: f64,
    /// Its drop in deviance.
    pub gain: f64,
    /// The robust variance of its effect over the model's.
    pub variance_ratio: f64,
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
    /// R² with each pair left out in turn.
    pub held_out_fit: Option<f64>,
    /// As a share of the smallest penalty that selects nothing.
    pub penalty: Option<f64>,
    /// The Lasso's objective, as a share of its value with no terms.
    pub objective: Option<f64>,
    pub converged: bool,
    pub searched: Searched,
    pub checks: Checks,
    pub confirmation: Option<Confirmation>,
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
