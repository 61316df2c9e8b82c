//! Drawing trajectories and measuring them.

use super::background::add_trend_and_cycle;
use super::experiments::add_experiments;
use super::model::Model;
use super::observation::Observation;
use super::system::Sampling;
use super::topology::Wiring;
use super::variants::Variants;
use super::{GenerateSettings, Generated, NoiseModel, System, autoregression};
use crate::data::Dataset;
use crate::equations::Equation;
use crate::equations::{Integrator, Orbit};
use crate::error::{Result, refuse};
use crate::progress::Progress;
use crate::random::{self, Stream};
use ndarray::{Array2, ArrayView1};
use rand::Rng;
use rand_distr::StandardNormal;
use rayon::prelude::*;

const MOST_DRAWS: usize = 100;

struct Simulation<'a> {
    settings: &'a GenerateSettings,
    sampling: Sampling,
    integrator: Integrator,
    equations: &'a [Equation],
    /// The variable that is the input.
    forced: Option<usize>,
    /// The variables that are measured.
    measured: &'a [usize],
}

/// A network is wired at random unless its `wiring` is given.
pub fn generate(
    settings: &GenerateSettings,
    wiring: Option<Wiring>,
    seed: u64,
    progress: &dyn Progress,
) -> Result<Generated> {
    let mut warnings = Vec::new();
    progress.start("drawing the equations", 0);
    let model = Model::new(settings, wiring, seed)?;
    let observation = Observation::new(settings, &model)?;
    let variants = Variants::new(settings, &model, seed)?;
    let sampling = settings.sampling();
    let count = sampling.pairs.div_ceil(sampling.per_trajectory);
    progress.start("generating trajectories", count * settings.conditions);
    let variant = |index: usize| {
        let individuals = &variants.all[index / count];
        &individuals[index % count * individuals.len() / count]
    };
    let indices = Vec::from_iter(0..count * settings.conditions);
    let alike = Vec::from_iter(indices.chunk_by(|&a, &b| std::ptr::eq(variant(a), variant(b))));
    let draw_all = |indices: &[usize]| {
        let equations = &variant(indices[0]).equations;
        let simulation = Simulation {
            settings,
            sampling: settings.sampling(),
            integrator: Integrator::new(equations, model.forced),
            equations,
            forced: model.forced,
            measured: &observation.variables,
        };
        let draw = |&index: &usize| {
            progress.check()?;
            let random = &mut random::stream(seed, "trajectory", index);
            simulation
                .trajectory(index % count, random)
                .inspect(|_| progress.advance(1))
        };
        indices.par_iter().map(draw).collect::<Vec<_>>()
    };
    let drawn: Vec<Draw> = alike
        .into_par_iter()
        .flat_map(draw_all)
        .collect::<Result<_>>()?;
    let redrawn: usize = drawn.iter().map(|draw| draw.diverged).sum();
    if redrawn > 0 {
        warnings.push(format!(
            "{redrawn} trajectories diverged and were drawn again"
        ));
    }
    let mut data = Dataset::new(&observation.names)?;
    for (index, draw) in drawn.into_iter().enumerate() {
        for Measured { times, values } in draw.parts {
            data.add_trajectory(ArrayView1::from(&times), values.view())?;
            for (heading, cell) in &variant(index).keys {
                data.label_trajectory(heading, cell)?;
            }
        }
    }
    add_trend_and_cycle(&mut data, settings, seed);
    super::recording::record(&mut data, settings, model.forced, seed);
    add_experiments(&mut data, &model.equations, settings, seed)?;
    let is_whole_state = observation.variables.len() == model.equations.len();
    let is_plain_flow = settings.system != System::Autoregression
        && settings.trend == 0.0
        && settings.cycle == 0.0
        && settings.counts.is_none()
        && !settings.has_variants();
    let links = observation.links(&model);
    Ok(Generated {
        data,
        details: super::details::details(
            &(&links - &variants.differences),
            &model,
            &observation,
            settings,
        ),
        links: &links | &variants.differences,
        differences: (settings.conditions > 1).then_some(variants.differences),
        inputs: model
            .forced
            .iter()
            .map(|&input| model.names[input].clone())
            .collect(),
        equations: (is_whole_state && is_plain_flow).then_some(model.equations),
        warnings,
    })
}

struct Measured {
    times: Vec<f64>,
    /// Time by variable.
    values: Array2<f64>,
}

/// The measurements of one trajectory.
struct Draw {
    parts: Vec<Measured>,
    /// How many draws diverged before this one.
    diverged: usize,
}

impl Simulation<'_> {
    fn trajectory(&self, index: usize, random: &mut Stream) -> Result<Draw> {
        let Sampling {
            pairs,
            per_trajectory,
            step,
            range: [low, high],
            ..
        } = self.sampling;
        let times: Vec<f64> = (0..=per_trajectory.min(pairs - index * per_trajectory))
            .map(|k| k as f64 * step)
            .collect();
        // A polynomial network blows up within moments of leaving this box.
        let bound = if self.settings.system == System::Polynomial {
            20.0 * low.abs().max(high.abs())
        } else {
            1e12
        };
        for diverged in 0..MOST_DRAWS {
            let start: Vec<f64> = (0..self.equations.len())
                .map(|_| random.gen_range(low..high))
                .collect();
            let process_noise = self.settings.process_noise;
            let orbit = if self.settings.system == System::Autoregression {
                // With no noise it would only die away.
                let kick = if process_noise > 0.0 {
                    process_noise
                } else {
                    1.0
                };
                autoregression::orbit(self.equations, start, times.len(), kick, random)
            } else if process_noise > 0.0 {
                self.euler_maruyama(start, &times, bound, random)
            } else {
                self.integrator.orbit(&start, &times, bound)
            };
            if orbit.len() == times.len() {
                let span = if self.settings.noise_model == NoiseModel::PerPair {
                    2
                } else {
                    times.len()
                };
                let parts = times.windows(span).zip(orbit.windows(span));
                let parts = parts
                    .map(|(times, states)| Measured {
                        times: times.to_vec(),
                        values: self.measure(states, random),
                    })
                    .collect();
                return Ok(Draw { parts, diverged });
            }
        }
        refuse!(
            "generate: {MOST_DRAWS} trajectories in a row diverged; shorten time_step or pairs_per_trajectory, or narrow initial_range"
        )
    }

    fn measure(&self, states: &[Vec<f64>], random: &mut Stream) -> Array2<f64> {
        Array2::from_shape_fn((states.len(), self.measured.len()), |(row, column)| {
            let variable = self.measured[column];
            let noise = if Some(variable) == self.forced {
                0.0
            } else {
                self.settings.noise
            };
            states[row][variable] * (1.0 + noise * random.sample::<f64, _>(StandardNormal))
        })
    }

    fn euler_maruyama(
        &self,
        mut state: Vec<f64>,
        times: &[f64],
        bound: f64,
        random: &mut Stream,
    ) -> Orbit {
        let substeps = (self.sampling.step / 1e-3).clamp(100.0, 10_000.0).ceil();
        let step = self.sampling.step / substeps;
        let kick = self.settings.process_noise * step.sqrt();
        let first_noisy = usize::from(matches!(
            self.settings.system,
            System::Duffing | System::ForcedDuffing
        ));
        let mut orbit = Orbit::new();
        let mut rates = vec![0.0; state.len()];
        for &time in times {
            for substep in 0..substeps as usize {
                if let Some(forced) = self.forced {
                    state[forced] = (time + substep as f64 * step).cos();
                }
                if substep == 0 {
                    if !state.iter().all(|value| value.abs() <= bound) {
                        return orbit;
                    }
                    orbit.push(state.clone());
                }
                self.integrator
                    .rates(time + substep as f64 * step, &state, &mut rates);
                for (variable, (value, rate)) in state.iter_mut().zip(&rates).enumerate() {
                    let noise: f64 = if variable >= first_noisy {
                        random.sample(StandardNormal)
                    } else {
                        0.0
                    };
                    *value += step * rate + kick * noise;
                }
            }
        }
        orbit
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::progress::Silent;

    #[test]
    fn lorenz_matches_scipy() {
        let case = &crate::fixtures::cases("orbits")[0];
        let expected = crate::fixtures::matrix(&case["states"]);
        let equations = crate::systems::classic::equations(System::Lorenz).unwrap();
        let orbit = Integrator::new(&equations, None).orbit(
            &expected.row(0).to_vec(),
            &[0.0, 0.5, 1.0],
            1e3,
        );
        assert!(
            orbit
                .concat()
                .iter()
                .zip(&expected)
                .all(|(ours, theirs)| (ours - theirs).abs() < 1e-6)
        );
    }

    #[test]
    fn noise_is_proportional_and_drawn_as_its_model_says() {
        let draw = |noise, noise_model| {
            let settings = GenerateSettings {
                system: System::Kuramoto,
                noise,
                noise_model,
                ..Default::default()
            };
            generate(&settings, None, 3, &Silent)
                .unwrap()
                .data
                .trajectories
        };
        let clean = draw(0.0, NoiseModel::Once);
        let once = draw(0.05, NoiseModel::Once);
        let ratios: Vec<f64> = clean
            .iter()
            .zip(&once)
            .flat_map(|(a, b)| &b.values / &a.values)
            .collect();
        assert!((crate::stats::deviation(&ratios) - 0.05).abs() < 0.002);
        let twice = draw(0.05, NoiseModel::PerPair);
        assert_eq!(
            (once.len(), twice.len(), twice[0].times[1]),
            (50, 250, twice[1].times[0])
        );
        assert_ne!(twice[0].values.row(1), twice[1].values.row(0));
    }

    #[test]
    fn process_noise_has_the_variance_of_a_wiener_process() {
        let base = GenerateSettings {
            system: System::Duffing,
            noise: 0.0,
            process_noise: 2.0,
            ..Default::default()
        };
        let settings = GenerateSettings {
            time_step: Some(1e-3),
            pairs: Some(2000),
            ..base
        };
        let data = generate(&settings, None, 1, &Silent).unwrap().data;
        let pairs = crate::data::prepare(&data, &Default::default(), &[], &mut vec![])
            .unwrap()
            .pairs;
        assert!((crate::stats::deviation(&pairs.slopes(1)) * 1e-3f64.sqrt() - 2.0).abs() < 0.1);
    }
}
