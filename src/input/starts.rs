//! Reading the file that a forecast starts from, which may be laid out as the fitted data were, or plainly.

use super::paths::is_pipe;
use super::settings::{DataSettings, OF_ANY_FILE};
use super::{Reading, read_dataset};
use koopnet_numerics::data::NameIndex;
use koopnet_numerics::error::{Error, Result};
use toml::Table;

/// `fitted` has the keys that the fitted data were read with, and `requested` overrules them.
pub fn read_starts(requested: &DataSettings, fitted: &Table, nodes: &[String]) -> Result<Reading> {
    let asked = requested.changed_keys();
    let some_keys = |is_kept: &dyn Fn(&str) -> bool| {
        let mut keys = fitted.clone();
        keys.retain(|key, _| is_kept(key));
        keys.extend(asked.clone());
        keys
    };
    // Rows that are skipped without need would be lost in silence, so that is tried second.
    let mut attempts = vec![
        some_keys(&|key| key != "skip_rows"),
        some_keys(&|_| true),
        some_keys(&|key| key == "condition_column" || OF_ANY_FILE.contains(&key)),
        some_keys(&|key| !["skip_rows", "condition_column"].contains(&key)),
        some_keys(&|key| OF_ANY_FILE.contains(&key)),
    ];
    attempts.dedup();
    if requested.path.iter().any(|path| is_pipe(path)) {
        attempts = vec![some_keys(&|_| true)];
    }
    let mut failures = Vec::new();
    for keys in attempts {
        let settings = DataSettings {
            given: requested.given.clone(),
            ..keys.try_into().map_err(Error::failed)?
        };
        match read_dataset(&settings.keeping_only(nodes)) {
            Ok(reading) if has_all(&reading, nodes) => return Ok(without_idle_remarks(reading)),
            failure => failures.push(failure),
        }
    }
    // A file that can be read but lacks a node is refused by the forecast, which names the node.
    let most_telling = failures.iter().rposition(Result::is_ok).unwrap_or(0);
    failures.swap_remove(most_telling)
}

fn has_all(reading: &Reading, nodes: &[String]) -> bool {
    let columns = NameIndex::new(&reading.data.names);
    nodes.iter().all(|node| columns.find(node).is_some())
}

/// How rows are timed is of no interest when there is only one.
fn without_idle_remarks(mut reading: Reading) -> Reading {
    if reading.data.samples() <= 1 {
        reading.warnings.clear();
    }
    reading
}
