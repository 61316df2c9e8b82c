//! Validation, equilibria, cycles, the Koopman operator, what-if questions and suggestions, against closed forms.

use crate::support::*;
use koopnet::Inference;
use serde_json::{Value, json};

fn answer(folder: &Folder, arguments: &str) -> Value {
    serde_json::from_str(&folder.run(arguments).out).unwrap()
}

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap_or_else(|| panic!("{value}"))
}

fn list(value: &Value) -> &[Value] {
    value.as_array().unwrap()
}

fn fitted(text: &str, settings: &str) -> Folder {
    let folder = Folder::with(&[("d.csv", text)]);
    folder.metrics(&format!("infer d.csv {settings}"));
    folder
}

fn flow(
    names: &str,
    [low, high]: [f64; 2],
    step: f64,
    noise: f64,
    rates: impl Fn(&[f64]) -> Vec<f64>,
) -> String {
    simulate(
        names,
        &[30; 12],
        step,
        uniform(names.split(',').count(), low, high),
        |x, _, _| rates(x),
        noisy(noise),
    )
}

/// By the value of one node.
fn equilibria(analysis: &Value, node: &str) -> Vec<Value> {
    let mut found = list(&analysis["equilibria"]).to_vec();
    found.sort_by(|a, b| number(&a["state"][node]).total_cmp(&number(&b["state"][node])));
    found
}

#[test]
fn duffing_has_two_wells_and_a_saddle() {
    let folder = fitted(
        &flow("x,v", [-1.5, 1.5], 0.2, 0.005, |s| {
            vec![s[1], s[0] - s[0].powi(3) - 0.2 * s[1]]
        }),
        "",
    );
    let found = equilibria(&answer(&folder, "analyse o --json"), "x");
    assert_eq!(found.len(), 3);
    // λ² + 0.2 λ = 1 - 3 x²
    let (well, saddle) = ([-0.1, 1.99f64.sqrt()], [-0.1 + 1.01f64.sqrt(), 0.0]);
    for (one, (x, leading)) in found.iter().zip([(-1.0, well), (0.0, saddle), (1.0, well)]) {
        assert_near(number(&one["state"]["x"]), x, 0.01);
        assert_eq!(one["stable"], x != 0.0);
        (0..2).for_each(|part| {
            assert_near(number(&one["eigenvalues"][0][part]), leading[part], 0.02)
        });
    }
    let interval = &found[2]["state_intervals"][0];
    assert!((1e-5..0.02).contains(&(number(&interval["high"]) - number(&interval["low"]))));
    assert!(folder.read("o/report.html").contains("It is unstable"));
    let linear = answer(&folder, "export o --to linear --equilibrium 1");
    assert_near(number(&linear["A"][1][0]), 1.0, 0.02);
    folder.refuses("export o --to linear --equilibrium 4", &["finds 3"]);
}

#[test]
fn a_toggle_switch_is_bistable_through_a_reinforcing_loop() {
    let rates = |x: &[f64]| {
        vec![
            3.0 / (1.0 + x[1] * x[1]) - x[0],
            3.0 / (1.0 + x[0] * x[0]) - x[1],
        ]
    };
    let folder = fitted(&flow("u,v", [0.05, 3.5], 0.15, 0.005, rates), "");
    let analysis = answer(&folder, "analyse o --json");
    let found = equilibria(&analysis, "u");
    assert_eq!(
        Vec::from_iter(found.iter().map(|one| &one["stable"])),
        [true, false, true]
    );
    // Beside the symmetric state, u + v = 3 and u v = 1.
    assert_near(
        number(&found[2]["state"]["u"]),
        (3.0 + 5f64.sqrt()) / 2.0,
        0.03,
    );
    assert_eq!(
        analysis["feedback_loops"],
        json!([{ "nodes": ["u", "v"], "sign": 1 }])
    );

    folder.write("s.csv", "trajectory,time,u,v\na,0,2,1\nb,0,1,2\n");
    let rests = folder.forecast("--from s.csv --steady");
    assert_near(rests[0][1], 2.618, 0.03);
    assert_near(rests[1][1], 0.382, 0.03);
    assert_near(folder.forecast("--steady --hold u=2")[0][2], 0.6, 0.02);
    for effect in list(&answer(&folder, "knockouts o --json")) {
        assert_near(number(&effect["after"]), 3.0, 0.1);
        assert!(number(&effect["interval"]["low"]) < number(&effect["interval"]["high"]));
    }
}

#[test]
fn van_der_pol_has_its_known_period_around_an_unstable_focus() {
    let folder = fitted(
        &flow("x,v", [-2.5, 2.5], 0.2, 0.002, |s| {
            vec![s[1], (1.0 - s[0] * s[0]) * s[1] - s[0]]
        }),
        "",
    );
    let analysis = answer(&folder, "analyse o --json");
    let [cycle] = list(&analysis["limit_cycles"]) else {
        panic!("{analysis}")
    };
    assert_near(number(&cycle["period"]), 6.6633, 0.02);
    assert_near(number(&cycle["ranges"][0][1]), 2.0086, 0.01);
    assert!(number(&cycle["period_interval"]["high"]) > number(&cycle["period"]));
    assert_eq!(analysis["equilibria"][0]["stable"], false);
    assert!(folder.run("analyse o").out.contains("Of period 6.6"));
}

/// The residual of the eigenvalue whose rate is nearest to this one, which must be near.
fn residual_at(spectrum: &Value, [real, imaginary]: [f64; 2]) -> f64 {
    let gap = |mode: &&Value| {
        (number(&mode["rate"][0]) - real).hypot(number(&mode["rate"][1]) - imaginary)
    };
    let nearest = list(&spectrum["modes"])
        .iter()
        .min_by(|a, b| gap(a).total_cmp(&gap(b)))
        .unwrap();
    assert_near(gap(&nearest), 0.0, 0.005);
    number(&nearest["residual"])
}

#[test]
fn koopman_eigenvalues_are_those_of_a_linear_system_and_of_the_slow_manifold() {
    let linear = fitted(
        &flow("x,y", [-1.0, 1.0], 0.2, 0.0, |s| {
            vec![-0.3 * s[0] + s[1], -s[0] - 0.3 * s[1]]
        }),
        "",
    );
    assert!(residual_at(&answer(&linear, "spectrum o --json"), [-0.3, 1.0]) < 1e-5);

    // x and y - λ x² / (λ - 2μ) are eigenfunctions, and so is x².
    let slow = fitted(
        &flow("x,y", [-1.0, 1.0], 0.2, 0.0, |s| {
            vec![-0.1 * s[0], s[0] * s[0] - s[1]]
        }),
        "",
    );
    let spectrum = answer(&slow, "spectrum o --json");
    for rate in [-0.1, -0.2, -1.0] {
        assert!(residual_at(&spectrum, [rate, 0.0]) < 1e-3, "{rate}");
    }
    assert!(number(&list(&spectrum["modes"]).last().unwrap()["residual"]) > 1e-3);
}

/// a[k+1] = 0.5 a[k] + u[k] and b[k+1] = 0.25 b[k-1] + 0.6 a[k], with noise of 0.1.
fn plant(seed: u64) -> String {
    iterate("u,a,b", 600, seed, |states, random| {
        let (now, before) = (ago(states, 1), ago(states, 2));
        vec![
            normal(random),
            0.5 * now[1] + now[0] + 0.1 * normal(random),
            0.25 * before[2] + 0.6 * now[1] + 0.1 * normal(random),
        ]
    })
}

#[test]
fn a_map_with_a_delay_rests_where_its_held_input_says() {
    let folder = fitted(&plant(1), "--set data.inputs=u");
    let analysis = answer(&folder, "analyse o --hold u=1 --json");
    let [rest] = list(&analysis["equilibria"]) else {
        panic!("{analysis}")
    };
    // The closed forms, in the fitted coefficients.
    let coefficients = Vec::from_iter(
        folder
            .rows("o/coefficients.csv")
            .iter()
            .map(|row| row[2].parse::<f64>().unwrap()),
    );
    let [of_u, own_a, of_a, own_b] = coefficients[..] else {
        panic!("{coefficients:?}")
    };
    let (on_a, on_b) = (of_u / (1.0 - own_a), of_a / (1.0 - own_b));
    let gain = on_a * on_b;
    assert_near(number(&rest["state"]["b"]), gain, 1e-6);
    assert_eq!(list(&rest["eigenvalues"]).len(), 4);
    assert_near(
        number(&rest["time_scales"][0]),
        -1.0 / own_a.max(own_b.sqrt()).ln(),
        1e-6,
    );
    let [effect] = list(&rest["total_effects"]) else {
        panic!("{rest}")
    };
    assert_near(number(&effect["effect"]), on_b, 1e-6);
    // 1.645 standard errors of 0.6 / (1 - 0.25), on 600 pairs.
    assert_near(
        number(&effect["interval"]["high"]) - number(&effect["effect"]),
        0.011,
        0.005,
    );
    assert!(analysis["limit_cycles"] == json!([]) && analysis["held"] == json!({ "u": 1.0 }));

    folder.write("plan.csv", "time,u\n0,2\n20,-1\n40,-1\n");
    let rows =
        folder.forecast("--from d.csv --ahead 40 --inputs plan.csv --set data.input_hold=zero");
    assert_near(rows[20][3], 2.0 * gain, 1e-3);
    assert_near(rows[40][3], -gain, 1e-3);
    assert_near(
        folder.forecast("--inputs plan.csv --steady")[0][3],
        -gain,
        1e-6,
    );
    folder.write("plan.csv", "time,w\n0,2\n");
    folder.refuses("predict o --inputs plan.csv", &["\"w\"", "no node"]);
}

#[test]
fn validation_gives_the_errors_that_the_noise_implies() {
    let folder = fitted(&plant(1), "--set data.inputs=u");
    assert!(number(&folder.json("o/metrics.json")["left_out"]["free_run_r2"]) > 0.97);
    folder.write("new.csv", plant(2));
    let found = answer(&folder, "validate o --on new.csv --json");
    let [a, _] = list(&found["nodes"]) else {
        panic!("{found}")
    };
    // Its variance is 1.01 / 0.75, and a free run keeps 0.01 / 0.75 of that as error.
    assert_near(number(&a["one_step_r2"]), 1.0 - 0.0075 / 1.01, 0.002);
    assert_near(number(&a["free_run_r2"]), 1.0 - 0.01 / 1.01, 0.003);
    assert_near(number(&a["k_step_r2"]), number(&a["free_run_r2"]), 0.001);
    assert_near(number(&a["one_step_repeat_r2"]), 0.0, 0.15);
    assert_near(number(&a["k_step_repeat_r2"]), -1.0, 0.25);
    assert_near(number(&a["coverage"]), 0.9, 0.06);
    assert!(
        folder
            .run("validate o --on new.csv --steps 3")
            .out
            .contains("3 steps")
    );
}

#[test]
fn a_large_ring_gets_its_leading_modes_by_sparse_methods() {
    const NODES: usize = 240;
    let states = orbit(NODES, 300, 1, |states, random| {
        let x = ago(states, 1);
        (0..NODES)
            .map(|node| {
                1.0 + if node == 0 {
                    0.9 * x[0]
                } else {
                    0.3 * x[node] + 0.4 * x[node / 2]
                } + normal(random)
            })
            .collect()
    });
    let folder = fitted(
        &table(&numbered(NODES), 1.0, &states),
        "--set library.degree=1 --set regression.dynamics=map --set library.delays=0 --set network.autoregression=false --set network.same_step=false",
    );
    let analysis = Inference::load(folder.path("o"))
        .unwrap()
        .analyse(&[])
        .unwrap();
    let [rest] = &analysis.equilibria[..] else {
        panic!()
    };
    // Nothing drives the first node, so its own coefficient is an eigenvalue.
    let own = folder.coefficient("x1", "x1");
    assert!(rest.stable && rest.eigenvalues.len() <= 20);
    assert_near(rest.eigenvalues[0][0], own, 1e-4);
    assert_near(
        rest.state[0].1,
        folder.coefficient("x1", "1") / (1.0 - own),
        1e-6,
    );
}

#[test]
fn suggestions_name_uncertain_links_that_the_experiment_moves() {
    let folder = Folder::generating("system = 'hill', nodes = 8, pairs = 40, noise = 0.08");
    folder.metrics("run c.toml");
    let found = Inference::load(folder.path("o"))
        .unwrap()
        .suggest(3)
        .unwrap();
    assert!(found.knockouts.len() == 3 && found.starts.len() == 3);
    assert!(found.knockouts.is_sorted_by(|a, b| a.gain >= b.gain) && found.knockouts[2].gain > 0.0);
    for one in &found.knockouts {
        let removed = &one.set[0].0;
        assert!(
            one.links.iter().any(|link| link.source == *removed)
                && one.links.iter().all(|link| link.target != *removed),
            "{one:?}"
        );
        assert!((0.02..0.98).contains(&one.links[0].probability), "{one:?}");
    }
    assert!(
        folder.run("suggest o").out.contains("Knock out")
            && folder.read("o/report.html").contains("Start from")
    );
}

/// The input is a sensor of x², read a moment late. It tells of the next shock, so `x² - v` predicts one step and ruins a free run.
#[test]
fn a_model_that_diverges_loses_to_one_that_is_nearly_as_good() {
    let mut shock = 0.0;
    let series = iterate("v,x", 2000, 1, |_, random| {
        let x = shock;
        shock = normal(random);
        vec![x * x - 0.1 * shock + 0.25 * normal(random), x]
    });
    let folder = fitted(&series, "--set data.inputs=v");
    let metrics = folder.json("o/metrics.json");
    assert!(metrics["reasons"].to_string().contains("diverges"));
    assert!(metrics["left_out"]["free_run_r2"].is_number());
    assert!(!folder.read("o/equations.txt").contains("^2"));
}
