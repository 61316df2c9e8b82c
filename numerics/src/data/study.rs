//! What is known of a study beyond its series: who was measured under which condition, and what was believed before.

use super::{Dataset, NodePair};
use crate::error::{Result, quoted, refuse, require, some_of};
use std::collections::{BTreeMap, BTreeSet, HashMap};

/// Each has departures of its own in every equation.
pub const MOST_CONDITIONS: usize = 20;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Study {
    /// The columns that name the trajectories.
    pub factors: Vec<Factor>,
    /// Places among those.
    pub condition: Option<usize>,
    pub individual: Option<usize>,
    pub prior: Option<GradedPrior>,
    pub groups: Option<Factor>,
}

/// Sorts trajectories, or columns, into named levels.
#[derive(Clone, Debug, PartialEq)]
pub struct Factor {
    pub heading: String,
    /// In order of first appearance.
    pub levels: Vec<String>,
    /// The level of each.
    pub codes: Vec<usize>,
}

/// A higher weight is a stronger belief in a link. A pair that is not listed has the weight 0.
#[derive(Clone, Debug, PartialEq)]
pub struct GradedPrior {
    pub weights: BTreeMap<NodePair, f64>,
    /// Whether it came as a square matrix that does not say which side is the sources'.
    pub may_be_transposed: bool,
}

impl Factor {
    pub fn new<'a>(heading: &str, cells: impl IntoIterator<Item = &'a str>) -> Self {
        let mut levels = Vec::new();
        let mut known = HashMap::new();
        let code = |cell: &'a str| {
            *known.entry(cell).or_insert_with(|| {
                levels.push(cell.to_owned());
                levels.len() - 1
            })
        };
        Self {
            heading: heading.to_owned(),
            codes: cells.into_iter().map(code).collect(),
            levels,
        }
    }

    /// How many have each level.
    pub fn sizes(&self) -> Vec<usize> {
        let mut sizes = vec![0; self.levels.len()];
        self.codes.iter().for_each(|&code| sizes[code] += 1);
        sizes
    }

    /// Between distinct groups, from those between their columns.
    pub fn links(&self, of_columns: &BTreeSet<NodePair>) -> BTreeSet<NodePair> {
        let pairs = of_columns.iter().map(|&pair| self.of_pair(pair));
        pairs.filter(|pair| pair.source != pair.target).collect()
    }

    /// The levels of a pair of columns.
    pub fn of_pair(&self, pair: NodePair) -> NodePair {
        NodePair {
            source: self.codes[pair.source],
            target: self.codes[pair.target],
        }
    }
}

impl Study {
    /// With the columns that every trajectory has.
    pub fn of(data: &Dataset) -> Self {
        let factor = |(heading, _): &(String, String)| {
            let cells: Option<Vec<&str>> = data
                .trajectories
                .iter()
                .map(|one| one.key(heading))
                .collect();
            Some(Factor::new(heading, cells?))
        };
        let keys = data
            .trajectories
            .iter()
            .take(1)
            .flat_map(|first| &first.keys);
        Self {
            factors: keys.filter_map(factor).collect(),
            ..Self::default()
        }
    }

    /// The place of the factor with this heading. `asker` is the key or option that names it.
    pub fn find(&self, heading: &str, asker: &str) -> Result<usize> {
        let headings = Vec::from_iter(self.factors.iter().map(|factor| factor.heading.clone()));
        match super::NameIndex::new(&headings).find(heading) {
            Some(place) => Ok(place),
            None => refuse!(
                "{asker}: no column {} names the trajectories; those that do are [{}]",
                quoted(heading),
                some_of(&headings)
            ),
        }
    }

    pub fn take_conditions(&mut self, place: usize) -> Result<()> {
        let Factor {
            heading, levels, ..
        } = &self.factors[place];
        require!(
            levels.len() <= MOST_CONDITIONS,
            "{} has {} values, over the limit of {MOST_CONDITIONS} conditions; compare them with `koopnet effects --by`",
            quoted(heading),
            levels.len()
        );
        self.condition = (levels.len() > 1).then_some(place);
        Ok(())
    }

    pub fn conditions(&self) -> Option<&Factor> {
        self.factors.get(self.condition?)
    }

    pub fn individuals(&self) -> Option<&Factor> {
        self.factors.get(self.individual?)
    }
}
