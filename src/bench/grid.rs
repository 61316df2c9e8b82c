//! Expanding the `[bench]` table into cells.

use super::collection::{Collection, DataSet};
use super::methods::{Kind, Method, methods};
use super::process::Limits;
use crate::config::{Draft, Seeds, flatten};
use crate::run::{digest_of_files, fingerprint};
use koopnet_numerics::error::some_of;
use koopnet_numerics::error::{Result, refuse, require};
use koopnet_numerics::limits;
use koopnet_numerics::machine::peak_memory;
use std::path::PathBuf;

use std::collections::HashMap;
use toml::Value;

pub struct Grid {
    /// `data` if there is a collection, `case` if there are cases, then the swept keys. The method is one more, after these.
    pub axes: Vec<String>,
    /// Seeds change fastest, and then methods.
    pub cells: Vec<Cell>,
    pub seeds: usize,
    pub methods: Vec<String>,
    pub has_collection: bool,
    pub warnings: Vec<String>,
}

pub struct Cell {
    /// Its value on each axis, and then its method's name.
    pub values: Vec<Value>,
    pub seed: u64,
    pub draft: Draft,
    pub method: Method,
    pub limits: Limits,
    pub keeps: bool,
    /// Of what the user wrote and of the files, so that it outlasts changes to the rest of the grid.
    pub fingerprint: String,
}

struct Axis {
    name: String,
    steps: Vec<Step>,
}

struct Step {
    shown: Value,
    /// The keys that it sets, with their values.
    assignments: Vec<(String, Value)>,
}

impl Step {
    /// A set's own config tells how to read and model it. Nothing else in that counts, so it can start no command.
    fn of_set(set: DataSet, warnings: &mut Vec<String>) -> Result<Self> {
        const TABLES: [&str; 6] = [
            "preset",
            "data",
            "field",
            "library",
            "regression",
            "network",
        ];
        let own = set
            .config
            .as_deref()
            .map(Draft::load)
            .transpose()?
            .unwrap_or_default();
        let (configured, others): (Vec<_>, Vec<_>) =
            flatten(&own.table).into_iter().partition(|(key, _)| {
                key.split('.')
                    .next()
                    .is_some_and(|table| TABLES.contains(&table))
            });
        if !others.is_empty() {
            warnings.push(format!(
                "{}: its config may say only how the set is read and modelled, so {} was left out",
                set.name,
                some_of(&Vec::from_iter(others.iter().map(|(key, _)| key)))
            ));
        }
        let file = |(key, path): (&str, PathBuf)| {
            (
                format!("data.{key}"),
                path.to_string_lossy().as_ref().into(),
            )
        };
        let files = [("path", set.series), ("truth", set.truth)].map(file);
        Ok(Self {
            shown: set.name.into(),
            assignments: set
                .tables
                .into_iter()
                .map(file)
                .chain(configured)
                .chain(files)
                .collect(),
        })
    }
}

/// A setting on each of the axes so far.
struct Point {
    values: Vec<Value>,
    draft: Draft,
}

impl Grid {
    pub fn new(draft: &Draft) -> Result<Self> {
        let config = draft.typed()?;
        let Some(settings) = config.bench else {
            refuse!(
                "the config has no [bench] table; add one with `seeds = 5`, and a [bench.grid] of keys to sweep, or give a folder of data sets"
            )
        };
        let mut axes = Vec::new();
        let mut warnings = Vec::new();
        if let Some(folder) = &settings.data {
            require!(
                config.generate.is_none()
                    && config.data.path.is_empty()
                    && config.data.truth.is_none(),
                "bench.data gives the data and their truths; remove [generate], data.path and data.truth"
            );
            let collection = Collection::find(folder)?;
            warnings = collection.warnings;
            let steps = collection
                .sets
                .into_iter()
                .map(|set| Step::of_set(set, &mut warnings));
            axes.push(Axis {
                name: "data".into(),
                steps: steps.collect::<Result<_>>()?,
            });
        }
        let methods = methods(&settings, draft.folder())?;
        require!(
            settings.time_limit.is_none_or(|seconds| seconds > 0.0),
            "bench.time_limit must be a number of seconds above 0"
        );
        require!(
            settings.memory_limit.is_none() || peak_memory(std::process::id()).is_some(),
            "bench.memory_limit needs Linux, which tells a process's memory; remove it"
        );
        let limits = Limits {
            seconds: settings.time_limit,
            memory: settings.memory_limit,
        };
        if !settings.case.is_empty() {
            let step = |(index, mut case): (usize, toml::Table)| Step {
                shown: case.remove("name").unwrap_or((index as i64 + 1).into()),
                assignments: flatten(&case),
            };
            let steps = settings.case.into_iter().enumerate().map(step).collect();
            axes.push(Axis {
                name: "case".into(),
                steps,
            });
        }
        for (key, values) in flatten(&settings.grid) {
            let Some(values) = values.as_array().filter(|values| !values.is_empty()) else {
                refuse!("bench.grid: {key} needs a list of values, such as [1, 2]")
            };
            require!(
                key != "seed",
                "bench.grid: seeds are not swept here; list them in bench.seeds"
            );
            let step = |value: &Value| Step {
                shown: value.clone(),
                assignments: vec![(key.clone(), value.clone())],
            };
            let steps = values.iter().map(step).collect();
            axes.push(Axis { name: key, steps });
        }
        let seeds: Vec<u64> = match settings.seeds.unwrap_or(Seeds::Count(1)) {
            Seeds::Count(count) => (0..u64::from(count).min(limits::BENCH_CELLS as u64 + 1))
                .map(|index| config.seed + index)
                .collect(),
            Seeds::List(seeds) => seeds.into_iter().map(u64::from).collect(),
        };
        let count = axes
            .iter()
            .fold(seeds.len() * methods.len(), |count, axis| {
                count.saturating_mul(axis.steps.len())
            });
        require!(count > 0, "bench.seeds must be 1 or more");
        require!(
            count <= limits::BENCH_CELLS,
            "the grid is over the limit of {} cells; sweep fewer values or seeds",
            limits::BENCH_CELLS
        );

        let mut base = draft.clone();
        base.table
            .retain(|name, _| !["bench", "slurm", "output"].contains(&name));
        let mut points = vec![Point {
            values: vec![],
            draft: base,
        }];
        for Axis { steps, .. } in &axes {
            let crossed = points
                .iter()
                .flat_map(|point| steps.iter().map(move |step| advance(point, step)));
            points = crossed
                .collect::<Result<_>>()
                .map_err(|error| error.at("[bench]"))?;
        }
        let mut cells = Vec::with_capacity(count);
        let mut digests = HashMap::new();
        for (point, method) in points
            .iter()
            .flat_map(|point| methods.iter().map(move |method| (point, method)))
        {
            let assignments = if let Kind::Koopnet(own) = &method.kind {
                own.clone()
            } else {
                vec![]
            };
            let Point { values, mut draft } = advance(
                point,
                &Step {
                    shown: method.name.as_str().into(),
                    assignments,
                },
            )?;
            // A cell whose files cannot be read fails on its own, later.
            let files = format!(
                "{:?}",
                [
                    draft.table.get("data"),
                    draft
                        .table
                        .get("generate")
                        .and_then(|table| table.get("edge_list"))
                ]
            );
            let digest = *digests.entry(files).or_insert_with(|| {
                draft
                    .typed()
                    .and_then(|config| digest_of_files(&config))
                    .unwrap_or(0)
            });
            let mut of_method = identity(method);
            of_method.extend(settings.keep.then(|| "keep".into()));
            of_method.extend(
                (limits.seconds.is_some() || limits.memory.is_some())
                    .then(|| format!("{limits:?}")),
            );
            for &seed in &seeds {
                draft.set("seed", (seed as i64).into(), "".as_ref())?;
                let mut lines: Vec<String> = flatten(&draft.table)
                    .iter()
                    .map(|(key, value)| format!("{key}={value}"))
                    .collect();
                let is_of_the_data = |line: &str| {
                    ["seed=", "data.", "generate."]
                        .iter()
                        .any(|start| line.starts_with(start))
                };
                lines.retain(|line| {
                    is_of_the_data(line)
                        || (matches!(method.kind, Kind::Koopnet(_)) && !line.starts_with("limits."))
                });
                lines.extend(of_method.clone());
                lines.sort();
                cells.push(Cell {
                    values: values.clone(),
                    seed,
                    draft: draft.clone(),
                    method: method.clone(),
                    limits,
                    keeps: settings.keep,
                    fingerprint: fingerprint(&lines.join("\n"), digest),
                });
            }
        }
        Ok(Self {
            axes: axes.into_iter().map(|axis| axis.name).collect(),
            cells,
            seeds: seeds.len(),
            has_collection: settings.data.is_some(),
            methods: methods.into_iter().map(|method| method.name).collect(),
            warnings,
        })
    }
}

fn advance(point: &Point, step: &Step) -> Result<Point> {
    let mut draft = point.draft.clone();
    for (key, value) in &step.assignments {
        draft.set(key, value.clone(), point.draft.folder())?;
    }
    let mut values = point.values.clone();
    values.push(step.shown.clone());
    Ok(Point { values, draft })
}

/// What its results depend on beyond the config. A script that is edited runs again.
fn identity(method: &Method) -> Vec<String> {
    match &method.kind {
        Kind::Koopnet(_) => vec![],
        Kind::Baseline(baseline) => vec![baseline.name().into()],
        Kind::Command {
            words,
            folder,
            order,
        } => {
            let files = words
                .iter()
                .map(|word| folder.join(word))
                .filter(|path| path.is_file());
            let digests = Vec::from_iter(files.map(|path| {
                std::fs::read(path)
                    .map(|bytes| xxhash_rust::xxh3::xxh3_64(&bytes))
                    .ok()
            }));
            vec![format!(
                "{words:?} {digests:?} {} {:?} {}",
                order.absolute, order.column, order.ascending
            )]
        }
    }
}
