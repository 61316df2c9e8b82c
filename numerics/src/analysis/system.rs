//! A model as an autonomous system in the data's own units, with some nodes held.

use super::interval::DRAWS;
use crate::data::{Dataset, Trajectory};
use crate::equations::Equation;
use crate::error::{Result, require};
use crate::pipeline::{Model, Scenario, forecast};
use crate::random::Stream;
use crate::terms::{Role, Term, Tree};
use ndarray::Array2;
use rand::Rng;
use rand_distr::StandardNormal;

/// Larger systems get sparse methods, and no intervals.
pub const MOST_DENSE: usize = 200;

#[derive(Clone)]
pub struct System {
    /// With no trend, cycle or difference between trajectories left.
    pub model: Model,
    /// The nodes that follow their equations, in order.
    pub free: Vec<usize>,
    /// For each of those, its rate of change or its next value.
    pub trees: Vec<Tree>,
    /// The middle of each node's range, or the value that it is held at.
    pub centre: Vec<f64>,
    /// The width of that range.
    pub widths: Vec<f64>,
}

/// Cycles are at their mean, and the trend and the jumps where the record ended.
fn autonomous(equation: &Equation, end: f64) -> Equation {
    let [timed, mut rest] =
        equation.partition(|term| matches!(term.role(), Role::Trend | Role::Jump | Role::Cycle));
    let [_, lasting] = timed.partition(|term| term.role() == Role::Cycle);
    if !lasting.terms.is_empty() {
        rest.add(lasting.tree().value_at(end, &[]), Term::CONSTANT);
    }
    rest
}

impl System {
    /// `held` has nodes with their values. The other nodes with no equation stay in the middle of their range.
    pub fn new(model: &Model, held: &[(usize, f64)]) -> Result<Self> {
        require!(
            !model.training.ranges.is_empty(),
            "the model is of an earlier release and lacks the ranges of its data; give its whole run directory, or run again"
        );
        let mut model = Model {
            by_condition: None,
            ..model.clone()
        };
        let end = model.training.span.map_or(0.0, |span| span[1]);
        for equation in model.equations.iter_mut().flatten() {
            *equation = autonomous(equation, end);
        }
        model.training.runs.clear();
        model.training.wild_rule = Some(Default::default());
        let ranges = &model.training.ranges;
        let centre = ranges
            .iter()
            .map(|[low, high]| (low + high) / 2.0)
            .collect();
        let widths = ranges
            .iter()
            .map(|[low, high]| if high > low { high - low } else { 1.0 })
            .collect();
        Ok(Self::of(model, centre, widths, held))
    }

    fn of(mut model: Model, mut centre: Vec<f64>, widths: Vec<f64>, held: &[(usize, f64)]) -> Self {
        for &(node, value) in held {
            (model.equations[node], centre[node]) = (None, value);
        }
        let tree = |(node, equation): (usize, &Option<Equation>)| {
            Some((node, model.untransformed(node, equation.as_ref()?)))
        };
        let (free, trees) = model.equations.iter().enumerate().filter_map(tree).unzip();
        Self {
            model,
            free,
            trees,
            centre,
            widths,
        }
    }

    pub fn holding(&self, node: usize, value: f64) -> Self {
        Self::of(
            self.model.clone(),
            self.centre.clone(),
            self.widths.clone(),
            &[(node, value)],
        )
    }

    pub fn is_dense(&self) -> bool {
        self.free.len() * (1 + self.model.longest_delay()) <= MOST_DENSE
    }

    /// With coefficients from their sampling distribution. A large system gets none.
    pub fn draws(&self) -> Vec<Self> {
        let draw = |index: usize| {
            let random = &mut crate::random::stream(0, "coefficients", index);
            let mut model = self.model.clone();
            model
                .equations
                .iter_mut()
                .flatten()
                .for_each(|equation| shake(equation, random));
            Self::of(model, self.centre.clone(), self.widths.clone(), &[])
        };
        (0..DRAWS).filter(|_| self.is_dense()).map(draw).collect()
    }

    pub fn end(&self) -> f64 {
        self.model.training.span.map_or(0.0, |span| span[1])
    }

    /// Where a node that is held has the value that it is held at.
    pub fn at(&self, state: &[f64]) -> Vec<f64> {
        let mut whole = self.centre.clone();
        self.free.iter().for_each(|&node| whole[node] = state[node]);
        whole
    }

    /// How far each free node would move in a step at its present rate, in widths of its range.
    pub fn drift(&self, state: &[f64]) -> Vec<f64> {
        let of_node = |(&node, tree): (&usize, &Tree)| {
            let value = tree.value_at(self.end(), state);
            (if self.model.steps(node) {
                value - state[node]
            } else {
                value * self.model.time_step
            }) / self.widths[node]
        };
        self.free.iter().zip(&self.trees).map(of_node).collect()
    }

    /// The largest gap between two states, in those widths.
    pub fn distance(&self, first: &[f64], second: &[f64]) -> f64 {
        self.free
            .iter()
            .map(|&node| (first[node] - second[node]).abs() / self.widths[node])
            .fold(0.0, f64::max)
    }

    /// The centre, the record's first sample, and then states that are even within the ranges.
    pub fn starts(&self, count: usize) -> Vec<Vec<f64>> {
        let random = &mut crate::random::stream(0, "starts", 0);
        let drawn = std::iter::repeat_with(|| {
            let values = self.centre.iter().zip(&self.widths);
            Vec::from_iter(
                values.map(|(centre, width)| centre + width * random.gen_range(-0.5..0.5)),
            )
        });
        let first = self
            .model
            .training
            .start
            .iter()
            .map(|start| start.state.clone());
        [self.centre.clone()]
            .into_iter()
            .chain(first)
            .chain(drawn)
            .take(count)
            .map(|state| self.at(&state))
            .collect()
    }

    /// Time by node, with so many rows for each of the `steps` of a flow. `None` if it diverges.
    pub fn simulate(
        &self,
        start: &[f64],
        steps: usize,
        rows_for_a_step: usize,
    ) -> Option<Trajectory> {
        let step = self.model.time_step;
        let scenario = Scenario {
            ahead: Some(steps as f64 * step),
            step: Some(if self.model.is_map {
                step
            } else {
                step / rows_for_a_step as f64
            }),
            ..Scenario::default()
        };
        let mut found = forecast(
            &self.model,
            &standing_at(&self.model, self.end(), &self.at(start)).ok()?,
            &scenario,
        )
        .ok()?;
        found
            .data
            .trajectories
            .pop()
            .filter(|_| found.divergences.is_empty())
    }

    pub fn named(&self, state: &[f64]) -> Vec<(String, f64)> {
        self.model
            .nodes
            .iter()
            .cloned()
            .zip(state.iter().copied())
            .collect()
    }
}

/// A record that has stood at one state until some time, for as long as the model's delays reach.
pub fn standing_at(model: &Model, time: f64, state: &[f64]) -> Result<Dataset> {
    let rows = model.longest_delay() + 1;
    let times = ndarray::Array1::from_iter(
        (0..rows)
            .rev()
            .map(|back| time - back as f64 * model.time_step),
    );
    let mut data = Dataset::new(&model.nodes)?;
    data.add_trajectory(
        times.view(),
        Array2::from_shape_fn((rows, state.len()), |(_, node)| state[node]).view(),
    )?;
    data.timescale = model.training.timescale;
    Ok(data)
}

/// A model of an earlier release has only each coefficient's own error.
fn shake(equation: &mut Equation, random: &mut Stream) {
    let mut normal = || random.sample::<f64, _>(StandardNormal);
    let count = equation
        .terms
        .iter()
        .map(|summand| summand.loadings.len())
        .max()
        .unwrap_or(0);
    let shared = Vec::from_iter((0..count).map(|_| normal()));
    for summand in &mut equation.terms {
        summand.coefficient += match summand.loadings[..] {
            [] => summand.standard_error.unwrap_or(0.0) * normal(),
            _ => summand
                .loadings
                .iter()
                .zip(&shared)
                .map(|(loading, draw)| loading * draw)
                .sum(),
        };
    }
}

/// As an object of JSON, in their order.
pub fn by_name<S: serde::Serializer>(
    values: &[(String, f64)],
    serializer: S,
) -> std::result::Result<S::Ok, S::Error> {
    serializer.collect_map(values.iter().map(|(name, value)| (name, value)))
}
