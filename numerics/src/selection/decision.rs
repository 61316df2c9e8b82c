//! What model selection decided, apart from the data, so that it can be saved and applied later.

use super::candidate::Candidate;
use super::scores::CandidateScore;
use super::tuning;
use crate::config::MethodConfig;
use crate::data::{Grid, InputHold, NodePair, Observations, Pairs, Transform};
use crate::error::{Result, require};
use crate::koopman::{Estimator, Tuning};
use crate::library::{Dynamics, Library, check_terms};
use crate::regression::rules;
use std::borrow::Cow;

pub struct Decision {
    pub winner: Candidate,
    /// The dual method's setting, where the data found one worth using.
    pub tuning: Option<Tuning>,
    pub candidates: Vec<CandidateScore>,
    /// What was chosen and why, for the user.
    pub reasons: Vec<String>,
}

pub struct Choice {
    /// With every choice filled in.
    pub config: MethodConfig,
    /// As the chosen model sees them.
    pub data: Observations,
    pub dynamics: Dynamics,
    pub estimator: Estimator,
    pub candidates: Vec<CandidateScore>,
    pub reasons: Vec<String>,
}

impl Decision {
    pub fn apply(self, mut data: Observations) -> Result<Choice> {
        let Self {
            winner,
            tuning,
            candidates,
            mut reasons,
        } = self;
        reasons.extend(winner.changes(&data));
        // The autoregression needs the grid, under whatever model.
        let mut grid = None;
        if let Some(whole) = data
            .grid
            .as_ref()
            .filter(|_| !winner.scheme().needs_usual_step())
        {
            let pairs = winner
                .with_dynamics(Dynamics::Map)
                .view(&data)?
                .into_owned();
            grid = Some(Grid {
                pairs,
                places: whole.places.clone(),
                is_approximate: whole.is_approximate,
                logarithms: None,
            });
        }
        let changed = match winner.view_of_levels(&data)? {
            Cow::Borrowed(same) if std::ptr::eq(same, &data.pairs) => None,
            other => Some(other.into_owned()),
        };
        if let Some(pairs) = changed {
            data.pairs = pairs;
        }
        data.grid = grid;
        let differenced = winner.differenced(&data.names)?.into_iter();
        data.differenced = differenced
            .map(|node| data.pairs.take_differences(node))
            .collect();
        require!(
            data.differenced.is_empty() || data.steady.is_empty(),
            "data.differenced takes no steady states; remove one of them"
        );
        if winner.takes_logarithms {
            for value in data.steady.iter_mut().flat_map(|state| &mut state.values) {
                *value = winner.transform().apply(value.clamp(0.0, f64::MAX));
            }
        }
        check_terms(
            &winner.recipe().library,
            &data.pairs,
            &data.roles,
            &data.names,
        )?;
        check_steps(&winner, &data.pairs)?;
        add_required_links(&winner, &mut data)?;
        let mut config = winner.config.clone();
        config.library = config.library.settled();
        if config.data.transform == Transform::Auto {
            config.data.transform = Transform::None;
        }
        if config.data.input_hold == InputHold::Auto {
            config.data.input_hold = InputHold::Zero;
        }
        if data
            .pairs
            .discrete
            .iter()
            .flatten()
            .any(|model| model.likelihood.has_a_rate())
        {
            config.regression.count_effects.get_or_insert_default();
        }
        let estimator = match tuning {
            Some(tuning) => Estimator::Stabilised {
                kernel: config.field.kernel(),
                tuning,
            },
            None => tuning::untuned(&config.field, &data.pairs),
        };
        Ok(Choice {
            dynamics: winner.dynamics(),
            config,
            data,
            estimator,
            candidates,
            reasons,
        })
    }
}

/// A term that an equation must have makes its sources known. This also refuses constraints that cannot be met.
fn add_required_links(winner: &Candidate, data: &mut Observations) -> Result<()> {
    let recipe = winner.recipe();
    if recipe.constraints.is_empty() {
        return Ok(());
    }
    let library = Library::new(&recipe.library, &data.pairs, &data.roles)?;
    let mut known: Vec<NodePair> = data.roles.known.pairs().collect();
    for (target, rules) in rules(&recipe.constraints, &library, &data.roles, &data.names)? {
        let sources = rules
            .iter()
            .filter(|rule| rule.requires())
            .flat_map(|rule| rule.term.variables());
        known.extend(
            sources
                .filter(|&source| source != target)
                .map(|source| NodePair { source, target }),
        );
    }
    data.roles.known = known.into_iter().collect();
    Ok(())
}

fn check_steps(winner: &Candidate, pairs: &Pairs) -> Result<()> {
    if !winner.scheme().is_map() {
        return Ok(());
    }
    require!(
        pairs.is_mostly_regular(),
        "a map, and so library.delays and library.drivers, needs roughly even time steps; leave those keys and regression.dynamics out"
    );
    let delays = winner.recipe().library.delays;
    require!(
        pairs
            .history()
            .into_iter()
            .flatten()
            .any(|steps| steps >= delays),
        "library.delays = {delays} needs {} evenly spaced samples in a row, and no trajectory has them; lower it",
        delays + 2
    );
    Ok(())
}
