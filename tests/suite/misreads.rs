//! Files that could be taken for something else, and odd types that must be read all the same.

use crate::instruments::{fixture, shown};
use crate::readers::{UNTIMED, assert_reads};
use crate::support::*;
use koopnet::Dataset;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

fn npy(rows: &[[f64; 3]]) -> Vec<u8> {
    let header = format!(
        "{{'descr': '<f8', 'fortran_order': False, 'shape': ({}, 3), }}\n",
        rows.len()
    );
    let values = rows.iter().flatten().flat_map(|value| value.to_le_bytes());
    [
        &b"\x93NUMPY\x01\0"[..],
        &(header.len() as u16).to_le_bytes(),
        header.as_bytes(),
    ]
    .concat()
    .into_iter()
    .chain(values)
    .collect()
}

/// Version 5, big-endian, with a text in 16-bit numbers before the matrix.
fn mat(rows: &[[f64; 3]]) -> Vec<u8> {
    let element = |kind: u32, body: &[u8]| {
        let mut bytes = [
            &kind.to_be_bytes(),
            &(body.len() as u32).to_be_bytes(),
            body,
        ]
        .concat();
        bytes.resize(bytes.len().next_multiple_of(8), 0);
        bytes
    };
    let words = |words: [u32; 2]| words.map(u32::to_be_bytes).concat();
    let variable = |class, shape, name: &str, content| {
        element(
            14,
            &[
                element(6, &words([class, 0])),
                element(5, &words(shape)),
                element(1, name.as_bytes()),
                content,
            ]
            .concat(),
        )
    };
    let values: Vec<u8> = (0..3)
        .flat_map(|column| rows.iter().flat_map(move |row| row[column].to_be_bytes()))
        .collect();
    let mut header = b"MATLAB 5.0 MAT-file".to_vec();
    header.resize(124, b' ');
    let note = variable(4, [1, 2], "note", element(4, b"\0o\0k"));
    [
        header,
        b"\x01\0MI".to_vec(),
        note,
        variable(6, [rows.len() as u32, 3], "x", element(9, &values)),
    ]
    .concat()
}

fn csv(rows: &[[f64; 3]]) -> Vec<u8> {
    rows.iter()
        .flat_map(|[a, b, c]| format!("{a},{b},{c}\n").into_bytes())
        .collect()
}

/// Each trajectory's times and values, as text in which NaN equals itself.
fn read(content: Vec<u8>) -> String {
    let folder = Folder::new();
    folder.write("d", content);
    let mut config = koopnet::Config::default();
    config.data.time_step = Some(2.0);
    config.data.time_column = Some(String::new());
    config.data.trajectory_length = Some(4);
    let data: Dataset = koopnet::read(folder.path("d"), &config).unwrap().data;
    data.series()
        .map(|(times, values)| format!("{times} {values}"))
        .collect()
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 40, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn the_same_numbers_read_alike_from_text_numpy_and_matlab(
        rows in prop::collection::vec(prop_oneof![Just([f64::NAN; 3]), prop::array::uniform3(prop_oneof![1 => Just(f64::NAN), 4 => -1e6..1e6])], 12)
    ) {
        let from_text = read(csv(&rows));
        prop_assert_eq!(&read(npy(&rows)), &from_text);
        prop_assert_eq!(&read(mat(&rows)), &from_text);
    }
}

#[test]
fn an_empty_row_within_a_trajectory_of_a_text_is_refused() {
    let folder = Folder::with(&[("d", "a,b\n1,2\n,\n3,1\n4,5\n,\n2,2\n6,1\n,\n3,7\n")]);
    folder.refuses(&format!("check d {UNTIMED}"), &["line 4", "NA"]);
}

#[test]
fn odd_types_and_arrays_of_structures_read_as_their_text_does() {
    for name in [
        "seconds.parquet",
        "structured.npy",
        "runs5.mat",
        "runs73.mat",
    ] {
        assert_reads(fixture(name), "");
    }
    assert_reads(fixture("half.npy"), UNTIMED);
}

#[test]
fn a_matrix_is_timed_from_its_own_structure_and_two_clocks_are_asked_about() {
    assert_reads(fixture("structures.mat"), "--set data.array=wt.x");
    let folder = assert_reads(fixture("two_clocks.mat"), "--set data.time_column=t");
    folder.refuses("check d", &["\"T\"", "data.time_column"]);
}

#[test]
fn the_names_of_a_partitioned_folder_are_unescaped() {
    let folder = Folder::new();
    folder.write("d/condition=a%2Fb%20c/0.parquet", fixture("part_p.parquet"));
    folder.write("d/condition=d/0.parquet", fixture("part_q.parquet"));
    assert!(folder.run("check d").out.contains("\"a/b c\", \"d\""));
}

#[test]
fn two_words_are_a_switch_unless_they_label_trajectories() {
    let table = |words: [&str; 6]| {
        let row = |(row, word): (usize, &str)| format!("{},{},{word}\n", row % 3, row * row % 5);
        "time,a,s\n".to_owned() + &words.into_iter().enumerate().map(row).collect::<String>()
    };
    for words in [
        ["off", "ON", "on", "on", "NA", "off"],
        ["idle", "busy", "idle", "idle", "busy", "busy"],
    ] {
        assert_eq!(shown(table(words), "Nodes"), "2: \"a\", \"s\"");
    }
    let folder = Folder::with(&[("d", &table(["no", "no", "no", "yes", "yes", "yes"]))]);
    assert!(folder.run("check d").out.contains("1: \"a\""));
    assert!(
        folder
            .run("check d --set data.inputs=s")
            .err
            .contains("0 for \"no\" and 1 for \"yes\"")
    );
    folder.write("d", table(["x", "y", "z", "x", "y", "z"]));
    folder.refuses(
        "check d --set data.inputs=s",
        &["line 2", "is not a number"],
    );
}

#[test]
fn a_censored_cell_is_refused_until_a_setting_gives_it_a_value() {
    let table = |cell: &str| {
        format!(
            "trajectory,time,a,b\np,0,1.5,{cell}\np,2,2.5,20\np,4,3.25,15\nq,0,0.5,30\nq,2,0.75,25\nq,4,-1,>35\n"
        )
    };
    assert_reads(table("< 10"), "--set data.censored=limit");
    let folder = assert_reads(table("<20"), "--set data.censored=half");
    folder.refuses("check d", &["line 2", "data.censored"]);
    assert!(
        folder
            .run("check d --set data.censored=missing")
            .out
            .contains("2 values")
    );
}

#[test]
fn minutes_and_seconds_are_told_by_the_heading_or_the_setting() {
    let table = |heading: &str| {
        format!(
            "{heading},a,b\n0:00,1.5,10\n0:02,2.5,20\n0:04,3.25,15\n0:00,0.5,30\n0:02,0.75,25\n0:04,-1,35\n"
        )
    };
    assert_reads(table("Time (mm:ss)"), "");
    assert_reads(table("time"), "--set data.time_format=%M:%S");
    assert_eq!(shown(table("time"), "Time steps"), "120");
}

#[test]
fn the_format_of_a_date_serves_with_any_time_of_day() {
    let folder = Folder::with(&[(
        "d",
        "date,a,b\n24-01-13 22:00,1,2\n24-01-13 23:00,3,1\n24-01-14 00:00,2,5\n",
    )]);
    folder.refuses("check d", &["%y-%m-%d"]);
    assert!(
        folder
            .run("check d --set data.time_format=%y-%m-%d")
            .out
            .contains("Time steps   3600\n")
    );
}

#[test]
fn tables_of_years_by_months_are_series_side_by_side() {
    let table = |first: usize| {
        let year = |year: usize| {
            format!(
                "{year},{},9\n",
                Vec::from_iter((0..12).map(|month| ((year + month * month) % 7).to_string()))
                    .join(",")
            )
        };
        "Year,Jan,Feb,Mar,Apr,May,Jun,Jul,Aug,Sep,Oct,Nov,Dec,Annual\n".to_owned()
            + &(first..1993).map(year).collect::<String>()
    };
    let folder = Folder::with(&[("nao.csv", &table(1990)), ("soi.csv", &table(1991))]);
    let out = folder.run("check nao.csv soi.csv").out;
    for part in [
        "2: \"nao\", \"soi\"",
        "36, 36 in each",
        "2630000",
        "0 to 6",
        "12 values",
    ] {
        assert!(out.contains(part), "{out}");
    }
}

#[test]
fn a_geo_matrix_with_no_table_or_no_times_says_so() {
    let matrix = |titles: &str, rows: &str| {
        format!(
            "!Series_title\tx\n!Sample_title\t{titles}\n!series_matrix_table_begin\nID_REF\tGSM1\tGSM2\tGSM3\n{rows}"
        )
    };
    let rows = "a\t1\t2\t4\nb\t3\t1\t2\n";
    assert_eq!(
        shown(
            matrix("at T0, rep1\tat T2, rep1\tat T4, rep1", rows),
            "Time steps"
        ),
        "2"
    );
    let folder = Folder::with(&[
        ("empty", &matrix("0h\t2h\t4h", "")),
        ("untimed", &matrix("early\tmid\tlate", rows)),
    ]);
    folder.refuses("check empty", &["supplementary"]);
    folder.refuses("check untimed", &["title \"early\"", "data.sample_sheet"]);
}
