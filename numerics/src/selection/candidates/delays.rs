//! Delayed terms: links that take time, and a node's own history in place of its unmeasured states.

use super::Situation;
use crate::auto::Auto;
use crate::selection::candidate::Candidate;
use crate::selection::echoes::{LONGEST, USUAL_DEPTH, echoes, screen};
use crate::selection::pilot::Trial;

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
        .filter(|map| map.config.library.delays == Auto::Auto && !scores.has_sufficient_flow());
    let depth = USUAL_DEPTH.min(pilot.pairs().affordable_depth());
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
    vec![delayed]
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
        .filter(|_| requested.library.delays == Auto::Auto && !scores.has_sufficient_flow());
    let Some(trial) = open.and_then(|map| scores.trial(map)) else {
        return vec![];
    };
    let present = trial.candidate.recipe().library.delays;
    let longest = pilot.pairs().affordable_depth().min(LONGEST);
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
    let echoes = echoes(&trial.innovations, &screen(pilot.pairs(), longest));
    let depth = echoes
        .iter()
        .flatten()
        .map(|echo| echo.delay)
        .fold(doubled, usize::max);
    if depth <= USUAL_DEPTH.max(present) {
        return vec![];
    }
    vec![
        trial
            .candidate
            .with(|config| config.library.delays = Auto::Fixed(depth)),
    ]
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
