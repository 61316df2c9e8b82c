//! SBML Level 3 Version 2, with a rate rule for each equation.

use crate::error::{Result, require};
use crate::output::graph_files::xml;
use crate::pipeline::Model;
use crate::terms::{Function, Operator, Tree};

const TIME: &str =
    r#"<csymbol encoding="text" definitionURL="http://www.sbml.org/sbml/symbols/time">t</csymbol>"#;

/// Each node is a parameter that starts at zero. One with no equation, such as an input, is constant.
pub fn sbml(model: &Model) -> Result<String> {
    require!(
        !model.is_map && model.discrete.iter().all(Option::is_none),
        "SBML holds rates of change, and this model gives next values; fit with regression.dynamics = \"flow\" and data.continuous = [\"*\"]"
    );
    let identifiers = identifiers(&model.nodes);
    let mut parameters = String::new();
    let mut rules = String::new();
    for ((name, identifier), equation) in model.nodes.iter().zip(&identifiers).zip(&model.equations)
    {
        let is_constant = equation.is_none();
        parameters += &format!(
            "      <parameter id=\"{identifier}\" name=\"{}\" value=\"0\" constant=\"{is_constant}\"/>\n",
            xml(name)
        );
        if let Some(equation) = equation {
            let rate = math(&equation.tree(), &identifiers);
            rules += &format!(
                "      <rateRule variable=\"{identifier}\"><math xmlns=\"http://www.w3.org/1998/Math/MathML\">{rate}</math></rateRule>\n"
            );
        }
    }
    let notes = super::remark_on_transform(model).map_or(String::new(), |remark| {
        format!(
            "    <notes><p xmlns=\"http://www.w3.org/1999/xhtml\">{}</p></notes>\n",
            xml(&remark)
        )
    });
    Ok(format!(
        r#"<?xml version="1.0" encoding="UTF-8"?>
<sbml xmlns="http://www.sbml.org/sbml/level3/version2/core" level="3" version="2">
  <model id="koopnet">
{notes}    <listOfParameters>
{parameters}    </listOfParameters>
    <listOfRules>
{rules}    </listOfRules>
  </model>
</sbml>
"#
    ))
}

/// The names themselves if SBML allows them all, and otherwise `n1`, `n2` and so on.
fn identifiers(names: &[String]) -> Vec<String> {
    let is_allowed = |name: &String| {
        !name.starts_with(|letter: char| letter.is_ascii_digit())
            && name
                .chars()
                .all(|letter| letter.is_ascii_alphanumeric() || letter == '_')
            && !["koopnet", "time"].contains(&name.as_str())
    };
    if names.iter().all(is_allowed) {
        names.to_vec()
    } else {
        (1..=names.len())
            .map(|number| format!("n{number}"))
            .collect()
    }
}

fn apply(operator: &str, operands: &[&str]) -> String {
    format!("<apply><{operator}/>{}</apply>", operands.concat())
}

fn number(value: f64) -> String {
    format!("<cn>{value}</cn>")
}

fn either(condition: &str, then: &str, otherwise: &str) -> String {
    format!(
        "<piecewise><piece>{then}{condition}</piece><otherwise>{otherwise}</otherwise></piecewise>"
    )
}

fn math(tree: &Tree, identifiers: &[String]) -> String {
    match tree {
        Tree::Number(value) => number(*value),
        Tree::State { variable, .. } => format!("<ci>{}</ci>", identifiers[*variable]),
        Tree::Time => TIME.into(),
        Tree::Parameter(_) | Tree::Unobserved(_) => number(0.0),
        Tree::Negative(inner) => apply("minus", &[&math(inner, identifiers)]),
        Tree::Call(function, inner) => call(*function, &math(inner, identifiers)),
        Tree::Binary(operator, left, right) => binary(
            *operator,
            &math(left, identifiers),
            &math(right, identifiers),
        ),
    }
}

/// `then` with the sign of `signed`.
fn with_sign_of(signed: &str, then: &str) -> String {
    either(
        &apply("geq", &[signed, &number(0.0)]),
        then,
        &apply("minus", &[then]),
    )
}

fn call(function: Function, inner: &str) -> String {
    let size = apply("abs", &[inner]);
    let truncated = || with_sign_of(inner, &apply("floor", &[&size]));
    match function {
        Function::Asin
        | Function::Acos
        | Function::Atan
        | Function::Asinh
        | Function::Acosh
        | Function::Atanh => apply(&function.name().replacen('a', "arc", 1), &[inner]),
        Function::Ceil => apply("ceiling", &[inner]),
        Function::Sqrt => apply("root", &[inner]),
        Function::Cbrt => with_sign_of(inner, &apply("power", &[&size, &number(1.0 / 3.0)])),
        Function::Log2 => apply("log", &["<logbase><cn>2</cn></logbase>", inner]),
        Function::Log10 => apply("log", &[inner]),
        Function::Signum => with_sign_of(inner, &number(1.0)),
        Function::Round => with_sign_of(
            inner,
            &apply("floor", &[&apply("plus", &[&size, &number(0.5)])]),
        ),
        Function::Trunc => truncated(),
        Function::Fract => apply("minus", &[inner, &truncated()]),
        _ => apply(function.name(), &[inner]),
    }
}

fn binary(operator: Operator, left: &str, right: &str) -> String {
    let plain = |name: &str| apply(name, &[left, right]);
    match operator {
        Operator::Add => plain("plus"),
        Operator::Subtract => plain("minus"),
        Operator::Multiply => plain("times"),
        Operator::Divide => plain("divide"),
        Operator::Power => plain("power"),
        Operator::Min => plain("min"),
        Operator::Max => plain("max"),
        Operator::AtLeast => either(&plain("geq"), &number(1.0), &number(0.0)),
        Operator::Atan2 => {
            let principal = apply("arctan", &[&plain("divide")]);
            let opposite = apply("plus", &[&principal, &with_sign_of(left, "<pi/>")]);
            either(&apply("geq", &[right, &number(0.0)]), &principal, &opposite)
        }
    }
}
