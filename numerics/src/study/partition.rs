//! The parts of a record between which a link may differ, and the units within which it may merely vary.

use crate::data::{Factor, Observations, Pairs};
use std::collections::BTreeMap;
use std::ops::Range;

pub struct Partition {
    /// The pairs of each.
    pub parts: Vec<Vec<usize>>,
    /// The runs of parts in which a term may depart from its shared coefficient.
    pub departures: Vec<Range<usize>>,
    /// The pairs of each individual or stretch of time. None is in two conditions.
    pub units: Vec<Vec<usize>>,
    /// Whether the parts are successive times, and so alike between changes.
    pub is_of_time: bool,
}

fn grouped<K: Ord>(pairs: &Pairs, key: impl Fn(usize) -> K) -> Vec<Vec<usize>> {
    let mut groups = BTreeMap::<K, Vec<usize>>::new();
    for pair in 0..pairs.count() {
        groups.entry(key(pair)).or_default().push(pair);
    }
    groups.into_values().collect()
}

/// What can be taken as independent: the individuals, if each condition has a few, and otherwise stretches of the trajectories.
pub fn units(data: &Observations) -> Vec<Vec<usize>> {
    const FEWEST_INDIVIDUALS: usize = 2;
    const STRETCHES: usize = 24;
    let pairs = &data.pairs;
    let code = |factor: Option<&Factor>, pair: usize| {
        factor.map(|factor| factor.codes[pairs.timing[pair].trajectory])
    };
    let (conditions, individuals) = (data.study.conditions(), data.study.individuals());
    let by_individual = grouped(pairs, |pair| {
        (code(conditions, pair), code(individuals, pair))
    });
    if by_individual.len()
        >= FEWEST_INDIVIDUALS * conditions.map_or(2, |factor| factor.levels.len())
    {
        return by_individual;
    }
    let runs = pairs.by_trajectory();
    let pieces = STRETCHES.div_ceil(runs.len());
    let cut = |run: Range<usize>| {
        let all = Vec::from_iter(run);
        Vec::from_iter(
            all.chunks(all.len().div_ceil(pieces))
                .map(<[usize]>::to_vec),
        )
    };
    runs.into_iter().flat_map(cut).collect()
}

impl Partition {
    pub fn by_condition(data: &Observations, conditions: &Factor) -> Self {
        let mut parts = vec![vec![]; conditions.levels.len()];
        for (pair, timing) in data.pairs.timing.iter().enumerate() {
            parts[conditions.codes[timing.trajectory]].push(pair);
        }
        Self {
            departures: (0..parts.len()).map(|part| part..part + 1).collect(),
            parts,
            units: units(data),
            is_of_time: false,
        }
    }

    /// Into parts of about the same size. A term may change at the start of any.
    pub fn by_time(data: &Observations) -> Self {
        const PARTS: usize = 50;
        let pairs = &data.pairs;
        let mut times = Vec::from_iter(pairs.timing.iter().map(|timing| timing.time));
        times.sort_by(f64::total_cmp);
        let earlier = |pair: usize| times.partition_point(|&time| time < pairs.timing[pair].time);
        let parts = grouped(pairs, |pair| earlier(pair) * PARTS / times.len());
        Self {
            departures: (1..parts.len()).map(|part| part..parts.len()).collect(),
            parts,
            units: units(data),
            is_of_time: true,
        }
    }

    pub fn whole(&self) -> Range<usize> {
        0..self.parts.len()
    }
}
