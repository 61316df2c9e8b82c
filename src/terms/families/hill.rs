//! Saturating regulation.

use crate::data::Pairs;
use crate::terms::shape::{Shape, power_of, raised};
use crate::terms::{Columns, Family, HillThreshold, LibrarySpec, Offer, Term, Tree, Values};

/// `1 / (1 + (x / threshold)^power)`
#[derive(Clone, Debug, PartialEq)]
pub struct Hill {
    pub variable: usize,
    pub threshold: f64,
    pub power: u32,
}

/// Where each variable's Hill functions are at half their height.
pub fn hill_thresholds(rule: HillThreshold, pairs: &Pairs) -> Vec<f64> {
    let threshold = |series: ndarray::ArrayView1<f64>| {
        let mean = series.iter().map(|value| value.max(0.0)).sum::<f64>() / series.len() as f64;
        // Rounded, so that a term's name says exactly what it is.
        let mean = crate::stats::rounded(mean).parse().unwrap_or(mean);
        if rule == HillThreshold::Mean && mean > 0.0 {
            mean
        } else {
            1.0
        }
    };
    pairs.x.rows().into_iter().map(threshold).collect()
}

impl Hill {
    /// Concentrations below zero are noise, and count as zero.
    fn of(&self, value: f64) -> f64 {
        1.0 / (1.0 + power_of(value.max(0.0) / self.threshold, self.power))
    }

    fn denominator(&self, names: &[String]) -> String {
        let name = &names[self.variable];
        let ratio = if self.threshold == 1.0 {
            name.to_owned()
        } else {
            format!("({name}/{})", self.threshold)
        };
        format!("(1+{})", raised(&ratio, self.power))
    }
}

impl Shape for Hill {
    fn families(offer: Offer) -> Vec<Family> {
        if offer.spec.hill.is_empty() {
            return vec![];
        }
        let thresholds = hill_thresholds(offer.spec.hill_threshold, offer.pairs);
        let family = |&power: &u32| {
            let thresholds = thresholds.clone();
            Family::of_curves(offer, Columns::Shared, move |variable, _| {
                Term::Hill(Self {
                    variable,
                    threshold: thresholds[variable],
                    power,
                })
            })
        };
        offer.spec.hill.iter().map(family).collect()
    }

    fn count(spec: &LibrarySpec, variables: usize) -> f64 {
        (spec.hill.len() * variables) as f64
    }

    fn value(&self, _: f64, state: impl Fn(usize, usize) -> f64) -> f64 {
        self.of(state(self.variable, 0))
    }

    fn tree(&self) -> Tree {
        let ratio = Tree::present(self.variable) / Tree::Number(self.threshold);
        Tree::ONE / (Tree::ONE + ratio.raised_to(self.power.into()))
    }

    fn name(&self, names: &[String]) -> String {
        format!("1/{}", self.denominator(names))
    }

    fn after_coefficient(&self, names: &[String]) -> String {
        format!(" / {}", self.denominator(names))
    }

    fn variables(&self) -> Vec<usize> {
        vec![self.variable]
    }

    fn add_column(&self, at: Values, weight: f64, out: &mut [f64]) {
        for (sum, &value) in out.iter_mut().zip(at.point.values(self.variable)) {
            *sum += weight * self.of(value);
        }
    }
}
