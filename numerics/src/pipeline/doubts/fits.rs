//! Signs in the fits that the model does not suit the data.

use super::{Case, Doubt, DoubtKind};
use crate::data::Transform;
use crate::error::some_of;
use crate::network::{Basis, Edge};
use crate::regression::NodeFit;
use crate::stats::median;
use crate::terms::Role;
use std::collections::BTreeSet;

/// Beyond this R², what is left is the error of arithmetic, which is never like noise.
const EXACT: f64 = 0.9999;
/// Odds that are overstated some four or five times.
const MUCH_CAUTION: f64 = 1.5;

/// Below this held-out R², the noise is over three times the signal.
pub const LITTLE_EXPLAINED: f64 = 0.1;

pub fn few_data_or_little_explained(case: Case) -> Option<Doubt> {
    // Picking s of p terms takes about 2 s ln p samples even at good signal; here s is 2.
    let pairs = case.data.pairs.count();
    let sources = case.data.roles.sources();
    let needed = (4.0 * case.recipe.library.terms(sources).ln()).ceil();
    if (pairs as f64) < needed {
        return Some(Doubt {
            kind: DoubtKind::FewData,
            message: format!(
                "the data are too few to support a network: {pairs} pairs for {sources} possible sources, where even two \
                 terms a node need about {needed}. Read the ranking as a hint; add trajectories, or narrow data.regulators"
            ),
            nodes: vec![],
        });
    }
    let fit = case
        .median_fit
        .filter(|&fit| fit < LITTLE_EXPLAINED && !has_clear_links(case))?;
    Some(Doubt {
        kind: DoubtKind::LittleExplained,
        message: format!(
            "the equations explain little (median held-out R² {fit:.2}): the data may be too few or too noisy to \
             support a network, or the library may lack the right terms. Read the ranking as a hint"
        ),
        nodes: vec![],
    })
}

/// Whether most nodes have a link that stands well clear of the threshold, robust variances and all. A poor or uneven fit
/// is then no reason for doubt: a rare event, or a fine step of a noisy flow, is never well predicted.
fn has_clear_links(case: Case) -> bool {
    /// Near the lowest ceiling.
    const CLEAR_LOG_ODDS: f64 = 3.9;
    let clear = case
        .network
        .links()
        .iter()
        .filter(|edge| edge.basis != Basis::Known && edge.log_odds() > CLEAR_LOG_ODDS);
    let nodes: BTreeSet<usize> = clear.flat_map(|edge| [edge.source, edge.target]).collect();
    2 * nodes.len() > case.fits.len()
}

pub fn missing_shapes(case: Case) -> Option<Doubt> {
    const FAR_BETTER: f64 = 0.75;
    let ratio = case.rbf_error.filter(|&ratio| ratio < FAR_BETTER)?;
    Some(Doubt {
        kind: DoubtKind::MissingShapes,
        message: format!(
            "a model of any shape has {:.0}% less square error than the equations, so their terms are only an approximation, and \
             some links may make up for that. Add terms of the right shape with library.expressions, or measure more of the state",
            100.0 * (1.0 - ratio)
        ),
        nodes: vec![],
    })
}

pub fn structured_residuals(case: Case) -> Option<Doubt> {
    const STRONG: f64 = 0.25;
    const STANDARD_ERRORS: f64 = 3.5;

    let clear = STRONG.max(STANDARD_ERRORS / (case.data.pairs.count() as f64).sqrt());
    let has_structure = |fit: &&NodeFit| {
        fit.checks.memory > clear && fit.held_out_fit.is_none_or(|fit| fit < EXACT)
    };
    let nodes = case.names(case.fits.iter().filter(has_structure).map(|fit| fit.target));
    let library = &case.recipe.library;
    let mut remedies = vec!["Measure more of the state"];
    remedies.extend(
        (library.delays == 0 && case.data.on_grid().is_mostly_regular())
            .then_some("raise library.delays"),
    );
    remedies.extend(
        library
            .nuisance
            .periods
            .is_empty()
            .then_some("give any cycle in library.periods"),
    );
    (4 * nodes.len() > case.fits.len()).then(|| Doubt {
        kind: DoubtKind::StructuredResiduals,
        message: format!(
            "the residuals of {} nodes ({}) still have structure in time, so the model misses something, and other nodes may \
             stand in for it. {}", nodes.len(), some_of(&nodes), remedies.join(", or ")
        ),
        nodes,
    })
}

pub fn surrogates(case: Case) -> Option<Doubt> {
    /// Sources with no link then gain twice what chance gives.
    const MUCH_INFLATION: f64 = 2.0;
    // In an RBF model that is worse than the equations, they only make up for what that model lacks.
    const NEARLY_AS_GOOD: f64 = 1.09;
    let has_weight = case.rbf_error.is_some_and(|ratio| ratio <= NEARLY_AS_GOOD);
    let is_inflated = has_weight && case.caution.inflation > MUCH_INFLATION;
    (case.caution.for_decoys > MUCH_CAUTION || is_inflated).then(|| Doubt {
        kind: DoubtKind::Decoys,
        message: "shift surrogates (decoys), or sources outside the equations, explain far more than chance allows. All odds were lowered for it, \
             which may not be enough: the series may share a response in time, or pass it on through what is not measured. \
             Trust the order more than the threshold; add trajectories that differ, or narrow data.regulators".into(),
        nodes: vec![],
    })
}

pub fn unknown_direction(case: Case) -> Option<Doubt> {
    /// One such link is no pattern.
    const FEWEST: usize = 2;
    let links = case.network.links();
    let unknown = links.iter().filter(|edge| !edge.is_directed()).count();
    (unknown >= FEWEST && 5 * unknown > links.len()).then(|| Doubt {
        kind: DoubtKind::UnknownDirection,
        message: "links act faster than the sampling, so the data show which nodes are linked far better than which way; sample faster".into(),
        nodes: vec![],
    })
}

pub fn uneven_steps(case: Case) -> Option<Doubt> {
    /// With so little left to explain, no delay is missing.
    const NEARLY_ALL: f64 = 0.99;
    let is_doubtful = case.median_fit.is_some_and(|fit| fit < NEARLY_ALL);
    (is_doubtful && !case.data.pairs.has_a_rhythm()).then(|| Doubt {
        kind: DoubtKind::UnevenSteps,
        message: "the time steps differ too widely for any grid, so delays were not tried, and links that take time may be \
                  missing or misplaced; sample more evenly, or keep the stretches that are even"
            .into(),
        nodes: vec![],
    })
}

pub fn no_memory(case: Case) -> Option<Doubt> {
    case.has_no_memory.then(|| Doubt {
        kind: DoubtKind::NoMemory,
        message: "the samples scatter independently about a slow course, as cells ordered by pseudotime do, so single steps \
                  show no dynamics. Links are ranked by Granger's test and by what each sample shows, and the equations describe \
                  only the course. Read the ranking as a hint; add knockouts, or narrow data.regulators"
            .into(),
        nodes: vec![],
    })
}

pub fn no_series(case: Case) -> Option<Doubt> {
    (!case.data.has_series).then(|| Doubt {
        kind: DoubtKind::NoSeries,
        message: "there are only steady states. They cannot show how fast a node responds, so the equations hold only up to a \
                  factor each, and they show the direction of a link only where its source was forced. Add time series, or more knockouts".into(),
        nodes: vec![],
    })
}

pub fn bursts(case: Case) -> Option<Doubt> {
    /// Gaussian errors have a kurtosis of 3. At this one, a twentieth of the pairs may hold all of the RSS.
    const BURSTY: f64 = 20.0;
    let is_bursty = |fit: &&NodeFit| {
        fit.checks.kurtosis > BURSTY && fit.held_out_fit.is_none_or(|fit| fit < EXACT)
    };
    let nodes = case.names(case.fits.iter().filter(is_bursty).map(|fit| fit.target));
    let pairs = &case.data.pairs;
    let may_take_logarithms =
        pairs.transform == Transform::None && pairs.x.iter().all(|&value| value >= 0.0);
    let or_logarithms = if may_take_logarithms {
        ", or try data.transform = \"log1p\""
    } else {
        ""
    };
    (3 * nodes.len() > case.fits.len() && !has_clear_links(case)).then(|| Doubt {
        kind: DoubtKind::Bursts,
        message: format!(
            "the errors of {} nodes ({}) come in rare, large bursts, so a few shared events can make or hide a link. Record \
             the events and give them as data.inputs{or_logarithms}",
            nodes.len(),
            some_of(&nodes)
        ),
        nodes,
    })
}

/// A driver is known only through noisy indicators, and links can gain by cancelling that noise. The threshold allows
/// for it, which is rough, and so matters unless the links stand well clear of it.
pub fn strong_drivers(case: Case) -> Option<Doubt> {
    let caution = case.caution.for_drivers;
    let log_odds = case.network.links().iter().map(Edge::log_odds);
    let median_lead = median(log_odds.collect()).unwrap_or(0.0);
    if caution <= MUCH_CAUTION.max(median_lead) {
        return None;
    }
    let is_moved = |fit: &&NodeFit| {
        let mut terms = fit.equation.terms.iter();
        terms.any(|summand| matches!(summand.term.role(), Role::Driver { delay: 1.., .. }))
    };
    let nodes = case.names(case.fits.iter().filter(is_moved).map(|fit| fit.target));
    Some(Doubt {
        kind: DoubtKind::StrongDrivers,
        message: format!(
            "hidden drivers move {} nodes ({}) over several steps. They can be estimated only roughly, and the links are \
             little stronger than what may stand in for the rest; measure them and give them as data.inputs",
            nodes.len(),
            some_of(&nodes)
        ),
        nodes,
    })
}
