//! Judging settings by how well a few nodes' equations predict pairs that they were not fitted to.

use crate::config::Config;
use crate::data::{FOLDS, Pairs, Roles};
use crate::equations::Equation;
use crate::error::Result;
use crate::library::{Design, Library};
use crate::progress::Silent;
use crate::regression::{self, Prior, Response, SparseModel, WarmStart};
use crate::stats::{deviation, mean, median, scatter};
use ndarray::Array2;

/// Settings are chosen on at most about this many pairs.
pub const MOST_PAIRS: usize = 2000;
pub const FEWEST_PAIRS: usize = 15;

/// Where terms are evaluated.
#[derive(Clone, Copy, PartialEq)]
pub enum Reading {
    /// At the earlier snapshot.
    Map,
    /// Along the step.
    Flow,
}

pub struct Holdout<'a> {
    pub train: Pairs,
    test: Pairs,
    pub nodes: &'a [usize],
    roles: &'a Roles,
}

/// Held-out errors of one candidate's equations, node by pair: read as a map from the earlier snapshot,
/// and read as a flow along the step. A candidate counts with the better of the two.
pub struct Trial {
    errors: [Vec<Vec<f64>>; 2],
    /// The median share of the residuals that is measurement noise.
    pub measured: f64,
    /// In all its equations.
    pub terms: usize,
    /// For each node, a squared error too small to matter.
    negligible: Vec<f64>,
}

impl Trial {
    /// For a system known to be a flow. Differences are the exact map of a linear one, but not its field.
    pub fn judge_as_flow(&mut self) {
        self.errors[0] = self.errors[1].clone();
    }
}

impl<'a> Holdout<'a> {
    pub fn new(pairs: &Pairs, roles: &'a Roles, nodes: &'a [usize]) -> Self {
        // Runs of pairs, spread over the data, keep the neighbours that the noise model needs.
        const RUN: usize = 20;
        let folds = pairs.folds();
        let stride = pairs.count().div_ceil(MOST_PAIRS);
        let side = |is_test: bool| {
            let members = (0..pairs.count()).filter(|&pair| (folds[pair] == FOLDS / 2) == is_test);
            pairs.select(
                &members
                    .enumerate()
                    .filter(|(rank, _)| (rank / RUN).is_multiple_of(stride))
                    .map(|m| m.1)
                    .collect::<Vec<_>>(),
            )
        };
        Self {
            train: side(false),
            test: side(true),
            nodes,
            roles,
        }
    }

    pub fn slopes(&self) -> Vec<Vec<f64>> {
        self.nodes
            .iter()
            .map(|&node| self.train.slopes(node))
            .collect()
    }

    pub fn try_slopes(&self, config: &Config, reading: Reading) -> Result<Trial> {
        Ok(self
            .try_out(config, reading, vec![self.slopes()])?
            .remove(0))
    }

    /// Fits each candidate's rates (one list for each node) in shared sweeps, and tests the equations.
    pub fn try_out(
        &self,
        config: &Config,
        reading: Reading,
        candidates: Vec<Vec<Vec<f64>>>,
    ) -> Result<Vec<Trial>> {
        if candidates.is_empty() {
            return Ok(vec![]);
        }
        let recipe = config.recipe();
        let library = Library::new(&recipe.library, &self.train, self.roles)?;
        let midpoints = (&self.train.x + &self.train.y) / 2.0;
        let design = if reading == Reading::Flow {
            Design::along_paths(&library, &self.train, self.roles, &midpoints)
        } else {
            Design::at_samples(&library, &self.train, self.roles, 0.0)
        };
        let spec = recipe.regression.quick();
        let model = SparseModel {
            design: &design,
            spec: &spec,
            prior: &Prior::default(),
            links: 0,
            progress: &Silent,
        };
        let task = |(&target, rates)| Response {
            target,
            rates,
            start: WarmStart::default(),
            seed: 0,
        };
        let tasks: Vec<Response> = candidates
            .into_iter()
            .flat_map(|rates| self.nodes.iter().zip(rates).map(task))
            .collect();
        let fits = regression::fit(model, &tasks)?;
        let states =
            [&self.test.x, &self.test.y].map(|states| states.t().as_standard_layout().into_owned());
        let trial = |fits: &[regression::NodeFit]| {
            let (maps, flows) = fits
                .iter()
                .map(|fit| self.errors(&fit.equation, fit.target, &states))
                .unzip();
            Trial {
                negligible: self
                    .nodes
                    .iter()
                    .map(|&node| 1e-5 * deviation(&self.test.slopes(node)).powi(2))
                    .collect(),
                terms: fits.iter().map(|fit| fit.equation.terms.len()).sum(),
                errors: [maps, flows],
                measured: median(fits.iter().map(|fit| fit.end.noise.measured).collect())
                    .unwrap_or(0.0),
            }
        };
        Ok(fits.chunks(self.nodes.len()).map(trial).collect())
    }

    fn errors(
        &self,
        equation: &Equation,
        target: usize,
        [earlier, later]: &[Array2<f64>; 2],
    ) -> (Vec<f64>, Vec<f64>) {
        let slopes = self.test.slopes(target);
        let usable = self.test.usable(target);
        let error = |pair: usize| {
            let start = earlier.row(pair).to_vec();
            let mut end = later.row(pair).to_vec();
            let mut middle: Vec<f64> = start.iter().zip(&end).map(|(x, y)| (x + y) / 2.0).collect();
            let first = equation.rate(&start);
            let step = self.test.timing[pair].step;
            let actual = end[target];
            let mut miss = |own_end: f64| {
                end[target] = own_end;
                middle[target] = (start[target] + own_end) / 2.0;
                (own_end - start[target]) / step
                    - (first + 4.0 * equation.rate(&middle) + equation.rate(&end)) / 6.0
            };
            // The path holds the very value to be predicted. One Newton step solves for it instead,
            // so that an equation gains nothing by leaning on it.
            let here = miss(actual);
            let nudge = 1e-3 * step * (slopes[pair].abs() + first.abs());
            let gain = if nudge > 0.0 {
                (miss(actual + nudge) - here) * step / nudge
            } else {
                1.0
            };
            (slopes[pair] - first, here / gain.max(0.05))
        };
        (0..self.test.count())
            .filter(|&pair| usable[pair])
            .map(error)
            .unzip()
    }

    /// The median over the nodes of the held-out R².
    pub fn r_squared(&self, trial: &Trial) -> f64 {
        let of = |errors: &Vec<Vec<f64>>| {
            let fit = |(&node, errors): (&usize, &Vec<f64>)| {
                let slopes = self.test.slopes(node);
                1.0 - mean(&errors.iter().map(|error| error * error).collect::<Vec<_>>())
                    * slopes.len() as f64
                    / scatter(&slopes)
            };
            median(
                self.nodes
                    .iter()
                    .zip(errors)
                    .map(fit)
                    .filter(|fit| fit.is_finite())
                    .collect(),
            )
            .unwrap_or(0.0)
        };
        of(&trial.errors[0]).max(of(&trial.errors[1]))
    }
}

/// How sure, in standard errors, and how large a gain must be to unseat the first candidate.
pub struct Margin {
    pub sureness: f64,
    pub gain: f64,
}

/// The best candidate if it clearly beats the first, else the first.
pub fn winner(trials: &[&Trial], margin: Margin) -> usize {
    // A Student loss, on each node's own scale, keeps a few wild pairs from deciding.
    let typical = |node: usize| {
        let sets = trials.iter().flat_map(|trial| &trial.errors);
        let medians = sets
            .filter_map(|errors| median(errors[node].iter().map(|error| error * error).collect()));
        8.0 * medians
            .fold(f64::INFINITY, f64::min)
            .max(trials[0].negligible[node])
            .max(1e-200)
    };
    let scales: Vec<f64> = (0..trials[0].errors[0].len()).map(typical).collect();
    let losses = |errors: &Vec<Vec<f64>>| -> Vec<f64> {
        let nodes = errors.iter().zip(&scales);
        nodes
            .flat_map(|(errors, scale)| {
                errors
                    .iter()
                    .map(move |e| (e * e / scale).ln_1p().min(50.0))
            })
            .collect()
    };
    let better = |trial: &&Trial| {
        let [map, flow] = trial.errors.each_ref().map(losses);
        if mean(&flow) < mean(&map) { flow } else { map }
    };
    let all: Vec<Vec<f64>> = trials.iter().map(better).collect();
    let best = (0..all.len())
        .min_by(|&a, &b| mean(&all[a]).total_cmp(&mean(&all[b])))
        .unwrap_or(0);
    let gains: Vec<f64> = all[0]
        .iter()
        .zip(&all[best])
        .map(|(first, best)| first - best)
        .collect();
    let gain = mean(&gains);
    let doubt = deviation(&gains) / (gains.len() as f64).sqrt();

    if gain > margin.sureness * doubt && gain > margin.gain * mean(&all[0]).max(0.2) {
        best
    } else {
        0
    }
}
