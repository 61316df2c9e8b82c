//! The `[generate]` table.

use super::system::{Sampling, System};
use crate::data::MOST_CONDITIONS;
use crate::error::{Result, require};
use crate::limits;
use serde::{Deserialize, Serialize};
use std::path::PathBuf;

choice! {
    /// How measurement noise is drawn.
    NoiseModel {
        /// Each state is measured once, as in a real series.
        Once,
        /// A state that ends one pair and starts the next is measured twice.
        PerPair,
    }
}

choice! {
    /// The shape of a random network.
    Topology {
        /// Every link is equally likely.
        ErdosRenyi,
        /// Preferential attachment: a few sources drive many targets.
        ScaleFree,
        /// A ring of near neighbours with some links moved at random.
        SmallWorld,
    }
}

/// What to simulate. Unset values follow the paper's experiment for the system.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct GenerateSettings {
    /// The system.
    pub system: System,
    /// Size of a network.
    pub nodes: Option<usize>,
    /// Snapshot pairs in all.
    pub pairs: Option<usize>,
    /// Snapshot pairs on each trajectory.
    pub pairs_per_trajectory: Option<usize>,
    /// Time between samples.
    pub time_step: Option<f64>,
    /// Standard deviation of measurement noise, relative to each value.
    pub noise: f64,
    /// How measurement noise is drawn.
    pub noise_model: NoiseModel,
    /// Strength of white noise in the dynamics.
    pub process_noise: f64,
    /// Initial values are uniform on this range.
    pub initial_range: Option<[f64; 2]>,
    /// Nonlinear terms for each node of the paper's polynomial network.
    pub interactions: usize,
    /// The share of those terms that are products of three distinct states.
    pub triples: Option<f64>,
    /// Kuramoto's C; a link's strength is up to C over the number of nodes.
    pub coupling: f64,
    /// The shape of the network.
    pub topology: Option<Topology>,
    /// Mean number of sources for each node.
    pub links_per_node: Option<f64>,
    /// The same as a share of all possible links.
    pub link_probability: Option<f64>,
    /// Share of a small world's links that are moved.
    pub rewiring: f64,
    /// A network of your own, in any form that a truth may have.
    pub edge_list: Option<PathBuf>,
    /// Which of each node's states are measured; all of them if unset.
    pub observed: Option<Vec<String>>,
    /// How many of the last nodes take part but are not measured.
    pub hidden: usize,
    /// The most samples before the present one at which a link of an autoregression reads its source.
    pub delays: usize,
    /// Lorenz-96's F.
    pub forcing: f64,
    /// The rise of every series over a trajectory, in its standard deviations.
    pub trend: f64,
    /// The amplitude of a sine wave on every series, in its standard deviations.
    pub cycle: f64,
    /// The period of that wave; 24 time steps if unset.
    pub period: Option<f64>,
    /// The share of a gene network's genes that are knocked out, one at a time.
    pub knockouts: Option<f64>,
    /// The same for knockdowns.
    pub knockdowns: Option<f64>,
    /// How many steady states to draw, each with all genes perturbed a little.
    pub steady_states: Option<usize>,
    /// Turns each series into Poisson counts of this mean.
    pub counts: Option<f64>,
    /// The share of the cells that are left empty.
    pub empty_cells: f64,
    /// The share of the rows that are left out.
    pub lost_rows: f64,
    /// The largest error of a time stamp, as a share of the step.
    pub jitter: f64,
    /// The share of the columns that are read only now and then.
    pub slow_columns: f64,
    /// Those are read in one of so many rows.
    pub slow_every: usize,
    /// How many there are. Each gets all of the `pairs`.
    pub conditions: usize,
    /// How many links each further condition loses, gains and reverses, in turn.
    pub changes: usize,
    /// Among how many the trajectories of each condition are shared.
    pub individuals: Option<usize>,
    /// The standard deviation of a link's strength between them, as a share of it.
    pub variation: f64,
}

impl Default for GenerateSettings {
    fn default() -> Self {
        Self {
            system: System::Polynomial,
            nodes: None,
            pairs: None,
            pairs_per_trajectory: None,
            time_step: None,
            noise: 0.01,
            noise_model: NoiseModel::Once,
            process_noise: 0.0,
            initial_range: None,
            interactions: 5,
            triples: None,
            coupling: 10.0,
            topology: None,
            links_per_node: None,
            link_probability: None,
            rewiring: 0.1,
            edge_list: None,
            observed: None,
            hidden: 0,
            delays: 4,
            forcing: 10.0,
            trend: 0.0,
            cycle: 0.0,
            period: None,
            knockouts: None,
            knockdowns: None,
            steady_states: None,
            counts: None,
            empty_cells: 0.0,
            lost_rows: 0.0,
            jitter: 0.0,
            slow_columns: 0.0,
            slow_every: 2,
            conditions: 1,
            changes: 3,
            individuals: None,
            variation: 0.2,
        }
    }
}

impl GenerateSettings {
    #[doc(hidden)]
    pub fn sampling(&self) -> Sampling {
        let usual = self.system.usual();
        Sampling {
            nodes: self.nodes.unwrap_or(usual.nodes),
            pairs: self.pairs.unwrap_or(usual.pairs),
            per_trajectory: self.pairs_per_trajectory.unwrap_or(usual.per_trajectory),
            step: self.time_step.unwrap_or(usual.step),
            range: self.initial_range.unwrap_or(usual.range),
        }
    }

    /// Positions among each node's states.
    pub(crate) fn measured_states(&self) -> Vec<usize> {
        let states = self.system.states();
        let is_measured = |&state: &usize| {
            self.observed
                .as_ref()
                .is_none_or(|names| names.iter().any(|name| name == states[state]))
        };
        (0..states.len()).filter(is_measured).collect()
    }

    /// The number of measured series.
    #[doc(hidden)]
    pub fn columns(&self) -> usize {
        self.sampling().nodes.saturating_sub(self.hidden) * self.measured_states().len()
    }

    fn check_observation(&self) -> Result<()> {
        let system = self.system;
        let states = system.states();
        if let Some(names) = &self.observed {
            require!(
                !names.is_empty() && names.iter().all(|name| states.contains(&name.as_str())),
                "generate.observed: name one or more of the states of {system}, which are {states:?}"
            );
        }
        require!(
            system.is_network() || self.hidden == 0,
            "generate.hidden: {system} is no network; remove the key"
        );
        require!(
            self.slow_every >= 2,
            "generate.slow_every must be 2 or more"
        );
        require!(
            self.counts.is_none_or(|mean| (1e-6..=1e9).contains(&mean)),
            "generate.counts is a mean count, from 1e-6 to 1e9"
        );
        require!(
            self.counts.is_none()
                || (self.knockouts.or(self.knockdowns).is_none() && self.steady_states.is_none()),
            "generate.counts is for series alone; remove it, or the steady states"
        );
        require!(
            self.period
                .is_none_or(|period| (1e-12..=1e18).contains(&period)),
            "generate.period must be from 1e-12 to 1e18"
        );
        Ok(())
    }

    pub(crate) fn has_variants(&self) -> bool {
        self.conditions > 1 || self.individuals.is_some()
    }

    fn check_variants(&self) -> Result<()> {
        let sampling = self.sampling();
        require!(
            (1..=MOST_CONDITIONS).contains(&self.conditions),
            "generate.conditions must be from 1 to {MOST_CONDITIONS}"
        );
        let trajectories = sampling.pairs.div_ceil(sampling.per_trajectory);
        require!(
            self.individuals
                .is_none_or(|count| (1..=trajectories).contains(&count)),
            "generate.individuals must be from 1 to the {trajectories} trajectories; raise generate.pairs for more"
        );
        let has_plain_links = matches!(
            self.system,
            System::Hill | System::Autoregression | System::Kuramoto | System::LotkaVolterra
        );
        let has_steady_states =
            self.knockouts.or(self.knockdowns).is_some() || self.steady_states.is_some();
        require!(
            !self.has_variants() || (has_plain_links && self.hidden == 0 && !has_steady_states),
            "generate.conditions and individuals are for hill, autoregression, kuramoto and lotka_volterra, with no hidden nodes or steady states"
        );
        Ok(())
    }

    pub(crate) fn is_wired(&self) -> bool {
        self.topology.is_some()
            || self.edge_list.is_some()
            || self.links_per_node.or(self.link_probability).is_some()
    }

    #[doc(hidden)]
    pub fn check(&self) -> Result<()> {
        let Sampling {
            nodes,
            pairs,
            per_trajectory,
            step,
            range,
        } = self.sampling();
        let system = self.system;
        let fixed = self.system.usual().nodes;
        require!(
            system.is_network() || nodes == fixed,
            "generate.nodes: {system} has {fixed} states; remove the key"
        );
        require!(
            system.takes_wiring() || !self.is_wired(),
            "generate: {system} has fixed links; remove the topology keys"
        );
        require!(
            !matches!(system, System::Lorenz96 | System::MassAction) || nodes >= 4,
            "generate.nodes: {system} needs 4 or more"
        );
        require!(
            self.delays <= limits::DELAY,
            "generate.delays is over the limit of {}",
            limits::DELAY
        );
        self.check_observation()?;
        require!(
            (2..=limits::NODES).contains(&nodes),
            "generate.nodes must be from 2 to the limit of {}",
            limits::NODES
        );
        require!(
            (2..=limits::SAMPLES).contains(&pairs),
            "generate.pairs must be from 2 to the limit of {}",
            limits::SAMPLES
        );
        require!(
            (nodes * system.states().len() * pairs).saturating_mul(self.conditions)
                <= limits::VALUES,
            "generate.nodes times generate.pairs is over the limit of {}",
            limits::VALUES
        );
        require!(
            per_trajectory >= 1,
            "generate.pairs_per_trajectory must be 1 or more"
        );
        self.check_variants()?;
        require!(
            (1e-12..=1e6).contains(&step),
            "generate.time_step must be from 1e-12 to 1e6"
        );
        require!(
            range[0] < range[1] && range[1] - range[0] < 1e12,
            "generate.initial_range must be [low, high]"
        );
        require!(
            self.interactions <= 1000,
            "generate.interactions is over the limit of 1000"
        );
        require!(
            self.coupling.is_finite(),
            "generate.coupling must be a finite number"
        );
        for (key, value, most) in [
            ("noise", self.noise, 10.0),
            ("process_noise", self.process_noise, 1e6),
            ("rewiring", self.rewiring, 1.0),
            ("variation", self.variation, 10.0),
            ("knockouts", self.knockouts.unwrap_or(0.0), 1.0),
            ("knockdowns", self.knockdowns.unwrap_or(0.0), 1.0),
            (
                "steady_states",
                self.steady_states.unwrap_or(0) as f64,
                (limits::VALUES / nodes) as f64,
            ),
            ("triples", self.triples.unwrap_or(0.0), 1.0),
            ("forcing", self.forcing, 1e3),
            ("trend", self.trend, 1e6),
            ("cycle", self.cycle, 1e6),
            ("empty_cells", self.empty_cells, 0.95),
            ("lost_rows", self.lost_rows, 0.95),
            ("jitter", self.jitter, 0.49),
            ("slow_columns", self.slow_columns, 1.0),
            (
                "link_probability",
                self.link_probability.unwrap_or(0.0),
                1.0,
            ),
            (
                "links_per_node",
                self.links_per_node.unwrap_or(0.0),
                (nodes - 1) as f64,
            ),
        ] {
            require!(
                (0.0..=most).contains(&value),
                "generate.{key} must be from 0 to {most}"
            );
        }
        require!(
            self.triples.is_none()
                || (system == System::Polynomial && !self.is_wired() && nodes >= 3),
            "generate.triples is for the paper's polynomial network of 3 nodes or more, with no topology keys; remove it"
        );
        require!(
            system == System::Hill
                || (self.knockouts.or(self.knockdowns).is_none() && self.steady_states.is_none()),
            "generate.knockouts, knockdowns and steady_states need generate.system = \"hill\""
        );
        let densities = [
            self.links_per_node.is_some(),
            self.link_probability.is_some(),
            self.edge_list.is_some(),
        ];
        require!(
            densities.iter().filter(|&&given| given).count() <= 1
                && !(densities[2] && self.topology.is_some()),
            "generate: give one of links_per_node, link_probability and edge_list, and no topology with edge_list"
        );
        Ok(())
    }
}
