//! A finished run, as Python holds it.

use super::columns;
use super::request::{Request, Settings, apply};
use super::worker::Worker;
use crate::config::Draft;
use crate::error::Error;
use crate::inference::Inference;
use crate::input::read_dataset;
use crate::output::export::python_expression;
use crate::pipeline::Scenario;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyList};
use std::path::PathBuf;
use std::sync::Arc;

/// A [`Scenario`], as a dictionary.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct Wanted {
    until: Option<f64>,
    step: Option<f64>,
    knockouts: Vec<String>,
    ahead: Option<f64>,
    bands: bool,
}

#[pyclass(frozen, module = "koopnet._native")]
pub struct Run {
    inference: Arc<Inference>,
}

impl Run {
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

    fn edges<'py>(&self, python: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        columns::edges(python, &self.inference)
    }

    fn coefficients<'py>(&self, python: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        columns::coefficients(python, &self.inference)
    }

    fn equations(&self) -> Vec<String> {
        self.inference.equations().to_vec()
    }

    fn parameters<'py>(&self, python: Python<'py>) -> PyResult<Bound<'py, PyList>> {
        columns::parameters(python, &self.inference)
    }

    /// For each node, unless it has no equation.
    fn expressions(&self) -> Vec<Option<String>> {
        let equations = self.inference.model().equations.iter();
        equations
            .map(|equation| Some(python_expression(&equation.as_ref()?.tree())))
            .collect()
    }

    fn latex(&self) -> String {
        self.inference.latex()
    }

    fn sbml(&self) -> PyResult<String> {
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
    ) -> PyResult<String> {
        let inference = Arc::clone(&self.inference);
        worker.run(python, move |_| {
            serde_json::to_string(&inference.response(&source, &target)?).map_err(Error::failed)
        })
    }

    /// Of one node, as JSON.
    fn free_run(
        &self,
        python: Python,
        node: String,
        trajectory: Option<String>,
        worker: Worker,
    ) -> PyResult<String> {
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

    fn save(&self, python: Python, path: PathBuf, worker: Worker) -> PyResult<()> {
        let inference = Arc::clone(&self.inference);
        worker.run(python, move |_| inference.save(path))
    }

    fn cut(&self, python: Python, settings: Settings, worker: Worker) -> PyResult<Self> {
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
        worker: Worker,
    ) -> PyResult<Bound<'py, PyDict>> {
        let settings = request.configs(&["data"])?.for_reading.data;
        let Wanted {
            until,
            step,
            knockouts,
            ahead,
            bands,
        } = wanted;
        let scenario = Scenario {
            until,
            step,
            knockouts,
            ahead,
            bands,
        };
        let inference = Arc::clone(&self.inference);
        let (forecast, remarks) = worker.run(python, move |_| {
            let mut reading = read_dataset(&settings.keeping_only(inference.names()))?;
            reading.drop_remarks_on_a_lone_row();
            Ok((
                inference.predict(&reading.data, &scenario)?,
                reading.warnings,
            ))
        })?;
        let columns = columns::series(python, &forecast.data)?;
        columns.set_item("warnings", remarks)?;
        columns.set_item("divergences", forecast.divergences)?;
        Ok(columns)
    }
}
