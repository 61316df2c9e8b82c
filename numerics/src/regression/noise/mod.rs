//! The variances of a node's errors, and the whitening that allows for them.

mod components;
mod rows;
mod steady_states;
mod whitener;

pub use components::{Forecast, Noise, VarianceComponents};
pub use rows::Rows;
pub use steady_states::steady_variances;
pub use whitener::{Covariances, TOGETHER, Whitener, zero_if_rounding};
