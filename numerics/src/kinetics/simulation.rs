//! Running one node through the record under a rate law.

use super::filter::{Filtered, Noise};
use super::integrator::Propagator;
use super::rate_law::{FluxValues, OWN, RateLaw};
use super::record::Record;
use super::series::Path;
use crate::likelihood::variance::{self, Fitted};
use crate::linalg::{add_scaled, update_with};
use crate::stats::mean;

/// A change of deviance, for each step, that decides nothing.
pub const TOLERANCE: f64 = 0.002;

/// A law, linearised in the target about a path, and run through the record.
pub struct Simulation<'a> {
    pub record: &'a Record,
    pub law: RateLaw,
    pub noise: Noise,
    pub about: Path,
    pub fluxes: Vec<FluxValues>,
    pub propagator: Propagator,
    /// `f - J x` at the clock's points, and what it adds to the end of each step.
    forcing: Vec<f64>,
    forced: Vec<f64>,
    pub filtered: Filtered,
}

impl<'a> Simulation<'a> {
    /// One step of Newton's method for the whole path, which is exact where the law is linear in the target.
    pub fn linearised(record: &'a Record, law: RateLaw, noise: Noise, about: Path) -> Self {
        let paths = record.paths(&about);
        let fluxes = Vec::from_iter(law.0.iter().map(|flux| flux.evaluate(&paths)));
        let mut forcing = vec![0.0; record.clock.points()];
        for flux in &fluxes {
            add_scaled(&mut forcing, 1.0, &flux.values);
        }
        let mut slopes = law.log_slope(OWN, &fluxes, forcing.len());
        add_scaled(&mut forcing, -1.0, &slopes);
        update_with(&mut slopes, &about.values, |slope, value| slope / value);
        let propagator = Propagator::new(&record.clock, &slopes);
        let forced = propagator.response(&forcing);
        Self {
            filtered: Filtered::new(record, noise, &propagator.persistence, &forced),
            record,
            law,
            noise,
            about,
            fluxes,
            propagator,
            forcing,
            forced,
        }
    }

    /// Newton's steps from the path `about`, until the likelihood settles.
    pub fn new(record: &'a Record, law: RateLaw, noise: Noise, about: Path) -> Self {
        const MOST_STEPS: usize = 5;
        let mut simulation = Self::linearised(record, law, noise, about);
        if simulation.law.is_linear_in_the_target() {
            simulation.about = simulation.path();
            let paths = record.paths(&simulation.about);
            let fluxes = simulation.law.0.iter().zip(&mut simulation.fluxes);
            for (flux, values) in fluxes.filter(|(flux, _)| flux.has(OWN)) {
                *values = flux.evaluate(&paths);
            }
            return simulation;
        }
        for _ in 1..MOST_STEPS {
            let (before, path) = (simulation.deviance(), simulation.path());
            simulation = Self::linearised(record, simulation.law, noise, path);
            if (simulation.deviance() - before).abs() < TOLERANCE * record.steps() {
                break;
            }
        }
        simulation
    }

    pub fn deviance(&self) -> f64 {
        self.filtered.deviance
    }

    fn path(&self) -> Path {
        let mut values = self.propagator.path(&self.filtered.starts, &self.forcing);
        // A loss that saturates overshoots zero under Newton's method.
        let short_of_zero =
            |value: f64, before: f64| if value > 0.0 { value } else { before / 10.0 };
        update_with(&mut values, &self.about.values, short_of_zero);
        Path::new(values)
    }

    fn under(&self, noise: Noise) -> Filtered {
        Filtered::new(
            self.record,
            noise,
            &self.propagator.persistence,
            &self.forced,
        )
    }

    /// Goes on to the `next` noise for as long as that is likelier, and tells whether it moved.
    fn climb(&mut self, next: impl Fn(Noise) -> Noise) -> bool {
        let start = self.noise;
        while next(self.noise) != self.noise {
            let noise = next(self.noise);
            let filtered = self.under(noise);
            if filtered.deviance >= self.deviance() {
                break;
            }
            (self.noise, self.filtered) = (noise, filtered);
        }
        self.noise != start
    }

    pub fn adapt_process_noise(&mut self) {
        const FACTOR: f64 = 4.0;
        let [least, most] = [FACTOR.powi(-5), FACTOR.powi(3)];
        let times = |factor: f64| {
            move |noise: Noise| Noise {
                process: (noise.process * factor).clamp(least, most),
                ..noise
            }
        };
        if !self.climb(times(FACTOR.recip())) {
            self.climb(times(FACTOR));
        }
    }

    pub fn adapt_proportional_noise(&mut self) {
        let with = |proportional: f64| Noise {
            proportional,
            ..self.noise
        };
        let start = Fitted {
            share: self.noise.proportional,
            deviance: self.deviance(),
        };
        let best = variance::likeliest_share(start, |share| self.under(with(share)).deviance);
        if best.share != start.share {
            self.noise = with(best.share);
            self.filtered = self.under(self.noise);
        }
    }

    /// The share of each step's error that is not the target's own noise, and that other nodes could therefore soak up.
    ///
    /// It is `(q + e) / (1 + q + e)`, for the process noise `q` and the sources' noise `e`. If they are as noisy as the
    /// target, that is the mean square of a step's elasticities to them.
    pub fn misfit(&self) -> f64 {
        let floor = (self.noise.proportional.recip() - 1.0).min(1.0);
        let ends = &self.about.values[self.about.values.len() - self.forced.len()..];
        let of_source = |source: usize| {
            let slopes = self.law.log_slope(source, &self.fluxes, self.forcing.len());
            let mut squares = self.propagator.response(&slopes);
            update_with(&mut squares, ends, |shift, end| {
                (shift * shift / (end * end + floor)).min(1.0)
            });
            mean(&squares)
        };
        let foreign =
            self.noise.process + self.law.sources().into_iter().map(of_source).sum::<f64>();
        foreign / (1.0 + foreign)
    }

    /// The mean size of each flux, in the data's unit for each step.
    pub fn sizes(&self) -> Vec<f64> {
        let size = |flux: &FluxValues| mean(&flux.values).abs() * self.record.target().unit;
        self.fluxes.iter().map(size).collect()
    }
}
