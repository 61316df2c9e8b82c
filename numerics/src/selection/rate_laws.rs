//! Rate laws against the best of the other candidates. Their search is dear, so they come last, on a few nodes.

use super::candidate::Candidate;
use super::candidates::Situation;
use super::code_length::NodeCode;
use super::comparison::{RULES, bounded_regret};
use crate::autoregression::has_no_memory;
use crate::config::MethodConfig;
use crate::data::{Observations, Pairs};
use crate::error::{Result, require};
use crate::kinetics::{EVERY_SOURCE_UP_TO, Kinetics, Proposer, Trial, are_like_concentrations};
use crate::library::Dynamics;
use crate::likelihood::student;
use crate::progress::Progress;
use rayon::prelude::*;

const NODES: usize = 4;
/// For each candidate source, and for no fewer than three. With fewer, any smooth series stands in for any other.
const FEWEST_PAIRS: usize = 10;

fn suits(data: &Observations) -> bool {
    data.has_series
        && data.steady.is_empty()
        && data.angles.is_empty()
        && are_like_concentrations(&data.pairs)
}

pub fn candidate(requested: &MethodConfig, data: &Observations) -> Result<Candidate> {
    require!(
        suits(data),
        "library.rate_laws = true needs series of values that are not negative, and no steady states; see to that, or remove it"
    );
    let candidate = Candidate::new(requested.with_preset(requested.preset));
    Ok(candidate
        .with_dynamics(Dynamics::Flow)
        .with(|config| config.library.rate_laws = Some(true)))
}

/// By how many nats they describe the few nodes more briefly than the `winner` does, if they clearly do.
pub fn lead(
    situation: Situation,
    winner: &Candidate,
    progress: &dyn Progress,
) -> Result<Option<f64>> {
    let Situation {
        requested,
        data,
        scores,
        pilot,
    } = situation;
    let is_open = requested.leaves_library_open()
        && requested.library.rate_laws.is_none()
        && requested.library.shapes.is_none()
        && requested.bar_to_rate_laws().is_none();
    let leading = scores.leader().and_then(|leader| scores.trial(leader));
    let candidates = data.roles.sources().clamp(3, EVERY_SOURCE_UP_TO);
    let may_win = is_open
        && suits(data)
        && data.pairs.count() >= FEWEST_PAIRS * candidates
        && !scores.is_settled()
        && !has_no_memory(pilot.pairs(), &pilot.nodes, &[]);
    let Some(leading) = leading.filter(|_| may_win) else {
        return Ok(None);
    };
    let continuous = (0..pilot.nodes.len()).filter(|&place| {
        !leading.codes[place].is_discrete && !is_mostly_held(pilot.pairs(), pilot.nodes[place])
    });
    let places = Vec::from_iter(continuous.take(NODES));
    if places.is_empty() {
        return Ok(None);
    }
    let candidate = candidate(requested, data)?;
    let pairs = pilot.view(&candidate)?;
    let others = pilot.innovations_for(&candidate)?;
    let roles = &data.roles;
    let proposer = Proposer::new(&pairs, roles, &data.names, requested.seed);
    let kinetics = Kinetics {
        pairs: &pairs,
        roles,
        progress,
    };
    let try_out = |&place: &usize| {
        let proposal = proposer.propose(pilot.nodes[place], leading.equations[place].variables());
        kinetics.try_out(&proposal)
    };
    let each = places.par_iter().with_max_len(1);
    let laws: Option<Vec<Trial>> = each.map(try_out).collect::<Result<_>>()?;
    let is_smooth = |law: &&Trial| law.is_smooth;
    let Some(laws) = laws.filter(|laws| 2 * laws.iter().filter(is_smooth).count() >= laws.len())
    else {
        return Ok(None);
    };
    // One kind of model serves all nodes, so no node's errors are believed further than another's.
    let power = laws.iter().map(|law| law.power).fold(1.0, f64::min);
    // A few settings of an input are easily mimicked, so being short does not make up for a worse fit.
    let has_settings = !roles.inputs.is_empty()
        || roles
            .source_nodes()
            .any(|node| is_mostly_held(pilot.pairs(), node));
    let power = if has_settings { 1.0 } else { power };
    let lead_over = |rivals: Vec<&NodeCode>| {
        let of_node = |((law, &place), rival): ((&Trial, &usize), &NodeCode)| {
            let code = NodeCode::new(
                &law.description,
                pilot.nodes[place],
                &pairs,
                false,
                Some(&others),
                0.0,
            );
            lead_on_node(&code, power, rival)
        };
        let lead: f64 = laws.iter().zip(&places).zip(rivals).map(of_node).sum();
        (lead > RULES.clear_lead).then_some(lead / 2.0)
    };
    let lead = lead_over(places.iter().map(|&place| &leading.codes[place]).collect());
    // The winner may have been given shapes without a trial of them.
    if lead.is_none() || *winner == leading.candidate {
        return Ok(lead);
    }
    Ok(lead_over(pilot.try_on(winner, &places)?.iter().collect()))
}

/// Standing still then has a likelihood without bound, as a heater's setting does, and says nothing of any law.
fn is_mostly_held(pairs: &Pairs, node: usize) -> bool {
    let steps = pairs.x.row(node).into_iter().zip(pairs.y.row(node));
    let held = steps.filter(|(before, after)| before == after).count();
    held as f64 > student::MOST_EXACT * pairs.count() as f64
}

/// As a deviance, with the likelihoods raised to the `power` that the laws' misfit calls for.
fn lead_on_node(law: &NodeCode, power: f64, rival: &NodeCode) -> f64 {
    let pairs = power * rival.used_pairs as f64;
    let errors = rival.mean_error_if_wandering() - law.mean_error_if_wandering();
    let lead = pairs * errors + rival.equation - law.equation;
    if lead.is_finite() {
        bounded_regret(lead, pairs)
    } else {
        0.0
    }
}
