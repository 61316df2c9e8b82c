//! From all nodes' fits to the network, its scores and its warnings.

use super::Plan;
use crate::config::Config;
use crate::error::{Result, some_of};
use crate::library::Library;
use crate::network::{Accuracy, Network, Truth};
use crate::output::{Chosen, FORMAT_VERSION, Metrics, Results, Scored, SizeMetrics};
use crate::regression::NodeFit;
use crate::stats::median;

/// `fits` holds every target, in order.
pub fn conclude<'a>(
    plan: &'a Plan,
    config: &Config,
    fits: &'a [NodeFit],
    truth: Option<&'a Truth>,
) -> Result<Results<'a>> {
    let Plan {
        names,
        labels,
        pairs,
        roles,
        field,
        ..
    } = plan;
    let library = Library::new(&config.library, pairs, roles)?;
    let solver = if plan.finished.is_empty() {
        config.regression.solver()
    } else {
        Default::default()
    };
    let network = Network::new(
        fits,
        roles,
        solver,
        config.regression.hub_prior,
        &config.network,
    );
    let terms = config.library.terms(names.len());
    let held_out_fit = median(fits.iter().filter_map(|fit| fit.held_out_fit).collect());
    let mut warnings = [
        plan.warnings.clone(),
        doubts(plan, config, fits, held_out_fit),
    ]
    .concat();

    let scored = truth.map(|truth| Scored {
        truth,
        ranking: truth.ranking(&network, names.len()),
        coefficients: truth.coefficients(fits, &library),
    });
    let accuracy = scored.as_ref().map(
        |Scored {
             truth,
             ranking,
             coefficients,
         }| {
            let mut accuracy = Accuracy::of_links(truth, &network, ranking);
            coefficients.iter().for_each(|coefficients| {
                accuracy.add_coefficients(coefficients, terms * fits.len() as f64)
            });
            truth
                .field_errors(field, pairs, &roles.targets)
                .iter()
                .for_each(|errors| accuracy.add_field(errors, pairs));
            warnings.extend(ranking.warning());
            accuracy
        },
    );
    let objectives: Vec<f64> = fits.iter().filter_map(|fit| fit.objective).collect();
    let metrics = Metrics {
        format_version: FORMAT_VERSION,
        koopnet_version: env!("CARGO_PKG_VERSION"),
        fingerprint: String::new(),
        accuracy,
        sizes: SizeMetrics {
            nodes: names.len(),
            targets: fits.len(),
            trajectories: pairs.trajectories(),
            pairs: pairs.count(),
            terms: terms as u64,
            selected_terms: fits.iter().map(|fit| fit.equation.terms.len()).sum(),
            listed_edges: network.edges.len(),
            links: network.kept,
        },
        settings: Chosen {
            seed: config.seed,
            preset: config.preset.map(|preset| preset.to_string()),
            method: config.field.method,
            gamma: plan.gamma,
            ridge: plan.ridge,
            solver: plan.finished.is_empty().then_some(solver),
            median_penalty: median(fits.iter().filter_map(|fit| fit.penalty).collect()),
            refinement: plan.midpoints.is_some(),
            score: config.network.score,
            threshold: network.threshold,
            backend: crate::linalg::BACKEND,
        },
        reasons: plan.reasons.clone(),
        median_held_out_fit: held_out_fit,
        mean_objective: (!objectives.is_empty()).then(|| crate::stats::mean(&objectives)),
        warnings,
        seconds: plan
            .seconds
            .iter()
            .map(|(stage, seconds)| (stage.clone(), (*seconds).into()))
            .collect(),
    };
    let (transform, config) = (config.data.transform, config.portable()?);
    Ok(Results {
        names,
        labels,
        pairs,
        roles,
        field,
        library,
        fits,
        network,
        scored,
        metrics,
        transform,
        config,
    })
}

/// Plain words on why a result may not be trustworthy.
fn doubts(
    plan: &Plan,
    config: &Config,
    fits: &[NodeFit],
    held_out_fit: Option<f64>,
) -> Vec<String> {
    let mut doubts = Vec::new();
    let stuck: Vec<&String> = fits
        .iter()
        .filter(|fit| !fit.converged)
        .map(|fit| &plan.names[fit.target])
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
    let (pairs, sources) = (plan.pairs.count(), plan.roles.sources());
    let needed = (4.0 * config.library.terms(sources).ln()).ceil();
    if (pairs as f64) < needed {
        doubts.push(format!(
            "the data are too few to support a network: {pairs} pairs for {sources} possible sources, where even two \
             terms a node need about {needed}. Read the ranking as a hint; add trajectories, or narrow data.regulators"
        ));
    } else if let Some(fit) = held_out_fit.filter(|&fit| fit < 0.1) {
        doubts.push(format!(
            "the equations explain little (median held-out R² {fit:.2}): the data may be too few or too noisy to \
             support a network, or the library may lack the right terms"
        ));
    }
    let listed = config.network.links_per_target(fits.len());
    if listed + 1 < sources && fits.iter().any(|fit| fit.links.len() >= listed) {
        doubts.push(format!(
            "only about the best {listed} sources of each target are listed; network.max_edges raises that"
        ));
    }
    doubts
}
