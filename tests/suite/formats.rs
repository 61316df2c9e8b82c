//! What a release has written must open in every later one. Never regenerate a `format*.tar.gz`.
#![cfg(unix)]

use crate::support::*;

fn copy_of_format(version: u32) -> Folder {
    let folder = Folder::new();
    let archive = project(&format!("tests/fixtures/format{version}.tar.gz"));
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
    let folder = copy_of_format(1);
    assert!(folder.run("status half").out.contains("2 of 4 nodes"));
    folder.run("fit half");
    folder.run("merge half");
    let links = |run: &str| {
        let rows = folder.rows(&format!("{run}/edges.tsv"));
        let linked = rows.iter().filter(|row| row[6] == "1");
        std::collections::BTreeSet::from_iter(linked.map(|row| row[..2].to_vec()))
    };
    assert_eq!(links("half"), links("whole"));
}

#[test]
fn a_finished_run_and_a_grid_of_format_one_open_whole() {
    let folder = copy_of_format(1);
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
fn a_half_fitted_run_of_format_two_is_finished_with_its_delays() {
    for commands in [&["fit half", "merge half"][..], &["run c.toml --out half"]] {
        let folder = copy_of_format(2);
        assert!(folder.run("status half").out.contains("2 of 4 nodes"));
        let plan = std::fs::read(folder.path("half/state/plan")).unwrap();
        for command in commands {
            folder.run(command);
        }
        assert_eq!(std::fs::read(folder.path("half/state/plan")).unwrap(), plan);
        let terms = |run: &str| {
            let rows = folder.rows(&format!("{run}/coefficients.csv"));
            rows.into_iter()
                .map(|row| row[..2].to_vec())
                .collect::<Vec<_>>()
        };
        assert_eq!(terms("half"), terms("whole"));
        assert!(folder.read("half/equations.txt").contains("[k-"));
    }
}

#[test]
fn finished_runs_of_format_two_open_whole() {
    let folder = copy_of_format(2);
    let predicted = folder.run("predict whole --from start.csv --until 6").out;
    assert_eq!(predicted, folder.read("predicted.csv"));
    for run in ["whole", "knockouts"] {
        let opened = koopnet::Inference::load(folder.path(run)).unwrap();
        assert_eq!(
            opened.ranking().len(),
            folder.rows(&format!("{run}/edges.tsv")).len()
        );
        // Writing them again adds a column of standard errors, which the release did not store.
        let mut coefficients = folder.rows(&format!("{run}/coefficients.csv"));
        coefficients
            .iter_mut()
            .for_each(|row| row.push(String::new()));
        folder.run(&format!("threshold {run} --top 2"));
        assert_eq!(
            folder.rows(&format!("{run}/coefficients.csv")),
            coefficients
        );
    }
    let metrics = folder.json("knockouts/metrics.json");
    assert_eq!(metrics["sizes"]["steady_states"]["knockouts"], 5);
}

#[test]
fn a_half_fitted_run_of_format_three_is_finished_in_its_default_folder() {
    let folder = copy_of_format(3);
    let plan = std::fs::read(folder.path("runs/c/state/plan")).unwrap();
    assert!(
        folder
            .run("run c.toml")
            .err
            .contains("2 of 4 nodes are already fitted")
    );
    assert_eq!(
        std::fs::read(folder.path("runs/c/state/plan")).unwrap(),
        plan
    );
    assert_eq!(
        folder.read("runs/c/equations.txt"),
        folder.read("whole/equations.txt")
    );
    assert!(
        folder
            .run("bench grid.toml --out grid")
            .err
            .contains("skipping 2 finished cells")
    );
}

#[test]
fn finished_runs_of_format_three_open_whole() {
    let folder = copy_of_format(3);
    let predicted = folder.rows("predicted.csv");
    folder.shell("cp -r runs/curves o");
    for (ours, theirs) in folder.forecast("--from start.csv").iter().zip(&predicted) {
        assert_near(ours[2], theirs[3].parse().unwrap(), 1e-9);
    }
    for run in ["whole", "runs/curves", "runs/forced", "runs/levels"] {
        let files = ["coefficients.csv", "parameters.csv", "equations.txt"];
        let read = || files.map(|file| folder.read(&format!("{run}/{file}")));
        let before = read();
        let opened = koopnet::Inference::load(folder.path(run)).unwrap();
        assert_eq!(
            opened.ranking().len(),
            folder.rows(&format!("{run}/edges.tsv")).len()
        );
        folder.run(&format!("threshold {run} --top 2"));
        assert_eq!(read(), before);
        assert_eq!(
            folder.json(&format!("{run}/model.json"))["format_version"],
            4
        );
    }
}

#[test]
fn forecasts_of_format_three_get_what_its_model_file_lacked() {
    let folder = copy_of_format(3);
    folder.shell("cp -r runs/levels o");
    // Subject s rests at a = 6, and its last a is the missing code.
    let rows = folder.forecast("--from levels.csv --ahead 20 --step 20");
    assert_near(rows[6][1], 6.0, 1.0);
    assert_near(rows[7][1], 6.0, 0.3);

    folder.shell("rm -r o; cp -r runs/forced o; rm -r o/state");
    for (ours, measured) in folder
        .forecast("--from forced.csv")
        .iter()
        .zip(folder.rows("forced.csv"))
    {
        assert_near(ours[2], measured[2].parse().unwrap(), 0.01);
    }
}

#[test]
fn a_folder_with_no_manifest_loses_nothing() {
    let folder = copy_of_format(3);
    let mine = [
        "runs/curves/roc.csv",
        "runs/curves/edges.tsv",
        "lab/knockouts.csv",
    ];
    mine.iter().for_each(|name| folder.write(name, "mine"));
    folder.run("threshold runs/curves --top 1");
    folder.run("threshold runs/curves --top 2");
    folder.run("generate c.toml --out lab");
    for name in [mine[0], "runs/curves/earlier/edges.tsv", mine[2]] {
        assert_eq!(folder.read(name), "mine");
    }
    // Its run was of a file in another place.
    assert!(folder.run("infer forced.csv").err.contains("runs/forced-2"));
}

#[test]
fn a_later_format_is_refused() {
    let folder = copy_of_format(1);
    folder.write("whole/model.json", "{\"format_version\": 99}");
    folder.refuses(
        "predict whole --from start.csv",
        &["model.json", "version 99", "upgrade"],
    );
}
