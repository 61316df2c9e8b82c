//! `prepare`, `fit` and `merge`. `run` is the three in one process.

use super::dense;
use super::journal::SavedSteps;
use super::sources::{Loaded, digest_of_files, load};
use super::state::keeps_config_file;
use super::{RunState, Shard, ranges};
use crate::config::Config;
use crate::output::{Directory, write_run};
use koopnet_numerics::error::{Result, require, some_of};
use koopnet_numerics::pipeline::{self, Lap, Plan, Planned, REGRESSION, Results, Solved};
use koopnet_numerics::progress::Progress;
use std::time::Instant;

pub struct Prepared {
    pub state: RunState,
    pub plan: Plan,
}

/// What to do with a run that is already merged.
#[derive(Clone, Copy, PartialEq)]
pub enum IfFinished {
    Keep,
    StartAgain,
}

/// Goes on with the state in the claimed `directory` if it answers this config; otherwise plans anew.
pub fn prepare(
    config: &Config,
    directory: &Directory,
    if_finished: IfFinished,
    progress: &dyn Progress,
) -> Result<Prepared> {
    directory.check()?;
    keeps_config_file(directory, &[config])?;
    let path = &directory.path;
    let digest = digest_of_files(config)?;
    if let Some(mut state) = RunState::find(directory)? {
        if !state.answers(config, digest) {
            progress.note(&format!(
                "{} holds a run of another config or other data, which will be replaced",
                path.display()
            ));
        } else if if_finished == IfFinished::Keep || !state.is_merged() {
            progress.note(&format!("resuming the run in {}", path.display()));
            state.adopt(config)?;
            return Ok(Prepared {
                plan: state.plan()?,
                state,
            });
        }
    }
    let Loaded { inputs, truth } = load(config, progress)?;
    let steps = SavedSteps::new(directory, config, digest, progress)?;
    let Planned {
        plan,
        config: resolved,
    } = Planned::new(inputs, &config.method(), &steps, progress)?;
    let resolved = config.with_method(resolved);
    let state = RunState::create(directory, config, digest, resolved, &plan, truth.as_ref())?;
    steps.discard()?;
    Ok(Prepared { state, plan })
}

impl Prepared {
    pub fn open(directory: &Directory) -> Result<Self> {
        let state = RunState::open(directory)?;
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
        self.plan.fit_nodes(
            &self.state.config.method().recipe(),
            &missing,
            progress,
            |fits| {
                let seconds = started.elapsed().as_secs_f64();
                started = Instant::now();
                self.state.save_part(fits, seconds)
            },
        )?;
        Ok(missing.len())
    }

    /// With the fits of all parts.
    pub fn solved(self) -> Result<Solved> {
        Self::gather(&self.state, self.plan)
    }

    fn gather(state: &RunState, mut plan: Plan) -> Result<Solved> {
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
                    .map(|&node| &plan.data.names[node])
                    .collect::<Vec<_>>()
            )
        );
        plan.notes.seconds.retain(|lap| lap.stage != REGRESSION);
        plan.notes
            .seconds
            .push(Lap::new(REGRESSION, finished.seconds));
        Ok(Solved {
            plan,
            config: state.config.method(),
            fits: finished.fits.into_values().collect(),
        })
    }

    /// Writes the run's files, and shows the results to `show`.
    pub fn merge<T>(self, progress: &dyn Progress, show: impl FnOnce(&Results) -> T) -> Result<T> {
        let Self { state, plan } = self;
        progress.start("gathering the fits", 0);
        let Solved { plan, config, fits } = Self::gather(&state, plan)?;
        let truth = state.truth()?;
        let judgements = match dense::load(&state) {
            Some(saved) => saved,
            None => {
                let new = pipeline::Judgements::new(&plan, &config, &fits, progress)?;
                dense::save(&state, &new)?;
                new
            }
        };
        let results =
            pipeline::conclude(&plan, &config, &fits, &judgements, truth.as_ref(), progress)?;
        progress.start("writing the results", 0);
        write_run(&state.directory, &results, state.provenance()?)?;
        Ok(show(&results))
    }
}
