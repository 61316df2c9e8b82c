//! Tables that a program holds, which the readers take in place of files.

use super::typed_table::Column;
use ndarray::ArrayD;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

#[derive(Debug, PartialEq)]
#[cfg_attr(not(feature = "python"), allow(dead_code))]
pub enum GivenTable {
    Frame {
        columns: Vec<Column>,
        /// Further rows of headings, under the columns' own.
        subheadings: Vec<Vec<String>>,
    },
    Array {
        values: ArrayD<f64>,
        names: Option<Vec<String>>,
        times: Option<ArrayD<f64>>,
    },
}

/// Each table under the name that stands for it where a setting expects a path.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct GivenTables(BTreeMap<PathBuf, Arc<GivenTable>>);

impl GivenTables {
    /// Returns what to use as its path.
    #[cfg(feature = "python")]
    pub fn add(&mut self, name: &str, table: GivenTable) -> PathBuf {
        let path = PathBuf::from(format!("<{name}>"));
        self.0.insert(path.clone(), Arc::new(table));
        path
    }

    pub fn get(&self, path: &Path) -> Option<&GivenTable> {
        self.0.get(path).map(Arc::as_ref)
    }
}
