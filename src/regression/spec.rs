//! How terms are selected, with nothing left unset.

/// The search for a node's terms. A penalty is a share of the smallest one that selects nothing.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Strategy {
    /// The Lasso's path, cut by the criterion.
    Path,
    /// Spike-and-slab sampling among the terms that the path comes near.
    Sampler,
    Lasso {
        penalty: f64,
    },
    LinfaPath,
    Linfa {
        penalty: f64,
    },
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct RegressionSpec {
    pub strategy: Strategy,
    pub debias: bool,
    pub weighting: bool,
    pub keep_decay: bool,
    pub tolerance: f64,
    pub max_sweeps: usize,
    pub l1_ratio: f64,
    pub samples: usize,
    pub hub_prior: bool,
}

impl RegressionSpec {
    pub fn is_sampled(&self) -> bool {
        self.strategy == Strategy::Sampler
    }

    pub fn stores_library(&self) -> bool {
        matches!(self.strategy, Strategy::LinfaPath | Strategy::Linfa { .. })
    }

    /// The automatic Lasso, cut short, for fits that only prepare the final one.
    pub fn quick(self) -> Self {
        /// Most terms are found by then.
        const SWEEPS: usize = 3;
        Self {
            strategy: Strategy::Path,
            debias: true,
            max_sweeps: SWEEPS,
            ..self
        }
    }
}
