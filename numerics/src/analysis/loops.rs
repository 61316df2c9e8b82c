//! Feedback loops, and their signs at one state.

use super::jacobian::Jacobian;
use serde::Serialize;
use std::collections::BTreeMap;

const MOST_LOOPS: usize = 200;
const LONGEST: usize = 12;
/// Of links followed, since a dense network has more paths than can be counted.
const MOST_WORK: usize = 2_000_000;

/// Nodes that each drive the next, and the last the first.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct FeedbackLoop {
    /// In order along it.
    pub nodes: Vec<String>,
    /// 1 if it reinforces a change, and -1 if it counters one.
    pub sign: i8,
}

struct Search {
    /// Each node's targets, with the sign of the slope.
    targets: Vec<Vec<(usize, i8)>>,
    found: Vec<(Vec<usize>, i8)>,
    work: usize,
}

impl Search {
    /// Each loop is found from its lowest node.
    fn extend(&mut self, path: &mut Vec<usize>, sign: i8, length: usize) {
        for (next, own) in self.targets[path[path.len() - 1]].clone() {
            if self.work >= MOST_WORK || self.found.len() >= MOST_LOOPS {
                return;
            }
            self.work += 1;
            if path.len() == length && next == path[0] {
                self.found.push((path.clone(), sign * own));
            } else if path.len() < length && next > path[0] && !path.contains(&next) {
                path.push(next);
                self.extend(path, sign * own, length);
                path.pop();
            }
        }
    }
}

/// The shortest first. A link's slopes at all delays are summed.
pub fn feedback_loops(jacobian: &Jacobian, names: &[String]) -> Vec<FeedbackLoop> {
    let mut slopes = BTreeMap::<(usize, usize), f64>::new();
    for entry in jacobian
        .entries
        .iter()
        .filter(|entry| entry.source != entry.target)
    {
        *slopes.entry((entry.source, entry.target)).or_default() += entry.value;
    }
    let mut search = Search {
        targets: vec![vec![]; names.len()],
        found: vec![],
        work: 0,
    };
    for ((source, target), slope) in slopes.into_iter().filter(|(_, slope)| *slope != 0.0) {
        search.targets[source].push((target, slope.signum() as i8));
    }
    for length in 2..=LONGEST {
        (0..names.len()).for_each(|first| search.extend(&mut vec![first], 1, length));
    }
    let named = |(nodes, sign): (Vec<usize>, i8)| FeedbackLoop {
        nodes: nodes.into_iter().map(|node| names[node].clone()).collect(),
        sign,
    };
    search.found.into_iter().map(named).collect()
}
