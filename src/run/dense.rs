//! The dense autoregression and the subsamples of a finished run, kept so that a new cut needs no fit.
//!
//! It is a cache, and no part of the format: one that is missing, damaged or of another release is fitted again.

use super::checkpoint::{self, Checkpoint};
use super::state::RunState;
use koopnet_numerics::error::Result;
use koopnet_numerics::pipeline::Judgements;

const FILE: &str = "state/dense";

fn fingerprint(state: &RunState) -> String {
    let settings = state.config.network.of_dense_model();
    let release = env!("CARGO_PKG_VERSION");
    checkpoint::fingerprint(
        &format!("{release} {} {settings:?}", state.fingerprint()),
        0,
    )
}

pub fn load(state: &RunState) -> Option<Judgements> {
    let found = Checkpoint::load(&state.directory.join(FILE), Some(&fingerprint(state)), "");
    found.and_then(|checkpoint| checkpoint.decode()).ok()
}

pub fn save(state: &RunState, dense: &Judgements) -> Result<()> {
    if dense.is_empty() {
        return Ok(());
    }
    let mut staging = state.directory.staging();
    checkpoint::stage(
        &mut staging,
        state.directory.join(FILE),
        &fingerprint(state),
        dense,
    )?;
    staging.commit()
}
