//! The Rust library against the command line.

use crate::support::*;
use koopnet::settings::NetworkSettings;
use koopnet::{Config, Inference, Scenario, infer, read};

fn finished_run() -> Folder {
    let folder = Folder::with(&[("c.toml", "generate = { system = 'kuramoto', nodes = 8 }")]);
    folder.run("generate c.toml --out d");
    folder.run("infer d/data.csv --truth d/truth.tsv --out o");
    folder
}

#[test]
fn a_file_is_read_scored_saved_and_loaded() {
    let folder = finished_run();
    let mut config = Config::default();
    config.data.truth = Some(folder.path("d/truth.tsv"));
    let reading = read(folder.path("d/data.csv"), &config).unwrap();
    let found = infer(&reading.data, &config).unwrap();

    let metrics: serde_json::Value = serde_json::from_str(&folder.read("o/metrics.json")).unwrap();
    let score = found.score(reading.truth.unwrap().view()).unwrap();
    assert_eq!(score.aupr, metrics["aupr"].as_f64());
    assert_eq!(score.recall, metrics["recall"].as_f64());

    found.save(folder.path("saved")).unwrap();
    assert_eq!(folder.read("saved/edges.tsv"), folder.read("o/edges.tsv"));
    let loaded = Inference::load(folder.path("o")).unwrap();
    assert_eq!(loaded.ranking(), found.ranking());
    assert_eq!(loaded.coefficients(), found.coefficients());
    assert_eq!(loaded.field(), found.field());

    let mut network = NetworkSettings::default();
    network.top = Some(2);
    assert_eq!(loaded.with_network(&network).unwrap().links().len(), 2);
}

#[test]
fn a_loaded_run_predicts_as_the_command_does() {
    let folder = finished_run();
    folder.run("predict o --from d/data.csv --knockout x2 --out p");
    let series = |name| read(folder.path(name), &Config::default()).unwrap().data;
    let mut scenario = Scenario::default();
    scenario.knockouts = vec!["x2".into()];
    let loaded = Inference::load(folder.path("o")).unwrap();
    let forecast = loaded.predict(&series("d/data.csv"), &scenario).unwrap();
    assert!(
        forecast
            .data
            .series()
            .eq(series("p/prediction.csv").series())
    );
}
