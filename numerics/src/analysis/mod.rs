//! What a fitted model says beyond its links: where it rests, what would happen if, and what to measure next.

mod cycles;
mod equilibria;
mod interval;
mod jacobian;
mod knockouts;
mod lifted;
mod loops;
mod report;
mod rest;
mod spectrum;
mod suggest;
mod system;

pub use cycles::LimitCycle;
pub use equilibria::{Equilibrium, Slope, TotalEffect};
pub use interval::Interval;
pub use jacobian::StateSpace;
pub use knockouts::{KnockoutEffect, predict, screen_knockouts};
pub use lifted::LiftedModel;
pub use loops::FeedbackLoop;
pub use report::{Analysis, Thoroughness, analyse, linearise};
pub use spectrum::{KoopmanMode, Spectrum, spectrum};
pub use suggest::{Suggestion, Suggestions, UncertainLink, suggest};
