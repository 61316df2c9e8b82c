//! Following a model beside one given trajectory.

use super::grid::Stop;
use super::record::Record;
use crate::equations::{Effort, Equation, Integrator, Orbit, Solver};
use crate::terms::Tree;
use std::collections::VecDeque;

/// A value this many times the largest starting one has diverged.
const DIVERGED: f64 = 1e12;
/// An empty cell is estimated from at most so many earlier rows.
const WARM_UP: usize = 50;

pub struct Follower<'a> {
    pub record: &'a Record<'a>,
    /// The nodes whose equations give their next value.
    stepping: Vec<(usize, Tree)>,
    integrator: Integrator,
    /// The nodes that follow the data: those with no equation, and those that the trajectory holds.
    given: Vec<usize>,
    /// Those that stay at one transformed value.
    held: &'a [(usize, f64)],
    depth: usize,
}

/// How far a solution has come.
#[derive(Clone)]
pub struct Position {
    /// The states that a map's delays reach, the present one last.
    recent: VecDeque<Vec<f64>>,
    pub stop: Stop,
    solver: Solver,
    /// In a flow, the discrete nodes move at these rates to the value that they have at that time.
    slopes: Vec<f64>,
    next_step: f64,
}

impl Position {
    fn present(&mut self) -> &mut Vec<f64> {
        let last = self.recent.len() - 1;
        &mut self.recent[last]
    }
}

impl<'a> Follower<'a> {
    pub fn new(
        record: &'a Record<'a>,
        equations: &[Option<Equation>],
        held: &'a [(usize, f64)],
        effort: Effort,
    ) -> Self {
        let model = record.model;
        let mut flows = vec![Equation::default(); equations.len()];
        let mut stepping = Vec::new();
        let mut given = Vec::new();
        for (node, equation) in equations.iter().enumerate() {
            match equation
                .as_ref()
                .filter(|_| !record.given.held.contains(&node))
            {
                _ if held.iter().any(|&(own, _)| own == node) => {}
                Some(equation) if model.steps(node) => stepping.push((node, model.tree(equation))),
                Some(equation) => flows[node] = equation.clone(),
                None => given.push(node),
            }
        }
        Self {
            record,
            stepping,
            integrator: Integrator::beyond(&flows, model.training.span, effort),
            given,
            held,
            depth: model.longest_delay(),
        }
    }

    /// From the data themselves. A node that is empty throughout is needed by none, and stands as zero.
    fn position(&self, stop: Stop) -> Position {
        let earlier = (1..=self.depth as i64).rev();
        let times = earlier.map(|delay| self.record.grid.time(stop.count - delay));
        let state = |time: f64| {
            let values = self.record.state(time).into_iter();
            Vec::from_iter(values.map(|value| if value.is_nan() { 0.0 } else { value }))
        };
        Position {
            recent: times.chain([stop.time]).map(state).collect(),
            stop,
            solver: Solver::default(),
            slopes: vec![0.0; self.record.model.nodes.len()],
            next_step: stop.time,
        }
    }

    /// At the first sample, or with delays at the first that has a history.
    pub fn start(&self) -> Position {
        let count = self.record.grid.stops[0].count + self.depth as i64;
        let time = self.record.grid.time(count);
        self.position(Stop { time, count })
    }

    /// At one place of the grid. Its empty cells get what the equations predict from the rows before.
    /// `pauses` are the record's.
    pub fn estimate(&self, place: usize, pauses: &[bool]) -> Position {
        let Record { grid, given, .. } = self.record;
        let is_free = |node: &usize| self.given.binary_search(node).is_err();
        let measured = |place: usize| {
            let row = given.values.row(grid.rows[place]);
            (0..row.len())
                .filter(is_free)
                .map(move |node| (node, row[node]))
        };
        let is_whole = |last: usize| {
            last.checked_sub(self.depth).is_some_and(|first| {
                grid.stops[last].count - grid.stops[first].count == self.depth as i64
                    && (first..=last)
                        .flat_map(measured)
                        .all(|(_, value)| !value.is_nan())
            })
        };
        let has_a_value = |&place: &usize| measured(place).any(|(_, value)| !value.is_nan());
        let latest = (0..=place).rfind(has_a_value).unwrap_or(0);
        let earliest = latest.saturating_sub(WARM_UP + self.depth);
        let begins = |&first: &usize| is_whole(first) || (first > 0 && pauses[first - 1]);
        let first = (earliest..=latest).rfind(begins).unwrap_or(earliest);
        let mut position = self.position(grid.stops[first]);
        for next in first + 1..=place {
            if self
                .advance(&mut position, grid.stops[next], f64::MAX)
                .is_none()
            {
                position = self.position(grid.stops[next]);
            }
            for (node, value) in measured(next).filter(|(_, value)| !value.is_nan()) {
                position.present()[node] = value;
            }
            position.next_step = position.stop.time;
        }
        position
    }

    /// The states at the stops, of which some may lie within the position's history.
    pub fn orbit(&self, mut position: Position, stops: &[Stop]) -> Orbit {
        for state in &mut position.recent {
            self.held
                .iter()
                .for_each(|&(node, value)| state[node] = value);
        }
        for (node, value) in self
            .given_values(position.stop.time)
            .filter(|_| self.record.planned.is_some())
        {
            position.present()[node] = value;
        }
        let sizes = position.recent.iter().flatten().map(|value| value.abs());
        let bound = DIVERGED * sizes.fold(1.0, f64::max);
        let at = |&stop: &Stop| {
            if self.record.model.is_map && stop.count <= position.stop.count {
                let delay = (position.stop.count - stop.count) as usize;
                return position.recent.iter().rev().nth(delay).cloned();
            }
            self.advance(&mut position, stop, bound)?;
            Some(position.present().clone())
        };
        stops.iter().map_while(at).collect()
    }

    /// `None` once it diverges.
    fn advance(&self, position: &mut Position, to: Stop, bound: f64) -> Option<()> {
        let is_map = self.record.model.is_map;
        while if is_map {
            position.stop.count < to.count
        } else {
            position.stop.time < to.time
        } {
            if is_map {
                self.iterate(position);
            } else {
                self.integrate(position, to.time)?;
            }
            let time = position.stop.time;
            let state = position.present();
            for (node, value) in self.given_values(time) {
                state[node] = value;
            }
            state
                .iter()
                .all(|value| value.abs() <= bound)
                .then_some(())?;
        }
        position.stop = to;
        Some(())
    }

    fn given_values(&self, time: f64) -> impl Iterator<Item = (usize, f64)> {
        let values = (self.given.iter()).map(move |&node| (node, self.record.value(node, time)));
        values.filter(|(_, value)| !value.is_nan())
    }

    /// The present state, with each stepping node at its next value.
    fn stepped(&self, position: &Position) -> Vec<f64> {
        let recent = &position.recent;
        let past = |variable: usize, delay: usize| recent[self.depth - delay][variable];
        let mut next = recent[self.depth].clone();
        for (node, tree) in &self.stepping {
            let sum = tree.value(position.stop.time, past);
            next[*node] = self.record.model.next_value(*node, sum);
        }
        next
    }

    fn iterate(&self, position: &mut Position) {
        let next = self.stepped(position);
        position.recent.pop_front();
        position.recent.push_back(next);
        let count = position.stop.count + 1;
        let time = self.record.grid.time(count);
        position.stop = Stop { time, count };
    }

    /// As far towards `end` as the nodes that are not integrated move along straight lines, as they did in the fit.
    fn integrate(&self, position: &mut Position, end: f64) -> Option<()> {
        let model = self.record.model;
        let now = position.stop.time;
        let tolerance = self.record.tolerance();
        let mut bends = Vec::new();
        if !self.stepping.is_empty() {
            if position.next_step <= now + tolerance {
                let next = self.stepped(position);
                for &(node, _) in &self.stepping {
                    position.slopes[node] =
                        (next[node] - position.present()[node]) / model.time_step;
                }
                position.next_step = now + model.time_step;
            }
            bends.push(position.next_step);
        }
        if !self.given.is_empty() {
            bends.extend(self.record.next_bend(now));
        }
        bends.retain(|&time| now < time && time < end - tolerance);
        let time = bends.into_iter().fold(end, f64::min);
        for (node, value) in self
            .given_values(time)
            .filter(|&(node, _)| !model.holds(node))
        {
            position.slopes[node] = (value - position.present()[node]) / (time - now);
        }
        let Position {
            recent,
            slopes,
            solver,
            ..
        } = position;
        recent[0] = self
            .integrator
            .advance(&recent[0], [now, time], slopes, solver)?;
        position.stop.time = time;
        Some(())
    }
}
