//! The report of one run.

use super::chart::label;
use super::link_listing::listing;
use super::run_figures::figures;
use super::{Page, Passage, explorer};
use crate::output::readings;
use koopnet_numerics::analysis::{Thoroughness, analyse, suggest};
use koopnet_numerics::equations::Parameter;
use koopnet_numerics::error::Result;
use koopnet_numerics::pipeline::Line;
use koopnet_numerics::pipeline::{DOUBT, Results};
use koopnet_numerics::stats::rounded;

/// This keeps the page small at any size of network.
const MOST_EQUATIONS: usize = 1000;

fn coefficient_lines(results: &Results) -> Vec<String> {
    const MOST_TERMS: usize = 1000;
    let names = &results.data.names;
    let all = results.fits.iter().flat_map(|fit| {
        fit.equation
            .terms
            .iter()
            .map(|summand| (fit.target, summand))
    });
    let mut lines = Vec::new();
    for (target, summand) in all.take(MOST_TERMS + 1) {
        let error = summand
            .standard_error
            .map_or(String::new(), |error| format!(" ± {}", rounded(error)));
        let line = format!(
            "{}: {} has {}{error}",
            names[target],
            summand.term.name(names),
            rounded(summand.coefficient)
        );
        lines.push(label(&line, 200));
        for Parameter {
            name,
            value,
            standard_error,
            ..
        } in summand.parameters(names)
        {
            lines.push(label(
                &format!(
                    "    {name} is {} ± {}",
                    rounded(value),
                    rounded(standard_error)
                ),
                200,
            ));
        }
    }
    if lines.len() > MOST_TERMS {
        lines.truncate(MOST_TERMS);
        lines.push("The others are in coefficients.csv and parameters.csv.".into());
    }
    lines
}

/// `config` is as in `run.toml`, with no folders.
pub fn of_run(results: &Results, config: &str) -> Result<Page> {
    let metrics = &results.metrics;
    let mut equations: Vec<String> = results
        .equations()
        .take(MOST_EQUATIONS)
        .map(|line| label(&line, 500))
        .collect();
    if results.fits.len() > MOST_EQUATIONS {
        equations.push(format!(
            "The other {} are in equations.txt.",
            results.fits.len() - MOST_EQUATIONS
        ));
    }
    let times = metrics
        .seconds
        .iter()
        .map(|lap| format!("{:<12}{:>9.2} s", lap.stage, lap.seconds));
    let passages = vec![
        Passage {
            title: "Equations".into(),
            lines: equations,
            open: false,
        },
        Passage {
            title: "Coefficients, with their standard errors".into(),
            lines: coefficient_lines(results),
            open: false,
        },
        Passage {
            title: "Candidate models".into(),
            lines: candidate_lines(results),
            open: true,
        },
        Passage {
            title: "Stage times".into(),
            lines: times.collect(),
            open: false,
        },
        Passage {
            title: "Settings".into(),
            lines: config.lines().map(str::to_owned).collect(),
            open: false,
        },
    ];
    let mut summary = metrics.headlines();
    let mut uses = Vec::from_iter(summary.extract_if(.., |(heading, _)| *heading == "Validation"));
    uses.extend(outlook(results)?);
    summary.retain(|(heading, _)| *heading != DOUBT);
    Ok(Page {
        title: "koopnet run",
        summary,
        doubts: metrics
            .doubts
            .iter()
            .map(|doubt| doubt.message.clone())
            .collect(),
        warnings: metrics.remarks(),
        // It shows each node with its equation, which a group lacks.
        explorer: results
            .of_columns
            .is_none()
            .then(|| explorer::json(results))
            .transpose()?,
        has_truth: results.scored.is_some(),
        uses,
        details: metrics.details(),
        figures: figures(results)?,
        listing: listing(results),
        passages,
    })
}

fn candidate_lines(results: &Results) -> Vec<String> {
    let mut lines = vec![format!(
        "A score is how much longer than the best a model's description of the data is, in nats. The first model whose score is within its margin wins.\n{:>12}{:>12}  model",
        "score", "margin"
    )];
    for candidate in &results.metrics.candidates {
        let mark = if candidate.chosen { "  <- chosen" } else { "" };
        lines.push(format!(
            "{:>12.1}{:>12.1}  {}{mark}",
            candidate.score, candidate.margin, candidate.name
        ));
    }
    lines
}

/// The equilibria and the next experiments, where they take no time to find.
fn outlook(results: &Results) -> Result<Vec<Line>> {
    const MOST_STATES: usize = 50;
    const SHOWN: usize = 3;
    let model = &results.model;
    if model.nodes.len() * (1 + model.longest_delay()) > MOST_STATES {
        return Ok(vec![("More", "`koopnet analyse` finds the equilibria, and `koopnet suggest` the experiments that would settle the most.".into())]);
    }
    let mut lines = readings::equilibria(
        &analyse(model, &[], Thoroughness::Outline)?,
        model.training.timescale,
    );
    lines.truncate(SHOWN);
    let mut suggested = suggest(results, SHOWN)?;
    suggested.starts.truncate(1);
    lines.extend(readings::suggestions(&suggested));
    Ok(lines)
}
