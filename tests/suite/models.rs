//! The right model, and unbiased equations, on systems that no generator of ours made.

use crate::support::*;
use koopnet::ndarray::{Array1, Array2};
use koopnet::{Config, Dataset, Inference, infer};
use rand::Rng;

/// `a[k+1] = 0.5 a + noise` and `b[k+1] = 0.4 a + 0.5 b + noise`, measured with errors of this size.
fn two_nodes(samples: usize, seed: u64, error: f64) -> Inference {
    let states = orbit(2, samples, seed, |past, random| {
        let x = ago(past, 1);
        vec![
            0.5 * x[0] + normal(random),
            0.4 * x[0] + 0.5 * x[1] + normal(random),
        ]
    });
    let mut random = random(1000 + seed);
    let values = Array2::from_shape_fn((samples, 2), |(row, node)| {
        states[row][node] + error * normal(&mut random)
    });
    let mut data = Dataset::new(["a", "b"]).unwrap();
    data.add_trajectory(
        Array1::range(0.0, samples as f64, 1.0).view(),
        values.view(),
    )
    .unwrap();
    infer(&data, &Config::default()).unwrap()
}

fn median_coefficient(runs: &[Inference], target: usize, term: &str) -> f64 {
    let of_run = |run: &Inference| {
        let found = run
            .coefficients()
            .iter()
            .find(|found| found.target == target && found.term == term);
        found.map_or(0.0, |found| found.value)
    };
    let mut values: Vec<f64> = runs.iter().map(of_run).collect();
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

#[test]
fn process_noise_leaves_coefficients_unbiased_and_linear() {
    for samples in [200, 1000] {
        let runs: Vec<Inference> = (0..20).map(|seed| two_nodes(samples, seed, 0.0)).collect();
        for (target, term, truth) in [(0, "a", 0.5), (1, "a", 0.4), (1, "b", 0.5)] {
            let median = median_coefficient(&runs, target, term);
            assert!(
                (median - truth).abs() < 0.03,
                "{samples} samples, {term}: {median}"
            );
        }
        let is_nonlinear = |run: &&Inference| {
            run.coefficients()
                .iter()
                .any(|found| found.term.contains(['^', '*']))
        };
        assert!(runs.iter().filter(is_nonlinear).count() <= 2);
        assert!(runs.iter().all(Inference::is_map));
    }
}

#[test]
fn measurement_noise_on_top_does_not_flatten_a_nodes_own_coefficient() {
    // Plain least squares gives 0.5 / (1 + 0.75 * 0.7²) = 0.37.
    let runs: Vec<Inference> = (0..9).map(|seed| two_nodes(2000, seed, 0.7)).collect();
    let median = median_coefficient(&runs, 0, "a");
    assert!((median - 0.5).abs() < 0.05, "{median}");
}

#[test]
fn a_map_is_printed_and_predicted_as_one() {
    let henon = iterate("x,y", 300, 1, |past, _| {
        let state = ago(past, 1);
        vec![1.0 - 1.4 * state[0] * state[0] + state[1], 0.3 * state[0]]
    });
    let folder = Folder::with(&[("d.csv", &henon), ("start.csv", "x,y\n0.5,0\n")]);
    let metrics = folder.metrics("infer d.csv");
    assert_eq!(
        folder.read("o/equations.txt"),
        "x[k+1] = 1 + 1 * y[k] - 1.4 * x[k]^2\ny[k+1] = 0.3 * x[k]\n"
    );
    folder.run("predict o --from start.csv --until 2 --step 2 --out p");
    let reached: f64 = folder.rows("p/prediction.csv")[1][2].parse().unwrap();
    assert!((reached - (1.0 - 1.4 * 0.65 * 0.65 + 0.15)).abs() < 1e-9);
    folder.refuses(
        "predict o --from start.csv --until 1 --step 0.5",
        &["map", "whole steps"],
    );

    let candidates = metrics["candidates"].as_array().unwrap();
    let chosen: Vec<_> = candidates
        .iter()
        .filter(|candidate| candidate["chosen"] == true)
        .collect();
    assert!(candidates.len() >= 4 && chosen.len() == 1);
    assert!(chosen[0]["score"].as_f64() <= chosen[0]["margin"].as_f64());
    assert!(
        folder
            .read("o/report.html")
            .contains(chosen[0]["name"].as_str().unwrap())
    );
}

#[test]
fn a_parabola_far_from_zero_is_found_by_either_solver() {
    let nodes = 6;
    let text = iterate(&numbered(nodes), 600, 2, |past, random| {
        let source =
            |node: usize| (ago(past, 1)[(node + nodes - 1) % nodes] - 40.0).clamp(-2.0, 2.0);
        (0..nodes)
            .map(|node| 40.2 - 0.5 * source(node).powi(2) + random.gen_range(-1.0..1.0))
            .collect()
    });
    let folder = Folder::with(&[("d.csv", &text)]);
    for settings in [
        "",
        "--set regression.solver=bayes",
        "--set library.centred=false --set library.degree=2",
    ] {
        folder.metrics(&format!("infer d.csv {settings}"));
        folder.assert_ring(nodes);
    }
}

#[test]
fn clean_data_give_the_true_terms_and_no_more_with_more_data() {
    let nodes = 40;
    let rates = |x: &[f64], _, _| {
        let rate = |node: usize| {
            let effect = if node.is_multiple_of(2) { 0.4 } else { -0.3 };
            x[node] * (0.7 + 0.01 * node as f64 - x[node] + effect * x[(node + nodes - 1) % nodes])
        };
        (0..nodes).map(rate).collect()
    };
    for runs in [12, 40] {
        let text = simulate(
            &numbered(nodes),
            &vec![10; runs],
            0.3,
            uniform(nodes, 0.2, 1.4),
            rates,
            noisy(0.0),
        );
        let folder = Folder::with(&[("d.csv", &text)]);
        assert_eq!(
            folder.metrics("infer d.csv")["sizes"]["selected_terms"],
            3 * nodes
        );
        folder.assert_ring(nodes);
    }
}

#[test]
fn an_epidemic_is_not_taken_for_phases() {
    let rates = |x: &[f64], _, _| {
        vec![
            -0.9 * x[0] * x[1],
            0.9 * x[0] * x[1] - 0.3 * x[1],
            0.3 * x[1],
        ]
    };
    let text = simulate(
        "S,I,R",
        &[80],
        0.7,
        |_| vec![0.98, 0.02, 0.0],
        rates,
        noisy(0.0),
    );
    let folder = Folder::with(&[("d.csv", &text)]);
    folder.metrics("infer d.csv");
    folder.assert_equations(
        &[
            ("S", "S*I", -0.9),
            ("I", "S*I", 0.9),
            ("I", "I", -0.3),
            ("R", "I", 0.3),
        ],
        0.002,
    );
}

#[test]
fn a_slowly_sampled_diffusion_gives_its_generator_and_no_indirect_link() {
    let nodes = 8;
    let states = orbit(nodes, 3000, 3, |past, random| {
        let mut x = ago(past, 1).to_vec();
        for _ in 0..100 {
            let moved = |node: usize| {
                x[node]
                    + 0.01 * (0.9 * x[(node + nodes - 1) % nodes] - 1.2 * x[node])
                    + 0.1 * normal(random)
            };
            x = (0..nodes).map(moved).collect();
        }
        x
    });
    let folder = Folder::with(&[("d.csv", &table(&numbered(nodes), 1.0, &states))]);
    let metrics = folder.metrics("infer d.csv");
    assert_eq!(metrics["settings"]["dynamics"], "lifted");
    assert!(!metrics["reasons"].to_string().contains("phases"));
    folder.assert_ring(nodes);
    for row in folder.rows("o/coefficients.csv") {
        let truth = if row[0] == row[1] { -1.2 } else { 0.9 };
        assert!(
            (row[2].parse::<f64>().unwrap() - truth).abs() < 0.15,
            "{row:?}"
        );
    }
}

#[test]
fn wild_values_are_reported_and_make_no_link() {
    let mut states = orbit(4, 400, 4, |past, random| {
        let x = ago(past, 1);
        (0..4)
            .map(|node| 0.5 * x[node] + if node == 1 { 0.5 * x[0] } else { 0.0 } + normal(random))
            .collect()
    });
    states[200][2] = 70.0;
    states[201][3] = -50.0;
    let folder = Folder::with(&[("d.csv", &table("a,b,c,d", 1.0, &states))]);
    let warnings = folder.run("infer d.csv --out o").err;
    assert!(warnings.contains("2 wild values") && warnings.contains("\"c\" = 70 at time 200"));
    folder.assert_links(&["a>b"]);
    assert!(
        !folder
            .run("infer d.csv --out o --set data.wild_values=keep")
            .err
            .contains("wild values (")
    );
}

#[test]
fn dynamics_that_the_data_or_the_settings_rule_out_are_refused() {
    let folder = Folder::with(&[("d.csv", "time,a\n0,1\n1,3\n5,2\n21,5\n85,4\n341,6\n")]);
    folder.refuses(
        "infer d.csv --set regression.dynamics=map",
        &["even time steps"],
    );
    folder.refuses(
        "infer d.csv --set regression.dynamics=lifted",
        &["even time steps"],
    );
}
