//! A model's equations in each condition, and the summary of how they differ.

use super::levels::in_levels;
use super::model::{ByCondition, Condition, Model};
use super::run_effects::add_runs;
use crate::data::{Factor, Observations};
use crate::equations::Equation;
use crate::error::{quoted, some_of};
use crate::evidence::PriorWorth;
use crate::stats::rounded;
use crate::study::Difference;

/// `departing` has the nodes whose equations differ, with one for each condition.
pub fn add_conditions(
    model: &mut Model,
    data: &Observations,
    factor: &Factor,
    departing: &[(usize, Vec<Equation>)],
    has_levels: bool,
) {
    let condition = |(code, name): (usize, &String)| {
        let own = |(node, equations): &(usize, Vec<Equation>)| match data.differenced[..] {
            [] => (*node, equations[code].clone()),
            _ => (*node, in_levels(&equations[code], *node, data)),
        };
        Condition {
            name: name.clone(),
            equations: departing.iter().map(own).collect(),
        }
    };
    let conditions = Vec::from_iter(factor.levels.iter().enumerate().map(condition));
    // A trajectory's level is what the equations of its own condition leave.
    for (code, condition) in conditions.iter().enumerate().filter(|_| has_levels) {
        let mut own = model.under(condition);
        add_runs(&mut own, &data.in_levels(), has_levels);
        let runs = model
            .training
            .runs
            .iter_mut()
            .zip(own.training.runs)
            .zip(&factor.codes);
        runs.filter(|(_, own_code)| **own_code == code)
            .for_each(|((run, own), _)| *run = own);
    }
    model.by_condition = Some(ByCondition {
        heading: factor.heading.clone(),
        conditions,
    });
}

pub fn account_of_conditions(data: &Observations, differences: &[Difference]) -> String {
    const SHOWN: usize = 5;
    let Some(factor) = data.study.conditions() else {
        return String::new();
    };
    let described = |one: &Difference| {
        let effects = Vec::from_iter(one.estimates.iter().map(|estimate| {
            rounded(
                format!("{:.1e}", estimate.effect)
                    .parse()
                    .unwrap_or(estimate.effect),
            )
        }));
        format!(
            "{} -> {} ({})",
            data.names[one.pair.source],
            data.names[one.pair.target],
            effects.join(" against ")
        )
    };
    let found = Vec::from_iter(differences.iter().filter(|one| one.differs));
    let best = Vec::from_iter(found.iter().copied().take(SHOWN).map(described)).join(", ");
    let what = match found.len() {
        0 => "No link clearly differs between them".into(),
        1 => format!("One link differs in its effect: {best}"),
        count @ ..=SHOWN => format!("{count} links differ in their effects: {best}"),
        count => format!("{count} links differ in their effects, most clearly {best}"),
    };
    format!(
        "The column {} names {}. {what}. differences.tsv ranks the pairs.",
        quoted(&factor.heading),
        some_of(&factor.levels)
    )
}

pub fn account_of_prior(worth: PriorWorth) -> String {
    let orientation = if worth.is_transposed {
        " Its matrix fits best with a row for each target, and was read so."
    } else {
        ""
    };
    if worth.log_bayes_factor > 1.0 {
        // Even ranks lie √3 standard deviations from their middle at most.
        let ratio = (2.0 * 3f64.sqrt() * worth.slope).exp();
        format!(
            "The data bear it out: the pairs that it believes most start with up to {ratio:.0} times the odds of those that it believes least.{orientation}"
        )
    } else {
        "The data do not clearly bear it out, so it counts for little.".into()
    }
}
