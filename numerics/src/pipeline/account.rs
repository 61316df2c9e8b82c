//! What a run found, in plain sentences.

use super::by_condition::{account_of_conditions, account_of_prior};
use super::doubts::LITTLE_EXPLAINED;
use super::left_out::LeftOut;
use super::treatment::Treatment;
use crate::data::{Observations, SteadyCounts, Transform};
use crate::error::counted;
use crate::error::{quoted, some_of};
use crate::evidence::PriorWorth;
use crate::network::Network;
use crate::regression::NodeFit;
use crate::state_space::{Kind, Sampling, Verdict};
use crate::study::Difference;
use crate::terms::{Nuisance, Role, Term};
use serde::Serialize;
use std::collections::BTreeMap;

#[derive(Serialize)]
pub struct Account {
    pub found: String,
    pub model: String,
    pub columns: String,
    pub trust: String,
    #[serde(skip_serializing_if = "String::is_empty")]
    pub conditions: String,
    #[serde(skip_serializing_if = "String::is_empty")]
    pub prior: String,
    #[serde(skip_serializing_if = "String::is_empty")]
    pub validation: String,
}

/// What the sentences are made from.
pub struct Facts<'a> {
    pub data: &'a Observations,
    pub fits: &'a [NodeFit],
    pub network: &'a Network<'a>,
    pub nuisance: &'a Nuisance,
    pub transform: Transform,
    pub is_map: bool,
    pub has_rate_laws: bool,
    pub median_fit: Option<f64>,
    pub hidden_drivers: usize,
    pub doubts: usize,
    /// Targets with no equation.
    pub unfitted: usize,
    pub verdict: Option<&'a Verdict>,
    pub differences: &'a [Difference],
    pub prior: Option<PriorWorth>,
    pub left_out: Option<LeftOut>,
}

/// As in "a, b and c".
fn listed(parts: impl IntoIterator<Item = Option<String>>) -> Option<String> {
    let mut parts: Vec<String> = parts.into_iter().flatten().collect();
    let last = parts.pop()?;
    Some(if parts.is_empty() {
        last
    } else {
        format!("{} and {last}", parts.join(", "))
    })
}

fn sentences(parts: impl IntoIterator<Item = Option<String>>) -> String {
    parts.into_iter().flatten().collect::<Vec<_>>().join(" ")
}

impl Facts<'_> {
    pub fn account(&self) -> Account {
        Account {
            found: self.found(),
            model: self.model(),
            columns: self.columns(),
            trust: self.trust(),
            validation: self.left_out.map(LeftOut::account).unwrap_or_default(),
            conditions: account_of_conditions(self.data, self.differences),
            prior: self.prior.map(account_of_prior).unwrap_or_default(),
        }
    }

    fn found(&self) -> String {
        let (names, pairs) = (self.data.node_names(), &self.data.pairs);
        let links = self.network.links();
        let series = self.data.has_series.then(|| {
            let trajectories = match pairs.trajectories() {
                1 => "one trajectory".into(),
                count => format!("{count} trajectories"),
            };
            format!(
                "{} in {trajectories}",
                counted(pairs.measured_count(), "time step")
            )
        });
        let steady =
            (!self.data.steady.is_empty()).then(|| SteadyCounts::of(&self.data.steady).to_string());
        let count = match links.len() {
            0 => "No clear link".into(),
            count => counted(count, "link"),
        };
        let record = listed([series, steady]).unwrap_or_default();
        let whole = format!(
            "{count} among {}, from {record}.",
            counted(names.len(), "node")
        );

        let mut driven = BTreeMap::<usize, usize>::new();
        for link in links.iter().filter(|link| link.is_directed()) {
            *driven.entry(link.source).or_default() += 1;
        }
        let busiest = driven
            .iter()
            .rev()
            .max_by_key(|&(_, count)| count)
            .filter(|&(_, &count)| count > 1);
        let hub = busiest.map(|(&node, count)| {
            format!(
                "{} drives {count} nodes, and none drives more.",
                quoted(&names[node])
            )
        });
        let undirected = links.iter().filter(|link| !link.is_directed()).count();
        let direction = (undirected > 0).then(|| {
            format!(
                "The direction is unknown for {}, being faster than the sampling.",
                counted(undirected, "link")
            )
        });
        sentences([Some(whole), hub, direction])
    }

    fn terms(&self) -> impl Iterator<Item = &Term> {
        let summands = self.fits.iter().flat_map(|fit| &fit.equation.terms);
        summands.map(|summand| &summand.term)
    }

    fn model(&self) -> String {
        let of_states = || self.terms().filter(|term| term.role() == Role::State);
        let is_linear = |term: &Term| matches!(term.variables()[..], [node] if *term == Term::earlier(node, term.delay()));
        let shape = if of_states().all(is_linear) {
            "Linear"
        } else {
            "Nonlinear"
        };
        let kind = if !self.data.has_series {
            "equations that balance at each steady state"
        } else if self.is_map {
            "equations that give each sample from earlier ones"
        } else if self.has_rate_laws {
            "rate laws of production minus loss"
        } else {
            "differential equations"
        };
        let depth = of_states().map(Term::delay).max().unwrap_or(0);
        let features = listed([
            (depth > 0).then(|| format!("delays of up to {}", counted(depth, "sample"))),
            of_states()
                .any(Term::reads_angles)
                .then(|| "couplings between phases".into()),
            of_states()
                .any(|term| term.curved().is_some())
                .then(|| "curves whose parameters were fitted".into()),
        ]);
        let features = features.map_or(String::new(), |features| format!(", with {features}"));

        let has = |role: Role| self.terms().any(|term| term.role() == role);
        let periods = listed(
            self.nuisance
                .periods
                .iter()
                .map(|&period| Some(self.data.timescale.duration(period))),
        );
        let background = listed([
            has(Role::Trend).then(|| "a trend".into()),
            periods
                .filter(|_| has(Role::Cycle))
                .map(|periods| format!("cycles of period {periods}")),
            has(Role::Jump).then(|| "jumps in level".into()),
            self.nuisance
                .fixed_effects
                .then(|| "a level for each trajectory".into()),
            has(Role::Perturbation)
                .then(|| "a perturbation at the start of each trajectory".into()),
            (self.hidden_drivers > 0).then(|| counted(self.hidden_drivers, "unmeasured driver")),
        ]);
        sentences([
            Some(format!("{shape} {kind}{features}.")),
            background.map(|background| format!("They allow for {background}.")),
        ])
    }

    fn columns(&self) -> String {
        let Observations {
            names,
            pairs,
            roles,
            ..
        } = self.data;
        let mut groups = BTreeMap::<Treatment, Vec<&String>>::new();
        for (node, name) in names.iter().enumerate() {
            groups
                .entry(Treatment::of(node, self.data))
                .or_default()
                .push(name);
        }
        let of_group = |(treatment, members): (&Treatment, &Vec<&String>)| {
            Some(if members.len() == names.len() {
                format!("All are taken as {treatment}.")
            } else {
                format!("Taken as {treatment}: {}.", some_of(members))
            })
        };
        let logarithms = match self.transform {
            Transform::Log => Some("The equations are of their logarithms.".into()),
            Transform::Log1p => Some("The equations are of ln(1 + value).".into()),
            Transform::Auto | Transform::None => None,
        };
        let lacks_steps =
            |&&node: &&usize| self.data.has_series && pairs.incomplete(node).next().is_some();
        let incomplete = roles.targets.iter().filter(lacks_steps).count();
        let gaps = (incomplete > 0).then(|| {
            format!(
                "In {}, some values were missing, wild or forced; no equation is fitted to those.",
                counted(incomplete, "column")
            )
        });
        sentences(
            [Some(self.data.column_roles.clone()).filter(|roles| !roles.is_empty())]
                .into_iter()
                .chain(groups.iter().map(of_group))
                .chain([logarithms, gaps, self.instrument()]),
        )
    }

    /// What the state-space model found of the sensors, if it is believed.
    fn instrument(&self) -> Option<String> {
        let verdict = self.verdict.filter(|verdict| verdict.is_believed())?;
        let part = |(kind, what): (Kind, &str)| {
            let nodes = verdict
                .instrument
                .get(&kind)?
                .iter()
                .map(|&node| &self.data.names[node]);
            Some(format!("{what} {}", some_of(&Vec::from_iter(nodes))))
        };
        let parts = [
            (Kind::SensorNoise, "noise in the sensors of"),
            (Kind::Lag, "a lag in the sensors of"),
            (Kind::Crosstalk, "other nodes picked up by the sensors of"),
            (Kind::HiddenShock, "unmeasured causes of"),
            (Kind::Level, "stable differences between individuals in"),
        ];
        let of_all = [
            verdict
                .is_of_shares
                .then(|| "values that are shares of a total".to_owned()),
            (verdict.sampling == Sampling::Means)
                .then(|| "values that are means over their step".to_owned()),
            verdict
                .instrument
                .get(&Kind::Reference)
                .map(|_| "noise that all sensors share".to_owned()),
        ];
        let found = Vec::from_iter(of_all.into_iter().chain(parts.map(part)).flatten());
        (!found.is_empty()).then(|| format!("The links allow for {}.", found.join("; ")))
    }

    fn trust(&self) -> String {
        if self.unfitted == self.fits.len() {
            return "No node could be fitted, so nothing is known of the links.".into();
        }
        let links = self.network.links();
        let expected_false: f64 = links.iter().map(|link| 1.0 - link.probability()).sum();
        let explains_little = self.median_fit.is_some_and(|fit| fit < LITTLE_EXPLAINED);
        let is_sound = self.doubts == 0 && self.unfitted == 0 && !explains_little;
        let doubts = match self.doubts {
            0 => is_sound.then(|| "No check raised a doubt.".into()),
            count => Some(format!(
                "The checks raised {}, to be read before the links are used.",
                counted(count, "doubt")
            )),
        };
        let unfitted = (self.unfitted > 0)
            .then(|| format!("{} could not be fitted.", counted(self.unfitted, "node")));
        let share = match links.len() {
            0 => "With more data or less noise, links may yet appear; edges.tsv ranks the likeliest.".into(),
            _ if expected_false >= 0.5 => format!("If the model is right, about {expected_false:.0} of the links would be false."),
            _ if is_sound => "If the model is right, probably none of the links is false.".into(),
            _ => "The links' probabilities hold only if the model is right, which the data leave open.".into(),
        };
        let what = if self.is_map {
            "change over a step"
        } else {
            "rate of change"
        };
        let fit = self.median_fit.map(|fit| {
            format!("On data left out of the fit, the equations explain {:.0}% of the usual node's {what}.", 100.0 * fit.max(0.0))
        });
        sentences([doubts, unfitted, Some(share), fit])
    }
}
