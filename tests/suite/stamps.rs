//! Times as loggers stamp them.

use crate::support::*;

/// A ring of three nodes, after the cells that `stamp` gives each row.
fn logged(headings: &str, rows: usize, stamp: impl Fn(usize) -> String) -> Folder {
    let line = |(row, state): (usize, &Vec<f64>)| {
        format!("{},{},{},{}\n", stamp(row), state[0], state[1], state[2])
    };
    let body = String::from_iter(ring(&[1; 3], rows, 1).iter().enumerate().map(line));
    Folder::with(&[("d", &format!("{headings},a,b,c\n{body}"))])
}

fn at_second(second: usize) -> String {
    format!(
        "2024-05-06 {:02}:{:02}:{:02}",
        second / 3600,
        second / 60 % 60,
        second % 60
    )
}

/// The night of the change in Berlin, which has the hour from 02:00 twice.
fn in_berlin(hour: usize) -> String {
    let local = if hour > 26 { hour - 1 } else { hour };
    format!("2024-10-{} {:02}:00:00", 26 + local / 24, local % 24)
}

#[test]
fn stamps_coarser_than_the_sampling_are_one_record() {
    for stamp in [
        |row: usize| at_second((row + 2) / 5),
        |row: usize| (row / 5).to_string(),
    ] {
        let folder = logged("time", 1000, stamp);
        assert_eq!(folder.checked("d", "Time steps"), "0.2");
        folder.metrics("infer d");
        folder.assert_links(&["a>b", "b>c", "c>a"]);
    }
}

#[test]
fn sensors_stamped_a_moment_apart_share_a_row() {
    let mut text = String::from("timestamp,variable,value\n");
    for (minute, state) in ring(&[1; 3], 400, 1).iter().enumerate() {
        for (node, value) in state.iter().enumerate() {
            text += &format!(
                "{},x{},{value}\n",
                at_second(60 * minute + (node + minute * minute) % 3),
                node + 1
            );
        }
    }
    let folder = Folder::with(&[("d", &text)]);
    assert_eq!(folder.checked("d", "Missing"), "0 values");
    folder.metrics("infer d");
    folder.assert_ring(3);
}

#[test]
fn two_columns_for_one_clock_are_no_ambiguity() {
    let folders = [
        logged("start,end", 30, |row| {
            format!("{},{}", at_second(5 * row), at_second(5 * row + 4))
        }),
        logged("Timestamp,Timestamp (Formatted)", 30, |row| {
            format!("{},{}", 5000 * row, at_second(5 * row))
        }),
    ];
    for folder in folders {
        assert_eq!(
            ["Time steps", "Nodes"].map(|heading| folder.checked("d", heading)),
            ["5", r#"3: "a", "b", "c""#]
        );
    }
}

#[test]
fn files_in_other_units_are_converted() {
    let folder = logged("Time (h)", 20, |row| (row as f64 / 2.0).to_string());
    folder.write(
        "e",
        logged("Time (min)", 20, |row| (30 * row).to_string()).read("d"),
    );
    assert_eq!(folder.checked("d e", "Time steps"), "0.5");
}

#[test]
fn the_end_of_summer_time_is_passed_in_long_tables_and_undone_in_forecasts() {
    let long = String::from_iter((0..144).map(|row| {
        format!(
            "{},{},{}\n",
            in_berlin(row / 2),
            ["a", "b"][row % 2],
            row * row % 17
        )
    }));
    let folder = Folder::with(&[("d", &format!("time,node,value\n{long}"))]);
    assert_eq!(folder.checked("d", "Samples"), "72, 72 in each trajectory");

    let folder = logged("time", 100, in_berlin);
    folder.metrics("infer d");
    assert!(
        folder
            .run("predict o --from d --ahead 1h")
            .out
            .contains(&in_berlin(100).replace(' ', "T"))
    );
    let whole = folder.run("predict o --from d").out;
    assert!(
        [0, 99]
            .iter()
            .all(|&hour| whole.contains(&in_berlin(hour).replace(' ', "T")))
    );
}

#[test]
fn santiago_goes_back_on_a_saturday_and_zoned_times_never_do() {
    let in_santiago = |row: usize| {
        let half_hour = if row > 47 { row - 2 } else { row };
        format!(
            "2024-04-{:02} {:02}:{:02}",
            6 + half_hour / 48,
            half_hour / 2 % 24,
            half_hour % 2 * 30
        )
    };
    assert_eq!(
        logged("time", 90, in_santiago).checked("d", "Time steps"),
        "1800"
    );
    let zoned = logged("time", 60, |hour| in_berlin(hour) + "Z");
    assert!(!zoned.run("check d").err.contains("summer"));
    assert_eq!(zoned.checked("d", "Time steps"), "1800 to 3600");
}

#[test]
fn years_of_two_digits_keep_their_order() {
    for (first, settings) in [
        (65, ""),
        (95, ""),
        (95, "--set data.time_format=%d/%m/%Y"),
        (65, "--set data.time_format=%d/%m/%y"),
    ] {
        let folder = logged("date", 120, |month| {
            format!("01/{:02}/{:02}", 1 + month % 12, (first + month / 12) % 100)
        });
        assert_eq!(
            folder.checked(&format!("d {settings}"), "Time steps"),
            "2630000",
            "{first}"
        );
    }
}

#[test]
fn a_few_ties_among_many_times_make_no_replicates() {
    let folder = logged("time", 200, |row| (row.max(9) as f64).sqrt().to_string());
    assert_eq!(
        folder.checked("d", "Samples"),
        "200, 200 in each trajectory"
    );
}
