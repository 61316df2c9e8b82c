//! The extension module `koopnet._native`. `python/koopnet` turns its plain values into data frames.

mod columns;
mod errors;
mod request;
mod run;
mod worker;

use crate::inference::Inference;
use crate::run::Order;
use crate::run::{Scoring, generate as simulate, load as load_data, score as compare};
use crate::{Error, cli};
use errors::Outcome;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use request::{Given, INFERENCE_TABLES, Request};
use run::Run;
use std::ffi::OsString;
use std::path::PathBuf;
use worker::Worker;

#[pyfunction]
fn infer(python: Python, request: Request, worker: Worker) -> Outcome<Run> {
    let configs = request.configs(INFERENCE_TABLES)?;
    let inference = worker.run(python, move |progress| {
        let loaded = load_data(&configs.for_reading, progress)?;
        drop(configs.for_reading);
        Inference::of(loaded, &configs.to_keep, progress)
    })?;
    Ok(Run::new(inference))
}

#[pyfunction]
fn load(python: Python, path: PathBuf, worker: Worker) -> Outcome<Run> {
    worker
        .run(python, move |_| Inference::load(path))
        .map(Run::new)
}

#[pyfunction]
fn generate<'py>(
    python: Python<'py>,
    request: Request,
    worker: Worker,
) -> Outcome<Bound<'py, PyDict>> {
    let config = request.configs(&["generate"])?.for_reading;
    let generated = worker.run(python, move |progress| match &config.generate {
        Some(settings) => simulate(settings, config.seed, progress),
        None => Err(Error::Input(
            "name a system to generate, such as \"kuramoto\"".into(),
        )),
    })?;
    Ok(columns::generated(python, generated)?)
}

/// Returns JSON.
#[pyfunction]
fn score(
    python: Python,
    edges: Given,
    truth: Given,
    nodes: Option<Given>,
    order: Order,
    worker: Worker,
) -> Outcome<String> {
    let mut settings = crate::input::DataSettings::default();
    let scoring = Scoring {
        edges: edges.into_path("edges", &mut settings),
        truth: truth.into_path("truth", &mut settings),
        nodes: nodes.map(|nodes| nodes.into_path("nodes", &mut settings)),
        order,
    };
    worker.run(python, move |_| {
        serde_json::to_string(&compare(scoring, &settings)?).map_err(Error::failed)
    })
}

#[pyfunction]
fn command_line(python: Python, program: Vec<OsString>, arguments: Vec<OsString>) -> u8 {
    python.detach(|| cli::run(program, arguments))
}

#[pymodule]
fn _native(module: &Bound<PyModule>) -> PyResult<()> {
    module.add("VERSION", env!("CARGO_PKG_VERSION"))?;
    module.add_class::<Run>()?;
    module.add_function(wrap_pyfunction!(infer, module)?)?;
    module.add_function(wrap_pyfunction!(load, module)?)?;
    module.add_function(wrap_pyfunction!(generate, module)?)?;
    module.add_function(wrap_pyfunction!(score, module)?)?;
    module.add_function(wrap_pyfunction!(command_line, module)?)
}
