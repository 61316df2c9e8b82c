//! A cycle of any shape, as a Fourier series.

use crate::linalg::add_scaled;
use crate::terms::shape::Shape;
use crate::terms::{Family, Offer, Role, Term, Tree, Values, Wave};

/// Enough for a sharp daily peak.
const MOST_HARMONICS: u32 = 12;
/// A period that is estimated may fall a little short of a whole number of steps.
const ALLOWANCE: f64 = 1.01;

/// `wave(2 pi harmonic t / period)`
#[derive(Clone, Debug, PartialEq)]
pub struct Cycle {
    pub wave: Wave,
    pub harmonic: u32,
    pub period: f64,
}

impl Cycle {
    /// Every harmonic up to Nyquist's limit, `period / 2T`.
    pub fn harmonics(period: f64, step: f64) -> impl Iterator<Item = Term> {
        let highest = (ALLOWANCE * period / (2.0 * step)) as u32;
        let waves = move |harmonic| {
            [Wave::Sin, Wave::Cos].map(|wave| {
                Term::Cycle(Self {
                    wave,
                    harmonic,
                    period,
                })
            })
        };
        (1..=highest.clamp(1, MOST_HARMONICS)).flat_map(waves)
    }
}

impl Shape for Cycle {
    /// One for each period.
    fn families(Offer { spec, pairs, .. }: Offer) -> Vec<Family> {
        let family =
            |&period: &f64| Family::of_nuisances(Self::harmonics(period, pairs.usual_step()));
        spec.nuisance.periods.iter().filter_map(family).collect()
    }

    fn tree(&self) -> Tree {
        let half_turns = Tree::Number((2 * self.harmonic).into());
        let angle = half_turns * Tree::Pi * Tree::Time / Tree::Number(self.period);
        angle.inside(self.wave.function())
    }

    fn role(&self) -> Role {
        Role::Cycle
    }

    fn add_column(&self, at: Values, weight: f64, out: &mut [f64]) {
        add_scaled(out, weight, &at.background(&Term::Cycle(self.clone())));
    }
}
