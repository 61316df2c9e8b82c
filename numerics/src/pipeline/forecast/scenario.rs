//! What to predict, and at which times.

use super::horizon::Horizon;
use crate::error::{Result, require};
use crate::limits;
use crate::pipeline::model::Model;

/// Times that differ by less than this share of a step are the same.
pub const SAME_TIME: f64 = 1e-9;

/// What to predict. By default, the values at the data's own times. Times are in those of the fitted data, and so in seconds
/// with dates.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Scenario {
    /// How far to go, from each trajectory's start.
    pub until: Option<f64>,
    /// The time between rows.
    pub step: Option<f64>,
    /// The names of nodes that are held at zero.
    pub knockouts: Vec<String>,
    /// How far to go on from each trajectory's end, in place of `until`.
    pub ahead: Option<f64>,
    /// Whether to add the columns `NODE_low` and `NODE_high`, which hold 90% of the values that will be measured.
    pub bands: bool,
    /// The names of nodes that are held throughout, each with its value.
    pub holds: Vec<(String, f64)>,
    /// One trajectory with the planned values of some nodes, usually inputs. Times that begin at 0 count from the forecast's start.
    pub inputs: Option<crate::data::Dataset>,
    /// Whether to give only the state in which each trajectory comes to rest, at an infinite time.
    pub steady: bool,
}

impl Scenario {
    /// Of times that were given as plain numbers.
    #[doc(hidden)]
    pub fn check_bare_times(&self, model: &Model) -> Result<()> {
        let times = [
            (Horizon::Until, self.until),
            (Horizon::Ahead, self.ahead),
            (Horizon::Step, self.step),
        ];
        times.into_iter().try_for_each(|(horizon, time)| {
            time.map_or(Ok(()), |time| horizon.check_bare(time, model))
        })
    }

    /// With its times from texts such as `3d`: until, ahead and step.
    #[doc(hidden)]
    pub fn of_texts(texts: [Option<&str>; 3], model: &Model) -> Result<Self> {
        let [until, ahead, step] = texts;
        let read = |horizon: Horizon, text: Option<&str>| {
            text.map(|text| horizon.read(text, model)).transpose()
        };
        Ok(Self {
            until: read(Horizon::Until, until)?,
            ahead: read(Horizon::Ahead, ahead)?,
            step: read(Horizon::Step, step)?,
            ..Self::default()
        })
    }

    /// How long after the start each row is wanted; `None` for the `given` times themselves. By default it goes
    /// as far as inputs are `planned`.
    pub(super) fn offsets(
        &self,
        given: &[f64],
        planned: Option<f64>,
        model: &Model,
    ) -> Result<Option<Vec<f64>>> {
        const USUAL_STEPS: f64 = 100.0;
        let is_only_a_start = given.len() <= model.longest_delay() + 1;
        let span = self.until.or(self.ahead).or(planned);
        if !is_only_a_start && span.is_none() && self.step.is_none() {
            return Ok(None);
        }
        let step = self.step.unwrap_or(model.time_step);
        let usual_span = if is_only_a_start {
            USUAL_STEPS * step
        } else {
            given[given.len() - 1] - given[0]
        };
        let until = span.unwrap_or(usual_span);
        let count = (until / step - SAME_TIME).ceil();
        let most = limits::SAMPLES.min(limits::VALUES / model.nodes.len().max(1));
        require!(
            step > 0.0 && until > 0.0 && count <= most as f64,
            "--until, --ahead and --step must be above 0, and give at most {most} rows"
        );
        let offset = |index: usize| until.min(index as f64 * step);
        Ok(Some((0..=count as usize).map(offset).collect()))
    }
}
