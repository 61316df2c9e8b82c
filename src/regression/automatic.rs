//! Selection with nothing to tune: sweeps find promising terms, and the criterion chooses among them.
//!
//! Sweeps use the debiased residual, which shows weak terms at once, so a few sweeps serve all penalties.

use super::anchored;
use super::least_squares::SMALL_LIBRARY;
use super::model::{Response, SparseModel};
use super::pursuit::{NEW_TERMS, Pursuit};
use super::selected::Selected;
use crate::library::{Candidates, Probe, Wanted};
use rayon::prelude::*;

pub fn select<'a>(model: SparseModel<'a>, responses: &'a [Response]) -> Vec<Selected<'a>> {
    let wanted = Wanted {
        favour_small_families: true,
        leaders: if model.spec.is_sampled() {
            NEW_TERMS
        } else {
            model.links
        },
        first: 0,
    };
    let mut pursuits: Vec<Pursuit> = responses
        .par_iter()
        .map(|response| Pursuit::begin(model, response))
        .collect();
    if model.spec.uses_anchors(model.design.effort()) {
        anchored::run(model, &mut pursuits, wanted);
    } else {
        sweep_fully(model, &mut pursuits, wanted);
    }
    pursuits.into_par_iter().map(Pursuit::finish).collect()
}

fn sweep_fully(model: SparseModel, pursuits: &mut [Pursuit], wanted: Wanted) {
    for _ in 0..model.spec.max_sweeps {
        let mut open: Vec<&mut Pursuit> = pursuits
            .iter_mut()
            .filter(|pursuit| !pursuit.found.converged)
            .collect();
        if open.is_empty() || model.progress.is_cancelled() {
            break;
        }
        let found = if model.design.library.len() <= SMALL_LIBRARY {
            vec![Candidates::default(); open.len()]
        } else {
            let probes: Vec<Probe> = open.iter().map(|pursuit| pursuit.probe()).collect();
            model.design.sweep(&probes, wanted)
        };
        open.par_iter_mut()
            .zip(found)
            .with_max_len(1)
            .for_each(|(pursuit, candidates)| pursuit.step(candidates));
    }
}
