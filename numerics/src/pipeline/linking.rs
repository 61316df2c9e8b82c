//! From the fits and the other judges to a ranked and cut network.

use super::errors::{residuals, with_design};
use super::plan::{Fitting, Plan};
use crate::config::{MethodConfig, Recipe};
use crate::error::Result;
use crate::evidence::{
    Caution, Findings, LinearEvidence, PriorWorth, between_groups, gain_from_drivers, kept_shares,
    weigh,
};
use crate::network::{Cutoff, Edge, Network, NetworkSpec};
use crate::regression::NodeFit;
use crate::study::{Conditions, Partition, Setting};
use std::collections::BTreeSet;

pub struct Linked<'a> {
    pub of_columns: Network<'a>,
    pub of_groups: Option<Network<'a>>,
    pub caution: Caution,
    pub prior: Option<PriorWorth>,
    pub conditions: Option<(Partition, Conditions)>,
}

/// Runs some work on the regressions in which effects are compared.
pub fn with_setting<R>(
    plan: &Plan,
    recipe: &Recipe,
    has_levels: bool,
    work: impl FnOnce(Setting) -> R,
) -> Result<R> {
    let library = &recipe.library;
    with_design(plan, recipe, |design| {
        work(Setting {
            design,
            has_levels: has_levels || library.nuisance.fixed_effects,
            is_curved: plan.data.differenced.is_empty()
                && (recipe.has_rate_laws || !library.is_linear() || !library.shapes.is_empty()),
            couples_phases: library.harmonics > 0,
        })
    })
}

/// Whether the state-space model found stable differences between individuals.
pub fn has_levels(linear: Option<&LinearEvidence>) -> bool {
    linear
        .and_then(|linear| linear.verdict.as_ref())
        .is_some_and(|verdict| verdict.has_levels())
}

/// `fits` holds every target, in order.
pub fn link<'a>(
    plan: &Plan,
    config: &MethodConfig,
    fits: &'a [NodeFit],
    linear: Option<&LinearEvidence>,
) -> Result<Linked<'a>> {
    let (data, recipe) = (&plan.data, config.recipe());
    let scheme = plan.dynamics().scheme();
    let is_regressed_flow = scheme.holds_later_sample() && !recipe.has_rate_laws;
    let (kept_shares, from_drivers) = if scheme.is_map() || is_regressed_flow {
        with_design(plan, &recipe, |design| {
            let errors = residuals(design, &Vec::from_iter(fits));
            (
                kept_shares(design, fits, &errors),
                gain_from_drivers(design, fits, &errors),
            )
        })?
    } else {
        Default::default()
    };
    let found = Findings {
        data,
        sampler: match &plan.fitting {
            Fitting::Pending(shared) if recipe.regression.is_sampled() => Some(&shared.prior),
            _ => None,
        },
        linear,
        kept_shares,
        caution: Caution::new(fits, data, from_drivers, linear),
        has_rate_laws: recipe.has_rate_laws,
        has_hidden_drivers: recipe.library.nuisance.drivers > 0,
        reads_angles: recipe.library.harmonics > 0,
        with_hubs: recipe.regression.hub_prior,
        with_same_step: config.network.same_step.fixed() != Some(false),
    };
    let (mut edges, prior) = weigh(fits, &found);
    let mut conditions = None;
    if let Some(factor) = data.study.conditions() {
        let partition = Partition::by_condition(data, factor);
        let weighed = with_setting(plan, &recipe, has_levels(linear), |setting| {
            Conditions::weigh(setting, &partition, fits, &edges, &data.names)
        })?;
        weighed.revise(&mut edges);
        conditions = Some((partition, weighed));
    }
    let spec = recipe.network;
    let (of_columns, of_groups) = match &data.study.groups {
        None => (Network::new(edges, fits, data, &spec), None),
        Some(groups) => {
            let cutoff = Cutoff::FalseDiscoveryRate(config.network.false_discovery_rate);
            let mut of_columns = Network::new(edges, fits, data, &NetworkSpec { cutoff, ..spec });
            let of_groups = Network::ranked(
                between_groups(&of_columns.edges, groups, &data.roles),
                &groups.levels,
                &spec,
            );
            let linked = BTreeSet::from_iter(of_groups.links().iter().map(Edge::pair));
            of_columns.keep_only(|edge| {
                let pair = groups.of_pair(edge.pair());
                pair.source == pair.target || linked.contains(&pair)
            });
            (of_columns, Some(of_groups))
        }
    };
    conditions
        .iter_mut()
        .for_each(|(_, weighed)| weighed.cut(&of_columns));
    Ok(Linked {
        of_columns,
        of_groups,
        caution: found.caution,
        prior,
        conditions,
    })
}
