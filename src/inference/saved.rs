//! The findings of a run directory, from its result files, so that they need no `state` folder.

use super::findings::Difference;
use super::findings::{Findings, Link, coefficients};
use super::picture::Picture;
use crate::input::listed_names;
use crate::input::{Cells, Column, clean_name, columns_of_file};
use crate::output::{COLUMN_EDGES, DIFFERENCES};
use crate::output::{Directory, StoredModel, report};
use crate::run::load_model;
use koopnet_numerics::data::NameIndex;
use koopnet_numerics::error::{Error, Result, quoted, refuse, require};
use koopnet_numerics::network::Evidence;
use koopnet_numerics::pipeline::{Doubt, UNDIRECTED};
use ndarray::Array2;
use serde::Deserialize;
use std::path::Path;

#[derive(Deserialize)]
struct Remarks {
    /// Format 1 had none.
    #[serde(default)]
    doubts: Vec<Doubt>,
    warnings: Vec<String>,
}

fn text_of(path: &Path) -> Result<String> {
    std::fs::read_to_string(path).map_err(|cause| Error::unreadable(path, cause))
}

pub fn read(directory: &Directory) -> Result<Findings> {
    let metrics_file = directory.join("metrics.json");
    require!(
        metrics_file.exists(),
        "{} holds no finished run; see `koopnet status`, and finish it with `koopnet merge`",
        directory.path.display()
    );
    let metrics = text_of(&metrics_file)?;
    let Remarks { doubts, warnings } =
        serde_json::from_str(&metrics).map_err(|cause| Error::unreadable(&metrics_file, cause))?;
    let StoredModel { model, reading } = load_model(&directory.path)?;
    let nodes = NameIndex::new(&model.nodes);
    let edges_file = directory.join("edges.parquet");
    let edges = EdgeTable(columns_of_file(&edges_file)?);
    let in_edges = |error: Error| error.at(edges_file.display());
    let linked = edges.numbers("linked").map_err(in_edges)?;
    let equations = text_of(&directory.join("equations.txt"))?;
    let has_groups = directory.join(COLUMN_EDGES).exists();
    let linked_names = if has_groups {
        listed_names(&directory.join("nodes.txt"), &Default::default())?
    } else {
        model.nodes.clone()
    };
    let differences = match model.conditions().len() {
        0 => vec![],
        count => differences(&directory.join(DIFFERENCES), &nodes, count)?,
    };
    Ok(Findings {
        differences,
        ranking: edges
            .ranking(&NameIndex::new(&linked_names))
            .map_err(in_edges)?,
        kept: linked.iter().filter(|&&flag| flag != 0.0).count(),
        coefficients: coefficients(&model),
        equations: equations.lines().map(str::to_owned).collect(),
        field: field(&directory.join("field.csv"), &nodes)?,
        picture: Picture::Saved(text_of(&report::plot_path(directory, "network"))?),
        doubts,
        warnings,
        metrics,
        model,
        reading,
        linked_names,
    })
}

fn position(nodes: &NameIndex, name: &str) -> Result<usize> {
    match nodes.find(name) {
        Some(node) => Ok(node),
        None => refuse!(
            "{} is no node of model.json; run `koopnet merge` again",
            quoted(name)
        ),
    }
}

struct EdgeTable(Vec<Column>);

impl EdgeTable {
    fn cells(&self, heading: &str) -> Option<&Cells> {
        let column = self.0.iter().find(|column| column.heading == heading)?;
        Some(&column.cells)
    }

    fn numbers(&self, heading: &str) -> Result<&[f64]> {
        match self.cells(heading) {
            Some(Cells::Numbers(numbers)) => Ok(numbers),
            _ => refuse!("it lacks the numbers {heading:?}; run `koopnet merge` again"),
        }
    }

    fn texts(&self, heading: &str) -> Result<&[String]> {
        match self.cells(heading) {
            Some(Cells::Texts(texts)) => Ok(texts),
            _ => refuse!("it lacks the texts {heading:?}; run `koopnet merge` again"),
        }
    }

    fn ranking(&self, nodes: &NameIndex) -> Result<Vec<Link>> {
        let sources = self.texts("source")?;
        let targets = self.texts("target")?;
        let terms = self.texts("term")?;
        let scores = self.numbers("score")?;
        let probabilities = self.numbers("probability")?;
        let signs = self.numbers("sign")?;
        // Format 1 had no delays.
        let delays = self.numbers("delay").ok();
        let strengths = self.numbers("strength").ok();
        require!(
            self.0
                .iter()
                .all(|column| column.cells.len() == sources.len()),
            "its columns differ in length; run `koopnet merge` again"
        );
        // Formats 1 and 2 did not name it.
        let evidence = |row: usize| match self.texts("evidence") {
            Ok(names) => serde_json::from_value(names[row].as_str().into())
                .map_err(|cause| Error::Input(format!("{cause}; run `koopnet merge` again"))),
            Err(_) if terms[row] == UNDIRECTED => Ok(Evidence::SameStep),
            Err(_) => Ok(Evidence::Equation),
        };
        let link = |row: usize| {
            Ok(Link {
                source: position(nodes, &sources[row])?,
                target: position(nodes, &targets[row])?,
                score: scores[row],
                probability: probabilities[row],
                sign: signs[row] as i8,
                term: terms[row].clone(),
                delay: delays.map_or(0.0, |delays| delays[row]),
                is_directed: terms[row] != UNDIRECTED,
                evidence: evidence(row)?,
                stability: self.numbers("stability").ok().map(|shares| shares[row]),
                strength: strengths.map_or(f64::NAN, |strengths| strengths[row]),
            })
        };
        (0..sources.len()).map(link).collect()
    }
}

/// Pair by node, with NaN for the nodes that were not fitted.
fn field(path: &Path, nodes: &NameIndex) -> Result<Array2<f64>> {
    /// The trajectory and the time.
    const LEADING: usize = 2;
    let unreadable = |cause| Error::unreadable(path, cause);
    let mut reader = csv::Reader::from_path(path).map_err(unreadable)?;
    let headings = reader.headers().map_err(unreadable)?.iter().skip(LEADING);
    let fitted: Vec<usize> = headings
        .map(|name| position(nodes, name).or_else(|_| position(nodes, &clean_name(name))))
        .collect::<Result<_>>()
        .map_err(|error| error.at(path.display()))?;
    let count = nodes.names().len();
    let mut field = Array2::zeros((0, count));
    for record in reader.records() {
        let record = record.map_err(unreadable)?;
        let mut rates = ndarray::Array1::from_elem(count, f64::NAN);
        for (&node, cell) in fitted.iter().zip(record.iter().skip(LEADING)) {
            if !cell.is_empty() {
                rates[node] = cell
                    .parse()
                    .map_err(|cause| Error::unreadable(path, cause))?;
            }
        }
        field.push_row(rates.view()).map_err(Error::failed)?;
    }
    Ok(field)
}

/// Of so many conditions.
fn differences(path: &Path, nodes: &NameIndex, conditions: usize) -> Result<Vec<Difference>> {
    type Row = (String, String, f64, u8, Vec<Option<f64>>);
    let unreadable = |cause| Error::unreadable(path, cause);
    let mut reader = csv::ReaderBuilder::new()
        .delimiter(b'\t')
        .from_path(path)
        .map_err(unreadable)?;
    let difference = |row: csv::Result<Row>| {
        let (source, target, probability, differs, numbers) = row.map_err(unreadable)?;
        let mut numbers = numbers.into_iter().map(|number| number.unwrap_or(f64::NAN));
        Ok(Difference {
            source: position(nodes, &clean_name(&source))?,
            target: position(nodes, &clean_name(&target))?,
            probability,
            differs: differs == 1,
            effects: numbers.by_ref().take(conditions).collect(),
            standard_errors: numbers.collect(),
        })
    };
    reader.deserialize().map(difference).collect()
}
