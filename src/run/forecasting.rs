//! A forecast from a file or a table, for the command and for Python.

use crate::config::Config;
use crate::input::read_starts;
use crate::output::StoredModel;
use koopnet_numerics::error::Result;
use koopnet_numerics::pipeline::{Forecast, Scenario, forecast};

/// `config.data` names the data, and overrules how the fitted ones were read.
pub fn forecast_from_files(
    StoredModel {
        mut model,
        mut reading,
    }: StoredModel,
    config: &Config,
    scenario: &Scenario,
) -> Result<Forecast> {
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
        .map(|path| path.display().to_string());
    let place = place.unwrap_or_default();
    let mut forecast =
        forecast(&model, &reading.data, scenario).map_err(|error| error.at(&place))?;
    let own = forecast
        .warnings
        .iter()
        .map(|remark| format!("{place}: {remark}"));
    forecast.warnings = reading.warnings.into_iter().chain(own).collect();
    Ok(forecast)
}
