//! How an equation accounts for the step from one sample to the next.

use crate::data::Pairs;
use ndarray::Array2;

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
