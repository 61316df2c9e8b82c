//! What users can tell koopnet about their system.

use crate::support::*;

#[test]
fn regulators_targets_and_known_or_forbidden_links_are_obeyed() {
    let folder = Folder::with(&[
        ("d.csv", &chain(&[4; 40])),
        ("names.txt", "a\nc\n"),
        ("no.tsv", "a\tb\n"),
        ("yes.tsv", "d\ta\n"),
    ]);
    // The second library is large enough to be screened.
    for settings in [
        "--set library.degree=1",
        "--set library.degree=7",
        "--preset genes",
    ] {
        let edges = |key: &str| {
            folder.metrics(&format!("infer d.csv {settings} --set {key}"));
            folder
                .rows("o/edges.tsv")
                .into_iter()
                .map(|row| format!("{}>{}", row[0], row[1]))
                .collect::<Vec<_>>()
        };
        assert!(
            edges("data.regulators=names.txt")
                .iter()
                .all(|link| link.starts_with(['a', 'c']))
        );
        assert!(folder.links().contains("a>b") && folder.links().contains("c>d"));
        assert!(
            edges("data.targets=names.txt")
                .iter()
                .all(|link| link.ends_with(['a', 'c']))
        );
        assert!(folder.links().contains("b>c"));
        assert!(!edges("data.forbidden_links=no.tsv").contains(&"a>b".into()));
        assert_eq!(edges("data.known_links=yes.tsv")[0], "d>a");
    }
    folder.refuses(
        "infer d.csv --set data.known_links=no.tsv --set data.forbidden_links=no.tsv",
        &["a -> b"],
    );
}

#[test]
fn a_regulator_list_may_match_in_case_in_part_or_not_at_all() {
    let folder = Folder::with(&[
        ("d.csv", &chain(&[4; 40])),
        ("case.txt", "A\nB\nC\n"),
        ("part.txt", "a\nb\nc\nzed\n"),
        ("none.txt", "p\nq\n"),
    ]);
    for (file, warning) in [
        ("case", "3 names were matched ignoring letter case"),
        ("part", "1 names are not in the data"),
    ] {
        assert!(
            folder
                .run(&format!(
                    "infer d.csv --out o --set data.regulators={file}.txt"
                ))
                .err
                .contains(warning)
        );
        folder.assert_links(&CHAIN);
    }
    folder.refuses(
        "infer d.csv --set data.regulators=none.txt",
        &["none.txt", "none of its names"],
    );
}

#[test]
fn inputs_drive_and_are_not_fitted() {
    let text = simulate(
        "x,dose",
        &[4; 30],
        0.4,
        uniform(2, -1.0, 1.0),
        |x, _, _| vec![2.0 * x[1] - x[0], 0.0],
        noisy(0.001),
    );
    let folder = Folder::with(&[("d.csv", &text)]);
    folder.metrics("infer d.csv --set data.inputs=dose");
    folder.assert_equations(&[("x", "x", -1.0), ("x", "dose", 2.0)], 0.01);
    folder.refuses(
        "infer d.csv --set data.inputs=dosse",
        &["did you mean \"dose\""],
    );
}

#[test]
fn each_trajectorys_perturbation_is_estimated() {
    let push = |trajectory: usize, time: f64| {
        if time < 2.0 {
            [1.0, 0.0, -2.0, 0.0][trajectory]
        } else {
            0.0
        }
    };
    let rates =
        |x: &[f64], trajectory, time| vec![push(trajectory, time) - x[0], x[0] - 0.5 * x[1]];
    let folder = Folder::with(&[(
        "d.csv",
        &simulate(
            "a,b",
            &[21; 4],
            0.2,
            uniform(2, -1.0, 1.0),
            rates,
            noisy(0.001),
        ),
    )]);
    folder.metrics("infer d.csv --set library.degree=1 --set data.perturbed_until=2");
    let pushes = [
        ("a", "perturbation[1]", 1.0),
        ("a", "perturbation[3]", -2.0),
    ];
    folder.assert_equations(
        &[
            pushes[0],
            pushes[1],
            ("a", "a", -1.0),
            ("b", "a", 1.0),
            ("b", "b", -0.5),
        ],
        0.02,
    );
}

#[test]
fn a_log_transform_is_applied_and_refuses_zeros() {
    let logs = chain(&[4; 40]);
    let levels = edited(&logs, |row, cells| {
        for c in cells[2..].iter_mut().filter(|_| row > 0) {
            *c = c.parse::<f64>().unwrap().exp().to_string();
        }
    });
    let folder = Folder::with(&[("d.csv", &levels), ("zero.csv", "time,a\n0,1\n1,0\n2,3\n")]);
    folder.metrics("infer d.csv --set data.transform=log");
    assert!(
        folder.rows("o/coefficients.csv").iter().any(
            |row| row[..2] == ["b", "a"] && (row[2].parse::<f64>().unwrap() - 1.0).abs() < 0.01
        )
    );
    folder.refuses(
        "infer zero.csv --set data.transform=log",
        &["\"a\" at time 1", "log1p"],
    );
}
