//! The equations of a short panel whose individuals have stable levels.
//!
//! A regression would take those levels for persistence and links, and fixed effects are biased on few waves. So the
//! coefficients are the state-space model's.

use crate::data::{NodePair, Pairs};
use crate::equations::Equation;
use crate::linalg::row;
use crate::network::Network;
use crate::regression::NodeFit;
use crate::state_space::Verdict;
use crate::stats::mean;
use crate::terms::Term;

/// Each continuous node that was judged gets its own persistence and its kept links.
pub fn within_individuals(fits: &mut [NodeFit], panel: &Verdict, network: &Network, pairs: &Pairs) {
    for fit in fits
        .iter_mut()
        .filter(|fit| pairs.discrete[fit.target].is_none())
    {
        let target = fit.target;
        let effect = |source: usize| panel.effects.get(&NodePair { source, target });
        if effect(target).is_none() {
            continue;
        }
        let kept = network.links().iter().filter(|edge| edge.target == target);
        let mut equation = Equation::from_iter([(mean(row(&pairs.y, target)), Term::CONSTANT)]);
        for source in [target].into_iter().chain(kept.map(|edge| edge.source)) {
            if let Some(effect) = effect(source) {
                equation.add(effect.coefficient, Term::linear(source));
                equation.add(
                    -effect.coefficient * mean(row(&pairs.x, source)),
                    Term::CONSTANT,
                );
            }
        }
        equation
            .set_standard_errors(|term| Some(effect(*term.variables().first()?)?.standard_error));
        fit.equation = equation;
    }
}
