//! The design of a study: its conditions, individuals and groups of columns.

use super::headings::{CONDITION, FILE, PERSON, is_one_of};
use super::links::read_links;
use super::prior::read_prior;
use super::{DataSettings, formats, names};
use koopnet_numerics::data::{Dataset, Factor, MOST_CONDITIONS, NameIndex, Observations, Study};
use koopnet_numerics::error::{Result, quoted, require};
use koopnet_numerics::network::Truth;
use std::path::Path;

/// The column that the settings name, or else the first whose heading and number of values suit conditions.
pub fn condition_heading(data: &Dataset, settings: &DataSettings) -> Option<String> {
    if let Some(named) = &settings.condition_column {
        return Some(named.clone()).filter(|name| !name.is_empty());
    }
    let suits = |factor: &Factor| {
        is_one_of(&factor.heading, CONDITION)
            && (2..=MOST_CONDITIONS).contains(&factor.levels.len())
    };
    Some(Study::of(data).factors.into_iter().find(suits)?.heading)
}

pub fn add_study(
    data: &mut Observations,
    condition: Option<&str>,
    settings: &DataSettings,
    warnings: &mut Vec<String>,
) -> Result<()> {
    let study = &mut data.study;
    if let Some(heading) = condition {
        study.take_conditions(study.find(heading, "data.condition_column")?)?;
    }
    let others = || (0..study.factors.len()).filter(|&place| Some(place) != study.condition);
    let heading = |place: usize| study.factors[place].heading.as_str();
    let is_finer = |&place: &usize| {
        !is_one_of(heading(place), CONDITION) && study.factors[place].levels.len() > 1
    };
    let (files, columns): (Vec<usize>, Vec<usize>) = others()
        .filter(is_finer)
        .partition(|&place| heading(place) == FILE);
    // Each file numbers its own replicates, so several of those are told apart only by their files.
    study.individual = others()
        .find(|&place| is_one_of(heading(place), PERSON))
        .or(files.first().or(columns.first()).copied());
    let index = NameIndex::new(&data.names);
    if let Some(path) = &settings.prior {
        study.prior = Some(read_prior(path, settings, &index, warnings)?);
    }
    if let Some(path) = &settings.groups {
        study.groups = Some(read_groups(path, settings, &index, warnings)?);
    }
    Ok(())
}

/// Two columns in either order: the data's columns, and their groups. A column that is not listed is a group by itself.
fn read_groups(
    path: &Path,
    settings: &DataSettings,
    index: &NameIndex,
    warnings: &mut Vec<String>,
) -> Result<Factor> {
    let grid = formats::read_grid(path, &settings.for_side_tables(), warnings)?;
    let rows = Vec::from_iter(grid.rows.iter().filter(|row| row.width() > 0));
    let cell = |place: usize, column: usize| names::clean(rows[place].cell(column));
    let known = |column: usize| {
        (0..rows.len())
            .filter(|&place| index.find(&cell(place, column)).is_some())
            .count()
    };
    let (member, group) = if known(1) > known(0) { (1, 0) } else { (0, 1) };
    let first = usize::from(!rows.is_empty() && index.find(&cell(0, member)).is_none());
    let members = Vec::from_iter((first..rows.len()).map(|place| cell(place, member)));
    let mut groups = vec![None; index.names().len()];
    for (place, node) in (first..).zip(names::find_all(index, &members, path, warnings)?) {
        let (at, name) = (
            format!("{}: line {}", path.display(), rows[place].line),
            cell(place, group),
        );
        require!(
            !name.is_empty(),
            "{at}: a column and its group are needed; part them by a tab or a comma"
        );
        if let Some(node) = node {
            let earlier = groups[node].get_or_insert(name.clone());
            require!(
                *earlier == name,
                "{at}: {} is already in the group {}; list it once",
                quoted(&index.names()[node]),
                quoted(earlier)
            );
        }
    }
    let own = groups
        .iter()
        .zip(index.names())
        .map(|(group, name)| group.as_ref().unwrap_or(name).as_str());
    let factor = Factor::new("group", own);
    require!(
        factor.levels.len() > 1,
        "{}: all columns are in one group; give two or more",
        path.display()
    );
    Ok(factor)
}

/// Between the groups, if there are any. Their truth may name them or their columns.
pub fn read_truth(
    path: &Path,
    settings: &DataSettings,
    data: &Observations,
    warnings: &mut Vec<String>,
) -> Result<Truth> {
    let list = read_links(path, settings, warnings)?;
    let [nodes, columns] = [data.node_names(), &data.names].map(NameIndex::new);
    let known = |index: &NameIndex| {
        list.names
            .iter()
            .filter(|name| index.find(name).is_some())
            .count()
    };
    match &data.study.groups {
        Some(groups) if known(&columns) > known(&nodes) => Ok(Truth {
            links: groups.links(&list.among(&columns, warnings)?),
            ..Truth::default()
        }),
        _ => list.truth(&nodes, warnings),
    }
}
