//! The Lasso at a given penalty, on working sets that sweeps of the library keep honest.

use super::descent::{Descent, largest};
use super::least_squares::LeastSquares;
use super::model::{Response, SparseModel};
use super::selected::Selected;
use crate::library::{Candidates, Probe, TermId, Wanted};
use crate::linalg::{dot, row};
use rayon::prelude::*;

const NEW_TERMS: usize = 100;
/// A term that pulls with this share of the penalty may soon enter.
const NEAR: f64 = 0.9;
const MOST_PASSES: usize = 20_000;

struct Search<'a> {
    found: Selected<'a>,
    /// Known after the first sweep.
    penalty: Option<f64>,
    residual: Vec<f64>,
    probe: Vec<f64>,
    weights: Vec<f64>,
    /// Terms that nearly entered last time, and so are likely to enter next.
    near: Vec<TermId>,
    is_done: bool,
}

pub fn select<'a>(
    model: SparseModel<'a>,
    responses: &'a [Response],
    share: f64,
) -> Vec<Selected<'a>> {
    let begin = |response| Search::begin(LeastSquares::plain(model, response));
    let mut searches: Vec<Search> = responses.par_iter().map(begin).collect();
    for _ in 0..model.spec.max_sweeps {
        let mut open: Vec<&mut Search> = searches
            .iter_mut()
            .filter(|search| !search.is_done)
            .collect();
        if open.is_empty() || model.progress.is_cancelled() {
            break;
        }
        let probes: Vec<Probe> = open.iter().map(|search| search.probe()).collect();
        let found = model.design.sweep(
            &probes,
            Wanted {
                favour_small_families: false,
                leaders: model.links,
                first: 0,
            },
        );
        open.par_iter_mut()
            .zip(found)
            .for_each(|(search, candidates)| search.step(candidates, share));
    }
    let finish = |search: Search<'a>| Selected {
        shrunk: Some(search.weights),
        penalty: Some(share),
        ..search.found
    };
    searches.into_iter().map(finish).collect()
}

impl<'a> Search<'a> {
    fn begin(problem: LeastSquares<'a>) -> Self {
        Self {
            penalty: None,
            residual: problem.white_response.clone(),
            probe: problem.probe(problem.white_response.clone()),
            weights: vec![],
            near: vec![],
            is_done: !problem.is_solvable(),
            found: Selected::nothing(problem),
        }
    }

    fn probe(&self) -> Probe<'_> {
        // Members sit exactly at the penalty, so they come back too, and the list must leave room for them.
        let count = NEW_TERMS + self.weights.len() * 5 / 4;
        Probe {
            target: self.found.problem.response.target,
            residual: &self.probe,
            count,
        }
    }

    fn step(&mut self, candidates: Candidates, share: f64) {
        let problem = &self.found.problem;
        let tolerance = problem.model.spec.tolerance;
        let terms = self
            .found
            .support
            .iter()
            .chain(&candidates.best)
            .chain(&self.near)
            .copied();
        let mut set = problem.working_set(terms.chain(problem.standing_terms()));
        let penalty = *self
            .penalty
            .get_or_insert_with(|| share * largest(&set.products));
        self.found.rivals = candidates.leaders;
        let pull = |term| dot(row(&set.columns, term), &self.residual).abs();
        let pulls: Vec<f64> = (0..set.terms.len()).map(pull).collect();
        let (members, others) = pulls.split_at(self.weights.len());
        // The set holds the library's worst violators. If no other term pulls harder than the members,
        // the gap that the last solve closed is the whole library's.
        if self.found.objective.is_some() && largest(others) <= largest(members).max(penalty) {
            self.found.converged = true;
            self.is_done = true;
            return;
        }
        set.retain(|term| term < members.len() || pulls[term] > NEAR * penalty);
        let gram = set.gram();
        let mut descent = Descent::new(&gram, &set.products, problem.total, &self.weights);

        self.found.converged = descent.is_solved(penalty, tolerance);
        self.is_done =
            self.found.converged || !descent.solve(penalty, tolerance / 2.0, MOST_PASSES);
        let support = descent.support();
        self.weights = support
            .iter()
            .map(|&index| descent.weights[index])
            .collect();
        self.found.support = support.iter().map(|&index| set.terms[index]).collect();
        self.found.objective = Some(descent.objective(penalty) / (problem.total / 2.0));
        self.residual =
            problem.residual(&set, support.into_iter().zip(self.weights.iter().copied()));
        self.probe = problem.probe(self.residual.clone());
        self.near = descent
            .pulling_above(NEAR * penalty)
            .map(|index| set.terms[index])
            .collect();
    }
}
