//! Records that noise drives, seen through imperfect sensors. More data must bring no false link.

use crate::support::*;

const LINKS: [&str; 5] = ["x1>x2", "x2>x3", "x3>x4", "x1>x5", "x5>x6"];
const FINE: usize = 10;

/// Six measured nodes and a seventh that drives two of them by so much. Half a time constant holds `FINE` rows.
fn diffusion(rows: usize, hidden: f64) -> Vec<Vec<f64>> {
    let step = 0.5 / FINE as f64;
    orbit(7, rows * FINE, 1, |past, random| {
        let x = ago(past, 1);
        let pulls = [
            0.0,
            x[0],
            -0.9 * x[1],
            0.8 * x[2] + hidden * x[6],
            -0.8 * x[0],
            x[4] + hidden * x[6],
            0.0,
        ];
        let next =
            |node: usize| x[node] + step * (pulls[node] - x[node]) + step.sqrt() * normal(random);
        (0..7).map(next).collect()
    })
}

/// `read` gives a sensor's value from the fine rows of one step.
#[track_caller]
fn assert_seen_through(hidden: f64, words: &str, mut read: impl FnMut(&[Vec<f64>], usize) -> f64) {
    let fine = diffusion(8000, hidden);
    let row = |step: &[Vec<f64>]| Vec::from_iter((0..6).map(|node| read(step, node)));
    let folder = series(&Vec::from_iter(fine.chunks(FINE).map(row)), 0.5);
    let metrics = folder.metrics("infer d.csv");
    folder.assert_links(&LINKS);
    let said = metrics["summary"]["columns"].as_str().unwrap();
    assert!(said.contains(words), "{said}");
}

#[test]
fn noisy_sensors_link_no_grandparent() {
    let mut random = random(2);
    assert_seen_through(0.0, "noise in the sensors", |step, node| {
        step[0][node] + 0.5 * normal(&mut random)
    });
}

#[test]
fn means_over_the_step_reverse_no_link() {
    assert_seen_through(0.0, "means over their step", |step, node| {
        step.iter().map(|row| row[node]).sum()
    });
}

#[test]
fn crosstalk_is_no_link() {
    let read =
        |step: &[Vec<f64>], node: usize| step[0][node] + 0.35 * f64::from(node == 2) * step[0][4];
    assert_seen_through(0.0, r#"picked up by the sensors of "x3""#, read);
}

#[test]
fn a_hidden_node_does_not_link_its_two_targets() {
    assert_seen_through(1.0, r#"unmeasured causes of "x4""#, |step, node| {
        step[0][node]
    });
}

#[test]
fn switches_that_once_move_together_by_chance_are_not_linked() {
    let mut states = orbit(6, 6000, 3, |past, random| {
        let next = |node: usize| f64::from((ago(past, 1)[node] > 0.5) != (chance(random) < 0.003));
        (0..6).map(next).collect()
    });
    for row in (3..states.len()).rev() {
        states[row][1] = states[row - 2][0];
    }
    let switch = (100..)
        .find(|&row| states[row][2] != states[row - 1][2])
        .unwrap();
    states[switch..]
        .iter_mut()
        .for_each(|state| state[3] = 1.0 - state[3]);
    let folder = series(&states, 1.0);
    folder.metrics("infer d.csv");
    folder.assert_links(&["x1>x2"]);
}

#[test]
fn empty_cells_do_not_hide_the_sensors_noise() {
    let mut random = random(2);
    let fine = diffusion(8000, 0.0);
    let mut read = |value: &f64| {
        let value = value + 0.5 * normal(&mut random);
        if chance(&mut random) < 0.15 {
            f64::NAN
        } else {
            value
        }
    };
    let rows = fine
        .iter()
        .step_by(FINE)
        .map(|row| row[..6].iter().map(&mut read).collect());
    let folder = series(&Vec::from_iter(rows), 0.5);
    let metrics = folder.metrics("infer d.csv");
    folder.assert_links(&LINKS);
    assert!(
        metrics["summary"]["columns"]
            .to_string()
            .contains("noise in the sensors")
    );
}

#[test]
fn a_large_ring_with_noisy_sensors_is_judged_by_neighbourhoods() {
    const NODES: usize = 24;
    let mut states = orbit(NODES, 6000, 1, |past, random| {
        let now = ago(past, 1);
        let next =
            |node: usize| 0.4 * now[node] + 0.45 * now[(node + NODES - 1) % NODES] + normal(random);
        (0..NODES).map(next).collect()
    });
    let mut random = random(2);
    states
        .iter_mut()
        .flatten()
        .for_each(|value| *value += 0.7 * normal(&mut random));
    let folder = series(&states, 1.0);
    folder.metrics("infer d.csv");
    folder.assert_ring(NODES);
}
