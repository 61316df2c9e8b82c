//! Recovering equations, and integrating them again.

use crate::support::*;
use rand::Rng;

/// Predators and prey, counted in thousands and in dozens, over days.
fn ecosystem(noise: f64) -> Folder {
    let rates = |x: &[f64], _, _| {
        vec![
            0.05 * x[0] - 0.001 * x[0] * x[1],
            8e-6 * x[0] * x[1] - 0.04 * x[1],
        ]
    };
    let start = |random: &mut Random| {
        vec![
            random.gen_range(2000.0..9000.0),
            random.gen_range(20.0..90.0),
        ]
    };
    Folder::with(&[(
        "d.csv",
        &simulate("hare,lynx", &[12; 15], 4.0, start, rates, noisy(noise)),
    )])
}

const ECOSYSTEM: [(&str, &str, f64); 4] = [
    ("hare", "hare", 0.05),
    ("hare", "hare*lynx", -0.001),
    ("lynx", "hare*lynx", 8e-6),
    ("lynx", "lynx", -0.04),
];

#[test]
fn a_system_of_no_generator_comes_back_in_its_own_units() {
    for noise in [0.0, 0.003] {
        let folder = ecosystem(noise);
        folder.metrics("infer d.csv");
        folder.assert_equations(&ECOSYSTEM, 0.01);
    }
}

#[test]
fn a_linear_flow_is_not_mistaken_for_its_map() {
    for noise in [0.0, 0.002] {
        let rates = |x: &[f64], _, _| vec![-x[0], x[0] - 0.5 * x[1], 0.5 * x[1] - 0.2 * x[2]];
        let folder = Folder::with(&[(
            "d.csv",
            &simulate(
                "a,b,c",
                &[8; 12],
                0.4,
                uniform(3, 1.0, 5.0),
                rates,
                noisy(noise),
            ),
        )]);
        folder.metrics("infer d.csv");
        folder.assert_equations(
            &[
                ("a", "a", -1.0),
                ("b", "a", 1.0),
                ("b", "b", -0.5),
                ("c", "b", 0.5),
                ("c", "c", -0.2),
            ],
            0.01,
        );
    }
}

#[test]
fn the_main_method_undoes_its_rescaling() {
    let folder = ecosystem(0.0);
    folder
        .metrics("infer d.csv --set field.method=main --set library.degree=2 --set field.degree=4");
    let rows = folder.rows("o/coefficients.csv");
    assert_eq!(rows.len(), 12);
    for (target, term, value) in ECOSYSTEM {
        let row = rows.iter().find(|row| row[..2] == [target, term]).unwrap();
        assert!(
            (row[2].parse::<f64>().unwrap() / value - 1.0).abs() < 0.01,
            "{row:?}"
        );
    }
    let sample = &folder.rows("d.csv")[0];
    let rates = &folder.rows("o/field.csv")[0];
    let [hare, lynx, rate] =
        [&sample[2], &sample[3], &rates[2]].map(|cell| cell.parse::<f64>().unwrap());
    assert!((rate - hare * (0.05 - 0.001 * lynx)).abs() < 0.01);
}

#[test]
fn the_main_method_is_exact_on_a_defective_system() {
    let text = simulate(
        "x,v",
        &[3; 10],
        0.7,
        uniform(2, -1.0, 1.0),
        |x, _, _| vec![x[1], 0.0],
        noisy(0.0),
    );
    let folder = Folder::with(&[("d.csv", &text)]);
    folder.metrics("infer d.csv --set field.method=main --set library.degree=2");
    for row in folder.rows("o/coefficients.csv") {
        assert!(
            (row[2].parse::<f64>().unwrap() - f64::from(row[..2] == ["x", "v"])).abs() < 1e-8,
            "{row:?}"
        );
    }
}

#[test]
fn the_main_method_names_its_remedies_and_warns_of_aliasing() {
    let folder = Folder::generating("nodes = 20, pairs = 200");
    folder.refuses(
        "run c.toml --set field.method=main",
        &["1771", "200", "field.method = \"dual\""],
    );
    folder.refuses(
        "run c.toml --set field.method=main --set field.degree=2",
        &["field.degree"],
    );
    folder.write(
        "d.csv",
        simulate(
            "x,y",
            &[4; 5],
            1.0,
            uniform(2, -1.0, 1.0),
            |x, _, _| vec![3.0 * x[1], -3.0 * x[0]],
            noisy(0.0),
        ),
    );
    assert!(
        folder
            .run("infer d.csv --set field.method=main --set library.degree=1")
            .err
            .contains("aliasing")
    );
}

#[test]
fn the_papers_extensions_reach_its_accuracy() {
    let main = "--set field.method=main";
    let hill = "--set library.hill=[1,2,3] --set library.hill_threshold=one";
    for (keys, settings, most) in [
        ("system = 'van_der_pol'", main.to_owned(), 0.05),
        ("system = 'forced_duffing'", main.to_owned(), 0.1),
        (
            "system = 'forced_duffing'",
            "--set library.degree=3 --set field.basis=monomial".to_owned(),
            0.05,
        ),
        (
            "system = 'duffing', process_noise = 0.2",
            main.to_owned(),
            0.15,
        ),
        (
            "system = 'toggle_switch', noise = 0",
            format!("{main} {hill}"),
            0.03,
        ),
    ] {
        let error = Folder::generating(keys)
            .measure(&format!("run c.toml {settings}"), "coefficient_nrmse");
        assert!(error < most, "{keys} {settings}: {error}");
    }
}

#[test]
fn users_expressions_combine_with_monomials() {
    let rates =
        |x: &[f64], _, _| vec![2.0 / (1.0 + x[1] * x[1]) - x[0], 1.5 * (x[0] - x[1]).tanh()];
    let folder = Folder::with(&[(
        "d.csv",
        &simulate(
            "p,q",
            &[3; 60],
            0.2,
            uniform(2, -3.0, 3.0),
            rates,
            noisy(0.001),
        ),
    )]);
    folder.metrics(
        "infer d.csv --set 'library.expressions=[\"1/(1+x^2)\", \"tanh(source - target)\"]'",
    );
    folder.assert_equations(
        &[
            ("p", "p", -1.0),
            ("p", "1/(1+q^2)", 2.0),
            ("q", "tanh(p - q)", 1.5),
        ],
        0.01,
    );
    folder.run("predict o --from d.csv");
    folder.refuses(
        "infer d.csv --set 'library.expressions=[\"ln(x)\"]'",
        &["ln(p)", "not finite"],
    );
}

#[test]
fn predictions_follow_the_data() {
    let folder = ecosystem(0.0);
    folder.metrics("infer d.csv");
    folder.run("predict o --from d.csv --out p");
    let numbers = |name| {
        folder
            .rows(name)
            .concat()
            .iter()
            .map(|cell| cell.parse().unwrap())
            .collect::<Vec<f64>>()
    };
    let predicted = numbers("p/prediction.csv");
    let measured = numbers("d.csv");
    assert!(
        predicted.len() == measured.len()
            && predicted
                .iter()
                .zip(measured)
                .all(|(p, m)| (p - m).abs() <= 1e-3 * m)
    );
    folder.write("start.csv", "lynx,hare\n50,5000\n");
    assert_eq!(
        folder
            .run("predict o --from start.csv --until 10 --step 4")
            .out
            .lines()
            .count(),
        5
    );
    folder.write("lacking.csv", "hare\n5000\n");
    folder.refuses("predict o --from lacking.csv", &["lynx"]);
}

#[test]
fn divergence_is_reported() {
    let text = simulate(
        "x",
        &[3; 30],
        0.1,
        uniform(1, -1.0, 1.0),
        |x, _, _| vec![x[0] * x[0]],
        noisy(0.0),
    );
    let folder = Folder::with(&[("d.csv", &text), ("start.csv", "x\n1\n")]);
    folder.metrics("infer d.csv");
    let outcome = folder.attempt("predict o --from start.csv --until 5 --step 0.3");
    assert!(
        outcome.status == Some(1)
            && outcome.err.contains("diverged")
            && outcome.out.lines().count() == 5,
        "{outcome:?}"
    );
}

#[test]
fn every_network_generator_follows_a_users_edge_list() {
    for system in ["polynomial", "kuramoto", "hill"] {
        let folder = Folder::generating(&format!("system = '{system}', edge_list = 'net.tsv'"));
        folder.write("net.tsv", "p\tq\nq\tr\np\tr\n");
        folder.run("generate c.toml --out g");
        let links = folder
            .rows("g/truth.tsv")
            .into_iter()
            .map(|row| row[..2].concat());
        assert_eq!(Vec::from_iter(links), ["pq", "pr", "qr"]);
        assert!(
            folder
                .read("g/data.csv")
                .starts_with("trajectory,time,p,q,r\n")
        );
        assert_eq!(
            folder.measure("infer g/data.csv --truth g/truth.tsv", "auroc"),
            1.0,
            "{system}"
        );
    }
}
