//! A run's own check: a free run through a part of the record that had no say in the coefficients.

use super::forecast::FreeRun;
use super::levels::in_levels;
use super::model::Model;
use crate::data::Observations;
use crate::linalg::row;
use crate::regression::NodeFit;
use crate::stats::{mean, median};
use crate::study::{Refit, Setting};
use rayon::prelude::*;
use serde::Serialize;

const MOST_STEPS: usize = 100;
const FEWEST_PAIRS: usize = 20;

/// Each R² is that of the median node, against the spread of its whole record.
#[derive(Clone, Copy, Serialize)]
pub struct LeftOut {
    pub steps: usize,
    /// None if it diverged.
    pub free_run_r2: Option<f64>,
    /// Of repeating the first value.
    pub repeat_r2: f64,
}

impl LeftOut {
    /// The end of the last trajectory is left out, up to a quarter of the record. The terms are those of the whole.
    pub fn check(
        setting: Setting,
        data: &Observations,
        fits: &[NodeFit],
        model: &Model,
    ) -> Option<Self> {
        let count =
            Some(data.pairs.count()).filter(|&count| data.has_series && count >= FEWEST_PAIRS)?;
        let first = data
            .pairs
            .by_trajectory()
            .last()?
            .start
            .max(count - (count / 4).min(MOST_STEPS));
        let earlier = Vec::from_iter(0..first);
        let refitted = |fit: &NodeFit| {
            let equation =
                Refit::new(setting, fit.target, &fit.equation).as_if_fitted_on(&earlier)?;
            Some((
                fit.target,
                if data.differenced.is_empty() {
                    equation
                } else {
                    in_levels(&equation, fit.target, data)
                },
            ))
        };
        let mut model = model.clone();
        for (node, equation) in fits.par_iter().filter_map(refitted).collect::<Vec<_>>() {
            model.equations[node] = model.equations[node].as_ref().map(|_| equation);
        }
        let run = FreeRun::new(
            &model,
            &data.select(&Vec::from_iter(first..count)),
            None,
            MOST_STEPS,
        )?;
        let whole = &data.in_levels().pairs;
        let start = model.longest_delay();
        let of_node = |fit: &NodeFit| {
            let [measured, forecast] = [&run.measured, &run.forecast].map(|values| {
                values
                    .column(fit.target)
                    .mapv(|value| model.transform.apply(value))
            });
            let begun = forecast.iter().position(|value| !value.is_nan())? + start;
            let values = row(&whole.x, fit.target);
            let variance = crate::stats::scatter(values) / values.len() as f64;
            let r2 = |predicted: &dyn Fn(usize) -> f64| {
                let squares =
                    (begun + 1..measured.len()).map(|row| (measured[row] - predicted(row)).powi(2));
                let squares = Vec::from_iter(squares.filter(|square| !square.is_nan()));
                (!squares.is_empty()).then(|| 1.0 - mean(&squares) / variance)
            };
            Some((r2(&|row| forecast[row]), r2(&|_| forecast[begun])?))
        };
        let (free, repeated): (Vec<Option<f64>>, Vec<f64>) =
            fits.iter().filter_map(of_node).unzip();
        Some(Self {
            steps: run.times.len().checked_sub(1 + start)?,
            free_run_r2: median(free.into_iter().flatten().collect()).filter(|_| !run.has_diverged),
            repeat_r2: median(repeated)?,
        })
    }

    pub fn account(self) -> String {
        let percent = |r2: f64| format!("{:.0}%", 100.0 * r2.max(0.0));
        let outcome = match self.free_run_r2 {
            Some(r2) => format!(
                "explain {} of the median node's variance, and repeating the first value explains {}",
                percent(r2),
                percent(self.repeat_r2)
            ),
            None => "diverge, so they serve only for short forecasts".into(),
        };
        format!(
            "Left to run through {} that their coefficients were not fitted on, the equations {outcome}.",
            crate::error::counted(self.steps, "step")
        )
    }
}
