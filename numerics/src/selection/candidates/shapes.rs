//! Terms with parameters of their own. They are dear to fit, so they come last, and only where they could change a choice.

use super::Situation;
use crate::selection::candidate::Candidate;
use crate::selection::code_length::NodeCode;
use crate::terms::TermShape;

pub const ROUNDS: [super::Round; 2] = [for_the_flow, for_the_leader];

fn are_open(situation: Situation) -> bool {
    let requested = situation.requested;
    requested.leaves_library_open()
        && requested.library.shapes.is_none()
        && requested.takes_likelihoods()
}

/// Curves are of present values, and for continuous nodes.
fn with_shapes(candidate: &Candidate, situation: Situation) -> Option<Candidate> {
    let has_use = are_open(situation)
        && candidate.recipe().library.delays == 0
        && !candidate.config.takes_differences()
        && !candidate.is_all_discrete(situation.data);
    has_use.then(|| candidate.with(|config| config.library.shapes = Some(TermShape::ALL.to_vec())))
}

/// A flow that lacks a shape loses to models that make up for it, with delays, nuisances or fixed curves.
fn for_the_flow(situation: Situation) -> Vec<Candidate> {
    let scores = situation.scores;
    let is_plain_flow = |candidate: &&Candidate| {
        candidate.scheme().holds_later_sample()
            && candidate.complexity() == 0
            && candidate.recipe().library.degree > 1
    };
    let is_exact_flow = scores.is_settled()
        && scores
            .leader()
            .is_some_and(|leader| !leader.scheme().is_map());
    // The first such flow, since a later one may lead only by how it makes up for the shape.
    let flow = scores.candidates().find(is_plain_flow).filter(|&flow| {
        !is_exact_flow && Some(flow) != scores.leader() && may_catch_up(flow, situation)
    });
    // A flow of fixed Hill functions comes first, since its library is the smaller.
    let of_genes = scores.leader().filter(|leader| {
        flow.is_some()
            && leader.scheme().holds_later_sample()
            && !leader.recipe().library.hill.is_empty()
    });
    of_genes
        .into_iter()
        .chain(flow)
        .filter_map(|flow| with_shapes(flow, situation))
        .collect()
}

/// Whether shapes close half of its gap to the leader, on the few nodes where that is widest. What a nearly right flow
/// leaves is misfit, which a few nodes cannot speak for.
fn may_catch_up(flow: &Candidate, situation: Situation) -> bool {
    const NODES: usize = 2;
    /// Of the steps' variance, as a geometric mean.
    const LITTLE_LEFT: f64 = 0.1;
    let Situation { scores, pilot, .. } = situation;
    let leading = scores.leader().and_then(|leader| scores.trial(leader));
    let (Some(leading), Some(plain), Some(shaped)) =
        (leading, scores.trial(flow), with_shapes(flow, situation))
    else {
        return false;
    };
    let gap = |place: usize, code: &NodeCode| code.mean_error - leading.codes[place].mean_error;
    let mut places = Vec::from_iter(0..plain.codes.len());
    places.sort_by(|&a, &b| gap(b, &plain.codes[b]).total_cmp(&gap(a, &plain.codes[a])));
    places.truncate(NODES);
    let before: f64 = places
        .iter()
        .map(|&place| gap(place, &plain.codes[place]))
        .sum();
    let closes_half = |codes: Vec<NodeCode>| {
        places
            .iter()
            .zip(&codes)
            .map(|(&place, code)| gap(place, code))
            .sum::<f64>()
            < before / 2.0
    };
    // An error shows in the whole trial.
    plain.mean_unexplained() < LITTLE_LEFT
        || plain.codes.len() <= 2 * NODES
        || pilot.try_on(&shaped, &places).map_or(true, closes_half)
}

/// Where the pilot must speak for other nodes, the leader shows which shapes are worth their time.
fn for_the_leader(situation: Situation) -> Vec<Candidate> {
    let leader = situation
        .scores
        .leader()
        .filter(|_| !pilot_is_whole(situation));
    Vec::from_iter(leader.and_then(|leader| with_shapes(leader, situation)))
}

fn pilot_is_whole(situation: Situation) -> bool {
    situation.pilot.nodes.len() >= situation.data.roles.targets.len()
}

/// The leader, with the shapes that a trial found a use for. Each node takes them only where they are briefer.
pub fn settle(situation: Situation) -> Option<Candidate> {
    let leader = situation.scores.leader()?;
    let shaped = with_shapes(leader, situation);
    if pilot_is_whole(situation) || !are_open(situation) {
        return shaped.or(Some(leader.clone()));
    }
    let tried = shaped.as_ref().unwrap_or(leader);
    let used = situation
        .scores
        .trial(tried)
        .map_or(vec![], |trial| trial.shapes());
    Some(leader.with(|config| config.library.shapes = (!used.is_empty()).then_some(used)))
}
