//! Node names: cleaning, protecting from spreadsheets, and matching across files.

use super::{columns, grid, text};
use crate::data::DataSettings;
use crate::error::{Result, require, some_of};
use crate::limits;
use std::borrow::Cow;
use std::collections::HashMap;
use std::path::Path;
use unicode_normalization::UnicodeNormalization;

fn looks_like_formula(text: &str) -> bool {
    text.trim_start_matches('\'')
        .starts_with(['=', '+', '-', '@'])
}

/// Puts an apostrophe before text that a spreadsheet would run. [`clean`] takes it off again.
pub fn escape_formula(text: &str) -> Cow<'_, str> {
    if looks_like_formula(text) {
        format!("'{text}").into()
    } else {
        text.into()
    }
}

/// A name as it is kept: on one line, and without our formula guard.
pub fn clean(cell: &str) -> String {
    let name = cell
        .strip_prefix('\'')
        .filter(|rest| looks_like_formula(rest))
        .unwrap_or(cell);
    name.replace(
        |c: char| (c.is_control() && c != '\t') || c == '\u{a0}',
        " ",
    )
    .trim()
    .to_owned()
}

/// One name on each line (the first column of a table), or all of them on one line.
pub fn read_names(path: &Path) -> Result<Vec<String>> {
    let bytes = text::read_bytes(path, limits::FILE_BYTES)?;
    // Names may hold spaces, so spaces never separate them.
    let is_table = bytes.iter().any(|byte| b",;".contains(byte)) && !bytes.contains(&b'\t');
    let settings = DataSettings {
        delimiter: (!is_table).then_some('\t'),
        ..DataSettings::default()
    };
    let grid = grid::parse_grid(bytes, &settings, &mut vec![])
        .map_err(|error| error.at(path.display()))?;
    Ok(match &grid.rows[..] {
        [only] => only.filled().map(clean).collect(),
        rows => rows
            .iter()
            .filter_map(|row| row.filled().next())
            .map(clean)
            .collect(),
    })
}

/// macOS stores accents apart from their letters, and others do not.
fn fold(name: &str) -> String {
    name.nfkc().flat_map(char::to_lowercase).collect()
}

/// Finds nodes by name: exactly, or else ignoring case where that leaves one node.
pub struct NameIndex<'a> {
    names: &'a [String],
    exact: HashMap<&'a str, usize>,
    folded: HashMap<String, Option<usize>>,
}

impl<'a> NameIndex<'a> {
    pub fn new(names: &'a [String]) -> Self {
        let mut folded = HashMap::new();
        for (node, name) in names.iter().enumerate() {
            folded
                .entry(fold(name))
                .and_modify(|only| *only = None)
                .or_insert(Some(node));
        }
        Self {
            names,
            exact: names.iter().map(String::as_str).zip(0..).collect(),
            folded,
        }
    }

    pub fn names(&self) -> &'a [String] {
        self.names
    }

    pub fn find(&self, name: &str) -> Option<usize> {
        self.exact
            .get(name)
            .copied()
            .or_else(|| *self.folded.get(&fold(name))?)
    }

    /// Looks up the names of a file, and reports those that match only in case or not at all.
    pub fn find_all(
        &self,
        wanted: &[String],
        file: &Path,
        warnings: &mut Vec<String>,
    ) -> Result<Vec<Option<usize>>> {
        let (file, found) = (
            file.display(),
            wanted
                .iter()
                .map(|name| self.find(name))
                .collect::<Vec<_>>(),
        );
        require!(
            found.iter().any(Option::is_some),
            "{file}: none of its names [{}] is a node of the data [{}]; use the same identifiers in both",
            some_of(wanted),
            some_of(self.names)
        );
        let (mut unknown, mut other_case) = (vec![], vec![]);
        for (position, (name, node)) in wanted.iter().zip(&found).enumerate() {
            match node {
                None if position == 0 && columns::is_node_heading(name) => {}
                None => unknown.push(name),
                Some(node) if self.names[*node] != *name => other_case.push(name),
                Some(_) => {}
            }
        }
        for (names, what) in [
            (unknown, "are not in the data and were left out"),
            (other_case, "were matched ignoring letter case"),
        ] {
            if !names.is_empty() {
                warnings.push(format!(
                    "{file}: {} names {what}: {}",
                    names.len(),
                    some_of(&names)
                ));
            }
        }
        Ok(found)
    }
}
