//! Grids of settings.

use crate::support::*;

const GRID: &str = "generate = { nodes = 6, pairs = 60, interactions = 2 }\nlibrary.degree = 2\n[bench]\nseeds = 3\n\
    [bench.grid]\n\"field.method\" = ['dual', 'difference']\ngenerate.noise = [0.1, -1]\n";

/// The results without their times and memory.
fn results(folder: &Folder, name: &str) -> Vec<Vec<String>> {
    let text = folder.read(name);
    let is_kept = Vec::from_iter(
        text.split(',')
            .map(|heading| !["seconds", "megabytes"].contains(&heading)),
    );
    let kept = |row: Vec<String>| {
        row.into_iter()
            .zip(&is_kept)
            .filter(|(_, is_kept)| **is_kept)
            .map(|(cell, _)| cell)
            .collect()
    };
    folder.rows(name).into_iter().map(kept).collect()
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
        rows[3][17].contains("generate.noise") && folder.read("o/report.html").contains("<svg")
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

    let outcome = folder.run("bench sets --out o --baselines");
    assert!(outcome.err.contains("skipping 3 finished cells") && outcome.out.contains("granger"));
    assert_eq!(
        column(&folder, "results", "method")[..4],
        ["koopnet", "correlation", "partial_correlation", "granger"]
    );
    assert!(
        column(&folder, "results", "aupr")
            .iter()
            .all(|cell| !cell.is_empty())
    );
}

fn column(folder: &Folder, table: &str, heading: &str) -> Vec<String> {
    let name = format!("o/{table}.csv");
    let place = folder
        .read(&name)
        .lines()
        .next()
        .unwrap()
        .split(',')
        .position(|other| other == heading)
        .unwrap();
    folder
        .rows(&name)
        .into_iter()
        .map(|row| row[place].clone())
        .collect()
}

const METHODS: &str = r#"
[bench]
data = "sets"
time_limit = 20
keep = true
[[bench.method]]
name = "fixed <b>"
command = ["sh", "fixed.sh", "{data}", "{out}", "{first}"]
grid = { first = ["a", "d; touch ran"] }
[[bench.method]]
name = "crash"
command = ["sh", "-c", "echo no luck >&2; exit 3", "{out}"]
"#;

#[test]
fn any_command_is_a_method_and_a_crash_counts_as_chance() {
    let folder = collection();
    folder.write("c.toml", METHODS);
    folder.write("fixed.sh", "ls $(dirname $1) >> seen; head -n 1 $1 >> seen; printf 'source,target,score\\n%s,b,2\\nc,b,1\\n' \"$3\" > $2");
    let outcome = folder.run("bench c.toml --out o");
    assert!(
        outcome.out.starts_with("koopnet has the best mean AUPR"),
        "{}",
        outcome.out
    );
    assert!(
        outcome.err.contains("3 cells failed for crash") && outcome.err.contains("no luck"),
        "{}",
        outcome.err
    );
    let seen = folder.read("seen");
    assert!(
        seen.contains("trajectory,time,a,b,c,d")
            && !seen.contains("truth")
            && !folder.path("ran").exists()
    );

    // Of a → b → c → d, it has the first link, and the second reversed.
    let of = |heading: &str, place: usize| column(&folder, "results", heading)[place].clone();
    assert_eq!(
        ["method", "f1", "shd", "right_directions"].map(|heading| of(heading, 1)),
        ["fixed <b> (first=a)", "0.4", "2", "0.5"]
    );
    assert_near(
        of("early_precision", 1).parse().unwrap(),
        (1.0 + 2.0 / 10.0) / 3.0,
        1e-12,
    );
    assert_near(
        of("skeleton_aupr", 1).parse().unwrap(),
        (1.0 + 1.0 + 0.5) / 3.0,
        1e-12,
    );
    assert_eq!(
        ["status", "auroc", "aupr", "aupr_over_chance"].map(|heading| of(heading, 3)),
        ["failed", "0.5", "0.25", "1"]
    );
    let kept = |place: usize, name: &str| folder.read(&format!("o/{}/{name}", of("kept", place)));
    assert!(kept(0, "data.csv") == kept(1, "data.csv") && kept(1, "edges.tsv").contains("c,b,1"));
    assert_eq!(
        ["method", "rival"].map(|heading| column(&folder, "comparisons", heading)[0].clone()),
        ["koopnet", "fixed <b> (first=a)"]
    );
    assert!(
        folder
            .read("o/report.html")
            .contains("fixed &lt;b&gt; (first=a) is behind the best on")
    );

    assert!(
        folder
            .run("bench c.toml --out o")
            .err
            .contains("skipping 9 finished cells")
    );
    folder.write("fixed.sh", "echo 'a,b' > $2");
    assert!(
        folder
            .run("bench c.toml --out o")
            .err
            .contains("skipping 3 finished cells")
    );
    folder.write("c.toml", METHODS.replace("{first}", "{frist}"));
    folder.refuses("bench c.toml", &["no {first}"]);
}

#[test]
#[cfg(target_os = "linux")]
fn a_method_and_its_workers_are_stopped_at_their_limits() {
    let bench = |limit: &str, script: &str| {
        let config = format!(
            "generate = {{ system = 'van_der_pol' }}\n[bench]\n{limit}\nmethod = [{{ name = 'm', command = ['sh', '-c', '{script}', '{{out}}'] }}]"
        );
        let folder = Folder::with(&[("c.toml", &config)]);
        folder.run("bench c.toml --out o");
        assert!(
            folder
                .run("bench c.toml --out o")
                .err
                .contains("skipping 2 finished cells")
        );
        folder
    };
    let slow = bench("time_limit = 1", "sleep 600 & echo $! > worker; wait");
    assert_eq!(column(&slow, "results", "status")[1], "timeout");
    let state = std::fs::read_to_string(format!("/proc/{}/stat", slow.read("worker").trim()));
    assert!(state.is_err() || state.is_ok_and(|state| state.contains(") Z")));
    let large = bench(
        "memory_limit = '150MB'",
        "head -c 1000000000 /dev/zero | tail",
    );
    assert_eq!(column(&large, "results", "status"), ["ok", "out_of_memory"]);
    assert!(
        column(&large, "results", "megabytes")[1]
            .parse::<f64>()
            .unwrap()
            > 150.0
    );
}

#[test]
fn a_set_has_its_own_settings_and_tables_but_starts_no_command() {
    let bare =
        edited(&chain(&[10; 8]), |_, cells| drop(cells.drain(..2))).replace("trajectory,time,", "");
    let folder = Folder::with(&[
        ("sets/x/data.csv", &bare),
        ("sets/x/truth.tsv", "a\tb\nb\tc\nc\td\n"),
        ("sets/x/prior.tsv", "a\tb\t1\nzz\tb\t2\n"),
    ]);
    let err = folder.run("bench sets --out o").err;
    assert!(
        err.contains("taken as one trajectory") && err.contains("\"zz\""),
        "{err}"
    );
    folder.write("sets/x/koopnet.toml", "data = { trajectory_length = 10, time_step = 0.2 }\nbench.method = [{ name = 'm', command = ['touch', 'ran', '{out}'] }]");
    let err = folder.run("bench sets --out o").err;
    assert!(
        !err.contains("one trajectory") && err.contains("bench.method"),
        "{err}"
    );
    assert_eq!(
        ["method", "aupr"].map(|heading| column(&folder, "results", heading)),
        [["koopnet"], ["1"]]
    );
}

#[test]
fn a_generated_truth_has_the_signs_and_delays_that_a_run_finds() {
    let folder = Folder::generating(
        "system = 'autoregression', nodes = 6, pairs = 2000, pairs_per_trajectory = 2000, time_step = 0.5",
    );
    folder.run("generate c.toml --out g");
    assert!(
        folder
            .rows("g/truth.tsv")
            .iter()
            .any(|row| row[2] == "-1" && row[4] != "0")
    );
    let metrics = folder.metrics("infer g/data.csv --truth g/truth.tsv");
    let scores: serde_json::Value =
        serde_json::from_str(&folder.run("score o/edges.tsv --truth g/truth.tsv").out).unwrap();
    assert!(
        scores["right_signs"] == 1.0 && scores["right_delays"] == 1.0,
        "{scores}"
    );
    for measure in [
        "f1",
        "shd",
        "early_precision",
        "skeleton_aupr",
        "right_delays",
        "calibration_error",
    ] {
        assert_near(
            scores[measure].as_f64().unwrap(),
            metrics[measure].as_f64().unwrap(),
            1e-12,
        );
    }
    folder.metrics("infer g/data.csv --set data.known_links=g/truth.tsv");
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
