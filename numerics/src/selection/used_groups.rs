//! The chosen model, without the groups of terms that were on offer and that none of its equations took.

use super::candidate::Candidate;
use super::pilot::Trial;
use crate::auto::Auto;
use crate::config::MethodConfig;
use crate::equations::Equation;
use crate::terms::{Role, Term};

/// What the user `requested` stays. Unless the `trial` `has_every_node`, others may reach a little further back.
pub fn with_used_groups(
    chosen: &Candidate,
    trial: &Trial,
    requested: &MethodConfig,
    has_every_node: bool,
) -> Candidate {
    let terms = || {
        trial
            .equations
            .iter()
            .flat_map(|equation| &equation.terms)
            .map(|summand| &summand.term)
    };
    let lacks = |role: Role| terms().all(|term| term.role() != role);
    let used = trial
        .equations
        .iter()
        .map(Equation::longest_delay)
        .max()
        .unwrap_or(0);
    let depth = if has_every_node {
        used
    } else {
        used + used / 2
    };
    let asked = &requested.library;
    chosen.with(|config| {
        let library = &mut config.library;
        if asked.delays == Auto::Auto && library.delays.fixed() > Some(depth) {
            library.delays = Auto::Fixed(depth.max(library.product_delays.unwrap_or(0)));
        }
        if lacks(Role::Trend) {
            library.trend = asked.trend;
        }
        if lacks(Role::Jump) {
            library.jumps.clone_from(&asked.jumps);
        }
        if let Some(periods) = library.periods.as_mut().filter(|_| asked.periods.is_none()) {
            periods.retain(|&period| {
                terms().any(|term| matches!(term, Term::Cycle(cycle) if cycle.period == period))
            });
        }
    })
}
