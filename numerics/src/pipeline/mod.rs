//! The stages in order, in memory: plan (every global choice), fit the nodes, conclude.

mod account;
mod by_condition;
mod conclude;
mod convergence;
mod doubts;
mod effects;
mod errors;
mod fit;
mod fitted_model;
mod forecast;
mod joint;
mod journal;
mod judgements;
mod kept_links;
mod left_out;
mod levels;
mod linear_evidence;
mod linking;
mod main_fit;
mod metrics;
mod model;
mod panel;
mod plan;
mod prior;
mod resamples;

mod rate_laws;
mod refine;
mod response;
mod results;
mod run_effects;
mod search_counts;
mod seasonal;
mod stopwatch;
mod training;
mod trajectories;
mod treatment;

pub use conclude::conclude;
pub use doubts::{Doubt, DoubtKind};
pub use effects::{Change, Effects, LinkEffect, Subsets};
pub use fit::Regressions;
pub use fitted_model::fitted_model;
pub use forecast::{Forecast, FreeRun, NodeValidation, Scenario, Validation, forecast, validate};
pub use journal::Journal;
pub use judgements::Judgements;
pub use metrics::{DOUBT, Line, Metrics};
pub use model::{ByCondition, Condition, Model};
pub use plan::{Fitting, Inputs, Notes, Plan, Planned};
pub use response::{Probe, Response, responses};
pub use results::{Results, Scored, UNDIRECTED};
pub use stopwatch::Lap;
pub use training::{Run, Start, Training};
pub use treatment::Treatment;

use crate::config::MethodConfig;
use crate::error::Result;
use crate::progress::Progress;
use crate::regression::NodeFit;

/// The lap in which the nodes are fitted.
pub const REGRESSION: &str = "regression";

pub struct Solved {
    pub plan: Plan,
    /// With the choices filled in.
    pub config: MethodConfig,
    /// Of every target, in order.
    pub fits: Vec<NodeFit>,
}

/// Plans and fits with no checkpoints.
pub fn solve(inputs: Inputs, config: &MethodConfig, progress: &dyn Progress) -> Result<Solved> {
    let Planned { mut plan, config } = Planned::new(inputs, config, &journal::Forgetful, progress)?;
    let started = std::time::Instant::now();
    let fits = plan.fit_all(&config.recipe(), progress)?;
    plan.notes
        .seconds
        .push(Lap::new(REGRESSION, started.elapsed().as_secs_f64()));
    Ok(Solved { plan, config, fits })
}
