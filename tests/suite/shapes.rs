//! Terms with parameters of their own, products of delayed values, and rates that vary.

use crate::support::*;
use std::f64::consts::{PI, TAU};

fn hill(value: f64, threshold: f64, exponent: i32) -> f64 {
    1.0 / (1.0 + (threshold / value).powi(exponent))
}

/// Of `o`, apart from constants.
fn terms(folder: &Folder, target: &str) -> Vec<String> {
    let rows = folder.rows("o/coefficients.csv").into_iter();
    rows.filter(|row| row[0] == target && row[1] != "1")
        .map(|row| row[1].clone())
        .collect()
}

/// Within a tenth of the truth, and within four standard errors of it.
fn assert_parameter(folder: &Folder, target: &str, name: &str, truth: f64) {
    let rows = folder.rows("o/parameters.csv");
    let found = rows.iter().find(|row| row[0] == target && row[2] == name);
    let row = found.unwrap_or_else(|| panic!("no {name} in\n{}", folder.read("o/equations.txt")));
    let [value, error] = [3, 4].map(|column| row[column].parse::<f64>().unwrap());
    assert!(
        (value / truth - 1.0).abs() < 0.1
            && (value - truth).abs() < 4.0 * error
            && error < 0.1 * truth.abs(),
        "{row:?}"
    );
}

/// b is activated by a, c is repressed by b, and d needs a and the absence of c.
fn kinetics() -> Folder {
    let rates = |x: &[f64], _, _| {
        vec![
            0.3 - 0.4 * x[0],
            2.0 * hill(x[0], 0.6, 2) - x[1],
            1.5 * (1.0 - hill(x[1], 0.8, 4)) - 0.7 * x[2],
            2.5 * hill(x[0], 1.4, 2) * (1.0 - hill(x[2], 0.9, 2)) - x[3],
        ]
    };
    let data = simulate(
        "a,b,c,d",
        &[8; 40],
        0.25,
        uniform(4, 0.05, 3.0),
        rates,
        noisy(0.005),
    );
    Folder::with(&[("d.csv", &data)])
}

#[test]
fn each_link_gets_its_own_hill_function_in_any_shard() {
    let folder = kinetics();
    folder.metrics("infer d.csv");
    folder.assert_links(&["a>b", "b>c", "a>d", "c>d"]);
    assert_eq!(
        ["a", "b", "c", "d"].map(|node| terms(&folder, node).len()),
        [1, 2, 2, 2],
        "{}",
        folder.read("o/equations.txt")
    );
    assert_parameter(&folder, "b", "K[a]", 0.6);
    assert_parameter(&folder, "c", "K[b]", 0.8);
    assert_parameter(&folder, "d", "K[a]", 1.4);
    assert_parameter(&folder, "d", "K[c]", 0.9);
    assert!(folder.read("o/report.html").contains("K[a] is 0."));

    folder.write("c.toml", "data.path = 'd.csv'");
    for command in [
        "prepare c.toml --out p",
        "fit p --shard 1/2 --threads 1",
        "fit p --shard 0/2",
        "merge p",
    ] {
        folder.run(command);
    }
    assert_eq!(
        folder.read("p/parameters.csv"),
        folder.read("o/parameters.csv")
    );
    let loaded = koopnet::Inference::load(folder.path("o")).unwrap();
    let parameters = loaded
        .coefficients()
        .iter()
        .flat_map(|term| &term.parameters);
    assert_eq!(
        parameters
            .filter(|parameter| parameter.standard_error > 0.0)
            .count(),
        folder.rows("o/parameters.csv").len()
    );

    folder.metrics("infer d.csv --set library.shapes=[]");
    assert!(folder.rows("o/parameters.csv").is_empty());
}

#[test]
fn a_formula_has_its_parameters_fitted_for_each_link() {
    let rates = |x: &[f64], _, _| {
        vec![
            -0.5 * x[0],
            (1.0 + 4.0 * x[0]).ln() - x[1],
            2.0 * (1.0 + 1.5 * x[1]).ln() - x[2],
        ]
    };
    let data = simulate(
        "a,b,c",
        &[8; 40],
        0.25,
        uniform(3, 0.05, 4.0),
        rates,
        noisy(0.002),
    );
    let folder = Folder::with(&[("d.csv", &data)]);
    folder.metrics("infer d.csv --set 'library.expressions=[\"ln(1+s*x) with s=1\"]'");
    assert_parameter(&folder, "b", "s[a]", 4.0);
    assert_parameter(&folder, "c", "s[b]", 1.5);
    for (formula, advice) in [
        ("ln(1+s*x)", "with K=1"),
        ("ln(x) with s=1", "does not use"),
        ("s*x with s", "first value"),
        ("x with x=1", "taken"),
    ] {
        folder.refuses(
            &format!("infer d.csv --set 'library.expressions=[\"{formula}\"]'"),
            &[advice],
        );
    }
}

#[test]
fn a_sigmoid_takes_a_weighted_sum() {
    let rates = |x: &[f64], _, _| {
        vec![
            -0.5 * x[0],
            -0.8 * x[1],
            2.0 / (1.0 + (1.0 - 3.0 * x[0] + 2.0 * x[1]).exp()) - x[2],
        ]
    };
    let data = simulate(
        "a,b,c",
        &[6; 50],
        0.2,
        uniform(3, -2.0, 2.0),
        rates,
        noisy(0.005),
    );
    let folder = Folder::with(&[("d.csv", &data)]);
    folder.metrics("infer d.csv");
    assert_eq!(terms(&folder, "c").len(), 2);
    assert_parameter(&folder, "c", "weight[a]", 3.0);
    assert_parameter(&folder, "c", "weight[b]", -2.0);
}

#[test]
fn a_curve_of_one_state_multiplies_another() {
    let rates = |x: &[f64], _, _| {
        let growth = 1.2 * x[1] * hill(x[0], 0.7, 1);
        vec![0.3 * (2.0 - x[0]) - growth, growth - 0.5 * x[1]]
    };
    let data = simulate(
        "food,cells",
        &[15; 20],
        0.15,
        uniform(2, 0.1, 3.0),
        rates,
        noisy(0.002),
    );
    let folder = Folder::with(&[("d.csv", &data)]);
    folder.metrics("infer d.csv");
    assert_eq!(
        terms(&folder, "cells").len(),
        2,
        "{}",
        folder.read("o/equations.txt")
    );
    assert_parameter(&folder, "cells", "K[food]", 0.7);
}

#[test]
fn a_pendulum_that_spins_gets_its_sine_with_no_settings() {
    let rates = |x: &[f64], _, _| vec![x[1], -6.0 * x[0].sin() - 0.2 * x[1]];
    let data = simulate(
        "angle,speed",
        &[700],
        0.025,
        |_| vec![0.5, 9.0],
        rates,
        |value, random| value + 0.005 * normal(random),
    );
    let wrapped = edited(&data, |row, cells| {
        if row > 0 {
            cells[2] = ((cells[2].parse::<f64>().unwrap() + PI).rem_euclid(TAU) - PI).to_string();
        }
    });
    let folder = Folder::with(&[("d.csv", &wrapped)]);
    assert!(
        folder.metrics("infer d.csv")["reasons"]
            .to_string()
            .contains("unwrapped")
    );
    folder.assert_equations(
        &[
            ("angle", "speed", 1.0),
            ("speed", "speed", -0.2),
            ("speed", "sin(angle)", -6.0),
        ],
        0.02,
    );
}

#[test]
fn products_of_delayed_values_are_found_though_neither_factor_shows() {
    let data = iterate("u,v,y", 800, 4, |past, random| {
        let next = 0.5 * ago(past, 1)[2] + 0.6 * ago(past, 2)[0] * ago(past, 4)[1]
            - 0.25 * ago(past, 1)[0] * ago(past, 3)[2];
        vec![normal(random), normal(random), next + 0.05 * normal(random)]
    });
    let folder = Folder::with(&[("d.csv", &data)]);
    folder.metrics("infer d.csv --set 'data.inputs=[\"u\",\"v\"]'");
    folder.assert_equations(
        &[
            ("y", "y", 0.5),
            ("y", "u[k-1]*v[k-3]", 0.6),
            ("y", "u[k]*y[k-2]", -0.25),
        ],
        0.03,
    );
    folder.assert_links(&["u>y", "v>y"]);
    folder.run("predict o --from d.csv --until 20 --out p");
    for (ours, theirs) in folder
        .rows("p/prediction.csv")
        .iter()
        .zip(folder.rows("d.csv"))
    {
        let [ours, theirs] = [ours, &theirs].map(|row| row[row.len() - 1].parse::<f64>().unwrap());
        assert!((ours - theirs).abs() < 0.3, "{ours} against {theirs}");
    }
}

/// Prey and predator, whose death rate varies, beside a spring.
fn with_death_rate(lengths: &[usize], death: impl Fn(usize, f64) -> f64) -> Folder {
    let rates = |x: &[f64], run, time| {
        vec![
            x[0] - 0.6 * x[0] * x[1],
            0.4 * x[0] * x[1] - death(run, time) * x[1],
            x[3],
            -1.5 * x[2] - 0.05 * x[3],
        ]
    };
    let data = simulate(
        "x,y,u,v",
        lengths,
        0.1,
        uniform(4, 1.0, 3.0),
        rates,
        noisy(0.001),
    );
    let folder = Folder::with(&[("d.csv", &data)]);
    folder.metrics("infer d.csv");
    folder.assert_links(&["x>y", "y>x", "u>v", "v>u"]);
    assert_eq!(
        ["x", "y", "u", "v"].map(|node| terms(&folder, node).len()),
        [2, 2, 1, 2],
        "{}",
        folder.read("o/equations.txt")
    );
    folder
}

#[test]
fn a_rate_that_differs_between_runs_leaves_the_other_equations_alone() {
    let folder = with_death_rate(&[120; 4], |run, _| [0.8, 1.0, 0.6, 0.9][run]);
    assert_parameter(&folder, "y", "rate[2]", 1.25);
    assert_parameter(&folder, "y", "rate[3]", 0.75);
}

#[test]
fn so_does_one_that_steps_in_time() {
    let folder = with_death_rate(&[500], |_, time| if time < 21.0 { 0.8 } else { 1.2 });
    assert_parameter(&folder, "y", "ratio", 1.5);
    assert!(
        terms(&folder, "y")
            .iter()
            .any(|term| term.contains("t>=21"))
    );
}

/// A slow pool feeds a fleeting one, by backward Euler steps that grow with the time.
#[test]
fn stiff_kinetics_on_a_logarithmic_grid_get_their_terms() {
    const SUBSTEPS: i32 = 2000;
    let mut text = "run,time,A,B,C\n".to_owned();
    for (run, [mut a, mut c]) in [[1.0, 0.1], [0.6, 0.5], [1.4, 0.0]].into_iter().enumerate() {
        let mut b = 0.0;
        let mut time = 0.0;
        for row in 0..180 {
            text += &format!("{run},{time:e},{a:.9e},{b:.9e},{c:.9e}\n");
            let next = 1e-5 * 1.1f64.powi(row);
            let step = (next - time) / f64::from(SUBSTEPS);
            for _ in 0..SUBSTEPS {
                // The positive root of B' = 0.1 A - 2e3 B C - 1e6 B², taken at the step's end.
                let linear = 1.0 + step * 2e3 * c;
                let constant = b + step * 0.1 * a;
                b = 2.0 * constant / (linear + f64::sqrt(linear * linear + 4e6 * step * constant));
                a += step * (2e3 * b * c - 0.1 * a);
                c += step * 1e6 * b * b;
            }
            time = next;
        }
    }
    let folder = Folder::with(&[("d.csv", &text)]);
    folder.metrics("infer d.csv");
    folder.assert_equations(
        &[
            ("A", "A", -0.1),
            ("A", "B*C", 2e3),
            ("B", "A", 0.1),
            ("B", "B*C", -2e3),
            ("B", "B^2", -1e6),
            ("C", "B^2", 1e6),
        ],
        0.01,
    );
}

#[test]
fn values_far_from_zero_keep_their_terms() {
    let shifted = edited(&lorenz(900), |row, cells| {
        if row > 0 {
            cells[3] = (cells[3].parse::<f64>().unwrap() + 5e4).to_string();
        }
    });
    let folder = Folder::with(&[("d.csv", &shifted)]);
    folder.metrics("infer d.csv");
    let mut found = terms(&folder, "z");
    found.sort();
    assert_eq!(found, ["x", "x*y", "z"]);
    assert!((folder.coefficient("z", "x*y") - 1.0).abs() < 0.02);
}

#[test]
fn a_finely_sampled_pendulum_gets_its_sine_through_the_noise() {
    let rates = |x: &[f64], _, _| vec![x[1], -2.0 * x[0].sin() - 0.1 * x[1]];
    let data = simulate(
        "angle,speed",
        &[1500],
        0.01,
        |_| vec![2.8, 0.0],
        rates,
        |value, random| value + 0.05 * normal(random),
    );
    let folder = Folder::with(&[("d.csv", &data)]);
    folder.metrics("infer d.csv");
    folder.assert_equations(
        &[
            ("angle", "speed", 1.0),
            ("speed", "speed", -0.1),
            ("speed", "sin(angle)", -2.0),
        ],
        0.05,
    );
}

#[test]
fn whole_trajectories_find_a_sine_that_noise_hides_from_single_steps() {
    let rates = |x: &[f64], _, _| vec![-0.3 * x[0] + 1.5 * x[1].cos() + 1.0, x[0]];
    let data = simulate(
        "speed,angle",
        &[600],
        0.015,
        |_| vec![3.0, 0.0],
        rates,
        |value, random| value + 0.15 * normal(random),
    );
    let folder = Folder::with(&[("d.csv", &data)]);
    assert!(
        folder.metrics("infer d.csv")["reasons"]
            .to_string()
            .contains("true states as unknowns")
    );
    assert_eq!(terms(&folder, "speed"), ["speed", "cos(angle)"]);
    assert_eq!(terms(&folder, "angle"), ["speed"]);
}
