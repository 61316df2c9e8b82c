//! Link probabilities from the spike-and-slab sampler, on screened candidates.

use super::Link;
use super::evidence::LinkOdds;
use super::gibbs::Chain;
use super::least_squares::{LeastSquares, WorkingSet};
use super::subset::Subset;
use crate::library::TermId;
use ndarray::Array2;

/// Libraries up to this size are sampled whole.
const UNSCREENED: TermId = 640;

/// Rao-Blackwellised sums over the sweeps.
#[derive(Clone, Default)]
struct Sums {
    visits: f64,
    inclusion: f64,
    coefficient: f64,
    /// For each source of the term: its share of the link's presence, and the link's absence.
    links: Vec<(f64, f64)>,
}

/// The likeliest terms, the links, and the expected number of terms from each family.
pub fn sample(
    problem: &LeastSquares,
    start: &[TermId],
    rivals: &[TermId],
) -> (Vec<TermId>, Vec<Link>, Vec<f64>) {
    let library = problem.model.design.library;
    let mut family_counts = vec![0.0; library.families.len()];
    if !problem.is_solvable() {
        return (vec![], vec![], family_counts);
    }
    let whole = 0..if library.len() <= UNSCREENED {
        library.len()
    } else {
        0
    };
    let hubs = problem
        .model
        .prior
        .hubs
        .iter()
        .flat_map(|&hub| library.terms_of(hub));
    let set = problem.working_set(
        whole
            .chain(start.iter().chain(rivals).copied())
            .chain(problem.standing_terms())
            .chain(hubs),
    );
    let gram = set.gram();
    let sources = set
        .terms
        .iter()
        .map(|&id| problem.sources(id))
        .collect::<Vec<_>>();
    let (best, sums) = run(
        problem,
        chain(problem, &set, &gram, start),
        &set.positions(start),
        &sources,
    );

    let mut absence = std::collections::BTreeMap::<usize, (f64, f64)>::new();
    for (sums, sources) in sums.iter().zip(&sources) {
        for (&source, link) in sources.iter().zip(&sums.links) {
            let (sum, count) = absence.entry(source).or_default();
            *sum += link.1 / sums.visits;
            *count += 1.0;
        }
    }
    let mut link_odds = LinkOdds::new(problem.model.design, problem.response.target);
    for ((sums, sources), &id) in sums.iter().zip(&sources).zip(&set.terms) {
        if !problem.is_familiar(id) {
            family_counts[library.family(id)] += sums.inclusion / sums.visits;
        }
        for (source, link) in sources.iter().zip(&sums.links) {
            let (sum, count) = absence[source];
            link_odds.add(
                *source,
                (link.0 / sums.visits).ln() - (sum / count).max(1e-300).ln(),
                id,
                sums.coefficient,
            );
        }
    }
    (
        best.into_iter().map(|member| set.terms[member]).collect(),
        link_odds.into_links(),
        family_counts,
    )
}

fn chain<'a>(
    problem: &LeastSquares,
    set: &WorkingSet,
    gram: &'a Array2<f64>,
    start: &[TermId],
) -> Chain<'a> {
    let freedom = problem.freedom as f64;
    let mut fitted = Subset::new(gram, gram.diag().to_vec(), &set.products, problem.total);
    fitted.move_to(&set.positions(start));
    // The slab is as wide as the terms found so far, and no narrower than a modest effect.
    let explained = (problem.total - fitted.misfit) / start.len().max(1) as f64;
    let signal = (explained / fitted.misfit.max(1e-8 * problem.total)).max(0.25);
    let ridges: Vec<f64> = gram
        .diag()
        .iter()
        .map(|square| square / (freedom * signal))
        .collect();
    let squares = gram
        .diag()
        .iter()
        .zip(&ridges)
        .map(|(square, ridge)| square + ridge)
        .collect();
    Chain {
        subset: Subset::new(gram, squares, &set.products, problem.total),
        ridges,
        prior_odds: set
            .terms
            .iter()
            .map(|&id| problem.model.prior.odds(problem, id))
            .collect(),
        freedom,
        most_terms: (problem.freedom / 2).min(500),
    }
}

impl Sums {
    fn observe(&mut self, subset: &Subset, term: usize, odds: f64, sources: &[Vec<usize>]) {
        let absent = 1.0 / (1.0 + odds);
        self.visits += 1.0;
        if odds > 0.0 {
            self.inclusion += odds * absent;
            self.coefficient += odds * absent * subset.coefficient(term);
        }
        for (source, link) in sources[term].iter().zip(&mut self.links) {
            let others = subset
                .members
                .iter()
                .filter(|&&m| m != term && sources[m].contains(source))
                .count();
            link.0 += odds * absent / (1 + others) as f64;
            link.1 += if others == 0 { absent } else { 0.0 };
        }
    }
}

/// The best subset visited, and each term's sums.
///
/// Terms that stay very unlikely while the chain warms up are visited only in every few sweeps. The
/// schedule is fixed from then on, so the chain keeps its distribution.
fn run(
    problem: &LeastSquares,
    mut chain: Chain,
    start: &[usize],
    sources: &[Vec<usize>],
) -> (Vec<usize>, Vec<Sums>) {
    const PERIOD: usize = 6;
    const UNLIKELY: f64 = 0.02;
    let samples = problem.model.spec.samples;
    let warm_up = samples / 10;
    let empty = chain.subset.clone();
    let mut random = crate::random::stream(problem.response.seed, "gibbs", 0);
    let mut sums: Vec<Sums> = sources
        .iter()
        .map(|of| Sums {
            links: vec![(0.0, 0.0); of.len()],
            ..Sums::default()
        })
        .collect();
    let all = (0..sources.len()).collect::<Vec<_>>();
    let mut likely = vec![];
    let mut peaks = vec![0.0; sources.len()];
    chain.subset.move_to(start);
    let mut height = 0.0;
    let mut best = (0.0, start.to_vec());
    for sample in 0..samples {
        if sample == warm_up {
            likely = all
                .iter()
                .copied()
                .filter(|&term| peaks[term] > UNLIKELY)
                .collect();
        }
        if sample % PERIOD == 1 {
            height += chain.replace_one(&mut random);
        }
        let terms = if sample < warm_up || sample % PERIOD == 0 {
            &all
        } else {
            &likely
        };
        height += chain.sweep(terms, &mut random, |subset, term, odds| {
            if sample < warm_up {
                peaks[term] = odds.max(peaks[term]);
            } else {
                sums[term].observe(subset, term, odds, sources);
            }
        });
        if height > best.0 {
            best = (height, chain.subset.members.clone());
        }
        // Starting afresh now and then keeps rounding errors from building up.
        if sample % 50 == 49 {
            let members = std::mem::replace(&mut chain.subset, empty.clone()).members;
            chain.subset.move_to(&members);
        }
    }
    (best.1, sums)
}
