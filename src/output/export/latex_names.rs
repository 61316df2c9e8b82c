//! Users' names in LaTeX, in ASCII alone, so that pdflatex needs no package for them.

use unicode_normalization::UnicodeNormalization;

/// From alpha to omega, as Unicode orders them. The capitals that LaTeX lacks look like Latin ones.
const GREEK: [[&str; 2]; 25] = [
    [r"\alpha", "A"],
    [r"\beta", "B"],
    [r"\gamma", r"\Gamma"],
    [r"\delta", r"\Delta"],
    [r"\varepsilon", "E"],
    [r"\zeta", "Z"],
    [r"\eta", "H"],
    [r"\theta", r"\Theta"],
    [r"\iota", "I"],
    [r"\kappa", "K"],
    [r"\lambda", r"\Lambda"],
    [r"\mu", "M"],
    [r"\nu", "N"],
    [r"\xi", r"\Xi"],
    ["o", "O"],
    [r"\pi", r"\Pi"],
    [r"\rho", "P"],
    [r"\varsigma", r"\Sigma"],
    [r"\sigma", r"\Sigma"],
    [r"\tau", "T"],
    [r"\upsilon", r"\Upsilon"],
    [r"\varphi", r"\Phi"],
    [r"\chi", "X"],
    [r"\psi", r"\Psi"],
    [r"\omega", r"\Omega"],
];

/// Each combining mark with its accent.
const ACCENTS: [(char, &str); 12] = [
    ('\u{300}', "`"),
    ('\u{301}', "'"),
    ('\u{302}', "^"),
    ('\u{303}', "~"),
    ('\u{304}', "="),
    ('\u{306}', "u"),
    ('\u{307}', "."),
    ('\u{308}', "\""),
    ('\u{30a}', "r"),
    ('\u{30b}', "H"),
    ('\u{30c}', "v"),
    ('\u{327}', "c"),
];

/// A letter that mathematics has.
fn mathematical(letter: char) -> Option<&'static str> {
    match letter {
        'α'..='ω' => Some(GREEK[letter as usize - 'α' as usize][0]),
        'Α'..='Ω' => Some(GREEK[letter as usize - 'Α' as usize][1]),
        _ => None,
    }
}

/// Within `\text`. A character that the standard fonts lack is given by its code point.
fn escaped(letter: char) -> String {
    let command = match letter {
        '#' | '$' | '%' | '&' | '_' | '{' | '}' => return format!("\\{letter}"),
        '\\' => r"\textbackslash{}",
        '^' => r"\textasciicircum{}",
        '~' => r"\textasciitilde{}",
        '<' => r"\textless{}",
        '>' => r"\textgreater{}",
        '|' => r"\textbar{}",
        'ß' => r"\ss{}",
        'æ' => r"\ae{}",
        'Æ' => r"\AE{}",
        'ø' => r"\o{}",
        'Ø' => r"\O{}",
        'ł' => r"\l{}",
        'Ł' => r"\L{}",
        '°' => r"$^\circ$",
        '±' => r"$\pm$",
        '×' => r"$\times$",
        '·' => r"$\cdot$",
        '′' | '’' => "'",
        '−' | '–' | '‐' => "-",
        _ if letter.is_control() => " ",
        _ if letter.is_ascii() => return letter.into(),
        _ => {
            let code_point = || format!("[U+{:04X}]", u32::from(letter));
            return mathematical(letter).map_or_else(code_point, |greek| format!("${greek}$"));
        }
    };
    command.into()
}

/// One letter, with any digits below it, is set as mathematics, and any other name as text.
pub fn symbol(name: &str) -> String {
    let name: String = name.nfkd().collect();
    let stem = name.trim_end_matches(|letter: char| letter.is_ascii_digit());
    let letter = match stem.chars().collect::<Vec<_>>()[..] {
        [letter] if letter.is_ascii_alphabetic() => Some(stem),
        [letter] => mathematical(letter),
        _ => None,
    };
    match (letter, &name[stem.len()..]) {
        (Some(letter), "") => letter.into(),
        (Some(letter), digits) => format!("{letter}_{{{digits}}}"),
        (None, _) => format!(r"\text{{{}}}", text(&name)),
    }
}

/// For use outside mathematics.
pub fn text(name: &str) -> String {
    let mut pieces: Vec<String> = Vec::new();
    for letter in name.nfkd() {
        let accent = ACCENTS.iter().find(|(mark, _)| *mark == letter);
        match accent.zip(pieces.last_mut()) {
            Some(((_, accent), base)) if base.len() == 1 => *base = format!("\\{accent}{{{base}}}"),
            _ => pieces.push(escaped(letter)),
        }
    }
    pieces.concat()
}

/// About how many characters a name takes on the page.
pub fn width(name: &str) -> usize {
    const CODE_POINT: usize = 10;
    name.chars().count() + CODE_POINT * symbol(name).matches("[U+").count()
}
