//! Trying a candidate on a few nodes and a bounded number of pairs.

use super::candidate::Candidate;
use super::code_length::NodeCode;
use super::echoes::{USUAL_DEPTH, with_longer_echoes};
use super::factors::{cost_of_drivers, find_drivers};
use super::innovations::LinearInnovations;
use super::lifting::LinearFlow;

use crate::auto::Auto;
use crate::config::MethodConfig;
use crate::data::{Observations, Pairs};
use crate::equations::Equation;
use crate::error::Result;
use crate::library::{Design, Dynamics, Library, StepModel, bent_midpoints};
use crate::library::{PathKind, Paths, check_terms};
use crate::likelihood::Likelihood;
use crate::linalg::row;
use crate::progress::Progress;
use crate::regression::{
    self, Description, Prior, RegressionSpec, Response, SparseModel, WarmStart,
};
use crate::stats::{mean, median};
use crate::terms::TermShape;
use ndarray::Array2;
use rayon::prelude::*;
use std::borrow::Cow;
use std::sync::OnceLock;

/// One sweep serves this many nodes for the cost of one.
pub const NODES: usize = 16;
pub const MOST_PAIRS: usize = 2000;

/// Of a measurement's steps.
const LEAST_MOVING: f64 = 0.1;

pub struct Pilot<'a> {
    /// With only the pilot's pairs.
    data: Cow<'a, Observations>,
    progress: &'a dyn Progress,
    pub nodes: Vec<usize>,
    /// What each node's own earlier value leaves of its steps; pilot node by pair.
    pub unexplained: Array2<f64>,
    linear_flow: OnceLock<(Candidate, LinearFlow)>,
    /// For each [`Scale`]: without delays, and with them.
    innovations: [[OnceLock<LinearInnovations>; 2]; 3],
}

/// What a candidate's equations are of.
#[derive(Clone, Copy)]
enum Scale {
    Values,
    Logarithms,
    Differences,
}

/// A candidate's fit of the pilot's nodes.
pub struct Trial {
    pub candidate: Candidate,
    pub equations: Vec<Equation>,
    /// Given the other nodes' innovations.
    pub codes: Vec<NodeCode>,
    /// Given only the past, if the model sees no more than that.
    pub codes_from_the_past: Option<Vec<NodeCode>>,
    /// Node by pair; zero where a pair does not count.
    pub innovations: Vec<Vec<f64>>,
    /// Where each node's search ended.
    ends: Vec<WarmStart>,
}

impl Trial {
    /// The kinds of curve that its equations have.
    pub fn shapes(&self) -> Vec<TermShape> {
        let curves = || {
            self.equations
                .iter()
                .flat_map(Equation::curved)
                .flat_map(|term| &term.curves)
        };
        TermShape::ALL
            .iter()
            .copied()
            .filter(|&shape| curves().any(|curve| curve.shape() == Some(shape)))
            .collect()
    }

    /// Whether it is a flow that explains nearly everything. What it leaves is then the library's error and the sensors'
    /// filter, both of which are smooth, so that delays would fit them with links that do not exist.
    pub fn is_a_sufficient_flow(&self) -> bool {
        /// Of the steps' variance: for any node, and as a geometric mean.
        const MOST_OF_ANY: f64 = 0.1;
        const MOST_AS_A_RULE: f64 = 0.01;

        self.candidate.scheme().holds_later_sample()
            && self.all_continuous(|code| code.unexplained < MOST_OF_ANY)
            && self.mean_unexplained() < MOST_AS_A_RULE
    }

    /// The geometric mean, over the continuous nodes, of the share of the steps' variance that is left.
    pub fn mean_unexplained(&self) -> f64 {
        let continuous = self.codes.iter().filter(|code| !code.is_discrete);
        mean(&Vec::from_iter(
            continuous.map(|code| code.unexplained.ln()),
        ))
        .exp()
    }

    /// Whether it has continuous nodes, and all of them pass the test.
    pub fn all_continuous(&self, test: impl Fn(&NodeCode) -> bool) -> bool {
        let mut continuous = self
            .codes
            .iter()
            .filter(|code| !code.is_discrete)
            .peekable();
        continuous.peek().is_some() && continuous.all(test)
    }
}

/// [`MOST_PAIRS`], or more where the median node has events so seldom that they would hold too few.
fn enough_pairs(data: &Observations) -> usize {
    const EVENTS: f64 = 200.0;
    const MOST_OF_RARE_EVENTS: usize = 40_000;
    let share_of_events = |&node: &usize| {
        let values = &data.columns[node];
        Likelihood::suggested_by(values)
            .map_or(1.0, |_| 1.0 - values.at_lowest.max(values.at_highest))
    };
    let usual = median(data.roles.targets.iter().map(share_of_events).collect()).unwrap_or(1.0);
    ((EVENTS / usual) as usize).clamp(MOST_PAIRS, MOST_OF_RARE_EVENTS)
}

impl<'a> Pilot<'a> {
    pub fn new(
        whole: &'a Observations,
        requested: &MethodConfig,
        progress: &'a dyn Progress,
    ) -> Result<Self> {
        let data = whole.thinned(enough_pairs(whole));
        let pairs = data.on_grid();
        // A measurement that mostly stands still, such as a set point, has errors of no size under every model. Their
        // rounding would decide the choice.
        let moves = |&node: &usize| {
            let steps = pairs.x.row(node).into_iter().zip(pairs.y.row(node));
            let counted = steps.zip(pairs.usable(node)).filter(|(_, counts)| *counts);
            let moved =
                Vec::from_iter(counted.map(|((earlier, later), _)| f64::from(earlier != later)));
            let has_events = Likelihood::suggested_by(&data.columns[node]).is_some();
            mean(&moved) > if has_events { 0.0 } else { LEAST_MOVING }
        };
        let drawn = data.sample_targets(requested.seed, usize::MAX);
        let mut nodes: Vec<usize> = drawn.iter().copied().filter(moves).take(NODES).collect();
        if nodes.is_empty() {
            nodes.extend(drawn.iter().take(NODES));
        }
        if requested.library.delays == Auto::Auto && !whole.has_smooth_steps() {
            nodes.extend(with_longer_echoes(&data, &drawn, &nodes, progress)?);
        }
        Ok(Self {
            unexplained: pairs.beyond_own_value(&nodes),
            data,
            progress,
            nodes,
            linear_flow: OnceLock::new(),
            innovations: Default::default(),
        })
    }

    /// On the grid, if there is one.
    pub fn pairs(&self) -> &Pairs {
        self.data.on_grid()
    }

    /// Trials of a few nodes leave threads idle at every sweep, so they run side by side where memory allows.
    pub fn try_all(&self, candidates: Vec<Candidate>) -> Result<Vec<Trial>> {
        /// Nodes times pairs; each trial holds several such tables.
        const SMALL_TABLE: usize = 1_000_000;
        // They are made first, since a thread that waits for them may be the one that is making them.
        for candidate in &candidates {
            self.linear_innovations(candidate)?;
        }
        let try_one = |candidate| self.try_out(candidate);
        let trials: Vec<Result<Trial>> = if self.pairs().x.len() <= SMALL_TABLE {
            candidates
                .into_par_iter()
                .with_max_len(1)
                .map(try_one)
                .collect()
        } else {
            candidates.into_iter().map(try_one).collect()
        };
        trials.into_iter().collect()
    }

    /// The pairs as a candidate sees them.
    pub fn view(&self, candidate: &Candidate) -> Result<Cow<'_, Pairs>> {
        candidate.view(&self.data)
    }

    /// The equations that a quick regression finds in a `field` of some `nodes`, which is node by pair.
    pub fn regress(
        &self,
        candidate: &Candidate,
        pairs: &Pairs,
        nodes: &[usize],
        field: &Array2<f64>,
    ) -> Result<Vec<Equation>> {
        let roles = &self.data.roles;
        let recipe = candidate.recipe();
        let library = Library::new(&recipe.library, pairs, roles)?;
        let steps = StepModel::at_samples(Dynamics::Rates);
        let design = Design::new(&library, pairs, roles, &steps).watched_by(self.progress);
        let model = SparseModel {
            design: &design,
            spec: &RegressionSpec {
                fits_shapes: false,
                ..recipe.regression.quick()
            },
            prior: &Prior::default(),
            links: 0,
            progress: self.progress,
        };
        let response = |(place, &target): (usize, &usize)| Response {
            target,
            values: row(field, place).to_vec(),
            ..Response::default()
        };
        let responses: Vec<Response> = nodes.iter().enumerate().map(response).collect();
        let descriptions = regression::describe(model, &responses)?;
        Ok(descriptions
            .into_iter()
            .map(|description| description.equation)
            .collect())
    }

    fn linear_innovations(&self, candidate: &Candidate) -> Result<&LinearInnovations> {
        let scale = if candidate.config.takes_differences() {
            Scale::Differences
        } else if candidate.takes_logarithms {
            Scale::Logarithms
        } else {
            Scale::Values
        };
        let has_delays = candidate.recipe().library.delays > 0;
        let known = &self.innovations[scale as usize][usize::from(has_delays)];
        if let Some(innovations) = known.get() {
            return Ok(innovations);
        }
        let pairs = match scale {
            Scale::Values => Cow::Borrowed(self.pairs()),
            _ => self.view(&candidate.with_dynamics(Dynamics::Map))?,
        };
        Ok(known.get_or_init(|| {
            LinearInnovations::new(&pairs, if has_delays { USUAL_DEPTH } else { 0 })
        }))
    }

    /// On the pairs that the candidate is fitted on.
    pub fn innovations_for(&self, candidate: &Candidate) -> Result<Cow<'_, LinearInnovations>> {
        let all = self.linear_innovations(candidate)?;
        Ok(match &self.data.grid {
            Some(grid) if !candidate.scheme().needs_usual_step() => {
                Cow::Owned(all.select(&grid.places))
            }
            _ => Cow::Borrowed(all),
        })
    }

    /// Where a flow's straight paths may be all that is wrong with it, its equations bend them for a second round.
    fn try_out(&self, candidate: Candidate) -> Result<Trial> {
        let straight = self.try_along(candidate, &self.nodes, None)?;
        let needs_bent_paths = straight.candidate.scheme().holds_later_sample()
            && straight.all_continuous(|code| code.is_nearly_clean)
            && !straight.all_continuous(|code| code.is_exact);
        if !needs_bent_paths {
            return Ok(straight);
        }
        let bent = self.try_along(straight.candidate.clone(), &self.nodes, Some(&straight))?;
        let errors = |trial: &Trial| trial.codes.iter().map(|code| code.mean_error).sum::<f64>();
        Ok(if errors(&bent) < errors(&straight) {
            bent
        } else {
            straight
        })
    }

    /// The codes of only the pilot's nodes at these places.
    pub fn try_on(&self, candidate: &Candidate, places: &[usize]) -> Result<Vec<NodeCode>> {
        let nodes: Vec<usize> = places.iter().map(|&place| self.nodes[place]).collect();
        Ok(self.try_along(candidate.clone(), &nodes, None)?.codes)
    }

    /// It takes all nodes' equations, so a candidate that differs only in its shapes gets the first one again.
    fn linear_flow(&self, candidate: &Candidate, pairs: &Pairs) -> Result<LinearFlow> {
        let plain = candidate.with(|config| config.library.shapes = None);
        if let Some((_, flow)) = self.linear_flow.get().filter(|(owner, _)| *owner == plain) {
            return Ok(flow.clone());
        }
        let flow = LinearFlow::fit(pairs, &self.data.roles, &plain.recipe().library)?;
        self.linear_flow.get_or_init(|| (plain, flow.clone()));
        Ok(flow)
    }

    /// A flow's paths are straight unless an earlier round on the same `nodes` is its `guide`.
    fn try_along(
        &self,
        candidate: Candidate,
        nodes: &[usize],
        guide: Option<&Trial>,
    ) -> Result<Trial> {
        let roles = &self.data.roles;
        let recipe = candidate.recipe();
        let pairs = self.view(&candidate)?;
        let library = Library::new(&recipe.library, &pairs, roles)?;
        check_terms(&recipe.library, &pairs, roles, &self.data.names)?;
        let paths = match candidate.scheme().path_kind() {
            PathKind::Interpolated => Paths::through(match guide {
                Some(guide) => bent_midpoints(&pairs, nodes.iter().copied().zip(&guide.equations)),
                None => pairs.midpoints(),
            }),
            PathKind::Predicted => self.linear_flow(&candidate, &pairs)?.paths(&pairs).paths,
            PathKind::None => Paths::default(),
        };
        let steps = StepModel {
            dynamics: candidate.dynamics(),
            paths,
        };
        let drivers = find_drivers(&self.data, &pairs, &recipe)?;
        let design = Design::new(&library, &pairs, roles, &steps)
            .with_drivers(&drivers)
            .watched_by(self.progress);
        let spec = recipe.regression.for_a_trial();
        let model = SparseModel {
            design: &design,
            spec: &spec,
            prior: &Prior::default(),
            links: 0,
            progress: self.progress,
        };
        let response = |(place, &target): (usize, &usize)| Response {
            target,
            values: steps.response(&pairs, target),
            start: guide
                .map(|guide| guide.ends[place].clone())
                .unwrap_or_default(),
            seed: crate::random::rank(recipe.seed, &self.data.names[target]),
            ..Response::default()
        };
        let responses: Vec<Response> = nodes.iter().enumerate().map(response).collect();
        let descriptions = regression::describe(model, &responses)?;

        // All models are scored on the samples that were measured, whichever pairs they were fitted on.
        let places = self.data.grid.as_ref().map(|grid| &grid.places);
        let is_on_grid = candidate.scheme().needs_usual_step();
        let innovations = self.innovations_for(&candidate)?;
        let naming_jumps =
            2.0 * (pairs.count() as f64).ln() * recipe.library.nuisance.jumps.len() as f64;
        let shared_cost =
            cost_of_drivers(&recipe.library, &pairs) + naming_jumps / nodes.len() as f64;
        let codes = |others: Option<&LinearInnovations>| {
            let of_node = |(description, &node): (&Description, &usize)| {
                let is_map = candidate.scheme().is_map();
                let mut code =
                    NodeCode::new(description, node, &pairs, is_map, others, shared_cost);
                if candidate.takes_logarithms && !code.is_discrete {
                    code.undo(candidate.transform(), row(&pairs.y, node));
                }
                if let Some(places) = places.filter(|_| is_on_grid) {
                    code.select(places);
                }
                code
            };
            descriptions.par_iter().zip(nodes).map(of_node).collect()
        };
        // A driver's scores hold the other nodes' later samples too.
        let sees_only_the_past =
            !candidate.scheme().holds_later_sample() && recipe.library.nuisance.drivers == 0;
        Ok(Trial {
            codes: codes(Some(&innovations)),
            codes_from_the_past: sees_only_the_past.then(|| codes(None)),
            ends: descriptions
                .iter()
                .map(|description| description.end.clone())
                .collect(),

            innovations: descriptions.iter().map(Description::errors).collect(),
            equations: descriptions
                .into_iter()
                .map(|description| description.equation)
                .collect(),
            candidate,
        })
    }
}
