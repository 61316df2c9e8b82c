//! Rounds of the search by anchors, for many nodes at once.

use super::hunt::Hunt;
use super::model::SparseModel;
use super::pursuit::Pursuit;
use crate::library::{Anchors, Candidates, Library, Mark, Probe, Product, Wanted};
use rayon::prelude::*;

/// A round sees less than a sweep does.
const ROUNDS_FOR_A_SWEEP: usize = 3;
/// A screened statistic is rough, so terms are confirmed that fall this far short of beating chance.
const ALLOWANCE: f32 = 6.0;
/// Single variables that one round brings to a node.
const VARIABLES: usize = 8;
/// Beyond these, the order of sources that are in no equation is noise.
const MOST_LEADERS: usize = 200;

pub fn run(model: SparseModel, pursuits: &mut [Pursuit], wanted: Wanted) {
    let design = model.design;
    let library = design.library;
    let wanted = Wanted {
        first: library.monomials().end,
        leaders: wanted.leaders.min(MOST_LEADERS),
        ..wanted
    };
    let mut hunts: Vec<Hunt> = pursuits.iter().map(Hunt::new).collect();
    for _ in 0..ROUNDS_FOR_A_SWEEP * model.spec.max_sweeps {
        let mut open: Vec<(&mut Pursuit, &mut Hunt)> = pursuits
            .iter_mut()
            .zip(&mut hunts)
            .filter(|(_, hunt)| !hunt.is_done())
            .collect();
        if open.is_empty() || model.progress.is_cancelled() {
            break;
        }
        let found = screen(model, &mut open, wanted);
        open.par_iter_mut()
            .zip(found)
            .with_max_len(1)
            .for_each(|((pursuit, hunt), candidates)| {
                if !(pursuit.found.converged && candidates.best.is_empty()) {
                    pursuit.step(candidates);
                }
                hunt.review(pursuit);
                pursuit.found.searched = hunt.searched();
            });
    }
}

fn screen(
    model: SparseModel,
    open: &mut [(&mut Pursuit, &mut Hunt)],
    wanted: Wanted,
) -> Vec<Candidates> {
    let design = model.design;
    let (pursuits, mut hunts): (Vec<&Pursuit>, Vec<&mut Hunt>) = open
        .iter_mut()
        .map(|(pursuit, hunt)| (&**pursuit, &mut **hunt))
        .unzip();
    let probes: Vec<Probe> = pursuits.iter().map(|pursuit| pursuit.probe()).collect();
    let marks = design.marks(&probes);
    let anchors: Vec<Anchors> = (&mut hunts, &pursuits, &marks)
        .into_par_iter()
        .map(|(hunt, pursuit, marks)| hunt.anchors(pursuit, marks))
        .collect();
    let products = design.products_with(&probes, &anchors);
    let others = if wanted.first < design.library.len() {
        design.sweep(&probes, wanted)
    } else {
        vec![Candidates::default(); probes.len()]
    };
    let join = |(marks, products, others): (Vec<Mark>, Vec<Product>, Candidates)| {
        let monomials = monomials(design.library, marks, &products, wanted.leaders);
        Candidates {
            clear: monomials.best.len() + others.clear,
            best: [monomials.best, others.best].concat(),
            leaders: [monomials.leaders, others.leaders].concat(),
        }
    };
    (marks, products, others)
        .into_par_iter()
        .map(join)
        .collect()
}

/// Every shape on the variables that may beat chance; the others' plainest ones are rivals for the ranking.
fn monomials(
    library: &Library,
    mut marks: Vec<Mark>,
    products: &[Product],
    leaders: usize,
) -> Candidates {
    let by_chance = 2.0 * (marks.len() as f32).ln();
    let by_merit = |a: &Mark, b: &Mark| {
        b.direct
            .total_cmp(&a.direct)
            .then(a.variable.cmp(&b.variable))
    };
    let kept = leaders.max(VARIABLES);
    if marks.len() > kept {
        marks.select_nth_unstable_by(kept, by_merit);
        marks.truncate(kept);
    }
    marks.sort_by(by_merit);

    let mut candidates = Candidates::default();
    for mark in marks
        .iter()
        .take(VARIABLES)
        .filter(|mark| mark.direct - by_chance > -ALLOWANCE)
    {
        candidates
            .best
            .extend(library.monomials_of(&[mark.variable]));
    }
    for Product { variables, excess } in products {
        if *excess > -ALLOWANCE {
            candidates.best.extend(library.monomials_of(variables));
        } else if leaders > 0 {
            candidates.leaders.extend(library.monomials_of(variables));
        }
    }
    let best_power = |mark: &Mark| {
        library
            .monomials_of(&[mark.variable])
            .nth(mark.power as usize - 1)
    };
    candidates
        .leaders
        .extend(marks.iter().take(leaders).filter_map(best_power));
    candidates
}
