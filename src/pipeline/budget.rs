//! What a job will cost, and whether it fits.

use crate::config::{Bytes, Config, Preset};
use crate::data::{Pairs, Roles};
use crate::error::{Result, require};
use crate::koopman::{LARGEST_BLOCK, Method, check_enough_pairs};
use crate::library::LibrarySettings;
use crate::regression::{Solver, check_storable};

#[derive(Clone, Copy)]
pub struct Sizes {
    pub nodes: usize,
    pub sources: usize,
    pub targets: usize,
    pub pairs: usize,
}

impl Sizes {
    pub fn of(pairs: &Pairs, roles: &Roles) -> Self {
        Self {
            nodes: pairs.nodes(),
            sources: roles.sources(),
            targets: roles.targets.len(),
            pairs: pairs.count(),
        }
    }

    /// Multiplications in one sweep for all targets; the 50 stands for the bookkeeping of each product.
    pub fn sweep_work(&self, library: &LibrarySettings) -> f64 {
        library.terms((self.sources + 1).min(self.nodes))
            * (self.pairs + 50) as f64
            * self.targets as f64
    }
}

pub struct Budget {
    pub terms: f64,
    pub memory: Bytes,
    pub limit: Option<Bytes>,
    /// Nodes that are fitted together.
    pub batch: usize,
    pub seconds: f64,
}

impl Budget {
    /// Refuses a job that cannot fit. An open library is costed as the polynomial one that would be tried.
    pub fn new(config: &Config, sizes: Sizes) -> Result<Self> {
        let config = &if config.leaves_library_open() {
            super::choose::affordable(config, Preset::Polynomial, sizes)
        } else {
            config.with_preset(config.preset)
        };
        let terms = config.library.terms(sizes.nodes);
        if config.field.method == Method::Main {
            check_enough_pairs(
                super::main_fit::basis_settings(config).terms(sizes.nodes),
                sizes.pairs,
            )?;
        } else if config.regression.solver() == Solver::Linfa {
            check_storable(terms, sizes.pairs)?;
        }
        config.library.check_size(sizes.nodes)?;

        let threads = rayon::current_num_threads();
        let limit = config.limits.memory.or_else(available_memory);
        let room = limit.map_or(f64::INFINITY, |limit| limit.0 as f64);
        let (fixed, each) = (
            fixed_bytes(config, sizes, threads),
            8.0 * (5 * sizes.pairs + threads * sizes.sources + 2000) as f64,
        );
        let wanted = config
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
            memory,
            limit,
            batch,
            seconds: one_core_seconds(config, sizes) / threads as f64,
        })
    }
}

fn dual_block(config: &Config, sizes: Sizes) -> f64 {
    match config.field.method {
        Method::Dual => {
            (if sizes.pairs <= LARGEST_BLOCK {
                sizes.pairs
            } else {
                super::holdout::MOST_PAIRS
            }) as f64
        }
        _ => 0.0,
    }
}

/// The data's copies, plus the hungriest stage.
fn fixed_bytes(config: &Config, sizes: Sizes, threads: usize) -> f64 {
    let (pairs, threads) = (sizes.pairs as f64, threads as f64);
    let (table, terms) = (
        8.0 * pairs * sizes.nodes as f64,
        config.library.terms(sizes.nodes),
    );
    let links = config
        .network
        .links_per_target(sizes.targets)
        .min(sizes.sources) as f64;
    let matrices = if config.field.is_algorithm_two() {
        14.0
    } else {
        3.0 + 2.0 * threads.min(12.0)
    };
    let field = 8.0 * dual_block(config, sizes).powi(2) * matrices + 4.0 * table;
    let columns = match (config.field.method, config.regression.solver()) {
        (Method::Main, _) => 8.0 * terms / threads,
        (_, Solver::Linfa) => terms,
        _ => terms.min(links + 300.0),
    };
    let design = table
        * if config.library.harmonics() > 0 {
            7.5
        } else {
            1.5
        };
    let fitting = design + 8.0 * pairs * columns * threads;
    let listed = 330.0 * links * sizes.targets as f64;
    70e6 + 4.0 * table + field.max(fitting + listed)
}

/// From the usual number of sweeps and factorisations, at the rates of a current core.
fn one_core_seconds(config: &Config, sizes: Sizes) -> f64 {
    let (pairs, targets) = (sizes.pairs as f64, sizes.targets as f64);
    let block = dual_block(config, sizes);
    let field = block * block * (pairs + 2.0 * block) * 2.5e-10;
    let sampling = if config.regression.solver() == Solver::Bayes {
        config.regression.samples as f64 * 5e-5
    } else {
        0.0
    };
    let sweeps = if super::refine::is_affordable(config, sizes) {
        10.0
    } else {
        4.5
    };
    field
        + sweeps * (sizes.sweep_work(&config.library) * 4.5e-11 + targets * pairs * 4e-6)
        + targets * sampling
}

/// The least of the machine's memory and the limits of this process's control groups.
fn available_memory() -> Option<Bytes> {
    let read = |path: &std::path::Path| std::fs::read_to_string(path).unwrap_or_default();
    let machine = read("/proc/meminfo".as_ref());
    let total = machine.lines().find_map(|line| {
        line.strip_prefix("MemTotal:")?
            .split_whitespace()
            .next()?
            .parse::<u64>()
            .ok()
    });
    let mut limits: Vec<u64> = total.map(|kibibytes| kibibytes << 10).into_iter().collect();
    for line in read("/proc/self/cgroup".as_ref()).lines() {
        let (root, file, group) = match line.splitn(3, ':').collect::<Vec<_>>()[..] {
            [_, "", group] => ("/sys/fs/cgroup", "memory.max", group),
            [_, "memory", group] => ("/sys/fs/cgroup/memory", "memory.limit_in_bytes", group),
            _ => continue,
        };
        let folders = std::path::Path::new(group.trim_start_matches('/')).ancestors();
        limits.extend(folders.filter_map(|group| {
            read(&std::path::Path::new(root).join(group).join(file))
                .trim()
                .parse::<u64>()
                .ok()
        }));
    }
    limits.into_iter().min().map(Bytes)
}
