//! Self-contained HTML reports, whose plots are also saved as SVG.

mod calibration_plot;
mod chart;
mod explorer;
mod link_listing;
mod network_plot;
mod run_figures;
mod run_report;

pub use chart::{Chart, Mark, Series, colour};
pub use network_plot::NetworkPlot;
pub use run_figures::RUN_PLOTS;
pub use run_report::of_run;

use super::{Directory, Staging};
use koopnet_numerics::error::{Error, Result};
use koopnet_numerics::pipeline::Line;
use serde::Serialize;
use std::path::PathBuf;

#[derive(Serialize)]
pub struct Figure {
    /// The SVG file's stem.
    pub name: String,
    pub title: String,
    pub caption: String,
    pub svg: String,
    /// Otherwise it is only a file.
    pub is_shown: bool,
}

#[derive(Default, Serialize)]
pub struct Listing {
    pub title: &'static str,
    pub caption: String,
    pub header: Vec<String>,
    pub rows: Vec<Vec<String>>,
}

/// Text that is folded away until it is wanted.
#[derive(Serialize)]
pub struct Passage {
    pub title: String,
    pub lines: Vec<String>,
    pub open: bool,
}

/// All text is escaped when the page is rendered, but for the figures' own SVG and the explorer's JSON.
#[derive(Default, Serialize)]
pub struct Page {
    pub title: &'static str,
    pub summary: Vec<Line>,
    pub doubts: Vec<String>,
    pub warnings: Vec<String>,
    pub explorer: Option<String>,
    pub has_truth: bool,
    pub figures: Vec<Figure>,
    pub listing: Listing,
    /// What the equations are good for.
    pub uses: Vec<Line>,
    pub details: Vec<Line>,
    pub passages: Vec<Passage>,
}

pub fn plot_path(directory: &Directory, name: &str) -> PathBuf {
    directory.join("plots").join(format!("{name}.svg"))
}

impl Page {
    pub fn stage(&self, directory: &Directory, staging: &mut Staging) -> Result<()> {
        for figure in &self.figures {
            staging.add_text(plot_path(directory, &figure.name), &figure.svg)?;
        }
        let context = minijinja::context! {
            style => include_str!("page.css"),
            script => explorer::SCRIPT,
            ..minijinja::Value::from_serialize(self)
        };
        // The name's ending turns on HTML escaping.
        let html = minijinja::Environment::new().render_named_str(
            "page.html",
            include_str!("page.html"),
            context,
        );
        staging.add_text(directory.join("report.html"), &html.map_err(Error::failed)?)
    }
}
