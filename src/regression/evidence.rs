//! The odds of each link, from the chosen equation and all that are one term away from it.
//!
//! A selected link is weighed against dropping or replacing its term, and any other by the best
//! that adding or swapping in a term could do. Weak links are thus ordered, not tied at zero.

use super::Link;
use super::criterion::Criterion;
use super::least_squares::LeastSquares;
use super::subset::Subset;
use crate::library::{Design, TermId};
use crate::linalg::{dot, product, row};
use crate::stats::log_add;
use ndarray::s;
use std::collections::BTreeMap;

/// The separate link_odds for each link, summed.
pub struct LinkOdds<'a> {
    design: &'a Design<'a>,
    target: usize,
    sums: BTreeMap<usize, Sum>,
}

/// The odds of one link so far, and its best reason.
struct Sum {
    log_odds: f64,
    best_log_odds: f64,
    term: TermId,
    coefficient: f64,
}

impl<'a> LinkOdds<'a> {
    pub fn new(design: &'a Design<'a>, target: usize) -> Self {
        Self {
            design,
            target,
            sums: BTreeMap::new(),
        }
    }

    pub fn add(&mut self, source: usize, log_odds: f64, term: TermId, coefficient: f64) {
        let sum = self.sums.entry(source).or_insert(Sum {
            log_odds: f64::NEG_INFINITY,
            best_log_odds: f64::NEG_INFINITY,
            term,
            coefficient,
        });
        sum.log_odds = log_add(sum.log_odds, log_odds);
        if log_odds > sum.best_log_odds {
            sum.best_log_odds = log_odds;
            sum.term = term;
            sum.coefficient = coefficient;
        }
    }

    pub fn into_links(self) -> Vec<Link> {
        let link = |(source, sum): (usize, Sum)| {
            let term = self.design.library.term(sum.term, self.target);
            let is_positive = (sum.coefficient > 0.0) == self.design.rises(&term, source);
            Link {
                source,
                log_odds: sum.log_odds,
                coefficient: 0.0,
                term,
                is_positive,
            }
        };
        self.sums
            .into_iter()
            .filter(|(_, sum)| sum.log_odds.is_finite())
            .map(link)
            .collect()
    }
}

pub fn rank(problem: &LeastSquares, support: &[TermId], rivals: &[TermId]) -> Vec<Link> {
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

    let mut link_odds = LinkOdds::new(problem.model.design, problem.response.target);
    for term in
        (0..set.terms.len()).filter(|&term| !subset.is_member[term] && subset.can_toggle(term))
    {
        let odds = log_odds(subset.misfit_after_toggle(term), None, Some(term));
        for &source in &sources[term] {
            link_odds.add(source, odds, set.terms[term], subset.coefficient(term));
        }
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
            let mut with = 0.0;
            let mut without = dropped;
            for &(term, odds, _) in &swaps {
                let side = if sources[term].contains(&source) {
                    &mut with
                } else {
                    &mut without
                };
                *side = log_add(*side, odds);
            }
            link_odds.add(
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
            for &source in new {
                link_odds.add(source, odds - rest, set.terms[term], coefficient);
            }
        }
    }
    link_odds.into_links()
}
