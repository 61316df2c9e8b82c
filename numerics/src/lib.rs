//! The numerics of koopnet, which know nothing of files.
//!
//! This crate is an internal part of `koopnet`, and has no stable interface. `pipeline` shows the whole method in order.

#![deny(unsafe_code)]

#[macro_use]
mod choice;

pub mod analysis;
pub mod auto;
pub mod autoregression;
pub mod config;
pub mod data;
pub mod equations;
pub mod error;
pub mod evidence;
pub mod kinetics;
pub mod koopman;
pub mod library;
pub mod likelihood;
pub mod limits;
pub mod linalg;
pub mod machine;
pub mod network;
pub mod pipeline;
pub mod progress;
pub mod random;
pub mod regression;
pub mod selection;
pub mod state_space;
pub mod stats;
pub mod study;
pub mod systems;
pub mod terms;
#[cfg(feature = "benchmarks")]
pub mod workloads;

#[cfg(test)]
mod fixtures;
