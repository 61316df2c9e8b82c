//! Equations of changes, written as equations of the levels that users measured.

use crate::data::Observations;
use crate::equations::Equation;
use crate::linalg::add_scaled;
use crate::terms::Term;

/// With `d[k] = x[k] - x[k-1]`. A coefficient that is the sum of two fitted ones has no standard error.
pub fn in_levels(equation: &Equation, target: usize, data: &Observations) -> Equation {
    let is_a_change = |term: &Term| {
        term.variables()
            .iter()
            .any(|&node| data.is_differenced(node))
    };
    let [changes, mut levels] = equation.partition(is_a_change);
    if data.is_differenced(target) {
        levels.set_exactly(&Term::linear(target), 1.0);
    }
    for change in changes.terms {
        let (node, delay) = (change.term.variables()[0], change.term.delay());
        for (sign, delay) in [(1.0, delay), (-1.0, delay + 1)] {
            let term = Term::earlier(node, delay);
            levels.add(sign * change.coefficient, term.clone());
            for summand in levels
                .terms
                .iter_mut()
                .filter(|summand| summand.term == term)
            {
                let is_alone = summand.standard_error.is_none_or(|error| error == 0.0);
                summand.standard_error = change.standard_error.filter(|_| is_alone);
                summand.loadings.resize(change.loadings.len(), 0.0);
                add_scaled(&mut summand.loadings, sign, &change.loadings);
            }
        }
    }
    levels
}
