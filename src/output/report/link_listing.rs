//! The report's table of the strongest links.

use super::Listing;
use super::chart::label;
use koopnet_numerics::network::Edge;
use koopnet_numerics::pipeline::Results;
use koopnet_numerics::stats::rounded;

/// This keeps the page small at any size of network.
const MOST_ROWS: usize = 2000;

pub fn listing(results: &Results) -> Listing {
    let yes_no = |answer: bool| if answer { "yes" } else { "no" }.to_owned();
    let row = |(rank, edge): (usize, &Edge)| {
        let sign = ["lowers", "", "raises"][(edge.sign() + 1) as usize];
        let [source, target] =
            [edge.source, edge.target].map(|node| label(&results.data.node_names()[node], 80));
        let score = rounded(edge.score);
        let probability = format!("{:.3}", edge.probability());
        let term = label(&results.leading_term(edge), 120);
        let mut cells = vec![
            source,
            target,
            score,
            probability,
            if edge.influence.changes_sign {
                format!("mostly {sign}; the slope changes sign")
            } else {
                sign.into()
            },
            rounded(edge.influence.strength),
            term,
            results.delay_text(edge),
            edge.basis.evidence().to_string().replace('_', " "),
            yes_no(rank < results.network.kept),
        ];
        cells.extend(
            results
                .scored
                .iter()
                .map(|scored| yes_no(scored.truth.links.contains(&edge.pair()))),
        );
        cells.extend(
            results
                .stability
                .iter()
                .map(|shares| format!("{:.2}", shares[rank])),
        );
        cells
    };
    let header = [
        "source",
        "target",
        "score",
        "probability",
        "effect",
        "strength",
        "leading term",
        "delay",
        "evidence",
        "linked",
        "true",
    ];
    let rows: Vec<Vec<String>> = results
        .network
        .edges
        .iter()
        .enumerate()
        .take(MOST_ROWS)
        .map(row)
        .collect();
    Listing {
        title: "Strongest links",
        caption: format!(
            "The best {} of the {} pairs in edges.tsv.",
            rows.len(),
            results.network.edges.len()
        ),
        header: header[..10 + usize::from(results.scored.is_some())]
            .iter()
            .chain(results.stability.iter().map(|_| &"stability"))
            .map(|&name| name.into())
            .collect(),
        rows,
    }
}
