//! The numbers that a model may have. Any but a node's own rate and shocks may be left out.

use std::f64::consts::{PI, TAU};

/// How the samples come from the states.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub enum Sampling {
    /// The states move in whole steps.
    Steps,
    /// They move all the time, and are read at instants.
    Instants,
    /// The same, read as means over each step.
    Means,
    /// They move in whole steps, and a few are read from each of many individuals.
    Waves,
}

#[derive(
    Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, serde::Serialize, serde::Deserialize,
)]
pub enum Kind {
    /// An entry of `A`, the dynamics.
    Link,
    /// An entry of `B`, by which one node of a map moves another within the step.
    SameStep,
    /// An entry of `Q`, the covariance of the white shocks.
    Shock,
    /// An entry of `Φ`, the covariance of the shocks from hidden states.
    HiddenShock,
    /// An entry of `C`, by which a sensor picks up another node.
    Crosstalk,
    /// A sensor's time constant.
    Lag,
    SensorNoise,
    /// The variance of noise that all sensors share.
    Reference,
    /// An entry of the covariance of individuals' stable levels.
    Level,
    /// The same of how a panel's first wave departs from the stationary state.
    Start,
    /// The logarithm of the rate at which hidden states decay.
    HiddenRate,
}

pub const GROUPS: usize = 2 * (Kind::HiddenRate as usize + 1) + 1;

/// Its place in its matrix is `[target, source]`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Parameter {
    pub kind: Kind,
    pub target: usize,
    pub source: usize,
    /// Of a link, in steps.
    pub delay: usize,
}

impl Parameter {
    /// All that a model may have with no delay, where only some links are allowed.
    pub fn all(
        sampling: Sampling,
        nodes: usize,
        allows: impl Fn(usize, usize) -> bool,
    ) -> Vec<Self> {
        let (is_map, is_panel) = (sampling == Sampling::Steps, sampling == Sampling::Waves);
        let mut all = Vec::new();
        for (target, source) in
            (0..nodes).flat_map(|target| (0..nodes).map(move |source| (target, source)))
        {
            let (is_own, is_first) = (source == target, source + target == 0);
            let kinds = [
                (Kind::Link, is_own || allows(source, target)),
                (Kind::SameStep, is_map && !is_own && allows(source, target)),
                (Kind::Shock, source <= target),
                (Kind::HiddenShock, !is_panel && source <= target),
                (Kind::Crosstalk, !is_panel && !is_own),
                (Kind::Lag, is_own && !sampling.is_in_steps()),
                (Kind::SensorNoise, is_own),
                (Kind::Reference, !is_panel && is_first),
                (Kind::Level, is_panel && source <= target),
                (Kind::Start, is_panel && source <= target),
                (Kind::HiddenRate, !is_panel && is_first),
            ];
            let possible = kinds.into_iter().filter(|&(_, is_possible)| is_possible);
            all.extend(possible.map(|(kind, _)| Self {
                kind,
                target,
                source,
                delay: 0,
            }));
        }
        all
    }

    pub fn is_own(self) -> bool {
        self.source == self.target
    }

    /// Those of one kind that are counted together: of single nodes or of pairs, and the last for links with a delay.
    pub fn group(self) -> Option<usize> {
        let group = if self.delay > 0 {
            GROUPS - 1
        } else {
            2 * self.kind as usize + usize::from(self.is_own())
        };
        (!self.is_always_there()).then_some(group)
    }

    pub fn is_always_there(self) -> bool {
        self.is_own() && matches!(self.kind, Kind::Link | Kind::Shock | Kind::HiddenRate)
    }
}

impl Sampling {
    pub const OF_SERIES: [Self; 3] = [Self::Steps, Self::Instants, Self::Means];

    pub fn is_in_steps(self) -> bool {
        matches!(self, Self::Steps | Self::Waves)
    }

    /// The frequencies of the states that are seen as this one, each with its weight. The outermost stand for all beyond
    /// them, where the spectrum falls as `1 / ν²`.
    pub fn aliases(self, frequency: f64) -> Vec<(f64, f64)> {
        const TAIL: u32 = 200;
        let gain = |alias: f64| match self {
            Self::Means => ((alias / 2.0).sin() / (alias / 2.0)).powi(2),
            _ => 1.0,
        };
        let with_tail = |first: f64| {
            let beyond = (0..TAIL).map(|turn| first.abs() + TAU * f64::from(turn));
            (
                first,
                beyond
                    .map(|alias| gain(alias) * (first / alias).powi(2))
                    .sum(),
            )
        };
        match self {
            Self::Steps => vec![(frequency, 1.0)],
            _ => {
                let near = [frequency, frequency - TAU].map(|alias| (alias, gain(alias)));
                [near, [frequency + TAU, frequency - 4.0 * PI].map(with_tail)].concat()
            }
        }
    }
}
