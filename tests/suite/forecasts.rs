//! Going on from the end of a record, with intervals.

use crate::support::*;

fn numbers(folder: &Folder) -> Vec<Vec<f64>> {
    let parsed = |row: Vec<String>| row[1..].iter().map(|cell| cell.parse().unwrap()).collect();
    folder
        .rows("p/prediction.csv")
        .into_iter()
        .map(parsed)
        .collect()
}

#[test]
fn a_flow_goes_on_from_its_last_sample() {
    let whole = lorenz(611);
    let folder = Folder::with(&[
        ("d.csv", &keeping(&whole, |row| row <= 600)),
        ("whole.csv", &whole),
    ]);
    folder.metrics("infer d.csv");
    folder.run("predict o --from d.csv --ahead 0.2 --out p");
    let predicted = numbers(&folder);
    let given = folder.rows("d.csv").len();
    assert_eq!(predicted.len(), 11);
    for (ours, theirs) in predicted.iter().zip(&folder.rows("whole.csv")[given - 1..]) {
        for (ours, theirs) in ours.iter().zip(&theirs[1..]) {
            assert!(
                (ours - theirs.parse::<f64>().unwrap()).abs() < 0.3,
                "{ours} against {theirs}"
            );
        }
    }
    folder.refuses(
        "predict o --from d.csv --ahead 1 --until 1",
        &["--ahead", "--until"],
    );
    folder.refuses(
        "predict o --from d.csv --ahead 100 --bands",
        &["--bands", "too short"],
    );
}

/// After `h` steps, the error of `x[k+1] = 0.8 x[k-1] + noise` has the variance `sum 0.64^j` over `j < ceil(h / 2)`.
#[test]
fn the_bands_of_a_delayed_map_widen_as_its_errors_do() {
    const QUANTILE: f64 = 1.645;
    let states = orbit(2, 3000, 6, |past, random| {
        ago(past, 2)
            .iter()
            .map(|value| 0.8 * value + normal(random))
            .collect()
    });
    let folder = series(&states, 1.0);
    folder.metrics("infer d.csv");
    folder.run("predict o --from d.csv --ahead 8 --bands --out p");
    assert!(
        folder
            .read("p/prediction.csv")
            .starts_with("trajectory,time,x1,x2,x1_low,x1_high,x2_low,x2_high\n")
    );
    let rows = numbers(&folder);
    assert_eq!(rows.len(), 9);
    assert_eq!(rows[0][..2], [2999.0, states[2999][0]]);
    assert!((rows[1][1] - 0.8 * states[2998][0]).abs() < 0.15);
    for (steps, row) in rows.iter().enumerate().skip(1) {
        let variance: f64 = (0..steps.div_ceil(2)).map(|j| 0.64f64.powi(j as i32)).sum();
        for [low, high] in [[3, 4], [5, 6]] {
            assert!(
                ((row[high] - row[low]) / (2.0 * QUANTILE * variance.sqrt()) - 1.0).abs() < 0.2,
                "{steps}: {row:?}"
            );
        }
    }
}

#[test]
fn dates_come_back_as_dates() {
    let states = orbit(1, 48, 2, |past, random| {
        vec![0.7 * ago(past, 1)[0] + normal(random)]
    });
    let dated = |date: &dyn Fn(usize) -> String| {
        let rows = states
            .iter()
            .enumerate()
            .map(|(row, state)| format!("{},{}\n", date(row), state[0]));
        let folder = Folder::with(&[("d.csv", &format!("date,x\n{}", rows.collect::<String>()))]);
        folder.metrics("infer d.csv");
        folder
    };
    let last_cells = |folder: Folder, ahead: f64| {
        folder.run(&format!("predict o --from d.csv --ahead {ahead} --out p"));
        assert!(
            folder
                .read("p/prediction.csv")
                .starts_with("trajectory,time,x,date\n")
        );
        Vec::from_iter(
            folder
                .rows("p/prediction.csv")
                .into_iter()
                .map(|row| row[3].clone()),
        )
    };
    let hourly = dated(&|row| format!("2024-02-{} {:02}:00", 27 + row / 24, row % 24));
    assert_eq!(
        last_cells(hourly, 3600.0),
        ["2024-02-28T23:00:00", "2024-02-29T00:00:00"]
    );
    let month_ends = dated(&|row| {
        let days = [
            31,
            28 + usize::from(row < 12),
            31,
            30,
            31,
            30,
            31,
            31,
            30,
            31,
            30,
            31,
        ];
        format!("{}-{:02}-{}", 2020 + row / 12, row % 12 + 1, days[row % 12])
    });
    assert_eq!(
        last_cells(month_ends, 2.0 * 2_629_746.0),
        ["2023-12-31", "2024-01-31", "2024-02-29"]
    );
}
