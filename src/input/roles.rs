//! What the user knows about the nodes, from settings and the files that they name.

use super::links::read_beliefs;
use super::names::{find_all, listed_names};
use super::{DataSettings, read_links};
use koopnet_numerics::data::{NameIndex, NodePair, Roles};
use koopnet_numerics::error::Error;
use koopnet_numerics::error::{Result, closest, quoted, refuse, require, some_of};
use std::path::Path;

pub fn read_roles(
    names: &[String],
    settings: &DataSettings,
    warnings: &mut Vec<String>,
) -> Result<Roles> {
    let index = NameIndex::new(names);
    let mut roles = Roles::unrestricted(names.len());
    for input in &settings.inputs {
        roles.inputs.push(find_input(input, &index)?);
    }
    if let Some(path) = &settings.regulators {
        roles.is_source = listed(path, settings, &index, warnings)?;
        for &input in &roles.inputs {
            roles.is_source[input] = true;
        }
    }
    if let Some(path) = &settings.targets {
        let wanted = listed(path, settings, &index, warnings)?;
        roles.targets.retain(|&node| wanted[node]);
    }
    roles.targets.retain(|node| !roles.inputs.contains(node));
    if let Some(path) = &settings.known_links {
        let list = read_links(path, settings, warnings).map_err(|error| {
            match read_beliefs(path, settings, &mut vec![]) {
                Ok(_) => Error::Input(format!(
                    "{error}. If it holds beliefs in links, give it as data.prior"
                )),
                Err(_) => error,
            }
        })?;
        require!(
            !list.is_graded(),
            "{}: its weights are graded, and data.known_links would make every link certain; give it as data.prior, or remove the weights",
            path.display()
        );
        roles.known = list.among(&index, warnings)?.into_iter().collect();
    }
    if let Some(path) = &settings.forbidden_links {
        roles.forbidden = read_links(path, settings, warnings)?
            .among(&index, warnings)?
            .into_iter()
            .collect();
    }
    check_known_links(&roles, names)?;
    Ok(roles)
}

fn find_input(input: &str, index: &NameIndex) -> Result<usize> {
    if let Some(node) = index.find(input) {
        return Ok(node);
    }
    let hint = match closest(input, index.names().iter().map(String::as_str)) {
        Some(nearest) => format!("did you mean {nearest:?}?"),
        None => format!("the columns are {}", some_of(index.names())),
    };
    refuse!("data.inputs: there is no column {}; {hint}", quoted(input))
}

fn listed(
    path: &Path,
    settings: &DataSettings,
    index: &NameIndex,
    warnings: &mut Vec<String>,
) -> Result<Vec<bool>> {
    let mut is_listed = vec![false; index.names().len()];
    let found = find_all(index, &listed_names(path, settings)?, path, warnings)?;
    for node in found.into_iter().flatten() {
        is_listed[node] = true;
    }
    Ok(is_listed)
}

fn check_known_links(roles: &Roles, names: &[String]) -> Result<()> {
    for NodePair { source, target } in roles.known.pairs() {
        require!(
            roles.allows(source, target) && roles.targets.binary_search(&target).is_ok(),
            "data.known_links has {} -> {}, which data.forbidden_links, regulators, targets or inputs rule out; \
             remove it from one of them",
            names[source],
            names[target]
        );
    }
    Ok(())
}
