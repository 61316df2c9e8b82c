//! Finds who drives whom in a dynamical network from short, noisy, slowly sampled time series.
//!
//! Put trajectories in a [`Dataset`], and call [`infer`]. With the default [`Config`], every setting is
//! chosen from the data.
//!
//! ```
//! use koopnet::ndarray::{Array1, Array2};
//! use koopnet::{Config, Dataset, infer};
//!
//! // a' = -a and b' = a - 2b, solved exactly from twenty starting points.
//! let times = Array1::linspace(0.0, 1.0, 5);
//! let mut data = Dataset::new(["a", "b"])?;
//! for start in 0..20 {
//!     let a = f64::from(start).sin();
//!     let b = f64::from(3 * start).cos();
//!     let values = Array2::from_shape_fn((times.len(), 2), |(row, node)| {
//!         let decay = f64::exp(-times[row]);
//!         if node == 0 { a * decay } else { a * decay + (b - a) * decay * decay }
//!     });
//!     data.add_trajectory(times.view(), values.view())?;
//! }
//!
//! let network = infer(&data, &Config::default())?;
//! assert_eq!(network.links().len(), 1);
//! assert!(network.adjacency()[[0, 1]]);
//! println!("{}", network.equations().join("\n"));
//! # Ok::<(), koopnet::Error>(())
//! ```
//!
//! [`read`] takes any file that the command line does. An [`Inference`] can be scored, saved as a run directory,
//! loaded again, and followed forward in time.
//!
//! ```no_run
//! use koopnet::{Config, Inference, Scenario, infer, read};
//!
//! let mut config = Config::default();
//! config.data.truth = Some("truth.tsv".into());
//! let reading = read("data.csv", &config)?;
//! let network = infer(&reading.data, &config)?;
//! if let Some(truth) = &reading.truth {
//!     println!("{:?}", network.score(truth.view())?);
//! }
//! network.save("runs/first")?;
//!
//! let mut scenario = Scenario::default();
//! scenario.knockouts = vec!["a".into()];
//! let forecast = Inference::load("runs/first")?.predict(&reading.data, &scenario)?;
//! # Ok::<(), koopnet::Error>(())
//! ```
//!
//! A [`Config`] has the keys of a config file as typed fields. Their types are in [`settings`].
//!
//! ```
//! use koopnet::Config;
//! use koopnet::settings::{Auto, Preset};
//!
//! let mut config = Config::default();
//! config.preset = Some(Preset::Genes);
//! config.network.threshold = Auto::Fixed(0.9);
//! assert_eq!(config, Config::from_toml("preset = 'genes'\nnetwork.threshold = 0.9")?);
//! # Ok::<(), koopnet::Error>(())
//! ```

#![deny(unsafe_code)]
#![warn(missing_docs)]

mod bench;
mod cli;
mod cluster;
mod config;
mod inference;
mod input;
mod output;
#[cfg(feature = "python")]
mod python;
mod run;

#[doc(hidden)]
pub use cli::main as command_line;
pub use config::Config;
pub use inference::{Coefficient, Difference, Inference, Link, Reading, Score, infer, read};
pub use koopnet_numerics::data::{Dataset, Experiment};
pub use koopnet_numerics::equations::Parameter;
pub use koopnet_numerics::error::{Error, Result};
pub use koopnet_numerics::network::Evidence;
pub use koopnet_numerics::pipeline::{
    Change, Doubt, DoubtKind, Effects, Forecast, LinkEffect, NodeValidation, Scenario, Subsets,
    Validation,
};
pub use ndarray;

/// What [`Inference::analyse`] and its like return.
pub mod analysis {
    pub use koopnet_numerics::analysis::{
        Analysis, Equilibrium, FeedbackLoop, Interval, KnockoutEffect, KoopmanMode, LiftedModel,
        LimitCycle, Slope, Spectrum, StateSpace, Suggestion, Suggestions, TotalEffect,
        UncertainLink,
    };
}

/// The types of the fields of [`Config`].
pub mod settings {
    pub use crate::input::{Censored, Clock, DataSettings, Decimal, Layout, Replicates};
    pub use koopnet_numerics::auto::Auto;
    pub use koopnet_numerics::config::Preset;
    pub use koopnet_numerics::data::{InputHold, Missing, Transform, WildValues};
    pub use koopnet_numerics::koopman::{Basis, FieldSettings, Method};
    pub use koopnet_numerics::library::{Dynamics, LibrarySettings};
    pub use koopnet_numerics::likelihood::CountEffects;
    pub use koopnet_numerics::network::{LinkScore, NetworkSettings};
    pub use koopnet_numerics::regression::{Constraint, Must, RegressionSettings, Search, Solver};
    pub use koopnet_numerics::terms::{Formula, HillThreshold, TermShape};
}
