//! Everything that is decided once for all nodes. Given the plan, each node can be fitted alone.

use super::choose::{Pilot, sample_targets, unwrapped};
use super::{Budget, Inputs, Sizes, fit, main_fit, refine};
use crate::config::Config;
use crate::data::{Pairs, Roles};
use crate::error::Result;
use crate::koopman::{self, Field, Method, Tuning};
use crate::library::Library;
use crate::progress::Progress;
use crate::regression::{NodeFit, Prior, Solver, Start};
use ndarray::Array2;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::time::Instant;

#[derive(Serialize, Deserialize)]
pub struct Plan {
    pub names: Vec<String>,
    /// Of the trajectories.
    pub labels: Vec<String>,
    pub pairs: Pairs,
    pub roles: Roles,
    /// Node by pair.
    pub field: Array2<f64>,
    pub gamma: Option<f64>,
    pub ridge: Option<f64>,
    /// Present under refinement.
    pub midpoints: Option<Array2<f64>>,
    /// Where some targets' searches ended while planning.
    pub starts: BTreeMap<usize, Start>,
    pub prior: Prior,
    /// The main method gives all equations at once.
    pub finished: BTreeMap<usize, NodeFit>,
    pub reasons: Vec<String>,
    pub warnings: Vec<String>,
    pub seconds: Vec<(String, f64)>,
}

impl Plan {
    /// Also returns the config with the preset's values filled in.
    pub fn new(inputs: Inputs, config: &Config, progress: &dyn Progress) -> Result<(Self, Config)> {
        let Inputs {
            names,
            labels,
            mut pairs,
            roles,
            warnings,
            seconds,
        } = inputs;
        Budget::new(config, Sizes::of(&pairs, &roles))?;
        let mut clock = Clock {
            last: Instant::now(),
            seconds: vec![("data".into(), seconds)],
        };
        progress.start("choosing settings", 0);
        let mut pilot = Pilot::new(&names, &roles, config.seed);
        let config = if config.leaves_library_open() {
            pilot.choose_library(config, &pairs)?
        } else {
            config.with_preset(config.preset)
        };
        if let Some(unwrapped) = unwrapped(&config, &pairs, &roles) {
            pilot.reasons.push(
                "phases: unwrapped, as they lie within one turn and jump by whole turns".into(),
            );
            pairs = unwrapped;
        }
        let library = Library::new(&config.library, &pairs, &roles)?;
        library.check_finite(&pairs, &roles, &names)?;
        let route = pilot.choose_route(&config, &pairs)?;
        let mut reasons = pilot.reasons;
        clock.lap("choices");

        let (field, finished) = match config.field.method {
            Method::Main => main_fit::fit(&config, &pairs, &roles, &library)?,
            _ => (
                estimate_field(&config, &pairs, route.tuning, progress)?,
                BTreeMap::new(),
            ),
        };
        clock.lap("field");
        if field.warnings.is_empty()
            && route
                .tuning
                .is_some_and(|tuning| Some(tuning.ridge) != field.ridge)
        {
            reasons.push(
                "field: the ridge was then raised until the logarithm existed on all the pairs"
                    .into(),
            );
        }
        let Field {
            values: field,
            gamma,
            ridge,
            warnings: field_warnings,
        } = field;
        let (warnings, (midpoints, starts, prior, seconds)) =
            ([warnings, field_warnings].concat(), Default::default());
        let mut plan = Self {
            names,
            labels,
            pairs,
            roles,
            field,
            gamma,
            ridge,
            midpoints,
            starts,
            prior,
            finished,
            reasons,
            warnings,
            seconds,
        };
        if route.refine && plan.finished.is_empty() {
            refine::find_paths(&mut plan, &config, progress)?;
            clock.lap("refinement");
        }
        if config.regression.solver() == Solver::Bayes && plan.finished.is_empty() {
            plan.learn_prior(&config, progress)?;
            clock.lap("prior");
        }
        plan.seconds = clock.seconds;
        Ok((plan, config))
    }

    /// Empirical Bayes on a sample of targets large enough to tell hubs from other sources.
    fn learn_prior(&mut self, config: &Config, progress: &dyn Progress) -> Result<()> {
        const ROUNDS: usize = 3;
        const LINKS: usize = 100;
        let sources = self.roles.sources();
        let targets = sample_targets(
            &self.names,
            &self.roles,
            config.seed,
            sources.clamp(500, 3000),
        );
        let mut quick = config.clone();
        quick.regression.samples = (config.regression.samples / 4).max(10);
        for round in 1..=ROUNDS {
            progress.start(&format!("learning the prior, round {round}"), targets.len());
            quick.seed = config.seed + round as u64;
            let fits = fit::fit_all(self, &quick, &targets, LINKS, progress)?;
            self.prior = Prior::learn(
                &fits,
                self.names.len(),
                sources,
                config.regression.hub_prior,
            );
        }
        Ok(())
    }
}

fn estimate_field(
    config: &Config,
    pairs: &Pairs,
    tuning: Option<Tuning>,
    progress: &dyn Progress,
) -> Result<Field> {
    Ok(match (config.field.method, tuning) {
        _ if config.field.is_algorithm_two() => {
            koopman::algorithm_two(pairs, &config.field, progress)?
        }
        (Method::Dual, Some(tuning)) => koopman::stabilised(pairs, &config.field, tuning, progress),
        (Method::Central, _) => koopman::central_differences(pairs),
        _ => koopman::differences(pairs),
    })
}

struct Clock {
    last: Instant,
    seconds: Vec<(String, f64)>,
}

impl Clock {
    fn lap(&mut self, stage: &str) {
        self.seconds.push((
            stage.into(),
            std::mem::replace(&mut self.last, Instant::now())
                .elapsed()
                .as_secs_f64(),
        ));
    }
}
