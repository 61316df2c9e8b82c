//! The `[network]` table.

use crate::auto::Auto;
use crate::error::{Result, require};
use serde::{Deserialize, Serialize};

choice! {
    /// What links are ranked by.
    LinkScore {
        /// Minus log10 of the chance that the link is false.
        Evidence,
        /// The paper's score: the largest size of a coefficient that involves the source.
        Coefficient,
    }
}

/// How links are ranked and where the ranking is cut.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct NetworkSettings {
    /// The lowest score of a link that is kept.
    pub threshold: Auto<f64>,
    /// Keep this many links instead.
    pub top: Option<usize>,
    /// The expected share of false links that the automatic threshold allows.
    pub false_discovery_rate: f64,
    /// What links are ranked by.
    pub score: LinkScore,
    /// Whether to rank links that act within a step.
    pub same_step: Auto<bool>,
    /// Whether a dense linear autoregression counts beside the sparse equations.
    pub autoregression: Auto<bool>,
    /// Whether that reads the normal scores of the values.
    pub normal_scores: Auto<bool>,
    /// About this many links are listed at most, shared evenly among the targets.
    pub max_edges: usize,
    /// Whether to write `evidence.tsv`, with what each judge says of each link.
    pub evidence: bool,
    /// On how many subsamples the network is found again, to give each link its stability.
    pub resamples: usize,
}

impl Default for NetworkSettings {
    fn default() -> Self {
        Self {
            threshold: Auto::Auto,
            top: None,
            false_discovery_rate: 0.05,
            score: LinkScore::Evidence,
            same_step: Auto::Auto,
            autoregression: Auto::Auto,
            normal_scores: Auto::Auto,
            max_edges: 1_000_000,
            evidence: false,
            resamples: 0,
        }
    }
}

impl NetworkSettings {
    /// The settings that the dense autoregression and the subsamples depend on.
    #[doc(hidden)]
    pub fn of_dense_model(&self) -> impl PartialEq + std::fmt::Debug + use<> {
        (
            self.score,
            self.same_step,
            self.autoregression,
            self.normal_scores,
            self.resamples,
        )
    }

    #[doc(hidden)]
    pub fn check(&self) -> Result<()> {
        require!(
            self.threshold
                .fixed()
                .is_none_or(|t| t >= 0.0 && t.is_finite()),
            "network.threshold must be 0 or more, or \"auto\""
        );
        require!(
            self.top.is_none() || self.threshold == Auto::Auto,
            "network.top and network.threshold both cut the ranking; give one"
        );
        require!(
            (0.0..1.0).contains(&self.false_discovery_rate),
            "network.false_discovery_rate must be from 0 to below 1"
        );
        require!(
            self.resamples <= 10_000,
            "network.resamples is over the limit of 10000"
        );
        require!(self.max_edges >= 1, "network.max_edges must be 1 or more");
        Ok(())
    }

    pub(crate) fn spec(&self) -> NetworkSpec {
        let cutoff = match (self.top, self.threshold) {
            (Some(top), _) => Cutoff::Top(top),
            (None, Auto::Fixed(lowest)) => Cutoff::Score(lowest),
            (None, Auto::Auto) => Cutoff::FalseDiscoveryRate(self.false_discovery_rate),
        };
        NetworkSpec {
            cutoff,
            score: self.score,
            max_edges: self.max_edges,
        }
    }
}

/// Where the ranking is cut.
#[derive(Clone, Copy, Debug)]
pub enum Cutoff {
    Top(usize),
    Score(f64),
    FalseDiscoveryRate(f64),
}

#[derive(Clone, Copy, Debug)]
pub struct NetworkSpec {
    pub cutoff: Cutoff,
    pub score: LinkScore,
    pub max_edges: usize,
}

impl NetworkSpec {
    pub fn links_per_target(&self, targets: usize) -> usize {
        (self.max_edges / targets.max(1)).max(1)
    }
}
