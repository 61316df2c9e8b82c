//! Fitting a model by Fisher's scoring, and choosing its parameters on the quadratic that this gives.

use super::likelihood::Response;
use super::model::Model;
use super::parameter::{GROUPS, Kind, Parameter, Sampling};
use super::selection::{Member, Selection};
use super::spectrum::Spectrum;
use crate::linalg::{dot, gram, row};
use crate::stats::{logistic, median};
use rayon::prelude::*;

/// A model's misfit is its deviance beyond its degrees of freedom, in standard deviations of chi-square. No model is
/// exactly right, so this share of what it explains is taken off first.
const TOLERATED: f64 = 0.01;
/// The misfits at which it is half believed, and not at all.
const DOUBTED: f64 = 2.5;
const REJECTED: f64 = 4.0;

pub struct Fit<'a> {
    pub model: Model<'a>,
    is_in: Vec<bool>,
    responses: Vec<Response>,
    /// Minus the log of its marginal likelihood and its prior, by Laplace's approximation.
    pub length: f64,
}

/// How far the median node decays in a step.
fn usual_rate(spectrum: &Spectrum) -> f64 {
    median(
        spectrum
            .autocorrelations
            .iter()
            .map(|&one| rate(one))
            .collect(),
    )
    .unwrap_or(1.0)
}

fn rate(autocorrelation: f64) -> f64 {
    -autocorrelation.clamp(0.05, 0.999).ln()
}

/// The mean and the standard deviation of each parameter's prior.
fn priors(model: &Model) -> Vec<[f64; 2]> {
    let usual = usual_rate(model.spectrum);
    let speed = if model.sampling.is_in_steps() {
        0.5 * (1.0 - (-2.0 * usual).exp())
    } else {
        usual
    };
    let prior = |parameter: &Parameter| match parameter.kind {
        Kind::HiddenRate => [usual.ln(), 1.0],
        _ if parameter.is_always_there() => [
            0.0,
            3.0 * speed + rate(model.spectrum.autocorrelations[parameter.target]).max(1.0),
        ],
        Kind::Link | Kind::Shock | Kind::HiddenShock => [0.0, 0.7 * speed],
        Kind::SameStep | Kind::Crosstalk | Kind::SensorNoise | Kind::Reference => [0.0, 0.3],
        Kind::Level | Kind::Start => [0.0, 0.4],
        Kind::Lag => [0.0, 1.0],
    };
    model.parameters.iter().map(prior).collect()
}

impl<'a> Fit<'a> {
    /// With no links and perfect sensors. A panel starts with all its levels, or links would take their place.
    fn start(
        spectrum: &'a Spectrum,
        sampling: Sampling,
        parameters: &'a [Parameter],
    ) -> Option<Self> {
        let value = |parameter: &Parameter| {
            let autocorrelation = spectrum.autocorrelations[parameter.target];
            let level = spectrum
                .waves
                .map_or(0.0, |_| autocorrelation.max(0.0) / 2.0);
            let kept = (autocorrelation - level) / (1.0 - level);
            match (parameter.kind, sampling.is_in_steps()) {
                (Kind::Level, _) if parameter.is_own() => level,
                _ if !parameter.is_always_there() => 0.0,
                (Kind::Link, true) => kept,
                (Kind::Shock, true) => (1.0 - level) * (1.0 - kept * kept),
                (Kind::Link, _) => -rate(kept),
                (Kind::Shock, _) => 2.0 * rate(kept),
                _ => usual_rate(spectrum).ln(),
            }
        };
        let values = parameters.iter().map(value).collect();
        let model = Model {
            spectrum,
            sampling,
            parameters,
            values,
        };
        Self::fitted(
            model,
            parameters
                .iter()
                .map(|one| one.is_always_there() || one.kind == Kind::Level)
                .collect(),
        )
    }

    fn deviance(&self) -> f64 {
        self.model.deviance(&self.responses)
    }

    pub fn has(&self, kind: Kind) -> bool {
        self.inside()
            .into_iter()
            .any(|one| self.model.parameters[one].kind == kind)
    }

    /// Of the deviance.
    fn dof(&self) -> f64 {
        (self.model.spectrum.dof - self.inside().len() as f64).max(1.0)
    }

    fn inside(&self) -> Vec<usize> {
        (0..self.is_in.len())
            .filter(|&one| self.is_in[one])
            .collect()
    }

    /// Minus the log of the posterior density, less a constant.
    fn objective(&self) -> f64 {
        let values = self.model.values.iter().zip(priors(&self.model));
        let squares = values.map(|(value, [mean, width])| ((value - mean) / width).powi(2));
        (self.deviance() + squares.sum::<f64>()) / 2.0
    }

    /// Of the `chosen` parameters, with the likelihood raised to a `power`.
    fn quadratic(&self, chosen: &[usize], power: f64) -> Selection {
        let (priors, size) = (priors(&self.model), chosen.len());
        let mut matrix = gram(self.model.derivatives(&self.responses, chosen).view()) * power;
        let values = Vec::from_iter(chosen.iter().map(|&one| self.model.values[one]));
        matrix[[size, size]] = 0.0;
        for (place, &one) in chosen.iter().enumerate() {
            let [mean, width] = priors[one];
            let score = matrix[[size, place]];
            let curvature = dot(&row(&matrix, place)[..size], &values);
            let product = score + curvature + mean / (width * width);
            (matrix[[size, place]], matrix[[place, size]]) = (product, product);
            matrix[[place, place]] += (width * width).recip();
        }
        let member = |&one: &usize| Member {
            group: self.model.parameters[one].group(),
            is_in: self.is_in[one],
            is_size: self.model.parameters[one].is_own(),
            log_width: priors[one][1].ln(),
        };
        let mut sizes = [0; GROUPS];
        for group in self.model.parameters.iter().filter_map(|one| one.group()) {
            sizes[group] += 1;
        }
        // Any pair might have been proposed, with any delay.
        let spectrum = self.model.spectrum;
        sizes[GROUPS - 1] = spectrum.nodes() * (spectrum.nodes() - 1) * (spectrum.order - 1);
        Selection::new(matrix, &Vec::from_iter(chosen.iter().map(member)), &sizes)
    }

    /// Among all the parameters. As in quasi-likelihood, what the model leaves beyond chance makes all its evidence weaker.
    /// So a model that is still far from the record takes in only what is plain.
    pub fn selection(&self) -> Selection {
        let power = (self.dof() / self.deviance()).min(1.0);
        let mut selection = self.quadratic(&Vec::from_iter(0..self.is_in.len()), power);
        selection.improve();
        selection
    }

    /// The first point that is better, on the way back from these values. Those that are not in stay zero.
    fn step_to(&self, values: &[f64], is_in: &[bool], to_beat: f64) -> Option<Self> {
        const HALVINGS: i32 = 6;
        let at = |halvings: i32| {
            let mut model = self.model.clone();
            for ((own, value), &is_in) in model.values.iter_mut().zip(values).zip(is_in) {
                *own = f64::from(is_in) * (*own + (value - *own) * 0.5f64.powi(halvings));
            }
            let fit = Self {
                responses: model.responses()?,
                model,
                is_in: is_in.to_vec(),
                length: f64::INFINITY,
            };
            (fit.objective() < to_beat).then_some(fit)
        };
        (0..HALVINGS).find_map(at)
    }

    fn fitted(model: Model<'a>, is_in: Vec<bool>) -> Option<Self> {
        Some(
            Self {
                responses: model.responses()?,
                model,
                is_in,
                length: f64::INFINITY,
            }
            .converged(),
        )
    }

    fn converged(mut self) -> Self {
        const MOST_STEPS: usize = 8;
        /// In nats.
        const TOLERANCE: f64 = 1.0;
        let chosen = self.inside();
        for _ in 0..MOST_STEPS {
            let quadratic = self.quadratic(&chosen, 1.0);
            let mut values = self.model.values.clone();
            chosen
                .iter()
                .zip(quadratic.values())
                .for_each(|(&one, value)| values[one] = value);
            let before = self.objective();
            let next = self.step_to(&values, &self.is_in, before);
            let gain = next.as_ref().map_or(0.0, |next| before - next.objective());
            self = next.unwrap_or(self);
            self.length = self.objective() + quadratic.penalty();
            if gain < TOLERANCE {
                break;
            }
        }
        self
    }

    /// With other parameters, if the quadratic proposes some that are indeed better.
    fn improved(&self) -> Option<Self> {
        let selection = self.selection();
        let is_in = Vec::from_iter(selection.members.iter().map(|member| member.is_in));
        if is_in == self.is_in {
            return None;
        }
        let values = selection.values();
        let near = self.step_to(&values, &is_in, self.objective());
        let next = near
            .or_else(|| self.step_to(&values, &is_in, f64::INFINITY))?
            .converged();
        (next.length < self.length).then_some(next)
    }
}

/// The best fit under any sampling, each with its own parameters, and how far it can be trusted.
pub fn best_fit<'a>(
    spectrum: &'a Spectrum,
    models: &'a [(Sampling, Vec<Parameter>)],
) -> Option<(Fit<'a>, f64)> {
    /// For each round, the share of what a model explains that it may still lack, and the nats by which it may trail.
    const ROUNDS: [[f64; 2]; 6] = [
        [1.0, f64::INFINITY],
        [0.3, 150.0],
        [0.1, 30.0],
        [0.05, 10.0],
        [0.05, 0.0],
        [0.05, 0.0],
    ];
    let start = |(sampling, parameters): &'a (Sampling, Vec<Parameter>)| {
        Fit::start(spectrum, *sampling, parameters)
    };
    let mut open = Vec::from_iter(models.iter().filter_map(start));
    let with_no_links = open.iter().map(Fit::deviance).fold(f64::INFINITY, f64::min);
    let misfit = |fit: &Fit, share: f64| {
        let (deviance, dof) = (fit.deviance(), fit.dof());
        (deviance - dof - share * (with_no_links - deviance)) / (2.0 * dof).sqrt()
    };
    let mut done = Vec::new();
    for [share, margin] in ROUNDS {
        let improved: Vec<Option<Fit>> =
            open.par_iter().with_max_len(1).map(Fit::improved).collect();
        for (fit, better) in std::mem::take(&mut open).into_iter().zip(improved) {
            match better {
                Some(better) => open.push(better),
                None => done.push(fit),
            }
        }
        let shortest = open
            .iter()
            .chain(&done)
            .map(|fit| fit.length)
            .fold(f64::INFINITY, f64::min);
        open.retain(|fit| fit.length <= shortest + margin && misfit(fit, share) < REJECTED);
    }
    let best = done
        .into_iter()
        .chain(open)
        .min_by(|a, b| a.length.total_cmp(&b.length))?;
    let misfit = misfit(&best, TOLERATED);
    (misfit < REJECTED).then(|| (best, logistic(2.0 * (DOUBTED - misfit))))
}
