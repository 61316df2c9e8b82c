//! Kinetic models: their rate laws, their links, and their reactions.

use crate::support::*;

fn sorted_terms(folder: &Folder, target: &str) -> Vec<String> {
    let rows = folder.rows("o/coefficients.csv").into_iter();
    let mut terms = Vec::from_iter(
        rows.filter(|row| row[0] == target)
            .map(|row| row[1].clone()),
    );
    terms.sort();
    terms
}

#[track_caller]
fn assert_constant(folder: &Folder, target: &str, name: &str, truth: f64) {
    let rows = folder.rows("o/parameters.csv");
    let found = rows.iter().find(|row| row[0] == target && row[2] == name);
    let row = found.unwrap_or_else(|| panic!("no {name} in\n{}", folder.read("o/equations.txt")));
    assert_near(row[3].parse().unwrap(), truth, 0.1 * truth);
}

#[test]
fn the_repressilator_comes_out_as_its_six_equations() {
    let folder = Folder::generating("system = 'repressilator', noise = 0.02");
    let metrics = folder.metrics("run c.toml");
    assert_eq!(metrics["settings"]["rate_laws"], true);
    folder.assert_links(&["x1>x4", "x2>x5", "x3>x6", "x6>x1", "x4>x2", "x5>x3"]);
    let equations = folder.read("o/equations.txt");
    for gene in 1..=3 {
        let [mrna, protein] = [gene, gene + 3].map(|node| format!("x{node}"));
        assert_eq!(sorted_terms(&folder, &protein), [&*mrna, &protein]);
        assert_near(folder.coefficient(&protein, &mrna), 0.2, 0.01);
        assert_near(folder.coefficient(&protein, &protein), -0.2, 0.01);
        assert_eq!(sorted_terms(&folder, &mrna).len(), 3, "{equations}");
        assert_near(folder.coefficient(&mrna, &mrna), -1.0, 0.1);
        assert_near(folder.coefficient(&mrna, "1"), 0.216, 0.03);
    }
    assert_eq!(equations.matches(")^2)").count(), 3, "{equations}");
}

#[test]
fn the_other_published_models_get_true_links() {
    for (system, least_recall) in [("goodwin", 1.0), ("cascade", 0.7), ("mass_action", 0.9)] {
        let nodes = if system == "mass_action" {
            ", nodes = 8"
        } else {
            ""
        };
        let metrics =
            Folder::generating(&format!("system = '{system}'{nodes}")).metrics("run c.toml");
        let [precision, recall] =
            ["precision", "recall"].map(|name| metrics[name].as_f64().unwrap());
        assert!(
            precision >= 0.9 && recall >= least_recall,
            "{system}: {precision} {recall}"
        );
    }
}

#[test]
fn a_ratio_is_a_flow_and_no_map_with_delays() {
    let rates = |x: &[f64], _, _| {
        let caught = x[0] * x[1] / (x[0] + 2.0 * x[1]);
        vec![
            x[0] * (1.0 - x[0] / 10.0) - 1.4 * caught,
            0.7 * caught - 0.3 * x[1],
        ]
    };
    for sizes_by_run in [[0.005; 2], [0.002, 0.02]] {
        let mut sizes = (0..).map(|cell| sizes_by_run[cell / 120 % 2]);
        let measure = |value, random: &mut Random| noisy(sizes.next().unwrap())(value, random);
        let data = simulate(
            "prey,hunter",
            &[60; 8],
            0.25,
            uniform(2, 1.0, 10.0),
            rates,
            measure,
        );
        let folder = Folder::with(&[("d.csv", &data)]);
        folder.metrics("infer d.csv");
        folder.assert_links(&["prey>hunter", "hunter>prey"]);
        let equations = folder.read("o/equations.txt");
        let lengths = ["prey", "hunter"].map(|node| sorted_terms(&folder, node).len());
        assert_eq!(lengths, [3, 2], "{equations}");
        assert_near(folder.coefficient("prey", "prey^2"), -0.1, 0.01);
    }
}

/// An enzyme that decays turns a substrate into a product, which decays too.
fn enzyme() -> Folder {
    let rates = |x: &[f64], _, _| {
        let turnover = 2.0 * x[0] * x[1] / (0.8 + x[1]);
        vec![0.1 - 0.3 * x[0], 0.6 - turnover, turnover - 0.5 * x[2]]
    };
    let data = simulate(
        "e,s,p",
        &[15; 16],
        0.3,
        uniform(3, 0.1, 3.0),
        rates,
        noisy(0.01),
    );
    Folder::with(&[("d.csv", &data), ("c.toml", "data.path = 'd.csv'")])
}

#[test]
fn an_enzyme_is_one_reaction_in_sbml() {
    let folder = enzyme();
    folder.metrics("infer d.csv");
    folder.assert_links(&["e>s", "e>p", "s>p"]);
    assert_constant(&folder, "s", "K[s]", 0.8);
    let sbml = folder.run("export o --to sbml").out;
    let reaction = sbml
        .lines()
        .find(|line| line.contains("modifierSpeciesReference"));
    let reaction = reaction.unwrap_or_else(|| panic!("{sbml}"));
    for part in [
        r#"<listOfReactants><speciesReference species="s""#,
        r#"<listOfProducts><speciesReference species="p""#,
        r#"<modifierSpeciesReference species="e""#,
    ] {
        assert!(reaction.contains(part), "{sbml}");
    }
}

#[test]
fn rate_laws_are_the_same_on_any_thread_and_shard_and_can_be_refused() {
    let folder = enzyme();
    folder.metrics("run c.toml --threads 2");
    for command in [
        "prepare c.toml --out p --threads 1",
        "fit p --shard 1/2",
        "fit p --shard 0/2",
        "merge p",
    ] {
        folder.run(command);
    }
    for file in ["edges.tsv", "coefficients.csv", "parameters.csv"] {
        assert_eq!(
            folder.read(&format!("p/{file}")),
            folder.read(&format!("o/{file}"))
        );
    }
    let without = folder.metrics("run c.toml --set library.rate_laws=false");
    assert_eq!(without["settings"]["rate_laws"], false);
    folder.refuses(
        "run c.toml --set library.rate_laws=true --set regression.dynamics=map",
        &["library.rate_laws", "flow"],
    );
}
