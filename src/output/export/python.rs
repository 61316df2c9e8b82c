//! Python's notation, for SymPy to read. It holds no text of the user's.

use crate::terms::{Operator, Tree};

/// A variable is `state(position, delay)`, and a function has the name that formulas call it by.
pub fn python_expression(tree: &Tree) -> String {
    match tree {
        Tree::Number(value) => format!("({value})"),
        Tree::State { variable, delay } => format!("state({variable}, {delay})"),
        Tree::Time => "t".into(),
        Tree::Parameter(place) => format!("Symbol('p{place}')"),
        Tree::Unobserved(name) => format!("Symbol('{name}')"),
        Tree::Negative(inner) => format!("(-{})", python_expression(inner)),
        Tree::Call(function, inner) => format!("{}({})", function.name(), python_expression(inner)),
        Tree::Binary(operator, left, right) => {
            let [left, right] = [left, right].map(|side| python_expression(side));
            match operator {
                // A long sum needs no brackets on its left, where they would nest deeper than Python reads.
                Operator::Add => format!("({} + {right})", opened(&left)),
                Operator::Subtract => format!("({} - {right})", opened(&left)),
                Operator::Multiply => format!("({left} * {right})"),
                Operator::Divide => format!("({left} / {right})"),
                Operator::Power => format!("({left} ** {right})"),
                Operator::Atan2 => format!("atan2({left}, {right})"),
                Operator::Min => format!("Min({left}, {right})"),
                Operator::Max => format!("Max({left}, {right})"),
                Operator::AtLeast => format!("Heaviside({left} - {right}, 1)"),
            }
        }
    }
}

fn opened(text: &str) -> &str {
    text.strip_prefix('(')
        .and_then(|rest| rest.strip_suffix(')'))
        .unwrap_or(text)
}
