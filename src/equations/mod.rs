//! Differential equations as sums of terms: what generators define and what inference finds.

mod integrate;

pub use integrate::{Integrator, Orbit};

use crate::terms::Term;

/// The time derivative of one variable.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Equation {
    pub terms: Vec<Summand>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Summand {
    pub coefficient: f64,
    pub term: Term,
    /// Of a fitted coefficient, given the equation's terms.
    pub standard_error: Option<f64>,
}

impl Equation {
    /// Adds a term, merging it with an equal one.
    pub fn add(&mut self, coefficient: f64, term: Term) {
        match self.terms.iter_mut().find(|summand| summand.term == term) {
            Some(summand) => summand.coefficient += coefficient,
            None => self.terms.push(Summand {
                coefficient,
                term,
                standard_error: None,
            }),
        }
    }

    /// An error that is no number is left out.
    pub fn set_standard_errors(&mut self, of_term: impl Fn(&Term) -> Option<f64>) {
        for summand in &mut self.terms {
            summand.standard_error = of_term(&summand.term).filter(|error| error.is_finite());
        }
    }

    /// See [`Term::value`].
    pub fn value(&self, time: f64, state: impl Fn(usize, usize) -> f64) -> f64 {
        self.terms
            .iter()
            .map(|summand| summand.coefficient * summand.term.value(time, &state))
            .sum()
    }

    /// Of an equation with no delay.
    pub fn rate(&self, time: f64, state: &[f64]) -> f64 {
        self.value(time, |variable, _| state[variable])
    }

    pub fn longest_delay(&self) -> usize {
        self.terms
            .iter()
            .map(|summand| summand.term.delay())
            .max()
            .unwrap_or(0)
    }

    pub fn coefficient(&self, term: &Term) -> Option<f64> {
        self.terms
            .iter()
            .find(|summand| summand.term == *term)
            .map(|summand| summand.coefficient)
    }

    /// The variables that the equation depends on, in order.
    pub fn variables(&self) -> Vec<usize> {
        let mut variables: Vec<usize> = self
            .terms
            .iter()
            .flat_map(|summand| summand.term.variables())
            .collect();
        variables.sort_unstable();
        variables.dedup();
        variables
    }

    /// The right-hand side, for people to read.
    /// `present` names each node's present value.
    pub fn text(&self, names: &[String], present: &[String]) -> String {
        let mut text = String::new();
        for Summand {
            coefficient, term, ..
        } in &self.terms
        {
            text += match (text.is_empty(), *coefficient < 0.0) {
                (true, false) => "",
                (true, true) => "-",
                (false, false) => " + ",
                (false, true) => " - ",
            };
            text += &crate::stats::rounded(coefficient.abs());
            text += &term.after_coefficient(names, present);
        }
        if text.is_empty() { "0".into() } else { text }
    }
}

impl FromIterator<(f64, Term)> for Equation {
    fn from_iter<I: IntoIterator<Item = (f64, Term)>>(terms: I) -> Self {
        let mut equation = Self::default();
        for (coefficient, term) in terms {
            equation.add(coefficient, term);
        }
        equation
    }
}
