//! A formula as a tree, which can be evaluated and written for other tools.

use std::ops::{Add, Div, Mul, Neg, Sub};

#[derive(Clone, Debug)]
pub enum Tree {
    Number(f64),
    /// A variable's value so many samples before the present one.
    State {
        variable: usize,
        delay: usize,
    },
    Time,
    /// The free parameter at this place.
    Parameter(usize),
    /// A series that was estimated from the record, and is zero in any forecast.
    Unobserved(String),
    Negative(Box<Tree>),
    Call(Function, Box<Tree>),
    Binary(Operator, Box<Tree>, Box<Tree>),
}

/// Declares [`Function`], with the name by which formulas call each and the method that evaluates it.
macro_rules! functions {
    ($($kind:ident $method:ident),*) => {
        #[derive(Clone, Copy, Debug, PartialEq)]
        pub enum Function {
            $($kind,)*
        }

        impl Function {
            pub const ALL: &[Self] = &[$(Self::$kind),*];

            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$kind => stringify!($method),)*
                }
            }

            fn of(self, value: f64) -> f64 {
                match self {
                    $(Self::$kind => value.$method(),)*
                }
            }
        }
    };
}

functions!(
    Sin sin, Cos cos, Tan tan, Asin asin, Acos acos, Atan atan, Sinh sinh, Cosh cosh, Tanh tanh, Asinh asinh, Acosh acosh,
    Atanh atanh, Abs abs, Signum signum, Floor floor, Round round, Ceil ceil, Trunc trunc, Fract fract, Exp exp, Sqrt sqrt,
    Cbrt cbrt, Ln ln, Log2 log2, Log10 log10
);

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
    Atan2,
    Min,
    Max,
    /// 1 where it holds, and otherwise 0.
    AtLeast,
}

impl Operator {
    fn of(self, left: f64, right: f64) -> f64 {
        match self {
            Self::Add => left + right,
            Self::Subtract => left - right,
            Self::Multiply => left * right,
            Self::Divide => left / right,
            Self::Power => left.powf(right),
            Self::Atan2 => left.atan2(right),
            Self::Min => left.min(right),
            Self::Max => left.max(right),
            Self::AtLeast => f64::from(left >= right),
        }
    }

    pub fn between(self, left: Tree, right: Tree) -> Tree {
        Tree::Binary(self, Box::new(left), Box::new(right))
    }
}

impl Tree {
    pub const ONE: Self = Self::Number(1.0);

    pub fn present(variable: usize) -> Self {
        Self::State { variable, delay: 0 }
    }

    pub fn inside(self, function: Function) -> Self {
        Self::Call(function, Box::new(self))
    }

    pub fn raised_to(self, power: f64) -> Self {
        if power == 1.0 {
            self
        } else {
            Operator::Power.between(self, Self::Number(power))
        }
    }

    /// `leaf` gives the value of whatever is no number.
    pub fn value(&self, leaf: &impl Fn(&Self) -> f64) -> f64 {
        match self {
            Self::Number(value) => *value,
            Self::Negative(inner) => -inner.value(leaf),
            Self::Call(function, inner) => function.of(inner.value(leaf)),
            Self::Binary(operator, left, right) => operator.of(left.value(leaf), right.value(leaf)),
            other => leaf(other),
        }
    }

    /// With each leaf replaced by what `leaf` makes of it.
    pub fn substituted(&self, leaf: &impl Fn(&Self) -> Self) -> Self {
        match self {
            Self::Negative(inner) => -inner.substituted(leaf),
            Self::Call(function, inner) => inner.substituted(leaf).inside(*function),
            Self::Binary(operator, left, right) => {
                operator.between(left.substituted(leaf), right.substituted(leaf))
            }
            other => leaf(other),
        }
    }

    /// Of the trees, each times its weight. A negative weight is written as a subtraction.
    pub fn weighted_sum(summands: impl IntoIterator<Item = (f64, Self)>) -> Self {
        let add = |sum: Option<Self>, (weight, tree): (f64, Self)| {
            let size = Self::Number(weight.abs()) * tree;
            Some(match (sum, weight < 0.0) {
                (None, false) => size,
                (None, true) => -size,
                (Some(sum), false) => sum + size,
                (Some(sum), true) => sum - size,
            })
        };
        let present = summands.into_iter().filter(|(weight, _)| *weight != 0.0);
        present.fold(None, add).unwrap_or(Self::Number(0.0))
    }
}

impl Add for Tree {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Operator::Add.between(self, other)
    }
}

impl Sub for Tree {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Operator::Subtract.between(self, other)
    }
}

/// A factor of 1 is left out.
impl Mul for Tree {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        match (self, other) {
            (Self::Number(1.0), only) | (only, Self::Number(1.0)) => only,
            (left, right) => Operator::Multiply.between(left, right),
        }
    }
}

impl Div for Tree {
    type Output = Self;

    fn div(self, other: Self) -> Self {
        Operator::Divide.between(self, other)
    }
}

impl Neg for Tree {
    type Output = Self;

    fn neg(self) -> Self {
        Self::Negative(Box::new(self))
    }
}
