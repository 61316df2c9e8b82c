//! Lengths of time as users write them: `12 months`, `3d`, `10 steps`, or a bare number in the data's own time.

use crate::data::TimeUnit;
use crate::error::{Result, quoted, refuse};
use crate::pipeline::model::Model;

/// What a length of time is for.
#[derive(Clone, Copy, PartialEq)]
pub enum Horizon {
    Until,
    Ahead,
    Step,
    Window,
}

impl Horizon {
    fn option(self) -> &'static str {
        match self {
            Self::Until => "--until",
            Self::Ahead => "--ahead",
            Self::Step => "--step",
            Self::Window => "--window",
        }
    }

    /// In the model's time.
    pub fn read(self, text: &str, model: &Model) -> Result<f64> {
        let text = text.trim();
        if let Ok(number) = text.parse() {
            return self.check_bare(number, model).map(|()| number);
        }
        let option = self.option();
        let digits = text.trim_end_matches(char::is_alphabetic);
        let word = &text[digits.len()..];
        let Ok(count) = digits.trim().parse::<f64>() else {
            refuse!(
                "{option} {} is no length of time; write a number, with a unit if you like: 20, 3d or \"12 months\"",
                quoted(text)
            )
        };
        if ["step", "steps"].contains(&word.to_lowercase().as_str()) {
            return Ok(count * model.time_step);
        }
        let Some(unit) = TimeUnit::named(word) else {
            refuse!(
                "{option}: {} is no unit of time; use steps, ms, s, min, h, d, weeks, months or years",
                quoted(word)
            )
        };
        let Some(own) = model.training.timescale.unit() else {
            refuse!(
                "{option} {}: the fitted data's times have no unit; give a bare number in their own time, or write \"{count} steps\"",
                quoted(text)
            )
        };
        let length = count * unit.seconds() / own.seconds();
        // Months and years hold no whole number of days or weeks.
        let steps = (length / model.time_step).round();
        let is_calendar = matches!(unit, TimeUnit::Month | TimeUnit::Year);
        Ok(
            if is_calendar && steps >= 1.0 && length > 2.0 * model.time_step {
                steps * model.time_step
            } else {
                length
            },
        )
    }

    /// With dates a bare number is seconds, and one far under a step was surely meant as something else.
    pub fn check_bare(self, seconds: f64, model: &Model) -> Result<()> {
        let timescale = model.training.timescale;
        // Rows may well be wanted between the samples.
        let least = if self == Self::Step { 0.01 } else { 0.5 };
        if timescale.dating().is_some() && seconds > 0.0 && seconds < least * model.time_step {
            let step = timescale.duration(model.time_step);
            let unit = step.split(' ').next_back().unwrap_or_default();
            refuse!(
                "{0} {seconds}: with dates a bare number counts seconds, and one step is {step}; give a unit, as in {0} \"{seconds} {1}s\" or \"{seconds} steps\"",
                self.option(),
                unit.trim_end_matches('s')
            );
        }
        Ok(())
    }
}
