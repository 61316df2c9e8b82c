//! Which column of an edge list holds the links' weights or scores.

use super::headings::keyword;
use koopnet_numerics::data::NameIndex;
use koopnet_numerics::error::{Result, quoted, refuse, some_of};

/// Headings that plainly name a score, the plainest first.
const SCORE: &[&str] = &[
    "score",
    "weight",
    "importance",
    "edgeweight",
    "confidence",
    "combinedscore",
];
/// These say whether there is a link, or of which kind.
const KIND: &[&str] = &["value", "link", "edge", "sign", "type"];
/// These describe a link, and zero is a value like any other.
const DELAY: &[&str] = &["lag", "lags", "delay", "tau", "timelag"];
const CHANCE: &[&str] = &[
    "p",
    "pval",
    "pvals",
    "pvalue",
    "pvalues",
    "padj",
    "padjust",
    "padjusted",
    "adjp",
    "adjpval",
    "adjpvalue",
    "adjustedpvalue",
    "pvalueadj",
    "pvaladj",
    "q",
    "qval",
    "qvalue",
    "fdr",
    "lfdr",
];

/// What a list is read for.
#[derive(Clone, Copy)]
pub enum Use<'a> {
    /// A weight only says whether there is a link.
    Network,
    /// Graded beliefs, in which a pair may come again.
    Prior,
    /// With the column that the user named, by its heading or its number.
    Ranking(Option<&'a str>),
}

/// A column other than the source and the target.
pub struct Other<'a> {
    pub place: usize,
    pub heading: Option<&'a str>,
    pub has_weights: bool,
    /// Whether a cell that is no weight is a fault, and not a remark.
    pub is_meant_as_weights: bool,
}

impl Other<'_> {
    fn is(&self, words: &[&str]) -> bool {
        self.heading
            .is_some_and(|heading| words.contains(&keyword(heading).as_str()))
    }

    pub fn name(&self) -> String {
        self.heading
            .map_or((self.place + 1).to_string(), str::to_owned)
    }

    /// As with p-values and ranks.
    pub fn is_best_when_lowest(&self) -> bool {
        self.is(CHANCE) || self.is(&["rank"])
    }
}

pub fn is_weight_heading(heading: &str) -> bool {
    [SCORE, KIND].concat().contains(&keyword(heading).as_str())
}

/// `None` if the links have no weights.
pub fn choose<'a>(others: &'a [Other<'a>], purpose: Use) -> Result<Option<&'a Other<'a>>> {
    let named = |words: &[&str]| {
        let mut columns = words
            .iter()
            .map(|word| others.iter().find(|other| other.is(&[word])));
        columns.find_map(|column| column)
    };
    let usable = |other: &&Other| other.has_weights || other.is_meant_as_weights;
    let Use::Ranking(wanted) = purpose else {
        let first = others.iter().find(|other| !other.is(DELAY)).filter(usable);
        return Ok(named(SCORE).or(named(KIND)).or(first));
    };
    let numeric: Vec<&Other> = others.iter().filter(|other| other.has_weights).collect();
    let names: Vec<String> = numeric.iter().map(|other| other.name()).collect();
    if let Some(wanted) = wanted {
        let by_number = || {
            numeric
                .iter()
                .position(|other| wanted.parse() == Ok(other.place + 1))
        };
        return match NameIndex::new(&names).find(wanted).or_else(by_number) {
            Some(place) => Ok(Some(numeric[place])),
            None => refuse!(
                "it has no column of numbers {}; give --column one of [{}]",
                quoted(wanted),
                some_of(&names)
            ),
        };
    }
    let is_a_rival = |other: &&&Other| other.is(SCORE) || other.is(CHANCE);
    let rivals: Vec<&&Other> = numeric.iter().filter(is_a_rival).collect();
    let plain = match (&numeric[..], &rivals[..]) {
        ([], _) => return Ok(named(SCORE).or(others.first().filter(usable))),
        ([only], _) if !only.is(DELAY) => Some(*only),
        (_, [only]) if only.is(SCORE) => Some(**only),
        _ => named(&SCORE[..1]),
    };
    match plain {
        Some(column) => Ok(Some(column)),
        None => refuse!(
            "none of its columns of numbers, {}, is plainly the score; name it with --column",
            some_of(&names)
        ),
    }
}
