//! The generalised linear model of one column.

use super::distribution::{CountEffects, Curve, Likelihood, Scale};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Discrete {
    pub likelihood: Likelihood,
    pub scale: Scale,
    pub effects: CountEffects,
}

/// The model at some linear predictors.
pub struct Evaluated {
    model: Discrete,
    means: Vec<f64>,
    pub dispersion: f64,
}

/// One row of a step of iteratively reweighted least squares.
pub struct Working {
    pub predictor: f64,
    /// `predictor + (value - mean) / slope`
    pub response: f64,
    /// `variance of the value / slope²`
    pub variance: f64,
}

fn counted(all: &[f64], counts: &[bool]) -> Vec<f64> {
    let kept = all.iter().zip(counts).filter(|(_, counts)| **counts);
    kept.map(|(value, _)| *value).collect()
}

impl Discrete {
    fn curve(self) -> Curve {
        self.likelihood.distribution().curve(self.effects)
    }

    /// A value of the column, on the distribution's scale.
    pub fn scaled(self, value: f64) -> f64 {
        (value - self.scale.origin) / self.scale.unit
    }

    /// The column's expected value.
    pub fn expected(self, predictor: f64) -> f64 {
        let (least, most) = self.likelihood.distribution().support().into_inner();
        self.scale.origin + self.scale.unit * self.curve().mean(predictor).clamp(least, most)
    }

    /// With no predictors, at the mean of the scaled `values`. Only those that count inform it.
    pub fn at(self, predictors: Option<&[f64]>, values: &[f64], counts: &[bool]) -> Evaluated {
        let means = self.means(predictors, values, counts);
        let dispersion = self
            .likelihood
            .distribution()
            .dispersion(&counted(values, counts), &counted(&means, counts));
        Evaluated {
            model: self,
            means,
            dispersion,
        }
    }

    fn means(self, predictors: Option<&[f64]>, values: &[f64], counts: &[bool]) -> Vec<f64> {
        let measured = counted(values, counts);
        let usual = crate::stats::mean(&measured);
        let (least, most) = self.likelihood.distribution().means(&measured).into_inner();
        let curve = self.curve();
        let mean = |row: usize| predictors.map_or(usual, |predictors| curve.mean(predictors[row]));
        (0..values.len())
            .map(|row| mean(row).max(least).min(most))
            .collect()
    }

    /// Up to a constant.
    pub fn deviance(
        self,
        predictors: &[f64],
        values: &[f64],
        counts: &[bool],
        dispersion: f64,
    ) -> f64 {
        let fitted = Evaluated {
            model: self,
            means: self.means(Some(predictors), values, counts),
            dispersion,
        };
        counted(&fitted.lengths(values), counts).iter().sum()
    }

    /// Holds a step of Newton's method to where a curve is near its tangent. A rare event's first would overshoot by far.
    pub fn damp(self, predictors: &mut [f64], before: &[f64]) {
        const LONGEST: f64 = 1.5;
        if self.curve() != Curve::Identity {
            for (predictor, before) in predictors.iter_mut().zip(before) {
                *predictor = predictor.max(before - LONGEST).min(before + LONGEST);
            }
        }
    }

    /// For people to read. `next` names the column's next value.
    pub fn equation(self, next: &str, predictor: &str, dispersion: f64) -> String {
        let Scale { origin, unit } = self.scale;
        let short = |number: f64| format!("{number:.9e}").parse().unwrap_or(number);
        let mut next = next.to_owned();
        if origin != 0.0 {
            next = format!(
                "({next} {} {})",
                if origin < 0.0 { '+' } else { '-' },
                short(origin.abs())
            );
        }
        if unit != 1.0 {
            next = format!("{next} / {}", short(unit));
        }
        self.likelihood
            .distribution()
            .equation(&next, &self.curve().text(predictor), dispersion)
    }
}

impl Evaluated {
    pub fn working(&self, row: usize, value: f64) -> Working {
        let mean = self.means[row];
        let curve = self.model.curve();
        let slope = curve.slope(mean);
        let variance = self
            .model
            .likelihood
            .distribution()
            .variance(mean, self.dispersion);
        let predictor = curve.predictor(mean);
        Working {
            predictor,
            response: predictor + (value - mean) / slope,
            variance: variance / slope / slope,
        }
    }

    /// On the scale of [`super::student::length`].
    pub fn lengths(&self, values: &[f64]) -> Vec<f64> {
        let distribution = self.model.likelihood.distribution();
        let offset = super::student::normalisation();
        let length = |(&value, &mean)| {
            -2.0 * distribution.log_probability(value, mean, self.dispersion) - offset
        };
        values.iter().zip(&self.means).map(length).collect()
    }
}
