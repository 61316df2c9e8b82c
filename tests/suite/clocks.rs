//! Jitter, lost rows, pauses, empty cells and slow columns.

use crate::support::*;

const LAGS: [usize; 5] = [1, 3, 5, 6, 2];

fn delayed_ring() -> String {
    table(&numbered(5), 1.0, &ring(&LAGS, 1500, 1))
}

fn retimed(text: &str, mut time: impl FnMut(usize) -> f64) -> String {
    edited(text, |row, cells| {
        if row > 0 {
            cells[0] = time(row).to_string();
        }
    })
}

fn inferred(text: &str) -> Folder {
    let folder = Folder::with(&[("d.csv", text)]);
    folder.metrics("infer d.csv");
    folder
}

#[test]
fn jitter_weekends_and_lost_rows_keep_the_delays() {
    let random = &mut random(2);
    let jittered = retimed(&delayed_ring(), |row| {
        row as f64 + 0.1 * (chance(random) - 0.5)
    });
    let weekdays = keeping(&delayed_ring(), |row| row % 7 < 5);
    let holed = keeping(&delayed_ring(), |_| chance(random) > 0.15);
    for text in [jittered, weekdays, holed] {
        let folder = inferred(&text);
        folder.assert_ring(5);
        assert!((folder.coefficient("x3", "x2[k-4]") - 0.5).abs() < 0.15);
    }
}

#[test]
fn uneven_times_keep_their_memory_or_say_that_they_cannot() {
    let random = &mut random(3);
    let mut time = 0.0;
    inferred(&retimed(&delayed_ring(), |_| {
        time += 0.55 + 0.9 * chance(random);
        time
    }))
    .assert_ring(5);
    let folder = inferred(&retimed(&delayed_ring(), |row| 1.01f64.powi(row as i32)));
    assert!(folder.read("o/metrics.json").contains("uneven_steps"));
}

#[test]
fn a_pause_parts_the_record() {
    let is_paused = |row: usize| (400..500).contains(&row);
    let emptied = edited(&lorenz(900), |row, cells| {
        if is_paused(row) {
            cells[2..].iter_mut().for_each(String::clear);
        }
    });
    for text in [keeping(&lorenz(900), |row| !is_paused(row)), emptied] {
        let folder = inferred(&text);
        folder.assert_equations(&LORENZ, 0.05);
        assert!(folder.read("o/metrics.json").contains("1 pauses"));
    }
}

#[test]
fn slow_columns_make_no_false_link_and_are_named() {
    let text = edited(
        &table(&numbered(5), 1.0, &ring(&[1; 5], 1500, 4)),
        |row, cells| {
            for column in [1, 3] {
                if row > 0 && row % 3 != 1 {
                    cells[column].clear();
                }
            }
        },
    );
    let folder = inferred(&text);
    folder.assert_ring(5);
    assert!((folder.coefficient("x2", "x1") - 0.5).abs() < 0.1);
    assert!(
        folder
            .read("o/metrics.json")
            .contains("never measured in two rows running")
    );
}

#[test]
fn a_flow_whose_columns_are_read_in_turn_keeps_its_equations() {
    let rates = |x: &[f64], _, _| vec![-0.5 * x[0], x[0] - x[1]];
    let text = simulate(
        "a,b",
        &[30; 10],
        0.05,
        uniform(2, -1.0, 1.0),
        rates,
        noisy(0.002),
    );
    let folder = inferred(&edited(&text, |row, cells| {
        if row > 0 {
            cells[2 + row % 2].clear();
        }
    }));
    folder.assert_equations(&[("a", "a", -0.5), ("b", "a", 1.0), ("b", "b", -1.0)], 0.03);
}

#[test]
fn a_node_that_cannot_be_fitted_says_so() {
    let folder = inferred(&edited(&delayed_ring(), |row, cells| {
        if row > 0 && row % 600 != 7 {
            cells[1].clear();
        }
    }));
    assert!(
        folder
            .read("o/equations.txt")
            .starts_with("x1 could not be fitted")
    );
    assert!(
        folder
            .read("o/metrics.json")
            .contains("1 nodes could not be fitted")
    );
}

#[test]
fn generate_damages_a_record_as_it_is_told() {
    let generated = |keys: &str| {
        let folder = Folder::generating(&format!(
            "system = 'autoregression', nodes = 4, pairs = 1999, {keys}"
        ));
        folder.run("generate c.toml --out g");
        folder.rows("g/data.csv")
    };
    let cells = |rows: &[Vec<String>]| {
        rows.iter()
            .flat_map(|row| row[2..].to_vec())
            .collect::<Vec<String>>()
    };
    let empty = |keys: &str| {
        cells(&generated(keys))
            .iter()
            .filter(|cell| cell.is_empty())
            .count()
    };
    assert!((1450..1750).contains(&empty("empty_cells = 0.2")));
    assert_eq!(empty("slow_columns = 0.5, slow_every = 4"), 3000);
    assert!((1320..1480).contains(&generated("lost_rows = 0.3").len()));
    let counts: Vec<u32> = cells(&generated("counts = 5"))
        .iter()
        .map(|cell| cell.parse().unwrap())
        .collect();
    assert!((39_000..41_000).contains(&counts.iter().sum::<u32>()));
    let error = |cells: &Vec<String>| {
        let time: f64 = cells[1].parse().unwrap();
        (time - time.round()).abs()
    };
    let worst = generated("jitter = 0.1, time_step = 1")
        .iter()
        .map(error)
        .fold(0.0, f64::max);
    assert!((0.09..=0.1).contains(&worst));
}
