//! The extended BIC that decides between sets of terms, and the local search that lowers it.

use super::least_squares::{LeastSquares, WorkingSet};
use super::subset::Subset;

/// Without noise, any rounding or quadrature error is significant. This asks a term to explain about
/// a thousandth of the rate's spread.
const RESOLUTION: f64 = 1e-7;

pub struct Criterion {
    freedom: f64,
    floor: f64,
    /// For each term of the working set.
    families: Vec<usize>,
    sizes: Vec<f64>,
}

/// The penalty of one subset, from which its neighbours' follow.
pub struct Tally<'a> {
    criterion: &'a Criterion,
    counts: Vec<f64>,
    size: f64,
    penalty: f64,
}

impl Criterion {
    pub fn new(problem: &LeastSquares, set: &WorkingSet) -> Self {
        let library = problem.model.design.library;
        // A node's own terms and those of its known sources form a small family of their own.
        let familiar = library.families.len();
        let family = |&id| {
            if problem.is_familiar(id) {
                familiar
            } else {
                library.family(id)
            }
        };
        let families: Vec<usize> = set.terms.iter().map(family).collect();
        let own = families
            .iter()
            .filter(|&&family| family == familiar)
            .count()
            .max(1);
        let freedom = problem.freedom as f64;
        let sizes = library
            .families
            .iter()
            .copied()
            .chain([own as f64])
            .collect();
        Self {
            freedom,
            floor: RESOLUTION * freedom.min(1000.0) * problem.total,
            families,
            sizes,
        }
    }

    pub fn most_terms(&self) -> usize {
        (self.freedom as usize / 2).min(500)
    }

    /// Twice the log of the prior and Occam odds against one more term in a family that has `count`.
    fn price(&self, family: usize, count: f64) -> f64 {
        let opening = if count == 0.0 {
            2.0 * (self.sizes.len() as f64).ln()
        } else {
            0.0
        };
        self.freedom.ln()
            + opening
            + 2.0 * ((self.sizes[family] - count) / (count + 1.0)).max(1.0).ln()
    }

    pub fn tally(&self, subset: &Subset) -> Tally<'_> {
        let mut counts = vec![0.0; self.sizes.len()];
        let mut penalty = 0.0;
        for family in subset.members.iter().map(|&member| self.families[member]) {
            penalty += self.price(family, counts[family]);
            counts[family] += 1.0;
        }
        Tally {
            criterion: self,
            counts,
            size: subset.members.len() as f64,
            penalty,
        }
    }

    pub fn cost(&self, subset: &Subset) -> f64 {
        self.tally(subset).cost(subset.misfit, None, None)
    }

    /// Adds, drops and swaps single terms while that lowers the cost.
    pub fn improve(&self, subset: &mut Subset) {
        for _ in 0..4 * self.most_terms() + 20 {
            let tally = self.tally(subset);
            let mut best = (tally.cost(subset.misfit, None, None) - 1e-6, None, None);
            let mut consider = |misfit, out, into| {
                let cost = tally.cost(misfit, out, into);
                best = if cost < best.0 {
                    (cost, out, into)
                } else {
                    best
                };
            };
            for term in (0..self.families.len()).filter(|&term| subset.can_toggle(term)) {
                if subset.is_member[term] {
                    consider(subset.misfit_after_toggle(term), Some(term), None);
                } else if subset.members.len() < self.most_terms() {
                    consider(subset.misfit_after_toggle(term), None, Some(term));
                }
            }
            // No change of family repays a larger loss of fit.
            let tolerable = (subset.misfit + self.floor) * (50.0 / self.freedom).exp();
            for (position, &member) in subset.members.iter().enumerate() {
                for term in 0..self.families.len() {
                    if let Some((misfit, _)) = subset
                        .after_swap(position, term)
                        .filter(|swap| swap.0 < tolerable)
                    {
                        consider(misfit, Some(member), Some(term));
                    }
                }
            }
            if best.1.or(best.2).is_none() {
                return;
            }
            for term in [best.1, best.2].into_iter().flatten() {
                subset.toggle(term);
            }
        }
    }
}

impl Tally<'_> {
    /// The cost, on the scale of a deviance, with one term taken `out` and one put `into` the subset.
    pub fn cost(&self, misfit: f64, out: Option<usize>, into: Option<usize>) -> f64 {
        let Criterion {
            freedom,
            floor,
            families,
            ..
        } = self.criterion;
        let out = out.map(|term| families[term]);
        let into = into.map(|term| families[term]);
        let mut penalty = self.penalty;
        let mut size = self.size;
        if let Some(family) = out.filter(|_| out != into) {
            penalty -= self.criterion.price(family, self.counts[family] - 1.0);
            size -= 1.0;
        }
        if let Some(family) = into.filter(|_| out != into) {
            penalty += self.criterion.price(family, self.counts[family]);
            size += 1.0;
        }
        // The last factor is the usual small-sample correction: it stops a fit from running away to zero.
        freedom * (misfit + floor).ln() + penalty * freedom / (freedom - size - 1.0).max(1.0)
    }
}
