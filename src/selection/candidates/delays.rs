//! Delayed terms: links that take time, and a node's own history in place of its unmeasured states.

use super::Situation;
use crate::auto::Auto;
use crate::config::Config;
use crate::data::Pairs;
use crate::linalg::{dot, row, standardise};
use crate::selection::candidate::Candidate;
use crate::selection::pilot::Trial;
use crate::stats::median;
use rayon::prelude::*;

/// Enough history for a few unmeasured states.
const USUAL_DEPTH: usize = 7;
/// Longer delays are looked for by correlation, up to this.
const LONGEST: usize = 50;
/// That many standard errors do not come by chance among millions of correlations.
const CLEAR: f64 = 6.0;
/// Delays may cost this share of a trajectory's pairs.
const MOST_OF_A_TRAJECTORY: f64 = 1.0 / 3.0;
/// With fewer of its terms products, a map's library is narrowed to single variables, which is far quicker.
const FEW_PRODUCTS: f64 = 0.1;

/// The best map with the usual depth.
pub fn propose(situation: Situation) -> Vec<Candidate> {
    let Situation {
        requested,
        scores,
        pilot,
        ..
    } = situation;
    let open = scores
        .best_map()
        .filter(|map| map.config.library.delays == Auto::Auto);
    let depth = USUAL_DEPTH.min(affordable_depth(&pilot.pairs));
    let Some(trial) = open.and_then(|map| scores.trial(map)).filter(|_| depth > 0) else {
        return vec![];
    };
    let may_narrow = !requested.library.is_given() && has_few_products(trial);
    let delayed = trial.candidate.with(|config| {
        config.library.delays = Auto::Fixed(depth);
        if may_narrow {
            config.library.max_variables = Some(1);
        }
    });
    with_and_without_rhythms(delayed, requested)
}

/// A node's own rhythm can pass for a cycle or a trend, until its history is there to explain it.
fn with_and_without_rhythms(delayed: Candidate, requested: &Config) -> Vec<Candidate> {
    let without = delayed.with(|config| {
        config
            .library
            .periods
            .clone_from(&requested.library.periods);
        config.library.trend = requested.library.trend;
    });
    vec![without, delayed]
}

/// The best map with as long a delay as its errors call for, or with twice its depth if it uses all of that.
pub fn propose_longer(situation: Situation) -> Vec<Candidate> {
    let Situation {
        requested,
        scores,
        pilot,
        ..
    } = situation;
    let open = scores
        .best_map()
        .filter(|_| requested.library.delays == Auto::Auto);
    let Some(trial) = open.and_then(|map| scores.trial(map)) else {
        return vec![];
    };
    let present = trial.candidate.recipe().library.delays;
    let longest = affordable_depth(&pilot.pairs).min(LONGEST);
    let at_the_limit = trial
        .equations
        .iter()
        .filter(|equation| equation.longest_delay() + 1 >= present);
    let is_cramped = 2 * at_the_limit.count() > trial.equations.len();
    let doubled = if is_cramped {
        longest.min(2 * present)
    } else {
        0
    };
    let depth = longest_echo(trial, &pilot.pairs, longest).max(doubled);
    if depth <= USUAL_DEPTH.max(present) {
        return vec![];
    }
    with_and_without_rhythms(
        trial
            .candidate
            .with(|config| config.library.delays = Auto::Fixed(depth)),
        requested,
    )
}

fn affordable_depth(pairs: &Pairs) -> usize {
    let histories = pairs
        .history()
        .into_iter()
        .flatten()
        .map(|steps| steps as f64 + 0.5);
    // The median pair lies halfway along the usual run.
    let usual_run = 2.0 * median(histories.collect()).unwrap_or(0.0);
    (usual_run * MOST_OF_A_TRAJECTORY) as usize
}

fn has_few_products(trial: &Trial) -> bool {
    let widths: Vec<usize> = trial
        .equations
        .iter()
        .flat_map(|equation| &equation.terms)
        .map(|summand| summand.term.variables().len())
        .collect();
    widths.iter().filter(|&&width| width > 1).count() as f64 <= FEW_PRODUCTS * widths.len() as f64
}

/// The longest delay at which some node's step is clearly echoed in what the trial left unexplained.
fn longest_echo(trial: &Trial, pairs: &Pairs, longest: usize) -> usize {
    let count = pairs.count();
    let mut steps = pairs.differences();
    standardise(&mut steps);
    let of_node = |errors: &Vec<f64>| {
        let clear = CLEAR * (dot(errors, errors) / count as f64).sqrt();
        let echo = |source: usize| {
            // The step that ends at the delayed sample begins one pair earlier.
            let strength = |delay: usize| {
                dot(
                    &errors[delay + 1..],
                    &row(&steps, source)[..count - delay - 1],
                )
                .abs()
            };
            let strengths: Vec<f64> = (0..=longest.min(count - 2)).map(strength).collect();
            let peak =
                (0..strengths.len()).max_by(|&a, &b| strengths[a].total_cmp(&strengths[b]))?;
            (strengths[peak] > clear).then_some(peak + 1)
        };
        (0..pairs.nodes()).filter_map(echo).max()
    };
    trial
        .innovations
        .par_iter()
        .filter_map(of_node)
        .max()
        .unwrap_or(0)
}
