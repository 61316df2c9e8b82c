//! Reasons not to trust the thresholded network, a kind of cause to a file.
//!
//! A new one is a `DoubtKind`, and a function from a `Case` to an optional `Doubt`.

mod columns;
mod fits;
mod likeness;

pub use fits::LITTLE_EXPLAINED;

use crate::config::Recipe;
use crate::data::Observations;
use crate::evidence::Caution;
use crate::network::Network;
use crate::regression::NodeFit;
use serde::{Deserialize, Serialize};

/// The cause of a [`Doubt`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum DoubtKind {
    /// A value such as -999 seems to stand for a missing one.
    MissingCode,
    /// Every row has the same sum.
    ConstantSum,
    /// Columns are copies or multiples of each other.
    Copies,
    /// The series are too alike to tell sources apart.
    LittleVariety,
    /// There are too few pairs for so many possible sources.
    FewData,
    /// The equations explain little of the data.
    LittleExplained,
    /// What the equations leave is not noise.
    StructuredResiduals,
    /// Sources that cannot be causes do nearly as well as the links.
    Decoys,
    /// Links act within a step, so their direction is uncertain.
    UnknownDirection,
    /// Something unmeasured moves the nodes, and is known too roughly for the links to stand clear of it.
    StrongDrivers,
    /// There are steady states and no time series.
    NoSeries,
    /// The errors come in a few bursts, which the odds do not allow for.
    Bursts,
    /// The time steps differ so widely that delays were not tried.
    UnevenSteps,
    /// A model of any shape predicts far better than the equations.
    MissingShapes,
    /// The samples scatter independently about a slow course, as cells in pseudotime do.
    NoMemory,
}

/// A reason not to trust the thresholded network.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Doubt {
    /// The cause.
    pub kind: DoubtKind,
    /// The cause in words, some of the nodes concerned, and the remedy.
    pub message: String,
    /// The names of the nodes concerned; empty if all are.
    pub nodes: Vec<String>,
}

/// What the checks look at.
#[derive(Clone, Copy)]
pub struct Case<'a> {
    pub data: &'a Observations,
    pub recipe: &'a Recipe,
    pub fits: &'a [NodeFit],
    pub network: &'a Network<'a>,
    pub caution: Caution,
    pub median_fit: Option<f64>,
    /// The median RBF model's mean square error over its equation's.
    pub rbf_error: Option<f64>,
    pub has_no_memory: bool,
    /// Whether a state-space model of shares of a total fits.
    pub is_judged_as_shares: bool,
}

impl Case<'_> {
    fn names(&self, nodes: impl IntoIterator<Item = usize>) -> Vec<String> {
        nodes
            .into_iter()
            .map(|node| self.data.names[node].clone())
            .collect()
    }
}

pub fn doubts(case: Case) -> Vec<Doubt> {
    let checks = [
        columns::missing_codes,
        columns::constant_sum,
        likeness::copies,
        likeness::little_variety,
        fits::few_data_or_little_explained,
        fits::structured_residuals,
        fits::missing_shapes,
        fits::surrogates,
        fits::unknown_direction,
        fits::strong_drivers,
        fits::no_series,
        fits::bursts,
        fits::uneven_steps,
        fits::no_memory,
    ];
    checks.iter().filter_map(|check| check(case)).collect()
}
