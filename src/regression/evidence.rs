//! The odds of each link, from the chosen equation and all that are one term away from it.
//!
//! A selected link is weighed against dropping or replacing its term, and any other by the best
//! that adding or swapping in a term could do. Weak links are thus ordered, not tied at zero.

use super::Link;
use super::criterion::Criterion;
use super::problem::{Problem, row};
use super::subset::Subset;
use crate::library::{Design, TermId};
use crate::linalg::{dot, product};
use crate::stats::log_add;
use ndarray::s;
use std::collections::BTreeMap;

/// The separate reasons for each link, summed.
pub struct Reasons<'a> {
    design: &'a Design<'a>,
    target: usize,
    /// The link so far, and the log odds of its best reason.
    links: BTreeMap<usize, (Link, f64)>,
}

impl<'a> Reasons<'a> {
    pub fn new(design: &'a Design<'a>, target: usize) -> Self {
        Self {
            design,
            target,
            links: BTreeMap::new(),
        }
    }

    pub fn add(&mut self, source: usize, log_odds: f64, term: TermId, coefficient: f64) {
        let design = self.design;
        let empty = Link {
            source: source as u32,
            log_odds: f64::NEG_INFINITY,
            coefficient: 0.0,
            term,
            is_positive: true,
        };
        let (link, best) = self
            .links
            .entry(source)
            .or_insert((empty, f64::NEG_INFINITY));
        link.log_odds = log_add(link.log_odds, log_odds);
        if log_odds > *best {
            let rises = design.rises(&design.library.term(term, self.target), source);
            (*best, link.term, link.is_positive) = (log_odds, term, (coefficient > 0.0) == rises);
        }
    }

    pub fn into_links(self) -> Vec<Link> {
        self.links
            .into_values()
            .map(|entry| entry.0)
            .filter(|link| link.log_odds.is_finite())
            .collect()
    }
}

pub fn rank(problem: &Problem, support: &[TermId], rivals: &[TermId]) -> Vec<Link> {
    if !problem.is_solvable() {
        return vec![];
    }
    let set = problem.working_set(
        support
            .iter()
            .chain(rivals)
            .copied()
            .chain(problem.standing_terms()),
    );
    let gram = product(set.columns.slice(s![..support.len(), ..]), set.columns.t());
    let squares = (0..set.terms.len())
        .map(|term| dot(row(&set.columns, term), row(&set.columns, term)))
        .collect();
    let mut subset = Subset::new(&gram, squares, &set.products, problem.total);
    subset.move_to(&(0..support.len()).collect::<Vec<_>>());
    let criterion = Criterion::new(problem, &set);
    let tally = criterion.tally(&subset);
    let present = tally.cost(subset.misfit, None, None);
    let log_odds = |misfit, out, into| (present - tally.cost(misfit, out, into)) / 2.0;
    let sources: Vec<Vec<usize>> = set.terms.iter().map(|&id| problem.sources(id)).collect();

    let mut reasons = Reasons::new(problem.context.design, problem.task.target);
    for term in
        (0..set.terms.len()).filter(|&term| !subset.is_member[term] && subset.can_toggle(term))
    {
        let odds = log_odds(subset.misfit_after_toggle(term), None, Some(term));
        sources[term].iter().for_each(|&source| {
            reasons.add(source, odds, set.terms[term], subset.coefficient(term))
        });
    }
    for (position, &member) in subset.members.iter().enumerate() {
        let dropped = log_odds(subset.misfit_after_toggle(member), Some(member), None);
        let swap = |term| {
            subset
                .after_swap(position, term)
                .map(|(misfit, c)| (term, log_odds(misfit, Some(member), Some(term)), c))
        };
        let swaps: Vec<(usize, f64, f64)> = (0..set.terms.len()).filter_map(swap).collect();
        for &source in &sources[member] {
            let (mut with, mut without) = (0.0, dropped);
            for &(term, odds, _) in &swaps {
                let side = if sources[term].contains(&source) {
                    &mut with
                } else {
                    &mut without
                };
                *side = log_add(*side, odds);
            }
            reasons.add(
                source,
                with - without,
                set.terms[member],
                subset.coefficient(member),
            );
        }
        // Where the member is doubtful, a swap is no more than the addition that is already counted.
        let rest = log_add(0.0, dropped);
        for &(term, odds, coefficient) in swaps.iter().filter(|swap| swap.1 > -30.0) {
            let new = sources[term]
                .iter()
                .filter(|source| !sources[member].contains(source));
            new.for_each(|&source| reasons.add(source, odds - rest, set.terms[term], coefficient));
        }
    }
    reasons.into_links()
}
