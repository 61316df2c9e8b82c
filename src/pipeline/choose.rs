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
        let is_large =
            sizes.sweep_work(&config.library) > most_work || config.library.check_size(sizes.nodes).is_err();
        if is_large && config.library.widest() > width {
            config.library.max_variables = Some(width);
        }
    }
    config
}

/// Under process noise a target's later value carries its sources' kicks and theirs carry its own, so a
/// refined equation may predict well with its links reversed. It needs dynamics that are mostly
/// deterministic, or noise that is all from measuring.
fn is_refinement_better(holdout: &Holdout, plain: &Trial, refined: &Trial) -> bool {
    const MEASURED: f64 = 0.95;
    let margin = || Margin { sureness: 2.0, gain: 0.02 };

    if refined.measured >= MEASURED {
        winner(&[refined, plain], margin()) == 0
    } else {
        holdout.r_squared(refined) >= DETERMINISTIC && winner(&[plain, refined], margin()) == 1
    }
}

impl<'a> Pilot<'a> {
    pub fn new(names: &[String], roles: &'a Roles, seed: u64) -> Self {
        Self { roles, nodes: sample_targets(names, roles, seed, PILOT_NODES), reasons: vec![] }
    }

    pub fn choose_library(&mut self, config: &Config, pairs: &Pairs) -> Result<Config> {
        // Concentrations are not negative, but for noise.
        let negative = pairs.x.iter().filter(|&&value| value < 0.0).count();
        let (order, usual) = if negative * 50 <= pairs.x.len() || config.data.perturbed_until.is_some() {
            (
                [Preset::Genes, Preset::Polynomial, Preset::Oscillators],
                "the usual choice for data like concentrations",
            )
        } else {
            (
                [Preset::Polynomial, Preset::Genes, Preset::Oscillators],
                "the usual choice for data of both signs",
            )
        };
        let configs = order.map(|preset| affordable(config, preset, Sizes::of(pairs, self.roles)));
        if pairs.count() < FEWEST_PAIRS {
            self.reasons
                .push(format!("preset {}: {usual}; there are too few pairs to compare presets", order[0]));
            return Ok(configs[0].clone());
        }
        let (mut results, mut fits) = (Vec::<Trial>::new(), Vec::new());
        for config in &configs {
            let unwrapped = (config.data.unwrap_phases == Some(true))
                .then(|| unwrap_phases(pairs, &self.roles.inputs))
                .flatten();
            let holdout = Holdout::new(unwrapped.as_ref().unwrap_or(pairs), self.roles, &self.nodes);
            let mut ways = holdout.try_out(config, false, vec![holdout.slopes()])?;
            ways.extend(holdout.try_out(config, true, vec![holdout.slopes()])?);
            let best = ways.swap_remove(usize::from(is_refinement_better(&holdout, &ways[0], &ways[1])));
            fits.push(holdout.r_squared(&best));
            results.push(best);
        }
        // Where noise dominates, a richer library often wins one split by luck, so more is asked of it.
        let sureness = if fits.iter().any(|&fit| fit >= DETERMINISTIC) { 2.5 } else { 5.0 };
        let chosen = winner(&results.iter().collect::<Vec<_>>(), Margin { sureness, gain: 0.01 });
        let fits: Vec<String> =
            order.iter().zip(fits).map(|(preset, fit)| format!("{preset} {fit:.3}")).collect();
        let why = if chosen == 0 {
            format!("{usual}, and no other predicts clearly better")
        } else {
            "it predicts best".into()
        };
        let (preset, count) = (order[chosen], self.nodes.len());
        self.reasons
            .push(format!("preset {preset}: {why} (held-out R² on {count} nodes: {})", fits.join(", ")));
        Ok(configs[chosen].clone())
    }

    pub fn choose_route(&mut self, config: &Config, pairs: &Pairs) -> Result<Route> {
        let (field, refine) = (&config.field, config.regression.refine());
        let is_stabilised = field.method == Method::Dual && !field.is_algorithm_two();
        let must_lift = is_stabilised && field.ridge != Auto::Auto;
        let needs_tuning = is_stabilised && (field.ridge == Auto::Auto || field.gamma == Auto::Auto);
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
            self.reasons
                .push("field: there are too few pairs to try settings on, so the plainest were used".into());
            return Ok(route);
        }
        let holdout = Holdout::new(pairs, self.roles, &self.nodes);
        let mut tunings: Vec<Option<Tuning>> = vec![];
        let mut candidates = vec![];
        for (tuning, values) in trials(&holdout.train, field, &self.nodes) {
            tunings.push(Some(tuning));
            candidates.push(values.rows().into_iter().map(|rates| rates.to_vec()).collect());
        }
        if !must_lift || tunings.is_empty() {
            tunings.insert(0, route.tuning);
            candidates.insert(0, holdout.slopes());
        }
        let results = holdout.try_out(config, false, candidates)?;
        let chosen = winner(&results.iter().collect::<Vec<_>>(), Margin { sureness: 2.0, gain: 0.01 });
        let fit = holdout.r_squared(&results[chosen]);
        route.tuning = tunings[chosen];
        self.reasons.extend(needs_tuning.then(|| match route.tuning {
            Some(Tuning { gamma, ridge }) => {
                format!("field: gamma {} and ridge {} predict best (held-out R² {fit:.3})", rounded(gamma), rounded(ridge))
            }
            None => format!("field: plain differences, as no gamma and ridge predict clearly better (held-out R² {fit:.3})"),
        }));
        if may_refine {
            let refined = holdout.try_out(config, true, vec![holdout.slopes()])?.remove(0);
            route.refine = is_refinement_better(&holdout, &results[chosen], &refined);
            let verdict = if route.refine {
                "on, as the held-out fit and the kind of noise favour it"
            } else {
                "off, as it gains nothing or may be fitting process noise"
            };
            self.reasons.push(format!(
                "refinement: {verdict} (held-out R² {:.3} against {fit:.3})",
                holdout.r_squared(&refined)
            ));
        }
        Ok(route)
    }
}
