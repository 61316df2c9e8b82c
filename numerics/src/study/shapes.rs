//! The terms through which a link may act in one condition, and the size of its effect.

use super::rows::Setting;
use crate::data::Pairs;
use crate::linalg::row;
use crate::stats::{deviation, mean, rounded};
use crate::terms::{Coupling, Hill, Term, Wave};

/// The terms of one source. The linear one comes first.
pub fn shapes(setting: Setting, source: usize, target: usize) -> Vec<Term> {
    /// Longer delays are tried where the pooled fit points to them.
    const DELAYS: usize = 5;
    let design = setting.design;
    if setting.couples_phases {
        let coupling = |wave| {
            Term::Coupling(Coupling {
                wave,
                harmonic: 1,
                source,
                target,
            })
        };
        return [Wave::Sin, Wave::Cos]
            .map(coupling)
            .into_iter()
            .filter(|_| source != target)
            .collect();
    }
    let mut terms = Vec::from_iter(
        (0..=design.library.delays.min(DELAYS)).map(|delay| Term::earlier(source, delay)),
    );
    if !setting.is_curved {
        return terms;
    }
    let mut values = row(&design.pairs.x, source).to_vec();
    values.sort_by(f64::total_cmp);
    let quantile = |share: f64| values[(share * values.len() as f64) as usize];
    if quantile(0.05) > 0.0 {
        for threshold in [0.2, 0.5, 0.8].map(quantile) {
            // Rounded, so that a term's name says exactly what it is.
            let threshold = rounded(threshold).parse().unwrap_or(threshold);
            terms.extend([2, 4].map(|power| {
                Term::Hill(Hill {
                    variable: source,
                    threshold,
                    power,
                })
            }));
        }
    } else {
        terms.extend([2, 3].map(|power| Term::monomial([(source, power)])));
    }
    terms.extend((source != target).then(|| Term::monomial([(source, 1), (target, 1)])));
    terms
}

/// The term's mean slope in the source, over all the data and at all delays together. Over whole turns a coupling of phases has
/// none, so it gets its slope where the phases are equal.
pub fn mean_slope(term: &Term, source: usize, pairs: &Pairs) -> f64 {
    const MOST_SAMPLES: usize = 400;
    if !term.variables().contains(&source) {
        return 0.0;
    }
    let nudge = 1e-4 * deviation(row(&pairs.x, source));
    let chosen =
        Vec::from_iter((0..pairs.count()).step_by(pairs.count().div_ceil(MOST_SAMPLES) | 1));
    let (tree, is_coupling) = (term.tree(), term.reads_angles());
    let at = |shift: f64| {
        let state = |place: usize, variable: usize, delay: usize| {
            let value = if is_coupling {
                0.0
            } else {
                pairs.x[[variable, chosen[place].saturating_sub(delay)]]
            };
            value + if variable == source { shift } else { 0.0 }
        };
        mean(&tree.column(
            chosen.len(),
            |place| pairs.timing[chosen[place]].time,
            state,
        ))
    };
    (at(nudge) - at(-nudge)) / (2.0 * nudge)
}
