//! Which terms a library holds, with nothing left unset.

use super::formula::Formula;
use super::wave::Wave;

/// Anchors reach products of up to this many variables.
pub const WIDEST_ANCHORED: u32 = 3;

choice! {
    /// Where a Hill function is at half its height.
    HillThreshold {
        /// At the mean of the variable.
        Mean,
        /// At 1, as in the paper.
        One,
    }
}

choice! {
    /// A kind of term with parameters of its own.
    TermShape {
        /// Hill and Michaelis-Menten functions, each with its own threshold and exponent.
        Hill,
        /// The logistic function of a weighted sum.
        Sigmoid,
        /// The sine of a weighted sum.
        Sine,
        /// The exponential of a weighted sum.
        Exponential,
        /// A coefficient that differs between trajectories.
        RateByRun,
        /// A coefficient that steps at some time.
        RateStep,
    }
}

impl TermShape {
    pub(crate) const ALL: [Self; 6] = [
        Self::Hill,
        Self::Sigmoid,
        Self::Sine,
        Self::Exponential,
        Self::RateByRun,
        Self::RateStep,
    ];
}

/// What moves the nodes and is no link.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Nuisance {
    /// The degree of a polynomial in time.
    pub trend: u32,
    pub periods: Vec<f64>,
    /// The time of the first sample at each new level.
    pub jumps: Vec<f64>,
    /// Whether each trajectory has a fixed effect.
    pub fixed_effects: bool,
    pub drivers: usize,
}

#[derive(Clone, Debug, PartialEq)]
pub struct LibrarySpec {
    pub degree: u32,
    /// Most distinct states in one monomial.
    pub max_variables: u32,
    /// Whether monomials are of the distances from each node's mean.
    pub centred: bool,
    pub harmonics: u32,
    pub waves: &'static [Wave],
    pub hill: Vec<u32>,
    pub hill_threshold: HillThreshold,
    /// Those with no free parameter.
    pub expressions: Vec<Formula>,
    /// Those that have some.
    pub formulas: Vec<Formula>,
    pub shapes: Vec<TermShape>,
    /// Samples before the present one that a term may use.
    pub delays: usize,
    /// The same for a product of two values.
    pub product_delays: usize,
    pub nuisance: Nuisance,
    pub smoothing: f64,
    /// A larger library is refused, if it must be swept in full.
    pub max_swept_terms: u64,
    /// The same where anchors can search it; 0 if the search has none.
    pub max_anchored_terms: u64,
}

impl LibrarySpec {
    /// But for any curves.
    pub fn is_linear(&self) -> bool {
        self.degree == 1
            && self.harmonics == 0
            && self.hill.is_empty()
            && self.expressions.is_empty()
    }

    pub fn widest(&self) -> u32 {
        self.max_variables.min(self.degree)
    }

    pub fn has_use_for_anchors(&self) -> bool {
        (2..=WIDEST_ANCHORED).contains(&self.widest())
    }
}
