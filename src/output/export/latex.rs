//! LaTeX, rounded for reading.

use crate::output::notation::{Notation, Sign, Typesetter};
use crate::pipeline::Model;

/// An `align*` environment, which needs amsmath.
pub fn latex(model: &Model) -> String {
    let mut lines = Vec::new();
    for (node, equation) in model.equations.iter().enumerate() {
        let Some(equation) = equation else { continue };
        let typesetter = Typesetter {
            names: &model.nodes,
            is_map: model.is_map || model.discrete[node].is_some(),
        };
        let name = symbol(&model.nodes[node]);
        let left = match (model.discrete[node], model.is_map) {
            (Some(_), _) => format!(r"\eta_{{{name}}}[k+1]"),
            (None, true) => format!("{name}[k+1]"),
            (None, false) => format!(r"\frac{{d\,{name}}}{{dt}}"),
        };
        lines.push(format!(
            "{left} &= {}",
            write(&typesetter.set(&equation.tree()))
        ));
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

fn write(notation: &Notation) -> String {
    match notation {
        Notation::Number(text) => match text.split_once('e') {
            Some((digits, power)) => format!(r"{digits} \times 10^{{{power}}}"),
            None => text.clone(),
        },
        Notation::Name(name) => symbol(name),
        Notation::Sample { name, delay: 0 } => format!("{}[k]", symbol(name)),
        Notation::Sample { name, delay } => format!("{}[k-{delay}]", symbol(name)),
        Notation::Negative(inner) => format!("-{}", write(inner)),
        Notation::Infix { sign, left, right } => {
            let sign = match sign {
                Sign::Plus => "+",
                Sign::Minus => "-",
                Sign::Space => r"\,",
                Sign::Dot => r"\cdot",
                Sign::AtLeast => r"\geq",
            };
            format!("{} {sign} {}", write(left), write(right))
        }
        Notation::Fraction { above, below } => {
            format!(r"\frac{{{}}}{{{}}}", write(above), write(below))
        }
        Notation::Power { base, exponent } => format!("{}^{{{}}}", write(base), write(exponent)),
        Notation::Call { name, arguments } => {
            let arguments: Vec<String> = arguments.iter().map(write).collect();
            format!(
                r"\operatorname{{{name}}}\left({}\right)",
                arguments.join(", ")
            )
        }
        Notation::Root(inner) => format!(r"\sqrt{{{}}}", write(inner)),
        Notation::Absolute(inner) => format!(r"\left|{}\right|", write(inner)),
        Notation::Brackets(inner) => format!(r"\left({}\right)", write(inner)),
        Notation::Indicator(inner) => format!(r"\left[{}\right]", write(inner)),
    }
}
