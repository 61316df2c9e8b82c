//! One node's least-squares autoregressions of a few orders, and what each source gains in them.

use super::columns::LagMatrix;
use super::null::worth_of_a_row;
use super::screening::DECAY;
use super::shortlist::Shortlist;
use crate::data::Pairs;
use crate::library::{Design, StepEnd};
use crate::linalg::{add_scaled, dot, inverse_gram, row, solve, standardise_one};
use crate::stats::held_out;
use crate::terms::Term;
use ndarray::{Array1, Array2, Axis};
use std::collections::BTreeMap;
use std::iter::repeat;

pub const ORDERS: [usize; 4] = [1, 2, 3, 5];
const ROWS_FOR_EACH_COEFFICIENT: usize = 4;
/// As a share of a column's own square. It only tells copies apart; the priors of the Bayes factors do the shrinking.
const RIDGE: f64 = 1e-7;
/// The highest whose errors are taken for the innovations.
const ORDER_OF_INNOVATIONS: usize = 2;

pub struct Fit<'a> {
    pub shortlist: &'a Shortlist,
    /// What each of its rows counts for.
    pub worth: f64,
    /// The first few of [`ORDERS`].
    pub orders: Vec<Order>,
    /// For each source, the gain of a fading response to its innovations; empty if the orders are too low for that.
    pub fading_gains: Vec<f64>,
    /// By source, the gain at the delay that its equation has, where that is beyond the orders.
    pub longer_gains: BTreeMap<usize, f64>,
    /// The errors of the order that predicts best, for each pair; zero where it does not count.
    pub errors: Vec<f64>,
    /// The same among the lowest orders, which leave the most pairs.
    pub innovations: Vec<f64>,
}

pub struct Order {
    /// For each source, the drop in deviance from all its lags.
    pub gains: Vec<f64>,
    pub effects: Vec<Effect>,
    /// Of its held-out errors.
    pub mean_square: f64,
}

#[derive(Clone, Copy)]
pub struct Effect {
    pub delay: usize,
    /// Of the sum over the lags.
    pub is_positive: bool,
}

/// A least-squares fit of a response on some columns, each scaled to length 1.
pub struct Regression {
    inverse: Array2<f64>,
    coefficients: Array1<f64>,
    rss: f64,
    pub residuals: Vec<f64>,
}

impl Regression {
    /// On the columns at these `places`, with a value of the `response` for each of their pairs.
    pub fn new(columns: &LagMatrix, places: &[usize], response: Vec<f64>) -> Option<Self> {
        let length = |square: f64| if square > 0.0 { square.sqrt() } else { 1.0 };
        let products = columns.gram.select(Axis(0), places).select(Axis(1), places);
        let lengths = products.diag().mapv(length);
        let scale = length(dot(&response, &response));
        let correlations = products / &lengths / lengths.view().insert_axis(Axis(1));
        let inverse = inverse_gram(correlations, RIDGE)?;
        let right = Array1::from_iter(
            places
                .iter()
                .map(|&place| dot(row(&columns.values, place), &response)),
        ) / &lengths
            / scale;
        let coefficients = inverse.dot(&right);
        let mut residuals = response;
        for (&place, weight) in places.iter().zip(&coefficients / &lengths * scale) {
            add_scaled(&mut residuals, -weight, row(&columns.values, place));
        }
        Some(Self {
            rss: (1.0 - coefficients.dot(&right)).max(RIDGE),
            inverse,
            coefficients,
            residuals,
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
}

/// What the columns at these `places` leave of another response. Both are for each pair, and zero where it does not count.
pub fn left_of(columns: &LagMatrix, places: &[usize], response: &[f64]) -> Option<Vec<f64>> {
    let wanted = columns.on_its_pairs(response);
    let masked = wanted.contains(&0.0).then(|| columns.masked_like(&wanted));
    let regression = Regression::new(masked.as_ref().unwrap_or(columns), places, wanted)?;
    Some(columns.for_each_pair(&regression.residuals, response.len()))
}

/// Koyck's geometric lag on a source's innovations `x[k] - φ x[k-1]`, as weights of its values: `λ^d - φ λ^(d-1)`.
/// One coefficient then gathers an effect that is spread thinly over the delays.
fn fading(columns: &LagMatrix, variable: usize) -> Array1<f64> {
    let places = columns.places_of(&[variable]);
    let persistence = columns.gram[[places[0], places[1]]]
        / columns.gram[[places[1], places[1]]].max(f64::MIN_POSITIVE);
    let weight = |delay: i32| {
        if delay == 0 {
            1.0
        } else {
            DECAY.powi(delay - 1) * (DECAY - persistence)
        }
    };
    (0..places.len() as i32).map(weight).collect()
}

impl<'a> Fit<'a> {
    /// Of no order yet.
    pub fn new(shortlist: &'a Shortlist, pairs: &Pairs) -> Self {
        Self {
            shortlist,
            worth: worth_of_a_row(pairs, shortlist.target),
            orders: vec![],
            fading_gains: vec![],
            longer_gains: BTreeMap::new(),
            errors: vec![],
            innovations: vec![],
        }
    }

    pub fn variables(&self) -> Vec<usize> {
        [&self.shortlist.sources[..], &[self.shortlist.target]].concat()
    }

    /// The score test `-K ln(1 - ρ²)`, for the correlation `ρ` of the errors with a source at its equation's delay.
    pub fn try_longer_delays(&mut self, design: &Design) {
        let Shortlist { target, delays, .. } = self.shortlist;
        let highest_order = ORDERS[..self.orders.len()].last().copied().unwrap_or(0);
        for (&source, &delay) in delays.iter().filter(|(_, delay)| **delay >= highest_order) {
            let mut delayed = vec![0.0; design.samples()];
            let term = Term::earlier(source, delay);
            design.add_at(StepEnd::Earlier, &term, *target, 1.0, &mut delayed);
            let counts = |&pair: &usize| {
                self.errors[pair] != 0.0 && design.history[pair].is_some_and(|steps| steps >= delay)
            };
            let (mut errors, mut values): (Vec<f64>, Vec<f64>) = (0..design.samples())
                .filter(counts)
                .map(|pair| (self.errors[pair], delayed[pair]))
                .unzip();
            standardise_one(&mut errors);
            standardise_one(&mut values);
            let left = (1.0 - dot(&errors, &values).powi(2)).max(RIDGE);
            self.longer_gains
                .insert(source, -self.worth * errors.len() as f64 * left.ln());
        }
    }

    /// With the order of the `columns`, unless their pairs are too few. The innovations are what the lags leave of the
    /// `unexplained` part of the later values, if that is given.
    pub fn add_order(&mut self, design: &Design, columns: &LagMatrix, unexplained: Option<&[f64]>) {
        let variables = self.variables();
        let order = columns.order;
        let places = columns.places_of(&variables);
        let rows = columns.pairs.len();
        if rows < ROWS_FOR_EACH_COEFFICIENT * (places.len() + 1) {
            return;
        }
        let Some(regression) = Regression::new(
            columns,
            &places,
            columns.later_values(design, self.shortlist.target),
        ) else {
            return;
        };
        let dof = (rows - places.len() - 1) as f64;
        let leverages = repeat(1.0 - dof / rows as f64);
        let mean_square = held_out::mean_square(&regression.residuals, leverages, 0);
        let dof = self.worth * dof;
        let members = |place: usize| {
            (0..order)
                .map(|delay| delay * variables.len() + place)
                .collect::<Vec<_>>()
        };
        let sources = 0..self.shortlist.sources.len();
        if order > 2 {
            let gain = |place: usize| {
                regression.gain_along(&members(place), &fading(columns, variables[place]), dof)
            };
            self.fading_gains = sources.clone().map(gain).collect();
        }
        if self
            .orders
            .iter()
            .all(|lower| mean_square < lower.mean_square)
        {
            self.errors = columns.for_each_pair(&regression.residuals, design.samples());
            if order <= ORDER_OF_INNOVATIONS {
                let left = unexplained.and_then(|part| left_of(columns, &places, part));
                self.innovations = left.unwrap_or_else(|| self.errors.clone());
            }
        }
        self.orders.push(Order {
            gains: sources
                .clone()
                .map(|place| regression.gain(&members(place), dof))
                .collect(),
            effects: sources
                .map(|place| regression.effect(&members(place)))
                .collect(),
            mean_square: mean_square.max(f64::MIN_POSITIVE),
        });
    }
}
