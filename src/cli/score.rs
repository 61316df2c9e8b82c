//! The `score` command.

use super::console::Console;
use crate::data::NameIndex;
use crate::error::{Result, require, some_of};
use crate::input::{DataSettings, LinkList, read_links, read_names};
use crate::network::Ranking;
use std::collections::HashMap;
use std::path::{Path, PathBuf};

pub fn score(
    edges: &Path,
    truth: &Path,
    nodes: Option<PathBuf>,
    absolute: bool,
    console: &Console,
) -> Result<()> {
    let mut warnings = Vec::new();
    let predicted = read_links(edges, &DataSettings::default(), &mut warnings)?;
    let real = read_links(truth, &DataSettings::default(), &mut warnings)?;
    let of_the_run = || {
        Some(edges.with_file_name("nodes.txt"))
            .filter(|beside| beside.is_file() && edges.with_file_name("run.toml").is_file())
    };
    let names = match nodes.or_else(of_the_run) {
        Some(path) => read_names(&path)?,
        None => all_names(&predicted, &real, &mut warnings)?,
    };
    let index = NameIndex::new(&names);
    let links = real.among(&index, &mut warnings)?;
    let weights = predicted.weights(&index, &mut warnings)?;
    let mut scores = HashMap::new();
    for entry in &weights {
        let score = if absolute {
            entry.weight.abs()
        } else {
            entry.weight
        };
        scores
            .entry(entry.pair)
            .and_modify(|best: &mut f64| *best = best.max(score))
            .or_insert(score);
    }
    if scores.len() < weights.len() {
        warnings.push(format!(
            "{} pairs are listed again, and count with their highest score",
            weights.len() - scores.len()
        ));
    }
    if scores.values().any(|&score| score < 0.0) {
        warnings.push(
            "negative scores rank below the pairs that are not listed; for signed weights use --absolute"
                .into(),
        );
    }
    let ranking = Ranking::new(
        scores
            .iter()
            .map(|(pair, &score)| (score, links.contains(pair))),
        links.len(),
        names.len(),
    );
    warnings.extend(ranking.warning());
    console.warn(&warnings);
    let result = serde_json::json!({
        "auroc": ranking.auroc(),
        "aupr": ranking.aupr(),
        "nodes": names.len(),
        "node_pairs": ranking.links + ranking.non_links,
        "true_links": links.len(),
        "listed_edges": scores.len(),
        "warnings": warnings,
    });
    console.print(&format!("{result:#}\n"))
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
