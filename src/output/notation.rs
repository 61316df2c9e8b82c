//! A formula as it is typeset: rounded, with its brackets and signs decided. LaTeX and the report both draw it.

use crate::stats::rounded;
use crate::terms::{Function, Operator, Tree};
use serde::Serialize;

#[derive(Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Notation {
    /// Not negative, and perhaps with an exponent after `e`.
    Number(String),
    Name(String),
    /// A node's value so many samples before the present one.
    Sample {
        name: String,
        delay: usize,
    },
    Negative(Box<Self>),
    Infix {
        sign: Sign,
        left: Box<Self>,
        right: Box<Self>,
    },
    Fraction {
        above: Box<Self>,
        below: Box<Self>,
    },
    Power {
        base: Box<Self>,
        exponent: Box<Self>,
    },
    Call {
        name: &'static str,
        arguments: Vec<Self>,
    },
    Root(Box<Self>),
    Absolute(Box<Self>),
    Brackets(Box<Self>),
    /// 1 where the condition holds, and otherwise 0.
    Indicator(Box<Self>),
}

#[derive(Clone, Copy, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Sign {
    Plus,
    Minus,
    /// A product that needs no sign.
    Space,
    /// A product whose second factor starts with a digit.
    Dot,
    AtLeast,
}

impl Notation {
    fn leftmost(&self) -> &Self {
        match self {
            Self::Infix { left: first, .. } | Self::Power { base: first, .. } => first.leftmost(),
            other => other,
        }
    }

    fn bracketed(self) -> Self {
        Self::Brackets(Box::new(self))
    }
}

pub struct Typesetter<'a> {
    pub names: &'a [String],
    /// Whether present values are written as samples too.
    pub is_map: bool,
}

impl Typesetter<'_> {
    /// In brackets if it is a sum, or has a sign.
    pub fn factor(&self, tree: &Tree) -> Notation {
        let notation = self.set(tree);
        let is_sum = matches!(tree, Tree::Binary(Operator::Add | Operator::Subtract, ..));
        if is_sum || matches!(notation.leftmost(), Notation::Negative(_)) {
            notation.bracketed()
        } else {
            notation
        }
    }

    pub fn set(&self, tree: &Tree) -> Notation {
        let inside = |tree: &Tree| Box::new(self.set(tree));
        match tree {
            Tree::Number(value) if *value < 0.0 => {
                Notation::Negative(inside(&Tree::Number(-value)))
            }
            Tree::Number(value) => Notation::Number(rounded(value.abs())),
            Tree::State { variable, delay } => {
                let name = self.names[*variable].clone();
                if self.is_map || *delay > 0 {
                    Notation::Sample {
                        name,
                        delay: *delay,
                    }
                } else {
                    Notation::Name(name)
                }
            }
            Tree::Time => Notation::Name("t".into()),
            Tree::Parameter(place) => Notation::Name(format!("p{place}")),
            Tree::Unobserved(name) => Notation::Name(name.clone()),
            Tree::Negative(inner) => Notation::Negative(Box::new(self.factor(inner))),
            Tree::Call(Function::Sqrt, inner) => Notation::Root(inside(inner)),
            Tree::Call(Function::Abs, inner) => Notation::Absolute(inside(inner)),
            Tree::Call(function, inner) => Notation::Call {
                name: function.name(),
                arguments: vec![self.set(inner)],
            },
            Tree::Binary(operator, left, right) => self.binary(*operator, left, right),
        }
    }

    fn binary(&self, operator: Operator, left: &Tree, right: &Tree) -> Notation {
        let infix = |left: Notation, sign: Sign, right: Notation| Notation::Infix {
            sign,
            left: Box::new(left),
            right: Box::new(right),
        };
        let call = |name: &'static str| Notation::Call {
            name,
            arguments: vec![self.set(left), self.set(right)],
        };
        match operator {
            Operator::Add => infix(self.set(left), Sign::Plus, self.factor(right)),
            Operator::Subtract => infix(self.set(left), Sign::Minus, self.factor(right)),
            Operator::Multiply => {
                let second = self.factor(right);
                let sign = if matches!(second.leftmost(), Notation::Number(_)) {
                    Sign::Dot
                } else {
                    Sign::Space
                };
                infix(self.factor(left), sign, second)
            }
            Operator::Divide => Notation::Fraction {
                above: Box::new(self.set(left)),
                below: Box::new(self.set(right)),
            },
            Operator::Power => {
                let base = match self.set(left) {
                    Notation::Number(digits) if !digits.contains('e') => Notation::Number(digits),
                    plain @ (Notation::Name(_) | Notation::Sample { .. }) => plain,
                    other => other.bracketed(),
                };
                Notation::Power {
                    base: Box::new(base),
                    exponent: Box::new(self.set(right)),
                }
            }
            Operator::Atan2 => call("atan2"),
            Operator::Min => call("min"),
            Operator::Max => call("max"),
            Operator::AtLeast => Notation::Indicator(Box::new(infix(
                self.set(left),
                Sign::AtLeast,
                self.set(right),
            ))),
        }
    }
}
