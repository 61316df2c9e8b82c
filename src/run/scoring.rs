//! Any tool's ranking against a truth.

use crate::input::Entry;
use crate::input::{DataSettings, LinkList, listed_names, read_links, read_ranking};
use koopnet_numerics::data::NameIndex;
use koopnet_numerics::error::{Result, require, some_of};
use koopnet_numerics::network::Ranking;
use koopnet_numerics::network::{Claim, Measures};
use serde::Serialize;
use std::path::{Path, PathBuf};

pub struct Scoring {
    pub edges: PathBuf,
    pub truth: PathBuf,
    /// A list of all names, in the order of a matrix that has none.
    pub nodes: Option<PathBuf>,
    pub order: Order,
}

/// How a method's scores rank.
#[derive(Clone, Default)]
#[cfg_attr(feature = "python", derive(pyo3::FromPyObject), pyo3(from_item_all))]
pub struct Order {
    /// Whether weights rank by their size.
    pub absolute: bool,
    /// The heading or number of the scores' column.
    pub column: Option<String>,
    /// Whether the lowest score is the best, whatever its heading.
    pub ascending: bool,
}

#[derive(Serialize)]
pub struct Scores {
    #[serde(flatten)]
    measures: Measures,
    nodes: usize,
    node_pairs: u64,
    listed_edges: usize,
    pub warnings: Vec<String>,
    column: Option<String>,
    ascending: bool,
}

fn nodes_of_the_run(edges: &Path) -> Option<PathBuf> {
    let beside = edges.with_file_name("nodes.txt");
    let is_in_a_run = edges.is_file() && edges.with_file_name("run.toml").is_file();
    (is_in_a_run && beside.is_file()).then_some(beside)
}

pub fn score(scoring: Scoring, settings: &DataSettings) -> Result<Scores> {
    let mut warnings = Vec::new();
    let predicted = read_ranking(
        &scoring.edges,
        scoring.order.column.as_deref(),
        settings,
        &mut warnings,
    )?;

    let real = read_links(&scoring.truth, settings, &mut warnings)?;
    let names = match scoring.nodes.or_else(|| nodes_of_the_run(&scoring.edges)) {
        Some(path) => listed_names(&path, settings)?,
        None => all_names(&predicted, &real, &mut warnings)?,
    };
    let index = NameIndex::new(&names);
    let truth = real.truth(&index, &mut warnings)?;
    let claims = claims(&predicted, &scoring.order, &index, &mut warnings)?;
    let ranking = Ranking::new(std::iter::empty(), truth.links.len(), names.len());
    warnings.extend(ranking.warning());
    Ok(Scores {
        measures: Measures::new(&claims, &truth.links, &truth.details, names.len()),
        nodes: names.len(),
        node_pairs: ranking.links + ranking.non_links,
        listed_edges: claims.len(),
        warnings,
        ascending: scoring.order.ascending || predicted.is_best_when_lowest,
        column: predicted.column,
    })
}

/// With no column `linked`, every pair whose score is not zero counts as a link.
pub fn claims(
    list: &LinkList,
    order: &Order,
    index: &NameIndex,
    warnings: &mut Vec<String>,
) -> Result<Vec<Claim>> {
    let ascending = order.ascending || list.is_best_when_lowest;
    let detail = list.detail();
    let claim = |entry: Entry| {
        let score = if order.absolute {
            entry.weight.abs()
        } else {
            entry.weight
        };
        Claim {
            pair: entry.pair,
            score: if ascending { -score } else { score },
            is_linked: entry
                .linked
                .map_or(ascending || score != 0.0, |flag| flag != 0.0),
            detail: detail(&entry),
            probability: entry
                .probability
                .filter(|probability| (0.0..=1.0).contains(probability)),
        }
    };
    let mut claims = Vec::from_iter(list.weights(index, warnings)?.into_iter().map(claim));
    let listed = claims.len();
    claims.sort_by(|a, b| a.pair.cmp(&b.pair).then(b.score.total_cmp(&a.score)));
    claims.dedup_by_key(|claim| claim.pair);
    if claims.len() < listed {
        warnings.push(format!(
            "{} pairs are listed again, and count with their best score",
            listed - claims.len()
        ));
    }
    if ascending {
        lift_above_zero(&mut claims);
    }
    if claims.iter().any(|claim| claim.score < 0.0) {
        warnings.push("negative scores rank below the pairs that are not listed; for signed weights use --absolute".into());
    }
    Ok(claims)
}

/// Replaces each score by its rank from the lowest, so that all stand above the pairs that are not listed.
fn lift_above_zero(claims: &mut [Claim]) {
    let mut sorted = Vec::from_iter(claims.iter().map(|claim| claim.score));
    sorted.sort_by(f64::total_cmp);
    for claim in claims {
        claim.score = 1.0 + sorted.partition_point(|other| *other < claim.score) as f64;
    }
}

/// The truth's names, then those that only the edge list has.
fn all_names(
    predicted: &LinkList,
    real: &LinkList,
    warnings: &mut Vec<String>,
) -> Result<Vec<String>> {
    let path = predicted.path.display();
    require!(
        predicted.is_numbered == real.is_numbered,
        "one of the files has positions and the other names; give the order with --nodes"
    );
    let index = NameIndex::new(&real.names);
    let extra: Vec<String> = predicted
        .names
        .iter()
        .filter(|name| index.find(name).is_none())
        .cloned()
        .collect();
    if !extra.is_empty() && !real.names.is_empty() {
        require!(
            extra.len() < predicted.names.len(),
            "{path}: none of its names [{}] is in the truth [{}]; use the same identifiers in both, or list all with --nodes",
            some_of(&extra),
            some_of(&real.names)
        );
        warnings.push(format!(
            "{path}: {} names are not in the truth, and count as unlinked nodes: {}",
            extra.len(),
            some_of(&extra)
        ));
    }
    let ranked = NameIndex::new(&predicted.names);
    let unranked: Vec<&String> = real
        .names
        .iter()
        .filter(|name| ranked.find(name).is_none())
        .collect();
    if !unranked.is_empty() {
        warnings.push(format!(
            "{path}: {} names of the truth are not in it, so their pairs score 0: {}",
            unranked.len(),
            some_of(&unranked)
        ));
    }
    Ok([real.names.clone(), extra].concat())
}
