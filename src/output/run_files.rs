//! Writing a run's files as one set. `metrics.json` goes first and comes back last, so it marks a whole set.

use super::model_file::{MODEL_FILE, ModelFile, StoredModel};
use super::purpose::{COLUMN_EDGES, DIFFERENCES};
use super::{Directory, FORMAT_VERSION, RUN_CONFIG, Table, graph_files, report};
use crate::config::Config;
use koopnet_numerics::error::Result;
use koopnet_numerics::network::Ranking;
use koopnet_numerics::pipeline::{Metrics, Results};
use rayon::prelude::*;
use serde::Serialize;
use std::io::{self, Write};

/// What a run was made from.
pub struct Provenance<'a> {
    /// With the choices filled in.
    pub config: &'a Config,
    /// Whether `run.toml` is the user's own, and stays.
    pub keeps_config_file: bool,
    /// Of the config and the data.
    pub fingerprint: &'a str,
}

#[derive(Serialize)]
struct MetricsFile<'a> {
    format_version: u32,
    koopnet_version: &'static str,
    fingerprint: &'a str,
    #[serde(flatten)]
    metrics: &'a Metrics,
}

type Writer = fn(&mut (dyn Write + Send), &Results) -> io::Result<()>;

pub fn write_run(directory: &Directory, results: &Results, provenance: Provenance) -> Result<()> {
    let writers: [(&str, Writer); 11] = [
        ("edges.tsv", |out, results| graph_files::edges(out, results)),
        ("edges.parquet", graph_files::parquet),
        ("edges_dream.tsv", |out, results| {
            graph_files::dream(out, results)
        }),
        ("network.graphml", |out, results| {
            graph_files::graphml(out, results)
        }),
        ("adjacency.mtx", |out, results| {
            graph_files::matrix_market(out, results)
        }),
        ("nodes.txt", |out, results| {
            for name in results.data.node_names() {
                Table::tsv(out).text(name)?.end()?;
            }
            Ok(())
        }),
        ("node_fit.csv", |out, results| node_fits(out, results)),
        ("coefficients.csv", |out, results| {
            coefficients(out, results)
        }),
        ("parameters.csv", |out, results| parameters(out, results)),
        ("equations.txt", |out, results| {
            for line in results.equations() {
                writeln!(out, "{line}")?;
            }
            Ok(())
        }),
        ("field.csv", |out, results| field(out, results)),
    ];
    let write_one = |&(name, write): &(&str, Writer)| {
        let mut staging = directory.staging();
        staging.add(directory.join(name), |out| write(out, results))?;
        Ok(staging)
    };
    let settings = provenance.config.with_file_names().portable()?;
    let (files, report) = rayon::join(
        || {
            writers
                .par_iter()
                .with_max_len(1)
                .map(write_one)
                .collect::<Vec<Result<_>>>()
        },
        || report::of_run(results, &settings),
    );
    let mut staging = directory.staging();
    for file in files {
        staging.append(file?);
    }
    let model = ModelFile::from(StoredModel {
        model: results.model.clone(),
        reading: provenance.config.data.reading_keys(),
    });
    staging.add(directory.join(MODEL_FILE), |out| json(out, &model))?;
    if let Some(scored) = &results.scored {
        staging.add(directory.join("roc.csv"), |out| roc(out, &scored.ranking))?;
    }
    if let Some(differences) = &results.differences {
        staging.add(directory.join(DIFFERENCES), |out| {
            graph_files::differences(out, results, differences)
        })?;
    }
    if let Some(network) = &results.of_columns {
        staging.add(directory.join(COLUMN_EDGES), |out| {
            graph_files::listing(out, results, network, &results.data.names, None)
        })?;
    }
    if provenance.config.network.evidence {
        staging.add(directory.join("evidence.tsv"), |out| {
            graph_files::evidence(out, results)
        })?;
    }
    if !provenance.keeps_config_file {
        let config = provenance.config.text_in(&directory.path)?;
        staging.add_text(directory.join(RUN_CONFIG), &config)?;
    }
    report?.stage(directory, &mut staging)?;
    let metrics = MetricsFile {
        format_version: FORMAT_VERSION,
        koopnet_version: env!("CARGO_PKG_VERSION"),
        fingerprint: provenance.fingerprint,
        metrics: &results.metrics,
    };
    staging.add(directory.join("metrics.json"), |out| json(out, &metrics))?;
    staging.remove(directory.join("metrics.json"));
    let plots = report::RUN_PLOTS
        .iter()
        .map(|name| report::plot_path(directory, name));
    for outdated in plots.chain(
        ["roc.csv", "evidence.tsv", DIFFERENCES, COLUMN_EDGES].map(|name| directory.join(name)),
    ) {
        if !staging.holds(&outdated) {
            staging.remove(outdated);
        }
    }
    staging.commit()
}

fn json(out: &mut dyn Write, value: &impl Serialize) -> io::Result<()> {
    serde_json::to_writer_pretty(&mut *out, value)?;
    writeln!(out)
}

fn node_fits(out: &mut dyn Write, results: &Results) -> io::Result<()> {
    let mut table = Table::csv(out);
    table
        .texts([
            "node",
            "held_out_r2",
            "terms",
            "penalty",
            "objective",
            "converged",
        ])?
        .end()?;
    for fit in results.fits.iter() {
        let measures = [
            fit.held_out_fit,
            Some(fit.equation.terms.len() as f64),
            fit.penalty,
            fit.objective,
        ];
        table
            .text(&results.data.names[fit.target])?
            .numbers(measures.map(|m| m.unwrap_or(f64::NAN)))?
            .plain(fit.converged)?
            .end()?;
    }
    Ok(())
}

fn coefficients(out: &mut dyn Write, results: &Results) -> io::Result<()> {
    let mut table = Table::csv(out);
    table
        .texts(["target", "term", "coefficient", "standard_error"])?
        .end()?;
    for fit in results.fits.iter() {
        for summand in &fit.equation.terms {
            table
                .texts([
                    &results.data.names[fit.target],
                    &summand.term.name(&results.data.names),
                ])?
                .numbers([
                    summand.coefficient,
                    summand.standard_error.unwrap_or(f64::NAN),
                ])?
                .end()?;
        }
    }
    Ok(())
}

fn parameters(out: &mut dyn Write, results: &Results) -> io::Result<()> {
    let names = &results.data.names;
    let mut table = Table::csv(out);
    table
        .texts(["target", "term", "parameter", "value", "standard_error"])?
        .end()?;
    for fit in results.fits.iter() {
        for summand in &fit.equation.terms {
            for parameter in summand.parameters(names) {
                table
                    .texts([
                        &names[fit.target],
                        &summand.term.name(names),
                        &parameter.name,
                    ])?
                    .numbers([parameter.value, parameter.standard_error])?
                    .end()?;
            }
        }
    }
    Ok(())
}

fn field(out: &mut dyn Write, results: &Results) -> io::Result<()> {
    let nodes = || results.data.roles.targets.iter().copied();
    let mut table = Table::csv(out);
    table
        .texts(["trajectory", "time"])?
        .texts(nodes().map(|node| &results.data.names[node]))?
        .end()?;
    for (pair, timing) in results.data.pairs.timing.iter().enumerate() {
        let rates = nodes().map(|node| results.field[[node, pair]]);
        table
            .text(&results.data.labels[timing.trajectory])?
            .numbers([timing.time])?
            .numbers(rates)?
            .end()?;
    }
    Ok(())
}

fn roc(out: &mut dyn Write, ranking: &Ranking) -> io::Result<()> {
    let mut table = Table::csv(out);
    table
        .texts(["threshold", "fpr", "tpr", "precision"])?
        .end()?;
    for cut in &ranking.cuts {
        table
            .numbers([
                cut.score,
                ranking.false_positive_rate(cut),
                ranking.recall(cut),
                cut.precision(),
            ])?
            .end()?;
    }
    Ok(())
}
