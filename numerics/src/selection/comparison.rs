//! Two candidates side by side. The result depends on no third.

use super::code_length::{Completed, NodeCode, mean_length};
use super::pilot::Trial;
use crate::stats::{coarsening, deviation, log_add};

/// What it takes for one candidate to beat another. Lengths are deviances.
pub struct Rules {
    /// Odds of 20 to 1. Within this and the sampling error, two candidates are in a near tie.
    pub clear_lead: f64,
    /// Of the lead, that count as its sampling error.
    pub standard_errors: f64,
    /// The most, for each pair, by which one node can set a candidate back. Its errors are then a third larger than the other's.
    pub most_regret: f64,
    /// The margins that one node alone must gain, to get delays that the others have no use for.
    pub margins_of_one_node: f64,
}

pub const RULES: Rules = Rules {
    clear_lead: 6.0,
    standard_errors: 2.0,
    most_regret: 0.6,
    margins_of_one_node: 1.5,
};

/// A node's regret `r` for each pair counts as `m tanh(r / m)`, with the most regret `m`. So a node that one model happens
/// to fit exactly cannot outvote the others.
pub fn bounded_regret(regret: f64, pairs: f64) -> f64 {
    let most = RULES.most_regret * pairs;
    most * (regret / most).tanh()
}

/// By how much more briefly one candidate writes the samples than another.
#[derive(Clone, Copy, Default)]
pub struct Lead {
    pub total: f64,
    /// The part that is in the errors, and not in the equations.
    pub of_errors: f64,
    /// The length of its own equations.
    pub equations: f64,
    /// Up to which lead they are in a near tie.
    pub margin: f64,
    /// The largest lead on one node, over that node's margin.
    pub on_one_node: f64,
}

/// One node's code.
struct Lengths {
    model: f64,
    by_pair: Vec<f64>,
}

fn margin(gaps: &[f64]) -> f64 {
    RULES.clear_lead + RULES.standard_errors * deviation(gaps) * (gaps.len() as f64).sqrt()
}

impl Lead {
    pub fn of(ours: &Trial, theirs: &Trial) -> Self {
        let pairs = ours.codes.first().map_or(0, |code| code.errors.len());
        let mut lead = Self::default();
        let mut by_pair = vec![0.0; pairs];
        // What a sufficient flow leaves is misfit, so a map's likelihood is coarsened for fitting that more closely.
        let is_of_misfit = |flow: &Trial, map: &Trial| {
            flow.is_a_sufficient_flow() && map.candidate.scheme().is_map()
        };
        let is_coarsened = is_of_misfit(ours, theirs) || is_of_misfit(theirs, ours);
        let power = coarsening(pairs as f64, is_coarsened.into());
        // Where one node follows another within a step, its innovation gives the other's away, and would hide a delay.
        let [depth, other_depth] =
            [ours, theirs].map(|trial| trial.candidate.recipe().library.delays);
        let codes = match (&ours.codes_from_the_past, &theirs.codes_from_the_past) {
            (Some(ours), Some(theirs)) if depth != other_depth => [ours, theirs],
            _ => [&ours.codes, &theirs.codes],
        };
        let are_flows = [ours, theirs].map(|trial| trial.candidate.scheme().holds_later_sample());
        for (first, second) in codes[0].iter().zip(codes[1]) {
            let [own, other] = lengths([first, second], are_flows);
            let both = other.by_pair.iter().zip(&own.by_pair);
            // As in quasi-likelihood.
            let dispersion = first.overdispersion().min(second.overdispersion());
            let gaps = Vec::from_iter(both.map(|(other, own)| power * (other - own) / dispersion));
            let of_errors: f64 = gaps.iter().sum();
            let total = of_errors + other.model - own.model;
            let size = total.abs().max(f64::EPSILON);
            let share = bounded_regret(size, pairs as f64) / size;
            lead.total += share * total;
            lead.of_errors += share * of_errors;
            lead.equations += share * own.model;
            lead.on_one_node = lead.on_one_node.max(total / margin(&gaps));
            crate::linalg::add_scaled(&mut by_pair, share, &gaps);
        }
        Self {
            margin: margin(&by_pair),
            ..lead
        }
    }
}

/// Of the same pairs. Those that only one model can use are written with that one in both codes.
fn lengths([first, second]: [&NodeCode; 2], are_flows: [bool; 2]) -> [Lengths; 2] {
    let wider = if first.used_pairs >= second.used_pairs {
        first
    } else {
        second
    };
    let both = [first, second].into_iter().zip(are_flows);
    let closest_flow = both
        .filter_map(|(code, is_flow)| is_flow.then_some(code))
        .min_by(|a, b| a.mean_error.total_cmp(&b.mean_error));
    let resolution = closest_flow.map_or(first.resolution.max(second.resolution), |code| {
        code.resolution
    });
    [first, second].map(|code| above_floor(code, code.completed_by(wider), resolution))
}

/// As in the search, the variance `v` has a floor `f`, so that fitting error of arithmetic gains nothing. With the mean
/// length `ln v`, a pair's length `l` becomes `ln(v + f) + v / (v + f) (l - ln v)`: the first order of `ln(exp(l) + f)` about it.
fn above_floor(code: &NodeCode, completed: Completed, resolution: f64) -> Lengths {
    let mean = mean_length(&completed.errors);
    let floored = log_add(mean, resolution);
    let resolved_share = (mean - floored).exp();
    let with_floor = |length: Option<f64>| {
        length.map_or(0.0, |length| floored + resolved_share * (length - mean))
    };
    Lengths {
        model: code.equation + resolved_share * (code.noise + completed.surcharge),
        by_pair: completed.errors.into_iter().map(with_floor).collect(),
    }
}
