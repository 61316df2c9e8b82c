//! Whether the equations are to come from whole trajectories, and what that changes in the choice of model.

use crate::auto::Auto;
use crate::config::MethodConfig;
use crate::error::{Result, refuse, require};
use crate::library::{Design, Dynamics, Library, StepModel};
use crate::progress::{Progress, Silent};
use crate::regression::{
    self, NodeFit, Prior, RegressionSpec, Response, SparseModel, fit_trajectories,
};
use crate::selection::Choice;
use crate::terms::{LibrarySpec, Nuisance, TermShape};

/// Of steps, nodes and the square of all nodes' terms, which is the work of one linearisation. The first takes seconds in all.
const AFFORDABLE: f64 = 1e9;
const MOST_WORK: f64 = 1e11;
/// Its monomials are not centred. Farther from zero, in ranges, a cube differs from the lower powers by little more than rounding.
const FARTHEST: f64 = 10.0;
const KEY: &str = "regression.whole_trajectories = true";

/// What it needs and lacks, if anything.
fn obstacle(choice: &Choice, requested: &MethodConfig) -> Option<&'static str> {
    let asked = requested.recipe().library;
    let regression = regression_of(choice);
    let data = &choice.data;
    let pairs = &data.pairs;
    let may_be_a_flow = requested
        .regression
        .dynamics
        .is_none_or(|dynamics| dynamics == Dynamics::Flow);
    let is_whole =
        |node: usize| pairs.incomplete(node).next().is_none() && pairs.imputed[node].is_empty();
    let needs = [
        (may_be_a_flow, "the dynamics \"flow\""),
        (
            asked.delays == 0 && asked.nuisance == Nuisance::default(),
            "a library with no delays, trend, periods, jumps, levels or drivers",
        ),
        (
            choice.config.takes_likelihoods() && !regression.is_sampled() && !regression.keep_decay,
            "the solver \"lasso\" with its automatic penalty, and no regression.keep_decay",
        ),
        (
            data.steady.is_empty()
                && choice.config.data.perturbed_until.is_none()
                && data.differenced.is_empty(),
            "series with no steady states, perturbations or differences",
        ),
        (
            data.roles.targets.len() == pairs.nodes(),
            "every column to be a target",
        ),
        (
            requested.regression.constraints.is_empty(),
            "no regression.constraints",
        ),
        (
            pairs.discrete.iter().all(Option::is_none),
            "continuous columns",
        ),
        (
            (0..pairs.nodes()).all(is_whole),
            "records with no missing or wild values",
        ),
        (
            !data
                .columns
                .iter()
                .any(|values| values.ranges_from_zero() > FARTHEST),
            "values that lie within ten times their range of zero",
        ),
    ];
    needs
        .into_iter()
        .find(|(is_met, _)| !is_met)
        .map(|(_, need)| need)
}

/// Every node's equation and links, or none. If there are any, the choice becomes a plain flow.
pub fn refit(
    choice: &mut Choice,
    requested: &MethodConfig,
    progress: &dyn Progress,
) -> Result<Vec<NodeFit>> {
    let insists = match requested.regression.whole_trajectories.fixed() {
        Some(false) => return Ok(vec![]),
        None if choice.config.recipe().has_rate_laws => return Ok(vec![]),
        said => said.is_some(),
    };
    match obstacle(choice, requested) {
        Some(need) if insists => refuse!("{KEY} needs {need}; see to that, or remove it"),
        Some(_) => return Ok(vec![]),
        None => {}
    }
    let shapes = choice.config.recipe().library.shapes;
    let spec = LibrarySpec {
        centred: false,
        // The joint fit has one field for all times and trajectories.
        shapes: shapes
            .into_iter()
            .filter(|shape| ![TermShape::RateByRun, TermShape::RateStep].contains(shape))
            .collect(),
        delays: 0,
        product_delays: 0,
        nuisance: Nuisance::default(),
        ..choice.config.recipe().library
    };
    let (pairs, roles) = (&choice.data.pairs, &choice.data.roles);
    let nodes = pairs.nodes() as f64;
    let work = pairs.count() as f64 * nodes * (nodes * spec.terms(pairs.nodes())).powi(2);
    require!(
        !insists || work <= MOST_WORK,
        "{KEY} is for small systems; lower library.degree, keep fewer columns, or remove it"
    );
    if !insists && work > AFFORDABLE {
        return Ok(vec![]);
    }
    let library = Library::new(&spec, pairs, roles)?;
    let steps = StepModel::at_samples(Dynamics::Rates);
    let guess = || {
        let is_wanted = regression_of(choice).fits_shapes && !insists;
        is_wanted
            .then(|| on_single_steps(choice, &library, progress).ok())
            .flatten()
            .unwrap_or_default()
    };
    let with_sines = requested
        .library
        .shapes
        .as_ref()
        .map_or(requested.leaves_library_open(), |shapes| {
            shapes.contains(&TermShape::Sine)
        });
    let fits = fit_trajectories(
        &Design::new(&library, pairs, roles, &steps),
        insists,
        with_sines,
        guess,
        progress,
    );
    progress.check()?;
    require!(
        fits.is_some() || !insists,
        "{KEY} found no solution: the trajectories are too short, or have no noise; remove it"
    );
    let Some(fits) = fits else { return Ok(vec![]) };
    make_a_plain_flow(choice);
    // It holds a curve's parameters fixed, so it could give neither their best values nor their errors.
    let has_parameters = |fit: &NodeFit| {
        fit.equation
            .curved()
            .any(|term| term.slots().next().is_some())
    };
    if fits.iter().any(has_parameters) {
        choice
            .reasons
            .push("equations: whole trajectories then showed a flow with curves of its own".into());
        return Ok(vec![]);
    }
    choice.reasons.push(
        "equations: a flow was then fitted on whole trajectories, with the true states as unknowns"
            .into(),
    );
    Ok(fits)
}

fn regression_of(choice: &Choice) -> RegressionSpec {
    choice.config.recipe().regression
}

/// A quick flow along straight paths.
fn on_single_steps(
    choice: &Choice,
    library: &Library,
    progress: &dyn Progress,
) -> Result<Vec<NodeFit>> {
    let (pairs, roles) = (&choice.data.pairs, &choice.data.roles);
    let steps = StepModel::flow(pairs.midpoints());
    let design = Design::new(library, pairs, roles, &steps).watched_by(progress);
    let model = SparseModel {
        design: &design,
        spec: &regression_of(choice).quick(),
        prior: &Prior::default(),
        links: 0,
        progress: &Silent,
    };
    let response = |&target: &usize| Response {
        target,
        values: steps.response(pairs, target),
        ..Response::default()
    };
    regression::fit(model, &Vec::from_iter(roles.targets.iter().map(response)))
}

fn make_a_plain_flow(choice: &mut Choice) {
    choice.dynamics = Dynamics::Flow;
    choice.config.regression.dynamics = Some(Dynamics::Flow);
    let library = &mut choice.config.library;
    library.delays = Auto::Fixed(0);
    library.product_delays = Some(0);
    library.trend = Some(0);
    library.periods = Some(vec![]);
    library.jumps = Some(vec![]);
    library.levels = Some(false);
    library.drivers = Some(0);
}
