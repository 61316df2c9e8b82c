//! `prepare`, `fit` and `merge`. `run` is the three in one process.

use super::{RunState, Shard, ranges};
use crate::config::Config;
use crate::error::{Result, require, some_of};
use crate::output::{Directory, Purpose, Results, write_run};
use crate::pipeline::{self, Plan};
use crate::progress::Progress;
use std::path::Path;
use std::time::Instant;

pub struct Prepared {
    pub state: RunState,
    pub plan: Plan,
}

/// Goes on with the state in `path` if it answers this config and `keep` agrees; otherwise plans anew.
pub fn prepare(
    config: &Config,
    path: &Path,
    keep: impl Fn(&RunState) -> bool,
    progress: &dyn Progress,
) -> Result<Prepared> {
    Directory::check(path, Purpose::Run)?;
    let digest = pipeline::digest_of_files(config)?;
    if let Some(mut state) = RunState::find(path)? {
        if !state.answers(config, digest)? {
            progress.note(&format!(
                "{} holds a run of another config or other data, which will be replaced",
                path.display()
            ));
        } else if keep(&state) {
            progress.note(&format!("resuming the run in {}", path.display()));
            state.adopt(config)?;
            return Ok(Prepared {
                plan: state.plan()?,
                state,
            });
        }
    }
    let (inputs, truth) = pipeline::load(config, progress)?;
    let (plan, resolved) = Plan::new(inputs, config, progress)?;
    Ok(Prepared {
        state: RunState::create(path, config, digest, resolved, &plan, &truth)?,
        plan,
    })
}

impl Prepared {
    pub fn open(path: &Path) -> Result<Self> {
        let state = RunState::open(path)?;
        Ok(Self {
            plan: state.plan()?,
            state,
        })
    }

    /// Fits the shard's nodes that no part holds yet, and returns how many those were.
    pub fn fit(&self, shard: Shard, progress: &dyn Progress) -> Result<usize> {
        let wanted = shard.of(self.state.targets());
        let missing = self.state.missing(wanted)?;
        if missing.len() < wanted.len() {
            progress.note(&format!(
                "{} of {} nodes are already fitted",
                wanted.len() - missing.len(),
                wanted.len()
            ));
        }
        let mut started = Instant::now();
        pipeline::fit_nodes(&self.plan, &self.state.config, &missing, progress, |fits| {
            self.state.save_part(
                fits,
                std::mem::replace(&mut started, Instant::now())
                    .elapsed()
                    .as_secs_f64(),
            )
        })?;
        Ok(missing.len())
    }

    /// Writes the run's files, and shows the results to `show`.
    pub fn merge<T>(self, progress: &dyn Progress, show: impl FnOnce(&Results) -> T) -> Result<T> {
        let Self { state, mut plan } = self;
        progress.start("writing the results", 0);
        let finished = state.finished(state.targets())?;
        let missing = finished.lacking(state.targets());
        require!(
            missing.is_empty(),
            "{}: the parts for nodes {} ({}) are missing; run `koopnet fit` for their shards, or submit again",
            state.directory.join("state/parts").display(),
            ranges(&missing),
            some_of(
                &missing
                    .iter()
                    .map(|&node| &plan.names[node])
                    .collect::<Vec<_>>()
            )
        );
        plan.seconds.push(("regression".into(), finished.seconds));
        let (fits, truth) = (
            finished.fits.into_values().collect::<Vec<_>>(),
            state.truth()?,
        );
        let mut results = pipeline::conclude(&plan, &state.config, &fits, truth.as_ref())?;
        results.metrics.fingerprint = state.fingerprint().to_owned();
        write_run(&state.directory, &results)?;
        Ok(show(&results))
    }
}
