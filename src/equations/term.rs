//! One candidate function of the state.

use super::Formula;
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Wave {
    Sin,
    Cos,
}

/// Variables are positions in the list of node names.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Term {
    Constant,
    /// A product of (variable, power), by rising variable.
    Monomial(Vec<(usize, u32)>),
    /// `1 / (1 + (x / threshold)^power)`
    Hill {
        variable: usize,
        threshold: f64,
        power: u32,
    },
    /// `wave(harmonic * (source - target))`
    Coupling {
        wave: Wave,
        harmonic: u32,
        source: usize,
        target: usize,
    },
    /// A user's formula; one of a single state has `source == target`.
    Expression {
        formula: Formula,
        source: usize,
        target: usize,
    },
    /// On while this trajectory is perturbed. It is no function of the state.
    Perturbation {
        trajectory: usize,
    },
}

/// Concentrations below zero are noise, and count as zero.
pub fn hill(value: f64, threshold: f64, power: u32) -> f64 {
    1.0 / (1.0 + (value.max(0.0) / threshold).powi(power as i32))
}

impl Term {
    pub fn linear(variable: usize) -> Self {
        Self::Monomial(vec![(variable, 1)])
    }

    pub fn value(&self, state: &[f64]) -> f64 {
        match self {
            Self::Constant => 1.0,
            Self::Monomial(factors) => factors
                .iter()
                .map(|&(v, power)| state[v].powi(power as i32))
                .product(),
            Self::Hill {
                variable,
                threshold,
                power,
            } => hill(state[*variable], *threshold, *power),
            Self::Coupling {
                wave,
                harmonic,
                source,
                target,
            } => {
                let angle = f64::from(*harmonic) * (state[*source] - state[*target]);
                if *wave == Wave::Sin {
                    angle.sin()
                } else {
                    angle.cos()
                }
            }
            Self::Expression {
                formula,
                source,
                target,
            } => formula.value(state[*source], state[*target]),
            Self::Perturbation { .. } => 0.0,
        }
    }

    /// The states that the term depends on.
    pub fn variables(&self) -> Vec<usize> {
        match self {
            Self::Constant | Self::Perturbation { .. } => vec![],
            Self::Monomial(factors) => factors.iter().map(|factor| factor.0).collect(),
            Self::Hill { variable, .. } => vec![*variable],
            Self::Expression { source, target, .. } if source == target => vec![*source],
            Self::Coupling { source, target, .. } | Self::Expression { source, target, .. } => {
                vec![*source, *target]
            }
        }
    }

    pub fn name(&self, names: &[String]) -> String {
        let raised = |base: &str, power: u32| {
            if power == 1 {
                base.to_owned()
            } else {
                format!("{base}^{power}")
            }
        };
        match self {
            Self::Constant => "1".into(),
            Self::Monomial(factors) => factors
                .iter()
                .map(|&(v, power)| raised(&names[v], power))
                .collect::<Vec<_>>()
                .join("*"),
            Self::Hill {
                variable,
                threshold,
                power,
            } if *threshold == 1.0 => {
                format!("1/(1+{})", raised(&names[*variable], *power))
            }
            Self::Hill {
                variable,
                threshold,
                power,
            } => {
                format!(
                    "1/(1+{})",
                    raised(&format!("({}/{threshold})", names[*variable]), *power)
                )
            }
            Self::Coupling {
                wave,
                harmonic,
                source,
                target,
            } => {
                let wave = if *wave == Wave::Sin { "sin" } else { "cos" };
                match (harmonic, &names[*source], &names[*target]) {
                    (1, source, target) => format!("{wave}({source}-{target})"),
                    (_, source, target) => format!("{wave}({harmonic}*({source}-{target}))"),
                }
            }
            Self::Expression {
                formula,
                source,
                target,
            } => formula.name(&names[*source], &names[*target]),
            Self::Perturbation { trajectory } => format!("perturbation[{}]", trajectory + 1),
        }
    }
}
