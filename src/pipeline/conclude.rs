//! From all nodes' fits to the network, its scores and its warnings.

use super::metrics::{Chosen, Metrics, SizeMetrics};
use super::plan::{Fitting, Plan};
use super::results::{Results, Scored};
use crate::config::{Config, Recipe};
use crate::data::Observations;
use crate::error::{Result, some_of};
use crate::library::{Dynamics, Library};
use crate::network::{Accuracy, Network, Odds, Truth};
use crate::regression::NodeFit;
use crate::stats::{mean, median};

/// `fits` holds every target, in order.
pub fn conclude<'a>(
    plan: &'a Plan,
    config: &Config,
    fits: &'a [NodeFit],
    truth: Option<&'a Truth>,
) -> Result<Results<'a>> {
    let data = &plan.data;
    let recipe = config.recipe();
    let regressions = match &plan.fitting {
        Fitting::Pending(regressions) => Some(regressions),
        Fitting::Finished(_) => None,
    };
    let dynamics = regressions.map_or(Dynamics::Rates, |shared| shared.steps.dynamics());
    let median_fit = median(fits.iter().filter_map(|fit| fit.held_out_fit).collect());
    let odds = if regressions.is_some() && recipe.regression.is_sampled() {
        Odds::Sampled
    } else {
        Odds::Approximated {
            median_fit: median_fit.unwrap_or(0.0),
            with_hubs: recipe.regression.hub_prior,
        }
    };
    let network = Network::new(fits, &data.roles, odds, &recipe.network);
    let terms = recipe.library.terms(data.names.len());
    let mut warnings = plan.notes.warnings.clone();
    warnings.extend(doubts(data, &recipe, fits, median_fit));

    let mut scored = None;
    if let Some(truth) = truth {
        let library = Library::new(&recipe.library, &data.pairs, &data.roles)?;
        let ranking = truth.ranking(&network, data.names.len());
        warnings.extend(ranking.warning());
        scored = Some(Scored {
            truth,
            ranking,
            coefficients: truth
                .coefficients(fits, &library)
                .filter(|_| dynamics != Dynamics::Map),
        });
    }
    let objectives: Vec<f64> = fits.iter().filter_map(|fit| fit.objective).collect();
    let metrics = Metrics {
        accuracy: scored
            .as_ref()
            .map(|scored| accuracy(scored, plan, &network, terms)),
        sizes: SizeMetrics {
            nodes: data.names.len(),
            targets: fits.len(),
            trajectories: data.pairs.trajectories(),
            pairs: data.pairs.count(),
            terms: terms as u64,
            selected_terms: fits.iter().map(|fit| fit.equation.terms.len()).sum(),
            listed_edges: network.edges.len(),
            links: network.kept,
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
            refinement: dynamics == Dynamics::Flow,
            score: recipe.network.score,
            threshold: network.threshold,
            backend: crate::linalg::BACKEND,
        },
        candidates: plan.notes.candidates.clone(),
        reasons: plan.notes.reasons.clone(),
        median_held_out_fit: median_fit,
        mean_objective: (!objectives.is_empty()).then(|| mean(&objectives)),
        warnings,
        seconds: plan.notes.seconds.clone(),
    };
    Ok(Results {
        data,
        field: &plan.field.values,
        fits,
        network,
        scored,
        metrics,
        transform: config.data.transform,
    })
}

fn accuracy(scored: &Scored, plan: &Plan, network: &Network, terms: f64) -> Accuracy {
    let Observations { pairs, roles, .. } = &plan.data;
    let mut accuracy = Accuracy::of_links(scored.truth, network, &scored.ranking);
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

/// Plain words on why a result may not be trustworthy.
fn doubts(
    data: &Observations,
    recipe: &Recipe,
    fits: &[NodeFit],
    median_fit: Option<f64>,
) -> Vec<String> {
    /// Below this held-out R², the noise is over three times the signal.
    const LITTLE_EXPLAINED: f64 = 0.1;
    let mut doubts = Vec::new();
    let stuck: Vec<&String> = fits
        .iter()
        .filter(|fit| !fit.converged)
        .map(|fit| &data.names[fit.target])
        .collect();
    if !stuck.is_empty() {
        doubts.push(format!(
            "the regression did not converge for {} nodes ({}); raise regression.max_sweeps, regression.tolerance or \
             regression.penalty",
            stuck.len(),
            some_of(&stuck)
        ));
    }
    // Picking s of p terms takes about 2 s ln p samples even at good signal; here s is 2.
    let pairs = data.pairs.count();
    let sources = data.roles.sources();
    let needed = (4.0 * recipe.library.terms(sources).ln()).ceil();
    if (pairs as f64) < needed {
        doubts.push(format!(
            "the data are too few to support a network: {pairs} pairs for {sources} possible sources, where even two \
             terms a node need about {needed}. Read the ranking as a hint; add trajectories, or narrow data.regulators"
        ));
    } else if let Some(fit) = median_fit.filter(|&fit| fit < LITTLE_EXPLAINED) {
        doubts.push(format!(
            "the equations explain little (median held-out R² {fit:.2}): the data may be too few or too noisy to \
             support a network, or the library may lack the right terms"
        ));
    }
    let listed = recipe.network.links_per_target(fits.len());
    if listed + 1 < sources && fits.iter().any(|fit| fit.links.len() >= listed) {
        doubts.push(format!("only about the best {listed} sources of each target are listed; network.max_edges raises that"));
    }
    doubts
}
