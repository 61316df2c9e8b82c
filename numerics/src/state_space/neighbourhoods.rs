//! The few nodes among which each target of a large network is judged.

use crate::data::NodePair;
use std::collections::BTreeMap;

const SOURCES: usize = 5;
const MEMBERS: usize = 7;

/// A link that another model has some evidence for.
#[derive(Clone, Copy)]
pub struct Proposed {
    pub pair: NodePair,
    pub delay: usize,
    /// Its log odds there.
    pub merit: f64,
}

/// For each target of a likely link: itself, its best sources, and the nodes that are most clearly linked with those. Any
/// of them may be what a source only stands in for.
pub fn neighbourhoods(proposed: &[Proposed]) -> BTreeMap<usize, Vec<usize>> {
    let mut likely = Vec::from_iter(proposed.iter().filter(|link| link.merit > 0.0));
    likely.sort_by(|a, b| b.merit.total_cmp(&a.merit));
    let mut all = BTreeMap::<usize, Vec<usize>>::new();
    let mut ties = BTreeMap::<usize, Vec<(usize, usize)>>::new();
    for (
        rank,
        &&Proposed {
            pair: NodePair { source, target },
            ..
        },
    ) in likely.iter().enumerate()
    {
        let members = all.entry(target).or_insert_with(|| vec![target]);
        if members.len() <= SOURCES && !members.contains(&source) {
            members.push(source);
        }
        ties.entry(target).or_default().push((rank, source));
        ties.entry(source).or_default().push((rank, target));
    }
    for members in all.values_mut() {
        let mut near = Vec::from_iter(members.iter().flat_map(|member| &ties[member]));
        near.sort_unstable();
        for &(_, node) in near {
            if members.len() < MEMBERS && !members.contains(&node) {
                members.push(node);
            }
        }
    }
    all
}
