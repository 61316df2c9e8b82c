//! Tables as loggers, statistics offices and panel studies lay them out.

use crate::support::*;

fn shown(text: &str) -> [String; 3] {
    let folder = Folder::with(&[("d", text)]);
    ["Nodes", "Samples", "Time steps"].map(|heading| folder.checked("d", heading))
}

fn rows(count: usize, line: impl Fn(usize, f64, f64) -> String) -> String {
    String::from_iter(
        ring(&[1; 2], count, 1)
            .iter()
            .enumerate()
            .map(|(row, state)| line(row, state[0], state[1]) + "\n"),
    )
}

#[test]
fn lines_of_units_and_codes_below_the_header_are_skipped() {
    let logger = "TOA5,Field,CR6,77,CR6.Std.9,CPU:f.CR6,512,Hourly\nTIMESTAMP,RECORD,a,b\nTS,RN,Deg C,m/s\n,,Avg,Smp\n";
    let hours = rows(24, |row, a, b| {
        format!("2021-06-01 {row:02}:00:00,{row},{a},{b}")
    });
    let months = rows(24, |row, a, b| {
        format!("{}/1/{},{a},{b}", 1 + row % 12, 1985 + row / 12)
    });
    for (text, step) in [
        (format!("{logger}{hours}"), "3600"),
        (
            format!("sasdate,a,b\nfactors,0,1\nTransform:,5,2\n{months}"),
            "2630000",
        ),
    ] {
        assert_eq!(
            shown(&text),
            [r#"2: "a", "b""#, "24, 24 in each trajectory", step]
        );
    }
}

#[test]
fn unused_channels_may_share_a_name() {
    let body = rows(24, |row, a, b| {
        format!("{},{a},{b},0,0,{}", row % 16, 4 * row)
    });
    assert_eq!(
        shown(&format!(
            "Sample Index,a,b,Not Used,Not Used,Timestamp\n{body}"
        ))[0],
        r#"2: "a", "b""#
    );
}

#[test]
fn labels_before_dates_name_the_nodes() {
    let by_year = "Name,Code,Indicator,1990,1991,1992,1993\na,A,Rain,1,5,2,4\nb,B,Rain,3,1,4,2\n";
    assert_eq!(
        shown(by_year),
        [r#"2: "a", "b""#, "4, 4 in each trajectory", "1"]
    );
    let by_day = "Province,Country,Lat,1/29/20,1/30/20,1/31/20,2/1/20\n,a,3.5,1,5,2,4\nnorth,b,7.1,3,1,4,2\nsouth,b,6.2,2,2,5,1\n";
    assert_eq!(
        shown(by_day),
        [
            r#"3: "a", "north/b", "south/b""#,
            "4, 4 in each trajectory",
            "86400"
        ]
    );
}

#[test]
fn a_wide_panel_has_a_trajectory_in_each_row_but_a_series_with_such_headings_does_not() {
    let mut random = random(1);
    let mut cells = || Vec::from_iter((0..6).map(|_| normal(&mut random).to_string())).join(",");
    let people = String::from_iter((0..50).map(|person| format!("{person},{}\n", cells())));
    for headings in [
        "a_t1,a_t2,a_t3,b_t1,b_t2,b_t3",
        "a.2019,b.2019,a.2020,b.2020,a.2021,b.2021",
    ] {
        assert_eq!(
            shown(&format!("id,{headings}\n{people}")),
            [r#"2: "a", "b""#, "150, 3 in each trajectory", "1"]
        );
    }
    let walks = orbit(4, 100, 1, |past, random| {
        ago(past, 1)
            .iter()
            .map(|value| 0.9 * value + normal(random))
            .collect()
    });
    let sensors = edited(
        &table("in_t1,in_t2,out_t1,out_t2", 1.0, &walks),
        |_, cells| drop(cells.remove(0)),
    );
    assert!(shown(&sensors)[0].starts_with("4: "));
}

#[test]
fn headings_that_only_count_the_samples_are_reported() {
    let folder = Folder::with(&[("d", "gene,1,2,3,4,5,6\na,1,5,2,4,3,6\nb,3,1,4,2,6,2\n")]);
    assert!(folder.run("check d").err.contains("data.sample_sheet"));
    folder.write(
        "s",
        "sample,mouse,time\n1,7,0\n2,7,2\n3,7,4\n4,9,0\n5,9,2\n6,9,4\n",
    );
    assert_eq!(
        folder.checked("d --set data.sample_sheet=s", "Trajectories"),
        r#"2: "7", "9""#
    );
}

#[test]
fn a_row_of_totals_is_no_node_but_a_node_may_be_called_so() {
    let with_last = |last: &str| shown(&format!("gene,0h,2h,4h\na,1,5,2\nb,3,1,4\n{last}\n"));
    assert_eq!(with_last("Total,4,6,6")[0], r#"2: "a", "b""#);
    assert_eq!(with_last("Total,9,7,8")[0], r#"3: "a", "b", "Total""#);
}
