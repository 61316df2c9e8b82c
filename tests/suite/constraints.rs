//! What users know of single terms.

use crate::support::*;

fn command(constraints: &[[&str; 3]]) -> String {
    let entry = |[target, term, must]: &[&str; 3]| {
        format!("{{target=\"{target}\",term=\"{term}\",must={must}}}")
    };
    format!(
        "infer d.csv --set 'regression.constraints=[{}]'",
        constraints.iter().map(entry).collect::<Vec<_>>().join(",")
    )
}

fn row(folder: &Folder, target: &str, term: &str) -> Option<Vec<String>> {
    folder
        .rows("o/coefficients.csv")
        .into_iter()
        .find(|row| row[0] == target && row[1] == term)
}

#[test]
fn terms_are_required_forbidden_signed_and_given() {
    let folder = Folder::with(&[("d.csv", &chain(&[10; 20]))]);
    folder.metrics(&command(&[
        ["a", "d * c", "\"be_present\""],
        ["a", "1", "{equal=0.001}"],
        ["b", "a", "{equal=1}"],
        ["c", "b", "\"be_positive\""],
        ["d", "c", "\"be_positive\""],
        ["d", "d", "\"be_absent\""],
    ]));
    assert!(folder.coefficient("a", "c*d").abs() < 0.01 && folder.links().contains("d>a"));
    assert_eq!(folder.coefficient("a", "1"), 0.001);
    assert_eq!(row(&folder, "b", "a").unwrap()[2..], ["1", "0"]);
    assert!((folder.coefficient("b", "b") + 1.0).abs() < 0.01);
    assert!(row(&folder, "c", "b").is_none() && row(&folder, "d", "d").is_none());
    assert!(folder.coefficient("d", "c") > 0.0);
}

/// In `y[k+1] = u[k] + v[k]` with `v = u / 2 + noise`, holding the coefficient of `v` at 0.2 leaves `u` with `1 + 0.8 / 2`.
#[test]
fn the_other_coefficients_make_up_for_a_given_one() {
    let data = iterate("u,v,y", 4000, 2, |past, random| {
        let u = normal(random);
        vec![
            u,
            u / 2.0 + 0.3 * normal(random),
            ago(past, 1)[0] + ago(past, 1)[1] + 0.1 * normal(random),
        ]
    });
    let folder = Folder::with(&[("d.csv", &data)]);
    folder.metrics(&(command(&[["y", "v[k]", "{equal=0.2}"]]) + " --set regression.dynamics=map"));
    assert!((folder.coefficient("y", "u") - 1.4).abs() < 0.02);
}

#[test]
fn constraints_that_cannot_be_met_are_refused() {
    let folder = Folder::with(&[("d.csv", &chain(&[10; 4]))]);
    let present = "\"be_present\"";
    folder.refuses(
        &command(&[["e", "a", present]]),
        &["regression.constraints", "no such node"],
    );
    folder.refuses(&command(&[["a", "b^7", present]]), &["b^7", "no such term"]);
    folder.refuses(
        &command(&[["a", "b", present], ["a", "b", "\"be_absent\""]]),
        &["twice"],
    );
    folder.refuses(&command(&[["a", "b", "\"be_large\""]]), &["be_large"]);
    folder.refuses(
        &(command(&[["a", "b", present]]) + " --set regression.penalty=0.1"),
        &["regression.constraints", "regression.penalty"],
    );
}
