//! Where a system comes to rest when nodes are held or removed.

use super::interval::Interval;
use super::rest::{equilibrium_near, fate};
use super::system::{System, standing_at};
use crate::data::{Dataset, Trajectory};
use crate::error::{Result, quoted, refuse, require};
use crate::pipeline::{Forecast, Model, Scenario, forecast};
use ndarray::{Array1, Axis};
use rayon::prelude::*;
use serde::Serialize;

/// What removing one node does to the resting value of another.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct KnockoutEffect {
    /// The node that is held at zero.
    pub knockout: String,
    /// The node that follows.
    pub node: String,
    /// Its value with nothing removed.
    pub before: f64,
    /// And afterwards. It is NaN if the equations diverge.
    pub after: f64,
    /// Of the difference between the two.
    pub interval: Option<Interval>,
    /// Otherwise one of the two is the mean of an oscillation.
    pub settles: bool,
}

/// From the first sample of the fitted record, if there are no data.
pub fn predict(model: &Model, data: Option<&Dataset>, scenario: &Scenario) -> Result<Forecast> {
    let first;
    let data = match (data, &model.training.start) {
        (Some(data), _) => data,
        (None, Some(start)) => {
            first = standing_at(model, start.time, &start.state)?;
            &first
        }
        (None, None) => refuse!(
            "the model is of an earlier release and has no first sample; give one with --from"
        ),
    };
    if !scenario.steady {
        return forecast(model, data, scenario);
    }
    require!(
        !scenario.bands && scenario.step.is_none(),
        "--steady gives one row for each trajectory; leave out --bands and --step"
    );
    let is_open = scenario.until.or(scenario.ahead).is_none() && scenario.inputs.is_none();
    let until = if is_open {
        Some((model.longest_delay() + 1) as f64 * model.time_step)
    } else {
        scenario.until
    };
    let mut found = forecast(
        model,
        data,
        &Scenario {
            until,
            ..scenario.clone()
        },
    )?;
    let planned = scenario.inputs.iter().flat_map(|plan| &plan.names);
    let held = Vec::from_iter(
        planned
            .chain(&scenario.knockouts)
            .chain(scenario.holds.iter().map(|(name, _)| name))
            .map(|name| (name.clone(), 1.0)),
    );
    let held = Vec::from_iter(model.held(&held)?.into_iter().map(|(node, _)| node));
    let given = data.trajectories.iter().filter(|one| !one.times.is_empty());
    for (run, given) in found.data.trajectories.iter_mut().zip(given) {
        let end = run
            .values
            .outer_iter()
            .next_back()
            .map_or(vec![], |row| row.to_vec());
        let is_given = |node: usize| {
            given
                .held
                .iter()
                .any(|&column| data.names[column] == model.nodes[node])
        };
        let fixed = (0..end.len()).filter(|&node| {
            model.equations[node].is_none() || held.contains(&node) || is_given(node)
        });
        let own = model.in_condition(
            model
                .by_condition
                .as_ref()
                .and_then(|all| given.key(&all.heading)),
        )?;
        let run_of_its_own = own
            .training
            .runs
            .iter()
            .position(|fitted| data.has_labels && fitted.label == given.label);
        let own = Model {
            equations: run_of_its_own.map_or_else(|| own.equations.clone(), |run| own.in_run(run)),
            ..own
        };
        let system = System::new(&own, &Vec::from_iter(fixed.map(|node| (node, end[node]))))?;
        let rest = (!end.is_empty()).then(|| fate(&system, &end)).flatten();
        match &rest {
            None => found.divergences.push(format!(
                "trajectory {} diverged, and has no resting state",
                quoted(&run.label)
            )),
            Some(rest) if !rest.settles => found.warnings.push(format!(
                "trajectory {} keeps moving, so its row is its mean",
                quoted(&run.label)
            )),
            Some(_) => {}
        }
        let values = rest.map_or(vec![f64::NAN; model.nodes.len()], |rest| rest.state);
        *run = Trajectory {
            times: vec![f64::INFINITY],
            values: Array1::from(values).insert_axis(Axis(0)).into_shared(),
            ..run.clone()
        };
    }
    found.data.timescale = Default::default();
    Ok(found)
}

/// Each node in turn, from where the system rests after the fitted record's first sample. Effects of zero are left out.
pub fn screen_knockouts(model: &Model, held: &[(String, f64)]) -> Result<Vec<KnockoutEffect>> {
    /// In widths of the ranges.
    const NO_EFFECT: f64 = 1e-6;
    model.held(&[(model.nodes[0].clone(), 0.0)])?;
    let system = System::new(model, &model.held(held)?)?;
    let Some(before) = system
        .starts(2)
        .iter()
        .rev()
        .find_map(|start| fate(&system, start))
    else {
        refuse!(
            "the equations diverge with nothing removed, so they have no state to compare with; see `koopnet validate`"
        )
    };
    let draws = Vec::from_iter(
        system
            .draws()
            .into_iter()
            .filter_map(|draw| Some((equilibrium_near(&draw, &before.state)?, draw))),
    );
    let of_knockout = |&removed: &usize| {
        let after = fate(&system.holding(removed, 0.0), &before.state);
        let settles = before.settles && after.as_ref().is_some_and(|after| after.settles);
        let after = after.map_or(vec![f64::NAN; model.nodes.len()], |after| after.state);
        let of_draw = |(own, draw): &(Vec<f64>, System)| {
            Some(
                Array1::from(equilibrium_near(&draw.holding(removed, 0.0), &after)?)
                    - ndarray::aview1(own),
            )
        };
        let drawn = Vec::from_iter(draws.iter().filter(|_| settles).filter_map(of_draw));
        let effect = |&node: &usize| {
            let change = after[node] - before.state[node];
            (node != removed && (change.is_nan() || change.abs() > NO_EFFECT * system.widths[node]))
                .then(|| KnockoutEffect {
                    knockout: model.nodes[removed].clone(),
                    node: model.nodes[node].clone(),
                    before: before.state[node],
                    after: after[node],
                    interval: Interval::about(change, drawn.iter().map(|changes| changes[node])),
                    settles,
                })
        };
        Vec::from_iter(system.free.iter().filter_map(effect))
    };
    Ok(system.free.par_iter().flat_map_iter(of_knockout).collect())
}
