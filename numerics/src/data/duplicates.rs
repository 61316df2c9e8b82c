//! Trajectories that were given twice. A copy would double the evidence for every chance effect.

use super::{Dataset, Trajectory};
use crate::error::quoted;
use std::borrow::Cow;
use std::collections::{HashMap, HashSet};
use xxhash_rust::xxh3::Xxh3;

/// With fewer distinct values, as in a few answers on a short scale, two individuals may agree by chance.
const FEWEST_VALUES: usize = 10;

fn is_distinctive(trajectory: &Trajectory) -> bool {
    let mut seen = HashSet::new();
    trajectory
        .values
        .iter()
        .any(|value| seen.insert(value.to_bits()) && seen.len() >= FEWEST_VALUES)
}

fn digest(trajectory: &Trajectory) -> u128 {
    let mut hasher = Xxh3::new();
    for value in &trajectory.values {
        hasher.update(&value.to_le_bytes());
    }
    hasher.digest128()
}

impl Dataset {
    /// A trajectory may stand once under each value of the column `condition`.
    #[doc(hidden)]
    pub fn without_duplicates(
        &self,
        condition: Option<&str>,
        warnings: &mut Vec<String>,
    ) -> Cow<'_, Self> {
        let mut firsts = HashMap::new();
        let mut copies = Vec::new();
        for (place, one) in self
            .trajectories
            .iter()
            .enumerate()
            .filter(|(_, one)| is_distinctive(one))
        {
            let level = condition.and_then(|heading| one.key(heading));
            let first = *firsts
                .entry((digest(one), &one.held, level))
                .or_insert(place);
            copies.extend((first != place).then_some((place, first)));
        }
        let Some(&(copy, original)) = copies.first() else {
            return Cow::Borrowed(self);
        };
        warnings.push(format!(
            "{} trajectories are copies of others, and count once; the first is {}, a copy of {}",
            copies.len(),
            quoted(&self.trajectories[copy].label),
            quoted(&self.trajectories[original].label)
        ));
        let mut data = self.clone();
        for &(copy, _) in copies.iter().rev() {
            data.trajectories.remove(copy);
        }
        Cow::Owned(data)
    }
}
