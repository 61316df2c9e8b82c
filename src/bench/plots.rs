//! Each measure against the swept setting, with the other settings side by side.

use super::comparisons::TIE;
use super::grid::Grid;
use super::group::{FURTHER_MEASURES, MEASURES, described};
use super::group::{Group, Statistics};
use super::methods::shown;
use crate::output::Directory;
use crate::output::report::plot_path;
use crate::output::report::{Chart, Figure, Mark, Series, colour};
use koopnet_numerics::error::Result;
use koopnet_numerics::stats::paired::bootstrap_interval;
use std::path::PathBuf;
use toml::Value;

const MOST_SERIES: usize = 14;

fn as_number(value: &Value) -> Option<f64> {
    value
        .as_float()
        .or(value.as_integer().map(|whole| whole as f64))
        .filter(|number| number.is_finite())
}

fn distinct<T: PartialEq>(items: impl Iterator<Item = T>) -> Vec<T> {
    items.fold(Vec::new(), |mut seen, item| {
        if !seen.contains(&item) {
            seen.push(item);
        }
        seen
    })
}

fn rival_name(place: usize) -> String {
    format!("against_{place}")
}

/// The plots that an earlier bench may have left.
pub fn earlier(directory: &Directory) -> Vec<PathBuf> {
    let path = |name: &str| plot_path(directory, name);
    let rivals = (1..)
        .map(|place| path(&rival_name(place)))
        .take_while(|path| path.exists());
    MEASURES
        .into_iter()
        .chain(FURTHER_MEASURES)
        .chain(["baselines"])
        .map(path)
        .chain(rivals)
        .collect()
}

/// The first method against each other one, with a dot for each data set or setting.
pub fn against_rivals(methods: &[String], auprs: &[(String, Vec<f64>)]) -> Result<Vec<Figure>> {
    let against = |(place, rival): (usize, &String)| {
        let points = Vec::from_iter(auprs.iter().map(|(_, all)| (all[place], all[0])));
        let count = |test: fn(f64) -> bool| {
            points
                .iter()
                .filter(|(theirs, ours)| test(ours - theirs))
                .count()
        };
        let caption = format!(
            "{} is ahead, above the dashes, in {}, level in {} and behind in {}. Where the dots are many, those farthest from the dashes are named.",
            methods[0],
            count(|gap| gap >= TIE),
            count(|gap| gap.abs() < TIE),
            count(|gap| gap <= -TIE)
        );
        let mut order = Vec::from_iter(0..points.len());
        order.sort_by(|&a, &b| {
            (points[b].0 - points[b].1)
                .abs()
                .total_cmp(&(points[a].0 - points[a].1).abs())
        });
        let dots = Series::new(
            "",
            Mark::Named(order.iter().map(|&set| auprs[set].0.clone()).collect()),
            colour(0),
            order.iter().map(|&set| points[set]).collect(),
        );
        let series = vec![
            Series::new("", Mark::Dashes, colour(6), vec![(0.0, 0.0), (1.0, 1.0)]),
            dots,
        ];
        let svg = Chart::new(
            &format!("AUPR of {rival}"),
            &format!("AUPR of {}", methods[0]),
            series,
        )
        .svg()?;
        Ok(Figure {
            name: rival_name(place),
            title: format!("Against {rival}"),
            caption,
            svg,
            is_shown: true,
        })
    };
    methods
        .iter()
        .enumerate()
        .skip(1)
        .take(MOST_SERIES)
        .map(against)
        .collect()
}

/// `over` says what the members of a group are.
pub fn figures(grid: &Grid, groups: &[Group], over: &str) -> Result<Vec<Figure>> {
    let axes = &grid.axes;
    let steps = |axis: usize| distinct(groups.iter().map(|group| shown(&group.values[axis])));
    let is_numeric = |axis: usize| {
        groups
            .iter()
            .all(|group| as_number(&group.values[axis]).is_some())
    };
    // The x axis is the numeric setting with the most values; failing that, any setting with the most.
    let swept = (0..axes.len())
        .rev()
        .max_by_key(|&axis| (is_numeric(axis) && steps(axis).len() > 1, steps(axis).len()));
    let categories = swept.map_or(vec!["all seeds".into()], |axis| {
        if is_numeric(axis) {
            vec![]
        } else {
            steps(axis)
        }
    });
    let x = |group: &Group| match swept.map(|axis| &group.values[axis]) {
        Some(value) if categories.is_empty() => as_number(value).unwrap_or(0.0),
        value => categories
            .iter()
            .position(|name| Some(name) == value.map(shown).as_ref())
            .unwrap_or(0) as f64,
    };
    let (least, most) = koopnet_numerics::stats::extent(groups.iter().map(x));
    let is_log = categories.is_empty() && least > 0.0 && most / least >= 50.0;
    let name = |group: &Group| {
        let others = axes
            .iter()
            .zip(group.values)
            .enumerate()
            .filter(|(axis, _)| Some(*axis) != swept);
        let method = (grid.methods.len() > 1).then(|| group.method().to_owned());
        let setting =
            Some(described(others.map(|(_, setting)| setting))).filter(|words| !words.is_empty());
        Vec::from_iter(method.into_iter().chain(setting)).join(", ")
    };
    let names = distinct(groups.iter().map(name));
    let mut caption =
        format!("Mean over the {over}; bars are as long as its 95% bootstrap interval.");
    if names.len() > MOST_SERIES {
        caption += &format!(
            " Only the first {MOST_SERIES} of {} series are drawn.",
            names.len()
        );
    }
    let count = names.len().min(MOST_SERIES);

    let figure = |measure: &str| {
        let series = names.iter().take(count).enumerate().map(|(index, label)| {
            let aside = if categories.is_empty() {
                0.0
            } else {
                0.6 * ((index as f64 + 0.5) / count as f64 - 0.5)
            };
            let members = groups.iter().filter(|group| name(group) == *label);
            let mut rows: Vec<_> = members
                .filter_map(|group| {
                    Some((
                        x(group),
                        (
                            group.statistics(measure)?.mean,
                            bootstrap_interval(&group.all(measure)),
                        ),
                    ))
                })
                .collect();
            rows.sort_by(|(a, _), (b, _)| a.total_cmp(b));
            let place = |x: f64| if is_log { x.log10() } else { x + aside };
            let points = rows.iter().map(|(x, found)| (place(*x), found.0)).collect();
            let spreads = rows
                .iter()
                .map(|(_, (_, [low, high]))| ((high - low) / 2.0).max(0.0))
                .collect();
            Series::new(
                label,
                Mark::Means {
                    spreads,
                    joined: categories.is_empty(),
                },
                colour(index),
                points,
            )
        });
        let chart = Chart::new(
            swept.map_or("", |axis| &axes[axis]),
            measure,
            series.collect(),
        );
        let svg = Chart {
            categories: categories.clone(),
            is_x_logarithmic: is_log,
            ..chart
        }
        .svg()?;
        Ok(Figure {
            name: measure.into(),
            title: measure.into(),
            caption: caption.clone(),
            svg,
            is_shown: true,
        })
    };
    // A measure that never varies needs no plot.
    let varies = |measure: &&str| {
        let all: Vec<Statistics> = groups
            .iter()
            .filter_map(|group| group.statistics(measure))
            .collect();
        all.iter().any(|statistics| {
            *measure == "auroc" || statistics.deviation > 0.0 || statistics.mean != all[0].mean
        })
    };
    MEASURES
        .into_iter()
        .chain(FURTHER_MEASURES)
        .filter(varies)
        .map(figure)
        .collect()
}
