//! A rate law as an equation in the user's units.

use super::fit::NormalEquations;
use super::rate_law::{Binding, Factor, Flux, Kinetics, RateLaw};
use super::record::Record;
use super::simulation::Simulation;
use crate::equations::{Equation, Summand};
use crate::linalg::inverse_gram;
use crate::terms::{Curve, Curved, Form, Term};
use ndarray::{Array1, Array2};
use std::collections::BTreeMap;

/// `None` for mass action.
fn curve(factor: &Factor, record: &Record) -> Option<Curve> {
    let form = match factor.kinetics {
        Kinetics::MassAction => return None,
        Kinetics::Activation if factor.bindings.len() > 1 => Form::Competition,
        Kinetics::Activation => Form::Activation,
        Kinetics::Repression => Form::Repression,
        Kinetics::Ratio => Form::Ratio,
    };
    let log_constant = |one: &Binding| one.log_constant + record.series[one.node].unit.ln();
    // A ratio is the same when every (z / K)ⁿ is multiplied alike, so its first constant is made 1.
    let first = &factor.bindings[0];
    let shift = f64::from(form == Form::Ratio) * first.exponent * log_constant(first);
    let numbers = |one: &Binding| {
        [
            (log_constant(one) - shift / one.exponent).exp(),
            one.exponent,
        ]
    };
    let is_free = |place: &usize| match place % 2 {
        0 => *place > 0 || form != Form::Ratio,
        _ => factor.bindings[place / 2].is_fitted,
    };
    let curve = Curve {
        variables: factor
            .bindings
            .iter()
            .map(|one| record.nodes.0[one.node])
            .collect(),
        parameters: factor.bindings.iter().flat_map(numbers).collect(),
        free: (0..2 * factor.bindings.len()).filter(is_free).collect(),
        form: form.clone(),
    };
    Some(if form == Form::Ratio {
        curve.fixing(0, 1.0)
    } else {
        curve
    })
}

/// With its coefficient.
pub fn term(flux: &Flux, record: &Record) -> (f64, Term) {
    let mut coefficient = flux.rate * record.target().unit / record.clock.unit;
    let mut powers = BTreeMap::<usize, u32>::new();
    for factor in flux.factors.iter().filter(|factor| factor.is_mass_action()) {
        let node = factor.bindings[0].node;
        coefficient /= record.series[node].unit;
        *powers.entry(record.nodes.0[node]).or_default() += 1;
    }
    let base = Term::monomial(powers);
    let mut curves = Vec::from_iter(
        flux.factors
            .iter()
            .filter_map(|factor| curve(factor, record)),
    );
    curves.sort_by_key(|curve| curve.variables[0]);
    if curves.is_empty() {
        return (coefficient, base);
    }
    (
        coefficient,
        Term::Curved(Curved {
            base: Box::new(base),
            curves,
        }),
    )
}

/// Each flux's coefficient, and then its free parameters.
fn numbers(law: &RateLaw, record: &Record) -> Array1<f64> {
    let mut numbers = Vec::new();
    for (coefficient, term) in law.0.iter().map(|flux| term(flux, record)) {
        numbers.push(coefficient);
        if let Some(curved) = term.curved() {
            numbers.extend(curved.slots().map(|slot| curved.parameter(slot)));
        }
    }
    numbers.into()
}

/// Of those numbers, by the delta method.
fn standard_errors(simulation: &Simulation) -> Option<Array1<f64>> {
    const NUDGE: f64 = 1e-6;
    let Simulation {
        law,
        record,
        filtered,
        ..
    } = simulation;
    let covariance =
        inverse_gram(NormalEquations::new(simulation).gram, NUDGE)? * filtered.variance_inflation();
    let size = covariance.nrows();
    let present = numbers(law, record);
    let mut slopes = Array2::zeros((size, present.len()));
    for (parameter, mut row) in slopes.rows_mut().into_iter().enumerate() {
        let changes = Vec::from_iter((0..size).map(|other| NUDGE * f64::from(other == parameter)));
        row.assign(&((numbers(&law.changed(&changes), record) - &present) / NUDGE));
    }
    Some(
        (covariance.dot(&slopes) * slopes)
            .sum_axis(ndarray::Axis(0))
            .sqrt(),
    )
}

/// Productions first.
pub fn equation(simulation: &Simulation) -> Equation {
    let mut errors = standard_errors(simulation).into_iter().flatten();
    let summand = |flux: &Flux| {
        let (coefficient, term) = term(flux, simulation.record);
        let parameters = term.curved().map_or(0, |curved| curved.slots().count());
        Summand {
            coefficient,
            standard_error: errors.next().filter(|error| error.is_finite()),
            loadings: vec![],
            parameter_errors: errors.by_ref().take(parameters).collect(),
            term,
        }
    };
    let mut terms = Vec::from_iter(simulation.law.0.iter().map(summand));
    terms.sort_by_key(|summand| (summand.coefficient < 0.0, summand.term.variables()));
    Equation { terms }
}
