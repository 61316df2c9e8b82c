//! The names of all keys, taken from the settings types, and help with misspelt ones.

use super::Config;
use koopnet_numerics::error::{Result, closest, quoted, refuse};
use serde_json::Value;
use std::sync::LazyLock;

/// Keys that hold paths, which are relative to where they were written.
pub static PATHS: LazyLock<Vec<String>> = LazyLock::new(|| {
    let data = crate::input::DataSettings::default();
    let side_tables = data
        .side_tables()
        .into_iter()
        .map(|(key, _)| format!("data.{key}"));
    let others = [
        "data.path",
        "bench.data",
        "generate.edge_list",
        "output.dir",
    ]
    .map(String::from);
    side_tables.chain(others).collect()
});

pub static ALL: LazyLock<Vec<String>> = LazyLock::new(|| {
    let everything = Config {
        generate: Some(Default::default()),
        bench: Some(Default::default()),
        ..Config::default()
    };
    let Ok(Value::Object(tables)) = serde_json::to_value(everything) else {
        return vec![];
    };
    let keys = |(name, value): (String, Value)| match value {
        Value::Object(table) => table.keys().map(|key| format!("{name}.{key}")).collect(),
        _ => vec![name],
    };
    tables.into_iter().flat_map(keys).collect()
});

/// Empty for a key at the top.
fn table_of(key: &str) -> &str {
    key.rsplit_once('.').map_or("", |(table, _)| table)
}

fn name_of(key: &str) -> &str {
    key.rsplit_once('.').map_or(key, |(_, name)| name)
}

/// Whether a value has the type of a key.
pub fn takes(key: &str, value: toml::Value) -> bool {
    let within =
        |value: toml::Value, name: &str| toml::Table::from_iter([(name.to_owned(), value)]).into();
    key.rsplit('.')
        .fold(value, within)
        .try_into::<Config>()
        .is_ok()
}

pub fn is_table(name: &str) -> bool {
    !name.is_empty() && ALL.iter().any(|key| table_of(key) == name)
}

/// The full key of a bare name that only one of `tables` has. Other keys stay as they are.
#[cfg(feature = "python")]
pub fn qualified(name: &str, tables: &[&str]) -> Result<String> {
    if name.contains('.') || is_table(name) || ALL.iter().any(|key| key == name) {
        return Ok(name.to_owned());
    }
    let offered = || {
        ALL.iter()
            .map(String::as_str)
            .filter(|key| tables.contains(&table_of(key)))
    };
    let keys: Vec<&str> = offered().filter(|key| name_of(key) == name).collect();
    match keys[..] {
        [key] => Ok(key.to_owned()),
        [] => match closest(name, offered().map(name_of).chain(["seed", "preset"])) {
            Some(meant) if ALL.iter().all(|key| name_of(key) != name) => {
                refuse!("unknown key {}; did you mean `{meant}`?", quoted(name))
            }
            _ => Ok(name.to_owned()),
        },
        [.., last] => refuse!(
            "{name} may mean {}; name its table, as in {}={{\"{name}\": ...}}",
            keys.join(" or "),
            table_of(last)
        ),
    }
}

pub fn check(key: &str) -> Result<()> {
    if ALL.iter().any(|known| known == key) || is_table(key) || key.starts_with("bench.grid.") {
        return Ok(());
    }
    let table = table_of(key);
    let name = name_of(key);
    let known = || ALL.iter().map(String::as_str);
    let siblings = || {
        known()
            .filter(|known| table_of(known) == table)
            .map(name_of)
    };
    let misplaced = known()
        .filter(|known| name_of(known) == name)
        .max_by_key(|known| strsim::jaro(known, key).to_bits());
    let sibling = closest(name, siblings())
        .map(|name| format!("{table}.{name}").trim_start_matches('.').to_owned());
    let anywhere = || closest(key, known().chain(known().map(table_of))).map(str::to_owned);
    match misplaced
        .map(str::to_owned)
        .or(sibling)
        .or_else(|| if is_table(table) { None } else { anywhere() })
    {
        Some(suggestion) => refuse!("unknown key {}; did you mean `{suggestion}`?", quoted(key)),
        None if is_table(table) => refuse!(
            "unknown key {}; [{table}] has {}",
            quoted(key),
            siblings().collect::<Vec<_>>().join(", ")
        ),
        None => refuse!(
            "unknown key {}; `koopnet init` writes a config with the usual keys",
            quoted(key)
        ),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_reference_lists_exactly_the_keys_that_exist() {
        let reference = include_str!("../../docs/config.md");
        let mut listed: Vec<&str> = reference
            .lines()
            .filter_map(|line| line.strip_prefix("| `")?.split_once("` |"))
            .flat_map(|(first_cell, _)| first_cell.split("`, `"))
            .collect();
        let mut keys: Vec<&str> = ALL.iter().map(String::as_str).collect();
        listed.sort_unstable();
        keys.sort_unstable();
        assert_eq!(listed, keys);
        assert!(PATHS.iter().all(|key| keys.contains(&key.as_str())));
    }

    #[test]
    fn misspelt_and_misplaced_keys_get_a_suggestion() {
        for (typed, meant) in [
            ("field.gama", "field.gamma"),
            ("feild.ridge", "field.ridge"),
            ("data.seed", "seed"),
            ("Library.Degree", "library.degree"),
        ] {
            assert!(
                check(typed)
                    .unwrap_err()
                    .to_string()
                    .contains(&format!("`{meant}`")),
                "{typed}"
            );
        }
    }
}
