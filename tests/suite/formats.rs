//! What a release has written must open in every later one. Never regenerate `format1.tar.gz`.
#![cfg(unix)]

use crate::support::*;

fn copy_of_format_one() -> Folder {
    let folder = Folder::new();
    let archive = project("tests/fixtures/format1.tar.gz");
    assert_eq!(
        folder
            .shell(&format!(
                "tar -xzf {}",
                shlex::try_quote(archive.to_str().unwrap()).unwrap()
            ))
            .status,
        Some(0)
    );
    folder
}

#[test]
fn a_half_fitted_run_of_format_one_is_finished() {
    let folder = copy_of_format_one();
    assert!(folder.run("status half").out.contains("2 of 4 nodes"));
    folder.run("fit half");
    folder.run("merge half");
    let strongest = |run: &str| {
        folder.rows(&format!("{run}/edges.tsv"))[..4]
            .iter()
            .map(|row| row[..2].to_vec())
            .collect::<std::collections::BTreeSet<_>>()
    };
    assert_eq!(strongest("half"), strongest("whole"));
}

#[test]
fn a_finished_run_and_a_grid_of_format_one_open_whole() {
    let folder = copy_of_format_one();
    let equations = folder.read("whole/equations.txt");
    let predicted = folder
        .run("predict whole --from start.csv --until 1 --step 1")
        .out;
    let last = |text: &str| {
        text.trim()
            .rsplit(',')
            .next()
            .unwrap()
            .parse::<f64>()
            .unwrap()
    };
    assert!((last(&predicted) - last(&folder.read("predicted.csv"))).abs() < 1e-8);
    folder.run("threshold whole --top 2");
    assert_eq!(folder.read("whole/equations.txt"), equations);
    assert!(
        folder
            .run("bench grid.toml --out grid")
            .err
            .contains("skipping 2 finished cells")
    );
}

#[test]
fn a_later_format_is_refused() {
    let folder = copy_of_format_one();
    folder.write("whole/model.json", "{\"format_version\": 99}");
    folder.refuses(
        "predict whole --from start.csv",
        &["model.json", "version 99", "upgrade"],
    );
}
