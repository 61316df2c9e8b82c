//! A config as the user wrote it, before it is typed and checked.

use super::{Config, keys};
use crate::input::read_text;
use koopnet_numerics::error::{Error, Result, quoted, refuse, require};
use koopnet_numerics::limits;
use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use toml::de::{DeTable, DeValue};
use toml::{Table, Value};

#[derive(Clone, Default)]
pub struct Draft {
    pub table: Table,
    file: Option<PathBuf>,
    /// The line of each key that still has its value from the file.
    lines: Arc<HashMap<String, usize>>,
}

/// Each value that is not itself a table, under its dotted key.
pub fn flatten(table: &Table) -> Vec<(String, Value)> {
    let entries = |(name, value): (&String, &Value)| match value {
        Value::Table(inner) if !inner.is_empty() => flatten(inner)
            .into_iter()
            .map(|(key, v)| (format!("{name}.{key}"), v))
            .collect(),
        _ => vec![(name.clone(), value.clone())],
    };
    table.iter().flat_map(entries).collect()
}

fn anchor(value: &mut Value, folder: &Path) {
    match value {
        Value::String(text) => {
            let path = folder.join(&*text);
            *text = std::path::absolute(&path)
                .unwrap_or(path)
                .to_string_lossy()
                .into_owned();
        }
        Value::Array(items) => {
            for item in items {
                anchor(item, folder);
            }
        }
        _ => {}
    }
}

fn key_lines(
    table: &DeTable,
    prefix: &str,
    line_ends: &[usize],
    lines: &mut HashMap<String, usize>,
) {
    for (name, value) in table {
        let key = format!("{prefix}{}", name.get_ref());
        if let DeValue::Table(inner) = value.get_ref() {
            key_lines(inner, &format!("{key}."), line_ends, lines);
        }
        lines.insert(
            key,
            1 + line_ends.partition_point(|&end| end < name.span().start),
        );
    }
}

impl Draft {
    pub fn load(file: &Path) -> Result<Self> {
        Self::parse(&Self::text_of(file)?, Some(file))
    }

    pub fn text_of(file: &Path) -> Result<String> {
        let mut notes = vec![];
        let text = read_text(file, limits::CONFIG_BYTES, &mut notes)?;
        let in_comments = |line: &str| line.split('#').next().is_none_or(str::is_ascii);
        require!(
            notes.is_empty() || text.lines().all(in_comments),
            "{}: it is not UTF-8; save it as UTF-8",
            file.display()
        );
        Ok(text)
    }

    pub fn parse(text: &str, file: Option<&Path>) -> Result<Self> {
        let mut draft = Self {
            file: file.map(Path::to_owned),
            ..Self::default()
        };
        let table: Table = text.parse().map_err(|cause| {
            let advice = "put text in straight quotes, write numbers like 0.5, and use / in paths";
            Error::Input(format!("{}: {cause}{advice}", draft.place("")))
        })?;
        let mut lines = HashMap::new();
        if let Ok(spanned) = DeTable::parse(text) {
            let line_ends: Vec<usize> = text.match_indices('\n').map(|(end, _)| end).collect();
            key_lines(spanned.get_ref(), "", &line_ends, &mut lines);
        }
        draft.lines = Arc::new(lines);
        let folder = draft.folder().to_owned();
        for (key, value) in flatten(&table) {
            draft
                .insert(&key, value, &folder)
                .map_err(|error| error.at(draft.place(&key)))?;
        }
        Ok(draft)
    }

    /// Where the file's relative paths start.
    pub fn folder(&self) -> &Path {
        self.file
            .as_deref()
            .and_then(Path::parent)
            .unwrap_or(Path::new(""))
    }

    fn place(&self, key: &str) -> String {
        let file = self
            .file
            .as_ref()
            .map_or("the settings".into(), |file| file.display().to_string());
        match self.lines.get(key) {
            Some(line) => format!("{file}, line {line}"),
            None => file,
        }
    }

    /// Applies `KEY=VALUE` from the command line. Text needs no quotes.
    pub fn assign(&mut self, assignment: &str) -> Result<()> {
        let Some((key, text)) = assignment.split_once('=') else {
            refuse!(
                "--set {}: write it as KEY=VALUE, such as field.gamma=0.1",
                quoted(assignment)
            )
        };
        let text = text.trim();
        let loose_number = || text.parse::<f64>().ok().map(Value::from);
        let value = text
            .parse()
            .ok()
            .or_else(loose_number)
            .unwrap_or_else(|| Value::from(text));
        self.set(key.trim(), value, Path::new(""))
            .map_err(|error| error.at("--set"))
    }

    /// Asking for an error rate means asking for the automatic threshold.
    pub fn free_the_threshold(&mut self) -> Result<()> {
        self.assign("network.threshold=auto")
    }

    /// The config, if it differs from `fitted` only in settings that no fit depends on.
    pub fn build_cut_of(&self, fitted: &Config) -> Result<Option<Config>> {
        let config = self.build()?;
        Ok((config.for_fitting() == fitted.for_fitting()).then_some(config))
    }

    /// Overrides a key; a path is taken as relative to `folder`.
    pub fn set(&mut self, key: &str, value: Value, folder: &Path) -> Result<()> {
        if self.lines.contains_key(key) {
            Arc::make_mut(&mut self.lines).remove(key);
        }
        // These two exclude each other, so the later one wins.
        let rival = match key {
            "network.top" => Some("threshold"),
            "network.threshold" => Some("top"),
            _ => None,
        };
        if let Some(rival) = rival
            && let Some(Value::Table(network)) = self.table.get_mut("network")
        {
            network.remove(rival);
        }
        self.insert(key, value, folder)
    }

    fn insert(&mut self, key: &str, mut value: Value, folder: &Path) -> Result<()> {
        keys::check(key)?;
        require!(
            !keys::is_table(key) || value.is_table(),
            "{key} is a table; write [{key}] above its keys"
        );
        if keys::PATHS.iter().any(|path| path == key) {
            anchor(&mut value, folder);
        }
        if !value.is_array()
            && !keys::takes(key, value.clone())
            && keys::takes(key, vec![value.clone()].into())
        {
            value = vec![value].into();
        }
        // A grid's own keys keep their dots.
        let mut names: Vec<&str> = key.splitn(3, '.').collect();
        let last = names.pop().unwrap_or(key);
        let mut table = &mut self.table;
        for name in names {
            let Value::Table(inner) = table.entry(name).or_insert_with(|| Table::new().into())
            else {
                refuse!("{name} must be a table; write [{name}] above its keys")
            };
            table = inner;
        }
        table.insert(last.to_owned(), value);
        Ok(())
    }

    /// Typed, but not yet checked as a whole.
    pub fn typed(&self) -> Result<Config> {
        serde_path_to_error::deserialize(self.table.clone()).map_err(|error| {
            let path = error.path().to_string();
            let key = path.split('[').next().unwrap_or(&path);
            let cause = error
                .inner()
                .message()
                .replace("f64", "a number without quotes")
                .replace("variant", "value");
            let cause = ["usize", "u32", "u64"].iter().fold(cause, |text, name| {
                text.replace(name, "a whole number, 0 or more")
            });
            Error::Input(format!("{}: {key}: {cause}", self.place(key)))
        })
    }

    pub fn build(&self) -> Result<Config> {
        let config = self.typed()?;
        config.check().map_err(|error| {
            let key = error
                .to_string()
                .split([' ', ':'])
                .next()
                .unwrap_or("")
                .to_owned();
            error.at(self.place(&key))
        })?;
        Ok(config)
    }
}
