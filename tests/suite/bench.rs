//! Grids of settings.

use crate::support::*;

const GRID: &str = "generate = { nodes = 6, pairs = 60, interactions = 2 }\nlibrary.degree = 2\n[bench]\nseeds = 3\n\
    [bench.grid]\n\"field.method\" = ['dual', 'difference']\ngenerate.noise = [0.1, -1]\n";

/// The results without their times.
fn results(folder: &Folder, name: &str) -> Vec<Vec<String>> {
    let column = folder
        .read(name)
        .split(',')
        .position(|heading| heading == "seconds")
        .unwrap();
    folder
        .rows(name)
        .into_iter()
        .map(|row| [&row[..column], &row[column + 1..]].concat())
        .collect()
}

#[test]
fn failing_cells_are_recorded_and_a_rerun_skips_finished_ones() {
    let folder = Folder::with(&[("c.toml", GRID)]);
    assert!(
        folder
            .run("bench c.toml --out o")
            .err
            .contains("6 cells failed")
    );
    let rows = folder.rows("o/results.csv");
    let summary = folder.rows("o/summary.csv");
    assert_eq!(
        (rows.len(), summary.len(), &rows[3][3][..]),
        (12, 4, "failed")
    );
    assert!(
        rows[3].last().unwrap().contains("generate.noise")
            && folder.read("o/report.html").contains("<svg")
    );
    let aurocs: Vec<f64> = rows[..3]
        .iter()
        .map(|row| row[4].parse().unwrap())
        .collect();
    let mean = aurocs.iter().sum::<f64>() / 3.0;
    let spread = (aurocs
        .iter()
        .map(|auroc| (auroc - mean).powi(2))
        .sum::<f64>()
        / 2.0)
        .sqrt();
    assert!(
        (summary[0][4].parse::<f64>().unwrap() - mean).abs() < 1e-12
            && (summary[0][5].parse::<f64>().unwrap() - spread).abs() < 1e-12
    );

    assert!(
        folder
            .run("bench c.toml --out o --set bench.seeds=4")
            .err
            .contains("skipping 6 finished cells")
    );
    assert_eq!(folder.rows("o/results.csv")[..3], rows[..3]);
    folder.run("run c.toml --set seed=1 --set generate.noise=0.1 --out single");
    assert_eq!(folder.json("single/metrics.json")["auroc"], aurocs[1]);
}

#[test]
fn shards_and_a_killed_grid_give_the_same_tables() {
    let folder = Folder::with(&[("c.toml", GRID)]);
    folder.run("bench c.toml --out whole");
    for index in [3, 0, 4, 1] {
        folder.run(&format!("bench c.toml --out o --shard {index}/5"));
    }
    assert!(!folder.path("o/results.csv").exists());
    folder.refuses("bench c.toml --out o --collect", &["of 12 cells"]);
    folder.run("bench c.toml --out o --shard 2/5");
    assert_eq!(
        results(&folder, "o/results.csv"),
        results(&folder, "whole/results.csv")
    );

    let mut child = folder
        .command("bench c.toml --out killed --quiet")
        .stdout(std::process::Stdio::null())
        .spawn()
        .unwrap();
    while !folder.path("killed/cells").exists() && child.try_wait().unwrap().is_none() {}
    child.kill().and_then(|()| child.wait()).unwrap();
    folder.run("bench c.toml --out killed");
    assert_eq!(
        results(&folder, "killed/results.csv"),
        results(&folder, "whole/results.csv")
    );
}

#[test]
fn a_misspelt_key_or_a_fault_in_every_cell_stops_the_whole_grid() {
    Folder::with(&[("c.toml", &GRID.replace("generate.noise", "generate.nois"))])
        .refuses("bench c.toml", &["generate.noise"]);
    Folder::with(&[("c.toml", GRID)])
        .refuses("bench c.toml --set field.gamma=-1", &["field.gamma"]);
}

/// Two sets of one family, in folders of their own, and one of none, named as DREAM's are.
fn collection() -> Folder {
    let truth = "a\tb\nb\tc\nc\td\n";
    Folder::with(&[
        ("sets/chains/long/data.csv", &chain(&[10; 10])),
        ("sets/chains/long/truth.tsv", truth),
        ("sets/chains/wrong/data.csv", &chain(&[10; 9])),
        ("sets/chains/wrong/truth.tsv", "d\ta\n"),
        ("sets/net1_timeseries.tsv", &chain(&[10; 8])),
        ("sets/net1_goldstandard.tsv", truth),
        ("sets/notes.txt", ""),
    ])
}

#[test]
fn a_folder_of_data_sets_is_scored_by_set_and_by_family() {
    let folder = collection();
    let outcome = folder.run("bench sets --out o");
    assert!(outcome.err.contains("notes.txt"), "{}", outcome.err);
    assert!(!folder.read("o/results.csv").contains("granger"));
    let aurocs = |file: &str| -> Vec<(String, f64)> {
        let rows = folder.rows(file).into_iter();
        rows.map(|row| (row[0].clone(), row[3].parse().unwrap()))
            .collect()
    };
    let sets = aurocs("o/results.csv");
    let wrong = sets[1].1;
    assert!(wrong < 0.8);
    let named = |rows: [(&str, f64); 3]| rows.map(|(name, auroc)| (name.to_owned(), auroc));
    assert_eq!(
        sets,
        named([("chains/long", 1.0), ("chains/wrong", wrong), ("net1", 1.0)])
    );
    let chains = (1.0 + wrong) / 2.0;
    assert_eq!(
        aurocs("o/families.csv"),
        named([
            ("chains", chains),
            ("net1", 1.0),
            ("(mean)", (chains + 1.0) / 2.0)
        ])
    );

    // Finished cells have no baselines, so they must not be skipped.
    assert!(
        folder
            .run("bench sets --out o --baselines")
            .out
            .contains("granger_aupr")
    );
    assert!(
        folder
            .read("o/results.csv")
            .contains("error,correlation_auroc")
    );
    assert!(
        folder
            .rows("o/results.csv")
            .iter()
            .all(|row| !row.last().unwrap().is_empty())
    );
}

#[test]
fn a_collection_that_could_be_misread_is_refused() {
    let folder = collection();
    folder.refuses(
        "bench sets --set generate.nodes=5",
        &["bench.data", "[generate]"],
    );
    folder.write("sets/net1.csv", "");
    folder.refuses("bench sets", &["net1.csv", "net1_timeseries.tsv"]);
    folder.write("lonely/a/truth.tsv", "");
    folder.refuses("bench lonely", &["no series beside it"]);
    folder.write("untrue/data.csv", "");
    folder.refuses("bench untrue", &["no data set with a truth"]);
}
