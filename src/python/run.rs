//! A finished run, as Python holds it.

use super::columns;
use super::errors::Outcome;
use super::request::{Request, Settings, apply};
use super::worker::Worker;
use crate::config::Draft;
use crate::inference::Inference;
use crate::output::export::python_expression;
use crate::run::forecast_from_files;
use crate::run::{read_plan, validate_on_files};
use crate::{Difference, Subsets};
use koopnet_numerics::error::Error;
use koopnet_numerics::pipeline::Scenario;
use koopnet_numerics::terms::time_name;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyList};
use std::path::PathBuf;
use std::sync::Arc;

/// A [`Scenario`], as a dictionary.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct Wanted {
    until: Option<String>,
    step: Option<String>,
    knockouts: Vec<String>,
    ahead: Option<String>,
    bands: bool,
    holds: Vec<(String, f64)>,
    steady: bool,
}

#[pyclass(frozen, module = "koopnet._native")]
pub struct Run {
    inference: Arc<Inference>,
}

impl Run {
    fn as_json<T: serde::Serialize>(
        &self,
        python: Python,
        worker: Worker,
        work: impl FnOnce(&Inference) -> crate::Result<T> + Send + 'static,
    ) -> Outcome<String> {
        let inference = Arc::clone(&self.inference);
        worker.run(python, move |_| {
            serde_json::to_string(&work(&inference)?).map_err(Error::failed)
        })
    }

    pub fn new(inference: Inference) -> Self {
        Self {
            inference: Arc::new(inference),
        }
    }
}

#[pymethods]
impl Run {
    fn names(&self) -> Vec<String> {
        self.inference.names().to_vec()
    }

    fn linked_names(&self) -> Vec<String> {
        self.inference.linked_names().to_vec()
    }

    fn conditions(&self) -> Vec<&str> {
        self.inference.conditions()
    }

    /// Source, target, probability, whether it differs, and the effects and then their errors.
    fn differences(&self) -> Vec<(usize, usize, f64, bool, Vec<f64>)> {
        let row = |one: &Difference| {
            (
                one.source,
                one.target,
                one.probability,
                one.differs,
                [&one.effects[..], &one.standard_errors].concat(),
            )
        };
        self.inference.differences().iter().map(row).collect()
    }

    fn in_condition(&self, name: &str) -> Outcome<Self> {
        Ok(Self::new(self.inference.in_condition(name)?))
    }

    /// As JSON.
    fn effects(
        &self,
        python: Python,
        by: Option<String>,
        window: Option<String>,
        step: Option<String>,
        worker: Worker,
    ) -> Outcome<String> {
        let subsets = match (by, window) {
            (Some(column), None) => Subsets::By(column),
            (None, Some(length)) => Subsets::Windows { length, step },
            _ => return Err(Error::Input("give either by or window".into()).into()),
        };
        self.as_json(python, worker, move |inference| inference.effects(&subsets))
    }

    fn edges<'py>(&self, python: Python<'py>) -> Outcome<Bound<'py, PyDict>> {
        Ok(columns::edges(python, &self.inference)?)
    }

    fn coefficients<'py>(&self, python: Python<'py>) -> Outcome<Bound<'py, PyDict>> {
        Ok(columns::coefficients(python, &self.inference)?)
    }

    fn equations(&self) -> Vec<String> {
        self.inference.equations().to_vec()
    }

    fn parameters<'py>(&self, python: Python<'py>) -> Outcome<Bound<'py, PyList>> {
        Ok(columns::parameters(python, &self.inference)?)
    }

    /// For each node with an equation: what its terms sum to, the same with no transform or link function, and what that gives.
    fn expressions(&self) -> Vec<(usize, String, String, &'static str)> {
        let model = self.inference.model();
        let of_node = |node: usize| {
            let equation = model.equations[node].as_ref()?;
            let gives = match model.discrete[node] {
                Some(_) => "expectation",
                None if model.is_map => "next_value",
                None => "rate",
            };
            let [sum, explicit] = [model.tree(equation), model.untransformed(node, equation)];
            Some((
                node,
                python_expression(&sum),
                python_expression(&explicit),
                gives,
            ))
        };
        (0..model.nodes.len()).filter_map(of_node).collect()
    }

    fn validate(
        &self,
        python: Python,
        request: Request,
        steps: Option<usize>,
        worker: Worker,
    ) -> Outcome<String> {
        let config = request.configs(&["data"])?.for_reading;
        self.as_json(python, worker, move |inference| {
            validate_on_files(inference.stored_model(), &config, steps)
        })
    }

    fn analyse(&self, python: Python, held: Vec<(String, f64)>, worker: Worker) -> Outcome<String> {
        self.as_json(python, worker, move |inference| inference.analyse(&held))
    }

    fn knockouts(
        &self,
        python: Python,
        held: Vec<(String, f64)>,
        worker: Worker,
    ) -> Outcome<String> {
        self.as_json(python, worker, move |inference| inference.knockouts(&held))
    }

    fn linearised(
        &self,
        python: Python,
        held: Vec<(String, f64)>,
        equilibrium: usize,
        worker: Worker,
    ) -> Outcome<String> {
        self.as_json(python, worker, move |inference| {
            inference.linearised(&held, equilibrium)
        })
    }

    fn suggest(&self, python: Python, count: usize, worker: Worker) -> Outcome<String> {
        self.as_json(python, worker, move |inference| inference.suggest(count))
    }

    fn spectrum(&self, python: Python, size: Option<usize>, worker: Worker) -> Outcome<String> {
        self.as_json(python, worker, move |inference| inference.spectrum(size))
    }

    fn lifted(&self, python: Python, size: Option<usize>, worker: Worker) -> Outcome<String> {
        self.as_json(python, worker, move |inference| inference.lifted(size))
    }

    fn python(&self) -> Outcome<String> {
        Ok(self.inference.python()?)
    }

    fn time_name(&self) -> String {
        time_name(self.inference.names())
    }

    fn latex(&self) -> String {
        self.inference.latex()
    }

    fn sbml(&self) -> Outcome<String> {
        Ok(self.inference.sbml()?)
    }

    fn metrics_json(&self) -> &str {
        self.inference.metrics_json()
    }

    fn network_svg(&self) -> &str {
        self.inference.network_svg()
    }

    /// As JSON.
    fn response(
        &self,
        python: Python,
        source: String,
        target: String,
        worker: Worker,
    ) -> Outcome<String> {
        self.as_json(python, worker, move |inference| {
            inference.response(&source, &target)
        })
    }

    /// Of one node, as JSON.
    fn free_run(
        &self,
        python: Python,
        node: String,
        trajectory: Option<String>,
        worker: Worker,
    ) -> Outcome<String> {
        let inference = Arc::clone(&self.inference);
        worker.run(python, move |_| {
            let node = inference.node(&node)?;
            let run = inference.free_run(trajectory.as_deref())?;
            let series = serde_json::json!({
                "trajectory": run.label,
                "times": run.times,
                "is_dated": run.is_dated,
                "measured": run.measured.column(node).to_vec(),
                "forecast": run.forecast.column(node).to_vec(),
            });
            Ok(series.to_string())
        })
    }

    fn save(&self, python: Python, path: PathBuf, worker: Worker) -> Outcome<()> {
        let inference = Arc::clone(&self.inference);
        worker.run(python, move |_| inference.save(path))
    }

    fn cut(&self, python: Python, settings: Settings, worker: Worker) -> Outcome<Self> {
        let mut draft = Draft::parse(&self.inference.config()?.portable()?, None)?;
        let as_saved = draft.build()?;
        if settings
            .keys()
            .any(|key| key.ends_with("false_discovery_rate"))
        {
            draft.free_the_threshold()?;
        }
        apply(settings, &["network"], &mut draft)?;
        let config = draft.build_cut_of(&as_saved)?.ok_or_else(|| {
            Error::Input(
                "that setting changes the fit, not only the cut; call koopnet.infer with it".into(),
            )
        })?;
        let inference = Arc::clone(&self.inference);
        worker
            .run(python, move |_| inference.with_network(&config.network))
            .map(Self::new)
    }

    fn predict<'py>(
        &self,
        python: Python<'py>,
        request: Request,
        wanted: Wanted,
        plan: Option<Request>,
        worker: Worker,
    ) -> Outcome<Bound<'py, PyDict>> {
        let config = request.configs(&["data"])?.for_reading;
        let model = self.inference.stored_model();
        let times = [&wanted.until, &wanted.ahead, &wanted.step].map(Option::as_deref);
        let mut scenario = Scenario::of_texts(times, &model.model)?;
        scenario.knockouts = wanted.knockouts;
        (scenario.bands, scenario.holds, scenario.steady) =
            (wanted.bands, wanted.holds, wanted.steady);
        if let Some(plan) = plan {
            scenario.inputs = Some(read_plan(
                plan.configs(&["data"])?.for_reading.data,
                &model.model,
            )?);
        }
        let forecast = worker.run(python, move |_| {
            forecast_from_files(model, &config, &scenario)
        })?;
        let columns = columns::series(python, &forecast.data)?;
        columns.set_item("warnings", forecast.warnings)?;
        columns.set_item("divergences", forecast.divergences)?;
        Ok(columns)
    }
}
