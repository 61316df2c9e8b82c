//! Paired comparisons of the methods, and the sets on which each lost.

use super::grid::Grid;
use super::group::{Group, described};
use koopnet_numerics::stats::paired::{bootstrap_interval, holm, signed_rank_test};
use koopnet_numerics::stats::{mean, rounded};
use toml::Value;

const COMPARED: [&str; 5] = ["aupr", "auroc", "f1", "shd", "early_precision"];
/// Smaller differences are rounding.
pub const TIE: f64 = 1e-9;

/// One method less its rival, over the data sets, or where there are none over the seeds.
pub struct Comparison<'a> {
    /// On each axis but the data's.
    pub setting: &'a [Value],
    pub measure: &'static str,
    pub methods: [&'a str; 2],
    pub mean: f64,
    pub interval: [f64; 2],
    /// Wins, ties and losses.
    pub tally: [usize; 3],
    pub p_value: f64,
    /// Among all comparisons of its measure.
    pub corrected: f64,
}

fn gap(ours: f64, theirs: f64) -> f64 {
    if (ours - theirs).abs() < TIE {
        0.0
    } else {
        ours - theirs
    }
}

/// The seeds of one data set are not independent, so they count as their mean.
pub fn comparisons<'a>(grid: &'a Grid, groups: &'a [Group]) -> Vec<Comparison<'a>> {
    let mut settings: Vec<(&[Value], Vec<&[Group]>)> = Vec::new();
    for rivals in groups.chunks(grid.methods.len()) {
        let setting = &rivals[0].setting()[usize::from(grid.has_collection)..];
        match settings.iter_mut().find(|(known, _)| *known == setting) {
            Some((_, sets)) => sets.push(rivals),
            None => settings.push((setting, vec![rivals])),
        }
    }
    let count = grid.methods.len();
    let pairs = Vec::from_iter(
        (0..count).flat_map(|first| (first + 1..count).map(move |second| [first, second])),
    );
    let of_measure = |measure: &'static str| {
        let compare = |(setting, sets): &(&'a [Value], Vec<&[Group]>), pair: [usize; 2]| {
            let of_set = |rivals: &&[Group]| {
                let both = rivals[pair[0]]
                    .outcomes
                    .iter()
                    .zip(rivals[pair[1]].outcomes);
                let gaps = Vec::from_iter(both.filter_map(|(ours, theirs)| {
                    Some(gap(
                        *ours.measures.get(measure)?,
                        *theirs.measures.get(measure)?,
                    ))
                }));
                if grid.has_collection && !gaps.is_empty() {
                    vec![gap(mean(&gaps), 0.0)]
                } else {
                    gaps
                }
            };
            let gaps = Vec::from_iter(sets.iter().flat_map(of_set));
            let better = if measure == "shd" { -1.0 } else { 1.0 };
            let counted =
                |test: fn(f64) -> bool| gaps.iter().filter(|&&gap| test(better * gap)).count();
            (!gaps.is_empty()).then(|| Comparison {
                setting,
                measure,
                methods: pair.map(|place| grid.methods[place].as_str()),
                mean: mean(&gaps),
                interval: bootstrap_interval(&gaps),
                tally: [
                    counted(|gap| gap > 0.0),
                    counted(|gap| gap == 0.0),
                    counted(|gap| gap < 0.0),
                ],
                p_value: signed_rank_test(&gaps),
                corrected: 1.0,
            })
        };
        let mut all = Vec::from_iter(
            settings
                .iter()
                .flat_map(|setting| pairs.iter().filter_map(move |&pair| compare(setting, pair))),
        );
        let corrected = holm(&Vec::from_iter(all.iter().map(|one| one.p_value)));
        all.iter_mut()
            .zip(corrected)
            .for_each(|(one, corrected)| one.corrected = corrected);
        all
    };
    COMPARED.into_iter().flat_map(of_measure).collect()
}

/// Each data set or setting by name, with every method's mean AUPR. Those that a method has none for are left out.
pub fn auprs(grid: &Grid, groups: &[Group]) -> Vec<(String, Vec<f64>)> {
    let of_set = |rivals: &[Group]| {
        let means: Option<Vec<f64>> = rivals
            .iter()
            .map(|group| Some(group.statistics("aupr")?.mean))
            .collect();
        let name = described(grid.axes.iter().zip(rivals[0].setting()));
        Some((
            if name.is_empty() {
                "the data".into()
            } else {
                name
            },
            means?,
        ))
    };
    groups
        .chunks(grid.methods.len())
        .filter_map(of_set)
        .collect()
}

/// The sentence that names the best method.
pub fn verdict(
    grid: &Grid,
    auprs: &[(String, Vec<f64>)],
    comparisons: &[Comparison],
) -> Option<String> {
    let overall = |(place, name): (usize, &'_ String)| {
        (
            mean(&Vec::from_iter(auprs.iter().map(|(_, all)| all[place]))),
            name.clone(),
        )
    };
    let mut ranked = Vec::from_iter(grid.methods.iter().enumerate().map(overall));
    ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
    let [(best, first), (next, second), ..] = &ranked[..] else {
        return None;
    };
    let tied = Vec::from_iter(
        ranked
            .iter()
            .filter(|(aupr, _)| gap(*best, *aupr) == 0.0)
            .map(|(_, name)| name.as_str()),
    );
    if tied.len() > 1 {
        return (!auprs.is_empty()).then(|| {
            format!(
                "{} tie for the best mean AUPR, {}.",
                tied.join(" and "),
                rounded(*best)
            )
        });
    }
    let between = Vec::from_iter(comparisons.iter().filter(|one| {
        one.measure == "aupr"
            && [first, second]
                .iter()
                .all(|name| one.methods.contains(&name.as_str()))
    }));
    let is_clear =
        |one: &&&Comparison| one.corrected < 0.05 && (one.mean > 0.0) == (one.methods[0] == first);
    let test = match (between.iter().filter(is_clear).count(), between.len()) {
        (0, _) => "That lead could be chance".into(),
        (1, 1) => "That lead is beyond chance".into(),
        (clear, all) => format!("That lead is beyond chance in {clear} of {all} settings"),
    };
    Some(format!(
        "{first} has the best mean AUPR, {}, and {second} is next with {}. {test}, by the signed-rank test at 5% with Holm's correction.",
        rounded(*best),
        rounded(*next)
    ))
}

/// For each method, where another has a higher AUPR, the widest gap first.
pub fn losses(grid: &Grid, auprs: &[(String, Vec<f64>)]) -> Vec<(String, Vec<String>)> {
    let of_method = |(place, method): (usize, &String)| {
        let loss = |(name, all): &(String, Vec<f64>)| {
            let (winner, &best) = all
                .iter()
                .enumerate()
                .rev()
                .max_by(|a, b| a.1.total_cmp(b.1))?;
            let behind = gap(best, all[place]);
            (behind > 0.0).then(|| {
                (
                    behind,
                    format!(
                        "{name}: {} against {} of {}",
                        rounded(all[place]),
                        rounded(best),
                        grid.methods[winner]
                    ),
                )
            })
        };
        let mut lost = Vec::from_iter(auprs.iter().filter_map(loss));
        lost.sort_by(|a, b| b.0.total_cmp(&a.0));
        (
            format!(
                "{method} is behind the best on {} of {}",
                lost.len(),
                auprs.len()
            ),
            lost.into_iter().map(|(_, line)| line).collect(),
        )
    };
    grid.methods.iter().enumerate().map(of_method).collect()
}
