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
