//! A dense autoregression of a few series with missing cells: Kalman's filter, and its fit by
//! expectation-maximisation. Measured cells are exact, so the filter's state holds only the recent missing ones.

use super::pairs::{Estimate, REVISIONS};
use crate::linalg::{add_scaled, gram, row, rows_mut, solve};
use ndarray::{Array1, Array2, ArrayView1, Axis, s};

/// A missing cell of one stretch.
#[derive(Clone, Copy)]
pub struct Cell {
    pub row: usize,
    pub column: usize,
}

/// A row given some rows before it: `intercept + coefficients · those rows`, with this noise.
pub struct Conditional {
    intercept: Array1<f64>,
    pub coefficients: Array2<f64>,
    pub noise: Array2<f64>,
}

pub struct Autoregression {
    /// For each number of earlier rows, since a stretch begins with none.
    pub orders: Vec<Conditional>,
    /// Of a window of consecutive rows, the earliest first.
    pub covariance: Array2<f64>,
}

/// What an autoregression is for.
#[derive(Clone, Copy, PartialEq)]
pub enum Use {
    /// Covariances between series shrink by `K / (K + cells / 2)`, which keeps short records from being fitted exactly.
    Prediction,
    /// They stay as they are.
    Testing,
}

/// Sums over windows of consecutive rows.
struct Moments {
    /// Window by cell, the earliest row first.
    windows: Vec<f64>,
    /// The covariances of the missing cells.
    uncertainty: Array2<f64>,
}

/// One stretch, as far as it has been read.
struct Filter {
    /// Row by column, with the estimates so far.
    values: Array2<f64>,
    recent: Vec<Cell>,
    covariance: Array2<f64>,
}

impl Autoregression {
    /// Stretches are row by column and standardised, with NaN for a missing cell. `None` if none is longer than `order`.
    pub fn fit(stretches: &[Array2<f64>], order: usize, purpose: Use) -> Option<Self> {
        const ROUNDS: usize = 16;
        /// Correlations that move less than this have settled.
        const SETTLED: f64 = 2e-3;
        let columns = stretches.first()?.ncols();
        let size = (order + 1) * columns;
        let is_whole = !stretches.iter().flatten().any(|value| value.is_nan());
        let mut model = Self::of(&Array1::zeros(size), Array2::eye(size), columns)?;
        for round in 0..ROUNDS {
            let mut moments = Moments {
                windows: vec![],
                uncertainty: Array2::zeros((size, size)),
            };
            for stretch in stretches {
                if round == 0 {
                    moments.add_interpolated(stretch, order);
                } else {
                    model.filter(stretch, |row, filter| moments.add(row, order, filter));
                }
            }
            let (mean, next) = moments.estimate(columns, purpose)?;
            let changes = &next - &model.covariance;
            let has_settled = is_whole || changes.iter().all(|change| change.abs() < SETTLED);
            model = Self::of(&mean, next, columns)?;
            if has_settled {
                break;
            }
        }
        Some(model)
    }

    /// By the chain rule, from the distribution of a window.
    fn of(mean: &Array1<f64>, covariance: Array2<f64>, columns: usize) -> Option<Self> {
        let conditional = |past: usize| {
            let next = past..past + columns;
            let cross = covariance.slice(s![..past, next.clone()]);
            let coefficients =
                solve(covariance.slice(s![..past, ..past]).to_owned(), cross)?.reversed_axes();
            Some(Conditional {
                intercept: &mean.slice(s![next.clone()])
                    - &coefficients.dot(&mean.slice(s![..past])),
                noise: &covariance.slice(s![next.clone(), next]) - &coefficients.dot(&cross),
                coefficients: coefficients.as_standard_layout().into_owned(),
            })
        };
        let orders = (0..mean.len())
            .step_by(columns)
            .map(conditional)
            .collect::<Option<_>>()?;
        Some(Self { orders, covariance })
    }

    /// Shows `observe` the filter after each row.
    fn filter(&self, stretch: &Array2<f64>, mut observe: impl FnMut(usize, &Filter)) {
        let mut filter = Filter {
            values: stretch.clone(),
            recent: vec![],
            covariance: Array2::zeros((0, 0)),
        };
        for row in 0..stretch.nrows() {
            let order = row.min(self.orders.len() - 1);
            filter.read(row, order, &self.orders[order]);
            observe(row, &filter);
        }
    }

    /// Shows `keep` each missing cell's estimate from the rows up to its own, and then from so many more.
    pub fn estimate(&self, stretch: &Array2<f64>, mut keep: impl FnMut(Cell, usize, Estimate)) {
        self.filter(stretch, |row, filter| {
            for (place, &cell) in filter.recent.iter().enumerate() {
                let estimate = Estimate {
                    value: filter.values[[cell.row, cell.column]],
                    variance: filter.covariance[[place, place]].max(0.0),
                };
                keep(cell, (row - cell.row).min(REVISIONS), estimate);
            }
        });
    }
}

impl Filter {
    /// Predicts the row beside the recent cells, then conditions on each of its measured cells in turn.
    fn read(&mut self, now: usize, order: usize, model: &Conditional) {
        let columns = self.values.ncols();
        let first = now - order;
        let old: Vec<usize> = (0..self.recent.len())
            .filter(|&place| self.recent[place].row >= first)
            .collect();
        let measured = self.values.row(now).to_owned();
        let mut cells: Vec<Cell> = old.iter().map(|&place| self.recent[place]).collect();
        if cells.is_empty() && !measured.iter().any(|value| value.is_nan()) {
            self.recent.clear();
            return;
        }
        let past: Array1<f64> = self
            .values
            .slice(s![first..now, ..])
            .iter()
            .copied()
            .collect();
        let mut mean: Vec<f64> = cells
            .iter()
            .map(|cell| self.values[[cell.row, cell.column]])
            .collect();
        mean.extend(&(&model.intercept + &model.coefficients.dot(&past)));

        // With the loadings B of the row on the recent cells, the joint covariance is [P, P Bᵀ; B P, B P Bᵀ + Q].
        let count = cells.len();
        let places: Vec<usize> = cells
            .iter()
            .map(|cell| (cell.row - first) * columns + cell.column)
            .collect();
        let loadings = Array2::from_shape_fn((columns, count), |(column, cell)| {
            model.coefficients[[column, places[cell]]]
        });
        let earlier = square_part(&self.covariance, &old);
        let cross = loadings.dot(&earlier);
        let mut joint = Array2::zeros((count + columns, count + columns));
        joint.slice_mut(s![..count, ..count]).assign(&earlier);
        joint.slice_mut(s![count.., ..count]).assign(&cross);
        joint.slice_mut(s![..count, count..]).assign(&cross.t());
        joint
            .slice_mut(s![count.., count..])
            .assign(&(cross.dot(&loadings.t()) + &model.noise));

        let mut unknown: Vec<usize> = (0..count).collect();
        for (column, &value) in measured.iter().enumerate() {
            if value.is_nan() {
                unknown.push(count + column);
                cells.push(Cell { row: now, column });
            } else {
                condition(&mut mean, &mut joint, count + column, value);
            }
        }
        for (cell, &place) in cells.iter().zip(&unknown) {
            self.values[[cell.row, cell.column]] = mean[place];
        }
        self.covariance = square_part(&joint, &unknown);
        self.recent = cells;
    }
}

fn square_part(matrix: &Array2<f64>, places: &[usize]) -> Array2<f64> {
    Array2::from_shape_fn((places.len(), places.len()), |(a, b)| {
        matrix[[places[a], places[b]]]
    })
}

/// With the column `c` of the covariance and its pivot `v`: `mean += c (value - mean) / v`, `covariance -= c cᵀ / v`.
fn condition(mean: &mut [f64], covariance: &mut Array2<f64>, place: usize, value: f64) {
    let column = row(covariance, place).to_vec();
    let variance = column[place].max(JITTER / 2.0);
    add_scaled(mean, (value - mean[place]) / variance, &column);
    for (entries, share) in rows_mut(covariance, 1).zip(&column) {
        add_scaled(entries, -share / variance, &column);
    }
}

/// Added to every variance, since a series may follow from its past without error.
const JITTER: f64 = 1e-8;

impl Moments {
    /// The window that ends at `now`.
    fn add(&mut self, now: usize, order: usize, filter: &Filter) {
        let Some(first) = now.checked_sub(order) else {
            return;
        };
        self.windows
            .extend(filter.values.slice(s![first..=now, ..]));
        let place = |cell: &Cell| (cell.row - first) * filter.values.ncols() + cell.column;
        let places: Vec<usize> = filter.recent.iter().map(place).collect();
        for (a, &first) in places.iter().enumerate() {
            for (&second, covariance) in places.iter().zip(row(&filter.covariance, a)) {
                self.uncertainty[[first, second]] += covariance;
            }
        }
    }

    /// A start: straight lines between the measured cells, as uncertain as the gaps that they span.
    fn add_interpolated(&mut self, stretch: &Array2<f64>, order: usize) {
        let times: Vec<f64> = (0..stretch.nrows()).map(|row| row as f64).collect();
        let mut values = stretch.clone();
        let mut variances = Vec::new();
        for mut series in values.columns_mut() {
            variances.push(mean_square_step(series.view()) / 4.0);
            super::stretch::interpolate(&times, &mut series, 0.0);
        }
        let shape = (order + 1, stretch.ncols());
        for (window, measured) in values
            .windows(shape)
            .into_iter()
            .zip(stretch.windows(shape))
        {
            self.windows.extend(window);
            for (place, _) in measured
                .iter()
                .enumerate()
                .filter(|(_, value)| value.is_nan())
            {
                self.uncertainty[[place, place]] += variances[place % stretch.ncols()];
            }
        }
    }

    /// The mean and the covariance of a window.
    fn estimate(self, columns: usize, purpose: Use) -> Option<(Array1<f64>, Array2<f64>)> {
        let size = self.uncertainty.nrows();
        let count = self.windows.len() / size;
        let windows = Array2::from_shape_vec((count, size), self.windows).ok()?;
        let mean = windows.mean_axis(Axis(0))?;
        let centred = (windows - &mean).t().as_standard_layout().into_owned();
        let mut covariance = (gram(centred.view()) + self.uncertainty) / count as f64;
        let kept = count as f64 / (count as f64 + size as f64 / 2.0);
        for ((a, b), entry) in covariance.indexed_iter_mut() {
            if a == b {
                *entry += JITTER;
            } else if a % columns != b % columns && purpose == Use::Prediction {
                *entry *= kept;
            }
        }
        Some((mean, covariance))
    }
}

/// Between measured cells; 2 for a standardised series with none to compare.
fn mean_square_step(series: ArrayView1<f64>) -> f64 {
    let measured: Vec<f64> = series
        .iter()
        .copied()
        .filter(|value| !value.is_nan())
        .collect();
    let squares: Vec<f64> = measured
        .windows(2)
        .map(|two| (two[1] - two[0]).powi(2))
        .collect();
    if squares.is_empty() {
        2.0
    } else {
        crate::stats::mean(&squares)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use rand::Rng;

    /// For `x' = a x + w` with unit variance, `E[x | before] = a before` with the variance `1 - a²`, and
    /// `E[x | before, after] = a (before + after) / (1 + a²)` with the variance `(1 - a²) / (1 + a²)`.
    #[test]
    fn estimates_match_the_closed_forms_of_an_autoregression() {
        let random = &mut crate::random::stream(3, "kalman", 0);
        let mut state = 0.0;
        let stretch = Array2::from_shape_fn((20_000, 1), |(row, _)| {
            state = 0.8 * state + 0.6 * random.sample::<f64, _>(rand_distr::StandardNormal);
            if row % 4 == 2 { f64::NAN } else { state }
        });
        let model =
            Autoregression::fit(std::slice::from_ref(&stretch), 1, Use::Prediction).unwrap();
        let mut checked = 0;
        model.estimate(&stretch, |Cell { row, .. }, later_rows, found| {
            let [before, after] = [stretch[[row - 1, 0]], stretch[[row + 1, 0]]];
            let (value, variance) = match later_rows {
                0 => (0.8 * before, 0.36),
                _ => (0.8 * (before + after) / 1.64, 0.36 / 1.64),
            };
            assert!((found.value - value).abs() < 0.06 && (found.variance - variance).abs() < 0.02);
            checked += 1;
        });
        assert_eq!(checked, 10_000);
    }
}
