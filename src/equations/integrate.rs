//! Integration with error control and a bounded amount of work.

use super::Equation;
use super::cubic::Cubic;
use crate::terms::{Angle, Term};
use ivp::prelude::{FirstOrderSystem, Ivp, Method};

/// Equations made ready for many evaluations. A variable with no terms stays constant.
pub struct Integrator<'a> {
    equations: &'a [Equation],
    cubic: Option<Cubic>,
    reads_angles: bool,
    /// A variable that is read as `cos(t)` instead of being integrated.
    forced: Option<usize>,
    effort: Effort,
}

#[derive(Clone, Copy)]
pub struct Effort {
    /// Relative. The absolute one is a hundredth of it.
    pub tolerance: f64,
    /// From one of the times to the next.
    pub most_steps: usize,
}

impl Effort {
    pub const FULL: Self = Self {
        tolerance: 1e-10,
        most_steps: 20_000,
    };
}

/// The states at the times asked for; fewer of them if the solution diverged.
pub type Orbit = Vec<Vec<f64>>;

impl<'a> Integrator<'a> {
    pub fn new(equations: &'a [Equation], forced: Option<usize>) -> Self {
        let mut summands = equations.iter().flat_map(|equation| &equation.terms);
        Self {
            equations,
            cubic: Cubic::of(equations),
            reads_angles: summands.any(|s| s.term.reads_angles()),
            forced,
            effort: Effort::FULL,
        }
    }

    pub fn with_effort(self, effort: Effort) -> Self {
        Self { effort, ..self }
    }

    pub fn rates(&self, time: f64, state: &[f64], rates: &mut [f64]) {
        if let Some(cubic) = &self.cubic {
            return cubic.rates(state, rates);
        }
        // One sine and cosine for each node is far cheaper than one sine for each link.
        let angles: Vec<Angle> = if self.reads_angles {
            state.iter().copied().map(Angle::new).collect()
        } else {
            vec![]
        };
        let value = |term: &Term| {
            let quick = term.value_from_angles(&angles);
            quick.unwrap_or_else(|| term.value(time, |variable, _| state[variable]))
        };
        for (rate, equation) in rates.iter_mut().zip(self.equations) {
            *rate = equation
                .terms
                .iter()
                .map(|summand| summand.coefficient * value(&summand.term))
                .sum();
        }
    }

    /// Follows `start`, the state at `times[0]`, until a value leaves `±bound` or a step cannot be taken.
    /// `adjust` sets known inputs in the state at each of the times.
    pub fn orbit(
        &self,
        start: &[f64],
        times: &[f64],
        bound: f64,
        mut adjust: impl FnMut(usize, &mut [f64]),
    ) -> Orbit {
        let mut orbit: Orbit = Vec::with_capacity(times.len());
        for index in 0..times.len() {
            let next = match orbit.last() {
                Some(state) => self.advance(state, times[index - 1], times[index]),
                None => Some(start.to_vec()),
            };
            let Some(mut state) =
                next.filter(|state| state.iter().all(|value| value.abs() <= bound))
            else {
                break;
            };
            if let Some(forced) = self.forced {
                state[forced] = times[index].cos();
            }
            adjust(index, &mut state);
            orbit.push(state);
        }
        orbit
    }

    fn advance(&self, state: &[f64], from: f64, to: f64) -> Option<Vec<f64>> {
        let Effort {
            tolerance,
            most_steps,
        } = self.effort;
        let interval = Interval {
            integrator: self,
            from,
            length: to - from,
        };
        // A system whose values are all tiny is only in other units.
        let largest = state
            .iter()
            .fold(0.0, |largest: f64, value| largest.max(value.abs()));
        let unit = if largest > 0.0 { largest.min(1.0) } else { 1.0 };
        let mut solution = Ivp::first_order(&interval, 0.0, 1.0, state)
            .method(Method::DOP853)
            .rtol(tolerance)
            .atol(tolerance / 100.0 * unit)
            .first_step(1.0)
            .max_steps(most_steps)
            .solve()
            .ok()?;
        let has_arrived = solution
            .t
            .last()
            .is_some_and(|end| (end - 1.0).abs() < tolerance);
        (solution.status.is_success() && has_arrived)
            .then(|| solution.y.pop())
            .flatten()
    }
}

/// One interval, on a clock that runs from 0 to 1. The solver compares times to a fixed tolerance, so
/// on the data's own clock it would skip intervals that are tiny or far from zero.
struct Interval<'a> {
    integrator: &'a Integrator<'a>,
    from: f64,
    length: f64,
}

impl FirstOrderSystem for Interval<'_> {
    fn derivative(&self, share: f64, state: &[f64], rates: &mut [f64]) {
        let time = self.from + share * self.length;
        match self.integrator.forced {
            None => self.integrator.rates(time, state, rates),
            Some(forced) => {
                let mut state = state.to_vec();
                state[forced] = time.cos();
                self.integrator.rates(time, &state, rates);
            }
        }
        for rate in rates {
            *rate *= self.length;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn follows_a_closed_form_and_stops_at_its_pole() {
        let equations = [Equation::from_iter([(1.0, Term::monomial([(0, 2)]))])];
        let orbit =
            Integrator::new(&equations, None).orbit(&[1.0], &[0.0, 0.5, 0.9, 1.5], 1e9, |_, _| {});
        assert_eq!(orbit.len(), 3);
        assert!((orbit[1][0] - 2.0).abs() < 1e-8 && (orbit[2][0] - 10.0).abs() < 1e-7);
    }
}
