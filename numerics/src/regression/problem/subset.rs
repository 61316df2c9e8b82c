//! Least squares on a changing subset of columns, by the sweep operator on their Gram matrix.
//!
//! The effect of adding, dropping or swapping one term is known in constant time.

use crate::linalg::{add_scaled, row, vectorised};
use ndarray::Array2;

/// A column with less than this share of its square unexplained depends on the members.
const INDEPENDENT: f64 = 1e-9;

/// The fit with one member replaced.
pub struct Swap {
    pub rss: f64,
    /// Of the new term.
    pub coefficient: f64,
}

/// The fit with two more terms.
pub struct Addition {
    pub rss: f64,
    /// Of the Gram matrix of what the members leave of the two.
    pub determinant: f64,
}

#[derive(Clone)]
pub struct Subset<'a> {
    /// Only the rows of terms that become members are read.
    gram: &'a Array2<f64>,
    squares: Vec<f64>,
    pub members: Vec<usize>,
    pub is_member: Vec<bool>,
    /// The swept matrix's row for each member.
    rows: Vec<Vec<f64>>,
    /// Outside: a column's unexplained square. Inside: minus the diagonal of the inverse Gram matrix.
    pub pivots: Vec<f64>,
    /// Outside: a column's product with the residual. Inside: its coefficient.
    pub values: Vec<f64>,
    /// The residual sum of squares.
    pub rss: f64,
}

impl<'a> Subset<'a> {
    /// `squares` is the Gram matrix's diagonal, plus any ridge.
    pub fn new(gram: &'a Array2<f64>, squares: Vec<f64>, products: &[f64], total: f64) -> Self {
        let is_member = vec![false; squares.len()];
        let pivots = squares.clone();
        Self {
            gram,
            squares,
            members: vec![],
            is_member,
            rows: vec![],
            pivots,
            values: products.to_vec(),
            rss: total,
        }
    }

    /// Whether the term can be dropped, or added without making the subset singular.
    pub fn can_toggle(&self, term: usize) -> bool {
        self.is_member[term] || self.pivots[term] > INDEPENDENT * self.squares[term]
    }

    pub fn rss_after_toggle(&self, term: usize) -> f64 {
        (self.rss - self.values[term].powi(2) / self.pivots[term]).max(0.0)
    }

    /// The coefficient that a term has, or would have if added.
    pub fn coefficient(&self, term: usize) -> f64 {
        if self.is_member[term] {
            self.values[term]
        } else {
            self.values[term] / self.pivots[term]
        }
    }

    /// With `members[position]` replaced by `term`.
    pub fn after_swap(&self, position: usize, term: usize) -> Option<Swap> {
        let member = self.members[position];
        let shared = self.rows[position][term];
        let pivot = self.pivots[term] - shared * shared / self.pivots[member];
        let product = self.values[term] - shared * self.values[member] / self.pivots[member];
        (!self.is_member[term] && pivot > INDEPENDENT * self.squares[term]).then(|| Swap {
            rss: (self.rss_after_toggle(member) - product * product / pivot).max(0.0),
            coefficient: product / pivot,
        })
    }

    /// The terms whose swap with `members[position]` might bring the RSS below `needed`. It needs no division.
    pub fn swaps_below(&self, position: usize, needed: f64) -> impl Iterator<Item = usize> + '_ {
        let member = self.members[position];
        let excess = self.rss_after_toggle(member) - needed;
        let inverse = 1.0 / self.pivots[member];
        let coefficient = self.values[member] * inverse;
        let might_do = move |((shared, pivot), value): ((&f64, &f64), &f64)| {
            let product = value - shared * coefficient;
            product * product > excess * (pivot - shared * shared * inverse)
        };
        let entries = || {
            self.rows[position]
                .iter()
                .zip(&self.pivots)
                .zip(&self.values)
        };
        // Usually only members pass, and counting vectorises where listing does not.
        let count = vectorised(
            #[inline(always)]
            || {
                let all = entries().zip(&self.is_member);
                all.map(|(entry, &is_member)| usize::from(might_do(entry) & !is_member))
                    .sum()
            },
        );
        let passing = entries()
            .enumerate()
            .filter(move |&(term, entry)| might_do(entry) && !self.is_member[term]);
        passing.map(|(term, _)| term).take(count)
    }

    /// The absent terms that do not depend on the members.
    pub fn addable(&self) -> impl Iterator<Item = usize> + '_ {
        (0..self.is_member.len()).filter(|&term| !self.is_member[term] && self.can_toggle(term))
    }

    /// Every two addable ones of `terms`.
    pub fn addable_pairs(&self, terms: &[usize]) -> Vec<[usize; 2]> {
        let open: Vec<usize> = terms
            .iter()
            .copied()
            .filter(|&term| !self.is_member[term] && self.can_toggle(term))
            .collect();
        let with_later = |(index, &first): (usize, &usize)| {
            open[index + 1..].iter().map(move |&second| [first, second])
        };
        open.iter().enumerate().flat_map(with_later).collect()
    }

    pub fn gram_entry(&self, pair: [usize; 2]) -> f64 {
        self.gram[pair]
    }

    /// With two absent terms, whose columns have this `product`; `None` if that would be singular.
    pub fn after_adding_both(&self, [first, second]: [usize; 2], product: f64) -> Option<Addition> {
        let explained = self
            .members
            .iter()
            .zip(&self.rows)
            .map(|(&member, row)| self.gram[[member, first]] * row[second]);
        let shared = product - explained.sum::<f64>();
        let pivot = self.pivots[second] - shared * shared / self.pivots[first];
        let value = self.values[second] - shared * self.values[first] / self.pivots[first];
        (self.can_toggle(first) && pivot > INDEPENDENT * self.squares[second]).then(|| Addition {
            rss: (self.rss_after_toggle(first) - value * value / pivot).max(0.0),
            determinant: self.pivots[first] * pivot,
        })
    }

    /// The RSS with a column from outside, given its `products` with every term, its `square`, and its product `with_response`.
    /// `None` if it depends on the members.
    pub fn rss_with_column(
        &self,
        products: &[f64],
        square: f64,
        with_response: f64,
    ) -> Option<f64> {
        let mut pivot = square;
        let mut value = with_response;
        // Among the members, the swept rows hold minus the inverse Gram matrix, but for its diagonal.
        for (&member, row) in self.members.iter().zip(&self.rows) {
            let entry = |other: usize| {
                if other == member {
                    self.pivots[member]
                } else {
                    row[other]
                }
            };
            pivot += products[member]
                * self
                    .members
                    .iter()
                    .map(|&other| entry(other) * products[other])
                    .sum::<f64>();
            value -= self.values[member] * products[member];
        }
        (pivot > INDEPENDENT * square).then(|| (self.rss - value * value / pivot).max(0.0))
    }

    /// The most by which the other members multiply the variance of a member's coefficient.
    pub fn largest_inflation(&self) -> f64 {
        let inflation = |&member: &usize| -self.pivots[member] * self.squares[member];
        self.members.iter().map(inflation).fold(1.0, f64::max)
    }

    /// The absent terms that would lower the RSS most, best first.
    pub fn nearest_rivals(&self, count: usize) -> Vec<usize> {
        let mut rivals: Vec<usize> = self.addable().collect();
        rivals.sort_by(|&a, &b| {
            self.rss_after_toggle(a)
                .total_cmp(&self.rss_after_toggle(b))
        });
        rivals.truncate(count);
        rivals
    }

    fn members_but<'b>(&'b self, dropped: &'b [usize]) -> impl Iterator<Item = usize> + 'b {
        self.members
            .iter()
            .copied()
            .filter(|member| !dropped.contains(member))
    }

    pub fn without(&self, dropped: &[usize]) -> Self {
        self.with_members(&self.members_but(dropped).collect::<Vec<_>>())
    }

    pub fn with_members(&self, wanted: &[usize]) -> Self {
        let mut moved = self.clone();
        moved.move_to(wanted);
        moved
    }

    pub fn toggle(&mut self, term: usize) {
        let position = self.members.iter().position(|&member| member == term);
        let (mut pivot_row, sign) = match position {
            Some(position) => {
                self.members.swap_remove(position);
                (self.rows.swap_remove(position), -1.0)
            }
            None => (self.swept_row(term), 1.0),
        };
        let pivot = self.pivots[term];
        let value = self.values[term];
        self.rss = self.rss_after_toggle(term);
        for row in &mut self.rows {
            let factor = row[term] / pivot;
            add_scaled(row, -factor, &pivot_row);
            row[term] = sign * factor;
        }
        add_scaled(&mut self.values, -value / pivot, &pivot_row);
        for (other, entry) in self.pivots.iter_mut().zip(&mut pivot_row) {
            let scaled = *entry * (1.0 / pivot);
            *other -= *entry * scaled;
            *entry = scaled;
        }
        self.pivots[term] = -1.0 / pivot;
        self.values[term] = sign * value / pivot;
        self.is_member[term] = position.is_none();
        if position.is_none() {
            self.members.push(term);
            self.rows.push(pivot_row);
        }
    }

    fn swept_row(&self, term: usize) -> Vec<f64> {
        let mut swept = row(self.gram, term).to_vec();
        for (&m, other) in self.members.iter().zip(&self.rows) {
            add_scaled(&mut swept, -self.gram[[term, m]], other);
        }
        for (&member, other) in self.members.iter().zip(&self.rows) {
            swept[member] = other[term];
        }
        swept
    }

    /// Makes these the members, as far as they are independent.
    pub fn move_to(&mut self, wanted: &[usize]) {
        for member in self
            .members
            .clone()
            .into_iter()
            .filter(|member| !wanted.contains(member))
        {
            self.toggle(member);
        }
        for &term in wanted {
            if !self.is_member[term] && self.can_toggle(term) {
                self.toggle(term);
            }
        }
    }

    pub fn coefficients(&self) -> impl Iterator<Item = (usize, f64)> + '_ {
        self.members
            .iter()
            .map(|&member| (member, self.values[member]))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::linalg::{dot, gram};

    #[test]
    fn a_column_from_outside_lowers_the_rss_as_a_term_would() {
        let series = Array2::from_shape_fn((5, 30), |(column, pair)| {
            ((column + 1) as f64 * 0.1 * pair as f64).sin() + 0.3
        });
        let products = gram(series.view());
        let with_response = &row(&products, 4)[..4];
        let of_terms = products.slice(ndarray::s![..4, ..4]).to_owned();
        let total = dot(row(&series, 4), row(&series, 4));
        let subset = Subset::new(&of_terms, of_terms.diag().to_vec(), with_response, total)
            .with_members(&[2, 0, 1]);
        let from_outside = subset
            .rss_with_column(row(&of_terms, 3), of_terms[[3, 3]], with_response[3])
            .unwrap();
        assert!((from_outside - subset.rss_after_toggle(3)).abs() < 1e-9);
    }
}
