//! The content of `metrics.json`, and its summary in words.

use crate::koopman::Method;
use crate::network::{Accuracy, LinkScore};
use crate::regression::Solver;
use crate::stats::rounded;
use serde::Serialize;

#[derive(Serialize)]
pub struct Metrics {
    pub format_version: u32,
    pub koopnet_version: &'static str,
    /// Of the config and the data.
    pub fingerprint: String,
    #[serde(flatten)]
    pub accuracy: Option<Accuracy>,
    pub sizes: SizeMetrics,
    pub settings: Chosen,
    pub reasons: Vec<String>,
    pub median_held_out_fit: Option<f64>,
    pub mean_objective: Option<f64>,
    pub warnings: Vec<String>,
    /// By stage, in order.
    pub seconds: serde_json::Map<String, serde_json::Value>,
}

#[derive(Serialize)]
pub struct SizeMetrics {
    pub nodes: usize,
    pub targets: usize,
    pub trajectories: usize,
    pub pairs: usize,
    pub terms: u64,
    pub selected_terms: usize,
    pub listed_edges: usize,
    pub links: usize,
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
    pub refinement: bool,
    pub score: LinkScore,
    pub threshold: Option<f64>,
    pub backend: &'static str,
}

impl Metrics {
    /// Headings with their lines, for the terminal and the report.
    pub fn summary(&self) -> Vec<(&'static str, String)> {
        let Self {
            sizes, settings, ..
        } = self;
        let list = |parts: &[Option<String>]| {
            parts
                .iter()
                .flatten()
                .cloned()
                .collect::<Vec<_>>()
                .join(", ")
        };
        let named = |name: &str, value: Option<f64>| {
            value.map(|value| format!("{name} {}", rounded(value)))
        };
        let fixed =
            |name: &str, value: Option<f64>| value.map(|value| format!("{name} {value:.3}"));
        let is_unlifted = settings.method == Method::Dual && settings.ridge.is_none();
        let method = if is_unlifted {
            "dual, reduced to differences".into()
        } else {
            settings.method.to_string()
        };
        let mut lines = vec![
            (
                "Data",
                format!(
                    "{} nodes, {} pairs from {} trajectories",
                    sizes.nodes, sizes.pairs, sizes.trajectories
                ),
            ),
            (
                "Library",
                list(&[
                    Some(format!("{} terms", sizes.terms)),
                    settings.preset.as_ref().map(|p| format!("preset {p}")),
                ]),
            ),
            (
                "Field",
                list(&[
                    Some(method),
                    named("gamma", settings.gamma),
                    named("ridge", settings.ridge),
                ]),
            ),
            (
                "Fit",
                list(&[
                    settings.solver.map(|solver| solver.to_string()),
                    settings.refinement.then(|| "refined".into()),
                    Some(format!("{} terms selected", sizes.selected_terms)),
                    fixed("median held-out R²", self.median_held_out_fit),
                ]),
            ),
            (
                "Network",
                list(&[
                    Some(format!(
                        "{} links of {} ranked",
                        sizes.links, sizes.listed_edges
                    )),
                    named("threshold", settings.threshold),
                ]),
            ),
        ];
        if let Some(found) = &self.accuracy {
            let ranking = [
                fixed("AUROC", found.auroc),
                fixed("AUPR", found.aupr),
                fixed("precision", found.precision),
                fixed("recall", found.recall),
            ];
            lines.push(("Score", list(&ranking)));
            lines.push((
                "Error",
                list(&[
                    named("coefficient NRMSE", found.coefficient_nrmse),
                    named("field NRMSE", found.field_nrmse),
                ]),
            ));
        }
        lines.retain(|line| !line.1.is_empty());
        lines
    }
}
