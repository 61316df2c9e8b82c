//! Data that break an assumption give the right links, or a doubt that names the cause.

use crate::support::*;
use rand::Rng;
use serde_json::Value;

const NODES: usize = 6;

/// x1 drives x2, and x3 drives x4.
fn two_links(samples: usize) -> Vec<Vec<f64>> {
    orbit(NODES, samples, 1, |past, random| {
        let now = ago(past, 1);
        let next = |node: usize| {
            let push = if node == 1 || node == 3 {
                0.5 * now[node - 1]
            } else {
                0.0
            };
            0.5 * now[node] + push + normal(random)
        };
        (0..NODES).map(next).collect()
    })
}

#[track_caller]
fn doubt<'a>(metrics: &'a Value, kind: &str) -> &'a str {
    let doubts = metrics["doubts"].as_array().unwrap();
    let found = doubts.iter().find(|doubt| doubt["kind"] == kind);
    found.unwrap_or_else(|| panic!("no {kind} in {doubts:?}"))["message"]
        .as_str()
        .unwrap()
}

#[test]
fn a_sound_run_has_no_doubt() {
    let folder = series(&two_links(500), 1.0);
    assert_eq!(
        folder.metrics("infer d.csv")["doubts"],
        serde_json::json!([])
    );
    folder.assert_links(&["x1>x2", "x3>x4"]);
}

#[test]
fn a_code_for_missing_values_is_named_and_can_be_declared() {
    for (code, text) in [(-777.0, "-777"), (1e36, "1e36")] {
        let mut states = two_links(500);
        for state in &mut states[200..215] {
            state[4] = code;
            state[5] = code;
        }
        let folder = series(&states, 1.0);
        let metrics = folder.metrics("infer d.csv");
        assert!(doubt(&metrics, "missing_code").contains(text));
        assert_eq!(
            metrics["doubts"][0]["nodes"],
            serde_json::json!(["x5", "x6"])
        );
        let metrics = folder.metrics(&format!("infer d.csv --set data.missing_codes=[{text}]"));
        assert_eq!(metrics["doubts"], serde_json::json!([]));
        folder.assert_links(&["x1>x2", "x3>x4"]);
    }
}

#[test]
fn shares_too_few_to_model_are_doubted_in_the_summary_the_warnings_the_report_and_the_api() {
    const PARTS: usize = 3;
    let shares = |mut state: Vec<f64>| {
        state.truncate(PARTS);
        let total: f64 = state.iter().map(|value| value + 10.0).sum();
        state.iter().map(|value| (value + 10.0) / total).collect()
    };
    let states: Vec<Vec<f64>> = two_links(300).into_iter().map(shares).collect();
    let folder = series(&states, 1.0);
    assert!(
        folder
            .run("infer d.csv --out o")
            .out
            .contains("the same sum")
    );
    let metrics = folder.json("o/metrics.json");
    assert!(
        metrics["warnings"]
            .to_string()
            .contains(doubt(&metrics, "constant_sum"))
    );
    let report = folder.read("o/report.html");
    assert!(report.find("the same sum").unwrap() < report.find("id=\"summary\"").unwrap());

    let mut data = koopnet::Dataset::new(numbered(PARTS).split(',')).unwrap();
    let values = ndarray::Array2::from_shape_fn((300, PARTS), |(row, node)| states[row][node]);
    data.add_trajectory(
        ndarray::Array1::range(0.0, 300.0, 1.0).view(),
        values.view(),
    )
    .unwrap();
    let found = koopnet::infer(&data, &koopnet::Config::default()).unwrap();
    assert_eq!(found.doubts()[0].kind, koopnet::DoubtKind::ConstantSum);
}

#[test]
fn copies_are_named_with_the_link_that_they_share() {
    let mut states = two_links(500);
    for state in &mut states {
        state[5] = 3.0 - 2.0 * state[0];
    }
    let folder = series(&states, 1.0);
    let metrics = folder.metrics("infer d.csv");
    let message = doubt(&metrics, "copies");
    assert!(
        message.contains("x1 = x6, any of which may drive x2"),
        "{message}"
    );
    let metrics = folder.metrics("infer d.csv --set data.ignore=x6");
    assert_eq!(metrics["doubts"], serde_json::json!([]));
    folder.assert_links(&["x1>x2", "x3>x4"]);
}

#[test]
fn a_fast_link_between_noisy_nodes_is_of_unknown_direction() {
    // Each odd node copies the one before it within the step, and both are measured with noise.
    let next = |past: &[Vec<f64>], random: &mut Random| {
        let mut state: Vec<f64> = ago(past, 1)
            .iter()
            .map(|value| 0.9 * value + normal(random))
            .collect();
        for node in (1..state.len()).step_by(2) {
            state[node] = state[node - 1];
        }
        state
    };
    let mut states = orbit(NODES, 2000, 7, next);
    let mut random = random(8);
    for value in states.iter_mut().flatten() {
        *value += normal(&mut random);
    }
    let folder = series(&states, 1.0);
    let metrics = folder.metrics("infer d.csv");
    assert!(doubt(&metrics, "unknown_direction").contains("sample faster"));
    let mut rows = folder.rows("o/edges.tsv");
    rows.retain(|row| row[6] == "1");
    let pair_of = |name: &str| name[1..].parse::<usize>().unwrap().div_ceil(2);
    assert!(rows.iter().all(|row| pair_of(&row[0]) == pair_of(&row[1]) && row[5].contains("direction unknown")));
    let pairs: std::collections::BTreeSet<usize> =
        rows.iter().map(|row| pair_of(&row[0])).collect();
    assert_eq!(pairs.len(), NODES / 2);
}

#[test]
fn a_near_copy_is_no_hidden_driver() {
    let mut states = two_links(500);
    let mut random = random(2);
    for state in &mut states {
        state[5] = state[4] + 0.05 * normal(&mut random);
    }
    let folder = series(&states, 1.0);
    let metrics = folder.metrics("infer d.csv");
    assert_eq!(metrics["hidden_drivers"], serde_json::json!([]));
    assert!(folder.links().contains("x1>x2") && folder.links().contains("x3>x4"));
}

#[test]
fn errors_in_rare_bursts_are_doubted() {
    let next = |states: &[Vec<f64>], random: &mut Random| {
        let size = if random.gen_bool(0.02) { 30.0 } else { 1.0 };
        ago(states, 1)
            .iter()
            .map(|value| 0.9 * value + size * normal(random))
            .collect()
    };
    let metrics = series(&orbit(6, 1000, 5, next), 1.0).metrics("infer d.csv");
    let message = doubt(&metrics, "bursts");
    assert!(
        message.contains("x1") && !message.contains("log1p"),
        "values below zero have no logarithm"
    );
}

#[test]
fn like_shaped_curves_have_too_little_variety() {
    let mut random = random(3);
    let middles: Vec<f64> = (0..10).map(|_| random.gen_range(25.0..35.0)).collect();
    let mut state_at = |time: usize| {
        let curve = |middle: &f64| {
            1.0 / (1.0 + (0.2 * (middle - time as f64)).exp()) + 0.005 * normal(&mut random)
        };
        middles.iter().map(curve).collect()
    };
    let states: Vec<Vec<f64>> = (0..60).map(&mut state_at).collect();
    doubt(
        &series(&states, 1.0).metrics("infer d.csv"),
        "little_variety",
    );
}

#[test]
fn a_model_that_misses_a_state_leaves_structure() {
    let states = orbit(4, 400, 2, |past, random| {
        (0..4)
            .map(|node| 1.6 * ago(past, 1)[node] - 0.9 * ago(past, 2)[node] + normal(random))
            .collect()
    });
    let folder = series(&states, 1.0);
    let metrics = folder.metrics(
        "infer d.csv --set library.delays=0 --set library.periods=[] --set regression.dynamics=map",
    );
    let message = doubt(&metrics, "structured_residuals");
    assert!(message.contains("x1") && message.contains("raise library.delays"));
    let too_few = folder.metrics("infer d.csv --set library.delays=0 --set library.periods=[50] --set regression.dynamics=map");
    assert!(!doubt(&too_few, "structured_residuals").contains("library.periods"));
    assert_eq!(
        folder.metrics("infer d.csv")["doubts"],
        serde_json::json!([])
    );
    folder.assert_links(&[]);
}

#[test]
fn replicates_of_unrelated_responses_are_caught_by_surrogates() {
    let nodes = 25;
    let mut random = random(4);
    let peaks: Vec<f64> = (0..nodes).map(|_| random.gen_range(1.0..10.0)).collect();
    let mut text = format!("trajectory,time,{}\n", numbered(nodes));
    for replicate in 0..4 {
        for time in 0..12 {
            let value = |peak: &f64| {
                (1.0 + 2.0 * (-(f64::from(time) - peak).powi(2) / 8.0).exp()
                    + 0.15 * normal(&mut random))
                .to_string()
            };
            text += &format!(
                "{replicate},{time},{}\n",
                peaks.iter().map(value).collect::<Vec<_>>().join(",")
            );
        }
    }
    let folder = Folder::with(&[("d.csv", &text)]);
    let metrics = folder.metrics("infer d.csv --set library.trend=0");
    doubt(&metrics, "decoys");
    assert!(metrics["caution"].as_f64().unwrap() > 1.5);
}

#[test]
fn one_pair_of_far_values_is_no_evidence() {
    let mut states = two_links(500);
    states[200][4] = 30.0;
    states[201][5] = 25.0;
    let folder = series(&states, 1.0);
    folder.metrics("infer d.csv --set data.wild_values=keep");
    assert!(!folder.links().contains("x5>x6"));
}

#[test]
fn too_few_pairs_are_doubted() {
    doubt(
        &series(&two_links(8), 1.0).metrics("infer d.csv"),
        "few_data",
    );
    assert_eq!(
        series(&two_links(200), 1.0).metrics("infer d.csv")["doubts"],
        serde_json::json!([])
    );
}

#[test]
fn the_held_out_fit_of_noise_is_not_above_nothing() {
    let states = orbit(40, 40, 5, |past, random| {
        ago(past, 1)
            .iter()
            .map(|value| value + normal(random))
            .collect()
    });
    let folder = series(&states, 1.0);
    let metrics = folder.metrics("infer d.csv --set library.degree=2 --set regression.dynamics=rates --set field.method=difference");
    assert!(metrics["median_held_out_fit"].as_f64().unwrap() < 0.0);
    doubt(&metrics, "little_explained");
}

#[test]
fn pairs_that_were_ruled_in_or_out_earn_nothing() {
    let folder = series(&two_links(500), 1.0);
    folder.write("truth.tsv", "source\ttarget\nx1\tx2\nx3\tx4\nx5\tx6\n");
    folder.write("regulators.txt", "x1\nx3\n");
    folder.write("known.tsv", "source\ttarget\nx3\tx4\n");
    folder.write("forbidden.tsv", "source\ttarget\nx1\tx5\n");
    let settings = "--set data.regulators=regulators.txt --set data.known_links=known.tsv --set data.forbidden_links=forbidden.tsv";
    let metrics = folder.metrics(&format!("infer d.csv --truth truth.tsv {settings}"));
    let open = &metrics["open"];
    assert!(open["pairs"] == 8 && open["true_links"] == 1, "{open}");
    assert!(
        open["auroc"] == 1.0 && open["recall"] == 1.0 && open["chance_aupr"] == 0.125,
        "{open}"
    );
    assert_eq!(metrics["true_links"], 3);
}

#[test]
fn counts_are_fitted_on_their_logarithms_unless_told_otherwise() {
    let count = |value: f64| (6.0 + 0.8 * value).exp().round();
    let states: Vec<Vec<f64>> = two_links(500)
        .into_iter()
        .map(|state| state.into_iter().map(count).collect())
        .collect();
    let folder = series(&states, 1.0);
    folder.metrics("infer d.csv --set data.wild_values=keep");
    folder.assert_links(&["x1>x2", "x3>x4"]);
    assert_eq!(folder.json("o/model.json")["transform"], "log1p");
    folder.metrics("infer d.csv --set data.transform=none");
    assert_eq!(folder.json("o/model.json")["transform"], "none");
}
