//! The drawing of the network, which most callers never ask for.

use crate::output::report::NetworkPlot;
use std::sync::OnceLock;

#[derive(Clone)]
pub enum Picture {
    Saved(String),
    OnDemand {
        plot: NetworkPlot,
        svg: OnceLock<String>,
    },
}

impl Picture {
    pub fn of(plot: NetworkPlot) -> Self {
        Self::OnDemand {
            plot,
            svg: OnceLock::new(),
        }
    }

    /// Should the drawing fail, a comment in an empty picture says why.
    pub fn svg(&self) -> &str {
        let draw = |plot: &NetworkPlot| match plot.draw() {
            Ok(svg) => svg,
            Err(error) => {
                let cause = error.to_string().replace("--", "-");
                format!("<svg xmlns=\"http://www.w3.org/2000/svg\"><!-- {cause} --></svg>")
            }
        };
        match self {
            Self::Saved(svg) => svg,
            Self::OnDemand { plot, svg } => svg.get_or_init(|| draw(plot)),
        }
    }
}
