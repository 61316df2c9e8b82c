//! A column's role comes from its values, whatever it is called and however the rows are ordered.

use crate::support::*;
use rand::seq::SliceRandom;

const PEOPLE: usize = 8;
const ROWS: usize = 48;

/// For each of several people, a ring of three nodes. `labels` gives the cells before them, by person and row.
fn study(headings: &str, labels: impl Fn(usize, usize) -> String) -> String {
    let mut text = format!("{headings}\n");
    for person in 0..PEOPLE {
        for (row, state) in ring(&[1; 3], ROWS, person as u64).iter().enumerate() {
            text += &format!(
                "{},{},{},{}\n",
                labels(person, row),
                state[0],
                state[1],
                state[2]
            );
        }
    }
    text
}

fn reordered(text: &str, reorder: impl FnOnce(&mut Vec<&str>)) -> String {
    let (header, body) = text.split_once('\n').unwrap();
    let mut rows = Vec::from_iter(body.lines());
    reorder(&mut rows);
    format!("{header}\n{}\n", rows.join("\n"))
}

fn roles(text: &str) -> String {
    Folder::with(&[("d", text)]).checked("d", "Roles")
}

#[test]
fn names_order_and_identifiers_leave_the_network_unchanged() {
    let network = |text: &str| {
        let folder = Folder::with(&[("d", text)]);
        folder.metrics("infer d");
        let nodes = Vec::from_iter(folder.read("o/nodes.txt").lines().map(str::to_owned));
        assert_eq!(nodes.len(), 3, "{nodes:?}");
        let place = |name: &str| nodes.iter().position(|node| node == name).unwrap();
        let ends = |link: &String| link.split('>').map(place).collect();
        std::collections::BTreeSet::<Vec<usize>>::from_iter(folder.links().iter().map(ends))
    };
    let wanted = network(&study("subject,time,a,b,c", |person, row| {
        format!("{person},{row}")
    }));
    assert_eq!(wanted, [vec![0, 1], vec![1, 2], vec![2, 0]].into());
    let mut random = random(1);
    let mut names = [
        "sleep_time",
        "Index",
        "run",
        "group",
        "sample",
        "exp",
        "id",
        "record",
        "wave",
    ];
    for individual in ["mouse", "firm", "ppn"] {
        names.shuffle(&mut random);
        let headings = format!("{individual},badge,time,{}", names[..3].join(","));
        let text = study(&headings, |person, row| {
            format!("{person},{},{row}", 900 - 7 * person)
        });
        let shuffled = reordered(&text, |rows| rows.shuffle(&mut random));
        for variant in [&text, &reordered(&text, |rows| rows.reverse()), &shuffled] {
            assert_eq!(network(variant), wanted, "{headings}");
        }
    }
}

#[test]
fn person_day_and_beep_are_a_clock_that_pauses_overnight() {
    let labels = |person: usize, row: usize| {
        format!(
            "{},{},{},{}",
            101 + person,
            1 + row / 6,
            1 + row % 6,
            person % 2
        )
    };
    for (day, settings) in [
        ("dayno", ""),
        ("day", ""),
        ("k", ""),
        (
            "dayno",
            "--set data.trajectory_columns=nr --set data.ignore=group",
        ),
    ] {
        let folder = Folder::with(&[("d", &study(&format!("nr,{day},beep,group,a,b,c"), labels))]);
        let shown = |heading| folder.checked(&format!("d {settings}"), heading);
        assert_eq!(shown("Nodes"), r#"3: "a", "b", "c""#, "{day}");
        assert_eq!(shown("Samples"), "384, 48 in each trajectory", "{day}");
        assert_eq!(shown("Pairs"), (PEOPLE * ROWS / 6 * 5).to_string(), "{day}");
    }
}

#[test]
fn visits_sorted_by_time_keep_to_their_patient_or_are_refused() {
    let text = study("time,patient,a,b,c", |person, row| {
        format!("{row:02},{person}")
    });
    let text = keeping(&reordered(&text, |rows| rows.sort()), |row| row % 11 != 3);
    let folder = Folder::with(&[("d", &text)]);
    assert!(folder.checked("d", "Trajectories").starts_with("8: "));
    let unnamed = "d --set data.ignore=patient";
    folder.refuses(
        &format!("check {unnamed}"),
        &["data.trajectory_columns", "data.replicates = \"average\""],
    );
    assert_eq!(
        folder.checked(&format!("{unnamed} --set data.replicates=average"), "Pairs"),
        "47"
    );
}

#[test]
fn two_ways_to_tell_rows_apart_are_refused_with_a_remedy_that_works() {
    let text = study("time,seat,pen,a,b,c", |person, row| {
        format!("{row:02},{},{person}", (person + row) % PEOPLE)
    });
    let folder = Folder::with(&[("d", &reordered(&text, |rows| rows.sort()))]);
    folder.refuses("check d", &["\"seat\", \"pen\"", "data.trajectory_columns"]);
    assert!(
        folder
            .checked("d --set data.trajectory_columns=pen", "Trajectories")
            .starts_with("8: ")
    );
}

#[test]
fn measured_whole_numbers_are_nodes_under_any_heading() {
    for heading in ["Index", "run", "exp", "sleep_time"] {
        let scatter = |person: usize, row: usize| (row * row * 7 + row / 3 + person) % 11;
        let labels = |person: usize, row: usize| {
            format!(
                "{person},2024-{:02}-{:02},{}",
                1 + row / 24,
                1 + row % 24,
                scatter(person, row)
            )
        };
        let text = study(&format!("subject,date,{heading},a,b,c"), labels);
        assert_eq!(
            roles(&text),
            format!(
                r#"Read "date" as the clock; "subject" as naming trajectories; "{heading}", "a", "b", "c" as measured."#
            )
        );
    }
}

#[test]
fn a_treatment_that_switches_on_within_a_run_is_an_input() {
    let mut states = ring(&[1; 3], 400, 1);
    for (row, state) in states.iter_mut().enumerate() {
        state.push(f64::from(row >= 200));
    }
    let folder = Folder::with(&[("d", &table("a,b,c,treatment", 1.0, &states))]);
    let metrics = folder.metrics("infer d");
    assert!(
        metrics["summary"]["columns"]
            .as_str()
            .unwrap()
            .contains(r#""treatment" as input"#)
    );
    assert!(
        folder
            .rows("o/edges.tsv")
            .iter()
            .all(|row| row[1] != "treatment")
    );
    folder.write("late", keeping(&folder.read("d"), |row| row > 390));
    assert!(!folder.forecast("--from late").is_empty());

    let between_runs = study("treatment,time,a,b,c", |person, row| {
        format!("{},{row}", person % 2)
    });
    assert!(roles(&between_runs).contains(r#""treatment" as naming trajectories"#));
}

#[test]
fn a_count_that_falls_is_a_clock_or_is_asked_about() {
    let falling = |first: usize| {
        study("stamp,a,b,c", |person, row| {
            (first - 60 * (person * ROWS + row)).to_string()
        })
    };
    assert!(roles(&falling(1_700_000_000)).starts_with(r#"Read "stamp" as the clock"#));
    let folder = Folder::with(&[("d", &falling(50_000))]);
    folder.refuses("check d", &["counts down", "data.time_column = \"stamp\""]);
    assert_eq!(
        folder.checked("d --set data.time_column=stamp", "Time steps"),
        "60"
    );
    assert!(
        folder
            .checked("d --set 'data.time_column=\"\"'", "Nodes")
            .starts_with("4: ")
    );
}

#[test]
fn a_usual_code_is_missing_however_many_cells_it_fills() {
    let mut states = ring(&[1; 3], 600, 1);
    states[100..340]
        .iter_mut()
        .for_each(|state| state[1] = -9999.0);
    states[599][0] = -9999.0;
    let folder = series(&states, 1.0);
    let metrics = folder.metrics("infer d.csv");
    assert!(metrics["warnings"].to_string().contains("241 cells"));
    folder.assert_ring(3);
    let forecast = folder.forecast("--from d.csv --ahead 1");
    assert!(
        forecast.last().unwrap()[1..]
            .iter()
            .all(|value| value.abs() < 10.0)
    );
    assert!(
        !folder
            .run("check d.csv --set data.wild_values=keep")
            .err
            .contains("241 cells")
    );
}

#[test]
fn an_individual_with_an_empty_cell_is_refused_and_no_node() {
    let text = study("nr,time,a,b,c", |person, row| {
        if (person, row) == (2, 5) {
            ",5".into()
        } else {
            format!("{person},{row}")
        }
    });
    Folder::with(&[("d", &text)]).refuses("check d", &["line 103", "\"nr\" is empty"]);
}

#[test]
fn a_group_of_individuals_is_no_node_wherever_its_column_stands() {
    for headings in [
        "group,subject,time",
        "subject,group,time",
        "subject,time,group",
    ] {
        let text = study(&format!("{headings},a,b,c"), |person, row| {
            headings
                .replace("group", &(person % 2).to_string())
                .replace("subject", &person.to_string())
                .replace("time", &row.to_string())
        });
        let folder = Folder::with(&[("d", &text)]);
        assert_eq!(
            folder.checked("d", "Nodes"),
            r#"3: "a", "b", "c""#,
            "{headings}"
        );
        assert_eq!(folder.checked("d", "Samples"), "384, 48 in each trajectory");
    }
}
