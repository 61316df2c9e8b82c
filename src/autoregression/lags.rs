//! One node's least-squares autoregressions of a few orders, and what each source gains in them.

use super::shortlist::Shortlist;
use crate::library::{Design, StepEnd};
use crate::linalg::{add_scaled, dot, gram, multiply_each, row, rows_mut, solve, sum, update_each};
use crate::stats::true_runs;
use crate::terms::Term;
use ndarray::{Array1, Array2, Axis, s};

pub const ORDERS: [usize; 4] = [1, 2, 3, 5];
const ROWS_FOR_EACH_COEFFICIENT: usize = 4;
/// As a share of a column's own square. It only tells copies apart; the priors of the Bayes factors do the shrinking.
const RIDGE: f64 = 1e-7;
/// The highest whose errors are taken for the innovations.
const ORDER_OF_INNOVATIONS: usize = 2;

pub struct Fit<'a> {
    pub shortlist: &'a Shortlist,
    /// The first few of [`ORDERS`].
    pub orders: Vec<Order>,
    /// For each source, the gain of a fading response to its innovations; empty if the orders are too low for that.
    pub fading_gains: Vec<f64>,
    /// The errors of the order that foresees best, for each pair; zero where it does not count.
    pub errors: Vec<f64>,
    /// The same among the lowest orders, which leave the most pairs.
    pub innovations: Vec<f64>,
}

pub struct Order {
    /// For each source, the drop in deviance from all its lags.
    pub gains: Vec<f64>,
    pub effects: Vec<Effect>,
    /// `RSS / K / (1 - coefficients / K)²`
    pub mean_square: f64,
}

#[derive(Clone, Copy)]
pub struct Effect {
    pub delay: usize,
    /// Of the sum over the lags.
    pub is_positive: bool,
}

/// Centred, on the pairs that count for one order. Column by pair: each lag of the variables, the response.
pub struct Columns {
    pub values: Array2<f64>,
    pub pairs: Vec<usize>,
}

impl Columns {
    pub fn new(design: &Design, target: usize, variables: &[usize], order: usize) -> Self {
        let mut counts = design.usable(target);
        for (counts, history) in counts.iter_mut().zip(design.history.iter()) {
            *counts &= history.is_some_and(|steps| steps + 1 >= order);
        }
        let runs = true_runs(&counts);
        let pairs: Vec<usize> = runs.iter().cloned().flatten().collect();
        let terms: Vec<Term> = (0..order)
            .flat_map(|delay| {
                variables
                    .iter()
                    .map(move |&variable| Term::earlier(variable, delay))
            })
            .collect();
        let mut values = Array2::zeros((terms.len() + 1, pairs.len().max(1)));
        let mut whole = vec![0.0; design.samples()];
        for (place, column) in rows_mut(&mut values, 1).enumerate() {
            if let Some(term) = terms.get(place) {
                whole.fill(0.0);
                design.add_at(StepEnd::Earlier, term, target, 1.0, &mut whole);
            } else {
                whole.copy_from_slice(row(&design.pairs.y, target));
            }
            let mut start = 0;
            for run in &runs {
                column[start..][..run.len()].copy_from_slice(&whole[run.clone()]);
                start += run.len();
            }
            let level = sum(column) / column.len() as f64;
            update_each(column, |value| value - level);
        }
        Self { values, pairs }
    }

    /// What they leave of another response. Both are for each pair, and zero where it does not count.
    pub fn left_of(mut self, response: &[f64]) -> Option<Vec<f64>> {
        let last = self.values.nrows() - 1;
        let wanted: Vec<f64> = self.pairs.iter().map(|&pair| response[pair]).collect();
        let counts: Vec<f64> = wanted
            .iter()
            .map(|&value| f64::from(value != 0.0))
            .collect();
        for (place, column) in rows_mut(&mut self.values, 1).enumerate() {
            if place == last {
                column[..wanted.len()].copy_from_slice(&wanted);
            } else {
                multiply_each(column, &counts);
            }
        }
        let residuals = Regression::new(&self.values)?.residuals(&self.values);
        let mut left = vec![0.0; response.len()];
        for (&pair, residual) in self.pairs.iter().zip(residuals) {
            left[pair] = residual;
        }
        Some(left)
    }
}

/// A least-squares fit of the last of some columns on the others, each scaled to length 1.
pub struct Regression {
    inverse: Array2<f64>,
    coefficients: Array1<f64>,
    lengths: Array1<f64>,
    rss: f64,
}

impl Regression {
    pub fn new(columns: &Array2<f64>) -> Option<Self> {
        let size = columns.nrows() - 1;
        let products = gram(columns.view());
        let lengths = products
            .diag()
            .mapv(|square| if square > 0.0 { square.sqrt() } else { 1.0 });
        let correlations = &products / &lengths / lengths.view().insert_axis(Axis(1));
        let identity = Array2::<f64>::eye(size);
        let inverse = solve(
            &correlations.slice(s![..size, ..size]) + &identity * RIDGE,
            identity.view(),
        )?;
        let right = correlations.slice(s![size, ..size]);
        let coefficients = inverse.dot(&right);
        let rss = (1.0 - coefficients.dot(&right)).max(RIDGE);
        Some(Self {
            inverse,
            coefficients,
            lengths,
            rss,
        })
    }

    /// `V⁻¹ v`, with the members' block `V` of the inverse Gram matrix.
    fn weighted(&self, members: &[usize], vector: &Array1<f64>) -> Array1<f64> {
        let block = self
            .inverse
            .select(Axis(0), members)
            .select(Axis(1), members);
        let solved = solve(block, vector.view().insert_axis(Axis(1)));
        solved.map_or_else(
            || Array1::zeros(members.len()),
            |solved| solved.remove_axis(Axis(1)),
        )
    }

    /// The drop in deviance from the members, whose coefficients are `b`: `dof ln(1 + bᵀ V⁻¹ b / RSS)`.
    pub fn gain(&self, members: &[usize], dof: f64) -> f64 {
        self.gain_along(members, &self.coefficients.select(Axis(0), members), dof)
    }

    /// The same if they must keep to one `shape` `g`: `(gᵀ V⁻¹ b)² / gᵀ V⁻¹ g` takes the place of `bᵀ V⁻¹ b`.
    fn gain_along(&self, members: &[usize], shape: &Array1<f64>, dof: f64) -> f64 {
        let weighted = self.weighted(members, shape);
        let drop = weighted
            .dot(&self.coefficients.select(Axis(0), members))
            .powi(2)
            / weighted.dot(shape);
        dof * (drop.max(0.0) / self.rss).ln_1p()
    }

    fn effect(&self, members: &[usize]) -> Effect {
        let statistic = |delay: usize| {
            self.coefficients[members[delay]].powi(2)
                / self.inverse[[members[delay], members[delay]]]
        };
        Effect {
            delay: (0..members.len())
                .max_by(|&a, &b| statistic(a).total_cmp(&statistic(b)))
                .unwrap_or(0),
            is_positive: members
                .iter()
                .map(|&member| self.coefficients[member])
                .sum::<f64>()
                > 0.0,
        }
    }

    fn residuals(&self, columns: &Array2<f64>) -> Vec<f64> {
        let size = self.coefficients.len();
        let weights = &self.coefficients / &self.lengths.slice(s![..size]) * self.lengths[size];
        let mut residuals = row(columns, size).to_vec();
        for (place, weight) in weights.iter().enumerate() {
            add_scaled(&mut residuals, -weight, row(columns, place));
        }
        residuals
    }
}

/// Koyck's geometric lag on a source's innovations `x[k] - φ x[k-1]`, as weights of its values: `λ^d - φ λ^(d-1)`.
/// One coefficient then gathers an effect that is spread thinly over the delays.
fn fading(columns: &Array2<f64>, place: usize, variables: usize, order: usize) -> Array1<f64> {
    const DECAY: f64 = 0.5;
    let [now, before] = [place, place + variables].map(|column| row(columns, column));
    let persistence = dot(now, before) / dot(before, before).max(f64::MIN_POSITIVE);
    let weight = |delay: i32| {
        if delay == 0 {
            1.0
        } else {
            DECAY.powi(delay - 1) * (DECAY - persistence)
        }
    };
    (0..order as i32).map(weight).collect()
}

impl<'a> Fit<'a> {
    /// `None` where the pairs are too few for even the first order. The innovations are what the lags leave of the
    /// `unexplained` part of the later values, if that is given.
    pub fn new(
        design: &Design,
        shortlist: &'a Shortlist,
        highest_order: usize,
        unexplained: Option<&[f64]>,
    ) -> Option<Self> {
        let variables = [&shortlist.sources[..], &[shortlist.target]].concat();
        let mut orders = Vec::new();
        let mut innovations = vec![0.0; design.samples()];
        let mut errors = vec![0.0; design.samples()];
        let mut fading_gains = Vec::new();
        let mut least = f64::INFINITY;
        for order in ORDERS.into_iter().filter(|&order| order <= highest_order) {
            let columns = Columns::new(design, shortlist.target, &variables, order);
            let Columns { values, pairs } = &columns;
            if pairs.len() < ROWS_FOR_EACH_COEFFICIENT * values.nrows() {
                break;
            }
            let Some(regression) = Regression::new(values) else {
                break;
            };
            let dof = (pairs.len() - values.nrows()) as f64;
            let optimism = (pairs.len() as f64 / dof).powi(2);
            let residuals = regression.residuals(values);
            let mean_square = optimism * dot(&residuals, &residuals) / pairs.len() as f64;
            let members = |place: usize| {
                (0..order)
                    .map(|delay| delay * variables.len() + place)
                    .collect::<Vec<_>>()
            };
            let places = 0..shortlist.sources.len();
            if order > 2 {
                let gain = |place: usize| {
                    regression.gain_along(
                        &members(place),
                        &fading(values, place, variables.len(), order),
                        dof,
                    )
                };
                fading_gains = places.clone().map(gain).collect();
            }
            orders.push(Order {
                gains: places
                    .clone()
                    .map(|place| regression.gain(&members(place), dof))
                    .collect(),
                effects: places
                    .map(|place| regression.effect(&members(place)))
                    .collect(),
                mean_square: mean_square.max(f64::MIN_POSITIVE),
            });
            if mean_square < least {
                least = mean_square;
                errors.fill(0.0);
                for (&pair, residual) in pairs.iter().zip(residuals) {
                    errors[pair] = residual;
                }
                if order <= ORDER_OF_INNOVATIONS {
                    innovations = unexplained
                        .and_then(|part| columns.left_of(part))
                        .unwrap_or_else(|| errors.clone());
                }
            }
        }
        (!orders.is_empty()).then_some(Self {
            shortlist,
            orders,
            fading_gains,
            errors,
            innovations,
        })
    }
}
