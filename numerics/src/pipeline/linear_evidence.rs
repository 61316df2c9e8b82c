//! Fitting the dense autoregression beside the sparse equations, and comparing how well the two predict each node.

use super::errors::with_design;
use super::plan::Plan;
use super::seasonal::without_cycles;
use crate::autoregression::{
    Autoregression, DelayedLink, Sought, Sparse, Wanted, has_no_memory, normal_scores,
    null_log_factor, scores_of_errors, shortlists,
};
use crate::config::MethodConfig;
use crate::data::{NodePair, Observations, Pairs, Transform};
use crate::error::Result;
use crate::evidence::{LagWeight, LinearEvidence};
use crate::library::Design;
use crate::linalg::rows_mut;
use crate::machine::check_room;
use crate::network::LinkScore;
use crate::progress::Progress;
use crate::regression::NodeFit;
use crate::selection::TABLES_WITH_AN_AUTOREGRESSION;
use crate::state_space::{Judge, Proposed, Reading};
use crate::stats::median;
use ndarray::Array2;
use rayon::prelude::*;

/// Where the median equation leaves less than this of its steps, nothing is left for a linear model to find.
const NOTHING_LEFT: f64 = 0.01;

/// `None` where it has no weight. `fits` holds every target, in order.
pub fn linear_evidence(
    plan: &Plan,
    config: &MethodConfig,
    fits: &[NodeFit],
    progress: &dyn Progress,
) -> Result<Option<LinearEvidence>> {
    let data = &plan.data;
    let pairs = data.on_grid();
    let settings = &config.network;
    let median_fit = median(fits.iter().filter_map(|fit| fit.held_out_fit).collect());
    let may_help =
        config.takes_likelihoods() && median_fit.is_some_and(|fit| 1.0 - fit > NOTHING_LEFT);
    let is_wanted = settings.autoregression.fixed().unwrap_or(may_help);
    let with_same_step = settings.same_step.fixed().unwrap_or(may_help);
    if !(is_wanted || with_same_step)
        || settings.score != LinkScore::Evidence
        || !data.has_series
        || !pairs.is_mostly_regular()
    {
        return Ok(None);
    }
    check_room(
        TABLES_WITH_AN_AUTOREGRESSION * 8.0 * pairs.x.len() as f64,
        "the autoregression of all nodes",
        "set network.autoregression = false and network.same_step = false",
    )?;
    let recipe = config.recipe();
    let errors = with_design(plan, &recipe, |design| forecast_errors(design, data, fits))?;
    let sought: Vec<Sought> = fits.iter().map(|fit| sought(fit, data)).collect();
    let turns = crate::random::Turns::new(recipe.seed, &data.names);
    let shortlists = shortlists(&sought, &errors, pairs, &data.roles, &turns, progress);
    // The drivers' scores hold the other nodes' later samples, so such errors are no forecast's.
    let are_forecasts = recipe.library.nuisance.drivers == 0;
    let is_memoryless = is_wanted && has_no_memory(pairs, &data.roles.targets, &likely_links(fits));
    let fit = |pairs: &Pairs, errors: &Array2<f64>, is_compared: bool| {
        let wanted = Wanted {
            same_step: settings
                .same_step
                .fixed()
                .unwrap_or(may_help && !is_memoryless),
            log_ratios: is_compared,
            plain_granger: is_memoryless,
        };
        let sparse = are_forecasts.then_some(Sparse {
            sought: &sought,
            errors,
        });
        Autoregression::fit(pairs, &data.roles, &shortlists, wanted, sparse, progress)
    };
    let has_levels = recipe.library.nuisance.fixed_effects;
    let adjusted = without_cycles(pairs, &recipe.library.nuisance.periods);
    let adjusted = adjusted.as_ref().unwrap_or(pairs);
    let centred = has_levels.then(|| adjusted.within_trajectories());
    let within = centred.as_ref().unwrap_or(adjusted);
    let is_discrete = |place: usize| pairs.discrete[fits[place].target].is_some();
    let scores = settings
        .normal_scores
        .fixed()
        .unwrap_or(!is_memoryless)
        .then(|| {
            fit(
                &normal_scores(within),
                &scores_of_errors(&errors, is_discrete),
                false,
            )
        });
    let lag_weight = match (is_wanted, is_memoryless) {
        (false, _) => LagWeight::Zero,
        (true, false) => LagWeight::Pooled,
        (true, true) => LagWeight::Alone,
    };
    let values = fit(within, &errors, true)?;
    // A driver of all counts alike is their depth. The state-space model has no other, and would take one for links.
    let has_a_depth = !are_forecasts && pairs.transform == Transform::Log1p;
    let verdict = (lag_weight == LagWeight::Pooled && (are_forecasts || has_a_depth)).then(|| {
        let judge = Judge {
            pairs,
            roles: &data.roles,
            names: &data.names,
            reading: Reading {
                has_levels,
                is_of_shares: has_a_depth || are_shares(pairs),
            },
            proposed: &proposed(fits, &values, data.roles.sources()),
        };
        judge.verdict(progress)
    });
    Ok(Some(LinearEvidence::new(
        values,
        scores.transpose()?,
        settings,
        lag_weight,
        verdict.flatten(),
    )))
}

fn are_shares(pairs: &Pairs) -> bool {
    pairs.has_a_constant_sum() && pairs.x.iter().all(|&value| value >= 0.0)
}

/// The links of the equations, and those that the dense model finds likelier than chance does.
fn proposed(fits: &[NodeFit], dense: &Autoregression, sources: usize) -> Vec<Proposed> {
    let mut all = Vec::new();
    for fit in fits {
        all.extend(
            fit.links
                .iter()
                .filter(|link| link.log_odds > 0.0)
                .map(|link| Proposed {
                    pair: NodePair {
                        source: link.source,
                        target: fit.target,
                    },
                    delay: link.term.delay_of(link.source),
                    merit: link.log_odds,
                }),
        );
    }
    let lagged = dense
        .lagged
        .iter()
        .filter(|(_, link)| link.log_factor > null_log_factor());
    all.extend(lagged.map(|(&pair, link)| Proposed {
        pair,
        delay: link.delay,
        merit: link.log_factor - (sources as f64).ln(),
    }));
    all
}

fn likely_links(fits: &[NodeFit]) -> Vec<DelayedLink> {
    let mut links = Vec::new();
    for fit in fits {
        let likely = fit.links.iter().filter(|link| link.log_odds > 0.0);
        links.extend(likely.map(|link| DelayedLink {
            pair: NodePair {
                source: link.source,
                target: fit.target,
            },
            delay: link.term.delay_of(link.source),
        }));
    }
    links
}

fn sought(fit: &NodeFit, data: &Observations) -> Sought {
    let (likely, rivals): (Vec<_>, Vec<_>) = fit.links.iter().partition(|link| link.log_odds > 0.0);
    let mut likely: Vec<usize> = likely.iter().map(|link| link.source).collect();
    likely.extend(
        data.roles
            .known
            .of(fit.target)
            .filter(|&source| source != fit.target),
    );
    Sought {
        terms: fit
            .equation
            .terms
            .iter()
            .filter(|summand| {
                summand
                    .term
                    .variables()
                    .iter()
                    .any(|&node| node != fit.target)
            })
            .count(),
        delays: fit
            .links
            .iter()
            .filter(|link| link.is_in_equation())
            .map(|link| (link.source, link.term.delay_of(link.source)))
            .collect(),
        target: fit.target,
        likely,
        rivals: rivals.iter().take(20).map(|link| link.source).collect(),
    }
}

/// Fit by pair of the grid, in the node's units, and zero where a pair does not count.
fn forecast_errors(design: &Design, data: &Observations, fits: &[NodeFit]) -> Array2<f64> {
    let mut errors = Array2::zeros((fits.len(), data.on_grid().count()));
    let rows: Vec<&mut [f64]> = rows_mut(&mut errors, 1).collect();
    rows.into_par_iter().zip(fits).for_each(|(out, fit)| {
        let is_map = design.of(fit.target).scheme.is_map();
        for (pair, residual) in design
            .residuals(&fit.equation, fit.target)
            .into_iter()
            .enumerate()
        {
            let place = data.grid.as_ref().map_or(pair, |grid| grid.places[pair]);
            out[place] = residual
                * if is_map {
                    1.0
                } else {
                    data.pairs.timing[pair].step
                };
        }
    });
    errors
}
