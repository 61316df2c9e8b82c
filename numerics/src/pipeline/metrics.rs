//! The figures of a run, and their summary in words.

use super::account::Account;
use super::doubts::Doubt;
use super::search_counts::SearchCounts;
use super::stopwatch::Lap;
use crate::data::SteadyCounts;
use crate::error::some_of;
use crate::koopman::Method;
use crate::library::Dynamics;
use crate::network::{Accuracy, LinkScore, OpenAccuracy};
use crate::regression::Solver;
use crate::selection::CandidateScore;
use crate::stats::rounded;
use serde::{Serialize, Serializer};

#[derive(Serialize)]
pub struct Metrics {
    #[serde(flatten)]
    pub accuracy: Option<Accuracy>,
    pub sizes: SizeMetrics,
    pub settings: Chosen,
    pub search: SearchCounts,
    pub doubts: Vec<Doubt>,
    /// The log odds that every link lost.
    pub caution: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub prior: Option<crate::evidence::PriorWorth>,
    pub hidden_drivers: Vec<HiddenDriver>,
    pub candidates: Vec<CandidateScore>,
    pub reasons: Vec<String>,
    pub median_held_out_fit: Option<f64>,
    pub left_out: Option<super::left_out::LeftOut>,
    pub mean_objective: Option<f64>,
    pub warnings: Vec<String>,
    /// By stage, in order.
    #[serde(serialize_with = "by_stage")]
    pub seconds: Vec<Lap>,
    pub likelihoods: Vec<DiscreteNodes>,
    #[serde(skip)]
    pub timescale: crate::data::Timescale,
    pub summary: Account,
}

#[derive(Serialize)]
pub struct DiscreteNodes {
    pub likelihood: &'static str,
    pub nodes: Vec<String>,
}

fn by_stage<S: Serializer>(laps: &[Lap], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_map(laps.iter().map(|lap| (&lap.stage, lap.seconds)))
}

/// The heading of a doubt in the summary.
pub const DOUBT: &str = "Doubt";

/// A heading with its text.
pub type Line = (&'static str, String);

#[derive(Serialize)]
pub struct SizeMetrics {
    pub nodes: usize,
    pub targets: usize,
    pub trajectories: usize,
    pub pairs: usize,
    pub steady_states: SteadyCounts,
    pub terms: u64,
    pub selected_terms: usize,
    pub listed_edges: usize,
    pub links: usize,
    /// Between conditions.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub differences: Option<usize>,
}

#[derive(Serialize)]
pub struct HiddenDriver {
    pub name: String,
    /// Those that it moves.
    pub nodes: Vec<String>,
}

#[derive(Serialize)]
pub struct Chosen {
    pub seed: u64,
    pub preset: Option<String>,
    pub method: Method,
    pub gamma: Option<f64>,
    pub ridge: Option<f64>,
    pub solver: Option<Solver>,
    pub median_penalty: Option<f64>,
    pub dynamics: Dynamics,
    pub centred: bool,
    pub delays: usize,
    pub trend: u32,
    pub periods: Vec<f64>,
    pub levels: bool,
    /// Whether any link that was kept acts within a step.
    pub same_step: bool,
    pub score: LinkScore,
    pub threshold: Option<f64>,
    pub backend: &'static str,
    pub jumps: Vec<f64>,
    /// The dense autoregression's mean square error over the equation's, for the median node.
    pub autoregression_error: Option<f64>,
    /// The weight of normal scores within that model.
    pub normal_scores_weight: Option<f64>,
    /// The RBF model's mean square error over the equation's, for the median node.
    pub rbf_error: Option<f64>,
    /// From 0 to 1, where a state-space model fits well enough to judge the links.
    pub state_space_weight: Option<f64>,
    pub rate_laws: bool,
}

impl Metrics {
    /// What was found and how far to trust it, for the terminal and the report.
    pub fn headlines(&self) -> Vec<Line> {
        let mut lines = vec![
            ("Found", self.summary.found.clone()),
            ("Conditions", self.summary.conditions.clone()),
            ("Prior", self.summary.prior.clone()),
            ("Model", self.summary.model.clone()),
            ("Columns", self.summary.columns.clone()),
        ];
        for HiddenDriver { name, nodes } in &self.hidden_drivers {
            lines.push((
                "Hidden",
                format!("{name} moves {} nodes: {}", nodes.len(), some_of(nodes)),
            ));
        }
        lines.push(("Trust", self.summary.trust.clone()));
        lines.extend(
            self.doubts
                .iter()
                .map(|doubt| (DOUBT, doubt.message.clone())),
        );
        lines.push(("Validation", self.summary.validation.clone()));
        if let Some(accuracy) = &self.accuracy {
            lines.push(("Score", open_score_line(&accuracy.open)));
            if accuracy.open.is_restricted {
                lines.push(("All pairs", score_line(accuracy)));
            }
            lines.push(("Error", error_line(accuracy)));
        }
        lines.retain(|(_, text)| !text.is_empty());
        lines
    }

    /// The sizes and settings of the run, in the manual's terms.
    pub fn details(&self) -> Vec<Line> {
        let mut lines = vec![
            ("Data", self.data_line()),
            ("Library", self.library_line()),
            ("Memory", self.memory_line()),
            ("Field", self.field_line()),
            ("Search", self.search.line()),
            ("Fit", self.fit_line()),
            ("Network", self.network_line()),
        ];
        lines.extend(self.reasons.iter().map(|reason| ("Chosen", reason.clone())));
        lines.retain(|(_, text)| !text.is_empty());
        lines
    }

    /// The warnings that are no doubts.
    pub fn remarks(&self) -> Vec<String> {
        let is_remark =
            |warning: &&String| self.doubts.iter().all(|doubt| doubt.message != **warning);
        self.warnings.iter().filter(is_remark).cloned().collect()
    }

    fn data_line(&self) -> String {
        let SizeMetrics {
            nodes,
            pairs,
            trajectories,
            ..
        } = self.sizes;
        format!("{nodes} nodes, {pairs} pairs from {trajectories} trajectories")
    }

    fn library_line(&self) -> String {
        let preset = self.settings.preset.as_ref();
        list([
            Some(format!("{} terms", self.sizes.terms)),
            preset.map(|preset| format!("preset {preset}")),
        ])
    }

    fn memory_line(&self) -> String {
        let settings = &self.settings;
        let cycles = settings.periods.iter().map(|&period| {
            Some(format!(
                "a cycle of period {}",
                self.timescale.duration(period)
            ))
        });
        let others = [
            (settings.delays > 0).then(|| format!("delays of up to {} samples", settings.delays)),
            (settings.trend > 0).then(|| "a trend".into()),
            (!settings.jumps.is_empty())
                .then(|| format!("jumps in level at the times {:?}", settings.jumps)),
            settings
                .levels
                .then(|| "a level for each trajectory".into()),
            settings.same_step.then(|| "links within a step".into()),
        ];
        list(others.into_iter().chain(cycles))
    }

    fn field_line(&self) -> String {
        let Chosen {
            method,
            gamma,
            ridge,
            ..
        } = self.settings;
        let is_unlifted = method == Method::Dual && ridge.is_none();
        let method = if is_unlifted {
            "dual, reduced to differences".into()
        } else {
            method.to_string()
        };
        list([Some(method), named("gamma", gamma), named("ridge", ridge)])
    }

    fn fit_line(&self) -> String {
        list([
            self.settings.solver.map(|solver| solver.to_string()),
            self.settings
                .dynamics
                .scheme()
                .description()
                .map(Into::into),
            Some(format!("{} terms selected", self.sizes.selected_terms)),
            share("median held-out R²", self.median_held_out_fit),
        ])
    }

    fn network_line(&self) -> String {
        let SizeMetrics {
            links,
            listed_edges,
            ..
        } = self.sizes;
        list([
            Some(format!("{links} links of {listed_edges} ranked")),
            named("threshold", self.settings.threshold),
        ])
    }
}

fn open_score_line(open: &OpenAccuracy) -> String {
    let measures = list([
        share("AUROC", open.auroc),
        share("AUPR", open.aupr),
        share("precision", open.precision),
        share("recall", open.recall),
    ]);
    match open.chance_aupr {
        Some(chance) => format!(
            "{measures} on {} open pairs; chance gives 0.5 and {chance:.3}",
            open.pairs
        ),
        None => measures,
    }
}

fn score_line(accuracy: &Accuracy) -> String {
    list([
        share("AUROC", accuracy.links.auroc),
        share("AUPR", accuracy.links.aupr),
        share("precision", accuracy.links.precision),
        share("recall", accuracy.links.recall),
    ])
}

fn error_line(accuracy: &Accuracy) -> String {
    list([
        named("coefficient NRMSE", accuracy.coefficient_nrmse),
        named("field NRMSE", accuracy.field_nrmse),
    ])
}

fn list(parts: impl IntoIterator<Item = Option<String>>) -> String {
    parts.into_iter().flatten().collect::<Vec<_>>().join(", ")
}

fn named(name: &str, value: Option<f64>) -> Option<String> {
    value.map(|value| format!("{name} {}", rounded(value)))
}

fn share(name: &str, value: Option<f64>) -> Option<String> {
    value.map(|value| format!("{name} {value:.3}"))
}
