//! A source may pass on more or less of its own innovations than its measured values hold: less where they are noise
//! of measurement, more where only news is passed on. Whatever predicts the source then helps to predict its
//! targets, and passes for a link. So each link is weighed again, with the innovations of the other sources on offer.

use crate::data::NodePair;
use crate::library::{Design, StepEnd};
use crate::linalg::{gram, row, rows_mut};
use crate::regression::{Criterion, NodeFit, Subset, polish};
use crate::stats::term_penalty;
use crate::terms::Term;
use ndarray::Array2;
use rayon::prelude::*;
use std::collections::{BTreeMap, BTreeSet};

/// What a node's equation did not predict of its value, so many samples before the present one.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Innovation {
    node: usize,
    delay: usize,
}

/// All nodes' errors.
struct Errors<'a> {
    /// In order.
    targets: &'a [usize],
    /// Target by pair.
    values: &'a Array2<f64>,
    history: Vec<Option<usize>>,
}

impl Errors<'_> {
    /// Leaves zero where the innovation is not known.
    fn write(&self, Innovation { node, delay }: Innovation, out: &mut [f64]) {
        let Ok(place) = self.targets.binary_search(&node) else {
            return;
        };
        let errors = row(self.values, place);
        for (pair, history) in self.history.iter().enumerate() {
            if history.is_some_and(|steps| steps > delay) {
                out[pair] = errors[pair - delay - 1];
            }
        }
    }
}

/// The share of its gain that a link keeps, for each link that loses any. `errors` is fit by pair.
pub fn kept_shares(
    design: &Design,
    fits: &[NodeFit],
    errors: &Array2<f64>,
) -> BTreeMap<NodePair, f64> {
    let errors = Errors {
        targets: &design.roles.targets,
        values: errors,
        history: design.pairs.history(),
    };
    fits.par_iter()
        .flat_map_iter(|fit| of_target(design, fit, &errors))
        .collect()
}

fn of_target(design: &Design, fit: &NodeFit, errors: &Errors) -> BTreeMap<NodePair, f64> {
    let target = fit.target;
    let terms = fit.equation.terms.iter().map(|summand| &summand.term);
    let terms: Vec<&Term> = terms.filter(|term| **term != Term::CONSTANT).collect();
    let mut sources: BTreeSet<usize> = terms.iter().flat_map(|term| term.variables()).collect();
    sources.remove(&target);
    if sources.len() < 2 {
        return BTreeMap::new();
    }
    if design.scheme.holds_later_sample() {
        let is_a_flow = design.of(target).scheme.holds_later_sample();
        return super::lag::kept_shares(
            design,
            fit,
            &terms,
            sources.into_iter().filter(|_| is_a_flow).collect(),
        );
    }
    let mut innovations = innovations_behind(&terms);
    // The target's own innovations hold its sources' past by way of the very links that are in question.
    innovations.retain(|innovation| innovation.node != target);
    let columns = columns(design, target, &terms, &innovations, errors);
    let gram = gram(columns.view());
    let response = columns.nrows() - 1;
    let products = row(&gram, response);
    let fitted = Subset::new(&gram, gram.diag().to_vec(), products, products[response])
        .with_members(&Vec::from_iter(0..terms.len()));
    let rows = design
        .usable(target)
        .into_iter()
        .filter(|&counts| counts)
        .count() as f64;
    let penalty = term_penalty(rows, innovations.len());
    let penalty_of_a_link = term_penalty(rows, design.roles.sources());
    let is_innovation = |column: usize| (terms.len()..response).contains(&column);
    // Only the offered columns cost anything, so the members stay.
    let extend = |mut subset: Subset<'_>, is_offered: &dyn Fn(usize) -> bool, penalty: f64| {
        let of_column = |column: usize| match (subset.is_member[column], is_offered(column)) {
            (true, _) => 0.0,
            (_, true) => penalty,
            _ => f64::INFINITY,
        };
        let criterion = Criterion::of_columns(rows, (0..=response).map(of_column));
        polish(&mut subset, &criterion);
        subset.members
    };
    let extended = fitted.with_members(&extend(fitted.clone(), &is_innovation, penalty));
    let kept_share = |source: usize| {
        let is_own = |column: &usize| match terms.get(*column) {
            Some(term) => term.variables().contains(&source),
            None => innovations[column - terms.len()].node == source,
        };
        let own: Vec<usize> = (0..response).filter(is_own).collect();
        // An innovation that adds nothing beside the link may still replace it. Weak links are spared that test, since
        // one of several innovations could imitate them by chance.

        let is_rival = |column: usize| is_innovation(column) && !own.contains(&column);
        let without = extended.with_members(&extend(
            extended.without(&own),
            &is_rival,
            penalty + penalty_of_a_link,
        ));
        let with = extended.with_members(&[&extended.members[..], &without.members].concat());
        let claimed = (fitted.without(&own).rss / fitted.rss).ln();
        let share = (without.rss / with.rss).ln() / claimed;
        (share < 1.0).then(|| (NodePair { source, target }, share.max(0.0)))
    };
    sources.into_iter().filter_map(kept_share).collect()
}

/// Of each value that the terms read.
fn innovations_behind(terms: &[&Term]) -> Vec<Innovation> {
    let of_term = |term: &&Term| {
        let nodes = term.variables().into_iter();
        Vec::from_iter(nodes.map(|node| Innovation {
            node,
            delay: term.delay_of(node),
        }))
    };
    let distinct: BTreeSet<Innovation> = terms.iter().flat_map(of_term).collect();
    distinct.into_iter().collect()
}

/// The terms, the innovations and last the response, each centred; column by pair.
fn columns(
    design: &Design,
    target: usize,
    terms: &[&Term],
    innovations: &[Innovation],
    errors: &Errors,
) -> Array2<f64> {
    let mut columns = Array2::zeros((terms.len() + innovations.len() + 1, design.samples()));
    for (index, column) in rows_mut(&mut columns, 1).enumerate() {
        if let Some(term) = terms.get(index) {
            design.add_at(StepEnd::Earlier, term, target, 1.0, column);
        } else if let Some(&innovation) = innovations.get(index - terms.len()) {
            errors.write(innovation, column);
        } else {
            column.copy_from_slice(row(&design.pairs.y, target));
        }
        design.centre(column, target);
    }
    columns
}
