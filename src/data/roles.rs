//! Which nodes may drive, and which are fitted.

use super::read::{NameIndex, read_links, read_names};
use super::{DataSettings, Pairs};
use crate::error::{Result, closest, quoted, refuse, require, some_of};
use crate::stats::extent;
use serde::{Deserialize, Serialize};
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Roles {
    pub inputs: Vec<usize>,
    /// The nodes to fit, in order.
    pub targets: Vec<usize>,
    pub is_source: Vec<bool>,
    /// (target, source)
    known: BTreeSet<(usize, usize)>,
    /// (target, source)
    forbidden: BTreeSet<(usize, usize)>,
}

impl Roles {
    pub fn unrestricted(nodes: usize) -> Self {
        let (known, forbidden) = Default::default();
        Self {
            inputs: vec![],
            targets: (0..nodes).collect(),
            is_source: vec![true; nodes],
            known,
            forbidden,
        }
    }

    pub fn load(
        names: &[String],
        settings: &DataSettings,
        warnings: &mut Vec<String>,
    ) -> Result<Self> {
        let index = NameIndex::new(names);
        let mut roles = Self::unrestricted(names.len());
        for input in &settings.inputs {
            let Some(node) = index.find(input) else {
                let nearest = closest(input, names.iter().map(String::as_str));
                let hint = nearest.map_or(format!("the columns are {}", some_of(names)), |n| {
                    format!("did you mean {n:?}?")
                });
                refuse!("data.inputs: there is no column {}; {hint}", quoted(input));
            };
            roles.inputs.push(node);
        }
        if let Some(path) = &settings.regulators {
            roles.is_source = listed(path, &index, warnings)?;
            roles
                .inputs
                .iter()
                .for_each(|&input| roles.is_source[input] = true);
        }
        if let Some(path) = &settings.targets {
            let wanted = listed(path, &index, warnings)?;
            roles.targets.retain(|&node| wanted[node]);
        }
        roles.targets.retain(|node| !roles.inputs.contains(node));
        let mut links = |path: &Option<PathBuf>| -> Result<BTreeSet<(usize, usize)>> {
            let Some(path) = path else {
                return Ok(BTreeSet::new());
            };
            let found = read_links(path, settings, warnings)?.among(&index, warnings)?;
            Ok(found
                .into_iter()
                .map(|(source, target)| (target, source))
                .collect())
        };
        (roles.known, roles.forbidden) = (
            links(&settings.known_links)?,
            links(&settings.forbidden_links)?,
        );
        let ruled_out = |&&(target, source): &&(usize, usize)| {
            !roles.allows(source, target) || roles.targets.binary_search(&target).is_err()
        };
        if let Some(&(target, source)) = roles.known.iter().find(ruled_out) {
            refuse!(
                "data.known_links has {} -> {}, which data.forbidden_links, regulators, targets or inputs rule out; \
                 remove it from one of them",
                names[source],
                names[target]
            );
        }
        Ok(roles)
    }

    /// A node that never changes says nothing about any link.
    pub fn retire_constant_nodes(
        &mut self,
        pairs: &Pairs,
        names: &[String],
        warnings: &mut Vec<String>,
    ) -> Result<()> {
        let is_constant = |node: usize| {
            let (low, high) = extent(
                pairs
                    .x
                    .row(node)
                    .into_iter()
                    .chain(pairs.y.row(node))
                    .copied(),
            );
            high - low <= (1e-14 * high.abs()).max(1e-60)
        };
        let constant: Vec<usize> = (0..names.len()).filter(|&node| is_constant(node)).collect();
        if !constant.is_empty() {
            let named: Vec<&String> = constant.iter().map(|&node| &names[node]).collect();
            warnings.push(format!(
                "{} nodes are constant or empty and stay unlinked: {}",
                named.len(),
                some_of(&named)
            ));
        }
        constant
            .iter()
            .for_each(|&node| self.is_source[node] = false);
        self.targets
            .retain(|node| constant.binary_search(node).is_err());
        require!(
            !self.targets.is_empty(),
            "no node to fit changes over time; check the data, data.inputs and data.targets"
        );
        Ok(())
    }

    /// Whether a variable may appear in the equation of `target`.
    pub fn allows(&self, variable: usize, target: usize) -> bool {
        variable == target
            || (self.is_source[variable] && !self.forbidden.contains(&(target, variable)))
    }

    pub fn known_sources(&self, target: usize) -> impl Iterator<Item = usize> + '_ {
        self.known
            .range((target, 0)..(target + 1, 0))
            .map(|link| link.1)
    }

    /// The variables that may not appear in the equation of `target`, although they are sources.
    pub fn forbidden_sources(&self, target: usize) -> impl Iterator<Item = usize> + '_ {
        self.forbidden
            .range((target, 0)..(target + 1, 0))
            .map(|link| link.1)
    }

    pub fn sources(&self) -> usize {
        self.is_source
            .iter()
            .filter(|&&is_source| is_source)
            .count()
    }
}

fn listed(path: &Path, index: &NameIndex, warnings: &mut Vec<String>) -> Result<Vec<bool>> {
    let mut is_listed = vec![false; index.names().len()];
    let found = index.find_all(&read_names(path)?, path, warnings)?;
    found
        .into_iter()
        .flatten()
        .for_each(|node| is_listed[node] = true);
    Ok(is_listed)
}
