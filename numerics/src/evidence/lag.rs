//! A flow's record may lag or lead its equation by a little of a step, as under a sensor's filter or Euler's method.
//!
//! To first order that adds `θ (F(y) - F(x))` to the rate `F`. It holds the sources' own rates, so their sources would
//! pass for links. Each link is therefore weighed again, with that term on offer.

use crate::data::NodePair;
use crate::library::{Design, StepEnd};
use crate::linalg::{gram, row, rows_mut};
use crate::regression::{NodeFit, Subset};
use crate::terms::Term;
use ndarray::Array2;
use std::collections::BTreeMap;

/// Of `θ`. A longer lag cannot be told from a real link that bypasses the source.
const LONGEST: f64 = 0.1;

/// The share of its gain that each link keeps, if it loses any.
pub fn kept_shares(
    design: &Design,
    fit: &NodeFit,
    terms: &[&Term],
    sources: Vec<usize>,
) -> BTreeMap<NodePair, f64> {
    let target = fit.target;
    let (lag, response) = (terms.len(), terms.len() + 1);
    let mut columns = Array2::zeros((response + 1, design.samples()));
    for (index, column) in rows_mut(&mut columns, 1).enumerate() {
        if let Some(term) = terms.get(index) {
            design.column_of(term, target, column);
        } else if index == response {
            column.copy_from_slice(&design.scheme.response(design.pairs, target));
        } else {
            for summand in &fit.equation.terms {
                design.add_at(
                    StepEnd::Later,
                    &summand.term,
                    target,
                    summand.coefficient,
                    column,
                );
                design.add_at(
                    StepEnd::Earlier,
                    &summand.term,
                    target,
                    -summand.coefficient,
                    column,
                );
            }
        }
        design.centre(column, target);
    }
    let gram = gram(columns.view());
    let products = row(&gram, response);
    let fitted = Subset::new(&gram, gram.diag().to_vec(), products, products[response])
        .with_members(&Vec::from_iter(0..lag));
    // The RSS is a parabola in θ.
    let with_lag = |fit: &Subset| {
        let beyond = (1.0 - LONGEST / fit.coefficient(lag).abs()).max(0.0);
        let gain = f64::from(fit.can_toggle(lag)) * (fit.rss - fit.rss_after_toggle(lag));
        fit.rss - gain * (1.0 - beyond * beyond)
    };
    let kept_share = |source: usize| {
        let own = (0..lag).filter(|&term| terms[term].variables().contains(&source));
        let without = fitted.without(&Vec::from_iter(own));
        let share = (with_lag(&without) / with_lag(&fitted)).ln() / (without.rss / fitted.rss).ln();
        (share < 1.0).then(|| (NodePair { source, target }, share.max(0.0)))
    };
    sources.into_iter().filter_map(kept_share).collect()
}
