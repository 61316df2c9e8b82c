//! Steady states and forced nodes, beside the series and without them.

use crate::support::*;
use koopnet::ndarray::{Array1, array};
use koopnet::{Config, Dataset, DoubtKind, Experiment};

const NAMES: [&str; 6] = ["a", "b", "c", "d", "e", "f"];

/// a drives b drives c; the others stand alone. Each rests at 1.
fn rates(x: &[f64]) -> Vec<f64> {
    let production = [1.0, 0.2 + 0.8 * x[0], 0.2 + 0.8 * x[1], 1.0, 1.0, 1.0];
    production
        .iter()
        .zip(x)
        .map(|(made, own)| made - own)
        .collect()
}

fn at_rest(knocked_out: &[usize], random: &mut Random) -> Vec<f64> {
    let mut state = vec![1.0; NAMES.len()];
    for node in 0..state.len() {
        state[node] += if knocked_out.contains(&node) {
            -1.0
        } else {
            rates(&state)[node]
        };
    }
    state
        .iter()
        .map(|&value| noisy(0.02)(value, random))
        .collect()
}

fn line(values: &[f64]) -> String {
    values
        .iter()
        .map(f64::to_string)
        .collect::<Vec<_>>()
        .join(",")
}

/// One row for each node, in order.
fn screen() -> String {
    let mut random = random(3);
    let row = |(node, name)| format!("{name},{}\n", line(&at_rest(&[node], &mut random)));
    format!(
        "knockout,a,b,c,d,e,f\n{}",
        NAMES.iter().enumerate().map(row).collect::<String>()
    )
}

/// Starts within `spread` of rest, so that a small one leaves little to see.
fn experiments(spread: f64) -> Folder {
    let start = uniform(NAMES.len(), 1.0 - spread, 1.0 + spread);
    let series = simulate(
        "a,b,c,d,e,f",
        &[6; 8],
        0.5,
        start,
        |x, _, _| rates(x),
        noisy(0.02),
    );
    Folder::with(&[("d.csv", &series), ("ko.csv", &screen())])
}

const BOTH: &str = "infer d.csv --set data.knockouts=ko.csv";

#[test]
fn knocking_out_the_head_of_a_chain_gives_no_shortcut() {
    for spread in [0.3, 0.6] {
        let folder = experiments(spread);
        let metrics = folder.metrics(BOTH);
        folder.assert_links(&["a>b", "b>c"]);
        assert_eq!(metrics["sizes"]["steady_states"]["knockouts"], 6);
    }
}

#[test]
fn a_screen_finds_what_a_short_series_misses() {
    let folder = Folder::generating("system = 'hill', nodes = 20, pairs = 60, noise = 0.05");
    let aupr = |keys: &str| folder.measure(&format!("run c.toml --preset genes {keys}"), "aupr");
    let alone = aupr("");
    assert!(aupr("--set generate.knockouts=1") > alone + 0.1);
    assert!(aupr("--set generate.knockouts=0.2") > alone);
    assert!(aupr("--set generate.steady_states=40") > alone);
}

#[test]
fn generated_files_give_what_the_generator_gives() {
    let folder = Folder::generating(
        "system = 'hill', nodes = 8, pairs = 60, knockouts = 0.5, knockdowns = 1, steady_states = 5",
    );
    folder.run("run c.toml --preset genes --out direct");
    folder.run("generate c.toml --out g");
    folder.run(
        "infer g/data.csv --preset genes --set seed=1 --set data.knockouts=g/knockouts.csv \
         --set data.knockdowns=g/knockdowns.csv --set data.steady_states=g/steady_states.csv --out o",
    );
    assert_eq!(folder.read("o/edges.tsv"), folder.read("direct/edges.tsv"));
}

#[test]
fn every_way_of_naming_the_forced_node_reads_alike() {
    let folder = experiments(0.3);
    folder.run(&format!("{BOTH} --out named"));
    let in_order = edited(&screen(), |_, cells| drop(cells.remove(0)));
    let marked = edited(&screen(), |row, cells| {
        cells[0] = if row == 0 {
            "strain".into()
        } else {
            format!("KO_{}", cells[0])
        };
        cells.reverse();
    });
    for (text, is_guessed) in [(in_order, true), (marked, false)] {
        folder.write("ko.csv", text);
        let warnings = folder.metrics(BOTH)["warnings"].to_string();
        assert_eq!(warnings.contains("DREAM"), is_guessed, "{warnings}");
        assert_eq!(folder.read("o/edges.tsv"), folder.read("named/edges.tsv"));
    }
}

#[test]
fn double_knockouts_and_controls_are_counted() {
    let folder = experiments(0.3);
    let random = &mut random(1);
    let more = format!(
        "a+d,{}\nWT,{}\n",
        line(&at_rest(&[0, 3], random)),
        line(&at_rest(&[], random))
    );
    folder.write("ko.csv", screen() + &more);
    let summary = folder.run("check d.csv --set data.knockouts=ko.csv").out;
    assert!(summary.contains("7 knockouts, 1 wild type"), "{summary}");
    folder.metrics(BOTH);
    folder.assert_links(&["a>b", "b>c"]);
}

#[test]
fn tables_that_do_not_match_are_refused() {
    let folder = experiments(0.3);
    let narrow = edited(&screen(), |_, cells| drop(cells.pop()));
    let unnamed = edited(&screen(), |_, cells| drop(cells.remove(0)));
    let short: Vec<&str> = unnamed.lines().take(4).collect();
    for (text, words) in [
        (screen().replace("\nc,", "\nzz,"), ["line 4", "zz"]),
        (narrow, ["lacks [", "6 nodes"]),
        (short.join("\n"), ["3 rows", "data.forced_column"]),
    ] {
        folder.write("ko.csv", text);
        folder.refuses(BOTH, &["ko.csv", words[0], words[1]]);
    }
}

#[test]
fn steady_states_alone_give_a_ranking_and_a_doubt() {
    let folder = Folder::generating("system = 'hill', nodes = 20, pairs = 20, knockouts = 1");
    folder.run("generate c.toml --out g");
    let metrics =
        folder.metrics("infer --set data.knockouts=g/knockouts.csv --set data.truth=g/truth.tsv");
    assert!(metrics["auroc"].as_f64().unwrap() > 0.85, "{metrics}");
    assert!(metrics["doubts"].to_string().contains("no_series"));
    assert!(folder.read("o/report.html").contains("20 knockouts"));
}

#[test]
fn shards_agree_and_a_changed_table_is_noticed() {
    let folder = experiments(0.3);
    folder.write("c.toml", "data = { path = 'd.csv', knockouts = 'ko.csv' }");
    folder.run("run c.toml --out whole");
    for step in [
        "prepare c.toml --out o",
        "fit o --shard 1/2",
        "fit o --shard 0/2",
        "merge o",
    ] {
        folder.run(step);
    }
    assert_eq!(folder.read("o/edges.tsv"), folder.read("whole/edges.tsv"));
    folder.write(
        "ko.csv",
        edited(&screen(), |_, cells| scale(&mut cells[2], 0.5)),
    );
    folder.run("run c.toml --out o");
    folder.run("run c.toml --out fresh");
    assert_eq!(folder.read("o/edges.tsv"), folder.read("fresh/edges.tsv"));
    assert_ne!(folder.read("o/edges.tsv"), folder.read("whole/edges.tsv"));
}

#[test]
fn a_held_node_keeps_its_own_equation() {
    let holding_b = |x: &[f64], trajectory: usize, _| {
        let mut rates = rates(x);
        if trajectory % 2 == 1 {
            rates[1] = 0.0;
        }
        rates
    };
    let series = simulate(
        "a,b,c,d,e,f",
        &[8; 20],
        0.3,
        uniform(6, 0.0, 2.0),
        holding_b,
        noisy(0.002),
    );
    let marked = edited(&series, |row, cells| {
        let is_held = cells[0].ends_with(['1', '3', '5', '7', '9']);
        cells.push(
            if row == 0 {
                "held"
            } else if is_held {
                "b"
            } else {
                ""
            }
            .into(),
        );
    });
    let folder = Folder::with(&[("d.csv", &marked)]);
    folder.metrics("infer d.csv");
    folder.assert_links(&["a>b", "b>c"]);
    let rows = folder.rows("o/coefficients.csv");
    let a_on_b = rows
        .iter()
        .find(|row| row[0] == "b" && row[1] == "a")
        .unwrap();
    assert!(
        (a_on_b[2].parse::<f64>().unwrap() - 0.8).abs() < 0.03,
        "{a_on_b:?}"
    );
}

#[test]
fn a_predicted_knockout_settles_where_the_experiment_does() {
    let folder = experiments(0.6);
    folder.metrics(&format!("{BOTH} --set library.degree=1"));
    folder.write("start.csv", "time,a,b,c,d,e,f\n0,1,1,1,1,1,1\n30,,,,,,\n");
    folder.run("predict o --from start.csv --knockout a --out p");
    let last = folder.rows("p/prediction.csv").pop().unwrap();
    for (cell, expected) in last[last.len() - 6..]
        .iter()
        .zip([0.0, 0.2, 0.36, 1.0, 1.0, 1.0])
    {
        assert!(
            (cell.parse::<f64>().unwrap() - expected).abs() < 0.06,
            "{last:?}"
        );
    }
    folder.refuses("predict o --from start.csv --knockout zz --out p", &["zz"]);
}

#[test]
fn the_library_takes_steady_states() {
    let mut data = Dataset::new(NAMES).unwrap();
    let random = &mut random(2);
    for node in (0..NAMES.len()).cycle().take(18) {
        let values = Array1::from(at_rest(&[node], random));
        data.add_steady_state(Experiment::Knockout, &[node], values.view())
            .unwrap();
    }
    assert!(
        data.add_steady_state(Experiment::Knockout, &[6], Array1::ones(6).view())
            .is_err()
    );
    assert!(
        data.add_steady_state(Experiment::WildType, &[], array![1.0].view())
            .is_err()
    );
    let found = koopnet::infer(&data, &Config::default()).unwrap();
    let adjacency = found.adjacency();
    assert!(
        adjacency[[0, 1]] && adjacency[[1, 2]] && !adjacency[[0, 2]],
        "{:?}",
        found.links()
    );
    assert!(
        found
            .doubts()
            .iter()
            .any(|doubt| doubt.kind == DoubtKind::NoSeries)
    );
}
