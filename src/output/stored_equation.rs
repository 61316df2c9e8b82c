//! Equations as `model.json` and the checkpoints hold them. Variants may be added, but never changed.

use super::stored_curve::StoredCurve;
use koopnet_numerics::equations;
use koopnet_numerics::terms::{self as working, Formula};
use serde::{Deserialize, Serialize};

#[derive(Serialize, Deserialize)]
pub struct StoredEquation {
    terms: Vec<Summand>,
}

#[derive(Serialize, Deserialize)]
struct Summand {
    coefficient: f64,
    term: StoredTerm,
    /// Formats 1 and 2 had none.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    standard_error: Option<f64>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    parameter_errors: Vec<f64>,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum StoredTerm {
    Constant,
    /// Each variable with its power.
    Monomial(Vec<(usize, u32)>),
    Hill {
        variable: usize,
        threshold: f64,
        power: u32,
    },
    Coupling {
        wave: Wave,
        harmonic: u32,
        source: usize,
        target: usize,
    },
    Expression {
        formula: Formula,
        source: usize,
        target: usize,
    },
    Perturbation {
        trajectory: usize,
    },
    Delayed {
        variable: usize,
        delay: usize,
        power: u32,
    },
    Trend {
        origin: f64,
        span: f64,
        power: u32,
    },
    Cycle {
        wave: Wave,
        harmonic: u32,
        period: f64,
    },
    Driver {
        index: usize,
        delay: usize,
    },
    Jump {
        time: f64,
    },
    DelayedProduct {
        variables: [usize; 2],
        delays: [usize; 2],
    },
    Curved {
        base: Box<StoredTerm>,
        curves: Vec<StoredCurve>,
    },
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Wave {
    Sin,
    Cos,
}

impl From<working::Wave> for Wave {
    fn from(wave: working::Wave) -> Self {
        match wave {
            working::Wave::Sin => Self::Sin,
            working::Wave::Cos => Self::Cos,
        }
    }
}

impl From<Wave> for working::Wave {
    fn from(wave: Wave) -> Self {
        match wave {
            Wave::Sin => Self::Sin,
            Wave::Cos => Self::Cos,
        }
    }
}

impl From<&equations::Equation> for StoredEquation {
    fn from(equation: &equations::Equation) -> Self {
        let stored = |summand: &equations::Summand| Summand {
            coefficient: summand.coefficient,
            term: (&summand.term).into(),
            parameter_errors: summand.parameter_errors.clone(),
            standard_error: summand.standard_error,
        };
        Self {
            terms: equation.terms.iter().map(stored).collect(),
        }
    }
}

impl From<StoredEquation> for equations::Equation {
    fn from(equation: StoredEquation) -> Self {
        let restored = |summand: Summand| equations::Summand {
            loadings: vec![],
            coefficient: summand.coefficient,
            term: summand.term.into(),
            parameter_errors: summand.parameter_errors,
            standard_error: summand.standard_error,
        };
        Self {
            terms: equation.terms.into_iter().map(restored).collect(),
        }
    }
}

impl From<&working::Term> for StoredTerm {
    fn from(term: &working::Term) -> Self {
        use working::Term;
        match *term {
            Term::Constant(_) => Self::Constant,
            Term::DelayedProduct(working::DelayedProduct(factors)) => Self::DelayedProduct {
                variables: factors.map(|factor| factor.variable),
                delays: factors.map(|factor| factor.delay),
            },
            Term::Curved(ref curved) => Self::Curved {
                base: Box::new((&*curved.base).into()),
                curves: curved.curves.iter().cloned().map(StoredCurve).collect(),
            },
            Term::Monomial(working::Monomial(ref factors)) => Self::Monomial(
                factors
                    .iter()
                    .map(|factor| (factor.variable, factor.power))
                    .collect(),
            ),
            Term::Hill(working::Hill {
                variable,
                threshold,
                power,
            }) => Self::Hill {
                variable,
                threshold,
                power,
            },
            Term::Coupling(working::Coupling {
                wave,
                harmonic,
                source,
                target,
            }) => Self::Coupling {
                wave: wave.into(),
                harmonic,
                source,
                target,
            },
            Term::Delayed(working::Delayed {
                variable,
                delay,
                power,
            }) => Self::Delayed {
                variable,
                delay,
                power,
            },
            Term::Trend(working::Trend {
                origin,
                span,
                power,
            }) => Self::Trend {
                origin,
                span,
                power,
            },
            Term::Cycle(working::Cycle {
                wave,
                harmonic,
                period,
            }) => Self::Cycle {
                wave: wave.into(),
                harmonic,
                period,
            },
            Term::Jump(working::Jump { time }) => Self::Jump { time },
            Term::Driver(working::Driver { index, delay }) => Self::Driver { index, delay },
            Term::Expression(working::Expression {
                ref formula,
                source,
                target,
            }) => Self::Expression {
                formula: formula.clone(),
                source,
                target,
            },
            Term::Perturbation(working::Perturbation { trajectory }) => {
                Self::Perturbation { trajectory }
            }
        }
    }
}

impl From<StoredTerm> for working::Term {
    fn from(term: StoredTerm) -> Self {
        match term {
            StoredTerm::Constant => Self::CONSTANT,
            StoredTerm::DelayedProduct { variables, delays } => {
                let mut factors = [0, 1].map(|place| working::Lagged {
                    variable: variables[place],
                    delay: delays[place],
                });
                factors.sort_by_key(|factor| factor.delay);
                Self::DelayedProduct(working::DelayedProduct(factors))
            }
            StoredTerm::Curved { base, curves } => Self::Curved(working::Curved {
                base: Box::new((*base).into()),
                curves: curves.into_iter().map(|stored| stored.0).collect(),
            }),
            StoredTerm::Monomial(powers) => Self::monomial(powers),
            StoredTerm::Hill {
                variable,
                threshold,
                power,
            } => Self::Hill(working::Hill {
                variable,
                threshold,
                power,
            }),
            StoredTerm::Coupling {
                wave,
                harmonic,
                source,
                target,
            } => Self::Coupling(working::Coupling {
                wave: wave.into(),
                harmonic,
                source,
                target,
            }),
            StoredTerm::Delayed {
                variable,
                delay,
                power,
            } => Self::Delayed(working::Delayed {
                variable,
                delay,
                power,
            }),
            StoredTerm::Trend {
                origin,
                span,
                power,
            } => Self::Trend(working::Trend {
                origin,
                span,
                power,
            }),
            StoredTerm::Cycle {
                wave,
                harmonic,
                period,
            } => Self::Cycle(working::Cycle {
                wave: wave.into(),
                harmonic,
                period,
            }),
            StoredTerm::Jump { time } => Self::Jump(working::Jump { time }),
            StoredTerm::Driver { index, delay } => Self::Driver(working::Driver { index, delay }),
            StoredTerm::Expression {
                formula,
                source,
                target,
            } => Self::Expression(working::Expression {
                formula,
                source,
                target,
            }),
            StoredTerm::Perturbation { trajectory } => {
                Self::Perturbation(working::Perturbation { trajectory })
            }
        }
    }
}
