//! One candidate function of the state.

use super::Formula;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Wave {
    Sin,
    Cos,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Factor {
    pub variable: usize,
    pub power: u32,
}

/// Variables are positions in the list of node names.
#[derive(Clone, Debug, PartialEq)]
pub enum Term {
    Constant,
    /// A product, by rising variable.
    Monomial(Vec<Factor>),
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

fn raised(base: &str, power: u32) -> String {
    if power == 1 {
        base.to_owned()
    } else {
        format!("{base}^{power}")
    }
}

fn hill_denominator(name: &str, threshold: f64, power: u32) -> String {
    let ratio = if threshold == 1.0 {
        name.to_owned()
    } else {
        format!("({name}/{threshold})")
    };
    format!("(1+{})", raised(&ratio, power))
}

impl Term {
    pub fn linear(variable: usize) -> Self {
        Self::monomial([(variable, 1)])
    }

    /// From distinct variables with their powers, in any order. A power of 0 leaves its variable out.
    pub fn monomial(powers: impl IntoIterator<Item = (usize, u32)>) -> Self {
        let mut factors: Vec<Factor> = powers
            .into_iter()
            .map(|(variable, power)| Factor { variable, power })
            .collect();
        factors.retain(|factor| factor.power > 0);
        factors.sort_unstable();
        if factors.is_empty() {
            Self::Constant
        } else {
            Self::Monomial(factors)
        }
    }

    pub fn value(&self, state: &[f64]) -> f64 {
        self.value_where(|variable| state[variable])
    }

    /// With each variable's value looked up as it is needed.
    #[inline]
    pub fn value_where(&self, state: impl Fn(usize) -> f64) -> f64 {
        match self {
            Self::Constant => 1.0,
            Self::Monomial(factors) => factors
                .iter()
                .map(|factor| state(factor.variable).powi(factor.power as i32))
                .product(),
            Self::Hill {
                variable,
                threshold,
                power,
            } => hill(state(*variable), *threshold, *power),
            Self::Coupling {
                wave,
                harmonic,
                source,
                target,
            } => {
                let angle = f64::from(*harmonic) * (state(*source) - state(*target));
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
            } => formula.value(state(*source), state(*target)),
            Self::Perturbation { .. } => 0.0,
        }
    }

    /// The states that the term depends on.
    pub fn variables(&self) -> Vec<usize> {
        match self {
            Self::Constant | Self::Perturbation { .. } => vec![],
            Self::Monomial(factors) => factors.iter().map(|factor| factor.variable).collect(),
            Self::Hill { variable, .. } => vec![*variable],
            Self::Expression { source, target, .. } if source == target => vec![*source],
            Self::Coupling { source, target, .. } | Self::Expression { source, target, .. } => {
                vec![*source, *target]
            }
        }
    }

    /// The term as it follows its coefficient in an equation.
    pub fn after_coefficient(&self, names: &[String]) -> String {
        match *self {
            Self::Constant => String::new(),
            Self::Hill {
                variable,
                threshold,
                power,
            } => format!(
                " / {}",
                hill_denominator(&names[variable], threshold, power)
            ),
            Self::Expression { .. } => format!(" * ({})", self.name(names)),
            _ => format!(" * {}", self.name(names)),
        }
    }

    pub fn name(&self, names: &[String]) -> String {
        match self {
            Self::Constant => "1".into(),
            Self::Monomial(factors) => {
                let texts: Vec<String> = factors
                    .iter()
                    .map(|factor| raised(&names[factor.variable], factor.power))
                    .collect();
                texts.join("*")
            }
            Self::Hill {
                variable,
                threshold,
                power,
            } => format!(
                "1/{}",
                hill_denominator(&names[*variable], *threshold, *power)
            ),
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
