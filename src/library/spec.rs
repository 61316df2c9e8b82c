//! Which terms a library holds, with nothing left unset.

use super::combinations::binomial;
use crate::equations::{Formula, Wave};
use crate::error::{Result, refuse};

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

/// What moves the nodes and is no link.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Nuisance {
    /// The degree of a polynomial in time.
    pub trend: u32,
    pub periods: Vec<f64>,
    /// Whether each trajectory has a level of its own.
    pub levels: bool,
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
    pub expressions: Vec<Formula>,
    /// Samples before the present one that a term may use.
    pub delays: usize,
    pub nuisance: Nuisance,
    pub smoothing: f64,
    /// A larger library is refused, if it must be swept in full.
    pub max_swept_terms: u64,
    /// The same where anchors can search it; 0 if the search has none.
    pub max_anchored_terms: u64,
}

impl LibrarySpec {
    /// The highest power of a delayed value.
    pub fn delayed_degree(&self) -> u32 {
        self.degree.clamp(1, 3)
    }
    pub fn widest(&self) -> u32 {
        self.max_variables.min(self.degree)
    }

    /// Candidate terms for each node, with the constant. A float, since it may be astronomical.
    pub fn terms(&self, variables: usize) -> f64 {
        // There are C(n, w) choices of w variables, and C(degree, w) ways to give them powers.
        let of_width = |width| {
            binomial(variables, width as usize) * binomial(self.degree as usize, width as usize)
        };
        let monomials: f64 = (0..=self.widest()).map(of_width).sum();
        let pairwise = self
            .expressions
            .iter()
            .filter(|formula| formula.is_pairwise())
            .count();
        let couplings = self.harmonics as usize * self.waves.len() + pairwise;
        let delayed = self.delays * self.delayed_degree() as usize;
        let shapes = delayed + self.hill.len() + self.expressions.len() - pairwise;
        monomials + (shapes * variables + couplings * variables.saturating_sub(1)) as f64
    }

    pub fn has_use_for_anchors(&self) -> bool {
        (2..=WIDEST_ANCHORED).contains(&self.widest())
    }

    fn max_terms(&self) -> f64 {
        let anchored = if self.has_use_for_anchors() {
            self.max_anchored_terms
        } else {
            0
        };
        self.max_swept_terms.max(anchored) as f64
    }

    /// Refuses a library that is too large to search, naming settings that would fit.
    pub fn check_size(&self, variables: usize) -> Result<()> {
        let most = self.max_terms();
        if self.terms(variables) <= most {
            return Ok(());
        }
        let advice = |key: &str, value: u32, smaller: Self| {
            let terms = smaller.terms(variables);
            (terms <= smaller.max_terms())
                .then(|| format!("library.{key} = {value} gives {terms} terms; "))
        };
        let narrower = (1..self.widest()).rev().find_map(|max_variables| {
            advice(
                "max_variables",
                max_variables,
                Self {
                    max_variables,
                    ..self.clone()
                },
            )
        });
        let lower = (1..self.degree).rev().find_map(|degree| {
            advice(
                "degree",
                degree,
                Self {
                    degree,
                    ..self.clone()
                },
            )
        });
        let options: String = narrower.into_iter().chain(lower).collect();
        refuse!(
            "the library has {:.3e} terms for {variables} nodes, too many to search (the limit is {most:.0}); {options}on \
             a cluster, raise library.max_terms",
            self.terms(variables)
        )
    }
}
