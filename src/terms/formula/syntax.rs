//! The text of a formula as a tree that can be evaluated.

use crate::error::{Error, Result, quoted, refuse};
use pest::Parser;
use pest::error::InputLocation;
use pest::iterators::{Pair, Pairs};
use std::collections::BTreeSet;
use std::f64::consts::{E, PI, TAU};

#[derive(pest_derive::Parser)]
#[grammar = "terms/formula/grammar.pest"]
struct Grammar;

#[derive(Debug)]
pub enum Tree {
    Number(f64),
    Source,
    Target,
    Unary(fn(f64) -> f64, Box<Tree>),
    Binary(fn(f64, f64) -> f64, Box<Tree>, Box<Tree>),
}

impl Tree {
    pub fn value(&self, source: f64, target: f64) -> f64 {
        match self {
            Self::Number(value) => *value,
            Self::Source => source,
            Self::Target => target,
            Self::Unary(function, inner) => function(inner.value(source, target)),
            Self::Binary(function, left, right) => {
                function(left.value(source, target), right.value(source, target))
            }
        }
    }
}

pub struct Parsed<'a> {
    pub tree: Tree,
    /// Every name that is no constant. All but `target` stand for the source.
    pub variables: BTreeSet<&'a str>,
}

pub fn parse(text: &str) -> Result<Parsed<'_>> {
    let mut parts = Grammar::parse(Rule::formula, text).map_err(|error| {
        let (InputLocation::Pos(start) | InputLocation::Span((start, _))) = error.location;
        let place = match text[start..].trim() {
            "" => "it ends too soon".to_owned(),
            rest => format!("it cannot be read from {}", quoted(rest)),
        };
        Error::Input(format!(
            "{place}; write it like 1/(1+x^2) or sin(source - target)"
        ))
    })?;
    let names = parts
        .clone()
        .flatten()
        .filter(|part| part.as_rule() == Rule::name)
        .map(|part| part.as_str());
    let variables = names.filter(|name| constant(name).is_none()).collect();
    Ok(Parsed {
        tree: tree(next(&mut parts)?)?,
        variables,
    })
}

fn next<'a>(parts: &mut Pairs<'a, Rule>) -> Result<Pair<'a, Rule>> {
    parts
        .next()
        .ok_or_else(|| Error::failed("the grammar of formulas let an empty part through"))
}

fn tree(part: Pair<Rule>) -> Result<Tree> {
    let text = part.as_str();
    let rule = part.as_rule();
    let mut parts = part.into_inner();
    Ok(match rule {
        Rule::number => Tree::Number(text.parse().map_err(Error::failed)?),
        Rule::name if text == "target" => Tree::Target,
        Rule::name => constant(text).map_or(Tree::Source, Tree::Number),
        Rule::signed => signed(parts)?,
        Rule::call => Tree::Unary(unary(next(&mut parts)?.as_str())?, Box::new(signed(parts)?)),
        Rule::pair => {
            let function = binary(next(&mut parts)?.as_str())?;
            let left = tree(next(&mut parts)?)?;
            Tree::Binary(function, Box::new(left), Box::new(tree(next(&mut parts)?)?))
        }
        Rule::power => {
            let base = tree(next(&mut parts)?)?;
            match parts.next() {
                Some(exponent) => {
                    Tree::Binary(f64::powf, Box::new(base), Box::new(tree(exponent)?))
                }
                None => base,
            }
        }
        _ => from_the_left(parts)?,
    })
}

/// Operands with operators of one rank between them.
fn from_the_left(mut parts: Pairs<Rule>) -> Result<Tree> {
    let mut left = tree(next(&mut parts)?)?;
    while let Some(operator) = parts.next() {
        let right = tree(next(&mut parts)?)?;
        left = Tree::Binary(binary(operator.as_str())?, Box::new(left), Box::new(right));
    }
    Ok(left)
}

/// Any number of signs, then their operand.
fn signed(mut parts: Pairs<Rule>) -> Result<Tree> {
    let mut is_negative = false;
    let mut part = next(&mut parts)?;
    while part.as_rule() == Rule::sign {
        is_negative ^= part.as_str() == "-";
        part = next(&mut parts)?;
    }
    let operand = tree(part)?;
    Ok(if is_negative {
        Tree::Unary(|value| -value, Box::new(operand))
    } else {
        operand
    })
}

fn constant(name: &str) -> Option<f64> {
    match name {
        "PI" | "π" => Some(PI),
        "TAU" | "τ" => Some(TAU),
        "E" | "e" => Some(E),
        _ => None,
    }
}

fn binary(name: &str) -> Result<fn(f64, f64) -> f64> {
    Ok(match name {
        "+" => |a, b| a + b,
        "-" => |a, b| a - b,
        "*" => |a, b| a * b,
        "/" => |a, b| a / b,
        "atan2" => f64::atan2,
        "min" => f64::min,
        "max" => f64::max,
        _ => refuse!("{} is no operator", quoted(name)),
    })
}

fn unary(name: &str) -> Result<fn(f64) -> f64> {
    Ok(match name {
        "sin" => f64::sin,
        "cos" => f64::cos,
        "tan" => f64::tan,
        "asin" => f64::asin,
        "acos" => f64::acos,
        "atan" => f64::atan,
        "sinh" => f64::sinh,
        "cosh" => f64::cosh,
        "tanh" => f64::tanh,
        "asinh" => f64::asinh,
        "acosh" => f64::acosh,
        "atanh" => f64::atanh,
        "abs" => f64::abs,
        "signum" => f64::signum,
        "floor" => f64::floor,
        "round" => f64::round,
        "ceil" => f64::ceil,
        "trunc" => f64::trunc,
        "fract" => f64::fract,
        "exp" => f64::exp,
        "sqrt" => f64::sqrt,
        "cbrt" => f64::cbrt,
        "ln" | "log" => f64::ln,
        "log2" => f64::log2,
        "log10" => f64::log10,
        _ => refuse!("{} is no function", quoted(name)),
    })
}
