//! A collection's results by family, the first folder in the names of its data sets.

use super::collection::family;
use super::group::Group;
use super::methods::shown;
use crate::run::CellOutcome as Outcome;
use std::collections::BTreeSet;
use toml::Value;

/// Like a group, with each member's means in place of a seed.
pub struct Family {
    values: Vec<Value>,
    members: Vec<Outcome>,
}

impl Family {
    pub fn group(&self) -> Group<'_> {
        Group {
            values: &self.values,
            outcomes: &self.members,
        }
    }
}

/// For each setting of the other axes, each family, and then the mean over the families. The first axis is the data's.
pub fn families(groups: &[Group]) -> Vec<Family> {
    let mut families = gathered(groups, |name| family(name).to_owned());
    let each: Vec<Group> = families.iter().map(Family::group).collect();
    let overall = gathered(&each, |_| "(mean)".into());
    families.extend(overall);
    families
}

fn gathered(groups: &[Group], heading: impl Fn(&str) -> String) -> Vec<Family> {
    let mut families: Vec<Family> = Vec::new();
    for group in groups {
        let mut values = group.values.to_vec();
        values[0] = heading(&shown(&values[0])).into();
        match families.iter_mut().find(|family| family.values == values) {
            Some(family) => family.members.push(means(group)),
            None => families.push(Family {
                values,
                members: vec![means(group)],
            }),
        }
    }
    families
}

fn means(group: &Group) -> Outcome {
    let names: BTreeSet<&String> = group
        .outcomes
        .iter()
        .flat_map(|outcome| outcome.measures.keys())
        .collect();
    let mean = |name: &String| Some((name.clone(), group.statistics(name)?.mean));
    Outcome {
        measures: names.into_iter().filter_map(mean).collect(),

        error: group
            .outcomes
            .iter()
            .find_map(|outcome| outcome.error.clone()),
        ..Outcome::default()
    }
}
