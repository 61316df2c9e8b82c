//! What a job will cost, and whether it fits.

use crate::config::{Bytes, Config, Preset, Recipe};
use crate::data::Observations;
use crate::error::{Result, require};
use crate::koopman::{LARGEST_BLOCK, Method, check_enough_pairs};
use crate::library::Effort;
use crate::machine::Machine;
use crate::regression::check_storable;

#[derive(Clone, Copy)]
pub struct Sizes {
    pub nodes: usize,
    pub sources: usize,
    pub targets: usize,
    pub pairs: usize,
}

impl Sizes {
    pub fn of(data: &Observations) -> Self {
        let Observations { pairs, roles, .. } = data;
        Self {
            nodes: pairs.nodes(),
            sources: roles.sources(),
            targets: roles.targets.len(),
            pairs: pairs.count(),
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

    fn effort(&self, recipe: &Recipe) -> Effort {
        Effort::new(&recipe.library, self.sources, self.pairs)
    }

    /// A preset, with its monomials narrowed until searching them is reasonable unasked.
    pub fn affordable(self, config: &Config, preset: Preset) -> Config {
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
    if work > DEAREST_ROUND {
        0
    } else {
        ((ALL_ROUNDS / work) as usize).clamp(2, 8)
    }
}

pub struct Budget {
    pub terms: f64,
    pub uses_anchors: bool,
    pub memory: Bytes,
    pub limit: Option<Bytes>,
    /// Nodes that are fitted together.
    pub batch: usize,
    pub seconds: f64,
}

impl Budget {
    /// Before any choice is made. An open library is costed as the polynomial one that would be tried.
    pub fn foresee(config: &Config, sizes: Sizes, machine: Machine) -> Result<Self> {
        let recipe = if config.leaves_library_open() {
            sizes.affordable(config, Preset::Polynomial).recipe()
        } else {
            config.recipe()
        };
        Self::new(&recipe, sizes, machine)
    }

    /// Refuses a job that cannot fit.
    pub fn new(recipe: &Recipe, sizes: Sizes, machine: Machine) -> Result<Self> {
        let terms = recipe.library.terms(sizes.nodes);
        if recipe.method == Method::Main {
            check_enough_pairs(recipe.basis.terms(sizes.nodes), sizes.pairs)?;
        } else if recipe.regression.stores_library() {
            check_storable(terms, sizes.pairs)?;
        }
        recipe.library.check_size(sizes.nodes)?;

        let threads = machine.threads;
        let limit = recipe.limits.memory.or(machine.memory.map(Bytes));
        let room = limit.map_or(f64::INFINITY, |limit| limit.0 as f64);
        let fixed = fixed_bytes(recipe, sizes, threads);
        // A node in the batch holds five series, each thread's best term of every source, and its candidates.
        let each = 8.0 * (5 * sizes.pairs + threads * sizes.sources + 2000) as f64;
        let wanted = recipe
            .limits
            .batch
            .unwrap_or(128.max(4 * threads))
            .min(sizes.targets);
        let batch = wanted.min(((room - fixed) / each) as usize).max(1);
        let memory = Bytes((fixed + each * batch as f64) as u64);
        require!(
            memory.0 as f64 <= room,
            "the job needs about {memory} of memory and the limit is {}; raise limits.memory or the allocation, use \
             fewer --threads, pairs or nodes, lower network.max_edges, or set field.method = \"difference\"",
            Bytes(room as u64)
        );
        Ok(Self {
            terms,
            uses_anchors: recipe.method != Method::Main
                && recipe.regression.uses_anchors(sizes.effort(recipe)),
            memory,
            limit,
            batch,
            seconds: one_core_seconds(recipe, sizes) / threads as f64,
        })
    }
}

/// The side of the dual method's matrices.
fn dual_block(recipe: &Recipe, sizes: Sizes) -> f64 {
    match recipe.method {
        Method::Dual if sizes.pairs <= LARGEST_BLOCK => sizes.pairs as f64,
        Method::Dual => super::pilot::MOST_PAIRS as f64,
        _ => 0.0,
    }
}

/// `program + copies table + max(field, design + working sets + links)`, where a table is `8 nodes pairs` bytes.
/// The factors count arrays that are alive together, and were checked against peak memory:
///
/// - Algorithm 2's pseudo-inverse and complex logarithm hold 14 square matrices. The stabilised form holds 3, and
///   2 for each quadrature node at work.
/// - A design holds a flow's three points in single precision, 1.5 tables. Couplings add their sines and cosines, 6.
/// - The data take 4 tables: both snapshots, the field and the midpoints. Anchors bring that to 10.
fn fixed_bytes(recipe: &Recipe, sizes: Sizes, threads: usize) -> f64 {
    const PROGRAM: f64 = 70e6;
    const EACH_LISTED_LINK: f64 = 330.0;
    const WORKING_SET: f64 = 300.0;
    let pairs = sizes.pairs as f64;
    let threads = threads as f64;
    let table = 8.0 * pairs * sizes.nodes as f64;
    let terms = recipe.library.terms(sizes.nodes);
    let links = recipe
        .network
        .links_per_target(sizes.targets)
        .min(sizes.sources) as f64;
    let matrices = if recipe.is_algorithm_two {
        14.0
    } else {
        3.0 + 2.0 * threads.min(12.0)
    };
    let field = 8.0 * dual_block(recipe, sizes).powi(2) * matrices + 4.0 * table;
    let columns = if recipe.method == Method::Main {
        8.0 * terms / threads
    } else if recipe.regression.stores_library() {
        terms
    } else {
        terms.min(links + WORKING_SET)
    };
    let design = table
        * if recipe.library.harmonics > 0 {
            7.5
        } else {
            1.5
        };
    let fitting = design + 8.0 * pairs * columns * threads;
    let listed = EACH_LISTED_LINK * links * sizes.targets as f64;
    // Anchors bring a table of powers, and make it worth trying several models at once, each on its own pairs.
    let copies = if recipe.regression.uses_anchors(sizes.effort(recipe)) {
        10.0
    } else {
        4.0
    };
    PROGRAM + copies * table + field.max(fitting + listed)
}

/// From the usual number of sweeps and factorisations, at rates measured on a current core.
fn one_core_seconds(recipe: &Recipe, sizes: Sizes) -> f64 {
    const EACH_FIELD_OPERATION: f64 = 2.5e-10;
    const EACH_MULTIPLICATION: f64 = 4.5e-11;
    const EACH_SEARCHED_PAIR: f64 = 4e-6;
    const EACH_GIBBS_SWEEP: f64 = 5e-5;
    let pairs = sizes.pairs as f64;
    let targets = sizes.targets as f64;
    let block = dual_block(recipe, sizes);
    let field = block * block * (pairs + 2.0 * block) * EACH_FIELD_OPERATION;
    let samples = if recipe.regression.is_sampled() {
        recipe.regression.samples
    } else {
        0
    };
    let sweeps = if refinement_rounds(recipe, sizes) > 0 {
        10.0
    } else {
        4.5
    };
    let sweep =
        sizes.sweep_work(recipe) * EACH_MULTIPLICATION + targets * pairs * EACH_SEARCHED_PAIR;
    field + sweeps * sweep + targets * samples as f64 * EACH_GIBBS_SWEEP
}
