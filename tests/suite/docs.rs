//! The manual's commands and examples, and every config.
#![cfg(unix)]

use crate::support::*;

/// The fenced blocks of a page that have this info string.
fn blocks(page: &str, info: &str) -> Vec<String> {
    let text = std::fs::read_to_string(project(page)).unwrap();
    text.split("```")
        .skip(1)
        .step_by(2)
        .filter_map(|block| block.strip_prefix(&format!("{info}\n")))
        .map(str::to_owned)
        .collect()
}

/// Runs a page's commands in order. `cargo run` stands for this build; CI runs the other cargo commands itself.
fn follow(page: &str) -> Outcome {
    let folder = Folder::new();
    std::os::unix::fs::symlink(project("configs"), folder.path("configs")).unwrap();
    let cargo = "cargo() { if [ \"$1\" = run ]; then shift 3; koopnet \"$@\"; fi; }\n";
    let outcome = folder.shell(&format!("{cargo}{}", blocks(page, "sh").concat()));
    assert_eq!(outcome.status, Some(0), "{page}: {}", outcome.err);
    outcome
}

#[test]
fn the_readme_and_the_tutorial_run_as_written() {
    for page in ["README.md", "docs/tutorial.md"] {
        assert!(follow(page).out.to_uppercase().contains("AUROC"), "{page}");
    }
    assert!(follow("docs/forecasts.md").out.contains("prediction.csv"));
    assert!(
        follow("docs/benchmarks.md")
            .out
            .contains("has the best mean AUPR")
    );
    assert!(follow("docs/studies.md").out.contains("\tdiffers\t"));
    assert!(follow("docs/analysis.md").out.contains("Equilibrium"));
}

#[test]
fn every_layout_shown_is_read_as_two_nodes_and_four_pairs() {
    let examples = blocks("docs/input.md", "csv");
    assert!(examples.len() >= 4);
    for example in examples {
        let shown = Folder::with(&[("d.csv", &example)]).run("check d.csv").out;
        assert!(
            shown.contains("Nodes        2: \"a\", \"b\"") && shown.contains("Pairs        4"),
            "{example}\n{shown}"
        );
    }
}

#[test]
fn every_config_and_every_cell_of_every_grid_is_valid() {
    let folder = Folder::new();
    let configs = files_below(project("configs"));
    assert!(configs.len() > 10);
    for config in configs {
        let text = std::fs::read_to_string(&config).unwrap();
        let command = match (text.contains("[bench"), text.contains("bench.data=FOLDER")) {
            (_, true) => "bench --set generate.system=hill",
            (true, _) => "bench",
            _ => "run",
        };
        let shown = folder
            .run(&format!(
                "{command} {} --dry-run --threads 2",
                shlex::try_quote(config.to_str().unwrap()).unwrap()
            ))
            .out;
        assert!(shown.contains("roughly"), "{}", config.display());
    }
}
