//! The search by anchors, against full sweeps.

use crate::support::*;

const ANCHORED: &str = "--set library.degree=3 --set regression.search=anchored";

#[test]
fn anchors_find_what_full_sweeps_find() {
    let folder = Folder::generating("nodes = 40, pairs = 600, triples = 0.4");
    let full = folder.metrics("run c.toml --set library.degree=3 --set regression.search=full");
    let anchored = folder.metrics(&format!(
        "run c.toml {ANCHORED} --set regression.fallback_budget=0"
    ));
    assert_eq!(
        (&full["search"]["full"], &anchored["search"]["full"]),
        (&40.into(), &0.into())
    );
    for measure in ["precision", "recall"] {
        let [full, anchored] = [&full, &anchored].map(|metrics| metrics[measure].as_f64().unwrap());
        assert!(
            anchored > 0.9 && anchored > full - 0.03,
            "{measure}: {anchored} against {full}"
        );
    }
}

#[test]
fn products_that_leave_no_mark_are_found_by_falling_back_or_warned_of() {
    const SPINS: usize = 120;
    let next = |states: &[Vec<f64>], random: &mut Random| {
        let last = ago(states, 1);
        let mut state: Vec<f64> = (0..SPINS).map(|_| normal(random).signum()).collect();
        for node in 0..4 {
            state[node] = last[20 + 2 * node] * last[91 + 2 * node] + 0.3 * normal(random);
        }
        state
    };
    let folder = Folder::with(&[
        ("d.csv", &iterate(&numbered(SPINS), 300, 1, next)),
        ("targets", "x1\nx2\nx3\nx4\n"),
    ]);
    let infer =
        format!("infer d.csv {ANCHORED} --set library.max_variables=2 --set data.targets=targets");
    assert_eq!(folder.metrics(&infer)["search"]["fell_back"], 4);
    folder.assert_links(&[
        "x21>x1", "x92>x1", "x23>x2", "x94>x2", "x25>x3", "x96>x3", "x27>x4", "x98>x4",
    ]);
    let limited = folder.metrics(&format!("{infer} --set regression.fallback_budget=0"));
    assert_eq!(limited["search"]["out_of_budget"], 4);
    assert!(
        limited["warnings"]
            .to_string()
            .contains("regression.fallback_budget")
    );
}

#[test]
fn large_libraries_need_no_raised_limit_unless_they_are_swept_in_full() {
    let folder = Folder::generating("nodes = 10000, pairs = 2000");
    let dry_run = "run c.toml --dry-run --set limits.memory=16GB";
    assert!(
        folder
            .run(dry_run)
            .out
            .contains("150015001 terms, searched by anchors")
    );
    for setting in ["regression.search=full", "regression.penalty=0.1"] {
        folder.refuses(
            &format!("{dry_run} --set library.max_variables=2 --set {setting}"),
            &["library.max_terms"],
        );
    }
    folder.refuses(
        &format!("{dry_run} {ANCHORED} --set regression.penalty=0.1"),
        &["regression.search"],
    );
    folder.refuses(
        &format!("{dry_run} {ANCHORED} --set library.degree=4"),
        &["library.max_variables"],
    );
}
