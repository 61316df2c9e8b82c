//! The level and the rates of one trajectory, from what the shared equations leave of its steps.
//!
//! Each effect multiplies a column `z` of the predictor. They solve the quasi-likelihood equations `sum z (y - mean) = 0`
//! (Wedderburn). A new trajectory's are shrunk towards those of the fitted ones, as in a random-effects model.

use super::model::Model;
use super::training::Run;
use crate::data::{Observations, Pairs};
use crate::equations::Equation;
use crate::library::bent_midpoints;
use crate::linalg::solve;
use crate::stats::{deviation, mean};
use crate::terms::{Term, Tree};
use ndarray::{Array1, Array2, Axis};
use rayon::prelude::*;
use std::ops::Range;

/// Of Newton's method, which needs only one for a continuous node.
const STEPS: usize = 20;

/// The steps of some trajectories.
struct Steps<'a> {
    model: &'a Model,
    pairs: &'a Pairs,
    midpoints: Array2<f64>,
    history: Vec<Option<usize>>,
}

/// One node in one trajectory. The first effect is its level, and the others are its rates.
struct Problem<'a> {
    model: &'a Model,
    node: usize,
    responses: Array1<f64>,
    /// The part of the predictor that all trajectories share.
    shared: Array1<f64>,
    /// Step by effect.
    columns: Array2<f64>,
    /// A flow's longer steps say more.
    weights: Array1<f64>,
}

impl<'a> Steps<'a> {
    fn new(model: &'a Model, pairs: &'a Pairs) -> Self {
        let flowing = |(node, equation): (usize, &'a Option<Equation>)| {
            Some((node, equation.as_ref().filter(|_| !model.steps(node))?))
        };
        let flows = model.equations.iter().enumerate().filter_map(flowing);
        Self {
            model,
            pairs,
            midpoints: bent_midpoints(pairs, flows),
            history: pairs.history(),
        }
    }

    /// At the start of each step, or for a flow over it by Simpson's rule.
    fn column(&self, tree: &Tree, node: usize, steps: &[usize]) -> Array1<f64> {
        let at = |share: f64, states: &Array2<f64>| {
            let timing = |row: usize| self.pairs.timing[steps[row]];
            Array1::from(tree.column(
                steps.len(),
                |row| timing(row).time + share * timing(row).step,
                |row, variable, delay| states[[variable, steps[row] - delay]],
            ))
        };
        let start = at(0.0, &self.pairs.x);
        if self.model.steps(node) {
            return start;
        }
        (start + 4.0 * at(0.5, &self.midpoints) + at(1.0, &self.pairs.y)) / 6.0
    }

    fn problem(&self, node: usize, equation: &Equation, run: Range<usize>) -> Problem<'a> {
        let Self { model, pairs, .. } = *self;
        let depth = equation.longest_delay();
        let counts = |&pair: &usize| {
            let has_history = self.history[pair].is_some_and(|steps| steps >= depth);
            !pairs.is_gap(node, pair)
                && pairs.timing[pair].perturbed == 0.0
                && (has_history || !model.steps(node))
        };
        let steps: Vec<usize> = run.filter(counts).collect();
        let [rated, shared] =
            equation.partition(|term| term.curved().is_some_and(|term| term.rates().is_some()));
        let mut columns = Array2::ones((steps.len(), 1 + rated.terms.len()));
        let rated = rated.at_rates(std::iter::repeat(1.0));
        for (summand, mut column) in rated
            .terms
            .iter()
            .zip(columns.columns_mut().into_iter().skip(1))
        {
            column.assign(&(summand.coefficient * self.column(&summand.term.tree(), node, &steps)));
        }
        let response = |&pair: &usize| {
            let [earlier, later] = [&pairs.x, &pairs.y].map(|values| values[[node, pair]]);
            match model.discrete[node] {
                Some(_) => model.transform.undo(later),
                None if model.is_map => later,
                None => (later - earlier) / pairs.timing[pair].step,
            }
        };
        let weight = |&pair: &usize| pairs.timing[pair].step / model.time_step;
        Problem {
            model,
            node,
            responses: steps.iter().map(response).collect(),
            shared: self.column(&model.tree(&shared), node, &steps),
            columns,
            weights: steps.iter().map(weight).collect(),
        }
    }
}

impl Problem<'_> {
    /// The errors, and the slope of each mean in its predictor.
    fn errors(&self, effects: &Array1<f64>) -> [Array1<f64>; 2] {
        const NUDGE: f64 = 1e-6;
        let predictors = &self.shared + self.columns.dot(effects);
        let Some(discrete) = self.model.discrete[self.node] else {
            return [
                &self.responses - &predictors,
                Array1::ones(predictors.len()),
            ];
        };
        let means = predictors.mapv(|predictor| discrete.expected(predictor));
        let nudged = predictors.mapv(|predictor| discrete.expected(predictor + NUDGE));
        [&self.responses - &means, (nudged - means) / NUDGE]
    }

    /// Newton's step `(S H S + φ I)⁻¹ (S g - φ u)` for effects `centre + S u` with standard normal `u`, and what it gains in deviance.
    fn step(&self, prior: &Prior, standard: &Array1<f64>) -> Option<(Array1<f64>, f64)> {
        let [errors, slopes] = self.errors(&prior.effects(standard));
        let scaled = &self.columns * &prior.spreads;
        let gradient = scaled.t().dot(&(errors * &self.weights)) - prior.dispersion * standard;
        let weighted = &scaled * &(slopes * &self.weights).insert_axis(Axis(1));
        let curvature = weighted.t().dot(&scaled) + prior.dispersion * Array2::eye(standard.len());
        let step = solve(curvature, gradient.view().insert_axis(Axis(1)))?.remove_axis(Axis(1));
        let gain = gradient.dot(&step) / prior.dispersion;
        Some((step, gain))
    }

    fn estimate(&self, prior: &Prior) -> Array1<f64> {
        let discrete = self.model.discrete[self.node];
        let mut standard = Array1::zeros(prior.centre.len());
        for _ in 0..discrete.map_or(1, |_| STEPS) {
            let Some((step, _)) = self.step(prior, &standard) else {
                break;
            };
            // The level's move is held to where the link function is near its tangent.
            let wanted = step[0] * prior.spreads[0];
            let mut allowed = [wanted];
            discrete.inspect(|model| model.damp(&mut allowed, &[0.0]));
            let share = if wanted == 0.0 {
                1.0
            } else {
                allowed[0] / wanted
            };
            standard.scaled_add(share, &step);
        }
        prior.effects(&standard)
    }
}

/// Where a node's effects are expected. One with no spread is fixed.
struct Prior {
    centre: Array1<f64>,
    spreads: Array1<f64>,
    dispersion: f64,
}

impl Prior {
    fn effects(&self, standard: &Array1<f64>) -> Array1<f64> {
        &self.centre + &self.spreads * standard
    }

    /// About the effects of one fitted run, or else about their mean.
    fn new(model: &Model, node: usize, equation: &Equation, run: Option<usize>) -> Self {
        let runs = model.training.runs.iter();
        let levels: Vec<f64> = runs
            .map(|run| run.levels.get(node).copied().unwrap_or(0.0))
            .collect();
        let effects = || [levels.as_slice()].into_iter().chain(equation.rates());
        let centre = |all: &[f64]| {
            run.and_then(|run| all.get(run).copied())
                .unwrap_or(mean(all))
        };
        Self {
            centre: effects().map(centre).collect(),
            spreads: effects().map(deviation).collect(),
            dispersion: model.training.dispersions[node].max(f64::MIN_POSITIVE),
        }
    }
}

/// Gives a model the runs of the record that it was fitted on, if they differ.
pub fn add_runs(model: &mut Model, data: &Observations, has_levels: bool) {
    let mut equations = model.equations.iter().flatten();
    let differ = has_levels || equations.any(|equation| equation.rates().next().is_some());
    if !differ || !data.has_series {
        return;
    }
    let steps = Steps::new(model, &data.pairs);
    let ranges = data.pairs.by_trajectory();
    let of_node = |(node, equation): (usize, &Option<Equation>)| {
        let mut levels = vec![0.0; data.labels.len()];
        let Some(equation) = equation else {
            return (levels, 0.0);
        };
        let (mut squares, mut slopes) = (0.0, 0.0);
        for range in &ranges {
            let run = data.pairs.timing[range.start].trajectory;
            let own = equation.in_run(run);
            let centre = Array1::from_iter([0.0].into_iter().chain(own.rates().map(mean)));
            let spread = |effect: usize| f64::from(effect == 0 && has_levels);
            let flat = Prior {
                spreads: (0..centre.len()).map(spread).collect(),
                centre,
                dispersion: f64::MIN_POSITIVE,
            };
            let problem = steps.problem(node, equation, range.clone());
            let effects = problem.estimate(&flat);
            let [errors, slope] = problem.errors(&effects);
            levels[run] = effects[0];
            squares += errors.pow2().dot(&problem.weights);
            slopes += slope.sum();
        }
        let dispersion = Some(squares / slopes).filter(|ratio| ratio.is_finite());
        (levels, dispersion.unwrap_or(0.0))
    };
    let nodes = model.equations.par_iter().enumerate();
    let (levels, dispersions): (Vec<Vec<f64>>, Vec<f64>) = nodes.map(of_node).unzip();
    let run = |(run, label): (usize, &String)| Run {
        label: label.clone(),
        levels: (levels.iter().filter(|_| has_levels))
            .map(|of_node| of_node[run])
            .collect(),
    };
    model.training.runs = data.labels.iter().enumerate().map(run).collect();
    model.training.dispersions = dispersions;
}

/// The equations for a trajectory with these steps. It is the fitted one of that `label`, unless its steps clearly say otherwise.
pub fn equations_for(model: &Model, label: Option<&str>, pairs: &Pairs) -> Vec<Option<Equation>> {
    /// Standard deviations of the chi-square distribution.
    const CLEARLY: f64 = 4.0;
    let steps = Steps::new(model, pairs);
    let problem = |(node, equation): (usize, &'_ Option<Equation>)| {
        let equation = equation.clone()?;
        Some((steps.problem(node, &equation, 0..pairs.count()), equation))
    };
    let problems: Vec<_> = model.equations.iter().enumerate().map(problem).collect();
    // Rao's score test.
    let is_this_one = |&run: &usize| {
        let (mut gains, mut freedom) = (0.0, 0.0);
        for (problem, equation) in problems.iter().flatten() {
            let prior = Prior::new(model, problem.node, equation, Some(run));
            let step = problem.step(&prior, &Array1::zeros(prior.centre.len()));
            gains += step.map_or(0.0, |(_, gain)| gain);
            freedom += prior.spreads.iter().filter(|&&spread| spread > 0.0).count() as f64;
        }
        gains <= freedom + CLEARLY * (2.0 * freedom).sqrt()
    };
    let runs = &model.training.runs;
    let mut namesakes = (0..runs.len()).filter(|&run| Some(runs[run].label.as_str()) == label);
    if let Some(run) = namesakes.find(is_this_one) {
        return model.in_run(run);
    }
    let own = |(problem, equation): (Problem, Equation)| {
        let effects = problem.estimate(&Prior::new(model, problem.node, &equation, None));
        let mut own = equation.at_rates(effects.iter().skip(1).copied());
        own.add(effects[0], Term::CONSTANT);
        own
    };
    problems.into_iter().map(|node| node.map(own)).collect()
}
