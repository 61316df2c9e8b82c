//! The methods of a benchmark, each at every point of its own grid.

use super::baselines::Baseline;
use crate::config::{BenchSettings, MethodSettings, flatten};
use crate::run::Order;
use koopnet_numerics::error::{Result, quoted, refuse, require};
use koopnet_numerics::limits;
use std::path::{Path, PathBuf};
use toml::Value;

pub const KOOPNET: &str = "koopnet";

#[derive(Clone)]
pub struct Method {
    pub name: String,
    pub kind: Kind,
}

#[derive(Clone)]
pub enum Kind {
    /// With these config keys.
    Koopnet(Vec<(String, Value)>),
    Baseline(Baseline),
    Command {
        words: Vec<String>,
        folder: PathBuf,
        order: Order,
    },
}

/// A value as a table cell: text without its quotes.
pub fn shown(value: &Value) -> String {
    value
        .as_str()
        .map_or_else(|| value.to_string(), str::to_owned)
}

/// Replaces each `{name}` that has a value, in one pass, so that no value is read as a placeholder.
pub fn filled(word: &str, value: impl Fn(&str) -> Option<String>) -> String {
    let mut parts = word.split('{');
    let first = parts.next().unwrap_or_default().to_owned();
    parts.fold(first, |text, part| {
        match part
            .split_once('}')
            .and_then(|(name, rest)| Some(value(name)? + rest))
        {
            Some(known) => text + &known,
            None => text + "{" + part,
        }
    })
}

/// koopnet comes first. Commands start in `folder`.
pub fn methods(settings: &BenchSettings, folder: &Path) -> Result<Vec<Method>> {
    let baselines = Baseline::ALL
        .map(Baseline::name)
        .into_iter()
        .filter(|_| settings.baselines);
    let unlisted = [KOOPNET]
        .into_iter()
        .chain(baselines)
        .filter(|name| settings.method.iter().all(|method| method.name != *name));
    let mut all = Vec::from_iter(unlisted.map(|name| MethodSettings {
        name: name.into(),
        ..MethodSettings::default()
    }));
    all.extend(settings.method.iter().cloned());
    all.sort_by_key(|method| method.name != KOOPNET);
    let mut methods: Vec<Method> = Vec::new();
    for method in &all {
        for point in points(method)? {
            let values = Vec::from_iter(
                point
                    .iter()
                    .map(|(key, value)| format!("{key}={}", shown(value))),
            );
            let name = if values.is_empty() {
                method.name.clone()
            } else {
                format!("{} ({})", method.name, values.join(", "))
            };
            require!(
                methods.iter().all(|other| other.name != name),
                "bench.method: {} is there twice; give each a name of its own",
                quoted(&name)
            );
            methods.push(Method {
                name,
                kind: kind(method, point, folder)?,
            });
        }
    }
    Ok(methods)
}

fn points(method: &MethodSettings) -> Result<Vec<Vec<(String, Value)>>> {
    let mut points = vec![vec![]];
    for (key, values) in flatten(&method.grid) {
        let Some(values) = values
            .as_array()
            .filter(|values| (1..=limits::BENCH_CELLS / points.len()).contains(&values.len()))
        else {
            refuse!(
                "bench.method {}: {key} needs a list of a few values, such as [1, 2]",
                quoted(&method.name)
            )
        };
        let with_each = |point: &Vec<_>| {
            Vec::from_iter(
                values
                    .iter()
                    .map(|value| [point.clone(), vec![(key.clone(), value.clone())]].concat()),
            )
        };
        points = points.iter().flat_map(with_each).collect();
    }
    Ok(points)
}

fn kind(method: &MethodSettings, point: Vec<(String, Value)>, folder: &Path) -> Result<Kind> {
    let MethodSettings {
        name,
        command,
        absolute,
        column,
        ascending,
        ..
    } = method;
    require!(!name.is_empty(), "bench.method: each needs a name; add one");
    let place = format!("bench.method {}", quoted(name));
    if command.is_empty() {
        let changes_the_data = point
            .iter()
            .any(|(key, _)| key == "seed" || key.starts_with("generate."));
        require!(
            !changes_the_data,
            "{place}: every method gets the same data; sweep seeds and [generate] in bench.seeds and bench.grid"
        );
        return match Baseline::ALL
            .into_iter()
            .find(|baseline| baseline.name() == name)
        {
            Some(baseline) if point.is_empty() => Ok(Kind::Baseline(baseline)),
            Some(_) => refuse!("{place} has no settings; remove its grid"),
            None if name == KOOPNET => Ok(Kind::Koopnet(point)),
            None => refuse!(
                "{place} needs a command, such as [\"python\", \"mine.py\", \"{{data}}\", \"{{out}}\"]"
            ),
        };
    }
    for key in point.iter().map(|(key, _)| key.as_str()).chain(["out"]) {
        require!(
            command
                .iter()
                .any(|word| word.contains(&format!("{{{key}}}"))),
            "{place}: its command has no {{{key}}}; add it where the program takes that"
        );
    }
    let value = |name: &str| {
        point
            .iter()
            .find(|(key, _)| key == name)
            .map(|(_, value)| shown(value))
    };
    Ok(Kind::Command {
        words: command.iter().map(|word| filled(word, value)).collect(),
        folder: std::path::absolute(folder.join(".")).unwrap_or_else(|_| folder.to_owned()),
        order: Order {
            absolute: *absolute,
            column: column.clone(),
            ascending: *ascending,
        },
    })
}
