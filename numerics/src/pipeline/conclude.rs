//! From all nodes' fits to the network, its scores and its warnings.

use super::account::Facts;
use super::by_condition::add_conditions;
use super::doubts::{Case, doubts};
use super::fitted_model::{as_fitted, fitted_model};
use super::judgements::Judgements;
use super::kept_links::on_kept_links;
use super::left_out::LeftOut;
use super::levels::in_levels;
use super::linking::{Linked, has_levels, link, with_setting};
use super::metrics::{Chosen, DiscreteNodes, HiddenDriver, Metrics, SizeMetrics};
use super::panel::within_individuals;
use super::plan::{Fitting, Plan};
use super::resamples::stability;
use super::results::{Results, Scored};
use super::search_counts::SearchCounts;
use crate::auto::Auto;
use crate::config::MethodConfig;
use crate::data::{NodePair, Roles};
use crate::data::{Observations, SteadyCounts};
use crate::equations::Summand;
use crate::error::{Result, some_of};
use crate::evidence::{LagWeight, LinearEvidence};
use crate::kinetics::tie_constants;
use crate::library::Library;
use crate::network::influences;
use crate::network::{Accuracy, Basis, Network, Truth};
use crate::progress::Progress;
use crate::regression::NodeFit;
use crate::stats::{mean, median};
use crate::study::Refit;
use crate::terms::Driver;
use crate::terms::Role;
use crate::terms::Term;
use rayon::prelude::*;

/// `fits` holds every target, in order.
pub fn conclude<'a>(
    plan: &'a Plan,
    config: &MethodConfig,
    fits: &'a [NodeFit],
    judgements: &Judgements,
    truth: Option<&'a Truth>,
    progress: &dyn Progress,
) -> Result<Results<'a>> {
    let data = &plan.data;
    let recipe = config.recipe();
    let regressions = match &plan.fitting {
        Fitting::Pending(regressions) => Some(regressions),
        Fitting::Finished(_) => None,
    };
    let (dynamics, linear) = (plan.dynamics(), judgements.linear.as_ref());
    let median_fit = median(fits.iter().filter_map(|fit| fit.held_out_fit).collect());
    let log_ratios = fits
        .iter()
        .filter_map(|fit| Some(fit.confirmation.as_ref()?.log_error_ratio));
    let rbf_error = median(log_ratios.collect()).map(f64::exp);
    progress.start("weighing the links", 0);
    let Linked {
        of_columns: mut network,
        mut of_groups,
        caution,
        prior,
        conditions,
    } = link(plan, config, fits, linear)?;
    let mut final_fits = on_kept_links(plan, &recipe, fits, &network)?;
    if recipe.has_rate_laws {
        tie_constants(final_fits.to_mut(), &data.pairs, &data.names);
    }
    let verdict = linear.and_then(|linear| linear.verdict.as_ref());
    let mut config = config.clone();
    if let Some(panel) =
        verdict.filter(|verdict| verdict.has_levels() && dynamics.scheme().is_map())
    {
        within_individuals(final_fits.to_mut(), panel, &network, &data.pairs);
        config.library.levels = Some(true);
    }
    let config = &config;
    let has_levels = has_levels(linear);
    if data.has_series {
        with_setting(plan, &recipe, has_levels, |setting| {
            final_fits.to_mut().par_iter_mut().for_each(|fit| {
                let with_errors =
                    Refit::new(setting, fit.target, &fit.equation).with_joint_errors(None);
                fit.equation = with_errors.unwrap_or_else(|| fit.equation.clone());
            });
        })?;
    }
    let fits = &*final_fits;
    let influences = influences(fits, &data.pairs);
    of_groups
        .iter_mut()
        .chain([&mut network])
        .for_each(|one| one.take_in(&influences));

    let terms = recipe.library.terms(data.names.len());
    let mut warnings = plan.notes.warnings.clone();

    let doubts = doubts(Case {
        is_judged_as_shares: verdict
            .is_some_and(|verdict| verdict.is_of_shares && verdict.is_believed()),
        data,
        recipe: &recipe,
        fits,
        network: &network,
        caution,
        median_fit,
        rbf_error,
        has_no_memory: linear.is_some_and(|linear| linear.lag_weight == LagWeight::Alone),
    });
    warnings.extend(doubts.iter().map(|doubt| doubt.message.clone()));
    warnings.extend(limits_reached(data, config, fits));
    let mut model = fitted_model(plan, config, fits)?;
    let mut differences = None;
    if let Some(((partition, weighed), factor)) = conditions.zip(data.study.conditions()) {
        let departing = with_setting(plan, &recipe, has_levels, |setting| {
            weighed.equations(setting, &partition, fits, &network)
        })?;
        add_conditions(
            &mut model,
            data,
            factor,
            &departing,
            has_levels || recipe.library.nuisance.fixed_effects,
        );
        differences = Some(weighed.differences);
    }
    let left_out = with_setting(plan, &recipe, has_levels, |setting| {
        LeftOut::check(setting, data, fits, &model)
    })?;
    let differing = Vec::from_iter(
        differences
            .iter()
            .flatten()
            .filter(|one| one.differs)
            .map(|one| one.pair),
    );
    let (network, of_columns) = match of_groups {
        Some(of_groups) => (of_groups, Some(network)),
        None => (network, None),
    };
    let targets = fits.iter().map(|fit| fit.target);
    let unfitted = Vec::from_iter(targets.filter(|&node| model.equations[node].is_none()));
    if !unfitted.is_empty() {
        let names: Vec<&String> = unfitted.iter().map(|&node| &data.names[node]).collect();
        warnings.push(format!(
            "{} nodes could not be fitted, as too few of their steps were measured: {}; links into them are unknown",
            names.len(),
            some_of(&names)
        ));
    }
    let search = SearchCounts::of(fits);
    warnings.extend(search.warning());

    let mut scored = None;
    if let Some(truth) = truth {
        let library = Library::new(&recipe.library, &data.pairs, &data.roles)?;
        let ranking = truth.ranking(&network, data.node_names().len());
        warnings.extend(ranking.warning());
        scored = Some(Scored {
            truth,
            ranking,
            coefficients: truth
                .coefficients(fits, &library)
                .filter(|_| !dynamics.scheme().is_map()),
        });
    }
    let objectives: Vec<f64> = fits.iter().filter_map(|fit| fit.objective).collect();
    let hidden_drivers = hidden_drivers(recipe.library.nuisance.drivers, fits, &data.names);
    let facts = Facts {
        data,
        fits,
        network: &network,
        nuisance: &recipe.library.nuisance,
        transform: config.data.transform,
        is_map: dynamics.scheme().is_map(),
        has_rate_laws: recipe.has_rate_laws,
        median_fit,
        hidden_drivers: hidden_drivers.len(),
        doubts: doubts.len(),
        unfitted: unfitted.len(),
        verdict,
        differences: differences.as_deref().unwrap_or_default(),
        prior,
        left_out,
    };
    let metrics = Metrics {
        summary: facts.account(),
        accuracy: scored
            .as_ref()
            .map(|scored| accuracy(scored, plan, &network, terms, &differing)),
        sizes: SizeMetrics {
            nodes: data.names.len(),
            targets: fits.len(),
            trajectories: if data.has_series {
                data.pairs.trajectories()
            } else {
                0
            },
            pairs: if data.has_series {
                data.pairs.measured_count()
            } else {
                0
            },
            steady_states: SteadyCounts::of(&data.steady),
            terms: terms as u64,
            selected_terms: fits.iter().map(|fit| fit.equation.terms.len()).sum(),
            listed_edges: network.edges.len(),
            links: network.kept,
            differences: differences.as_ref().map(|_| differing.len()),
        },
        settings: Chosen {
            seed: recipe.seed,
            preset: config.preset.map(|preset| preset.to_string()),
            method: recipe.method,
            gamma: plan.field.gamma,
            ridge: plan.field.ridge,
            solver: regressions.map(|_| config.regression.solver()),
            median_penalty: median(fits.iter().filter_map(|fit| fit.penalty).collect()),
            dynamics,
            centred: recipe.library.centred,
            delays: recipe.library.delays,
            trend: recipe.library.nuisance.trend,
            periods: recipe.library.nuisance.periods.clone(),
            levels: recipe.library.nuisance.fixed_effects,
            same_step: network
                .links()
                .iter()
                .any(|edge| matches!(edge.basis, Basis::SameStep | Basis::Undirected)),
            score: recipe.network.score,
            threshold: network.threshold,
            backend: crate::linalg::BACKEND,
            jumps: recipe.library.nuisance.jumps.clone(),
            autoregression_error: linear.and_then(LinearEvidence::median_error_ratio),
            normal_scores_weight: linear.map(|linear| linear.share_of_scores),
            rbf_error,
            state_space_weight: verdict.map(|verdict| verdict.trust),
            rate_laws: recipe.has_rate_laws,
        },
        search,
        doubts,
        caution: caution.total(),
        prior,
        left_out,
        hidden_drivers,
        candidates: plan.notes.candidates.clone(),
        reasons: plan.notes.reasons.clone(),
        median_held_out_fit: median_fit,
        mean_objective: (!objectives.is_empty()).then(|| mean(&objectives)),
        warnings,
        seconds: plan.notes.seconds.clone(),
        likelihoods: likelihoods(data),
        timescale: data.timescale,
    };
    let mut of_changes = None;
    if !data.differenced.is_empty() {
        of_changes = Some(as_fitted(plan, config, fits)?);
        for fit in final_fits.to_mut() {
            fit.equation = in_levels(&fit.equation, fit.target, data);
        }
    }
    Ok(Results {
        stability: stability(&judgements.resamples, &network, recipe.network.cutoff),
        of_columns,
        differences,
        has_levels,
        of_changes,
        plan,
        recipe,
        data,
        field: &plan.field.values,
        fits: final_fits,
        unfitted,
        network,
        scored,
        metrics,
        model,
    })
}

/// The discrete nodes, by likelihood.
fn likelihoods(data: &Observations) -> Vec<DiscreteNodes> {
    let mut groups = std::collections::BTreeMap::<&str, Vec<String>>::new();
    for (model, name) in data.pairs.discrete.iter().zip(&data.names) {
        if let Some(model) = model {
            groups
                .entry(model.likelihood.name())
                .or_default()
                .push(name.clone());
        }
    }
    groups
        .into_iter()
        .map(|(likelihood, nodes)| DiscreteNodes { likelihood, nodes })
        .collect()
}

/// The nodes in whose equations each hidden driver stands.
fn hidden_drivers(count: usize, fits: &[NodeFit], names: &[String]) -> Vec<HiddenDriver> {
    let driver = |index: usize| {
        let is_this = |summand: &Summand| matches!(summand.term.role(), Role::Driver { index: other, .. } if other == index);
        let moved = fits
            .iter()
            .filter(|fit| fit.equation.terms.iter().any(is_this));
        HiddenDriver {
            name: Term::Driver(Driver { index, delay: 0 }).name(names),
            nodes: moved.map(|fit| names[fit.target].clone()).collect(),
        }
    };
    (0..count)
        .map(driver)
        .filter(|driver| !driver.nodes.is_empty())
        .collect()
}

fn accuracy(
    scored: &Scored,
    plan: &Plan,
    network: &Network,
    terms: f64,
    differing: &[NodePair],
) -> Accuracy {
    let Observations { pairs, roles, .. } = &plan.data;
    let of_groups = plan
        .data
        .study
        .groups
        .as_ref()
        .map(|groups| Roles::unrestricted(groups.levels.len()));
    let mut accuracy = Accuracy::of_links(
        scored.truth,
        network,
        of_groups.as_ref().unwrap_or(roles),
        pairs.usual_step(),
    );
    if let Some(real) = &scored.truth.differences {
        accuracy.add_differences(real, differing);
    }
    if let Some(coefficients) = &scored.coefficients {
        accuracy.add_coefficients(coefficients, terms * roles.targets.len() as f64);
    }
    if let Some(errors) = scored
        .truth
        .field_errors(&plan.field.values, pairs, &roles.targets)
    {
        accuracy.add_field(&errors, pairs);
    }
    accuracy
}

/// What limited the run, and which setting lifts the limit.
fn limits_reached(data: &Observations, config: &MethodConfig, fits: &[NodeFit]) -> Vec<String> {
    let mut warnings = Vec::new();
    let stuck: Vec<&String> = fits
        .iter()
        .filter(|fit| !fit.converged)
        .map(|fit| &data.names[fit.target])
        .collect();
    // The automatic search has nothing to converge to, and stops where further sweeps are not worth their time.
    let is_the_users_limit =
        config.regression.penalty != Auto::Auto || config.regression.max_sweeps.is_some();
    if is_the_users_limit && !stuck.is_empty() {
        warnings.push(format!(
            "the regression did not converge for {} nodes ({}); raise regression.max_sweeps, regression.tolerance or \
             regression.penalty",
            stuck.len(),
            some_of(&stuck)
        ));
    }
    let listed = config.network.spec().links_per_target(fits.len());
    if listed + 1 < data.roles.sources() && fits.iter().any(|fit| fit.links.len() >= listed) {
        warnings.push(format!("only about the best {listed} sources of each target are listed; network.max_edges raises that"));
    }
    warnings
}
