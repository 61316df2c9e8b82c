//! Given trajectories, each with the equations that hold for it.

use super::clock;
use super::follow::Follower;
use super::record::{self, Record};
use crate::data::Dataset;
use crate::equations::{Effort, Equation};
use crate::error::{Result, quoted, require};
use crate::pipeline::model::{ByCondition, Model};
use crate::pipeline::run_effects::equations_for;
use rayon::prelude::*;
use std::borrow::Cow;

pub struct Starts<'a> {
    /// Of the model's nodes, on its clock.
    pub data: Dataset,
    pub records: Vec<Record<'a>>,
    pub equations: Vec<Cow<'a, [Option<Equation>]>>,
    pub warnings: Vec<String>,
}

impl<'a> Starts<'a> {
    /// They are followed from their last rows if it `goes_on`, and else from their first.
    pub fn new(model: &'a Model, data: &Dataset, goes_on: bool) -> Result<Self> {
        let mut data = record::of_nodes(data, model)?;
        let mut warnings = clock::align(&mut data, model);
        let records = record::records(model, &data, goes_on, &mut warnings)?;
        check_history(model, &records)?;
        let models = Vec::from_iter(
            model
                .conditions()
                .iter()
                .map(|condition| model.under(condition)),
        );
        let condition = |record: &Record| {
            record
                .given
                .key(&model.by_condition.as_ref()?.heading)
                .map(|name| model.condition(name))
        };
        let equations = |record: &Record| {
            let label = data.has_labels.then_some(record.given.label.as_str());
            let own = condition(record).transpose()?.map(|place| &models[place]);
            Ok(match own {
                _ if !model.training.runs.is_empty() => {
                    Cow::Owned(equations_for(own.unwrap_or(model), label, &record.pairs()))
                }
                Some(own) => Cow::Owned(own.equations.clone()),
                None => Cow::Borrowed(&model.equations[..]),
            })
        };
        let equations = records.par_iter().map(equations).collect::<Result<_>>()?;
        let differs = |all: &&ByCondition| {
            all.conditions
                .iter()
                .any(|condition| !condition.equations.is_empty())
        };
        if let Some(all) = model.by_condition.as_ref().filter(differs)
            && records.iter().any(|record| condition(record).is_none())
        {
            warnings.push(format!(
                "it has no column {}, so the equations are those of all conditions pooled",
                quoted(&all.heading)
            ));
        }
        Ok(Self {
            data,
            records,
            equations,
            warnings,
        })
    }

    /// With some nodes `held` at transformed values.
    pub fn follower<'b>(&'b self, place: usize, held: &'b [(usize, f64)]) -> Follower<'b> {
        Follower::new(
            &self.records[place],
            &self.equations[place],
            held,
            Effort::FULL,
        )
    }
}

/// A short trajectory among longer ones stands still before its first sample, but a file with no history at all is a mistake.
fn check_history(model: &Model, records: &[Record]) -> Result<()> {
    let needed = model.longest_delay() + 1;
    require!(
        records.is_empty()
            || records
                .iter()
                .any(|record| record.grid.rows.len() >= needed),
        "the model has delays, so a trajectory must have {needed} samples that are {} apart; add them",
        model.training.timescale.duration(model.time_step)
    );
    Ok(())
}
