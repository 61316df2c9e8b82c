//! Running one method on one cell's data, in a process of its own, and scoring its links.

use super::baselines::Baseline;
use super::grid::Cell;
use super::methods::{Kind, filled};
use super::process::{self, Ended};
use crate::config::Config;
use crate::input::{DataSettings, read_ranking};
use crate::output::{Table, write_dataset, write_edges, write_truth};
use crate::run::{self, CellOutcome as Outcome, Limit, Loaded, Order};
use koopnet_numerics::data::{NameIndex, Observations};
use koopnet_numerics::error::{Error, Result, quoted};
use koopnet_numerics::network::{Claim, Measures, Truth};
use koopnet_numerics::pipeline::{self, Judgements, Solved};
use koopnet_numerics::progress::Silent;
use std::collections::BTreeMap;
use std::ffi::OsString;
use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::Path;
use std::process::{Command, Stdio};

/// What is in a cell's scratch folder, and may be kept.
pub const KEPT: [&str; 4] = [DATA, TRUTH, EDGES, LOG];
const DATA: &str = "data.csv";
const TRUTH: &str = "truth.tsv";
const EDGES: &str = "edges.tsv";
const LOG: &str = "log.txt";
/// Between the bench and the process that runs one of its own methods.
const REQUEST: &str = "request.json";
const ANSWER: &str = "answer.json";

#[derive(serde::Serialize, serde::Deserialize)]
struct Request {
    config: String,
    baseline: Option<Baseline>,
    keeps: bool,
}

/// How a cell is run.
#[derive(Clone, Copy)]
pub struct Runner<'a> {
    /// The words that start koopnet.
    pub program: &'a [OsString],
    pub threads: usize,
}

fn write_file(
    path: &Path,
    write: impl FnOnce(&mut dyn Write) -> std::io::Result<()>,
) -> Result<()> {
    let written = File::create(path)
        .map(BufWriter::new)
        .and_then(|mut out| write(&mut out).and_then(|()| out.flush()));
    written.map_err(Error::write(path))
}

fn read_json<T: serde::de::DeserializeOwned>(path: &Path) -> Result<T> {
    let text = std::fs::read_to_string(path).map_err(|cause| Error::unreadable(path, cause))?;
    serde_json::from_str(&text).map_err(|cause| Error::unreadable(path, cause))
}

fn numbers(values: impl serde::Serialize) -> BTreeMap<String, f64> {
    let all = serde_json::json!(values)
        .as_object()
        .cloned()
        .unwrap_or_default();
    all.into_iter()
        .filter_map(|(name, value)| Some((name, value.as_f64()?)))
        .collect()
}

fn scored(claims: &[Claim], data: &Observations, truth: Option<&Truth>) -> BTreeMap<String, f64> {
    let mut claims = claims.to_vec();
    if let Some(groups) = &data.study.groups {
        claims
            .iter_mut()
            .for_each(|claim| claim.pair = groups.of_pair(claim.pair));
        claims.retain(|claim| claim.pair.source != claim.pair.target);
        claims.sort_by(|a, b| a.pair.cmp(&b.pair).then(b.score.total_cmp(&a.score)));
        claims.dedup_by_key(|claim| claim.pair);
    }
    let mut measures = numbers(truth.map(|truth| {
        Measures::new(
            &claims,
            &truth.links,
            &truth.details,
            data.node_names().len(),
        )
    }));
    measures.insert(
        "links".into(),
        claims.iter().filter(|claim| claim.is_linked).count() as f64,
    );
    measures
}

/// The work of the process that runs koopnet or a baseline for a bench.
pub fn answer(folder: &Path) -> Result<()> {
    let Request {
        config,
        baseline,
        keeps,
    } = read_json(&folder.join(REQUEST))?;
    let config = Config::from_toml(&config)?;
    let Loaded { inputs, truth } = run::load(&config, &Silent)?;
    let mut outcome = Outcome {
        reading: inputs.warnings.clone(),
        warnings: inputs.warnings.clone(),
        ..Outcome::default()
    };
    let started = std::time::Instant::now();
    let keep = |write: &dyn Fn(&mut dyn Write) -> std::io::Result<()>| {
        if keeps {
            write_file(&folder.join(EDGES), write)
        } else {
            Ok(())
        }
    };
    if let Some(baseline) = baseline {
        let claims = baseline.claims(&inputs.data)?;
        outcome.measures = scored(&claims, &inputs.data, truth.as_ref());
        keep(&|out| write_claims(out, &claims, &inputs.data.names))?;
    } else {
        let Solved { plan, config, fits } = pipeline::solve(inputs, &config.method(), &Silent)?;
        let judgements = Judgements::new(&plan, &config, &fits, &Silent)?;
        let results =
            pipeline::conclude(&plan, &config, &fits, &judgements, truth.as_ref(), &Silent)?;
        let metrics = &results.metrics;
        let others = serde_json::json!({ "held_out_r2": metrics.median_held_out_fit, "links": metrics.sizes.links, "differences": metrics.sizes.differences });
        outcome.measures = numbers(&metrics.accuracy)
            .into_iter()
            .chain(numbers(others))
            .collect();
        outcome.warnings.clone_from(&metrics.warnings);
        keep(&|out| write_edges(out, &results))?;
    }
    outcome
        .measures
        .insert("seconds".into(), started.elapsed().as_secs_f64());
    write_file(&folder.join(ANSWER), |out| {
        Ok(serde_json::to_writer(out, &outcome)?)
    })
}

fn write_claims(out: &mut dyn Write, claims: &[Claim], names: &[String]) -> std::io::Result<()> {
    let mut table = Table::tsv(out);
    table
        .texts(["source", "target", "score", "linked"])?
        .end()?;
    for claim in claims {
        table
            .texts([&names[claim.pair.source], &names[claim.pair.target]])?
            .numbers([claim.score])?
            .plain(u8::from(claim.is_linked))?
            .end()?;
    }
    Ok(())
}

impl Runner<'_> {
    /// In an empty `folder`. A method that fails has listed no link, which is what chance gives.
    pub fn measure(self, cell: &Cell, folder: &Path) -> Result<Outcome> {
        let config = cell.draft.build()?;
        let load = || run::load_with_series(&config, &Silent);
        let write_data = |mut data: koopnet_numerics::data::Dataset| {
            data.timescale = Default::default();
            data.trajectories
                .iter_mut()
                .for_each(|trajectory| trajectory.keys.clear());
            write_file(&folder.join(DATA), |out| {
                write_dataset(out, &data.without_codes(&config.data.missing_codes))
            })
        };
        let (mut outcome, loaded) = match &cell.method.kind {
            Kind::Command {
                words,
                folder: start,
                order,
            } => {
                let (loaded, data) = load()?;
                write_data(data)?;
                (
                    self.of_command(cell, words, start, order, &loaded, folder)?,
                    Some(loaded),
                )
            }
            Kind::Koopnet(_) => (self.of_own(cell, &config, None, folder)?, None),
            Kind::Baseline(baseline) => {
                (self.of_own(cell, &config, Some(*baseline), folder)?, None)
            }
        };
        if outcome.error.is_none() && !cell.keeps {
            return Ok(outcome);
        }
        let Loaded { inputs, truth } = match loaded {
            Some(loaded) => loaded,
            None => load().and_then(|(loaded, data)| write_data(data).map(|()| loaded))?,
        };
        if outcome.error.is_some() {
            outcome
                .measures
                .extend(scored(&[], &inputs.data, truth.as_ref()));
        }
        // Only now that the method has ended.
        if let Some(truth) = &truth {
            write_file(&folder.join(TRUTH), |out| {
                write_truth(out, truth, inputs.data.node_names())
            })?;
        }
        Ok(outcome)
    }

    fn of_own(
        self,
        cell: &Cell,
        config: &Config,
        baseline: Option<Baseline>,
        folder: &Path,
    ) -> Result<Outcome> {
        let request = Request {
            config: config.portable()?,
            baseline,
            keeps: cell.keeps,
        };
        write_file(&folder.join(REQUEST), |out| {
            Ok(serde_json::to_writer(out, &request)?)
        })?;
        let mut command = Command::new(&self.program[0]);
        command
            .args(&self.program[1..])
            .args(["cell", "--threads", &self.threads.to_string()])
            .arg(folder);
        self.supervised(&mut command, cell, folder, || {
            read_json(&folder.join(ANSWER))
        })
    }

    fn of_command(
        self,
        cell: &Cell,
        words: &[String],
        start: &Path,
        order: &Order,
        loaded: &Loaded,
        folder: &Path,
    ) -> Result<Outcome> {
        let value = |name: &str| match name {
            "data" => Some(folder.join(DATA).display().to_string()),
            "out" => Some(folder.join(EDGES).display().to_string()),
            "seed" => Some(cell.seed.to_string()),
            _ => None,
        };
        let words = Vec::from_iter(words.iter().map(|word| filled(word, value)));
        // A path to the program starts where its arguments do.
        let mut command = Command::new(if words[0].contains('/') {
            start.join(&words[0])
        } else {
            words[0].as_str().into()
        });
        command.args(&words[1..]).current_dir(start);
        for variable in [
            "OMP_NUM_THREADS",
            "OPENBLAS_NUM_THREADS",
            "MKL_NUM_THREADS",
            "NUMBA_NUM_THREADS",
        ] {
            command.env(variable, self.threads.to_string());
        }
        let Loaded { inputs, truth } = loaded;
        let mut outcome = self.supervised(&mut command, cell, folder, || {
            let mut warnings = inputs.warnings.clone();
            let list = read_ranking(
                &folder.join(EDGES),
                order.column.as_deref(),
                &DataSettings::default(),
                &mut warnings,
            )?;
            let claims = run::claims(
                &list,
                order,
                &NameIndex::new(&inputs.data.names),
                &mut warnings,
            )?;
            Ok(Outcome {
                measures: scored(&claims, &inputs.data, truth.as_ref()),
                reading: warnings.clone(),
                warnings,
                ..Outcome::default()
            })
        })?;
        let hidden = format!("{}/", folder.display());
        for text in outcome
            .warnings
            .iter_mut()
            .chain(&mut outcome.reading)
            .chain(&mut outcome.error)
        {
            *text = text.replace(&hidden, "");
        }
        Ok(outcome)
    }

    /// `read` gives the outcome of a process that succeeded.
    fn supervised(
        self,
        command: &mut Command,
        cell: &Cell,
        folder: &Path,
        read: impl FnOnce() -> Result<Outcome>,
    ) -> Result<Outcome> {
        let path = folder.join(LOG);
        let log = File::create(&path).map_err(Error::write(&path))?;
        command
            .stdin(Stdio::null())
            .stdout(log.try_clone().map_err(Error::write(&path))?)
            .stderr(log);
        let failed = |error: String| Outcome {
            error: Some(error),
            ..Outcome::default()
        };
        let Ended {
            status,
            limit,
            seconds,
            bytes,
        } = match process::run(command, cell.limits) {
            Ok(ended) => ended,
            Err(cause) => {
                let program = Path::new(command.get_program())
                    .file_name()
                    .unwrap_or_default()
                    .to_string_lossy();
                return Ok(failed(format!(
                    "{} cannot be started: {cause}",
                    quoted(&program)
                )));
            }
        };
        let mut outcome = match limit {
            Some(Limit::Time) => failed("it was stopped at bench.time_limit".into()),
            Some(Limit::Memory) => failed("it was stopped at bench.memory_limit".into()),
            None if status.success() => read().unwrap_or_else(|error| failed(error.to_string())),
            None => {
                let log = std::fs::read(&path).unwrap_or_default();
                let log = String::from_utf8_lossy(&log);
                let last = log
                    .lines()
                    .rfind(|line| !line.trim().is_empty())
                    .unwrap_or("it printed nothing");
                failed(format!(
                    "{} ({status})",
                    String::from_iter(last.trim_start_matches("error: ").chars().take(500))
                ))
            }
        };
        outcome.limit = limit;
        outcome.measures.entry("seconds".into()).or_insert(seconds);
        outcome
            .measures
            .extend(bytes.map(|bytes| ("megabytes".into(), bytes as f64 / 1e6)));
        Ok(outcome)
    }
}
