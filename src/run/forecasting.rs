//! A forecast or a validation from a file or a table, for the command and for Python.

use crate::config::Config;
use crate::input::read_starts;
use crate::input::{DataSettings, read_dataset};
use crate::output::StoredModel;
use koopnet_numerics::analysis::predict;
use koopnet_numerics::data::Dataset;
use koopnet_numerics::error::Result;
use koopnet_numerics::pipeline::{Forecast, Scenario};
use koopnet_numerics::pipeline::{Model, Validation, validate};

/// Runs some work on the data that `config.data` names. That overrules how the fitted ones were read.
fn on_file<T>(
    StoredModel {
        mut model,
        mut reading,
    }: StoredModel,
    config: &Config,
    work: impl FnOnce(&Model, &Dataset) -> Result<T>,
    warnings: fn(&mut T) -> &mut Vec<String>,
) -> Result<T> {
    if let Some(conditions) = &model.by_condition {
        reading.insert(
            "condition_column".into(),
            conditions.heading.as_str().into(),
        );
    }
    let reading = read_starts(&config.data, &reading, &model.nodes)?;
    model.training.overrule(&config.method());
    let place = config
        .data
        .path
        .first()
        .map(|path| path.display().to_string())
        .unwrap_or_default();
    let mut found = work(&model, &reading.data).map_err(|error| error.at(&place))?;
    let own = std::mem::take(warnings(&mut found))
        .into_iter()
        .map(|remark| format!("{place}: {remark}"));
    *warnings(&mut found) = reading.warnings.into_iter().chain(own).collect();
    Ok(found)
}

/// With no data, it starts from the fitted record's first sample.
pub fn forecast_from_files(
    stored: StoredModel,
    config: &Config,
    scenario: &Scenario,
) -> Result<Forecast> {
    if config.data.path.is_empty() {
        return predict(&stored.model, None, scenario);
    }
    on_file(
        stored,
        config,
        |model, data| predict(model, Some(data), scenario),
        |found| &mut found.warnings,
    )
}

pub fn validate_on_files(
    stored: StoredModel,
    config: &Config,
    steps: Option<usize>,
) -> Result<Validation> {
    on_file(
        stored,
        config,
        |model, data| validate(model, data, steps),
        |found| &mut found.warnings,
    )
}

/// A table of planned values. With no times, its rows are the model's steps.
pub fn read_plan(mut settings: DataSettings, model: &Model) -> Result<Dataset> {
    settings.time_step.get_or_insert(model.time_step);
    settings.header.get_or_insert(true);
    Ok(read_dataset(&settings.keeping_only(&model.nodes))?.data)
}
