//! The `[library]` table.

use super::combinations::binomial;
use crate::equations::Formula;
use crate::error::{Result, refuse, require};
use crate::limits;
use serde::{Deserialize, Serialize};

choice! {
    /// Where a Hill function is at half its height.
    HillThreshold {
        /// At the mean of the variable.
        Mean,
        /// At 1, as in the paper.
        One,
    }
}

/// The candidate terms; the kinds add up. What is unset comes from the preset.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct LibrarySettings {
    /// Total degree of the monomials; 0 for none.
    pub degree: Option<u32>,
    /// Distinct states in one monomial.
    pub max_variables: Option<u32>,
    /// Phase couplings `sin(h * (source - target))` for h up to this.
    pub harmonics: Option<u32>,
    /// Whether each coupling also has its cosine.
    pub phase_lags: Option<bool>,
    /// The powers of the Hill functions of each state.
    pub hill: Option<Vec<u32>>,
    /// Their threshold.
    pub hill_threshold: HillThreshold,
    /// Your own terms.
    pub expressions: Vec<Formula>,
    /// Weight of the previous sample in the values that terms are evaluated on.
    pub smoothing: Option<f64>,
    /// A larger library is refused.
    pub max_terms: Option<u64>,
}

impl LibrarySettings {
    pub(crate) fn check(&self) -> Result<()> {
        require!(
            self.degree() <= limits::DEGREE,
            "library.degree is over the limit of {}",
            limits::DEGREE
        );
        require!(
            self.max_variables != Some(0),
            "library.max_variables must be 1 or more"
        );
        require!(
            self.harmonics() <= limits::HARMONICS,
            "library.harmonics is over the limit of {}",
            limits::HARMONICS
        );
        require!(
            self.hill().len() <= 20 && self.hill().iter().all(|p| (1..=20).contains(p)),
            "library.hill must list powers from 1 to 20"
        );
        require!(
            self.expressions.len() <= 1000,
            "library.expressions is over the limit of 1000"
        );
        require!(
            self.smoothing.is_none_or(|s| (0.0..=0.5).contains(&s)),
            "library.smoothing must be from 0 to 0.5"
        );
        require!(
            self.max_terms() <= limits::TERMS,
            "library.max_terms is over the limit of {}",
            limits::TERMS
        );
        require!(
            self.terms(2) > 1.0,
            "the library is empty; raise library.degree, or add harmonics, hill or expressions"
        );
        Ok(())
    }

    /// Whether the user has named any terms, so that none need choosing.
    pub(crate) fn is_given(&self) -> bool {
        self.degree
            .or(self.max_variables)
            .or(self.harmonics)
            .is_some()
            || self.phase_lags.is_some()
            || self.hill.is_some()
            || !self.expressions.is_empty()
    }

    pub(crate) fn degree(&self) -> u32 {
        let has_own_shapes = !self.hill().is_empty() || !self.expressions.is_empty();
        self.degree.unwrap_or(if self.harmonics() > 0 {
            0
        } else if has_own_shapes {
            1
        } else {
            3
        })
    }

    pub(crate) fn harmonics(&self) -> u32 {
        self.harmonics
            .unwrap_or(u32::from(self.phase_lags == Some(true)))
    }

    pub(crate) fn hill(&self) -> &[u32] {
        self.hill.as_deref().unwrap_or_default()
    }

    pub(crate) fn widest(&self) -> u32 {
        self.max_variables.unwrap_or(u32::MAX).min(self.degree())
    }

    fn max_terms(&self) -> u64 {
        self.max_terms.unwrap_or(50_000_000)
    }

    /// Candidate terms for each node, with the constant. A float, since it may be astronomical.
    pub(crate) fn terms(&self, variables: usize) -> f64 {
        let width =
            |v| binomial(variables, v as usize) * binomial(self.degree() as usize, v as usize);
        let pairwise = self
            .expressions
            .iter()
            .filter(|formula| formula.is_pairwise())
            .count();
        let couplings =
            self.harmonics() as usize * (1 + usize::from(self.phase_lags == Some(true))) + pairwise;
        let shapes = self.hill().len() + self.expressions.len() - pairwise;
        (0..=self.widest()).map(width).sum::<f64>()
            + (shapes * variables + couplings * variables.saturating_sub(1)) as f64
    }

    /// Refuses a library that is too large to search, naming settings that would fit.
    pub(crate) fn check_size(&self, variables: usize) -> Result<()> {
        let most = self.max_terms() as f64;
        if self.terms(variables) <= most {
            return Ok(());
        }
        let narrower = (1..self.widest()).rev().map(|v| {
            (
                "max_variables",
                v,
                Self {
                    max_variables: Some(v),
                    ..self.clone()
                },
            )
        });
        let lower = (1..self.degree()).rev().map(|d| {
            (
                "degree",
                d,
                Self {
                    degree: Some(d),
                    ..self.clone()
                },
            )
        });
        let fits = |option: &(&str, u32, Self)| option.2.terms(variables) <= most;
        let options: String = [
            narrower.into_iter().find(fits),
            lower.into_iter().find(fits),
        ]
        .iter()
        .flatten()
        .map(|(key, value, settings)| {
            format!(
                "library.{key} = {value} gives {} terms; ",
                settings.terms(variables)
            )
        })
        .collect();
        refuse!(
            "the library has {:.3e} terms for {variables} nodes, too many to search (the limit is {most:.0}); {options}on \
             a cluster, raise library.max_terms",
            self.terms(variables)
        )
    }
}
