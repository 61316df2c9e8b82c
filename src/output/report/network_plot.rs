//! The network as a graph when it is small, and as binned adjacency matrices when it is large.

use super::chart::{Canvas, Drawn, FONT, GREY, colour, label, svg};
use koopnet_numerics::data::NodePair;
use koopnet_numerics::error::Result;
use koopnet_numerics::network::Edge;
use koopnet_numerics::pipeline::Results;
use koopnet_numerics::study::{Difference, Estimate};
use plotters::element::DashedPathElement;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};
use std::collections::BTreeSet;

const MOST_GRAPH_NODES: usize = 30;
const MOST_GRAPH_LINKS: usize = 200;
const MOST_BINS: usize = 50;
const UNDIRECTED: &str = "direction unknown";

/// What a picture of the network shows.
#[derive(Clone)]
pub struct NetworkPlot {
    names: Vec<String>,
    groups: Vec<Group>,
}

/// Links of one kind.
#[derive(Clone)]
struct Group {
    name: &'static str,
    colour: RGBColor,
    /// Lengths of dash and gap, so that the kinds differ without colour too.
    dashes: Option<(u32, u32)>,
    links: Vec<NodePair>,
}

fn groups(results: &Results) -> Vec<Group> {
    let kept = results.network.links();
    let found: BTreeSet<NodePair> = kept.iter().map(|edge| edge.pair()).collect();
    let kinds: Vec<(&str, Vec<NodePair>)> = match &results.scored {
        Some(scored) => vec![
            (
                "true",
                found.intersection(&scored.truth.links).copied().collect(),
            ),
            (
                "false",
                found.difference(&scored.truth.links).copied().collect(),
            ),
            (
                "missed",
                scored.truth.links.difference(&found).copied().collect(),
            ),
        ],
        None => {
            let kind_of = |edge: &Edge| match edge.sign() {
                _ if !edge.is_directed() => UNDIRECTED,
                ..0 => "lowering",
                _ => "raising",
            };
            let of_kind = |name| {
                (
                    name,
                    kept.iter()
                        .filter(|edge| kind_of(edge) == name)
                        .map(Edge::pair)
                        .collect(),
                )
            };
            let has_undirected = kept.iter().any(|edge| !edge.is_directed());
            ["raising", "lowering"]
                .into_iter()
                .chain(has_undirected.then_some(UNDIRECTED))
                .map(of_kind)
                .collect()
        }
    };
    styled(kinds)
}

fn styled(kinds: Vec<(&'static str, Vec<NodePair>)>) -> Vec<Group> {
    let styles = [
        (colour(0), None),
        (colour(1), Some((12, 4))),
        (GREY, Some((3, 4))),
    ];
    kinds
        .into_iter()
        .zip(styles)
        .map(|((name, links), (colour, dashes))| Group {
            name,
            colour,
            dashes,
            links,
        })
        .collect()
}

impl NetworkPlot {
    pub fn of(results: &Results) -> Self {
        Self {
            names: results.data.node_names().to_vec(),
            groups: groups(results),
        }
    }

    /// The links that differ, by how their effect moves from the first condition to the one that is farthest from it.
    pub fn of_differences(names: &[String], differences: &[Difference]) -> Self {
        const KINDS: [&str; 3] = ["stronger or gained", "weaker or lost", "reversed"];
        let kind = |one: &Difference| {
            let first = &one.estimates[0];
            let gap = |other: &&Estimate| (other.effect - first.effect).abs();
            let other = one
                .estimates
                .iter()
                .max_by(|a, b| gap(a).total_cmp(&gap(b)))
                .unwrap_or(first);
            let is_clear =
                |estimate: &Estimate| estimate.effect.abs() > 2.0 * estimate.standard_error;
            if is_clear(first) && is_clear(other) && first.effect * other.effect < 0.0 {
                2
            } else {
                usize::from(other.effect.abs() < first.effect.abs())
            }
        };
        let differing = || differences.iter().filter(|one| one.differs);
        let ends = Vec::from_iter(BTreeSet::from_iter(
            differing().flat_map(|one| [one.pair.source, one.pair.target]),
        ));
        let place = |node: usize| ends.partition_point(|&end| end < node);
        let links = |wanted: usize| {
            differing()
                .filter(|one| kind(one) == wanted)
                .map(|one| NodePair {
                    source: place(one.pair.source),
                    target: place(one.pair.target),
                })
                .collect()
        };
        Self {
            names: ends.iter().map(|&node| names[node].clone()).collect(),
            groups: styled(
                (0..KINDS.len())
                    .map(|place| (KINDS[place], links(place)))
                    .collect(),
            ),
        }
    }

    pub fn draw(&self) -> Result<String> {
        let Self { names, groups } = self;
        let nodes = names.len();
        if nodes <= MOST_GRAPH_NODES
            && groups.iter().map(|group| group.links.len()).sum::<usize>() <= MOST_GRAPH_LINKS
        {
            return svg((1060, 520), |canvas| graph(canvas, names, groups));
        }
        let per_bin = nodes.div_ceil(MOST_BINS);
        svg((1060, 410), |canvas| {
            let panels = canvas.split_evenly((1, groups.len()));
            for (panel, group) in panels.iter().zip(groups) {
                heat_map(panel, group, nodes, per_bin)?;
            }
            let caption = format!(
                "Nodes are in the order of nodes.txt. A cell covers {per_bin} sources by {per_bin} targets; darker cells hold more links."
            );
            canvas.draw(&Text::new(caption, (40, 385), FONT))
        })
    }
}

fn line(canvas: &Canvas, group: &Group, from: (i32, i32), to: (i32, i32)) -> Drawn {
    let style = group
        .colour
        .stroke_width(if group.name == "missed" { 1 } else { 2 });
    match group.dashes {
        None => canvas.draw(&PathElement::new([from, to], style)),
        Some((dash, gap)) => canvas.draw(&DashedPathElement::new([from, to], dash, gap, style)),
    }
}

fn graph(canvas: &Canvas, names: &[String], groups: &[Group]) -> Drawn {
    let direction =
        |node: usize| (std::f64::consts::TAU * node as f64 / names.len() as f64).sin_cos();
    let place = |node: usize, extra: f64| {
        let (right, up) = direction(node);
        (
            560.0 + (290.0 + extra) * right,
            260.0 - (220.0 + extra) * up,
        )
    };
    let pixel = |(x, y): (f64, f64)| (x.round() as i32, y.round() as i32);
    for (index, group) in groups.iter().enumerate().rev() {
        for link in &group.links {
            let (from_x, from_y) = place(link.source, 0.0);
            let (to_x, to_y) = place(link.target, 0.0);
            let length = (to_x - from_x).hypot(to_y - from_y);
            let along_x = (to_x - from_x) / length;
            let along_y = (to_y - from_y) / length;
            // Each arrow keeps to its own side, so that two opposite links do not overlap.
            let at = |ahead: f64, aside: f64| {
                pixel((
                    from_x + along_x * ahead - along_y * aside,
                    from_y + along_y * ahead + along_x * aside,
                ))
            };
            let tip = length - (length / 8.0).clamp(10.0, 26.0);
            if group.name == UNDIRECTED {
                line(canvas, group, at(8.0, 0.0), at(length - 8.0, 0.0))?;
                continue;
            }
            line(canvas, group, at(8.0, 3.0), at(tip - 10.0, 3.0))?;
            canvas.draw(&Polygon::new(
                [at(tip, 3.0), at(tip - 13.0, 8.0), at(tip - 13.0, -2.0)],
                group.colour.filled(),
            ))?;
        }
        let y = 20 + 24 * index as i32;
        line(canvas, group, (10, y), (40, y))?;
        canvas.draw(&Text::new(
            format!("{} ({})", group.name, group.links.len()),
            (48, y - 6),
            FONT,
        ))?;
    }
    for (node, name) in names.iter().enumerate() {
        let (side, _) = direction(node);
        let anchor = if side > 0.1 {
            HPos::Left
        } else if side < -0.1 {
            HPos::Right
        } else {
            HPos::Center
        };
        let style = TextStyle::from(("sans-serif", 18)).pos(Pos::new(anchor, VPos::Center));
        canvas.draw(&Circle::new(
            pixel(place(node, 0.0)),
            7,
            RGBColor(40, 40, 40).filled(),
        ))?;
        canvas.draw(&Text::new(label(name, 18), pixel(place(node, 20.0)), style))?;
    }
    Ok(())
}

fn heat_map(canvas: &Canvas, group: &Group, nodes: usize, per_bin: usize) -> Drawn {
    const SIDE: usize = 300;
    let left = 40;
    let top = 36;
    let mut counts = std::collections::BTreeMap::new();
    for NodePair { source, target } in &group.links {
        *counts
            .entry((source / per_bin, target / per_bin))
            .or_insert(0.0) += 1.0;
    }
    let fullest = counts.values().copied().fold(1.0, f64::max);
    let offset = |bin: usize| ((bin * per_bin).min(nodes) * SIDE / nodes) as i32;
    for ((row, column), count) in counts {
        let corners = [
            (left + offset(column), top + offset(row)),
            (left + offset(column + 1), top + offset(row + 1)),
        ];
        canvas.draw(&Rectangle::new(
            corners,
            group.colour.mix(0.15 + 0.85 * count / fullest).filled(),
        ))?;
    }
    let right = left + SIDE as i32;
    let bottom = top + SIDE as i32;
    canvas.draw(&Rectangle::new([(left, top), (right, bottom)], GREY))?;
    let centred =
        |size| TextStyle::from(("sans-serif", size)).pos(Pos::new(HPos::Center, VPos::Center));
    canvas.draw(&Text::new(
        format!("{} {}", group.links.len(), group.name),
        ((left + right) / 2, 18),
        centred(19),
    ))?;
    canvas.draw(&Text::new(
        format!("target 1 to {nodes}"),
        ((left + right) / 2, bottom + 18),
        centred(16),
    ))?;
    let upright = centred(16).transform(FontTransform::Rotate90);
    canvas.draw(&Text::new(
        format!("source 1 to {nodes}"),
        (left - 16, (top + bottom) / 2),
        upright,
    ))
}
