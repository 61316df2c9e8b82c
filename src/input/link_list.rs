//! The links of a file, and their match with the nodes of the data.

use super::names::find_all;
use koopnet_numerics::data::{NameIndex, NodePair};
use koopnet_numerics::error::{Result, require};
use koopnet_numerics::network::{Detail, Truth};
use std::collections::BTreeMap;
use std::collections::BTreeSet;
use std::path::PathBuf;

#[derive(Clone, Copy, Debug)]
pub struct Entry {
    pub pair: NodePair,
    /// Zero says that there is no link.
    pub weight: f64,
    /// From the columns of these names, where a list has them.
    pub linked: Option<f64>,
    pub sign: Option<f64>,
    pub delay: Option<f64>,
    pub probability: Option<f64>,
}

impl Entry {
    pub fn new(source: usize, target: usize, weight: f64) -> Self {
        Self {
            pair: NodePair { source, target },
            weight,
            linked: None,
            sign: None,
            delay: None,
            probability: None,
        }
    }
}

/// The links of a file, under its own names.
#[derive(Debug, Default)]
pub struct LinkList {
    pub path: PathBuf,
    pub names: Vec<String>,

    pub entries: Vec<Entry>,
    /// Whether the file has only positions, so that its names are `1`, `2` and so on.
    pub is_numbered: bool,
    /// The heading or number of the column that the weights are from.
    pub column: Option<String>,
    /// Whether that heading names p-values or ranks.
    pub is_best_when_lowest: bool,
    /// Whether it is a square matrix that does not say which side is the sources'.
    pub is_square: bool,
}

impl LinkList {
    pub fn numbered(nodes: usize) -> Self {
        Self {
            names: (1..=nodes).map(|node| node.to_string()).collect(),
            is_numbered: true,
            is_square: true,
            ..Self::default()
        }
    }

    pub fn add(&mut self, source: usize, target: usize, weight: f64) {
        self.entries.push(Entry::new(source, target, weight));
    }

    /// Whether its links differ in more than their sign. Beside a sign, a weight is the size of an effect.
    pub fn is_graded(&self) -> bool {
        let mut sizes = self
            .entries
            .iter()
            .filter(|entry| entry.sign.is_none())
            .map(|entry| entry.weight.abs())
            .filter(|&size| size > 0.0);
        sizes
            .next()
            .is_some_and(|first| sizes.any(|size| size != first))
    }

    /// The entries between distinct nodes of `index`.
    pub fn weights(&self, index: &NameIndex, warnings: &mut Vec<String>) -> Result<Vec<Entry>> {
        let ours = self.names.len();
        let theirs = index.names().len();
        let nodes = if self.is_numbered {
            let path = self.path.display();
            require!(
                ours == theirs,
                "{path}: the matrix has {ours} rows for {theirs} nodes; give one with names"
            );
            (0..ours).map(Some).collect()
        } else if self.names.is_empty() {
            vec![]
        } else {
            find_all(index, &self.names, &self.path, warnings)?
        };
        let renumbered = |entry: &Entry| {
            let source = nodes[entry.pair.source]?;
            let target = nodes[entry.pair.target]?;
            (source != target).then_some(Entry {
                pair: NodePair { source, target },
                ..*entry
            })
        };
        Ok(self.entries.iter().filter_map(renumbered).collect())
    }

    /// Weights tell signs only if some are negative.
    pub fn detail(&self) -> impl Fn(&Entry) -> Detail + use<> {
        let is_signed = self.entries.iter().any(|entry| entry.weight < 0.0);
        move |entry| {
            let sign = entry
                .sign
                .unwrap_or(if is_signed { entry.weight } else { 0.0 });
            Detail {
                sign: i8::from(sign > 0.0) - i8::from(sign < 0.0),
                weight: None,
                delay: entry.delay,
            }
        }
    }

    /// Its links between distinct nodes of `index`, as a truth.
    pub fn truth(&self, index: &NameIndex, warnings: &mut Vec<String>) -> Result<Truth> {
        let detail = self.detail();
        let links = self
            .weights(index, warnings)?
            .into_iter()
            .filter(|entry| entry.weight != 0.0);
        let details = BTreeMap::from_iter(links.map(|entry| (entry.pair, detail(&entry))));
        Ok(Truth {
            links: details.keys().copied().collect(),
            details,
            ..Truth::default()
        })
    }

    /// The links between distinct nodes of `index`.
    pub fn among(
        &self,
        index: &NameIndex,
        warnings: &mut Vec<String>,
    ) -> Result<BTreeSet<NodePair>> {
        Ok(self
            .weights(index, warnings)?
            .into_iter()
            .filter(|entry| entry.weight != 0.0)
            .map(|entry| entry.pair)
            .collect())
    }
}
