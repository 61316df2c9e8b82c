//! Products of curves with fitted parameters. No library lists them: each node makes its own.

use crate::linalg::{add_scaled, multiply_each};
use crate::terms::shape::Shape;
use crate::terms::{Curve, Family, Offer, Term, Tree, Values};

#[derive(Clone, Debug, PartialEq)]
pub struct Curved {
    /// What the curves multiply: the constant, or a plain function of the present states.
    pub base: Box<Term>,
    pub curves: Vec<Curve>,
}

/// Where a free parameter is within its term.
#[derive(Clone, Copy)]
pub struct Slot {
    pub curve: usize,
    pub place: usize,
}

impl Curved {
    pub fn of(base: Term) -> Self {
        Self {
            base: Box::new(base),
            curves: vec![],
        }
    }

    pub fn times(mut self, curve: Curve) -> Self {
        self.curves.push(curve);
        self
    }

    /// The free parameters, in order.
    pub fn slots(&self) -> impl Iterator<Item = Slot> + '_ {
        let curves = self.curves.iter().enumerate();
        curves.flat_map(|(curve, of)| of.free.iter().map(move |&place| Slot { curve, place }))
    }

    pub fn parameter(&self, slot: Slot) -> f64 {
        self.curves[slot.curve].parameters[slot.place]
    }

    pub fn with_parameter(&self, slot: Slot, value: f64) -> Self {
        let mut changed = self.clone();
        changed.curves[slot.curve].parameters[slot.place] = value;
        changed
    }

    pub fn in_run(&self, trajectory: usize) -> Self {
        Self {
            base: self.base.clone(),
            curves: self
                .curves
                .iter()
                .map(|curve| curve.in_run(trajectory))
                .collect(),
        }
    }
}

impl Shape for Curved {
    fn families(_: Offer) -> Vec<Family> {
        vec![]
    }

    fn value(&self, time: f64, state: impl Fn(usize, usize) -> f64) -> f64 {
        // Behind a pointer, or each level of terms within terms would be compiled anew.
        let state: &dyn Fn(usize, usize) -> f64 = &state;
        let curves = self
            .curves
            .iter()
            .map(|curve| curve.value(time, |variable| state(variable, 0)));
        self.base.value(time, state) * curves.product::<f64>()
    }

    fn name(&self, names: &[String]) -> String {
        let base = match &*self.base {
            Term::Constant(_) => None,
            Term::Expression(_) => Some(format!("({})", self.base.name(names))),
            other => Some(other.name(names)),
        };
        let curves = self.curves.iter().map(|curve| curve.name(names));
        base.into_iter().chain(curves).collect::<Vec<_>>().join("*")
    }

    fn tree(&self) -> Tree {
        self.curves
            .iter()
            .fold(self.base.tree(), |product, curve| product * curve.tree())
    }

    fn variables(&self) -> Vec<usize> {
        let of_curves = self
            .curves
            .iter()
            .flat_map(|curve| curve.variables.iter().copied());
        let mut variables = Vec::new();
        for variable in of_curves.chain(self.base.variables()) {
            if !variables.contains(&variable) {
                variables.push(variable);
            }
        }
        variables
    }

    fn add_column(&self, at: Values, weight: f64, out: &mut [f64]) {
        let mut curves = self.curves.iter().map(|curve| curve.column(at));
        let mut product = curves.next().unwrap_or_else(|| vec![1.0; out.len()]);
        for factors in curves {
            multiply_each(&mut product, &factors);
        }
        match &*self.base {
            Term::Constant(_) => {}
            Term::Monomial(monomial) => {
                for factor in &monomial.0 {
                    (0..factor.power).for_each(|_| {
                        multiply_each(&mut product, at.point.values(factor.variable))
                    });
                }
            }
            base => {
                for (pair, value) in product.iter_mut().enumerate() {
                    *value *= base.value(0.0, |variable, _| at.point.values(variable)[pair]);
                }
            }
        }
        add_scaled(out, weight, &product);
    }
}
