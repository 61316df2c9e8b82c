//! The plots of one run.

use super::calibration_plot::calibration;
use super::chart::{GREY, label};
use super::{Chart, Figure, Mark, Series, colour, network_plot};
use koopnet_numerics::error::Result;
use koopnet_numerics::network::{Compared, Cut, Edge};
use koopnet_numerics::pipeline::{Results, Scored};
use koopnet_numerics::stats::extent;

pub const RUN_PLOTS: [&str; 8] = [
    "differences",
    "calibration",
    "roc",
    "precision_recall",
    "network",
    "scores",
    "coefficients",
    "node_fit",
];

/// This keeps the page small at any size of network.
const MOST_POINTS: usize = 1500;

pub fn figures(results: &Results) -> Result<Vec<Figure>> {
    let mut figures = Vec::new();
    if let Some(scored) = results
        .scored
        .as_ref()
        .filter(|scored| scored.ranking.auroc().is_some())
    {
        figures.extend(curves(results, scored)?);
        figures.push(calibration(results, scored.truth)?);
    }
    figures.push(Figure {
        name: "network".into(),
        title: "Network".into(),
        caption: String::new(),
        svg: network_plot::NetworkPlot::of(results).draw()?,
        is_shown: results.of_columns.is_some(),
    });
    if let Some(differences) = results
        .differences
        .as_ref()
        .filter(|all| all.iter().any(|one| one.differs))
    {
        let first = &results.model.conditions()[0].name;
        figures.insert(0, Figure { name: "differences".into(), title: "What differs between the conditions".into(),
caption: format!("Each link is compared with its effect in {}. differences.tsv has the effects and their errors.", label(first, 60)),
svg: network_plot::NetworkPlot::of_differences(&results.data.names, differences).draw()?, is_shown: true });
    }
    figures.push(scores(results)?);
    figures.push(node_fits(results)?);
    figures.extend(
        results
            .scored
            .as_ref()
            .and_then(|scored| scored.coefficients.as_deref())
            .map(coefficients)
            .transpose()?,
    );

    Ok(figures)
}

fn figure(name: &str, title: &str, caption: String, chart: Chart) -> Result<Figure> {
    Ok(Figure {
        name: name.into(),
        title: title.into(),
        caption,
        svg: chart.svg()?,
        is_shown: true,
    })
}

/// Evenly spaced points, with the last one.
fn thinned(points: Vec<(f64, f64)>) -> Vec<(f64, f64)> {
    let stride = points.len().div_ceil(MOST_POINTS).max(1);
    points
        .iter()
        .enumerate()
        .filter(|(index, _)| index % stride == 0 || index + 1 == points.len())
        .map(|(_, point)| *point)
        .collect()
}

fn curves(results: &Results, Scored { truth, ranking, .. }: &Scored) -> Result<[Figure; 2]> {
    let kept = results.network.links();
    let true_links = kept
        .iter()
        .filter(|edge| truth.links.contains(&edge.pair()))
        .count() as u64;
    let chosen = Cut {
        score: 0.0,
        true_links,
        false_links: kept.len() as u64 - true_links,
    };
    let chart = |titles: [&str; 2], at: &dyn Fn(&Cut) -> (f64, f64), chance: Vec<(f64, f64)>| {
        let series = vec![
            Series::new(
                "ranking",
                Mark::Line,
                colour(0),
                thinned(ranking.cuts.iter().map(at).collect()),
            ),
            Series::new("chance", Mark::Dashes, GREY, chance),
            Series::new("threshold", Mark::Ring, colour(1), vec![at(&chosen)]),
        ];
        Chart::new(titles[0], titles[1], series)
    };
    let density = ranking.links as f64 / (ranking.links + ranking.non_links) as f64;
    let rates = |cut: &Cut| (ranking.false_positive_rate(cut), ranking.recall(cut));
    let roc = chart(
        ["false positive rate", "true positive rate"],
        &rates,
        vec![(0.0, 0.0), (1.0, 1.0)],
    );
    let precision = chart(
        ["recall", "precision"],
        &|cut| (ranking.recall(cut), cut.precision()),
        vec![(0.0, density), (1.0, density)],
    );
    Ok([
        figure(
            "roc",
            "ROC curve",
            format!("AUROC {:.3}", ranking.auroc().unwrap_or(0.0)),
            roc,
        )?,
        figure(
            "precision_recall",
            "Precision and recall",
            format!("AUPR {:.3}", ranking.aupr().unwrap_or(0.0)),
            precision,
        )?,
    ])
}

fn scores(results: &Results) -> Result<Figure> {
    const BINS: usize = 40;
    let edges = &results.network.edges;
    let (low, high) = extent(edges.iter().map(|edge| edge.score.log10()));
    let low = low.max(high - 12.0);
    let width = ((high - low) / BINS as f64).max(1e-3);
    let kinds: &[(&str, Option<bool>)] = if results.scored.is_some() {
        &[("true links", Some(true)), ("other pairs", Some(false))]
    } else {
        &[("listed pairs", None)]
    };
    let mut series = Vec::new();
    let mut tallest = 0.0;
    for (index, &(name, wanted)) in kinds.iter().enumerate().filter(|_| !edges.is_empty()) {
        let mut counts = [0.0f64; BINS];
        let is_true = |edge: &Edge| {
            results
                .scored
                .as_ref()
                .map(|scored| scored.truth.links.contains(&edge.pair()))
        };
        for edge in edges.iter().filter(|edge| is_true(edge) == wanted) {
            counts[(((edge.score.log10() - low) / width) as usize).min(BINS - 1)] += 1.0;
        }
        let heights = counts.map(|count| count.max(0.5).log10());
        tallest = heights.iter().copied().fold(tallest, f64::max);
        let steps = heights
            .iter()
            .enumerate()
            .flat_map(|(bin, &y)| [bin, bin + 1].map(|side| (low + width * side as f64, y)));
        series.push(Series::new(
            name,
            Mark::Line,
            if index == 0 { colour(0) } else { colour(4) },
            steps.collect(),
        ));
    }
    if let Some(x) = results
        .network
        .threshold
        .filter(|&threshold| threshold > 0.0)
        .map(f64::log10)
    {
        series.push(Series::new(
            "threshold",
            Mark::Dashes,
            colour(6),
            vec![(x, -0.3), (x, tallest)],
        ));
    }
    let chart = Chart {
        is_x_logarithmic: true,
        is_y_logarithmic: true,
        ..Chart::new("score", "pairs", series)
    };
    figure(
        "scores",
        "Scores",
        "A gap at the threshold means that links stand apart from noise.".into(),
        chart,
    )
}

fn node_fits(results: &Results) -> Result<Figure> {
    let mut fits: Vec<(f64, usize)> = results
        .fits
        .iter()
        .filter_map(|fit| Some((fit.held_out_fit?, fit.target)))
        .collect();
    fits.sort_by(|(a, _), (b, _)| b.total_cmp(a));
    let points = fits
        .iter()
        .enumerate()
        .map(|(rank, (fit, _))| (rank as f64 + 1.0, fit.max(-1.0)))
        .collect();
    let worst: Vec<String> = fits
        .iter()
        .rev()
        .take(3)
        .map(|&(fit, node)| format!("{} ({fit:.2})", label(&results.data.names[node], 30)))
        .collect();
    let series = vec![
        Series::new(
            "",
            Mark::Dashes,
            GREY,
            vec![(1.0, 0.0), (fits.len().max(1) as f64, 0.0)],
        ),
        Series::new("", Mark::Dots, colour(0), thinned(points)),
    ];
    let caption = format!(
        "1 is a perfect fit, and 0 no better than a constant. Worst: {}.",
        worst.join(", ")
    );
    figure(
        "node_fit",
        "Fit of each node",
        caption,
        Chart::new("nodes, best first", "held-out R²", series),
    )
}

fn coefficients(compared: &[Compared]) -> Result<Figure> {
    let (low, high) = extent(compared.iter().map(|term| term.real));
    let (found, wrong): (Vec<_>, Vec<_>) = compared
        .iter()
        .map(|term| (term.real, term.estimated))
        .partition(|&(real, estimated)| real != 0.0 && estimated != 0.0);
    let caption = format!(
        "{} terms found, {} missed or spurious. Exact estimates lie on the dashes.",
        found.len(),
        wrong.len()
    );
    let series = vec![
        Series::new("", Mark::Dashes, GREY, vec![(low, low), (high, high)]),
        Series::new("found", Mark::Dots, colour(0), thinned(found)),
        Series::new(
            "missed or spurious",
            Mark::Crosses,
            colour(1),
            thinned(wrong),
        ),
    ];
    figure(
        "coefficients",
        "Coefficients",
        caption,
        Chart::new("true", "estimated", series),
    )
}
