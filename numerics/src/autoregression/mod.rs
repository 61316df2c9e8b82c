//! What a dense linear autoregression says of each link. It keeps evidence that is too weak for a sparse equation,
//! spread over several delays, or faster than the sampling.

mod columns;
mod direction;
mod lags;
mod memory;
mod normal_scores;
mod null;
mod same_step;
mod screening;
mod shortlist;
mod skill;

pub use direction::Direction;
pub use memory::{DelayedLink, has_no_memory};
pub use normal_scores::{normal_scores, scores_of_errors};
pub use null::{inflation, log_factor, null_log_factor};
pub use same_step::Dependence;
pub use screening::{Peak, Screen};
pub use shortlist::{Shortlist, Sought, shortlists};

use crate::data::{NodePair, Pairs, Roles};
use crate::error::Result;
use crate::library::{Design, Dynamics, Library, LibrarySettings, StepModel};
use crate::linalg::row;
use crate::progress::Progress;
use crate::stats::log_add;
use columns::LagMatrix;
use lags::{Fit, ORDERS};
use rayon::prelude::*;
use std::collections::{BTreeMap, BTreeSet};

pub const HIGHEST_ORDER: usize = ORDERS[ORDERS.len() - 1];

/// What earlier values say of one link.
#[derive(Clone, Copy, serde::Serialize, serde::Deserialize)]
pub struct Lagged {
    /// The log of its Bayes factor.
    pub log_factor: f64,
    /// Of its strongest coefficient.
    pub delay: usize,
    pub is_positive: bool,
}

#[derive(serde::Serialize, serde::Deserialize)]
pub struct Autoregression {
    pub lagged: BTreeMap<NodePair, Lagged>,
    /// Each pair is here once, from its earlier node.
    pub same_step: BTreeMap<NodePair, Dependence>,
    /// For each target that could be compared, the log of its mean square error over its sparse equation's.
    pub log_ratios: BTreeMap<usize, f64>,
    /// For each target that was fitted.
    pub errors_of_ranks: BTreeMap<usize, f64>,
    /// How many times more than by chance the median source gains at the first order.
    pub inflation: f64,
}

#[derive(Clone, Copy)]
pub struct Wanted {
    pub same_step: bool,
    /// The comparison with the sparse equations.
    pub log_ratios: bool,
    /// Granger's plain test of the first order, for a record with no memory. Further lags would only measure the
    /// same course again, and what all sources gain from that course is the only signal there is.
    pub plain_granger: bool,
}

/// What the sparse equations found, in the order of the shortlists.
#[derive(Clone, Copy)]
pub struct Sparse<'a> {
    pub sought: &'a [Sought],
    /// Target by pair.
    pub errors: &'a ndarray::Array2<f64>,
}

impl Autoregression {
    /// Of pairs on a grid, each target on its shortlist. It has no trend: that of the sparse equations
    /// may have taken up slow links, and what it leaves here raises every gain alike.
    pub fn fit(
        pairs: &Pairs,
        roles: &Roles,
        shortlists: &[Shortlist],
        wanted: Wanted,
        sparse: Option<Sparse>,
        progress: &dyn Progress,
    ) -> Result<Self> {
        let spec = LibrarySettings {
            degree: Some(1),
            ..Default::default()
        }
        .spec();
        let library = Library::new(&spec, pairs, roles)?;
        let steps = StepModel::at_samples(Dynamics::Map);
        let design = Design::new(&library, pairs, roles, &steps);
        let highest_order = pairs.affordable_depth() + 1;
        let errors_of = |target: usize| {
            let Sparse { sought, errors } = sparse?;
            let place = sought
                .binary_search_by_key(&target, |one| one.target)
                .ok()?;
            Some((row(errors, place), sought[place].terms))
        };
        let unexplained = |target: usize| errors_of(target).map(|(errors, _)| errors);
        let fits = fit_each(&design, shortlists, highest_order, unexplained, progress);
        let compare = |fit: &Fit| {
            let (errors, terms) = errors_of(fit.shortlist.target)?;
            Some((
                fit.shortlist.target,
                fit.compared_with(errors, terms, &design)?,
            ))
        };
        Ok(Self {
            lagged: lagged(&fits, wanted.plain_granger),
            same_step: if wanted.same_step {
                same_step::dependences(&fits, &design, progress)
            } else {
                BTreeMap::new()
            },
            log_ratios: fits
                .par_iter()
                .filter(|_| wanted.log_ratios)
                .filter_map(compare)
                .collect(),
            inflation: inflation_at(&fits, 0),
            errors_of_ranks: fits
                .par_iter()
                .map(|fit| (fit.shortlist.target, fit.error_of_ranks(&design)))
                .collect(),
        })
    }
}

/// Those with too few pairs for even the first order are left out. Where the shortlists hold few variables in all, one
/// Gram matrix serves every target that counts the same pairs as the first.
fn fit_each<'a, 'e>(
    design: &Design,
    shortlists: &'a [Shortlist],
    highest_order: usize,
    unexplained: impl Fn(usize) -> Option<&'e [f64]> + Sync,
    progress: &dyn Progress,
) -> Vec<Fit<'a>> {
    let orders = || ORDERS.into_iter().filter(|&order| order <= highest_order);
    // An order costs about as much as it has lags.
    progress.start(
        "fitting the linear model",
        shortlists.len() * orders().sum::<usize>(),
    );
    let mut fits: Vec<Fit> = shortlists
        .iter()
        .map(|list| Fit::new(list, design.pairs))
        .collect();
    let all: BTreeSet<usize> = fits.iter().flat_map(Fit::variables).collect();
    let longest = fits
        .iter()
        .map(|fit| fit.variables().len())
        .max()
        .unwrap_or(0);
    let leader = shortlists
        .first()
        .map(|list| list.target)
        .filter(|_| all.len() <= 2 * longest);
    let usable = leader.map(|leader| design.usable(leader));
    for (place, order) in orders().enumerate() {
        let shared = leader.map(|leader| {
            LagMatrix::new(design, leader, &Vec::from_iter(all.iter().copied()), order)
        });
        let open = fits
            .par_iter_mut()
            .with_max_len(1)
            .filter(|fit| fit.orders.len() == place);
        open.for_each(|fit| {
            let target = fit.shortlist.target;
            match shared
                .as_ref()
                .filter(|_| usable == Some(design.usable(target)))
            {
                Some(shared) => fit.add_order(design, shared, unexplained(target)),
                None => fit.add_order(
                    design,
                    &LagMatrix::new(design, target, &fit.variables(), order),
                    unexplained(target),
                ),
            }
            progress.advance(order);
        });
    }
    fits.retain(|fit| !fit.orders.is_empty());
    fits.par_iter_mut()
        .for_each(|fit| fit.try_longer_delays(design));
    fits
}

/// Of some gains of each fit, which have so many degrees of freedom.
fn inflation_of<'a>(fits: &'a [Fit], dof: usize, gains: impl Fn(&'a Fit) -> &'a [f64]) -> f64 {
    let of_controls = |fit: &'a Fit| {
        let gains = gains(fit);
        gains[..fit.shortlist.controls.min(gains.len())]
            .iter()
            .copied()
    };
    null::inflation(fits.iter().flat_map(of_controls).collect(), dof)
}

/// At one place of [`ORDERS`].
fn inflation_at(fits: &[Fit], place: usize) -> f64 {
    inflation_of(fits, ORDERS[place], |fit| {
        fit.orders.get(place).map_or(&[], |order| &order.gains)
    })
}

/// Bayes factors are averaged over the orders, each weighted by `mean square ^ -SHARPNESS`, and then with that of a fading response.
/// A longer delay, which its equation has already paid to name, counts instead if it shows more.
fn lagged(fits: &[Fit], is_plain: bool) -> BTreeMap<NodePair, Lagged> {
    /// An order whose errors' squares are 1% larger counts about a third as much.
    const SHARPNESS: f64 = 100.0;
    let inflations: Vec<f64> = (0..ORDERS.len())
        .map(|place| inflation_at(fits, place))
        .collect();
    let inflation_of_fading = inflation_of(fits, 1, |fit| &fit.fading_gains);
    let mut links = BTreeMap::new();
    for fit in fits {
        let log_weights: Vec<f64> = fit
            .orders
            .iter()
            .map(|order| -SHARPNESS * order.mean_square.ln())
            .collect();
        let all_weights = log_weights.iter().copied().fold(f64::NEG_INFINITY, log_add);
        for (place, &source) in fit.shortlist.sources.iter().enumerate() {
            let of_order = |order: usize| {
                let gain = fit.orders[order].gains[place] / inflations[order];
                log_weights[order] - all_weights + null::log_factor(gain, ORDERS[order])
            };
            let parts: Vec<f64> = (0..fit.orders.len()).map(of_order).collect();
            let best = (0..parts.len())
                .max_by(|&a, &b| parts[a].total_cmp(&parts[b]))
                .unwrap_or(0);
            let effect = fit.orders[best].effects[place];
            let of_orders = parts.into_iter().fold(f64::NEG_INFINITY, log_add);
            let of_fading = fit.fading_gains.get(place).map_or(of_orders, |gain| {
                null::log_factor(gain / inflation_of_fading, 1)
            });
            let log_factor = if is_plain {
                null::log_factor(fit.orders[0].gains[place], 1)
            } else {
                let of_lags = log_add(of_orders, of_fading) - std::f64::consts::LN_2;
                let of_longer = |gain: &f64| null::log_factor(gain / inflations[0], 1);
                let longer = fit.longer_gains.get(&source).map(of_longer);
                of_lags.max(longer.unwrap_or(of_lags))
            };
            let lagged = Lagged {
                log_factor,
                delay: effect.delay,
                is_positive: effect.is_positive,
            };
            links.insert(
                NodePair {
                    source,
                    target: fit.shortlist.target,
                },
                lagged,
            );
        }
    }
    links
}
