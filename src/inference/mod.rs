//! The library's entry points: from a data set to a network in memory, and what can be done with it.

mod analysis;
mod findings;
mod picture;
#[cfg(feature = "python")]
mod plotted;
mod reading;
mod saved;
mod score;

pub use findings::{Coefficient, Difference, Link};
pub use reading::{Reading, read};
pub use score::Score;

use crate::config::Config;
use crate::output::{Directory, Purpose, export};
use crate::run::{self, Loaded, Prepared, RunState};
use findings::Findings;
use koopnet_numerics::data::Dataset;
use koopnet_numerics::error::{Result, refuse};
use koopnet_numerics::network::{NetworkSettings, Truth};
use koopnet_numerics::pipeline::Judgements;
use koopnet_numerics::pipeline::{self, Doubt, Forecast, Scenario, Solved};
use koopnet_numerics::pipeline::{Effects, Results, Subsets};
use koopnet_numerics::progress::{Progress, Silent};
use ndarray::Array2;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// What [`infer`] found.
#[derive(Clone)]
pub struct Inference {
    findings: Findings,
    basis: Basis,
}

/// What the findings can be made from again.
#[derive(Clone)]
enum Basis {
    Fits(Fits),
    /// A run directory whose `state` folder is gone.
    Files(PathBuf),
}

#[derive(Clone)]
struct Fits {
    solved: Arc<Solved>,
    /// The solved config, with the cut in force.
    config: Box<Config>,
    truth: Option<Arc<Truth>>,
    /// Under that config, once they are made.
    judgements: Option<Arc<Judgements>>,
}

impl Fits {
    fn new(solved: Solved, requested: &Config, truth: Option<Truth>) -> Self {
        Self {
            config: Box::new(requested.with_method(solved.config.clone())),
            solved: Arc::new(solved),
            truth: truth.map(Arc::new),
            judgements: None,
        }
    }

    fn judgements(&self, progress: &dyn Progress) -> Result<Arc<Judgements>> {
        let Solved { plan, fits, .. } = &*self.solved;
        let new = || Judgements::new(plan, &self.config.method(), fits, progress).map(Arc::new);
        self.judgements.clone().map_or_else(new, Ok)
    }

    fn results(&self, progress: &dyn Progress) -> Result<Results<'_>> {
        let Solved { plan, fits, .. } = &*self.solved;
        let judgements = self.judgements(progress)?;
        pipeline::conclude(
            plan,
            &self.config.method(),
            fits,
            &judgements,
            self.truth.as_deref(),
            progress,
        )
    }

    fn conclude(mut self, progress: &dyn Progress) -> Result<Inference> {
        self.judgements = Some(self.judgements(progress)?);
        let findings = Findings::of(&self.results(progress)?, self.config.data.reading_keys())?;
        Ok(Inference {
            findings,
            basis: Basis::Fits(self),
        })
    }
}

impl std::fmt::Debug for Inference {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter
            .debug_struct("Inference")
            .field("links", &self.links())
            .field("equations", &self.equations())
            .field("warnings", &self.warnings())
            .finish_non_exhaustive()
    }
}

/// Infers the network of a data set, on rayon's current thread pool. It prints and writes nothing.
///
/// The settings for reading and generating series do not apply, since those are given.
pub fn infer(data: &Dataset, config: &Config) -> Result<Inference> {
    config.check()?;
    let mut inputs = run::observe_given(data, &config.data, vec![])?;
    config.hide_folders(&mut inputs.warnings);
    Inference::of(
        Loaded {
            inputs,
            truth: None,
        },
        config,
        &Silent,
    )
}

impl Inference {
    pub(crate) fn of(loaded: Loaded, config: &Config, progress: &dyn Progress) -> Result<Self> {
        let solved = pipeline::solve(loaded.inputs, &config.method(), progress)?;
        progress.check()?;
        Fits::new(solved, config, loaded.truth).conclude(progress)
    }

    /// Opens the directory of a finished run, of this release or an earlier one.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let directory = Directory::open(path, Purpose::Run)?;
        let findings = saved::read(&directory)?;
        let basis = match RunState::find(&directory)?.filter(RunState::is_merged) {
            Some(state) => {
                let prepared = Prepared {
                    plan: state.plan()?,
                    state,
                };
                let truth = prepared.state.truth()?;
                let config = prepared.state.config.clone();
                let judgements = run::dense::load(&prepared.state).map(Arc::new);
                Basis::Fits(Fits {
                    judgements,
                    ..Fits::new(prepared.solved()?, &config, truth)
                })
            }
            None => Basis::Files(std::path::absolute(path).unwrap_or_else(|_| path.to_owned())),
        };
        Ok(Self { findings, basis })
    }

    /// Writes a run directory, as the command line does. It replaces an earlier run, and nothing else.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        match &self.basis {
            Basis::Fits(fits) => run::save(
                path.as_ref(),
                &fits.solved,
                &fits.config,
                &*fits.judgements(&Silent)?,
                fits.truth.as_deref(),
            ),
            Basis::Files(origin) => run::copy_results(origin, path.as_ref(), self.metrics_json()),
        }
    }

    fn fits(&self) -> Result<&Fits> {
        match &self.basis {
            Basis::Fits(fits) => Ok(fits),
            Basis::Files(origin) => refuse!(
                "{} lacks the state folder of its results, which all work on the fitted data needs; copy that too, or run again",
                origin.display()
            ),
        }
    }

    #[cfg(feature = "python")]
    pub(crate) fn config(&self) -> Result<&Config> {
        Ok(&self.fits()?.config)
    }

    /// The same fits, ranked and cut under other settings. `max_edges` keeps its value.
    pub fn with_network(&self, network: &NetworkSettings) -> Result<Self> {
        network.check()?;
        let mut fits = self.fits()?.clone();
        if fits.config.network.of_dense_model() != network.of_dense_model() {
            fits.judgements = None;
        }
        let max_edges = fits.config.network.max_edges;
        fits.config.network = network.clone();
        fits.config.network.max_edges = max_edges;
        fits.conclude(&Silent)
    }

    /// Follows the equations from the start of each trajectory of `from`, or on from its end.
    pub fn predict(&self, from: &Dataset, scenario: &Scenario) -> Result<Forecast> {
        scenario.check_bare_times(self.model())?;
        koopnet_numerics::analysis::predict(self.model(), Some(from), scenario)
    }

    /// A length of time such as `"12 months"` or `"10 steps"`, in the data's time, as a [`Scenario`] takes it.
    pub fn duration(&self, text: &str) -> Result<f64> {
        let scenario = Scenario::of_texts([None, Some(text), None], self.model())?;
        Ok(scenario.ahead.unwrap_or_default())
    }

    /// The names that [`Link`]s count in: those of the groups under `data.groups`, and otherwise the [`names`](Self::names).
    pub fn linked_names(&self) -> &[String] {
        &self.findings.linked_names
    }

    /// How the links differ between conditions, the likeliest difference first. It is empty with no conditions.
    pub fn differences(&self) -> &[Difference] {
        &self.findings.differences
    }

    /// The names of the conditions, in the order of each difference's effects.
    pub fn conditions(&self) -> Vec<&str> {
        self.model()
            .conditions()
            .iter()
            .map(|condition| condition.name.as_str())
            .collect()
    }

    /// With the equations of one condition, for exports and for forecasts from data that name none.
    pub fn in_condition(&self, name: &str) -> Result<Self> {
        let mut own = self.clone();
        own.findings.model = self.model().in_condition(Some(name))?;
        own.findings.coefficients = findings::coefficients(&own.findings.model);
        Ok(own)
    }

    /// Keeps the equations' terms, and estimates each link's effect again in each subset of the fitted data.
    pub fn effects(&self, subsets: &Subsets) -> Result<Effects> {
        self.fits()?.results(&Silent)?.effects(subsets)
    }

    /// The names of the nodes.
    pub fn names(&self) -> &[String] {
        &self.findings.model.nodes
    }

    /// The links that pass the threshold, best first.
    pub fn links(&self) -> &[Link] {
        &self.ranking()[..self.findings.kept]
    }

    /// All ranked pairs, best first. A pair that is not here has score 0.
    pub fn ranking(&self) -> &[Link] {
        &self.findings.ranking
    }

    /// The thresholded network as a dense matrix: row = source, column = target.
    pub fn adjacency(&self) -> Array2<bool> {
        let nodes = self.linked_names().len();
        let mut matrix = Array2::from_elem((nodes, nodes), false);
        for link in self.links() {
            matrix[[link.source, link.target]] = true;
        }
        matrix
    }

    /// The terms of all equations.
    pub fn coefficients(&self) -> &[Coefficient] {
        &self.findings.coefficients
    }

    /// Whether the equations are a discrete map, `x[k+1] = ...`, and not rates of change.
    pub fn is_map(&self) -> bool {
        self.findings.model.is_map
    }

    /// Each fitted node's equation, for people to read.
    pub fn equations(&self) -> &[String] {
        &self.findings.equations
    }

    /// The equations as an `align*` environment of LaTeX.
    pub fn latex(&self) -> String {
        export::latex(self.model())
    }

    /// The equations of a flow as an SBML document. A map is refused.
    pub fn sbml(&self) -> Result<String> {
        export::sbml(self.model())
    }

    #[cfg(feature = "python")]
    pub(crate) fn stored_model(&self) -> crate::output::StoredModel {
        crate::output::StoredModel {
            model: self.model().clone(),
            reading: self.findings.reading.clone(),
        }
    }

    pub(crate) fn model(&self) -> &pipeline::Model {
        &self.findings.model
    }

    /// The estimated vector field: a row for each sample that starts a pair, and a column for each node.
    /// A loaded run has NaN for the nodes that it did not fit.
    pub fn field(&self) -> &Array2<f64> {
        &self.findings.field
    }

    /// Reasons not to trust the thresholded network; often none.
    pub fn doubts(&self) -> &[Doubt] {
        &self.findings.doubts
    }

    /// What a reader of the result should know, the doubts' messages included.
    pub fn warnings(&self) -> &[String] {
        &self.findings.warnings
    }

    /// The figures of `metrics.json`.
    pub fn metrics_json(&self) -> &str {
        &self.findings.metrics
    }

    /// The drawing of the network that a run directory has in `plots/`.
    pub fn network_svg(&self) -> &str {
        self.findings.picture.svg()
    }
}
