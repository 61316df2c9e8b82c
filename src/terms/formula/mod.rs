//! Users' own terms, such as `1/(1+x^2)` or `sin(source - target)`.

mod syntax;

use crate::error::{Error, Result, quoted, refuse, require};
use crate::limits;
use regex::{Captures, Regex};
use serde::{Deserialize, Serialize};
use std::sync::{Arc, LazyLock};
use syntax::Tree;

/// A checked formula in `x` (a term for each state), or in `source` and `target` (one for each pair).
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Formula(Arc<Parsed>);

#[derive(Debug)]
struct Parsed {
    text: String,
    tree: Tree,
    is_pairwise: bool,
}

impl Formula {
    /// Checks a formula.
    pub fn new(text: &str) -> Result<Self> {
        Self::parse(text).map_err(|error| error.at(format_args!("expression {}", quoted(text))))
    }

    fn parse(text: &str) -> Result<Self> {
        let longest = limits::EXPRESSION_LENGTH;
        require!(
            text.len() <= longest,
            "it is longer than the limit of {longest} characters; shorten it"
        );
        let depths = text.chars().scan(0, |depth, c| {
            *depth += isize::from(c == '(') - isize::from(c == ')');
            Some(*depth)
        });
        let deepest = limits::EXPRESSION_DEPTH as isize;
        require!(
            depths.max().unwrap_or(0) <= deepest,
            "brackets nest deeper than the limit of {deepest}; flatten it"
        );
        require!(
            text.matches('^').count() + text.matches("**").count() <= limits::EXPRESSION_POWERS,
            "it has more powers than the limit of {}; shorten it",
            limits::EXPRESSION_POWERS
        );
        let syntax::Parsed { tree, variables } = syntax::parse(text)?;
        let is_pairwise = match Vec::from_iter(variables)[..] {
            ["x"] | ["source"] => false,
            ["source", "target"] => true,
            ref found => {
                refuse!("it uses the variables {found:?}; use x alone, or source and target")
            }
        };
        Ok(Self(Arc::new(Parsed {
            text: text.trim().to_owned(),
            tree,
            is_pairwise,
        })))
    }

    pub(crate) fn is_pairwise(&self) -> bool {
        self.0.is_pairwise
    }

    pub(crate) fn value(&self, source: f64, target: f64) -> f64 {
        self.0.tree.value(source, target)
    }

    pub(crate) fn name(&self, source: &str, target: &str) -> String {
        static VARIABLE: LazyLock<Regex> = LazyLock::new(|| {
            Regex::new(r"\b(x|source|target)\b").expect("the pattern is a constant")
        });
        let replace = |found: &Captures| {
            if &found[0] == "target" {
                target
            } else {
                source
            }
        };
        VARIABLE.replace_all(&self.0.text, replace).into_owned()
    }
}

impl PartialEq for Formula {
    fn eq(&self, other: &Self) -> bool {
        self.0.text == other.0.text
    }
}

impl TryFrom<String> for Formula {
    type Error = Error;

    fn try_from(text: String) -> Result<Self> {
        Self::new(&text)
    }
}

impl From<Formula> for String {
    fn from(formula: Formula) -> Self {
        formula.0.text.clone()
    }
}

#[cfg(test)]
mod tests;
