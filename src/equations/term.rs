//! One candidate function of the state.

use super::Formula;
use std::f64::consts::TAU;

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
    /// A power of a value that many samples before the present one.
    Delayed {
        variable: usize,
        delay: usize,
        power: u32,
    },
    /// `((t - origin) / span)^power`
    Trend {
        origin: f64,
        span: f64,
        power: u32,
    },
    /// `wave(2 pi harmonic t / period)`
    Cycle {
        wave: Wave,
        harmonic: u32,
        period: f64,
    },
    /// The push of something unmeasured, that many steps ago. It is known only on the fitted data, and averages zero.
    Driver {
        index: usize,
        delay: usize,
    },
}

impl Wave {
    pub fn of(self, angle: f64) -> f64 {
        match self {
            Self::Sin => angle.sin(),
            Self::Cos => angle.cos(),
        }
    }

    fn name(self) -> &'static str {
        match self {
            Self::Sin => "sin",
            Self::Cos => "cos",
        }
    }
}

/// Concentrations below zero are noise, and count as zero.
pub fn hill(value: f64, threshold: f64, power: u32) -> f64 {
    1.0 / (1.0 + power_of(value.max(0.0) / threshold, power))
}

/// `powi` is a slow call where the power is not known at compile time. These round as it does.
fn power_of(value: f64, power: u32) -> f64 {
    match power {
        1 => value,
        2 => value * value,
        3 => value * (value * value),
        4 => (value * value) * (value * value),
        _ => value.powi(power as i32),
    }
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

    /// Whether it is of a trend or a cycle, and so depends on time alone.
    pub fn is_background(&self) -> bool {
        matches!(self, Self::Trend { .. } | Self::Cycle { .. })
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

    /// At a time, with `state(variable, delay)` giving each value that it needs.
    #[inline]
    pub fn value(&self, time: f64, state: impl Fn(usize, usize) -> f64) -> f64 {
        let now = |variable| state(variable, 0);
        match *self {
            Self::Constant => 1.0,
            Self::Monomial(ref factors) => factors
                .iter()
                .map(|factor| power_of(now(factor.variable), factor.power))
                .product(),
            Self::Hill {
                variable,
                threshold,
                power,
            } => hill(now(variable), threshold, power),
            Self::Coupling {
                wave,
                harmonic,
                source,
                target,
            } => wave.of(f64::from(harmonic) * (now(source) - now(target))),
            Self::Expression {
                ref formula,
                source,
                target,
            } => formula.value(now(source), now(target)),
            Self::Delayed {
                variable,
                delay,
                power,
            } => power_of(state(variable, delay), power),
            Self::Trend {
                origin,
                span,
                power,
            } => power_of((time - origin) / span, power),
            Self::Cycle {
                wave,
                harmonic,
                period,
            } => wave.of(TAU * f64::from(harmonic) * (time / period).fract()),
            Self::Perturbation { .. } | Self::Driver { .. } => 0.0,
        }
    }

    /// How many samples before the present one it reads a node.
    pub fn delay(&self) -> usize {
        match *self {
            Self::Delayed { delay, .. } => delay,
            _ => 0,
        }
    }

    /// The states that the term depends on.
    pub fn variables(&self) -> Vec<usize> {
        match self {
            Self::Constant
            | Self::Perturbation { .. }
            | Self::Trend { .. }
            | Self::Cycle { .. }
            | Self::Driver { .. } => vec![],
            Self::Monomial(factors) => factors.iter().map(|factor| factor.variable).collect(),
            Self::Hill { variable, .. } | Self::Delayed { variable, .. } => vec![*variable],
            Self::Expression { source, target, .. } if source == target => vec![*source],
            Self::Coupling { source, target, .. } | Self::Expression { source, target, .. } => {
                vec![*source, *target]
            }
        }
    }

    /// The term as it follows its coefficient in an equation. `present` names each node's present value.
    pub fn after_coefficient(&self, names: &[String], present: &[String]) -> String {
        let names = if self.delay() > 0 { names } else { present };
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
                let wave = wave.name();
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
            Self::Delayed {
                variable,
                delay,
                power,
            } => raised(&format!("{}[k-{delay}]", names[*variable]), *power),
            Self::Trend {
                origin,
                span,
                power,
            } => raised(&format!("((t{:+})/{span})", -origin), *power),
            Self::Cycle {
                wave,
                harmonic,
                period,
            } => format!("{}({}*PI*t/{period})", wave.name(), 2 * harmonic),
            Self::Driver { index, delay: 0 } => format!("hidden{}", index + 1),
            Self::Driver { index, delay } => format!("hidden{}[k-{delay}]", index + 1),
        }
    }
}
