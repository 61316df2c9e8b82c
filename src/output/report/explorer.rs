//! The data behind the report's interactive network.

use super::chart::label;
use crate::error::{Error, Result};
use crate::network::Edge;
use crate::pipeline::Results;
use crate::stats::rounded;
use serde::Serialize;
use std::collections::BTreeMap;

// These keep the page small at any size of network.
const MOST_NODES: usize = 400;
const MOST_EDGES: usize = 3000;
const MOST_SAMPLES: usize = 250;
/// The slider reaches this many times as far as the threshold, and no less than `FEWEST_EDGES`.
const REACH: usize = 3;
const FEWEST_EDGES: usize = 60;

#[derive(Serialize)]
struct Explorer {
    all_nodes: usize,
    nodes: Vec<Node>,
    /// Best first.
    edges: Vec<Arrow>,
    /// How many of them pass the run's threshold.
    kept: usize,
    /// The positions in every series at which a trajectory starts.
    starts: Vec<usize>,
    all_samples: usize,
}

#[derive(Serialize)]
struct Node {
    name: String,
    equation: Option<String>,
    held_out_fit: Option<f64>,
    measured: Vec<f64>,
    /// Each from the samples before it; none where a pair does not count.
    fitted: Vec<Option<f64>>,
}

#[derive(Serialize)]
struct Arrow {
    /// Positions among the shown nodes.
    source: usize,
    target: usize,
    score: f64,
    probability: f64,
    sign: i8,
    term: String,
    delay: f64,
    is_true: Option<bool>,
    /// In the whole network, with the threshold at this link.
    links: usize,
    expected_false: f64,
}

/// JSON that is safe inside a `script` element.
pub fn json(results: &Results) -> Result<String> {
    let network = &results.network;
    let reached = &network.edges[..network
        .edges
        .len()
        .min(FEWEST_EDGES.max(REACH * network.kept))];
    let places = shown_nodes(results, reached);
    let edges = arrows(results, reached, &places);
    let timing = &results.data.pairs.timing;
    let samples = timing.len().min(MOST_SAMPLES);
    let explorer = Explorer {
        all_nodes: results.data.names.len(),
        nodes: nodes(results, &places, samples)?,
        kept: edges.partition_point(|arrow| arrow.links <= network.kept),
        edges,
        starts: (0..samples).filter(|&pair| !timing[pair].follows).collect(),
        all_samples: timing.len(),
    };
    Ok(serde_json::to_string(&explorer)
        .map_err(Error::failed)?
        .replace('<', "\\u003c"))
}

/// Every node of a small network; else the targets of the strongest links, each with its sources. Maps a node to its position.
fn shown_nodes(results: &Results, reached: &[Edge]) -> BTreeMap<usize, usize> {
    let count = results.data.names.len();
    if count <= MOST_NODES {
        return (0..count).map(|node| (node, node)).collect();
    }
    let mut sources = BTreeMap::<usize, Vec<usize>>::new();
    for edge in results.network.links() {
        sources.entry(edge.target).or_default().push(edge.source);
    }
    let mut shown = std::collections::BTreeSet::new();
    for edge in reached {
        let neighbourhood = [edge.target, edge.source]
            .into_iter()
            .chain(sources.remove(&edge.target).unwrap_or_default());
        for node in neighbourhood {
            if shown.len() < MOST_NODES {
                shown.insert(node);
            }
        }
    }
    shown.into_iter().zip(0..).collect()
}

fn arrows(results: &Results, reached: &[Edge], places: &BTreeMap<usize, usize>) -> Vec<Arrow> {
    let mut arrows = Vec::new();
    let mut expected_false = 0.0;
    for (rank, edge) in reached.iter().enumerate() {
        expected_false += 1.0 - edge.probability();
        let (Some(&source), Some(&target)) = (places.get(&edge.source), places.get(&edge.target))
        else {
            continue;
        };
        arrows.push(Arrow {
            source,
            target,
            score: short(edge.score),
            probability: short(edge.probability()),
            sign: edge.sign(),
            term: label(&results.leading_term(edge), 60),
            delay: results.delay(edge),
            is_true: results
                .scored
                .as_ref()
                .map(|scored| scored.truth.links.contains(&edge.pair())),
            links: rank + 1,
            expected_false: short(expected_false),
        });
        if arrows.len() == MOST_EDGES {
            break;
        }
    }
    arrows
}

fn nodes(results: &Results, places: &BTreeMap<usize, usize>, samples: usize) -> Result<Vec<Node>> {
    let measured = |&node: &usize| Node {
        name: label(&results.data.names[node], 40),
        equation: None,
        held_out_fit: None,
        measured: results
            .data
            .pairs
            .y
            .row(node)
            .iter()
            .take(samples)
            .map(|&value| single(value))
            .collect(),
        fitted: vec![],
    };
    let mut nodes: Vec<Node> = places.keys().map(measured).collect();
    let (fits, equations): (Vec<_>, Vec<_>) = results
        .fits
        .iter()
        .zip(results.equations())
        .filter(|(fit, _)| places.contains_key(&fit.target))
        .unzip();
    for ((fit, equation), fitted) in fits
        .iter()
        .zip(equations)
        .zip(results.fitted_values(&fits)?)
    {
        let node = &mut nodes[places[&fit.target]];
        node.equation = Some(label(&equation, 600));
        node.held_out_fit = fit.held_out_fit.map(short);
        node.fitted = fitted
            .into_iter()
            .take(samples)
            .map(|value| value.map(single))
            .collect();
    }
    Ok(nodes)
}

fn short(value: f64) -> f64 {
    rounded(value).parse().unwrap_or(value)
}

/// Six digits, so that a series far from zero keeps its shape.
fn single(value: f64) -> f64 {
    format!("{value:.5e}").parse().unwrap_or(value)
}
