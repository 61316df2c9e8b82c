//! No one column decides the model, and what does not matter changes nothing.

use crate::support::*;
use koopnet::ndarray::{Array1, Array2};
use koopnet::{Config, Dataset, infer};
use proptest::prelude::*;
use std::collections::BTreeSet;

const LAGS: [usize; 5] = [1, 2, 3, 4, 1];

fn with_column(mut states: Vec<Vec<f64>>, value: impl Fn(usize) -> f64) -> Vec<Vec<f64>> {
    for (row, state) in states.iter_mut().enumerate() {
        state.push(value(row));
    }
    states
}

#[test]
fn a_counter_an_idle_switch_or_an_exact_curve_leaves_the_other_links() {
    let columns: [fn(usize) -> f64; 3] = [
        |row| row as f64,
        |row| f64::from((250..350).contains(&row)),
        |row| (row as f64 / 4000.0).exp(),
    ];
    for column in columns {
        let folder = series(&with_column(ring(&LAGS, 4000, 1), column), 0.01);
        folder.metrics("infer d.csv");
        folder.assert_ring(5);
    }
}

#[test]
fn a_switch_beside_a_flow_leaves_its_equations_and_is_predicted_as_a_chance() {
    let random = &mut random(2);
    let text = edited(&lorenz(800), |row, cells| {
        cells.push(if row == 0 {
            "s".into()
        } else {
            u8::from(chance(random) < 0.3).to_string()
        });
    });
    let folder = Folder::with(&[("d.csv", &text)]);
    folder.metrics("infer d.csv");
    folder.assert_equations(&[&LORENZ[..], &[("s", "1", -0.85)]].concat(), 0.15);
    let forecast = folder.run("predict o --from d.csv").out;
    let chance: f64 = forecast.trim().rsplit(',').next().unwrap().parse().unwrap();
    assert!((chance - 0.3).abs() < 0.05);
}

#[test]
fn a_node_outside_the_pilot_gets_its_delay() {
    let mut lags = [1; 40];
    lags[17] = 5;
    let folder = series(&ring(&lags, 600, 3), 1.0);
    for seed in 0..3 {
        folder.metrics(&format!("infer d.csv --set seed={seed}"));
        assert!((folder.coefficient("x18", "x17[k-4]") - 0.5).abs() < 0.15);
    }
}

#[test]
fn jumps_in_level_are_found_and_make_no_links() {
    let mut states = ring(&[1; 5], 900, 4);
    let random = &mut random(5);
    for regime in states.chunks_mut(300) {
        let levels: Vec<f64> = (0..5).map(|_| 3.0 * normal(random)).collect();
        for (value, level) in regime
            .iter_mut()
            .flat_map(|state| state.iter_mut().zip(&levels))
        {
            *value += level;
        }
    }
    let folder = series(&states, 1.0);
    let metrics = folder.metrics("infer d.csv");
    folder.assert_ring(5);
    let jumps: Vec<f64> = serde_json::from_value(metrics["settings"]["jumps"].clone()).unwrap();
    assert!(
        jumps.len() == 2 && (jumps[0] - 300.0).abs() < 2.0 && (jumps[1] - 600.0).abs() < 2.0,
        "{jumps:?}"
    );
}

#[test]
fn the_hold_of_an_input_comes_from_the_data() {
    let force =
        |time: f64| (1.3 * time).sin() + (0.47 * time + 1.0).cos() + 0.5 * (3.1 * time).sin();
    for (hold, is_held) in [("linear", false), ("zero", true)] {
        let rates = |x: &[f64], _, time: f64| {
            let time = if is_held {
                (time / 0.1).floor() * 0.1
            } else {
                time
            };
            vec![x[1], -4.0 * x[0] - 0.3 * x[1] + 2.0 * force(time)]
        };
        let text = simulate("x,v", &[600], 0.1, |_| vec![1.0, 0.0], rates, noisy(0.005));
        let text = edited(&text, |row, cells| {
            cells.push(if row == 0 {
                "u".into()
            } else {
                force((row - 1) as f64 * 0.1).to_string()
            });
        });
        let folder = Folder::with(&[("d.csv", &text)]);
        folder.metrics("infer d.csv --set data.inputs=u");
        folder.assert_links(&["v>x", "x>v", "u>v"]);
        assert!(
            folder
                .read("o/run.toml")
                .contains(&format!("input_hold = \"{hold}\""))
        );
    }
}

#[test]
fn a_filter_on_the_sensors_does_not_turn_a_flow_into_a_delay_map() {
    let clean = |x: &[f64], _, _| vec![x[1], -9.0 * x[0].sin() - 0.05 * x[1]];
    let text = simulate(
        "angle,speed",
        &[300; 6],
        0.02,
        uniform(2, -2.0, 2.0),
        clean,
        noisy(0.0),
    );
    let random = &mut random(6);
    let mut errors = [[0.0; 2]; 2];
    let text = edited(&text, |row, cells| {
        for (cell, [first, second]) in cells[2..].iter_mut().zip(&mut errors).filter(|_| row > 0) {
            *first = 0.9 * *first + 1e-4 * normal(random);
            *second = 0.9 * *second + *first;
            *cell = (cell.parse::<f64>().unwrap() + *second).to_string();
        }
    });
    let metrics = Folder::with(&[("d.csv", &text)]).metrics("infer d.csv");
    assert_eq!(metrics["settings"]["dynamics"], "flow");
}

/// Named columns: a delayed ring, rare counts that follow its first node, and a switch that follows the counts.
fn mixed_columns(seed: u64) -> Vec<(String, Vec<f64>)> {
    let states = ring(&[1, 2, 1], 800, seed);
    let random = &mut random(seed + 1);
    let column = |node: usize| states.iter().map(|state| state[node]).collect::<Vec<f64>>();
    let mut following = |source: &[f64], draw: &dyn Fn(f64, &mut Random) -> f64| -> Vec<f64> {
        [0.0]
            .iter()
            .chain(source)
            .take(source.len())
            .map(|&value| draw(value, random))
            .collect()
    };
    let counts = following(&column(0), &|value, random| {
        poisson((0.5 * value - 0.7).exp(), random)
    });
    let switch = following(&counts, &|value, random| {
        f64::from(chance(random) < 0.2 + 0.25 * value.min(3.0))
    });
    let all = [column(0), column(1), column(2), counts, switch];
    ["a", "b", "c", "n", "s"]
        .map(String::from)
        .into_iter()
        .zip(all)
        .collect()
}

fn links_of(columns: &[(String, Vec<f64>)], step: f64) -> BTreeSet<String> {
    let rows = columns[0].1.len();
    let mut data = Dataset::new(columns.iter().map(|(name, _)| name.clone())).unwrap();
    let values = Array2::from_shape_fn((rows, columns.len()), |(row, node)| columns[node].1[row]);
    data.add_trajectory(
        (Array1::range(0.0, rows as f64, 1.0) * step).view(),
        values.view(),
    )
    .unwrap();
    let found = infer(&data, &Config::default()).unwrap();
    let named = |link: &koopnet::Link| {
        format!(
            "{}>{}",
            found.names()[link.source],
            found.names()[link.target]
        )
    };
    found.links().iter().map(named).collect()
}

proptest! {
    #![proptest_config(crate::properties::seeded(8))]

    #[test]
    fn links_do_not_change_with_units_offsets_order_or_a_counter(
        seed in 0..1000u64,
        time_unit in -4..4i32,
        units in prop::array::uniform5(-4..4i32),
        offsets in prop::array::uniform5(-300.0..300.0),
        order in Just(vec![0usize, 1, 2, 3, 4]).prop_shuffle(),
    ) {
        let columns = mixed_columns(seed);
        let links = links_of(&columns, 1.0);
        prop_assert!(links.len() >= 5, "{links:?}");
        prop_assert_eq!(&links_of(&columns, 10f64.powi(time_unit)), &links);
        let mut changed = columns.clone();
        for (((_, values), unit), offset) in changed.iter_mut().zip(units).zip(offsets) {
            values.iter_mut().for_each(|value| *value = (*value + offset) * 10f64.powi(unit));
        }
        prop_assert_eq!(&links_of(&changed, 1.0), &links);
        let mut shuffled: Vec<_> = order.iter().map(|&node| columns[node].clone()).collect();
        prop_assert_eq!(&links_of(&shuffled, 1.0), &links);
        shuffled.push(("row".into(), (0..800).map(f64::from).collect()));
        prop_assert_eq!(&links_of(&shuffled, 1.0), &links);
    }
}
