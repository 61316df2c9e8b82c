//! Hidden common drivers, where many nodes have correlated innovations.

use super::Situation;
use crate::selection::candidate::Candidate;
use crate::selection::factors::count_drivers;

/// With fewer, the residuals of smooth curves are alike by chance.
const FEWEST_PAIRS: usize = 100;

pub fn propose(
    Situation {
        requested,
        data,
        scores,
        pilot,
    }: Situation,
) -> Vec<Candidate> {
    let open = scores
        .best_map()
        .filter(|map| requested.library.drivers.is_none() && !scores.is_dominated(map));
    // A driver tells of the other nodes' later samples, which no other model of a discrete node is shown.
    let open = open.filter(|map| !map.is_all_discrete(data));
    let Some(map) = open.filter(|_| pilot.pairs().count() >= FEWEST_PAIRS) else {
        return vec![];
    };
    match pilot
        .view(map)
        .and_then(|pairs| count_drivers(data, &pairs, &map.recipe()))
    {
        // Drivers may have hidden the delays, or delays may only have stood in for them.
        Ok(count @ 1..) => {
            let is_deeper =
                |other: &&Candidate| other.only_deepens(map) && map.recipe().library.delays == 0;
            let undelayed = scores
                .best_where(|other| other.scheme().is_map() && other.recipe().library.delays == 0);
            let bases = undelayed
                .into_iter()
                .chain([map])
                .chain(scores.candidates().find(is_deeper));
            bases
                .map(|base| base.with(|config| config.library.drivers = Some(count)))
                .collect()
        }
        _ => vec![],
    }
}
