//! A Python module that needs only NumPy. Names are in its strings, and never in its code.

use koopnet_numerics::error::{Error, Result, require};
use koopnet_numerics::pipeline::Model;
use koopnet_numerics::terms::{Function, Operator, Tree};

fn function(function: Function) -> String {
    match function.name() {
        "ln" => "np.log".into(),
        "signum" => "np.sign".into(),
        "fract" => "(lambda value: value - np.trunc(value))".into(),
        "round" => "(lambda value: np.trunc(value + np.copysign(0.5, value)))".into(),
        inverse if inverse.starts_with('a') && inverse != "abs" => {
            format!("np.arc{}", &inverse[1..])
        }
        name => format!("np.{name}"),
    }
}

fn expression(tree: &Tree, is_map: bool) -> String {
    let of = |inner: &Tree| expression(inner, is_map);
    match tree {
        Tree::Number(value) | Tree::Fitted(value) | Tree::Named { value, .. } if *value < 0.0 => {
            format!("({value:?})")
        }
        Tree::Number(value) | Tree::Fitted(value) | Tree::Named { value, .. } => {
            format!("{value:?}")
        }
        Tree::Pi => "np.pi".into(),
        Tree::State { variable, delay } if is_map => format!("x[-{}][{variable}]", delay + 1),
        Tree::State { variable, .. } => format!("x[{variable}]"),
        Tree::Time => "t".into(),
        Tree::Sum(summands) => format!("({})", Vec::from_iter(summands.iter().map(of)).join(" + ")),
        Tree::Negative(inner) => format!("(-{})", of(inner)),
        Tree::Floored(inner, floor) => format!("np.maximum({}, {floor:?})", of(inner)),
        Tree::Grouped(inner) | Tree::Written { meaning: inner, .. } => of(inner),
        Tree::Call(called, inner) => format!("{}({})", function(*called), of(inner)),
        Tree::Binary(operator, left, right) => {
            let [left, right] = [of(left), of(right)];
            match operator {
                Operator::Multiply => format!("({left} * {right})"),
                Operator::Divide => format!("({left} / {right})"),
                Operator::Power => format!("({left} ** {right})"),
                Operator::Atan2 => format!("np.arctan2({left}, {right})"),
                Operator::Min => format!("np.minimum({left}, {right})"),
                Operator::Max => format!("np.maximum({left}, {right})"),
                Operator::AtLeast => format!("np.heaviside({left} - {right}, 1.0)"),
            }
        }
    }
}

const FLOW: &str = r#"def rates(t, x, inputs=None):
    """dx/dt, with x in the order of NAMES. `inputs(t)` gives the values of INPUTS, which otherwise stay as they are."""
    x = np.array(x, dtype=float)
    if inputs is not None:
        x[INPUT_PLACES] = inputs(t)
"#;

const MAP: &str = r#"def step(t, x):
    """The state one STEP after the time t. The rows of x are the last DEPTH states, in the order of NAMES, the latest last."""
    x = np.atleast_2d(np.asarray(x, dtype=float))
"#;

pub fn python_module(model: &Model) -> Result<String> {
    require!(
        model.is_map || model.discrete.iter().all(Option::is_none),
        "the model has both rates of change and discrete nodes, which no one function gives; use `koopnet predict`, or fit with regression.dynamics = \"map\""
    );
    let places =
        Vec::from_iter((0..model.nodes.len()).filter(|&node| model.equations[node].is_none()));
    // A list of strings in JSON is one in Python too.
    let names = serde_json::to_string(&model.nodes).map_err(Error::failed)?;
    let mut text = format!(
        "\"\"\"Equations that koopnet fitted, in the data's own units.\"\"\"\n\nimport numpy as np\n\nNAMES = {names}\nINPUT_PLACES = {places:?}\nINPUTS = [NAMES[place] for place in INPUT_PLACES]\n"
    );
    if model.is_map {
        text += &format!(
            "STEP = {:?}\nDEPTH = {}\n",
            model.time_step,
            model.longest_delay() + 1
        );
    }
    text += &format!(
        "\n\n{}    return np.array([\n",
        if model.is_map { MAP } else { FLOW }
    );
    for (node, equation) in model.equations.iter().enumerate() {
        let unchanged = if model.is_map {
            Tree::present(node)
        } else {
            Tree::Number(0.0)
        };
        let tree = equation
            .as_ref()
            .map_or(unchanged, |equation| model.untransformed(node, equation));
        text += &format!("        {},\n", expression(&tree, model.is_map));
    }
    Ok(text + "    ])\n")
}
