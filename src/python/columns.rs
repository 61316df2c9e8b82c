//! Results as dictionaries of columns.

use crate::inference::Inference;
use koopnet_numerics::data::NodePair;
use koopnet_numerics::data::{Dataset, Experiment};
use koopnet_numerics::systems::Generated;
use numpy::{PyArray1, ToPyArray};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyList};

type ArraysByName<'py> = PyResult<Bound<'py, PyDict>>;

/// Nodes are positions.
pub fn edges<'py>(python: Python<'py>, inference: &Inference) -> ArraysByName<'py> {
    let links = || inference.ranking().iter();
    let kept = inference.links().len();
    let columns = PyDict::new(python);
    columns.set_item(
        "source",
        PyArray1::from_iter(python, links().map(|link| link.source as i64)),
    )?;
    columns.set_item(
        "target",
        PyArray1::from_iter(python, links().map(|link| link.target as i64)),
    )?;
    columns.set_item(
        "score",
        PyArray1::from_iter(python, links().map(|link| link.score)),
    )?;
    columns.set_item(
        "probability",
        PyArray1::from_iter(python, links().map(|link| link.probability)),
    )?;
    columns.set_item(
        "sign",
        PyArray1::from_iter(python, links().map(|link| i64::from(link.sign))),
    )?;
    columns.set_item("term", PyList::new(python, links().map(|link| &link.term))?)?;
    columns.set_item(
        "linked",
        PyArray1::from_iter(python, (0..links().len()).map(|rank| rank < kept)),
    )?;
    columns.set_item(
        "delay",
        PyArray1::from_iter(python, links().map(|link| link.delay)),
    )?;
    columns.set_item(
        "evidence",
        PyList::new(python, links().map(|link| link.evidence.to_string()))?,
    )?;
    columns.set_item(
        "strength",
        PyArray1::from_iter(python, links().map(|link| link.strength)),
    )?;
    if let Some(shares) = links()
        .map(|link| link.stability)
        .collect::<Option<Vec<f64>>>()
        .filter(|shares| !shares.is_empty())
    {
        columns.set_item("stability", shares)?;
    }
    Ok(columns)
}

pub fn coefficients<'py>(python: Python<'py>, inference: &Inference) -> ArraysByName<'py> {
    let terms = || inference.coefficients().iter();
    let names = inference.names();
    let columns = PyDict::new(python);
    columns.set_item(
        "target",
        PyList::new(python, terms().map(|term| &names[term.target]))?,
    )?;
    columns.set_item("term", PyList::new(python, terms().map(|term| &term.term))?)?;
    columns.set_item(
        "coefficient",
        PyArray1::from_iter(python, terms().map(|term| term.value)),
    )?;
    columns.set_item(
        "standard_error",
        PyArray1::from_iter(python, terms().map(|term| term.standard_error)),
    )?;
    Ok(columns)
}

pub fn parameters<'py>(python: Python<'py>, inference: &Inference) -> PyResult<Bound<'py, PyList>> {
    let rows = PyList::empty(python);
    for term in inference.coefficients() {
        for parameter in &term.parameters {
            rows.append((
                &inference.names()[term.target],
                &term.term,
                &parameter.name,
                parameter.value,
                parameter.standard_error,
            ))?;
        }
    }
    Ok(rows)
}

/// The `names`, and for each trajectory its label, its times and its values row after row.
pub fn series<'py>(python: Python<'py>, data: &Dataset) -> ArraysByName<'py> {
    let each = || data.trajectories.iter();
    let columns = PyDict::new(python);
    columns.set_item("names", &data.names)?;
    columns.set_item("keys", PyList::new(python, each().map(|one| &one.keys))?)?;
    columns.set_item(
        "dates",
        data.dates().map(|dates| dates.concat().to_pyarray(python)),
    )?;
    columns.set_item("labels", PyList::new(python, each().map(|one| &one.label))?)?;
    columns.set_item(
        "times",
        PyList::new(python, each().map(|one| one.times.to_pyarray(python)))?,
    )?;
    columns.set_item(
        "values",
        PyList::new(
            python,
            each().map(|one| PyArray1::from_iter(python, one.values.iter().copied())),
        )?,
    )?;
    Ok(columns)
}

pub fn generated(python: Python<'_>, generated: Generated) -> ArraysByName<'_> {
    let truth = crate::run::truth_of(&generated);
    let Generated {
        data,
        links,
        differences,
        inputs,
        warnings,
        ..
    } = generated;
    let names = &data.names;
    let columns = series(python, &data)?;
    let named = |link: &NodePair| (&names[link.source], &names[link.target]);
    let described = |link: &NodePair| {
        let detail = truth.details.get(link).copied().unwrap_or_default();
        (
            &names[link.source],
            &names[link.target],
            detail.sign,
            detail.weight.unwrap_or(1.0),
            detail.delay.unwrap_or(f64::NAN),
        )
    };
    columns.set_item("links", PyList::new(python, links.iter().map(described))?)?;
    columns.set_item(
        "differences",
        differences.map(|pairs| Vec::from_iter(pairs.iter().map(named))),
    )?;
    for experiment in Experiment::GENERATED {
        let rows = PyList::empty(python);
        for state in data
            .steady
            .iter()
            .filter(|state| state.experiment == experiment)
        {
            let forced: Vec<&String> = state.forced.iter().map(|&node| &names[node]).collect();
            rows.append((forced, state.values.to_pyarray(python)))?;
        }
        columns.set_item(experiment.table(), rows)?;
    }
    columns.set_item("inputs", inputs)?;
    columns.set_item("warnings", warnings)?;
    Ok(columns)
}
