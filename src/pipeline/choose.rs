//! The choices made for all nodes: the library, the dual method's settings, and refinement.

use super::Sizes;
use super::holdout::{FEWEST_PAIRS, Holdout, Margin, Trial, winner};
use crate::auto::Auto;
use crate::config::{Config, Preset};
use crate::data::{Pairs, Roles, unwrap_phases};
use crate::error::Result;
use crate::koopman::{Method, Tuning, trials};
use crate::stats::rounded;

/// Nodes that choices are tried on.
const PILOT_NODES: usize = 16;
/// Above this held-out R², the dynamics count as mostly deterministic.
const DETERMINISTIC: f64 = 0.7;
const NEARLY_EXACT: f64 = 0.95;

pub struct Pilot<'a> {
    pub roles: &'a Roles,
    nodes: Vec<usize>,
    /// What was chosen and why, for the user.
    pub reasons: Vec<String>,
}

pub struct Route {
    /// `None` where the dual step is not to be taken.
    pub tuning: Option<Tuning>,
    pub refine: bool,
}

/// Up to `count` targets, drawn by name so that the order of columns does not matter.
pub fn sample_targets(names: &[String], roles: &Roles, seed: u64, count: usize) -> Vec<usize> {
    let mut nodes = roles.targets.clone();
    nodes.sort_by_cached_key(|&node| crate::random::rank(seed, &names[node]));
    nodes.truncate(count);
    nodes
}

/// A preset, with its monomials narrowed until searching them is reasonable unasked.
pub fn affordable(config: &Config, preset: Preset, sizes: Sizes) -> Config {
    let mut config = config.with_preset(Some(preset));
    for (width, most_work) in [(2, 1e12), (1, 1e13)] {
        let is_large = sizes.sweep_work(&config.library) > most_work
            || config.library.check_size(sizes.nodes).is_err();
        if is_large && config.library.widest() > width {
            config.library.max_variables = Some(width);
        }
    }
    config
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
    let (fit, is_measured, is_sparser) = (
        holdout.r_squared(refined),
        refined.measured >= MEASURED,
        refined.terms <= plain.terms,
    );
    if fit >= EXACT {
        true
    } else if beats(plain, refined) {
        fit >= NEARLY_EXACT && is_sparser
    } else {
        is_measured || (fit >= DETERMINISTIC && (is_sparser || beats(refined, plain)))
    }
}

impl<'a> Pilot<'a> {
    pub fn new(names: &[String], roles: &'a Roles, seed: u64) -> Self {
        Self {
            roles,
            nodes: sample_targets(names, roles, seed, PILOT_NODES),
            reasons: vec![],
        }
    }

    pub fn choose_library(&mut self, config: &Config, pairs: &Pairs) -> Result<Config> {
        let candidate = |preset| affordable(config, preset, Sizes::of(pairs, self.roles));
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
            let (plain, refined) = (
                holdout.try_slopes(&config, false)?,
                holdout.try_slopes(&config, true)?,
            );
            let best = if is_flow(&holdout, &plain, &refined) {
                refined
            } else {
                plain
            };
            tried.push((preset, holdout.r_squared(&best), best));
        }
        let fits: Vec<String> = tried
            .iter()
            .map(|(preset, fit, _)| format!("{preset} {fit:.3}"))
            .collect();
        let best_fit = tried.iter().map(|trial| trial.1).fold(0.0, f64::max);
        let mut usual = "the plainest library";
        if is_like_genes && best_fit < NEARLY_EXACT {
            tried.swap(0, 1);
            usual = "the usual choice for noisy data like concentrations";
        }
        // Where noise dominates, a richer library often wins one split by luck, so more is asked of it.
        let sureness = if best_fit >= DETERMINISTIC { 2.0 } else { 5.0 };
        let chosen = winner(
            &tried.iter().map(|trial| &trial.2).collect::<Vec<_>>(),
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
        let (preset, count) = (tried[chosen].0, self.nodes.len());
        self.reasons.push(format!(
            "preset {preset}: {why} (held-out R² on {count} nodes: {})",
            fits.join(", ")
        ));
        Ok(candidate(preset))
    }

    pub fn choose_route(&mut self, config: &Config, pairs: &Pairs) -> Result<Route> {
        let (field, refine) = (&config.field, config.regression.refine());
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
        let (mut tunings, mut candidates) = (vec![route.tuning], vec![holdout.slopes()]);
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
        let (mut results, refined) = (
            holdout.try_out(config, false, candidates)?,
            holdout.try_slopes(config, true)?,
        );
        let (is_flow, plain_fit) = (
            is_flow(&holdout, &results[0], &refined),
            holdout.r_squared(&results[0]),
        );
        if is_flow {
            results.iter_mut().for_each(Trial::judge_as_flow);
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
pub fn unwrapped(config: &Config, pairs: &Pairs, roles: &Roles) -> Option<Pairs> {
    (config.data.unwrap_phases == Some(true))
        .then(|| unwrap_phases(pairs, &roles.inputs))
        .flatten()
}
