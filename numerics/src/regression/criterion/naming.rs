//! The prior odds against a set of terms: twice the nats that it takes to name them.
//!
//! Terms with the same sources form a group. A set can be named term by term, or by naming its groups
//! and then terms within them, and it pays for the shorter way. So a source's further terms come cheap.

use super::curves::curved_penalty;
use crate::library::{Library, TermId};
use crate::regression::problem::LeastSquares;
use crate::regression::problem::WorkingSet;
use crate::stats::log_binomial;
use crate::terms::{Curved, Family, Term, binomial};
use std::cell::OnceCell;
use std::collections::BTreeMap;

/// The terms of one family that have a given number of open sources.
#[derive(Clone)]
struct Class {
    level: usize,
    /// Its terms in one group.
    shapes: f64,
    /// The penalty of using the class at all.
    opening: f64,
}

/// The classes whose groups are of one kind: those of the node itself, of one source, of two, and so on.
#[derive(Clone, Default)]
struct Level {
    groups: f64,
    classes: Vec<usize>,
}

/// Where a term of the working set belongs.
#[derive(Clone, Copy)]
struct Place {
    class: usize,
    group: usize,
    /// What the term costs beyond its class and its group.
    own: f64,
}

/// The open sources of a group's terms, or its one term that has no variable.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct GroupKey {
    sources: Vec<usize>,
    alone: Option<TermId>,
}

/// The most sources that are named for a curved term.
const WIDEST_CURVED: usize = 8;

#[derive(Clone, Default)]
pub struct Naming {
    keys: BTreeMap<GroupKey, usize>,
    classes: Vec<Class>,
    levels: Vec<Level>,
    places: Vec<Place>,
    /// The working set's terms in each group.
    pub groups: Vec<Vec<usize>>,
}

impl Naming {
    pub fn new(problem: &LeastSquares, set: &WorkingSet) -> Self {
        let design = problem.model.design;
        let library = design.library;
        let target = problem.response.target;
        let familiar = 1 + design.roles.known.of(target).count();
        let open = (design.roles.sources() + usize::from(!design.roles.is_source[target]))
            .saturating_sub(familiar);
        let mut naming = Self::default();
        let first_classes = naming.add_classes(library, familiar, open);
        for &id in &set.terms {
            if let Some(term) = library.own(id).and_then(Term::curved) {
                naming.add_curved(problem, term, (problem.dof as f64).ln());
                continue;
            }
            let sources = problem.open_sources(id);
            let class = first_classes[library.family(id)] + sources.len();
            let alone = (library.families[library.family(id)].width == 0).then_some(id);
            naming.add_term(class, GroupKey { sources, alone });
        }
        naming
    }

    /// Of columns that have nothing in common, each at its own penalty.
    pub fn one_by_one(penalties: impl IntoIterator<Item = f64>) -> Self {
        let place = |(group, own)| Place {
            class: 0,
            group,
            own,
        };
        let places = Vec::from_iter(penalties.into_iter().enumerate().map(place));
        let mut naming = Self {
            groups: (0..places.len()).map(|term| vec![term]).collect(),
            places,
            levels: vec![Level::default()],
            ..Self::default()
        };
        naming.add_class(Class {
            level: 0,
            shapes: 1.0,
            opening: 0.0,
        });
        naming
    }

    fn add_term(&mut self, class: usize, key: GroupKey) {
        let group = *self.keys.entry(key).or_insert(self.groups.len());
        self.groups.resize(self.keys.len(), vec![]);
        self.groups[group].push(self.places.len());
        self.places.push(Place {
            class,
            group,
            own: 0.0,
        });
    }

    /// Such a term is a class by itself, which is opened by writing the term down.
    pub fn add_curved(&mut self, problem: &LeastSquares, term: &Curved, precision: f64) {
        let mut sources = problem.open_among(Term::Curved(term.clone()).variables());
        sources.sort_unstable();
        self.add_class(Class {
            level: sources.len().min(WIDEST_CURVED),
            shapes: 1.0,
            opening: curved_penalty(term, precision),
        });
        self.add_term(
            self.classes.len() - 1,
            GroupKey {
                sources,
                alone: None,
            },
        );
    }

    /// Returns each family's first class, which has no open source; each next one has one more.
    fn add_classes(&mut self, library: &Library, familiar: usize, open: usize) -> Vec<usize> {
        let families = &*library.families;
        let of_curves = if library.has_curves() {
            WIDEST_CURVED
        } else {
            0
        };
        let widest = families
            .iter()
            .map(|family| family.width)
            .fold(of_curves, usize::max);
        self.levels = (0..=widest)
            .map(|width| Level {
                groups: binomial(open, width),
                classes: vec![],
            })
            .collect();
        // Each further degree halves a class's prior share.
        let share = |family: &Family| 0.5f64.powi(family.degree as i32);
        let all_shares: f64 = families
            .iter()
            .filter(|family| family.degree > 0)
            .map(|family| share(family) * (family.width.min(familiar) + 1) as f64)
            .sum();
        let mut first_classes = Vec::new();
        for family in families {
            first_classes.push(self.classes.len());
            // A nuisance is on offer only where the data as a whole show it.
            let opening = if family.degree == 0 {
                0.0
            } else {
                2.0 * (all_shares / share(family)).ln()
            };
            if family.width == 0 {
                self.levels.push(Level {
                    groups: family.size,
                    classes: vec![],
                });
                self.add_class(Class {
                    level: self.levels.len() - 1,
                    shapes: 1.0,
                    opening,
                });
                continue;
            }
            for level in 0..=family.width {
                let shapes = family.shapes * binomial(familiar, family.width - level).max(1.0);
                // Nearly every node decays or persists.
                let is_own_state = level == 0 && family.degree == 1;
                self.add_class(Class {
                    level,
                    shapes,
                    opening: if is_own_state { 0.0 } else { opening },
                });
            }
        }
        first_classes
    }

    fn add_class(&mut self, class: Class) {
        self.levels[class.level].classes.push(self.classes.len());
        self.classes.push(class);
    }

    pub fn tally(&self, members: impl IntoIterator<Item = usize>) -> Tally<'_> {
        let mut tally = Tally {
            naming: self,
            in_class: vec![0.0; self.classes.len()],
            groups_in_level: vec![0.0; self.levels.len()],
            in_group: vec![0; self.groups.len()],
            level_penalties: vec![],
            additions: vec![OnceCell::new(); 2 * self.classes.len()],
            size: 0,
            own: 0.0,
        };
        for member in members {
            let Place { class, group, own } = self.places[member];
            tally.size += 1;
            tally.own += own;
            tally.in_class[class] += 1.0;
            tally.in_group[group] += 1;
            if tally.in_group[group] == 1 {
                tally.groups_in_level[self.classes[class].level] += 1.0;
            }
        }
        let penalty = |level| {
            self.level_penalty(level, tally.groups_in_level[level], |class| {
                tally.in_class[class]
            })
        };
        tally.level_penalties = (0..self.levels.len()).map(penalty).collect();
        tally
    }

    /// With `c` terms of a class of `s` shapes, in `g` of `N` groups, this is the openings plus twice the lesser of
    /// `sum ln C(N s, c)` and `ln C(N, g) + sum ln C(g s, c)`.
    fn level_penalty(
        &self,
        level: usize,
        used_groups: f64,
        count_of: impl Fn(usize) -> f64,
    ) -> f64 {
        if used_groups == 0.0 {
            return 0.0;
        }
        // Past half of the choices, naming more gets shorter again, which is no reason to take more.
        let naming = |among: f64, count: f64| log_binomial(among, count.min((among / 2.0).floor()));
        let Level { groups, classes } = &self.levels[level];
        let mut openings = 0.0;
        let mut term_by_term = 0.0;
        let mut by_groups = naming(*groups, used_groups);
        for &class in classes.iter().filter(|&&class| count_of(class) > 0.0) {
            let Class {
                shapes, opening, ..
            } = self.classes[class];
            openings += opening;
            term_by_term += naming(groups * shapes, count_of(class));
            by_groups += naming(used_groups * shapes, count_of(class));
        }

        openings + 2.0 * term_by_term.min(by_groups)
    }
}

/// The penalty of one set of terms, from which that of one more term follows quickly.
#[derive(Clone)]
pub struct Tally<'a> {
    naming: &'a Naming,
    in_class: Vec<f64>,
    groups_in_level: Vec<f64>,
    in_group: Vec<u32>,
    level_penalties: Vec<f64>,
    /// For each class: in a new group, and in a used one.
    additions: Vec<OnceCell<f64>>,
    pub size: usize,
    own: f64,
}

impl Tally<'_> {
    pub fn penalty(&self) -> f64 {
        self.own + self.level_penalties.iter().sum::<f64>()
    }

    /// Less one of its terms, which changes the penalty of one level only.
    pub fn without(&self, member: usize) -> Self {
        let Place { class, group, own } = self.naming.places[member];
        let level = self.naming.classes[class].level;
        let mut rest = self.clone();
        rest.size -= 1;
        rest.own -= own;
        rest.in_class[class] -= 1.0;
        rest.in_group[group] -= 1;
        rest.groups_in_level[level] -= f64::from(rest.in_group[group] == 0);
        let count_of = |class: usize| rest.in_class[class];
        rest.level_penalties[level] =
            self.naming
                .level_penalty(level, rest.groups_in_level[level], count_of);
        rest.additions.fill(OnceCell::new());
        rest
    }

    pub fn penalty_of_adding(&self, term: usize) -> f64 {
        let Place { class, group, own } = self.naming.places[term];
        let is_used = self.in_group[group] > 0;
        own + *self.additions[2 * class + usize::from(is_used)]
            .get_or_init(|| self.penalty_of_adding_all(&[term]))
    }

    /// Of some terms of one group, apart from their own penalties.
    pub fn penalty_of_adding_all(&self, terms: &[usize]) -> f64 {
        let places = &self.naming.places;
        let Place { class, group, .. } = places[terms[0]];
        let level = self.naming.classes[class].level;
        let groups = self.groups_in_level[level] + f64::from(self.in_group[group] == 0);
        let count_of = |class: usize| {
            let added = terms.iter().filter(|&&term| places[term].class == class);
            self.in_class[class] + added.count() as f64
        };
        self.naming.level_penalty(level, groups, count_of) - self.level_penalties[level]
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    const GROUPS: usize = 6;
    const CLASSES: usize = 3;

    /// Each group has one term of each class.
    fn naming() -> Naming {
        let place = |term: usize| Place {
            own: 0.0,
            class: term % CLASSES,
            group: term / CLASSES,
        };
        let class = |index: usize| Class {
            level: 0,
            shapes: 1.0 + index as f64,
            opening: 2.0 + index as f64,
        };
        Naming {
            classes: (0..CLASSES).map(class).collect(),
            levels: vec![Level {
                groups: 40.0,
                classes: (0..CLASSES).collect(),
            }],
            places: (0..GROUPS * CLASSES).map(place).collect(),
            groups: vec![vec![]; GROUPS],
            ..Naming::default()
        }
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

        #[test]
        fn changing_a_tally_agrees_with_counting_again(members in prop::collection::btree_set(2..GROUPS * CLASSES, 1..8)) {
            let naming = naming();
            let tally = naming.tally(members.iter().copied());
            let with_both = naming.tally(members.iter().copied().chain([0, 1]));
            prop_assert!((tally.penalty() + tally.penalty_of_adding_all(&[0, 1]) - with_both.penalty()).abs() < 1e-9);
            for &member in &members {
                let rest = tally.without(member);
                let counted = naming.tally(members.iter().copied().filter(|&other| other != member));
                prop_assert!((rest.penalty() - counted.penalty()).abs() < 1e-9);
                prop_assert!((rest.penalty() + rest.penalty_of_adding(member) - tally.penalty()).abs() < 1e-9);
            }
        }
    }
}
