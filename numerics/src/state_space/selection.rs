//! The choice of parameters on a quadratic likelihood, by Goodnight's sweep operator.
//!
//! A set's length is minus the log of its marginal likelihood and its prior. The prior on each kind's count is uniform
//! in the logarithm, so a sensor's fault costs less once other sensors have it too.

use crate::linalg::{add_scaled, row, rows_mut};
use ndarray::Array2;

#[derive(Clone, Copy)]
pub struct Member {
    /// Its kind, unless it is always there.
    pub group: Option<usize>,
    pub is_in: bool,
    /// Whether it cannot be negative.
    pub is_size: bool,
    /// Half the log of its prior variance.
    pub log_width: f64,
}

#[derive(Clone)]
pub struct Selection {
    /// `[H + V⁻¹, b; bᵀ, 0]` for the posterior `exp(bᵀ β - βᵀ (H + V⁻¹) β / 2)`, swept on the members that are in.
    matrix: Array2<f64>,
    pub members: Vec<Member>,
    /// How many of each group are in, and how many there are.
    counts: Vec<[f64; 2]>,
    pub length: f64,
}

impl Selection {
    /// `sizes` are those of the whole groups, of which the `members` may be only a part.
    pub fn new(matrix: Array2<f64>, members: &[Member], sizes: &[usize]) -> Self {
        let mut selection = Self {
            matrix,
            members: Vec::from_iter(members.iter().map(|&one| Member {
                is_in: false,
                ..one
            })),
            counts: Vec::from_iter(sizes.iter().map(|&size| [0.0, size as f64])),
            length: 0.0,
        };
        for member in (0..members.len()).filter(|&one| members[one].is_in) {
            selection.toggle(member);
        }
        selection
    }

    /// The part of the length that is not the posterior's height.
    pub fn penalty(&self) -> f64 {
        self.length - self.matrix[[self.members.len(); 2]] / 2.0
    }

    /// The posterior mean of each member.
    pub fn values(&self) -> Vec<f64> {
        let all = self
            .members
            .iter()
            .zip(row(&self.matrix, self.members.len()));
        all.map(|(member, value)| if member.is_in { *value } else { 0.0 })
            .collect()
    }

    /// The posterior standard deviation of a member that is in.
    pub fn deviation(&self, member: usize) -> f64 {
        (-self.matrix[[member, member]]).sqrt()
    }

    /// What putting a member in, or taking it out, would add to the length.
    fn change(&self, member: usize) -> f64 {
        let Member {
            group,
            is_in,
            log_width,
            ..
        } = self.members[member];
        let (pivot, product) = (
            self.matrix[[member, member]],
            self.matrix[[self.members.len(), member]],
        );
        // With `k` others of `N` in, the prior odds are `(k + 1)² / ((k + 2) (N - k))`.
        let naming = group.map_or(0.0, |group| {
            let (others, all) = (
                self.counts[group][0] - f64::from(is_in),
                self.counts[group][1],
            );
            ((all - others).max(others + 1.0) * (others + 2.0) / (others + 1.0).powi(2)).ln()
        });
        let change = (pivot.abs().ln() - product * product / pivot) / 2.0
            + if is_in { -1.0 } else { 1.0 } * (naming + log_width);
        if (pivot < 0.0) == is_in {
            change
        } else {
            f64::INFINITY
        }
    }

    fn toggle(&mut self, member: usize) {
        self.length += self.change(member);
        let Member { group, is_in, .. } = self.members[member];
        let sign = if is_in { -1.0 } else { 1.0 };
        let mut own = row(&self.matrix, member).to_vec();
        let pivot = own[member];
        // With this entry, one update of rank one does the pivot's row and column too.
        own[member] -= sign;
        for (line, entry) in rows_mut(&mut self.matrix, 1).zip(&own) {
            add_scaled(line, -entry / pivot, &own);
        }
        self.matrix[[member, member]] = -pivot.recip();
        self.members[member].is_in = !is_in;
        if let Some(group) = group {
            self.counts[group][0] += sign;
        }
    }

    /// A size does not enter with a negative value.
    fn may_move(&self, member: usize) -> bool {
        let Member {
            group,
            is_in,
            is_size,
            ..
        } = self.members[member];
        group.is_some() && (is_in || !is_size || self.matrix[[self.members.len(), member]] > 0.0)
    }

    /// Makes the best single change for as long as one shortens the length, leaving the `held` as they are.
    fn descend(&mut self, held: &[usize]) {
        for _ in 0..self.members.len() {
            let open =
                (0..self.members.len()).filter(|one| self.may_move(*one) && !held.contains(one));
            match open
                .map(|one| (self.change(one), one))
                .min_by(|a, b| a.0.total_cmp(&b.0))
            {
                Some((change, one)) if change < -1e-6 => self.toggle(one),
                _ => return,
            }
        }
    }

    /// The best set nearby in which the `changed` members are the other way round, and the `held` do not move further:
    /// its length, and the members in which it differs. It is sought on a small part of the matrix.
    pub fn with_changed(&self, changed: &[usize], held: &[usize]) -> (f64, Vec<usize>) {
        /// Absent members that may take the place of each one that leaves.
        const STAND_INS: usize = 16;
        let (mut kept, absent): (Vec<usize>, Vec<usize>) = (0..self.members.len())
            .partition(|one| self.members[*one].is_in || changed.contains(one));
        for &leaving in changed.iter().filter(|&&one| self.members[one].is_in) {
            let likeness =
                |one: usize| self.matrix[[leaving, one]].powi(2) / self.matrix[[one, one]];
            let mut open = Vec::from_iter(absent.iter().map(|&one| (likeness(one), one)));
            open.sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
            kept.extend(open.iter().take(STAND_INS).map(|&(_, one)| one));
        }
        kept.sort_unstable();
        kept.dedup();
        let lines = [&kept[..], &[self.members.len()]].concat();
        let mut part = Self {
            matrix: Array2::from_shape_fn([lines.len(); 2], |(i, j)| {
                self.matrix[[lines[i], lines[j]]]
            }),
            members: kept.iter().map(|&one| self.members[one]).collect(),
            counts: self.counts.clone(),
            length: self.length,
        };
        let places = |members: &[usize]| {
            Vec::from_iter(
                members
                    .iter()
                    .filter_map(|one| kept.binary_search(one).ok()),
            )
        };
        places(changed)
            .into_iter()
            .for_each(|place| part.toggle(place));
        part.descend(&places(held));
        let moved = kept
            .iter()
            .zip(&part.members)
            .filter(|(one, now)| self.members[**one].is_in != now.is_in);
        (part.length, moved.map(|(&one, _)| one).collect())
    }

    /// Single changes, and then each one that is made good by others.
    pub fn improve(&mut self) {
        self.descend(&[]);
        for member in 0..self.members.len() {
            if !self.may_move(member) {
                continue;
            }
            let (length, moved) = self.with_changed(&[member], &[member]);
            if length < self.length {
                moved.into_iter().for_each(|one| self.toggle(one));
                self.descend(&[]);
            }
        }
    }

    /// Of there being any of these members, from the shortest sets with and without.
    pub fn log_odds(&self, members: &[usize]) -> f64 {
        let inside = Vec::from_iter(
            members
                .iter()
                .copied()
                .filter(|&one| self.members[one].is_in),
        );
        if inside.is_empty() {
            let with = members
                .iter()
                .map(|&one| self.with_changed(&[one], &[one]).0);
            self.length - with.fold(f64::INFINITY, f64::min)
        } else {
            self.with_changed(&inside, members).0 - self.length
        }
    }
}
