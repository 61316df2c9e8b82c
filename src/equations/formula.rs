//! Users' own terms, such as `1/(1+x^2)` or `sin(source - target)`.

use crate::error::{Error, Result, quoted, refuse, require};
use crate::limits;
use exmex::{Express, FlatEx};
use regex::{Captures, Regex};
use serde::{Deserialize, Serialize};
use std::sync::{Arc, LazyLock};

/// A checked formula in `x` (a term for each state), or in `source` and `target` (one for each pair).
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Formula(Arc<Parsed>);

#[derive(Debug)]
struct Parsed {
    text: String,
    expression: FlatEx<f64>,
}

fn pattern(text: &str) -> Regex {
    Regex::new(text).expect("the patterns here are constants")
}

/// exmex reads `-x^2` as `(-x)^2`, so leading signs become subtractions.
fn with_usual_signs(text: &str) -> Result<String> {
    static LEADING: LazyLock<Regex> = LazyLock::new(|| pattern(r"(^|[(,])\s*-"));
    static AFTER_OPERATOR: LazyLock<Regex> = LazyLock::new(|| pattern(r"[-+*/]\s*-"));
    let text = text.replace("**", "^");
    require!(
        !AFTER_OPERATOR.is_match(&text),
        "a minus sign follows an operator; put it in brackets, as in 2*(-x)"
    );
    Ok(LEADING.replace_all(&text, "${1}0-").into_owned())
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
        let expression = exmex::parse::<f64>(&with_usual_signs(text)?).map_err(|cause| {
            Error::Input(format!(
                "{cause}; write it like 1/(1+x^2) or sin(source - target)"
            ))
        })?;
        match expression
            .var_names()
            .iter()
            .map(String::as_str)
            .collect::<Vec<_>>()[..]
        {
            ["x"] | ["source"] | ["source", "target"] => {}
            ref found => {
                refuse!("it uses the variables {found:?}; use x alone, or source and target")
            }
        }
        Ok(Self(Arc::new(Parsed {
            text: text.trim().to_owned(),
            expression,
        })))
    }

    pub(crate) fn is_pairwise(&self) -> bool {
        self.0.expression.var_names().len() == 2
    }

    pub(crate) fn value(&self, source: f64, target: f64) -> f64 {
        let arguments = [source, target];
        self.0
            .expression
            .eval(&arguments[..self.0.expression.var_names().len()])
            .unwrap_or(f64::NAN)
    }

    pub(crate) fn name(&self, source: &str, target: &str) -> String {
        static VARIABLE: LazyLock<Regex> = LazyLock::new(|| pattern(r"\b(x|source|target)\b"));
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
mod tests {
    use super::*;

    #[test]
    fn operators_bind_as_in_mathematics() {
        let value = |text| Formula::new(text).unwrap().value(2.0, 0.5);
        assert_eq!(value("exp(-x^2)"), (-4f64).exp());
        assert_eq!(value("-x**2 + 1"), -3.0);
        assert_eq!(value("8 - x - 1 + x"), 7.0);
        assert_eq!(value("8 / x * 4 / x"), 8.0);
        assert_eq!(value("x^-1"), 0.5);
        assert_eq!(value("sin(source - target)^2"), 1.5f64.sin().powi(2));
    }

    #[test]
    fn bad_formulas_say_why() {
        let deep = format!("{}x{}", "(".repeat(40), ")".repeat(40));
        for (text, cause) in [
            ("y + 1", "variables"),
            ("2*-x^2", "brackets"),
            ("x +", "write it"),
            (&deep, "limit"),
        ] {
            assert!(
                Formula::new(text).unwrap_err().to_string().contains(cause),
                "{text}"
            );
        }
    }
}
