//! LaTeX, rounded for reading.

use crate::pipeline::Model;
use crate::stats::rounded;
use crate::terms::{Function, Operator, Tree};

/// An `align*` environment, which needs amsmath.
pub fn latex(model: &Model) -> String {
    let mut lines = Vec::new();
    for (node, equation) in model.equations.iter().enumerate() {
        let Some(equation) = equation else { continue };
        let writer = Writer {
            names: &model.nodes,
            is_map: model.is_map || model.discrete[node].is_some(),
        };
        let name = symbol(&model.nodes[node]);
        let left = match (model.discrete[node], model.is_map) {
            (Some(_), _) => format!(r"\eta_{{{name}}}[k+1]"),
            (None, true) => format!("{name}[k+1]"),
            (None, false) => format!(r"\frac{{d\,{name}}}{{dt}}"),
        };
        lines.push(format!("{left} &= {}", writer.write(&equation.tree())));
    }
    let is_discrete = model.discrete.iter().any(Option::is_some);
    let of_discrete = is_discrete.then(|| {
        "Each eta is the predictor of a discrete node, whose distribution is in equations.txt."
            .to_owned()
    });
    let remarks: String = super::remark_on_transform(model)
        .into_iter()
        .chain(of_discrete)
        .map(|remark| format!("% {remark}\n"))
        .collect();
    format!(
        "{remarks}\\begin{{align*}}\n{}\n\\end{{align*}}\n",
        lines.join(" \\\\\n")
    )
}

/// One letter, with any digits below it, is set as mathematics, and any other name as text.
fn symbol(name: &str) -> String {
    let letters = name.trim_end_matches(|letter: char| letter.is_ascii_digit());
    if letters.len() == 1 && letters.starts_with(|letter: char| letter.is_ascii_alphabetic()) {
        return if letters == name {
            name.into()
        } else {
            format!("{letters}_{{{}}}", &name[1..])
        };
    }
    let escaped = |letter: char| match letter {
        '#' | '$' | '%' | '&' | '_' | '{' | '}' => format!("\\{letter}"),
        '\\' => r"\textbackslash{}".into(),
        '^' => r"\textasciicircum{}".into(),
        '~' => r"\textasciitilde{}".into(),
        '<' => r"\textless{}".into(),
        '>' => r"\textgreater{}".into(),
        '|' => r"\textbar{}".into(),
        _ if letter.is_control() => " ".into(),
        _ => letter.into(),
    };
    format!(
        r"\text{{{}}}",
        name.chars().map(escaped).collect::<String>()
    )
}

fn number(value: f64) -> String {
    let text = rounded(value);
    match text.split_once('e') {
        Some((digits, power)) => format!(r"{digits} \times 10^{{{power}}}"),
        None => text,
    }
}

fn bracketed(text: &str) -> String {
    format!(r"\left({text}\right)")
}

struct Writer<'a> {
    names: &'a [String],
    is_map: bool,
}

impl Writer<'_> {
    /// In brackets if it is a sum, or has a sign.
    fn factor(&self, tree: &Tree) -> String {
        let text = self.write(tree);
        let is_sum = matches!(tree, Tree::Binary(Operator::Add | Operator::Subtract, ..));
        if is_sum || text.starts_with('-') {
            bracketed(&text)
        } else {
            text
        }
    }

    fn write(&self, tree: &Tree) -> String {
        match tree {
            Tree::Number(value) => number(*value),
            Tree::State { variable, delay } => {
                let name = symbol(&self.names[*variable]);
                match delay {
                    0 if self.is_map => format!("{name}[k]"),
                    0 => name,
                    _ => format!("{name}[k-{delay}]"),
                }
            }
            Tree::Time => "t".into(),
            Tree::Parameter(place) => format!("p_{{{place}}}"),
            Tree::Unobserved(name) => symbol(name),
            Tree::Negative(inner) => format!("-{}", self.factor(inner)),
            Tree::Call(Function::Sqrt, inner) => format!(r"\sqrt{{{}}}", self.write(inner)),
            Tree::Call(Function::Abs, inner) => format!(r"\left|{}\right|", self.write(inner)),
            Tree::Call(function, inner) => format!(
                r"\operatorname{{{}}}{}",
                function.name(),
                bracketed(&self.write(inner))
            ),
            Tree::Binary(operator, left, right) => self.binary(*operator, left, right),
        }
    }

    fn binary(&self, operator: Operator, left: &Tree, right: &Tree) -> String {
        let call = |name: &str| {
            format!(
                r"\operatorname{{{name}}}{}",
                bracketed(&format!("{}, {}", self.write(left), self.write(right)))
            )
        };
        match operator {
            Operator::Add => format!("{} + {}", self.write(left), self.factor(right)),
            Operator::Subtract => format!("{} - {}", self.write(left), self.factor(right)),
            Operator::Multiply => {
                let second = self.factor(right);
                let gap = if second.starts_with(|letter: char| letter.is_ascii_digit()) {
                    r"\cdot"
                } else {
                    r"\,"
                };
                format!("{} {gap} {second}", self.factor(left))
            }
            Operator::Divide => format!(r"\frac{{{}}}{{{}}}", self.write(left), self.write(right)),
            Operator::Power => {
                let base = self.write(left);
                let is_plain = matches!(left, Tree::State { .. })
                    || base
                        .chars()
                        .all(|letter| letter.is_ascii_digit() || letter == '.');
                format!(
                    "{}^{{{}}}",
                    if is_plain { base } else { bracketed(&base) },
                    self.write(right)
                )
            }
            Operator::Atan2 => call("atan2"),
            Operator::Min => call("min"),
            Operator::Max => call("max"),
            Operator::AtLeast => format!(
                r"\left[{} \geq {}\right]",
                self.write(left),
                self.write(right)
            ),
        }
    }
}
