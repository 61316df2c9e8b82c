//! The midpoints of the paths between snapshots, on which refinement averages the library.

use super::holdout::quick_settings;
use super::{Plan, Sizes};
use crate::config::Config;
use crate::equations::{Equation, Integrator};
use crate::error::Result;
use crate::linalg::norm;
use crate::progress::Progress;
use crate::regression::NodeFit;
use ndarray::{Array2, Axis, Zip};

/// Whether planning may fit every node, which cannot be shared out among shards.
pub fn is_affordable(config: &Config, sizes: Sizes) -> bool {
    rounds(config, sizes) > 0
}

fn rounds(config: &Config, sizes: Sizes) -> usize {
    let work = sizes.sweep_work(&config.library) + 5e4 * (sizes.targets * sizes.pairs) as f64;
    if work > 6e10 {
        0
    } else {
        ((4e10 / work) as usize).clamp(2, 8)
    }
}

/// Sets the plan's midpoints from its field, then improves them from fitted equations while that is affordable.
pub fn find_paths(plan: &mut Plan, config: &Config, progress: &dyn Progress) -> Result<()> {
    let straight = (&plan.pairs.x + &plan.pairs.y) / 2.0;
    // Where the field changes linearly along a step, its value at the end is 2D - F.
    let mut midpoints =
        &straight + &((&plan.field - &plan.pairs.differences()) * plan.pairs.steps() / 4.0);
    let quick = Config {
        regression: quick_settings(config),
        ..config.clone()
    };
    let rounds = rounds(config, Sizes::of(&plan.pairs, &plan.roles));
    for round in 1..=rounds {
        plan.midpoints = Some(midpoints.clone());
        progress.start(
            &format!("refining the paths, round {round}"),
            plan.roles.targets.len(),
        );
        let fits = super::fit::fit_all(plan, &quick, &plan.roles.targets, 0, progress)?;
        let next = &straight + &bends(plan, &fits);
        plan.starts = fits.into_iter().map(|fit| (fit.target, fit.end)).collect();
        let moves = &plan.pairs.y - &plan.pairs.x;
        let sizes = moves
            .map_axis(Axis(1), |row| row.dot(&row).sqrt().max(1e-150))
            .insert_axis(Axis(1));
        let change = norm(&((&next - &midpoints) / sizes)) / (plan.pairs.nodes() as f64).sqrt();
        midpoints = next;
        if change < 3e-4 {
            break;
        }
    }
    plan.midpoints = Some(midpoints);
    Ok(())
}

/// `T/8 (F(x) - F(y))`: how far the cubic through both ends, with the model's slopes, is from straight.
fn bends(plan: &Plan, fits: &[NodeFit]) -> Array2<f64> {
    let pairs = &plan.pairs;
    let mut equations = vec![Equation::default(); pairs.nodes()];
    fits.iter()
        .for_each(|fit| equations[fit.target] = fit.equation.clone());
    let (model, moves) = (Integrator::new(&equations, None), &pairs.y - &pairs.x);
    let usual = moves.map_axis(Axis(1), |row| (row.dot(&row) / row.len() as f64).sqrt());
    let mut bends = Array2::zeros(pairs.x.dim());
    Zip::indexed(bends.columns_mut()).par_for_each(|pair, mut bend| {
        let [start, end] = [&pairs.x, &pairs.y].map(|states| {
            let mut rates = vec![0.0; equations.len()];
            model.rates(&states.column(pair).to_vec(), &mut rates);
            rates
        });
        for (node, bend) in bend.iter_mut().enumerate() {
            // A model that extrapolates wildly must not throw the path far from its ends.
            let most = moves[[node, pair]].abs().max(usual[node]);
            let value = pairs.timing[pair].step / 8.0 * (start[node] - end[node]);
            *bend = if value.is_finite() {
                value.clamp(-most, most)
            } else {
                0.0
            };
        }
    });
    bends
}
