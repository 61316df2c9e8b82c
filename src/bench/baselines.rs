//! The plain rankings that a method has to beat: correlation, partial correlation and Granger's test.

use koopnet_numerics::data::{NodePair, Observations, Pairs};
use koopnet_numerics::error::{Result, refuse};
use koopnet_numerics::linalg::{Cholesky, gram, product, standardise};
use koopnet_numerics::network::Claim;
use koopnet_numerics::stats::normal_tail;
use ndarray::{Array2, Axis, s};

#[derive(Clone, Copy, PartialEq, serde::Serialize, serde::Deserialize)]
pub enum Baseline {
    Correlation,
    PartialCorrelation,
    Granger,
}

/// Each has dense matrices of this side.
const MOST_COLUMNS: usize = 3000;
const MOST_VALUES: usize = 100_000_000;
const DEPTHS: [usize; 4] = [1, 2, 3, 5];
/// Only so that constant or copied columns leave an inverse.
const RIDGE: f64 = 1e-9;

impl Baseline {
    pub const ALL: [Self; 3] = [Self::Correlation, Self::PartialCorrelation, Self::Granger];

    pub fn name(self) -> &'static str {
        match self {
            Self::Correlation => "correlation",
            Self::PartialCorrelation => "partial_correlation",
            Self::Granger => "granger",
        }
    }

    /// What the user knows of the links serves it too. It links the pairs whose test passes at 5%, after Bonferroni's correction.
    pub fn claims(self, data: &Observations) -> Result<Vec<Claim>> {
        let (pairs, nodes) = (data.on_grid(), data.names.len());
        let correlations =
            || (nodes <= MOST_COLUMNS).then(|| gram(standardised(pairs.x.clone()).view()));
        // Fisher's z.
        let tested = |correlations: Array2<f64>, given: usize| {
            (
                correlations.mapv(|value| {
                    value.abs().min(1.0 - RIDGE).atanh().powi(2)
                        * pairs.count().saturating_sub(given + 3).max(1) as f64
                }),
                1,
            )
        };
        let found = match self {
            Self::Correlation => correlations().map(|all| tested(all, 0)),
            Self::PartialCorrelation => correlations()
                .as_ref()
                .and_then(partial_correlations)
                .map(|all| tested(all, nodes.saturating_sub(2))),
            Self::Granger => {
                let tests = DEPTHS
                    .iter()
                    .filter(|_| data.has_series)
                    .filter_map(|&depth| Some((granger(pairs, depth)?, depth)));
                tests
                    .min_by(|a, b| a.0.criterion.total_cmp(&b.0.criterion))
                    .map(|(test, depth)| (test.statistics, depth))
            }
        };
        let Some((statistics, freedom)) = found else {
            refuse!(
                "{} needs more rows than nodes, and at most {MOST_COLUMNS} nodes",
                self.name()
            )
        };
        // Wilson and Hilferty's cube root makes chi-square nearly normal.
        let variance = 2.0 / (9.0 * freedom as f64);
        let p_value = |statistic: f64| {
            normal_tail(((statistic / freedom as f64).cbrt() - 1.0 + variance) / variance.sqrt())
        };
        let claim = |((source, target), &statistic): ((usize, usize), &f64)| {
            let (pair, is_known) = (
                NodePair { source, target },
                data.roles.known.contains(source, target),
            );
            let score = if is_known { f64::MAX } else { statistic };
            let is_linked = p_value(score) * ((nodes * (nodes - 1)) as f64) < 0.05;
            (is_known || (data.roles.is_open(pair) && score.is_finite())).then_some(Claim {
                pair,
                score,
                is_linked,
                detail: Default::default(),
                probability: None,
            })
        };
        Ok(statistics.indexed_iter().filter_map(claim).collect())
    }
}

struct Granger {
    /// Source by target.
    statistics: Array2<f64>,
    /// Akaike's with its correction for small samples, for each row.
    criterion: f64,
}

/// Each row about its mean, and of length 1.
fn standardised(mut rows: Array2<f64>) -> Array2<f64> {
    standardise(&mut rows);
    rows
}

fn inverse(gram: &Array2<f64>) -> Option<Array2<f64>> {
    Some(Cholesky::new(&(gram + RIDGE * Array2::<f64>::eye(gram.nrows())))?.inverse())
}

/// `|P_ij| / sqrt(P_ii P_jj)`, where `P` is the inverse of the correlations.
fn partial_correlations(correlations: &Array2<f64>) -> Option<Array2<f64>> {
    let precision = inverse(correlations)?;
    // Both directions read one entry, so that rounding cannot break their tie.
    let entry = |(i, j): (usize, usize)| {
        precision[[i.min(j), i.max(j)]].abs() / (precision[[i, i]] * precision[[j, j]]).sqrt()
    };
    Some(Array2::from_shape_fn(precision.dim(), entry))
}

/// Wald's statistic `bᵀ V⁻¹ b / s²` of each source's coefficients `b` in a dense autoregression, where `V` is their block
/// of the inverse Gram matrix. `None` where the rows are too few, or the matrices too large.
fn granger(pairs: &Pairs, depth: usize) -> Option<Granger> {
    let nodes = pairs.nodes();
    let has_past = |&pair: &usize| {
        pair + 1 >= depth && (pair + 2 - depth..=pair).all(|later| pairs.timing[later].follows)
    };
    let rows: Vec<usize> = (0..pairs.count()).filter(has_past).collect();
    let columns = nodes * depth;
    if columns + 1 >= rows.len() || columns > MOST_COLUMNS || columns * rows.len() > MOST_VALUES {
        return None;
    }
    let earlier =
        |(column, row): (usize, usize)| pairs.x[[column / depth, rows[row] - column % depth]];
    let past = standardised(Array2::from_shape_fn((columns, rows.len()), earlier));
    let next = standardised(
        pairs
            .y
            .select(Axis(1), &rows)
            .as_standard_layout()
            .into_owned(),
    );
    let covariance = inverse(&gram(past.view()))?;
    let crossed = product(past.view(), next.t());
    let coefficients = product(covariance.view(), crossed.view());
    let left = (1.0 - (&coefficients * &crossed).sum_axis(Axis(0))).mapv(|sum| sum.max(RIDGE));
    let mut statistics = Array2::zeros((nodes, nodes));
    for source in 0..nodes {
        let own = source * depth..(source + 1) * depth;
        let block = Cholesky::new(&covariance.slice(s![own.clone(), own.clone()]).to_owned())?;
        let gains = block.inverse_forms(&mut coefficients.slice(s![own, ..]).to_owned());
        statistics
            .row_mut(source)
            .assign(&(gains / &left * (rows.len() - columns - 1) as f64));
    }
    let charge = 2.0 * (nodes * (columns + 1)) as f64 / (rows.len() - columns - 1) as f64;
    Some(Granger {
        statistics,
        criterion: left.ln().sum() + charge,
    })
}
