//! The identified equations, with what it takes to integrate them later.

use super::training::Training;
use crate::data::{InputHold, NameIndex, Transform};
use crate::equations::Equation;
use crate::error::{Result, quoted, refuse, require, some_of};
use crate::likelihood::{Curve, Discrete};
use crate::terms::{Function, Term, Tree};

#[derive(Clone, Debug)]
pub struct Model {
    pub nodes: Vec<String>,
    /// The equations are in transformed values.
    pub transform: Transform,
    /// The median step of the data.
    pub time_step: f64,
    /// Whether the equations give the values one step later, not their rates.
    pub is_map: bool,
    /// For each node; none for an input or any other node that was not fitted.
    pub equations: Vec<Option<Equation>>,
    /// For each node, the likelihood whose predictor its equation is, unless it is continuous.
    pub discrete: Vec<Option<Discrete>>,
    pub training: Training,
    /// Where the record had conditions. The `equations` are then those of all conditions pooled.
    pub by_condition: Option<ByCondition>,
}

#[derive(Clone, Debug)]
pub struct ByCondition {
    /// Of the column that names them.
    pub heading: String,
    pub conditions: Vec<Condition>,
}

#[derive(Clone, Debug)]
pub struct Condition {
    pub name: String,
    /// Of the nodes whose equations differ between conditions.
    pub equations: Vec<(usize, Equation)>,
}

impl Model {
    /// Those of each condition too.
    pub fn all_equations(&self) -> impl Iterator<Item = &Equation> {
        let own = self
            .conditions()
            .iter()
            .flat_map(|condition| &condition.equations);
        self.equations
            .iter()
            .flatten()
            .chain(own.map(|(_, equation)| equation))
    }

    pub fn longest_delay(&self) -> usize {
        self.all_equations()
            .map(Equation::longest_delay)
            .max()
            .unwrap_or(0)
    }

    pub fn conditions(&self) -> &[Condition] {
        self.by_condition
            .as_ref()
            .map_or(&[], |all| &all.conditions)
    }

    /// The place of the condition with this name.
    pub fn condition(&self, name: &str) -> Result<usize> {
        let names = Vec::from_iter(
            self.conditions()
                .iter()
                .map(|condition| condition.name.clone()),
        );
        match NameIndex::new(&names).find(name) {
            Some(place) => Ok(place),
            None => refuse!(
                "the model has no condition {}; it was fitted on [{}]",
                quoted(name),
                some_of(&names)
            ),
        }
    }

    /// In one condition alone.
    pub fn under(&self, condition: &Condition) -> Self {
        let mut model = Self {
            by_condition: None,
            ..self.clone()
        };
        for (node, equation) in &condition.equations {
            model.equations[*node] = Some(equation.clone());
        }
        model
    }

    /// The same by its name. With none, it stays as it is.
    pub fn in_condition(&self, name: Option<&str>) -> Result<Self> {
        name.map_or_else(
            || Ok(self.clone()),
            |name| Ok(self.under(&self.conditions()[self.condition(name)?])),
        )
    }

    /// Whether a node's equation gives its next value, and not its rate of change.
    pub fn steps(&self, node: usize) -> bool {
        self.is_map || self.discrete[node].is_some()
    }

    /// Whether a node that follows the data keeps its value between samples. Otherwise it moves along a straight line.
    pub fn holds(&self, node: usize) -> bool {
        self.training.input_hold != InputHold::Linear && self.training.inputs.contains(&node)
    }

    pub fn reads_time(&self) -> bool {
        let mut equations = self.equations.iter().flatten();
        equations.any(|equation| equation.tree().reads_time())
    }

    /// The equations with the level and the rates of one fitted trajectory.
    pub fn in_run(&self, run: usize) -> Vec<Option<Equation>> {
        let own = |(node, equation): (usize, &Option<Equation>)| {
            let mut equation = equation.as_ref()?.in_run(run);
            let levels = self.training.runs.get(run).map(|run| &run.levels);
            if let Some(&level) = levels.and_then(|levels| levels.get(node)) {
                equation.add(level, Term::CONSTANT);
            }
            Some(equation)
        };
        self.equations.iter().enumerate().map(own).collect()
    }

    /// What a forecast sums the terms of an equation to, at any time.
    pub fn tree(&self, equation: &Equation) -> Tree {
        equation.tree_beyond(self.training.span)
    }

    /// A node's own rate of change, next value or expected next value, from the nodes' own values, with no transform left.
    pub fn untransformed(&self, node: usize, equation: &Equation) -> Tree {
        let plus_one = f64::from(self.transform == Transform::Log1p);
        let is_logged = matches!(self.transform, Transform::Log | Transform::Log1p);
        let sum = self.tree(equation).substituted(&|leaf| match leaf {
            Tree::State { .. } if is_logged => leaf.clone().plus(plus_one).inside(Function::Ln),
            _ => leaf.clone(),
        });
        match self.discrete[node] {
            Some(model) => {
                let mean = match model.curve() {
                    Curve::Identity => sum,
                    Curve::Exponential => sum.inside(Function::Exp),
                    Curve::Logistic => Tree::ONE / (Tree::ONE + (-sum).inside(Function::Exp)),
                };
                let [low, high] = model.range();
                let value = (Tree::Number(model.scale.unit) * mean).plus(model.scale.origin);
                value.within(low, high)
            }
            None if !is_logged => sum,
            None if self.is_map => sum.inside(Function::Exp).plus(-plus_one),
            // d ln(x + c) / dt = F, so dx/dt = (x + c) F.
            None => Tree::present(node).plus(plus_one) * sum,
        }
    }

    /// A node's next value, or for a discrete one its expectation, from what the terms of its equation sum to.
    pub fn next_value(&self, node: usize, sum: f64) -> f64 {
        self.discrete[node].map_or(sum, |model| self.transform.apply(model.expected(sum)))
    }

    /// The nodes of these names, with the values that they are to be held at.
    pub fn held(&self, values: &[(String, f64)]) -> Result<Vec<(usize, f64)>> {
        let index = NameIndex::new(&self.nodes);
        let find = |(name, value): &(String, f64)| {
            let Some(node) = index.find(name) else {
                refuse!(
                    "the model has no node {} to knock out or hold; its nodes are {}",
                    quoted(name),
                    some_of(&self.nodes)
                )
            };
            require!(
                value.is_finite(),
                "{} cannot be held at {value}; give a finite number",
                quoted(name)
            );
            require!(
                self.transform.apply(*value).is_finite(),
                "the model is of logarithms, so no node can be zero or less; for zero, fit with data.transform = \"log1p\""
            );
            Ok((node, *value))
        };
        values.iter().map(find).collect()
    }
}
