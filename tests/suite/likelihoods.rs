//! Counts, switches and pulses.

use crate::support::*;

/// The last row of a forecast from the data's own start.
fn predicted(folder: &Folder) -> Vec<f64> {
    let text = folder.run("predict o --from d.csv").out;
    text.lines()
        .last()
        .unwrap()
        .split(',')
        .skip(2)
        .map(|cell| cell.parse().unwrap())
        .collect()
}

#[test]
fn rare_events_get_their_links_and_no_flow() {
    let states = orbit(5, 3000, 1, |past, random| {
        let rates = [
            0.05,
            0.02 + 0.7 * ago(past, 1)[0],
            0.05,
            0.05,
            0.02 + 0.7 * ago(past, 2)[2],
        ];
        rates.map(|rate| poisson(rate, random)).to_vec()
    });
    let folder = series(&states, 1.0);
    let metrics = folder.metrics("infer d.csv");
    folder.assert_links(&["x1>x2", "x3>x5"]);
    assert_eq!(metrics["settings"]["dynamics"], "map");
    assert!(!folder.read("o/metrics.json").contains("wild values"));
}

#[test]
fn counts_are_fitted_printed_and_predicted_as_counts() {
    let states = orbit(3, 4000, 2, |past, random| {
        let rates = [
            0.8,
            (-1.0 + 0.5 * ago(past, 1)[0]).exp(),
            (0.5 - 0.4 * ago(past, 1)[1]).exp(),
        ];
        rates.map(|rate| poisson(rate, random)).to_vec()
    });
    let folder = series(&states, 1.0);
    folder.metrics("infer d.csv");
    folder.assert_links(&["x1>x2", "x2>x3"]);
    assert!(
        folder
            .read("o/equations.txt")
            .contains("x2[k+1] ~ Poisson(exp(")
    );
    assert_near(folder.coefficient("x2", "x1"), 0.5, 0.05);
    assert_near(folder.coefficient("x3", "x2"), -0.4, 0.07);
    assert_near(predicted(&folder)[1], (-0.6f64).exp(), 0.05);
}

#[test]
fn large_overdispersed_counts_are_negative_binomial_beside_a_continuous_column() {
    let states = orbit(2, 2000, 3, |past, random| {
        let mean = (3.0 + 0.6 * ago(past, 1)[0]).exp();
        let rate = rand::Rng::sample(random, rand_distr::Gamma::new(4.0, mean / 4.0).unwrap());
        vec![
            0.5 * ago(past, 1)[0] + normal(random),
            poisson(rate, random),
        ]
    });
    let folder = series(&states, 1.0);
    folder.metrics("infer d.csv");
    let equations = folder.read("o/equations.txt");
    let (_, size) = equations
        .split_once("size = ")
        .unwrap_or_else(|| panic!("{equations}"));
    assert_near(size.trim().trim_end_matches(')').parse().unwrap(), 4.0, 0.7);
    assert_near(folder.coefficient("x2", "x1"), 0.6, 0.05);
    folder.run("run o/run.toml --out again");
    assert_eq!(folder.read("again/equations.txt"), equations);
}

#[test]
fn switches_are_logistic_and_a_perfect_copy_keeps_its_link() {
    let states = orbit(3, 2000, 4, |past, random| {
        let before = ago(past, 1);
        let chance_of_second = 1.0 / (1.0 + (1.0 - 2.0 * before[0]).exp());
        vec![
            f64::from(chance(random) < 0.4),
            f64::from(chance(random) < chance_of_second),
            before[1].round(),
        ]
    });
    let folder = series(&states, 1.0);
    folder.metrics("infer d.csv");
    folder.assert_links(&["x1>x2", "x2>x3"]);
    assert!(
        folder
            .read("o/equations.txt")
            .contains("P(x2[k+1] = 1) = logistic(")
    );
    assert_near(folder.coefficient("x2", "x1"), 2.0, 0.3);
    assert_near(predicted(&folder)[0], 0.4, 0.04);
}

fn rain() -> Folder {
    let states = orbit(3, 1000, 5, |past, random| {
        let before = ago(past, 1);
        let rain = if chance(random) < 0.08 {
            -10.0 * chance(random).ln()
        } else {
            0.0
        };
        vec![
            rain,
            3.0 + 0.9 * before[1] + 0.3 * before[0] + normal(random),
            0.3 * before[2] + 0.5 * before[0] + 0.2 * before[1] + normal(random),
        ]
    });
    series(&states, 1.0)
}

#[test]
fn rain_drives_the_river_and_nothing_drives_it() {
    let folder = rain();
    let metrics = folder.metrics("infer d.csv");
    folder.assert_links(&["x1>x2", "x1>x3", "x2>x3"]);
    assert_eq!(
        metrics["likelihoods"],
        serde_json::json!([{"likelihood": "pulses", "nodes": ["x1"]}])
    );
    assert_near(predicted(&folder)[0], 0.8, 0.3);
}

#[test]
fn settings_overrule_the_values_or_say_why_they_cannot() {
    let folder = rain();
    assert_eq!(
        folder.metrics("infer d.csv --set data.continuous=x1")["likelihoods"],
        serde_json::json!([])
    );
    folder.refuses(
        "infer d.csv --set data.counts=x2",
        &["data.counts", "x2", "not counts"],
    );
    folder.refuses(
        "infer d.csv --set data.pulses=snow",
        &["data.pulses", "snow"],
    );
    folder.refuses(
        "infer d.csv --set data.pulses=x1 --set data.continuous=x1",
        &["both name"],
    );
    folder.refuses(
        "infer d.csv --set data.pulses=x1 --set regression.penalty=0.1",
        &["data.pulses", "regression.penalty"],
    );
}

#[test]
fn shards_of_a_mixed_and_gappy_table_agree_with_one_run() {
    let folder = rain();
    let gappy = edited(&folder.read("d.csv"), |row, cells| {
        if row % 7 == 3 {
            cells[1 + row % 3].clear();
        }
    });
    folder.write("d.csv", keeping(&gappy, |row| row % 11 != 5));
    folder.write("c.toml", "data.path = 'd.csv'");
    for command in [
        "run c.toml --out o --threads 1",
        "prepare c.toml --out s",
        "fit s --shard 1/2",
        "fit s --shard 0/2",
        "merge s",
    ] {
        folder.run(command);
    }
    for file in ["edges.tsv", "equations.txt", "model.json"] {
        assert_eq!(
            folder.read(&format!("s/{file}")),
            folder.read(&format!("o/{file}"))
        );
    }
}
