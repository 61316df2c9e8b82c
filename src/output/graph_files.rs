//! The network in the formats of other tools.

use super::parquet::write_parquet;
use super::{Table, number};
use koopnet_numerics::network::Network;
use koopnet_numerics::network::{Edge, Features};
use koopnet_numerics::pipeline::Results;
use koopnet_numerics::study::Difference;
use polars_arrow::array::{Array, BooleanArray, PrimitiveArray, Utf8ViewArray};
use serde_json::Value;
use std::collections::HashSet;
use std::io::{Result, Write};

const COLUMNS: [&str; 10] = [
    "source",
    "target",
    "score",
    "probability",
    "sign",
    "term",
    "linked",
    "delay",
    "evidence",
    "strength",
];

const STABILITY: &str = "stability";

pub fn edges(out: &mut dyn Write, results: &Results) -> Result<()> {
    listing(
        out,
        results,
        &results.network,
        results.data.node_names(),
        results.stability.as_deref(),
    )
}

pub fn listing(
    out: &mut dyn Write,
    results: &Results,
    network: &Network,
    names: &[String],
    stability: Option<&[f64]>,
) -> Result<()> {
    let mut table = Table::tsv(out);
    table
        .texts(COLUMNS)?
        .texts(stability.map(|_| STABILITY))?
        .end()?;
    for (rank, edge) in network.edges.iter().enumerate() {
        table
            .texts([&names[edge.source], &names[edge.target]])?
            .numbers([edge.score, edge.probability()])?;
        table
            .plain(edge.sign())?
            .text(&results.leading_term(edge))?
            .plain(u8::from(rank < network.kept))?
            .numbers([results.delay(edge)])?
            .plain(edge.basis.evidence())?
            .numbers([edge.influence.strength])?
            .numbers(stability.map(|shares| shares[rank]))?
            .end()?;
    }
    Ok(())
}

pub fn differences(
    out: &mut dyn Write,
    results: &Results,
    differences: &[Difference],
) -> Result<()> {
    let mut table = Table::tsv(out);
    table.texts(["source", "target", "probability", "differs"])?;
    for what in ["effect", "standard_error"] {
        table.texts(
            results
                .model
                .conditions()
                .iter()
                .map(|condition| format!("{what}_{}", condition.name)),
        )?;
    }
    table.end()?;
    for one in differences {
        table
            .texts([one.pair.source, one.pair.target].map(|node| &results.data.names[node]))?
            .numbers([one.probability()])?
            .plain(u8::from(one.differs))?
            .numbers(one.estimates.iter().map(|estimate| estimate.effect))?
            .numbers(one.estimates.iter().map(|estimate| estimate.standard_error))?
            .end()?;
    }
    Ok(())
}

/// What the calibration was told of each link. A judge with no weight has an empty cell.
pub fn evidence(out: &mut dyn Write, results: &Results) -> Result<()> {
    let cells = |features: Features| -> Result<serde_json::Map<String, Value>> {
        Ok(serde_json::from_value(serde_json::to_value(features)?)?)
    };
    let mut table = Table::tsv(out);
    table
        .texts(["source", "target"])?
        .texts(cells(Features::default())?.keys())?
        .end()?;
    for edge in &results.network.edges {
        table.texts([edge.source, edge.target].map(|node| &results.data.node_names()[node]))?;
        let as_number = |cell: &Value| {
            cell.as_bool()
                .map(f64::from)
                .or(cell.as_f64())
                .unwrap_or(f64::NAN)
        };
        table
            .numbers(cells(edge.features)?.values().map(as_number))?
            .end()?;
    }
    Ok(())
}

/// No header, and a confidence from 0 to 1 that keeps the order.
pub fn dream(out: &mut dyn Write, results: &Results) -> Result<()> {
    let best = results
        .network
        .edges
        .first()
        .map_or(1.0, |edge| edge.score.max(1.0));
    let mut table = Table::tsv(out);
    for edge in &results.network.edges {
        table
            .texts([
                &results.data.node_names()[edge.source],
                &results.data.node_names()[edge.target],
            ])?
            .numbers([edge.score / best])?
            .end()?;
    }
    Ok(())
}

pub fn parquet(out: &mut (dyn Write + Send), results: &Results) -> Result<()> {
    let edges = &results.network.edges;
    let names = results.data.node_names();
    let named = |node: fn(&Edge) -> usize| {
        let texts: Vec<&String> = edges.iter().map(|edge| &names[node(edge)]).collect();
        Utf8ViewArray::from_slice_values(texts).boxed()
    };
    let numbers = |value: &dyn Fn(&Edge) -> f64| {
        PrimitiveArray::from_vec(edges.iter().map(value).collect()).boxed()
    };
    let signs = edges.iter().map(|edge| i32::from(edge.sign())).collect();
    let terms: Vec<String> = edges
        .iter()
        .map(|edge| results.leading_term(edge))
        .collect();
    let evidence: Vec<String> = edges
        .iter()
        .map(|edge| edge.basis.evidence().to_string())
        .collect();
    let linked: Vec<bool> = (0..edges.len())
        .map(|rank| rank < results.network.kept)
        .collect();
    let columns: [Box<dyn Array>; COLUMNS.len()] = [
        named(|edge| edge.source),
        named(|edge| edge.target),
        numbers(&|edge| edge.score),
        numbers(&|edge| edge.probability()),
        PrimitiveArray::<i32>::from_vec(signs).boxed(),
        Utf8ViewArray::from_slice_values(terms).boxed(),
        BooleanArray::from_slice(linked).boxed(),
        numbers(&|edge| results.delay(edge)),
        Utf8ViewArray::from_slice_values(evidence).boxed(),
        numbers(&|edge| edge.influence.strength),
    ];
    let (mut headings, mut columns) = (COLUMNS.to_vec(), Vec::from(columns));
    if let Some(shares) = &results.stability {
        headings.push(STABILITY);
        columns.push(PrimitiveArray::from_vec(shares.clone()).boxed());
    }
    write_parquet(out, &headings, columns)
}

pub fn matrix_market(out: &mut dyn Write, results: &Results) -> Result<()> {
    let nodes = results.data.node_names().len();
    let links = results.network.links();
    writeln!(
        out,
        "%%MatrixMarket matrix coordinate integer general\n% row = source, column = target, as in nodes.txt"
    )?;
    writeln!(out, "{nodes} {nodes} {}", links.len())?;
    for edge in links {
        writeln!(out, "{} {} 1", edge.source + 1, edge.target + 1)?;
    }
    Ok(())
}

pub(super) fn xml(text: &str) -> String {
    // An attribute would read a tab as a space, and XML has no other control characters.
    let text = quick_xml::escape::escape(text).replace('\t', "&#9;");
    text.replace(
        |c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}'),
        "\u{fffd}",
    )
}

/// Ids must be XML name tokens. A name that is one serves as it is; in others, `_` stands for what may not be there.
fn node_ids(names: &[String]) -> Vec<String> {
    // The letters that every edition of XML allows.
    let is_allowed = |c: char| {
        c.is_ascii_alphanumeric()
            || "._-:".contains(c)
            || (c.is_alphabetic()
                && matches!(c, 'À'..='ÿ' | 'Α'..='ω' | 'А'..='я' | '\u{4e00}'..='\u{9fa5}'))
    };
    let mut taken: HashSet<String> = names.iter().cloned().collect();
    let id = |(node, name): (usize, &String)| {
        let mut id = name.replace(|c| !is_allowed(c), "_");
        while id != *name && !taken.insert(id.clone()) {
            id += &format!("_{}", node + 1);
        }
        id
    };
    names.iter().enumerate().map(id).collect()
}

pub fn graphml(out: &mut dyn Write, results: &Results) -> Result<()> {
    writeln!(
        out,
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<graphml xmlns=\"http://graphml.graphdrawing.org/xmlns\">"
    )?;
    let edge_keys = [
        ("score", "double"),
        ("probability", "double"),
        ("sign", "int"),
        ("term", "string"),
        ("delay", "double"),
        ("evidence", "string"),
        ("strength", "double"),
    ];
    for (owner, (key, kind)) in [("node", ("label", "string"))]
        .into_iter()
        .chain(edge_keys.map(|key| ("edge", key)))
    {
        writeln!(
            out,
            "  <key id=\"{key}\" for=\"{owner}\" attr.name=\"{key}\" attr.type=\"{kind}\"/>"
        )?;
    }
    writeln!(out, "  <graph edgedefault=\"directed\">")?;
    let ids = node_ids(results.data.node_names());
    for (id, name) in ids.iter().zip(results.data.node_names()) {
        let name = xml(name);
        writeln!(
            out,
            "    <node id=\"{id}\"><data key=\"label\">{name}</data></node>"
        )?;
    }
    for edge in results.network.links() {
        write!(
            out,
            "    <edge source=\"{}\" target=\"{}\">",
            ids[edge.source], ids[edge.target]
        )?;
        let values = [
            number(edge.score),
            number(edge.probability()),
            edge.sign().to_string(),
            xml(&results.leading_term(edge)),
            number(results.delay(edge)),
            edge.basis.evidence().to_string(),
            number(edge.influence.strength),
        ];
        for ((key, _), value) in edge_keys.iter().zip(values) {
            write!(out, "<data key=\"{key}\">{value}</data>")?;
        }
        writeln!(out, "</edge>")?;
    }
    writeln!(out, "  </graph>\n</graphml>")
}
