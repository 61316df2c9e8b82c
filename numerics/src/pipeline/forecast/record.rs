//! Given trajectories as the fit would have seen them: the model's nodes, transformed, with no missing code or wild value.

use super::grid::{Grid, keeps_the_rhythm};
use super::planned::Planned;
use super::scenario::SAME_TIME;
use crate::data::{
    Angle, Dataset, LONGEST_BRIDGE, NameIndex, Pairs, Timing, Trajectory, Transform, WildRule,
    interpolate, is_pause,
};
use crate::equations::Equation;
use crate::error::{Result, quoted, refuse, require};
use crate::pipeline::model::Model;
use crate::stats::mean;
use ndarray::{Array2, Axis};

#[derive(Clone)]
pub struct Record<'a> {
    pub model: &'a Model,
    /// With NaN where nothing was measured.
    pub given: Trajectory,
    /// With straight lines through those cells, and the nearest value beyond them.
    filled: Array2<f64>,
    pub grid: Grid,
    /// For each node, the whole turns that unwrapping added to its last value.
    pub turns: Vec<f64>,
    pub planned: Option<Planned>,
}

/// The model's nodes of the data, in its order and with its missing codes as missing.
pub fn of_nodes(data: &Dataset, model: &Model) -> Result<Dataset> {
    let index = NameIndex::new(&data.names);
    let column = |name: &String| match index.find(name) {
        Some(column) => Ok(column),
        None => refuse!(
            "it has no column {}, which the model needs; add it",
            quoted(name)
        ),
    };
    let columns: Vec<usize> = model.nodes.iter().map(column).collect::<Result<_>>()?;
    let reordered = |given: &Trajectory| Trajectory {
        label: given.label.clone(),
        keys: given.keys.clone(),
        times: given.times.clone(),
        values: given.values.select(Axis(1), &columns).into_shared(),
        held: Vec::from_iter(
            (0..columns.len()).filter(|&node| given.held.contains(&columns[node])),
        ),
    };
    let given = data.trajectories.iter().filter(|one| !one.times.is_empty());
    let nodes = Dataset {
        names: model.nodes.clone(),
        trajectories: given.map(reordered).collect(),
        steady: vec![],
        timescale: data.timescale,
        has_labels: data.has_labels,
        origin: data.origin.clone(),
    };
    let nodes = nodes.without_codes(&model.training.missing_codes);
    Ok(nodes
        .without_usual_codes(&model.training.ranges, &mut vec![])
        .into_owned())
}

fn transformed(given: &[Trajectory], transform: Transform) -> Vec<Trajectory> {
    let of_value = |value: f64| Some(transform.apply(value)).filter(|value| value.is_finite());
    let mut all = given.to_vec();
    for trajectory in &mut all {
        (trajectory.values).mapv_inplace(|value| of_value(value).unwrap_or(f64::NAN));
    }
    all
}

/// `data` has the model's nodes. A forecast starts at each trajectory's last row if it `goes_on`, and else at its first.
pub fn records<'a>(
    model: &'a Model,
    data: &Dataset,
    goes_on: bool,
    remarks: &mut Vec<String>,
) -> Result<Vec<Record<'a>>> {
    let mut unwrapped = data.trajectories.clone();
    let mut turns = vec![vec![0.0; model.nodes.len()]; unwrapped.len()];
    for &node in &model.training.angles {
        let angle = Angle::in_radians(&data.trajectories, node);
        for (given, turns) in unwrapped.iter_mut().zip(&mut turns) {
            turns[node] = angle.unwrap(given);
        }
    }
    let mut all = transformed(&unwrapped, model.transform);
    let wild = match &model.training.wild_rule {
        Some(rule) => rule.find(&transformed(&unwrapped, rule.transform)),
        None => {
            let is_judged =
                |node: usize| model.equations[node].is_some() && model.discrete[node].is_none();
            WildRule::of(&all, model.transform, is_judged).find(&all)
        }
    };
    remarks.extend(WildRule::remark(&wild, data));
    let origin = |given: &Trajectory| if goes_on { given.times.len() - 1 } else { 0 };
    for given in &data.trajectories {
        for (&value, name) in given.values.row(origin(given)).iter().zip(&model.nodes) {
            require!(
                value.is_nan() || model.transform.apply(value).is_finite(),
                "{} is {value} where trajectory {} is to be followed from, and the model is of logarithms; correct it",
                quoted(name),
                quoted(&given.label)
            );
        }
    }
    for cell in wild {
        all[cell.trajectory].values[[cell.row, cell.node]] = f64::NAN;
    }
    let usual = usual_values(&all, model)?;
    let takes_every_row = !model.is_map || keeps_the_rhythm(&all, model.time_step);
    let record = |(given, turns): (Trajectory, Vec<f64>)| {
        let grid = if takes_every_row {
            Grid::of_all(&given.times, model.time_step)
        } else {
            Grid::through(given.times[origin(&given)], &given.times, model.time_step)
        };
        Record::new(model, given, turns, grid, &usual)
    };
    Ok(all.into_iter().zip(turns).map(record).collect())
}

/// Each node's mean, for a trajectory that lacks it altogether. A node that nothing needs may be empty.
fn usual_values(all: &[Trajectory], model: &Model) -> Result<Vec<f64>> {
    let mut is_needed: Vec<bool> = model.equations.iter().map(Option::is_some).collect();
    for source in model
        .equations
        .iter()
        .flatten()
        .flat_map(Equation::variables)
    {
        is_needed[source] = true;
    }
    let of_node = |node: usize| {
        let values = all.iter().flat_map(|given| given.values.column(node));
        let measured: Vec<f64> = values.copied().filter(|value| !value.is_nan()).collect();
        require!(
            !measured.is_empty() || !is_needed[node],
            "it has no usable value of {}; fill it in",
            quoted(&model.nodes[node])
        );
        Ok(if measured.is_empty() {
            f64::NAN
        } else {
            mean(&measured)
        })
    };
    (0..model.nodes.len()).map(of_node).collect()
}

impl<'a> Record<'a> {
    pub fn new(
        model: &'a Model,
        given: Trajectory,
        turns: Vec<f64>,
        grid: Grid,
        usual: &[f64],
    ) -> Self {
        let mut filled = given.values.to_owned();
        for (node, mut series) in filled.columns_mut().into_iter().enumerate() {
            for row in (1..series.len()).filter(|_| model.holds(node)) {
                if series[row].is_nan() {
                    series[row] = series[row - 1];
                }
            }
            interpolate(&given.times, &mut series, usual[node]);
        }
        Self {
            model,
            given,
            filled,
            grid,
            turns,
            planned: None,
        }
    }

    /// The planned nodes no longer follow their equations.
    pub fn with_plan(&self, planned: Planned) -> Self {
        let mut record = self.clone();
        record
            .given
            .held
            .extend(planned.nodes.iter().map(|(node, _)| *node));
        Self {
            planned: Some(planned),
            ..record
        }
    }

    /// The first time after `now` at which a value that follows the data may bend.
    pub fn next_bend(&self, now: f64) -> Option<f64> {
        let next = |times: &Vec<f64>| {
            times
                .get(times.partition_point(|&time| time <= now + self.tolerance()))
                .copied()
        };
        self.planned
            .iter()
            .map(|planned| &planned.times)
            .chain([&self.given.times])
            .filter_map(next)
            .reduce(f64::min)
    }

    /// Times that are nearer than this are the same. The file's steps, not the model's, say how near two can be.
    pub fn tolerance(&self) -> f64 {
        let times = &self.given.times;
        let span = times[times.len() - 1] - times[0];
        SAME_TIME
            * if span > 0.0 {
                span / times.len() as f64
            } else {
                self.model.time_step
            }
    }

    /// A node's value at any time, from the rows around it.
    pub fn value(&self, node: usize, time: f64) -> f64 {
        let planned = self.planned.as_ref().and_then(|planned| {
            planned.value(node, time + self.tolerance(), self.model.holds(node))
        });
        if let Some(value) = planned {
            return value;
        }
        let times = &self.given.times;
        let next = times.partition_point(|&given| given <= time + self.tolerance());
        let row = next.max(1) - 1;
        let before = self.filled[[row, node]];
        if next == 0 || next == times.len() || self.model.holds(node) {
            return before;
        }
        let share = ((time - times[row]) / (times[next] - times[row])).max(0.0);
        before + share * (self.filled[[next, node]] - before)
    }

    pub fn state(&self, time: f64) -> Vec<f64> {
        let nodes = 0..self.model.nodes.len();
        nodes.map(|node| self.value(node, time)).collect()
    }

    /// For each step from one row of the grid to the next, whether no model can bridge it.
    pub fn pauses(&self) -> Vec<bool> {
        let stops = self.grid.stops.windows(2);
        let steps: Vec<f64> = stops.map(|two| two[1].time - two[0].time).collect();
        let is_too_long = |place: usize| {
            if self.model.is_map {
                steps[place] > LONGEST_BRIDGE * self.model.time_step
            } else {
                is_pause(&steps, place)
            }
        };
        (0..steps.len()).map(is_too_long).collect()
    }

    /// Its steps, with estimates in the empty cells. Those beyond a node's measurements are gaps of that node.
    pub fn pairs(&self) -> Pairs {
        let model = self.model;
        let mut timing: Vec<Timing> = Vec::new();
        let mut ends = Vec::new();
        let stops = self.grid.stops.windows(2).zip(self.pauses());
        for (two, _) in stops.filter(|(_, is_a_pause)| !is_a_pause) {
            let times: Vec<f64> = if model.is_map {
                let counts = two[0].count..=two[1].count;
                counts.map(|count| self.grid.time(count)).collect()
            } else {
                vec![two[0].time, two[1].time]
            };
            for step in times.windows(2) {
                timing.push(Timing {
                    trajectory: 0,
                    time: step[0],
                    step: if model.is_map {
                        model.time_step
                    } else {
                        step[1] - step[0]
                    },
                    perturbed: 0.0,
                    follows: ends.last() == Some(&step[0]),
                });
                ends.push(step[1]);
            }
        }
        let shape = (model.nodes.len(), timing.len());
        let x = Array2::from_shape_fn(shape, |(node, pair)| self.value(node, timing[pair].time));
        let later = |(node, pair): (usize, usize)| {
            let time = if model.holds(node) {
                timing[pair].time
            } else {
                ends[pair]
            };
            self.value(node, time)
        };
        let gaps = |node: usize| {
            let rows = self
                .given
                .values
                .column(node)
                .into_iter()
                .zip(&self.given.times);
            let measured =
                rows.filter(|(value, _)| !value.is_nan() && !self.given.held.contains(&node));
            let (first, last) = crate::stats::extent(measured.map(|(_, &time)| time));
            Vec::from_iter(
                (0..ends.len()).filter(|&pair| timing[pair].time < first || ends[pair] > last),
            )
        };
        Pairs {
            y: Array2::from_shape_fn(shape, later),
            gaps: (0..shape.0).map(gaps).collect(),
            discrete: model.discrete.clone(),
            x,
            timing,
            ..Pairs::empty(shape.0)
        }
    }
}
