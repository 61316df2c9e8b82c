//! How an equation accounts for the step from one sample to the next.

use crate::data::{Pairs, side_by_side};
use ndarray::{Array2, ArrayView2};

choice! {
    /// How an equation accounts for the step from one sample to the next.
    Dynamics {
        /// A differential equation, averaged along the path between the two samples. This is refinement.
        Flow,
        /// A discrete map, `x[k+1] = f(x[k])`.
        Map,
        /// A differential equation driven by noise, averaged along the path that the matrix logarithm
        /// predicts from the earlier sample.
        Lifted,
        /// A differential equation fitted to the estimated rates at the samples.
        Rates,
    }
}

/// The dynamics, with the states along the steps that they need. Arrays are variable by pair.
#[derive(Clone)]
pub enum StepModel {
    Flow {
        midpoints: Array2<f64>,
    },
    Map,
    Lifted {
        midpoints: Array2<f64>,
        ends: Array2<f64>,
        /// Each node's own rate, times the step.
        decays: Vec<f64>,
    },
    Rates,
}

impl StepModel {
    pub fn straight_flow(pairs: &Pairs) -> Self {
        Self::Flow {
            midpoints: (&pairs.x + &pairs.y) / 2.0,
        }
    }

    /// For pairs that go on with these states, which do not move.
    pub fn with_resting(&self, states: ArrayView2<f64>) -> Self {
        match self {
            Self::Flow { midpoints } => Self::Flow {
                midpoints: side_by_side(midpoints, states),
            },
            Self::Lifted {
                midpoints,
                ends,
                decays,
            } => Self::Lifted {
                midpoints: side_by_side(midpoints, states),
                ends: side_by_side(ends, states),
                decays: decays.clone(),
            },
            Self::Map | Self::Rates => self.clone(),
        }
    }

    pub fn dynamics(&self) -> Dynamics {
        match self {
            Self::Flow { .. } => Dynamics::Flow,
            Self::Map => Dynamics::Map,
            Self::Lifted { .. } => Dynamics::Lifted,
            Self::Rates => Dynamics::Rates,
        }
    }

    /// What a node's equation has to explain at each pair, where no field has been estimated.
    pub fn response(&self, pairs: &Pairs, target: usize) -> Vec<f64> {
        match self {
            Self::Map => pairs.y.row(target).to_vec(),
            _ => pairs.slopes(target),
        }
    }
}
