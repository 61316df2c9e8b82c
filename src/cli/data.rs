//! `generate` and `check`.

use super::arguments::Job;
use super::console::Console;
use crate::config::Config;
use crate::input::read_truth;
use crate::input::{Layout, Reading, read_dataset};
use crate::output::TRUE_DIFFERENCES;
use crate::output::write_pairs;
use crate::output::{Access, Purpose, write_dataset, write_steady_states, write_truth};
use crate::run;
use koopnet_numerics::data::{Experiment, SteadyCounts, Trajectory};
use koopnet_numerics::error::{Result, refuse, some_of};
use koopnet_numerics::pipeline::Inputs;
use koopnet_numerics::stats::{extent, rounded};
use koopnet_numerics::systems::Generated;

pub fn generate(job: &Job, console: &Console) -> Result<()> {
    let (config, out) = job.resolve()?;
    let Some(settings) = &config.generate else {
        refuse!(
            "{} has no [generate] table; add one, with `system = \"kuramoto\"` for example",
            job.file.display()
        )
    };
    let directory = out.claim(Purpose::Data, Access::Alone)?;
    let generated = run::generate(settings, config.seed, console)?;
    let truth = run::truth_of(&generated);
    let Generated {
        data,
        links,
        differences,
        inputs,
        warnings,
        ..
    } = generated;

    let mut staging = directory.staging();
    staging.add(directory.join("data.csv"), |out| write_dataset(out, &data))?;
    staging.add(directory.join("truth.tsv"), |out| {
        write_truth(out, &truth, &data.names)
    })?;
    let mut files = vec!["data.csv".to_owned(), "truth.tsv".to_owned()];
    match &differences {
        Some(pairs) => {
            staging.add(directory.join(TRUE_DIFFERENCES), |out| {
                write_pairs(out, pairs, &data.names)
            })?;
            files.push(TRUE_DIFFERENCES.into());
        }
        None => staging.remove(directory.join(TRUE_DIFFERENCES)),
    }
    for experiment in Experiment::GENERATED {
        let file = experiment.file();
        if data
            .steady
            .iter()
            .any(|state| state.experiment == experiment)
        {
            staging.add(directory.join(&file), |out| {
                write_steady_states(out, &data, experiment)
            })?;
            files.push(file);
        } else {
            staging.remove(directory.join(&file));
        }
    }
    staging.commit()?;
    console.warn(&warnings);
    let sizes = format!(
        "{} nodes, {} trajectories, {} links",
        data.names.len(),
        data.trajectories.len(),
        links.len()
    );
    let mut lines = vec![
        ("Data", sizes),
        (
            "Files",
            format!("{} ({})", directory.path.display(), files.join(", ")),
        ),
    ];
    lines.extend(
        inputs
            .iter()
            .map(|input| ("Input", format!("infer with --set data.inputs={input}"))),
    );
    console.print_lines(&lines)
}

fn span(values: impl Iterator<Item = f64>) -> String {
    let (low, high) = extent(values);
    match (rounded(low), rounded(high)) {
        _ if low > high => "none".into(),
        (low, high) if low == high => low,
        (low, high) => format!("{low} to {high}"),
    }
}

/// How the data were understood, as headings with their lines.
pub fn describe(reading: &Reading) -> Vec<(&'static str, String)> {
    let Reading { data, layouts, .. } = reading;
    let mut kinds: Vec<&str> = (layouts.iter())
        .map(|layout| match layout {
            Layout::Rows => "nodes in rows",
            Layout::Long => "long (one value in each row)",
            _ => "nodes in columns",
        })
        .collect();
    kinds.dedup();
    let each = || data.trajectories.iter();
    let labels: Vec<&String> = each().map(|trajectory| &trajectory.label).collect();
    let steps = |trajectory: &Trajectory| {
        trajectory
            .times
            .windows(2)
            .map(|two| two[1] - two[0])
            .collect::<Vec<_>>()
    };
    let held = each()
        .filter(|trajectory| !trajectory.held.is_empty())
        .count();
    let mut lines = vec![
        (
            "Layout",
            format!("{}, in {} file(s)", kinds.join(", "), layouts.len()),
        ),
        (
            "Nodes",
            format!("{}: {}", data.names.len(), some_of(&data.names)),
        ),
        (
            "Trajectories",
            format!("{}: {}", labels.len(), some_of(&labels)),
        ),
        (
            "Samples",
            format!(
                "{}, {} in each trajectory",
                data.samples(),
                span(each().map(|trajectory| trajectory.times.len() as f64))
            ),
        ),
        ("Time steps", span(each().flat_map(steps))),
        (
            "Values",
            span(each().flat_map(|trajectory| trajectory.values.iter().copied())),
        ),
        ("Missing", format!("{} values", data.missing_values())),
    ];
    if data.trajectories.is_empty() {
        lines.retain(|(heading, _)| *heading == "Nodes");
    }
    lines.extend((!data.origin.roles.is_empty()).then(|| ("Roles", data.origin.roles.clone())));
    lines.extend((held > 0).then(|| ("Held", format!("{held} trajectories hold some node"))));
    lines.extend(
        (!data.steady.is_empty()).then(|| ("Steady", SteadyCounts::of(&data.steady).to_string())),
    );
    lines
}

pub fn check(config: &Config, console: &Console) -> Result<()> {
    let reading = read_dataset(&config.data)?;
    console.warn(&reading.warnings);
    console.print_lines(&describe(&reading))?;
    let Inputs {
        data, mut warnings, ..
    } = run::observe(&reading.data, &config.data, vec![])?;
    let mut lines = Vec::from_iter(
        data.has_series
            .then(|| ("Pairs", data.pairs.count().to_string())),
    );
    for (heading, factor) in [
        ("Conditions", data.study.conditions()),
        ("Groups", data.study.groups.as_ref()),
    ] {
        lines.extend(factor.map(|factor| {
            (
                heading,
                format!("{}: {}", factor.levels.len(), some_of(&factor.levels)),
            )
        }));
    }
    lines.extend(
        data.study
            .prior
            .iter()
            .map(|prior| ("Prior", format!("{} pairs", prior.weights.len()))),
    );
    if let Some(path) = &config.data.truth {
        let links = read_truth(path, &config.data, &data, &mut warnings)?.links;
        lines.push(("Truth", format!("{} links", links.len())));
    }
    console.warn(&warnings);
    console.print_lines(&lines)
}
