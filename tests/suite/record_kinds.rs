//! Kinds of record in which a plain regression finds links that are not there.

use crate::support::*;

const NODES: usize = 6;
const LINKS: [&str; 2] = ["x1>x2", "x3>x4"];

/// x1 raises x2 and x3 lowers x4, by 0.4. Each node keeps 0.3 of itself.
fn next_state(now: &[f64], random: &mut Random) -> Vec<f64> {
    let pushes = [0.0, 0.4 * now[0], 0.0, -0.4 * now[2], 0.0, 0.0];
    let next = |node: usize| 0.3 * now[node] + pushes[node] + normal(random);
    (0..NODES).map(next).collect()
}

fn two_links(rows: usize) -> Vec<Vec<f64>> {
    orbit(NODES, rows, 1, |past, random| {
        next_state(ago(past, 1), random)
    })
}

/// Running totals of the first so many columns, each with a mean step of 5.
fn with_totals(columns: usize) -> Vec<Vec<f64>> {
    let mut states = two_links(800);
    let mut totals = vec![0.0; columns];
    for state in &mut states {
        for (value, total) in state.iter_mut().zip(&mut totals) {
            *total += *value + 5.0;
            *value = *total;
        }
    }
    states
}

#[test]
fn running_totals_have_the_links_of_their_steps_and_are_forecast_as_totals() {
    let states = with_totals(NODES);
    let folder = series(&states, 1.0);
    folder.metrics("infer d.csv");
    folder.assert_links(&LINKS);
    assert_near(folder.coefficient("x2", "x1"), 0.4, 0.1);

    let forecast = folder.forecast("--from d.csv --ahead 20");
    let [last, foreseen] = [states.last(), forecast.last()].map(Option::unwrap);
    for node in 0..NODES {
        assert_near(foreseen[1 + node] - last[node], 100.0, 8.0);
    }

    folder.run("run o/run.toml --out again");
    assert_eq!(
        folder.read("again/equations.txt"),
        folder.read("o/equations.txt")
    );
}

#[test]
fn only_the_columns_that_accumulate_are_differenced() {
    let folder = series(&with_totals(3), 1.0);
    folder.metrics("infer d.csv");
    folder.assert_links(&LINKS);
    let settings: toml::Table = folder.read("o/run.toml").parse().unwrap();
    assert_eq!(
        settings["data"]["differenced"],
        vec!["x1", "x2", "x3"].into()
    );
}

#[test]
fn a_price_that_is_drawn_towards_another_is_linked_to_it() {
    let states = orbit(4, 800, 1, |past, random| {
        let now = ago(past, 1);
        let pulls = [0.0, 0.3 * (now[0] - now[1]), 0.0, 0.0];
        Vec::from_iter((0..4).map(|node| now[node] + pulls[node] + normal(random)))
    });
    let folder = series(&states, 1.0);
    folder.metrics("infer d.csv");
    folder.assert_links(&["x1>x2"]);
}

#[test]
fn stable_differences_between_people_are_no_links_and_bias_no_effect() {
    let mut random = random(1);
    let mut text = format!("trajectory,time,{}\n", numbered(NODES));
    for person in 0..1500 {
        let shared = normal(&mut random);
        let levels = Vec::from_iter((0..NODES).map(|_| shared + 0.5 * normal(&mut random)));
        let mut state = vec![0.0; NODES];
        for wave in -10..3 {
            state = next_state(&state, &mut random);
            if wave >= 0 {
                let cells = state
                    .iter()
                    .zip(&levels)
                    .map(|(value, level)| (value + level).to_string());
                text += &format!("{person},{wave},{}\n", Vec::from_iter(cells).join(","));
            }
        }
    }
    let folder = Folder::with(&[("d.csv", &text)]);
    folder.metrics("infer d.csv");
    folder.assert_links(&LINKS);
    assert_near(folder.coefficient("x2", "x1"), 0.4, 0.07);
    assert_near(folder.coefficient("x1", "x1"), 0.3, 0.1);
}

#[test]
fn shares_of_a_total_have_the_links_of_the_amounts() {
    let shares = |state: Vec<f64>| {
        let amounts = Vec::from_iter(state.iter().map(|value| (0.4 * value).exp()));
        let total: f64 = amounts.iter().sum();
        amounts.iter().map(|amount| amount / total).collect()
    };
    let folder = series(
        &Vec::from_iter(two_links(5000).into_iter().map(shares)),
        1.0,
    );
    let metrics = folder.metrics("infer d.csv");
    folder.assert_links(&LINKS);
    assert_eq!(metrics["doubts"], serde_json::json!([]));
}

#[test]
fn skew_directs_links_that_are_faster_than_slow_sensors() {
    let mut random = random(1);
    let mut seen = [0.0; 4];
    let mut row = |_| {
        let mut before = 0.0;
        for (kept, seen) in [0.7, 0.55, 0.65, 0.5].iter().zip(&mut seen) {
            before = f64::from(chance(&mut random) < 0.15) + 0.6 * before;
            *seen = kept * *seen + before;
        }
        Vec::from_iter(seen.iter().map(|value| value + 0.1 * normal(&mut random)))
    };
    let folder = series(&Vec::from_iter((0..3000).map(&mut row)), 1.0);
    folder.metrics("infer d.csv");
    folder.assert_links(&["x1>x2", "x2>x3", "x3>x4"]);
}

#[test]
fn a_loop_with_dead_time_does_not_link_the_setpoint_to_the_level() {
    let states = orbit(3, 1500, 1, |past, random| {
        let [setpoint, level, valve] = [0, 1, 2].map(|node| ago(past, 1)[node]);
        let next_setpoint = if chance(random) < 0.02 {
            4.0 * normal(random)
        } else {
            setpoint
        };
        let next_level = 0.9 * level + 0.2 * ago(past, 3)[2] + 0.1 * normal(random);
        vec![
            next_setpoint,
            next_level,
            0.8 * valve + 0.15 * (setpoint - level) + 0.05 * normal(random),
        ]
    });
    let folder = series(&states, 1.0);
    folder.metrics("infer d.csv");
    folder.assert_links(&["x1>x3", "x2>x3", "x3>x2"]);
    assert_near(folder.coefficient("x2", "x2"), 0.9, 0.02);
}

#[test]
fn the_evidence_is_written_for_each_edge_on_request() {
    let folder = series(&two_links(500), 1.0);
    folder.metrics("infer d.csv");
    assert!(!folder.path("o/evidence.tsv").exists());
    folder.run("threshold o --set network.evidence=true");
    let [edges, evidence] = ["o/edges.tsv", "o/evidence.tsv"].map(|name| folder.rows(name));
    assert_eq!(edges.len(), evidence.len());
    for (edge, factors) in edges.iter().zip(&evidence) {
        assert_eq!(edge[..2], factors[..2]);
        let of_equation: f64 = factors[2].parse().unwrap();
        assert_eq!(of_equation > 10.0, edge[6] == "1", "{factors:?}");
    }
}

#[test]
fn a_valve_that_follows_its_sensor_within_the_step_does_not_hide_the_dead_time() {
    let (mut level, mut integral) = (0.0, 0.0);
    let states = orbit(3, 1200, 1, |past, random| {
        let setpoint = if chance(random) < 0.01 {
            1.5 * normal(random)
        } else {
            ago(past, 1)[0]
        };
        level = 0.9 * level + 0.2 * ago(past, 3)[2] + 0.03 * normal(random);
        integral += 0.02 * (setpoint - level);
        vec![setpoint, level, 0.3 * (setpoint - level) + integral]
    });
    let folder = series(&states, 1.0);
    folder.metrics("infer d.csv");
    assert_near(folder.coefficient("x2", "x3[k-2]"), 0.2, 0.02);
    assert!(!folder.links().contains("x1>x2"));
}

#[test]
fn steps_of_eulers_method_do_not_link_the_source_of_a_source() {
    let mut phases = [0.3, 2.0, 4.0, 1.0];
    let mut row = |_| {
        for _ in 0..10 {
            let pull = |from: usize, to: usize| 0.5 * f64::sin(phases[from] - phases[to]);
            let rates = [1.0, 2.1 + pull(0, 1), 3.0 + pull(1, 2), 1.6 + pull(2, 3)];
            phases = std::array::from_fn(|node| phases[node] + 0.02 * rates[node]);
        }
        Vec::from_iter(phases.map(|phase| phase % std::f64::consts::TAU))
    };
    let folder = series(&Vec::from_iter((0..500).map(&mut row)), 0.2);
    folder.metrics("infer d.csv");
    folder.assert_links(&["x1>x2", "x2>x3", "x3>x4"]);
}
