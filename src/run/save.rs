//! Making a run directory of work that is already done.

use super::{RunState, dense};
use crate::config::Config;
use crate::output::{Access, Directory, Purpose, report, write_run};
use koopnet_numerics::error::{Error, Result, require};
use koopnet_numerics::network::Truth;
use koopnet_numerics::pipeline::Judgements;
use koopnet_numerics::pipeline::{self, REGRESSION, Solved};
use std::path::Path;
use xxhash_rust::xxh3::Xxh3;

/// No command made it, so none may take it for its default folder.
fn claim(path: &Path) -> Result<Directory> {
    let directory = Directory::at(path, Purpose::Run).claim(Access::Alone)?;
    directory.check()?;
    directory.note_inputs("")?;
    Ok(directory)
}

/// `config` is the solved one, perhaps with another cut.
pub fn save(
    path: &Path,
    solved: &Solved,
    config: &Config,
    judgements: &Judgements,
    truth: Option<&Truth>,
) -> Result<()> {
    let Solved { plan, fits, .. } = solved;
    // The data may never have been in a file.
    let mut digest = Xxh3::new();
    for value in plan.data.pairs.x.iter().chain(&plan.data.pairs.y) {
        digest.update(&value.to_le_bytes());
    }
    let results = pipeline::conclude(
        plan,
        &config.method(),
        fits,
        judgements,
        truth,
        &koopnet_numerics::progress::Silent,
    )?;
    let directory = claim(path)?;
    let state = RunState::create(
        &directory,
        config,
        digest.digest(),
        config.clone(),
        plan,
        truth,
    )?;
    let fitting = plan
        .notes
        .seconds
        .iter()
        .find(|lap| lap.stage == REGRESSION);
    state.save_part(fits.clone(), fitting.map_or(0.0, |lap| lap.seconds))?;
    dense::save(&state, judgements)?;
    write_run(&directory, &results, state.provenance()?)
}

/// For a run with no state. `metrics` is its `metrics.json` as it was when the run was opened.
pub fn copy_results(origin: &Path, path: &Path, metrics: &str) -> Result<()> {
    let origin = Directory::open(origin, Purpose::Run)?;
    require!(
        std::fs::read_to_string(origin.join("metrics.json")).is_ok_and(|now| now == metrics),
        "{} has changed since it was loaded; load it again",
        origin.path.display()
    );
    let files_of = |directory: &Directory| {
        let entries = Purpose::Run.entries().into_iter();
        let plots = report::RUN_PLOTS
            .iter()
            .map(|name| report::plot_path(directory, name));
        plots
            .chain(entries.map(|name| directory.join(name)))
            .collect::<Vec<_>>()
    };
    let copy = claim(path)?;
    let mut staging = copy.staging();
    for (from, to) in files_of(&origin).into_iter().zip(files_of(&copy)) {
        if from.is_file() {
            let mut file =
                std::fs::File::open(&from).map_err(|cause| Error::unreadable(&from, cause))?;
            staging.add(to, |out| std::io::copy(&mut file, out).map(drop))?;
        } else if to.is_file() {
            staging.remove(to);
        }
    }
    staging.commit()
}
