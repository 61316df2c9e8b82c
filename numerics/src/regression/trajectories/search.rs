//! Gauss-Newton steps on the coefficients, and stepwise selection of the terms on the linearised problem.

use super::collocation::{Collocation, Estimate, Linearised};
use super::field::{Candidate, Field};
use crate::linalg::row;
use crate::regression::Subset;
use crate::regression::criterion::Criterion;
use crate::regression::search::polish;

/// A change in deviance that is not worth another step.
const NEGLIGIBLE: f64 = 0.1;

impl Linearised {
    /// Of places among the offered candidates.
    pub fn subset(&self, members: &[usize]) -> Subset<'_> {
        let response = self.gram.nrows() - 1;
        let products = row(&self.gram, response);
        Subset::new(
            &self.gram,
            self.gram.diag().to_vec(),
            products,
            products[response],
        )
        .with_members(members)
    }
}

impl Collocation<'_> {
    /// Where the linearised problem has its least cost with the subset's terms. All candidates were offered to it.
    fn solution<'a>(
        &self,
        about: &Linearised,
        subset: &Subset,
        candidates: &'a [Candidate],
    ) -> Estimate<'a> {
        let mut members = subset.members.clone();
        members.sort_unstable();
        Estimate {
            states: self.states(about, subset.coefficients()),
            field: Field {
                candidates,

                coefficients: members
                    .iter()
                    .map(|&member| subset.coefficient(member))
                    .collect(),
                members,
            },
        }
    }

    /// Steps are halved until they lower the cost.
    pub fn descend<'a>(&self, mut estimate: Estimate<'a>) -> Option<Estimate<'a>> {
        const MOST_STEPS: usize = 12;
        const HALVINGS: i32 = 7;
        let members = estimate.field.members.clone();
        let mut cost = self.cost(&estimate);
        for _ in 0..MOST_STEPS {
            let about = self.linearise(&estimate, &members)?;
            let subset = about.subset(&Vec::from_iter(0..members.len()));
            let states = self.states(&about, subset.coefficients());
            let mut coefficients = ndarray::Array1::zeros(members.len());
            subset
                .coefficients()
                .for_each(|(place, value)| coefficients[place] = value);
            let part_way = |halvings: i32| {
                let share = 0.5f64.powi(halvings);
                let mut moved = estimate.clone();
                moved
                    .states
                    .scaled_add(share, &(&states - &estimate.states));
                moved
                    .field
                    .coefficients
                    .scaled_add(share, &(&coefficients - &estimate.field.coefficients));
                moved
            };
            let Some(better) = (0..HALVINGS)
                .map(part_way)
                .find(|moved| self.cost(moved) < cost)
            else {
                break;
            };
            estimate = better;
            let before = std::mem::replace(&mut cost, self.cost(&estimate));
            if before - cost < NEGLIGIBLE {
                break;
            }
        }
        Some(estimate)
    }

    /// Terms are searched for from the estimate's own, from all, and from all up to the second degree. What the linearised
    /// problem proposes is taken only if it holds once the states have followed.
    pub fn select<'a>(&self, estimate: Estimate<'a>) -> Option<Estimate<'a>> {
        const MOST_ROUNDS: usize = 5;
        let candidates = estimate.field.candidates;
        let all = Vec::from_iter(0..candidates.len());
        let simple: Vec<usize> = all
            .iter()
            .copied()
            .filter(|&index| candidates[index].degree <= 2)
            .collect();
        // The last column is the response.
        let penalties = candidates.iter().map(|candidate| candidate.penalty);
        let linearised = Criterion::of_columns(self.rows(), penalties.chain([f64::INFINITY]));
        let mut best = self.descend(estimate)?;
        for _ in 0..MOST_ROUNDS {
            let about = self.linearise(&best, &all)?;
            let variance = self.cost(&best) / self.rows();
            let criterion =
                |estimate: &Estimate| self.cost(estimate) / variance + estimate.field.penalty();
            let members = best.field.members.clone();
            let mut tried = vec![members.clone()];
            for start in [&members, &all, &simple] {
                let mut subset = about.subset(start);
                polish(&mut subset, &linearised);
                let proposal = self.solution(&about, &subset, candidates);
                if !tried.contains(&proposal.field.members) {
                    tried.push(proposal.field.members.clone());
                    best = self
                        .descend(proposal)
                        .filter(|found| criterion(found) < criterion(&best))
                        .unwrap_or(best);
                }
            }
            if best.field.members == members {
                break;
            }
        }
        Some(best)
    }
}
