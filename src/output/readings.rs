//! A model's analysis in sentences, for the terminal and the report.

use koopnet_numerics::analysis::{Analysis, Equilibrium, Interval, Suggestion, Suggestions};
use koopnet_numerics::data::Timescale;
use koopnet_numerics::pipeline::Line;
use koopnet_numerics::stats::rounded;

/// Of any list. JSON has the rest.
const SHOWN: usize = 8;

fn some(items: impl ExactSizeIterator<Item = String>, between: &str) -> String {
    let more = items.len().saturating_sub(SHOWN);
    let shown = Vec::from_iter(items.take(SHOWN)).join(between);
    if more > 0 {
        format!("{shown}{between}and {more} more")
    } else {
        shown
    }
}

fn within(value: f64, interval: Option<Interval>) -> String {
    let reach = interval
        .map(|interval| (interval.high - interval.low) / 2.0)
        .filter(|&reach| reach > 0.0);
    rounded(value)
        + &reach.map_or(String::new(), |reach| {
            format!(
                " ± {}",
                rounded(format!("{reach:.1e}").parse().unwrap_or(reach))
            )
        })
}

fn values(state: &[(String, f64)]) -> String {
    some(
        state
            .iter()
            .map(|(name, value)| format!("{name} = {}", rounded(*value))),
        ", ",
    )
}

pub fn complex([real, imaginary]: [f64; 2]) -> String {
    match imaginary {
        0.0 => rounded(real),
        _ => format!(
            "{} {} {}i",
            rounded(real),
            if imaginary < 0.0 { '-' } else { '+' },
            rounded(imaginary.abs())
        ),
    }
}

fn equilibrium(found: &Equilibrium, timescale: Timescale) -> String {
    let state = found
        .state
        .iter()
        .zip(&found.state_intervals)
        .map(|((name, value), interval)| format!("{name} = {}", within(*value, *interval)));
    let is_in_doubt = found
        .growth_interval
        .is_some_and(|interval| interval.low < 0.0 && interval.high > 0.0);
    let time = timescale.duration(found.growth_rate.abs().recip());
    let kind = match (found.stable, found.growth_rate > 0.0) {
        _ if is_in_doubt => "Its stability is within the errors of the coefficients.".into(),
        (true, _) => format!("It is stable, and its slowest mode decays in a time of {time}."),
        (_, true) => format!("It is unstable, and its fastest mode grows in a time of {time}."),
        _ => "It neither attracts nor repels in some direction.".into(),
    };
    format!(
        "{}. {kind}{}",
        some(state, ", "),
        if found.within_data {
            ""
        } else {
            " It lies outside the data."
        }
    )
}

/// One line for each equilibrium, or one that says that there is none.
pub fn equilibria(analysis: &Analysis, timescale: Timescale) -> Vec<Line> {
    match analysis.equilibria[..] {
        [] => vec![(
            "Equilibrium",
            "None was found within or near the range of the data.".into(),
        )],
        _ => analysis
            .equilibria
            .iter()
            .map(|found| ("Equilibrium", equilibrium(found, timescale)))
            .collect(),
    }
}

pub fn analysis(analysis: &Analysis, timescale: Timescale) -> Vec<Line> {
    let mut lines = vec![("Held", values(&analysis.held))];
    for (place, line) in equilibria(analysis, timescale).into_iter().enumerate() {
        lines.push(line);
        let Some(found) = analysis.equilibria.get(place) else {
            break;
        };
        lines.push((
            "  Modes",
            some(found.eigenvalues.iter().copied().map(complex), ", "),
        ));
        let effects = found.total_effects.iter().map(|one| {
            format!(
                "{} on {} {}",
                one.source,
                one.target,
                within(one.effect, one.interval)
            )
        });
        lines.push(("  In total", some(effects, ", ")));
    }
    for cycle in &analysis.limit_cycles {
        lines.push((
            "Limit cycle",
            format!(
                "Of period {}, through {}.",
                within(cycle.period, cycle.period_interval),
                values(&cycle.state)
            ),
        ));
    }
    for (heading, sign) in [("Reinforcing", 1), ("Balancing", -1)] {
        let loops = Vec::from_iter(
            analysis
                .feedback_loops
                .iter()
                .filter(|one| one.sign == sign),
        );
        lines.push((
            heading,
            some(
                loops
                    .into_iter()
                    .map(|one| format!("{} -> {}", one.nodes.join(" -> "), one.nodes[0])),
                "; ",
            ),
        ));
    }
    lines.retain(|(_, text)| !text.is_empty());
    lines
}

pub fn suggestions(suggestions: &Suggestions) -> Vec<Line> {
    let outcome = |one: &Suggestion| {
        let links = one.links.iter().map(|link| {
            format!(
                "{} -> {} ({:.2})",
                link.source, link.target, link.probability
            )
        });
        let named = if one.links.is_empty() {
            String::new()
        } else {
            format!(", and it tells most about {}", some(links, ", "))
        };
        format!(
            "Its gain is {}{named}.",
            koopnet_numerics::stats::rounded(one.gain)
        )
    };
    let knockouts = suggestions
        .knockouts
        .iter()
        .map(|one| ("Knock out", format!("{}. {}", one.set[0].0, outcome(one))));
    knockouts
        .chain(suggestions.starts.iter().map(|one| {
            (
                "Start from",
                format!("{}. {}", values(&one.set), outcome(one)),
            )
        }))
        .collect()
}
