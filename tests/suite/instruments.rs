//! Files as instruments, archives and other languages write them. Each holds the table of `readers`.

use crate::readers::{SLOPES, UNTIMED, assert_reads, slopes};
use crate::support::*;

const A: &str = "1.5,2.5,3.25,0.5,0.75,-1";
const B: &str = "10,20,15,30,25,35";
const SAMPLES: &str = "p_0h,p_2h,p_4h,q_0h,q_2h,q_4h";

pub fn fixture(name: &str) -> Vec<u8> {
    std::fs::read(project("tests/fixtures").join(name)).unwrap()
}

/// One line of `koopnet check`.
#[track_caller]
pub fn shown(content: impl AsRef<[u8]>, heading: &str) -> String {
    let folder = Folder::new();
    folder.write("d", content);
    folder.checked("d", heading)
}

/// The settings in a refusal's message that are given with their values, as `--set` arguments.
#[track_caller]
fn advice(content: impl AsRef<[u8]>, key: &str) -> String {
    let folder = Folder::new();
    folder.write("d", content);
    let outcome = folder.attempt("check d");
    let pattern = regex::Regex::new(&format!(r"{key} = (\[.*?\]|\d+)")).unwrap();
    let value = pattern
        .captures(&outcome.err)
        .unwrap_or_else(|| panic!("{outcome:?}"));
    format!("--set '{key}={}'", &value[1])
}

#[test]
fn a_time_split_over_columns_is_one_clock_and_no_node() {
    let cases = [
        (
            "Date,Time",
            [
                "2021-03-13,22:00:00",
                "2021-03-13,23:00:00",
                "2021-03-14,00:00:00",
                "2021-03-14,01:00:00",
            ],
            "3600",
        ),
        (
            "date,hour",
            ["20210331,22", "20210331,23", "20210401,0", "20210401,1"],
            "3600",
        ),
        (
            "Year,Month",
            ["1990,11", "1990,12", "1991,1", "1991,2"],
            "2630000",
        ),
        (
            "month,year",
            ["Nov,1990", "Dec,1990", "Jan,1991", "Feb,1991"],
            "2630000",
        ),
        (
            "year,quarter",
            ["1990,3", "1990,4", "1991,1", "1991,2"],
            "7889000",
        ),
        (
            "YYYY,MM,DD",
            ["2024,2,27", "2024,2,28", "2024,2,29", "2024,3,1"],
            "86400",
        ),
        (
            "year,doy",
            ["2023,364", "2023,365", "2024,1", "2024,2"],
            "86400",
        ),
        (
            "time,year,month",
            ["0,1990,11", "1,1990,12", "2,1991,1", "3,1991,2"],
            "1",
        ),
        (
            "yyyymm",
            ["199011", "199012", "199101", "199102"],
            "2630000",
        ),
    ];
    for (headings, times, step) in cases {
        let rows = times
            .iter()
            .zip(["1,5", "2,3", "4,8", "3,1"])
            .map(|(time, values)| format!("{time},{values}\n"));
        let text = format!("{headings},a,b\n{}", rows.collect::<String>());
        let found = ["Nodes", "Trajectories", "Time steps"].map(|heading| shown(&text, heading));
        assert_eq!(found, ["2: \"a\", \"b\"", "1: \"1\"", step], "{text}");
    }
}

#[test]
fn nodes_in_rows_are_read_under_every_kind_of_heading() {
    for text in [
        format!("GeneID,{SAMPLES}\n1000,{A}\n1037,{B}\n"),
        format!(",{SAMPLES}\n1000,{A}\n1037,{B}\n"),
        format!(",gene,{SAMPLES}\n0,a,{A}\n1,b,{B}\n"),
        format!("{SAMPLES}\n{A}\n{B}\n"),
        format!(
            "# Constructed from biom file\n#OTU ID,{SAMPLES},taxonomy\n44,{A},Bacteria\n45,{B},Archaea\n"
        ),
        format!(
            "# Program:featureCounts\nGeneid,Chr,Start,End,Strand,Length,{SAMPLES}\na,1,5,9,+,4,{A}\nb,X,7,9,-,2,{B}\n"
        ),
        format!("gene,ZT0.1,ZT2.1,ZT4.1,ZT0.2,ZT2.2,ZT4.2\na,{A}\nb,{B}\n"),
        format!("time,0,2,4,0,2,4\na,{A}\nb,{B}\n"),
        format!("gene,S1,S2,S3,S4,S5,S6\ntime,0,2,4,0,2,4\nreplicate,1,1,1,2,2,2\na,{A}\nb,{B}\n"),
        format!("gene,S1,S2,S3,S4,S5,S6\na,{A}\nb,{B}\nTime (h),0,2,4,0,2,4\n"),
        format!(",wild,,,mutant,,\ngene,0h,2h,4h,0h,2h,4h\na,{A}\nb,{B}\n"),
        ",0h,,2h,,4h,\ngene,r1,r2,r1,r2,r1,r2\na,1.5,0.5,2.5,0.75,3.25,-1\nb,10,30,20,25,15,35\n"
            .to_owned(),
        format!(
            "Date,1/15/2020\nMode,Absorbance\n\nCycle Nr.,1,2,3,4,5,6\nTime [s],0,2,4,0,2,4\na,{A}\nb,{B}\n\nEnd Time:,1/15/2020\n"
        ),
    ] {
        assert_reads(text, "");
    }
    assert_eq!(
        shown(
            "country,2020-01,2020-02,2020-03\na,1,2,4\nb,3,1,2\n",
            "Time steps"
        ),
        "2630000"
    );
}

#[test]
fn a_geo_matrix_is_timed_by_a_sheet_or_by_its_titles() {
    let text = format!(
        "!Series_title,\"A course\"\n!Sample_title,{SAMPLES}\n!series_matrix_table_begin\nID_REF,G1,G2,G3,G4,G5,G6\n7892501,{A}\n7892502,{B}\n!series_matrix_table_end\n"
    );
    let folder = assert_reads(text.replace(',', "\t"), "");
    folder.write("d", text.replace("h,", "x,").replace(',', "\t"));
    folder.refuses("check d", &["data.sample_sheet"]);
    folder.write(
        "s",
        "sample,replicate,time\nG1,1,0\nG2,1,2\nG3,1,4\nG4,2,0\nG5,2,2\nG6,2,4\n",
    );
    assert_eq!(slopes(&folder, "d --set data.sample_sheet=s"), SLOPES);
}

const PLATE: &str = ",Time,a,b\n,0:00:00,1.5,10\n,0:00:02,2.5,20\n,0:00:04,3.25,15\n,0:00:00,0.5,30\n,0:00:02,0.75,25\n,0:00:04,-1,35\n";

#[test]
fn a_plate_readers_preamble_and_results_are_skipped() {
    let preamble = "Software Version,1.2.3,,\n,,,\nDate,1/15/2020,,\nTime,9:30:00 AM,,\nRead,Kinetic,Fast,\n,,,\n600,,,\n,,,\n";
    assert_reads(
        format!("{preamble}{PLATE},,,\nResults,,,\n,1,,\nA,0.4,,\n"),
        "",
    );
}

#[test]
fn following_a_messages_advice_gives_the_right_reading() {
    let odd_column = format!("gene,{SAMPLES},mean\na,{A},1\nb,{B},2\n");
    let dated = "Date,time,a,b\n2020-01-01,0,1.5,10\n2020-01-01,2,2.5,20\n2020-01-01,4,3.25,15\n2020-01-02,0,0.5,30\n2020-01-02,2,0.75,25\n2020-01-02,4,-1,35\n";
    let two_tables = format!("1,2,3,4\n5,6,7,8\n{PLATE}");
    for (content, key) in [
        (odd_column.into_bytes(), "data.ignore"),
        (dated.into(), "data.trajectory_columns"),
        (two_tables.into_bytes(), "data.skip_rows"),
        (fixture("nested.parquet"), "data.ignore"),
    ] {
        assert_reads(&content, &advice(&content, key));
    }
    let repeated = Folder::with(&[("d", &format!("gene,r1,r2,r3,r1,r2,r3\na,{A}\nb,{B}\n"))]);
    repeated.refuses(
        "check d --set data.layout=rows --set data.time_step=2",
        &["data.sample_sheet"],
    );
}

#[test]
fn typed_tables_and_arrays_read_as_their_text_does() {
    for name in [
        "indexed.parquet",
        "genes.parquet",
        "typed.parquet",
        "merged.xlsx",
        "stacked.xlsx",
        "arrays.npz",
        "v5.mat",
        "v73.mat",
        "dense.h5ad",
        "sparse.h5ad",
    ] {
        assert_reads(fixture(name), "");
    }
    assert_reads(
        fixture("several.npz"),
        &format!("--set data.array=second {UNTIMED}"),
    );
    assert_reads(fixture("sparse.h5ad"), "--set data.array=copy");
    assert_eq!(shown(fixture("range.parquet"), "Time steps"), "5");
    assert_eq!(shown(fixture("months.parquet"), "Time steps"), "2630000");
    for name in [
        "arrays.npz",
        "v5.mat",
        "v73.mat",
        "dense.h5ad",
        "genes.parquet",
    ] {
        assert_eq!(shown(fixture(name), "Nodes"), "2: \"a\", \"b\"", "{name}");
    }
    let folder = Folder::new();
    folder.write("d", fixture("several.npz"));
    folder.refuses(
        "check d",
        &["data.array", "\"first\" ([2, 2])", "\"second\" ([6, 2])"],
    );
}

#[test]
fn a_folder_of_parquet_parts_is_one_table_and_its_changes_count() {
    let folder = Folder::with(&[("d/_SUCCESS", "")]);
    folder.write("d/run=2/part.parquet", fixture("part_p.parquet"));
    folder.write("d/run=10/part.parquet", fixture("part_q.parquet"));
    assert_eq!(slopes(&folder, "d"), SLOPES);
    let fingerprint = || folder.metrics("infer d")["fingerprint"].clone();
    let before = fingerprint();
    assert_eq!(fingerprint(), before);
    folder.write("d/run=10/part.parquet", fixture("part_p.parquet"));
    assert_ne!(fingerprint(), before);
}

#[test]
fn other_formats_are_named_and_damaged_ones_are_refused() {
    let folder = Folder::new();
    for (content, word) in [
        (&b"\xd0\xcf\x11\xe0\0"[..], ".xls"),
        (b"ARROW1\0\0", "read_feather"),
        (b"X\n\0\0\0\x03", "write.csv"),
        (b"{\"a\": [1]}", "JSON"),
    ] {
        folder.write("d", content);
        folder.refuses("check d", &[word]);
    }
    for name in [
        "arrays.npz",
        "v5.mat",
        "v73.mat",
        "dense.h5ad",
        "typed.parquet",
    ] {
        let bytes = fixture(name);
        folder.write("d", &bytes[..bytes.len() * 2 / 3]);
        folder.refuses("check d", &["again"]);
    }
}

#[test]
fn a_skew_symmetric_matrix_mirrors_with_the_opposite_sign() {
    let scores = "%%MatrixMarket matrix coordinate real skew-symmetric\n3 3 1\n2 1 -1\n";
    let folder = Folder::with(&[("s.mtx", scores), ("t", "a\tb\n"), ("n", "a\nb\nc\n")]);
    assert!(
        folder
            .run("score s.mtx --truth t --nodes n")
            .out
            .contains("\"auroc\": 1.0")
    );
}

#[test]
fn graphml_ids_are_distinct_name_tokens() {
    let folder = Folder::with(&[(
        "d.csv",
        &chain(&[4; 10]).replacen("a,b,c,d", "IL 6,IL_6,c(1),d", 1),
    )]);
    folder.metrics("infer d.csv");
    let graph = folder.read("o/network.graphml");
    let ids: Vec<&str> = graph
        .split("<node id=\"")
        .skip(1)
        .map(|rest| rest.split('"').next().unwrap())
        .collect();
    assert_eq!(ids, ["IL_6_1", "IL_6", "c_1_", "d"]);
    assert!(
        graph.contains("<edge source=\"IL_6_1\" target=\"IL_6\">")
            && graph.contains(">IL 6</data>")
    );
}
