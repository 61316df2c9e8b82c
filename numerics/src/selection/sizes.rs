//! The sizes of a job, and what they can afford unasked.

use crate::config::{MethodConfig, Preset, Recipe};
use crate::data::Observations;
use crate::koopman::{LARGEST_BLOCK, Method};
use crate::library::Effort;

#[derive(Clone, Copy)]
pub struct Sizes {
    pub nodes: usize,
    pub sources: usize,
    pub targets: usize,
    pub pairs: usize,
    /// Whether a flow is likely to be chosen, which costs a field and rounds of refinement.
    pub is_smooth: bool,
}

impl Sizes {
    pub fn of(data: &Observations) -> Self {
        let Observations { pairs, roles, .. } = data;
        Self {
            nodes: pairs.nodes(),
            sources: roles.sources(),
            targets: roles.targets.len(),
            pairs: pairs.count(),
            is_smooth: data.has_smooth_steps(),
        }
    }

    /// Multiplications that screening a library once takes for all targets: a sweep, or two rounds of anchors.
    pub fn sweep_work(&self, recipe: &Recipe) -> f64 {
        /// The bookkeeping of each product costs as much as this many pairs.
        const BOOKKEEPING: f64 = 50.0;
        let effort = self.effort(recipe);
        let each = if recipe.regression.uses_anchors(effort) {
            2.0 * effort.round()
        } else {
            effort.full_sweep()
        };
        each * (1.0 + BOOKKEEPING / self.pairs as f64) * self.targets as f64
    }

    pub(super) fn effort(&self, recipe: &Recipe) -> Effort {
        Effort::new(&recipe.library, self.sources, self.pairs)
    }

    /// A preset, with its monomials narrowed until searching them is reasonable unasked.
    pub fn affordable(self, config: &MethodConfig, preset: Preset) -> MethodConfig {
        /// Screening for 1e12 multiplications takes a core about half a minute.
        const MOST_WORK_ABOVE_WIDTH: [(u32, f64); 2] = [(2, 1e12), (1, 1.5e13)];
        let mut config = config.with_preset(Some(preset));
        for (width, most_work) in MOST_WORK_ABOVE_WIDTH {
            let recipe = config.recipe();
            let is_large = self.sweep_work(&recipe) > most_work
                || recipe.library.check_size(self.nodes).is_err();
            if is_large && recipe.library.widest() > width {
                config.library.max_variables = Some(width);
            }
        }
        config
    }
}

/// How often planning may fit every node, which cannot be shared out among shards.
pub fn refinement_rounds(recipe: &Recipe, sizes: Sizes) -> usize {
    /// Multiplications that the search among the screened terms is worth, for each target and pair.
    const SEARCH_WORK: f64 = 5e4;
    /// One round of the paper's largest network is within this.
    const DEAREST_ROUND: f64 = 6e10;
    const ALL_ROUNDS: f64 = 4e10;
    let work = sizes.sweep_work(recipe) + SEARCH_WORK * (sizes.targets * sizes.pairs) as f64;
    // Rate laws have paths of their own.
    if work > DEAREST_ROUND || recipe.has_rate_laws {
        0
    } else {
        ((ALL_ROUNDS / work) as usize).clamp(2, 8)
    }
}

/// The side of the dual method's matrices.
pub(super) fn dual_block(recipe: &Recipe, sizes: Sizes) -> f64 {
    match recipe.method {
        Method::Dual if sizes.pairs <= LARGEST_BLOCK => sizes.pairs as f64,
        Method::Dual => super::pilot::MOST_PAIRS as f64,
        _ => 0.0,
    }
}
