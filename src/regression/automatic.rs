//! Selection with nothing to tune: the Lasso's path on a working set, cut by the extended BIC.
//!
//! Sweeps use the debiased residual, which shows weak terms at once, so a few sweeps serve all penalties.

use super::criterion::Criterion;
use super::descent::{Descent, largest};
use super::least_squares::{LeastSquares, SMALL_LIBRARY, WorkingSet};
use super::noise::VarianceComponents;
use super::refit::{Refit, weighted};
use super::subset::Subset;
use super::{Estimate, Noise, Response, Selection, SparseModel};
use crate::library::{Candidates, Probe, TermId, Wanted};
use ndarray::Array2;
use rayon::prelude::*;

const NEW_TERMS: usize = 96;

struct Search<'a> {
    model: SparseModel<'a>,
    response: &'a Response,
    probe: Vec<f64>,
    /// What correlated best before any term was taken, which the sampler should see too.
    first: Vec<TermId>,
    found: Selection,
}

pub fn select(model: SparseModel, responses: &[Response]) -> Vec<Selection> {
    let is_sampled = model.spec.is_sampled();
    let wanted = Wanted {
        favour_small_families: true,
        leaders: if is_sampled { NEW_TERMS } else { model.links },
    };
    let mut searches: Vec<Search> = responses
        .par_iter()
        .map(|response| Search::begin(model, response))
        .collect();
    for sweep in 0..model.spec.max_sweeps {
        let mut open: Vec<&mut Search> = searches
            .iter_mut()
            .filter(|search| !search.found.converged)
            .collect();
        if open.is_empty() {
            break;
        }
        let found = if model.design.library.len() <= SMALL_LIBRARY {
            vec![Candidates::default(); open.len()]
        } else {
            let probes: Vec<Probe> = (open.iter())
                .map(|s| Probe {
                    target: s.response.target,
                    residual: &s.probe,
                    count: NEW_TERMS + s.found.end.support.len(),
                })
                .collect();
            model.design.sweep(&probes, wanted)
        };
        open.par_iter_mut()
            .zip(found)
            .for_each(|(search, candidates)| {
                search.step(&candidates.best);
                search.found.rivals = [candidates.best, candidates.leaders].concat();
                if is_sampled && sweep == 0 {
                    search.first.clone_from(&search.found.rivals);
                }
            });
    }
    let finish = |search: Search| Selection {
        rivals: [search.found.rivals, search.first].concat(),
        ..search.found
    };
    searches.into_iter().map(finish).collect()
}

impl<'a> Search<'a> {
    fn begin(model: SparseModel<'a>, response: &'a Response) -> Self {
        let find = |term| model.design.library.find(term, response.target);
        let start = Estimate {
            support: response.start.support.iter().filter_map(find).collect(),
            noise: response.start.noise,
        };
        let problem = weighted(model, response, &start);
        let set = problem.working_set(start.support.iter().copied());
        let gram = set.gram();
        let mut subset = Subset::new(&gram, gram.diag().to_vec(), &set.products, problem.total);
        subset.move_to(&(0..set.terms.len()).collect::<Vec<_>>());
        let probe = problem.probe(problem.residual(&set, subset.coefficients()));
        let end = if problem.is_solvable() {
            start
        } else {
            Estimate::default()
        };
        Self {
            model,
            response,
            probe,
            first: vec![],
            found: Selection {
                end,
                converged: !problem.is_solvable(),
                ..Selection::default()
            },
        }
    }

    fn step(&mut self, candidates: &[TermId]) {
        let before = self.found.end.support.clone();
        self.choose(&before, candidates);
        if self.model.spec.weighting {
            let noise = self.likeliest_noise();
            if std::mem::replace(&mut self.found.end.noise, noise) != noise {
                self.choose(&before, candidates);
            }
        }
        // With no new term, the residual has hardly moved and another sweep would find the same.
        self.found.converged = self.found.end.support.iter().all(|id| before.contains(id));
    }

    fn likeliest_noise(&self) -> Noise {
        let problem = weighted(self.model, self.response, &self.found.end);
        let refit = Refit::new(&problem, &self.found.end.support, None);
        VarianceComponents::new(
            self.model.design.pairs,
            self.response.target,
            refit.activity(),
        )
        .fit(&refit.residuals())
    }

    fn choose(&mut self, before: &[TermId], candidates: &[TermId]) {
        let end = self.found.end.clone();
        let problem = weighted(self.model, self.response, &self.found.end);
        let terms = end.support.iter().chain(before).chain(candidates).copied();
        let set = problem.working_set(terms.chain(problem.standing_terms()));
        let gram = set.gram();
        let (subset, share) = best_subset(
            &problem,
            &set,
            &gram,
            path(&problem, &set, &gram),
            &end.support,
        );
        self.found.end.support = subset
            .members
            .iter()
            .map(|&member| set.terms[member])
            .collect();
        self.found.end.support.sort_unstable();
        self.found.penalty = Some(share);
        self.probe = problem.probe(problem.residual(&set, subset.coefficients()));
    }
}

/// Penalties as shares of the largest, falling.
pub fn shares() -> impl Iterator<Item = f64> {
    (1..=30).map(|step| 0.7f64.powi(step))
}

fn path<'a>(
    problem: &LeastSquares,
    set: &'a WorkingSet,
    gram: &'a Array2<f64>,
) -> impl Iterator<Item = (f64, Vec<usize>)> + use<'a> {
    let mut descent = Descent::new(gram, &set.products, problem.total, &[]);
    let most = largest(&set.products);
    shares().map(move |share| {
        descent.solve(share * most, 1e-3, 50);
        (share, descent.support())
    })
}

/// Cuts a path of supports by the criterion, and polishes that cut and the `earlier` choice.
/// Returns the better of the two, and the penalty at the cut.
pub fn best_subset<'a>(
    problem: &LeastSquares,
    set: &WorkingSet,
    gram: &'a Array2<f64>,
    path: impl Iterator<Item = (f64, Vec<usize>)>,
    earlier: &[TermId],
) -> (Subset<'a>, f64) {
    const PATIENCE: usize = 4;
    let criterion = Criterion::new(problem, set);
    let empty = Subset::new(gram, gram.diag().to_vec(), &set.products, problem.total);
    let mut subset = empty.clone();
    let mut best = (criterion.cost(&empty), 1.0, vec![]);
    let mut worse = 0;
    for (share, support) in path.take_while(|(_, support)| support.len() <= criterion.most_terms())
    {
        let size = subset.members.len();
        subset.move_to(&support);
        let cost = criterion.cost(&subset);
        if cost < best.0 - 1e-6 {
            best = (cost, share, support);
            worse = 0;
        } else if subset.members.len() > size {
            worse += 1;
        }
        if worse >= PATIENCE {
            break;
        }
    }
    let [cut, kept] = [best.2, set.positions(earlier)].map(|start| {
        let mut subset = empty.clone();
        subset.move_to(&start);
        criterion.improve(&mut subset);
        subset
    });
    (
        if criterion.cost(&cut) < criterion.cost(&kept) - 1e-6 {
            cut
        } else {
            kept
        },
        best.1,
    )
}
