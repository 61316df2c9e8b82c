//! Differential equations as sums of terms: what generators define and what inference finds.

mod cubic;
mod integrate;

pub use integrate::{Effort, Integrator, Orbit, Solver};

use crate::stats::mean;
use crate::terms::{Curved, Role, Slot, Term, Text, Tree};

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
    /// The same of each of the term's free parameters.
    pub parameter_errors: Vec<f64>,
    /// Its row of a root of the covariance of the equation's coefficients. It is empty where that is not known.
    pub loadings: Vec<f64>,
}

/// A fitted number within a term.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Parameter {
    /// With the node or trajectory that it is of, such as `K[glucose]`.
    pub name: String,
    /// In the data's units.
    pub value: f64,
    /// Of the value, given the equation's terms.
    pub standard_error: f64,
}

impl Summand {
    pub fn parameters(&self, names: &[String]) -> Vec<Parameter> {
        let Some(curved) = self.term.curved() else {
            return vec![];
        };
        let parameter = |(index, slot): (usize, Slot)| Parameter {
            name: curved.curves[slot.curve].parameter_name(slot.place, names),
            value: curved.parameter(slot),
            standard_error: self
                .parameter_errors
                .get(index)
                .copied()
                .unwrap_or(f64::NAN),
        };
        curved.slots().enumerate().map(parameter).collect()
    }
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
                parameter_errors: vec![],
                loadings: vec![],
            }),
        }
    }

    /// For a coefficient that was given, and not fitted.
    pub fn set_exactly(&mut self, term: &Term, coefficient: f64) {
        self.add(0.0, term.clone());
        for summand in self
            .terms
            .iter_mut()
            .filter(|summand| summand.term == *term)
        {
            summand.coefficient = coefficient;
            summand.standard_error = Some(0.0);
        }
    }

    /// An error that is no number is left out.
    pub fn set_standard_errors(&mut self, of_term: impl Fn(&Term) -> Option<f64>) {
        for summand in &mut self.terms {
            summand.standard_error = of_term(&summand.term).filter(|error| error.is_finite());
        }
    }

    /// Its terms with parameters of their own.
    pub fn curved(&self) -> impl Iterator<Item = &Curved> {
        self.terms
            .iter()
            .filter_map(|summand| summand.term.curved())
    }

    /// For each term that differs between trajectories, their factors.
    pub fn rates(&self) -> impl Iterator<Item = &[f64]> {
        self.curved().filter_map(Curved::rates)
    }

    /// With one of these factors on each such term.
    pub fn at_rates(&self, rates: impl IntoIterator<Item = f64>) -> Self {
        let mut equation = self.clone();
        let mut rates = rates.into_iter();
        for summand in &mut equation.terms {
            if let Term::Curved(curved) = &mut summand.term
                && let Some(rate) = curved.rates().and_then(|_| rates.next())
            {
                *curved = curved.at_rate(rate);
            }
        }
        equation
    }

    /// With the rates of one trajectory of the record.
    pub fn in_run(&self, trajectory: usize) -> Self {
        let own = |rates: &[f64]| rates.get(trajectory).copied().unwrap_or(mean(rates));
        self.at_rates(self.rates().map(own))
    }

    /// The terms that pass a test, and the others.
    pub fn partition(&self, test: impl Fn(&Term) -> bool) -> [Self; 2] {
        let terms = self.terms.iter().cloned();
        let (passing, others) = terms.partition(|summand| test(&summand.term));
        [Self { terms: passing }, Self { terms: others }]
    }

    pub fn tree(&self) -> Tree {
        Tree::weighted_sum(
            self.terms
                .iter()
                .map(|summand| (summand.coefficient, summand.term.tree())),
        )
    }

    pub fn has_a_curved_trend(&self) -> bool {
        let mut terms = self.terms.iter();
        terms.any(|summand| matches!(&summand.term, Term::Trend(trend) if trend.power > 1))
    }

    /// The tree for all times. A polynomial says nothing beyond the `span` that it was fitted on, so there the trend `P`
    /// goes on at its mean slope, as in the drift method: `P(c) + (t - c) (P(b) - P(a)) / (b - a)`, with `c` the nearest time from `a` to `b`.
    pub fn tree_beyond(&self, span: Option<[f64; 2]>) -> Tree {
        let Some([first, last]) = span.filter(|_| self.has_a_curved_trend()) else {
            return self.tree();
        };
        let [trend, others] = self
            .partition(|term| term.role() == Role::Trend)
            .map(|part| part.tree());
        let nearest = Tree::Time.within(first, last);
        let slope = (trend.value_at(last, &[]) - trend.value_at(first, &[])) / (last - first);
        let held = trend.substituted(&|leaf| match leaf {
            Tree::Time => nearest.clone(),
            other => other.clone(),
        });
        others + held + Tree::Fitted(slope) * (Tree::Time - nearest)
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
    pub fn text(&self, notation: Text) -> String {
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
            text += &notation.as_factor(&term.tree());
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
