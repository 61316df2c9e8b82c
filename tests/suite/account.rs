//! The summary's plain sentences.

use crate::support::*;

fn sentences(folder: &Folder, arguments: &str) -> impl Fn(&str) -> String + use<> {
    let shown = folder.run(&format!("{arguments} --out o")).out;
    let summary = folder.json("o/metrics.json")["summary"].clone();
    move |name| {
        let text = summary[name].as_str().unwrap().to_owned();
        assert!(shown.contains(&text) && !shown.contains("nats"), "{shown}");
        text
    }
}

#[test]
fn a_linear_flow_and_a_map_with_delays_are_called_so() {
    let said = sentences(
        &Folder::with(&[("d.csv", &chain(&[10; 10]))]),
        "infer d.csv",
    );
    assert!(said("found").starts_with("3 links among 4 nodes"));
    assert_eq!(said("model"), "Linear differential equations.");
    assert_eq!(
        said("columns"),
        r#"Read "time" as the clock; "trajectory" as naming trajectories; "a", "b", "c", "d" as measured. All are taken as continuous measurements."#
    );
    assert!(said("trust").starts_with("No check raised a doubt."));

    let folder = series(&ring(&[1, 3], 600, 1), 1.0);
    let said = sentences(&folder, "infer d.csv");
    let equations = folder.read("o/equations.txt");
    let is_used = |delay: &usize| equations.contains(&format!("[k-{delay}]"));
    let depth = (2..50).rfind(is_used).unwrap();
    assert!(said("model").ends_with(&format!(
        "each sample from earlier ones, with delays of up to {depth} samples."
    )));
}

#[test]
fn each_kind_of_column_is_named_with_its_members() {
    let mut random = random(1);
    let row = |step: usize| {
        let angle =
            (0.7 * step as f64 + 0.05 * normal(&mut random)).rem_euclid(std::f64::consts::TAU);
        vec![
            normal(&mut random),
            poisson(1.0, &mut random),
            angle,
            normal(&mut random),
            5.0,
        ]
    };
    let states: Vec<Vec<f64>> = (0..300).map(row).collect();
    let folder = Folder::with(&[(
        "d.csv",
        &table("level,cases,phase,dose,still", 1.0, &states),
    )]);
    let said = sentences(&folder, "infer d.csv --set data.inputs=dose");
    let columns = said("columns");
    for part in [
        r#"measurements: "level"."#,
        r#"counts: "cases"."#,
        r#"turns added back: "phase"."#,
        r#"outside: "dose"."#,
        r#"nor driven: "still"."#,
    ] {
        assert!(columns.contains(part), "{columns}");
    }
    assert!(said("found").starts_with("No clear link"));
}

#[test]
fn equations_that_explain_little_give_no_comfort() {
    let states = orbit(3, 3000, 1, |past, random| {
        let next = |node: usize| {
            0.9 * ago(past, 1)[node] + 0.06 * ago(past, 1)[(node + 2) % 3] + normal(random)
        };
        (0..3).map(next).collect()
    });
    let folder = series(&states, 1.0);
    let trust = sentences(&folder, "infer d.csv")("trust");
    folder.assert_ring(3);
    assert!(
        trust.starts_with("The links' probabilities hold only if"),
        "{trust}"
    );
}
