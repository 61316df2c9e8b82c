//! What is shown when a node or a link is chosen, for as many as there is room for.

use super::equation::Typeset;
use super::json::{for_plotting, script_safe, with_digits};
use super::overview::Overview;
use crate::output::report::chart::label;
use koopnet_numerics::data::Transform;
use koopnet_numerics::error::Result;
use koopnet_numerics::network::{Edge, Factors};
use koopnet_numerics::pipeline::{FreeRun, Model, Response, Results, Treatment};
use serde::Serialize;
use std::collections::BTreeMap;

const MOST_ROWS: usize = 200;
const POINTS: usize = 80;
/// A network of up to so many has all its nodes before any link.
const FEW_NODES: usize = 300;
/// Responses are worked out so many at a time, until the room is used.
const BATCH: usize = 64;

#[derive(Serialize)]
pub struct Closeups {
    /// By place in the overview.
    nodes: BTreeMap<usize, Node>,
    /// In the order of rank.
    links: Vec<Link>,
    record: Option<Record>,
    transform: Transform,
}

/// What the nodes' series share.
#[derive(Serialize)]
struct Record {
    /// Only where there are several.
    trajectory: Option<String>,
    times: Vec<f64>,
    is_dated: bool,
    has_diverged: bool,
}

#[derive(Serialize)]
struct Node {
    treatment: String,
    equation: Option<Typeset>,
    held_out_fit: Option<f64>,
    measured: Vec<f64>,
    forecast: Vec<f64>,
}

#[derive(Serialize)]
struct Link {
    term: String,
    /// In words, unless there is none.
    delay: Option<String>,
    changes_sign: bool,
    factors: Factors,
    response: Option<Response>,
}

impl Closeups {
    /// In about `room` bytes. The nodes at both ends of a link come with it.
    pub fn within(room: usize, results: &Results, overview: &Overview) -> Result<Self> {
        let model = &results.model;
        let names = model.nodes.iter().map(|name| label(name, 40)).collect();
        let run = FreeRun::new(model, results.data, None, MOST_ROWS);
        let mut closeups = Self {
            nodes: BTreeMap::new(),
            links: vec![],
            record: run.as_ref().map(|run| Record {
                trajectory: (results.data.labels.len() > 1).then(|| label(&run.label, 40)),
                times: run.times.clone(),
                is_dated: run.is_dated,
                has_diverged: run.has_diverged,
            }),
            transform: model.transform,
        };
        let maker = Maker {
            results,
            overview,
            model,
            names,
            run,
        };
        let mut used = script_safe(&closeups)?.len();
        for &node in overview
            .nodes
            .iter()
            .filter(|_| overview.nodes.len() <= FEW_NODES)
        {
            if used < room {
                used += closeups.add_node(node, &maker)?;
            }
        }
        for edges in results.network.edges[..overview.link_count()].chunks(BATCH) {
            for (edge, response) in edges.iter().zip(results.responses(edges, POINTS)?) {
                if used >= room {
                    return Ok(closeups);
                }
                let link = maker.link(edge, response);
                used += script_safe(&link)?.len();
                used += closeups.add_node(edge.target, &maker)?
                    + closeups.add_node(edge.source, &maker)?;
                closeups.links.push(link);
            }
        }
        Ok(closeups)
    }

    /// The bytes that it adds.
    fn add_node(&mut self, node: usize, maker: &Maker) -> Result<usize> {
        let place = maker.overview.place(node);
        if self.nodes.contains_key(&place) {
            return Ok(0);
        }
        let closeup = maker.node(node);
        let bytes = script_safe(&closeup)?.len();
        self.nodes.insert(place, closeup);
        Ok(bytes)
    }
}

struct Maker<'a> {
    results: &'a Results<'a>,
    overview: &'a Overview,
    model: &'a Model,
    names: Vec<String>,
    run: Option<FreeRun>,
}

impl Maker<'_> {
    fn node(&self, node: usize) -> Node {
        let fits = &self.results.fits;
        let fit = fits
            .binary_search_by_key(&node, |fit| fit.target)
            .ok()
            .map(|place| &fits[place]);
        let equation = self.model.equations[node].as_ref().zip(fit);
        let series = |values: fn(&FreeRun) -> &ndarray::Array2<f64>| {
            self.run.as_ref().map_or(vec![], |run| {
                for_plotting(values(run).column(node).iter().copied())
            })
        };
        Node {
            treatment: Treatment::of(node, self.results.data).to_string(),
            equation: equation.map(|(equation, fit)| {
                Typeset::new(equation, node, self.model, fit.dispersion, &self.names)
            }),
            held_out_fit: fit
                .and_then(|fit| fit.held_out_fit)
                .map(|fit| with_digits(fit, 3)),
            measured: series(|run| &run.measured),
            forecast: series(|run| &run.forecast),
        }
    }

    fn link(&self, edge: &Edge, response: Option<Response>) -> Link {
        Link {
            term: label(&self.results.leading_term(edge), 80),
            delay: (self.results.delay(edge) > 0.0).then(|| self.results.delay_text(edge)),
            changes_sign: edge.influence.changes_sign,
            factors: edge.features.factors,
            response: response.map(|response| Response {
                x_title: label(&response.x_title, 60),
                y_title: label(&response.y_title, 60),
                x: for_plotting(response.x),
                measured: for_plotting(response.measured),
                curve: for_plotting(response.curve),
                ..response
            }),
        }
    }
}
