//! The choices made for all nodes: the library, the dual method's settings, and refinement.

use super::Sizes;
use super::holdout::{FEWEST_PAIRS, Holdout, Margin, Reading, Trial, winner};
use crate::auto::Auto;
use crate::config::{Config, Preset};
use crate::data::{Observations, Pairs, Roles, unwrap_phases};
use crate::error::Result;
use crate::koopman::{Estimator, Lifting, Method, Tuning, trials};
use crate::library::Library;
use crate::stats::rounded;

/// Nodes that choices are tried on.
const PILOT_NODES: usize = 16;
/// Above this held-out R², the dynamics count as mostly deterministic.
const DETERMINISTIC: f64 = 0.7;
const NEARLY_EXACT: f64 = 0.95;

pub struct Choice {
    /// With the preset's values filled in.
    pub config: Config,
    /// With their phases unwrapped, if that was chosen.
    pub data: Observations,
    pub estimator: Estimator,
    pub refine: bool,
    /// What was chosen and why, for the user.
    pub reasons: Vec<String>,
}

pub fn choose(mut data: Observations, config: &Config) -> Result<Choice> {
    let nodes = data.sample_targets(config.seed, PILOT_NODES);
    let mut pilot = Pilot {
        roles: &data.roles,
        nodes,
        reasons: vec![],
        readings: None,
    };
    let config = if config.leaves_library_open() {
        pilot.choose_library(config, &data.pairs)?
    } else {
        config.with_preset(config.preset)
    };
    if let Some(unwrapped) = unwrapped(&config, &data.pairs, &data.roles) {
        pilot
            .reasons
            .push("phases: unwrapped, as they lie within one turn and jump by whole turns".into());
        data.pairs = unwrapped;
    }
    let library = Library::new(&config.library.spec(), &data.pairs, &data.roles)?;
    library.check_finite(&data.pairs, &data.roles, &data.names)?;
    let route = pilot.choose_route(&config, &data.pairs)?;
    let reasons = pilot.reasons;
    let kernel = config.field.kernel();
    let estimator = match (config.field.method, route.tuning) {
        _ if config.field.is_algorithm_two() => {
            let usual = || 1.0 / Lifting::into_unit_box(&data.pairs).typical_distance();
            Estimator::AlgorithmTwo {
                kernel,
                gamma: config.field.gamma.fixed().unwrap_or_else(usual),
            }
        }
        (Method::Dual, Some(tuning)) => Estimator::Stabilised { kernel, tuning },
        (Method::Central, _) => Estimator::Central,
        _ => Estimator::Differences,
    };
    Ok(Choice {
        config,
        data,
        estimator,
        refine: route.refine,
        reasons,
    })
}

struct Pilot<'a> {
    roles: &'a Roles,
    nodes: Vec<usize>,
    reasons: Vec<String>,
    /// Of the library that won, if it had to compete.
    readings: Option<Readings>,
}

/// One library's trials on plain differences.
struct Readings {
    plain: Trial,
    refined: Trial,
}

struct Tried {
    preset: Preset,
    fit: f64,
    is_flow: bool,
    readings: Readings,
}

impl Tried {
    fn best(&self) -> &Trial {
        if self.is_flow {
            &self.readings.refined
        } else {
            &self.readings.plain
        }
    }
}

struct Route {
    /// `None` where the dual step is not to be taken.
    tuning: Option<Tuning>,
    refine: bool,
}

/// Whether the data are better read as a smooth flow between samples than as a step from each sample.
///
/// Under process noise, a node's later value carries its neighbours' kicks, so a refined equation may
/// predict well with its links reversed. It needs mostly deterministic dynamics, or noise that is all
/// from measuring. Ties are common, as a linear flow is also a linear map; the sparser reading wins them.
fn is_flow(holdout: &Holdout, plain: &Trial, refined: &Trial) -> bool {
    const MEASURED: f64 = 0.95;
    const EXACT: f64 = 0.99;
    let beats = |challenger, holder| {
        winner(
            &[holder, challenger],
            Margin {
                sureness: 2.0,
                gain: 0.02,
            },
        ) == 1
    };
    let fit = holdout.r_squared(refined);
    let is_measured = refined.measured >= MEASURED;
    let is_sparser = refined.terms <= plain.terms;
    if fit >= EXACT {
        true
    } else if beats(plain, refined) {
        fit >= NEARLY_EXACT && is_sparser
    } else {
        is_measured || (fit >= DETERMINISTIC && (is_sparser || beats(refined, plain)))
    }
}

impl Pilot<'_> {
    fn choose_library(&mut self, config: &Config, pairs: &Pairs) -> Result<Config> {
        let candidate = |preset| Sizes::of_pairs(pairs, self.roles).affordable(config, preset);
        // Concentrations are not negative, but for noise.
        let negative = pairs.x.iter().filter(|&&value| value < 0.0).count();
        let is_like_genes = negative * 50 <= pairs.x.len() || config.data.perturbed_until.is_some();
        if pairs.count() < FEWEST_PAIRS {
            let preset = if is_like_genes {
                Preset::Genes
            } else {
                Preset::Polynomial
            };
            self.reasons.push(format!(
                "preset {preset}: by the signs of the data, as there are too few pairs to compare"
            ));
            return Ok(candidate(preset));
        }
        let mut tried = Vec::new();
        for preset in [Preset::Polynomial, Preset::Genes, Preset::Oscillators] {
            let config = candidate(preset);
            let unwrapped = unwrapped(&config, pairs, self.roles);
            let holdout =
                Holdout::new(unwrapped.as_ref().unwrap_or(pairs), self.roles, &self.nodes);
            let plain = holdout.try_slopes(&config, Reading::Map)?;
            let refined = holdout.try_slopes(&config, Reading::Flow)?;
            let is_flow = is_flow(&holdout, &plain, &refined);
            let fit = holdout.r_squared(if is_flow { &refined } else { &plain });
            tried.push(Tried {
                preset,
                fit,
                is_flow,
                readings: Readings { plain, refined },
            });
        }
        let fits: Vec<String> = tried
            .iter()
            .map(|trial| format!("{} {:.3}", trial.preset, trial.fit))
            .collect();
        let best_fit = tried.iter().map(|trial| trial.fit).fold(0.0, f64::max);
        let mut usual = "the plainest library";
        if is_like_genes && best_fit < NEARLY_EXACT {
            tried.swap(0, 1);
            usual = "the usual choice for noisy data like concentrations";
        }
        // Where noise dominates, a richer library often wins one split by luck, so more is asked of it.
        let sureness = if best_fit >= DETERMINISTIC { 2.0 } else { 5.0 };
        let chosen = winner(
            &tried.iter().map(Tried::best).collect::<Vec<_>>(),
            Margin {
                sureness,
                gain: 0.01,
            },
        );
        let why = if chosen == 0 {
            format!("{usual}, and no other predicts clearly better")
        } else {
            "it predicts best".into()
        };
        let Tried {
            preset, readings, ..
        } = tried.swap_remove(chosen);
        self.readings = Some(readings);
        let count = self.nodes.len();
        self.reasons.push(format!(
            "preset {preset}: {why} (held-out R² on {count} nodes: {})",
            fits.join(", ")
        ));
        Ok(candidate(preset))
    }

    fn choose_route(&mut self, config: &Config, pairs: &Pairs) -> Result<Route> {
        let field = &config.field;
        let refine = config.regression.refine();
        let is_stabilised = field.method == Method::Dual && !field.is_algorithm_two();
        let must_lift = is_stabilised && field.ridge != Auto::Auto;
        let needs_tuning =
            is_stabilised && (field.ridge == Auto::Auto || field.gamma == Auto::Auto);
        // Who asks for a particular estimate of the field means it to be used.
        let may_refine = refine == Auto::Auto && is_stabilised;
        let mut route = Route {
            tuning: must_lift.then(|| Tuning::cautious(pairs, field)),
            refine: refine == Auto::Fixed(true),
        };
        if !(needs_tuning || may_refine) {
            return Ok(route);
        }
        if pairs.count() < FEWEST_PAIRS {
            self.reasons.push(
                "field: there are too few pairs to try settings on, so the plainest were used"
                    .into(),
            );
            return Ok(route);
        }
        let holdout = Holdout::new(pairs, self.roles, &self.nodes);
        let mut tunings = vec![route.tuning];
        let mut candidates = vec![];
        for (tuning, values) in if needs_tuning {
            trials(&holdout.train, field, &self.nodes)
        } else {
            vec![]
        } {
            tunings.push(Some(tuning));
            candidates.push(
                values
                    .rows()
                    .into_iter()
                    .map(|rates| rates.to_vec())
                    .collect(),
            );
        }
        let Readings { plain, refined } = match self.readings.take() {
            Some(known) => known,
            None => Readings {
                plain: holdout.try_slopes(config, Reading::Map)?,
                refined: holdout.try_slopes(config, Reading::Flow)?,
            },
        };
        let mut results = vec![plain];
        results.extend(holdout.try_out(config, Reading::Map, candidates)?);
        let is_flow = is_flow(&holdout, &results[0], &refined);
        let plain_fit = holdout.r_squared(&results[0]);
        if is_flow {
            for trial in &mut results {
                trial.judge_as_flow();
            }
        }
        if needs_tuning {
            // With a given ridge, plain differences are not an option.
            let first = usize::from(must_lift && results.len() > 1);
            let chosen = first
                + winner(
                    &results[first..].iter().collect::<Vec<_>>(),
                    Margin {
                        sureness: 2.0,
                        gain: 0.01,
                    },
                );
            let verdict = match tunings[chosen] {
                Some(Tuning { gamma, ridge }) => {
                    format!(
                        "gamma {} and ridge {} predict best",
                        rounded(gamma),
                        rounded(ridge)
                    )
                }
                None => "plain differences, as no gamma and ridge predict clearly better".into(),
            };
            self.reasons.push(format!(
                "field: {verdict} (held-out R² {:.3})",
                holdout.r_squared(&results[chosen])
            ));
            route.tuning = tunings[chosen];
        }
        if may_refine {
            let verdict = if is_flow {
                "on, as the data follow a smooth flow"
            } else {
                "off, as it gains nothing or may fit process noise"
            };
            let fit = holdout.r_squared(&refined);
            self.reasons.push(format!(
                "refinement: {verdict} (held-out R² {fit:.3}, against {plain_fit:.3} for differences)"
            ));
            route.refine = is_flow;
        }
        Ok(route)
    }
}

/// The pairs with their phases unwrapped, if the config asks for that and they need it.
fn unwrapped(config: &Config, pairs: &Pairs, roles: &Roles) -> Option<Pairs> {
    (config.data.unwrap_phases == Some(true))
        .then(|| unwrap_phases(pairs, &roles.inputs))
        .flatten()
}
