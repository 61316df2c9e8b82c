//! Conditions, individuals, priors, groups of columns and stability.

use crate::support::*;
use koopnet::Inference;
use std::collections::BTreeSet;

const NAMES: [&str; 5] = ["a", "b", "c", "d", "e"];

/// The coefficients of a → b, b → c, c → d and a → e.
type Strengths = [f64; 4];
const USUAL: Strengths = [0.4, 0.4, 0.4, 0.0];

/// Rows of `time,a,b,c,d,e`.
fn record(rows: usize, seed: u64, strengths: impl Fn(usize) -> Strengths) -> Vec<Vec<f64>> {
    let states = orbit(5, rows, seed, |states, random| {
        let (x, w) = (ago(states, 1), strengths(states.len().saturating_sub(100)));
        let driven = [0.0, w[0] * x[0], w[1] * x[1], w[2] * x[2], w[3] * x[0]];
        (0..5)
            .map(|node| 0.3 * x[node] + driven[node] + normal(random))
            .collect()
    });
    (0..)
        .zip(states)
        .map(|(time, state)| [vec![f64::from(time)], state].concat())
        .collect()
}

fn lines(labels: &str, rows: &[Vec<f64>]) -> String {
    let line = |row: &Vec<f64>| {
        format!(
            "{labels},{}\n",
            Vec::from_iter(row.iter().map(f64::to_string)).join(",")
        )
    };
    rows.iter().map(line).collect()
}

/// Twelve people of 60 rows in each group.
fn panel(groups: &[(&str, Strengths)], edit: impl Fn(usize, &mut Vec<f64>)) -> Folder {
    let mut text = "group,subject,time,a,b,c,d,e\n".to_owned();
    for (group, (name, strengths)) in groups.iter().enumerate() {
        for person in 12 * group..12 * (group + 1) {
            let mut rows = record(60, person as u64, |_| *strengths);
            rows.iter_mut().for_each(|row| edit(group, row));
            text += &lines(&format!("{name},p{person}"), &rows);
        }
    }
    Folder::with(&[("d.csv", &text)])
}

fn differing(folder: &Folder) -> BTreeSet<String> {
    let rows = folder.rows("o/differences.tsv").into_iter();
    rows.filter(|row| row[3] == "1")
        .map(|row| format!("{}>{}", row[0], row[1]))
        .collect()
}

fn set(links: &[&str]) -> BTreeSet<String> {
    links.iter().map(|&link| link.into()).collect()
}

const CHANGED: [(&str, Strengths); 2] = [("control", USUAL), ("patient", [-0.4, 0.4, 0.0, 0.4])];

#[test]
fn a_reversed_a_lost_and_a_gained_link_differ_and_are_all_linked() {
    let folder = panel(&CHANGED, |_, _| {});
    let metrics = folder.metrics("infer d.csv");
    folder.assert_links(&["a>b", "b>c", "c>d", "a>e"]);
    assert_eq!(differing(&folder), set(&["a>b", "c>d", "a>e"]));
    assert!(
        metrics["summary"]["conditions"]
            .as_str()
            .unwrap()
            .contains("3 links differ")
    );
    assert!(folder.read("o/report.html").contains("id=\"differences\""));

    let loaded = Inference::load(folder.path("o")).unwrap();
    assert_eq!(loaded.conditions(), ["control", "patient"]);
    let reversed = loaded
        .differences()
        .iter()
        .find(|one| (one.source, one.target) == (0, 1))
        .unwrap();
    for ((effect, error), wanted) in reversed
        .effects
        .iter()
        .zip(&reversed.standard_errors)
        .zip([0.4, -0.4])
    {
        assert_near(*effect, wanted, 0.1);
        // Least squares on 708 pairs, with the source's variance at 1.1.
        assert_near(*error, 0.036, 0.012);
    }

    folder.write(
        "s.csv",
        "group,time,a,b,c,d,e\ncontrol,0,5,0,0,0,0\npatient,0,5,0,0,0,0\n",
    );
    let forecast = folder.run("predict o --from s.csv --until 1").out;
    let b = |line: usize| {
        forecast
            .lines()
            .nth(line)
            .unwrap()
            .split(',')
            .nth(3)
            .unwrap()
            .parse()
            .unwrap()
    };
    assert_near(b(2), 2.0, 0.5);
    assert_near(b(4), -2.0, 0.5);
    folder.write("s.csv", "group,time,a,b,c,d,e\nother,0,5,0,0,0,0\n");
    folder.refuses(
        "predict o --from s.csv",
        &["no condition \"other\"", "patient"],
    );
    assert_ne!(
        folder.run("export o --to latex --condition control").out,
        folder.run("export o --to latex --condition patient").out
    );
}

#[test]
fn shards_give_the_same_differences_and_an_empty_column_pools() {
    let folder = panel(&CHANGED, |_, _| {});
    folder.write("c.toml", "data.path = 'd.csv'");
    folder.metrics("run c.toml");
    for command in [
        "prepare c.toml --out s",
        "fit s --shard 1/2",
        "fit s --shard 0/2 --threads 1",
        "merge s",
    ] {
        folder.run(command);
    }
    assert_eq!(
        folder.read("s/differences.tsv"),
        folder.read("o/differences.tsv")
    );
    folder.metrics("run c.toml --set data.condition_column=''");
    assert!(!folder.path("o/differences.tsv").exists());
}

#[test]
fn one_of_three_conditions_may_differ_alone() {
    let folder = panel(
        &[("x", USUAL), ("y", [0.4, -0.2, 0.4, 0.0]), ("z", USUAL)],
        |_, _| {},
    );
    folder.metrics("infer d.csv");
    assert_eq!(differing(&folder), set(&["b>c"]));
    assert!(folder.read("o/differences.tsv").starts_with(
        "source\ttarget\tprobability\tdiffers\teffect_x\teffect_y\teffect_z\tstandard_error_x"
    ));
}

#[test]
fn other_levels_and_other_noise_are_no_difference() {
    let shifted = |group: usize, row: &mut Vec<f64>| {
        row[1..]
            .iter_mut()
            .for_each(|value| *value = *value * (1 + 2 * group) as f64 + 4.0 * group as f64)
    };
    let folder = panel(&[("x", USUAL), ("y", USUAL)], shifted);
    folder.metrics("infer d.csv");
    assert_eq!(differing(&folder), set(&[]));
    folder.assert_links(&CHAIN);
}

#[test]
fn variation_between_a_few_people_is_no_difference_between_their_groups() {
    // The groups' means are 0.2 and 0.5, which 2,400 rows each would make certain.
    let people = [
        ("x", -0.2),
        ("x", 0.2),
        ("x", 0.6),
        ("y", 0.1),
        ("y", 0.5),
        ("y", 0.9),
    ];
    let rows = |(person, (group, strength)): (usize, &(&str, f64))| {
        lines(
            &format!("{group},{person}"),
            &record(800, person as u64, |_| [*strength, 0.4, 0.4, 0.0]),
        )
    };
    let text: String = people.iter().enumerate().map(rows).collect();
    let folder = Folder::with(&[("d.csv", &format!("group,subject,time,a,b,c,d,e\n{text}"))]);
    folder.metrics("infer d.csv");
    assert_eq!(differing(&folder), set(&[]));

    folder.write("e.csv", folder.run("effects o --by subject").out);
    let mut effects = folder.rows("e.csv");
    effects.retain(|row| row[3] == "a" && row[4] == "b");
    assert_eq!(effects.len(), people.len());
    for (row, (_, strength)) in effects.iter().zip(people) {
        assert_near(row[5].parse().unwrap(), strength, 0.12);
        assert_near(row[6].parse().unwrap(), 0.034, 0.006);
    }
    folder.refuses("effects o --by sex", &["\"sex\"", "subject"]);
}

#[test]
fn blocks_within_one_run_are_conditions_and_no_step_spans_one() {
    let is_task = |time: usize| time / 5 % 2 == 1;
    let rows = record(1500, 1, |time| {
        [if is_task(time) { -0.4 } else { 0.4 }, 0.4, 0.4, 0.0]
    });
    let line = |(time, row): (usize, &Vec<f64>)| {
        lines(
            if is_task(time) { "task" } else { "rest" },
            std::slice::from_ref(row),
        )
    };
    let text: String = rows.iter().enumerate().map(line).collect();
    let folder = Folder::with(&[("d.csv", &format!("condition,time,a,b,c,d,e\n{text}"))]);
    assert_eq!(folder.metrics("infer d.csv")["sizes"]["pairs"], 1200);
    assert_eq!(differing(&folder), set(&["a>b"]));
}

#[test]
fn windows_tell_which_link_changes_and_when() {
    let rows = record(2000, 2, |time| {
        [0.4, if time < 1200 { 0.5 } else { 0.0 }, 0.4, 0.0]
    });
    let folder = Folder::with(&[(
        "d.csv",
        &format!("run,time,a,b,c,d,e\n{}", lines("r", &rows)),
    )]);
    folder.metrics("infer d.csv");
    let found: serde_json::Value =
        serde_json::from_str(&folder.run("effects o --window 400 --json").out).unwrap();
    let [change] = &found["changes"].as_array().unwrap()[..] else {
        panic!("{}", found["changes"])
    };
    assert!(change["source"] == "b" && change["target"] == "c");
    assert_near(change["time"].as_f64().unwrap(), 1200.0, 80.0);
    let of_link = found["effects"]
        .as_array()
        .unwrap()
        .iter()
        .filter(|one| one["target"] == "c");
    let effects = Vec::from_iter(of_link.map(|one| one["effect"].as_f64().unwrap()));
    assert_eq!(effects.len(), 9);
    assert_near(effects[0], 0.5, 0.15);
    assert_near(effects[8], 0.0, 0.15);
    assert!(
        folder
            .run("effects o --window 400")
            .err
            .contains("b -> c goes from")
    );
}

#[test]
fn a_prior_counts_as_far_as_the_data_bear_it_out_in_any_layout() {
    let folder = Folder::generating(
        "system = 'autoregression', nodes = 16, pairs = 90, pairs_per_trajectory = 90, delays = 0",
    );
    folder.run("generate c.toml --out g");
    let truth = folder.rows("g/truth.tsv");
    let mut random = random(1);
    let name = |node: usize| format!("x{}", node + 1);
    let mut draw = |lift: f64| {
        let is_true = |source, target| {
            truth
                .iter()
                .any(|row| row[..2] == [name(source), name(target)])
        };
        koopnet::ndarray::Array2::from_shape_fn((16, 16), |(source, target)| {
            (lift * f64::from(is_true(source, target)) + normal(&mut random)).exp()
        })
    };
    let (good, useless) = (draw(2.0), draw(0.0));
    let list = |weights: &koopnet::ndarray::Array2<f64>| {
        let rows = weights.indexed_iter().map(|((source, target), weight)| {
            format!("{},{},{weight}\n", name(source), name(target))
        });
        "tf,gene,confidence\n".to_owned() + &rows.collect::<String>()
    };
    let matrix = |corner: &str, weights: koopnet::ndarray::ArrayView2<f64>| {
        let row = |(node, row): (usize, koopnet::ndarray::ArrayView1<f64>)| {
            lines(&name(node), &[row.to_vec()])
        };
        format!("{corner},{}\n", numbered(16))
            + &weights
                .outer_iter()
                .enumerate()
                .map(row)
                .collect::<String>()
    };
    let aupr = |prior: String| {
        folder.write("p.csv", prior);
        folder.measure(
            "infer g/data.csv --truth g/truth.tsv --set data.prior=p.csv",
            "aupr",
        )
    };
    let alone = folder.measure("infer g/data.csv --truth g/truth.tsv", "aupr");
    assert_near(aupr(list(&useless)), alone, 0.02);
    let helped = aupr(list(&good));
    assert!(helped > alone + 0.1, "{helped} against {alone}");
    assert!(folder.json("o/metrics.json")["prior"]["log_bayes_factor"].as_f64() > Some(3.0));
    for layout in [
        matrix("", good.view()),
        matrix("", good.t()),
        matrix("target", good.t()),
    ] {
        assert_near(aupr(layout), helped, 1e-9);
    }
    folder.write("p.csv", list(&good));
    folder.refuses(
        "infer g/data.csv --set data.known_links=p.csv",
        &["graded", "data.prior"],
    );
}

#[test]
fn the_shorter_side_of_a_matrix_holds_the_regulators() {
    let folder = panel(&CHANGED[..1], |_, _| {});
    let edges = |prior: &str| {
        folder.write("p.tsv", prior);
        folder.metrics("infer d.csv --set data.prior=p.tsv");
        folder.read("o/edges.tsv")
    };
    let listed = edges("a\tb\nb\tc\n");
    assert_eq!(edges("gene\ta\tb\nb\t1\t0\nc\t0\t1\nd\t0\t0\n"), listed);
    assert_eq!(edges("\tb\tc\td\na\t1\t0\t0\nb\t0\t1\t0\n"), listed);
    folder.refuses(
        "infer d.csv --set data.known_links=p.tsv",
        &["give it as data.prior"],
    );
}

#[test]
fn links_join_groups_and_equations_stay_by_column() {
    let folder = panel(&CHANGED[..1], |_, _| {});
    folder.write(
        "g.csv",
        "channel,region\na,front\nb,front\nc,back\nd,back\n",
    );
    folder.write("t.tsv", "front\tback\n");
    let metrics = folder.metrics("infer d.csv --set data.groups=g.csv --truth t.tsv");
    folder.assert_links(&["front>back"]);
    assert!(metrics["aupr"] == 1.0 && folder.rows("o/edges.tsv").len() == 6);
    assert_eq!(folder.read("o/nodes.txt"), "front\nback\ne\n");
    assert_near(folder.coefficient("b", "a"), 0.4, 0.1);
    let loaded = Inference::load(folder.path("o")).unwrap();
    assert!(
        loaded.names() == NAMES && loaded.linked_names().len() == 3 && loaded.adjacency()[[0, 1]]
    );
    folder.write("g.csv", "a,front\na,back\n");
    folder.refuses(
        "infer d.csv --set data.groups=g.csv",
        &["line 2", "already in the group"],
    );
}

#[test]
fn a_link_of_one_person_is_less_stable_than_those_of_all() {
    let rows = |person: u64| {
        lines(
            &person.to_string(),
            &record(200, person, |_| {
                [0.4, 0.4, 0.4, if person == 0 { 1.5 } else { 0.0 }]
            }),
        )
    };
    let folder = Folder::with(&[(
        "d.csv",
        &format!(
            "subject,time,a,b,c,d,e\n{}",
            String::from_iter((0..6).map(rows))
        ),
    )]);
    folder.metrics("infer d.csv --set network.resamples=12");
    let edges = folder.read("o/edges.tsv");
    let loaded = Inference::load(folder.path("o")).unwrap();
    let stability = |pair| {
        loaded
            .ranking()
            .iter()
            .find(|link| (link.source, link.target) == pair)
            .unwrap()
            .stability
            .unwrap()
    };
    assert_eq!(
        [(0, 1), (1, 2), (2, 3), (4, 3)].map(stability),
        [1.0, 1.0, 1.0, 0.0]
    );
    assert!((0.3..0.95).contains(&stability((0, 4))), "{edges}");
    folder.metrics("infer d.csv --set network.resamples=12 --threads 1");
    assert_eq!(folder.read("o/edges.tsv"), edges);
    assert!(!folder.run("threshold o --top 2").err.contains("subsamples"));
}

#[test]
fn a_trajectory_that_is_given_again_counts_once() {
    let runs = |count: u64| {
        String::from_iter(
            (0..count).map(|run| lines(&run.to_string(), &record(40, run % 3, |_| USUAL))),
        )
    };
    let edges = |count: u64| {
        let folder = Folder::with(&[(
            "d.csv",
            &format!("trajectory,time,a,b,c,d,e\n{}", runs(count)),
        )]);
        (
            folder.metrics("infer d.csv")["warnings"].to_string(),
            folder.read("o/edges.tsv"),
        )
    };
    let (once, often) = (edges(3), edges(12));
    assert!(often.0.contains("9 trajectories are copies"));
    assert_eq!(once.1, often.1);
}

#[test]
fn generated_conditions_are_scored_in_a_bench_as_from_their_file() {
    let folder = Folder::generating(
        "system = 'autoregression', nodes = 6, pairs = 800, pairs_per_trajectory = 80, delays = 0, conditions = 2, individuals = 10",
    );
    folder.run("generate c.toml --out g");
    folder.metrics("infer g/data.csv");
    let real = folder
        .rows("g/true_differences.tsv")
        .into_iter()
        .map(|row| row.join(">"));
    let (real, found) = (BTreeSet::from_iter(real), differing(&folder));
    assert!(
        real.len() == 3 && !found.is_empty() && found.is_subset(&real),
        "{found:?}"
    );
    folder.run("bench c.toml --set bench.seeds=1 --out b");
    let results = folder.read("b/results.csv");
    let place = results
        .lines()
        .next()
        .unwrap()
        .split(',')
        .position(|heading| heading == "difference_recall");
    assert_near(
        folder.rows("b/results.csv")[0][place.unwrap()]
            .parse()
            .unwrap(),
        found.len() as f64 / 3.0,
        1e-12,
    );
}

#[test]
fn a_link_that_cancels_when_pooled_has_effects_too() {
    let under = |condition: &str, effect: f64, seed: u64| {
        let series = iterate("a,b", 300, seed, |states, random| {
            vec![
                normal(random),
                effect * ago(states, 1)[0] + 0.3 * normal(random),
            ]
        });
        String::from_iter(
            series
                .lines()
                .skip(1)
                .map(|line| format!("{condition},{line}\n")),
        )
    };
    let table = format!(
        "condition,time,a,b\n{}{}",
        under("wild", 0.8, 1),
        under("mutant", -0.8, 2)
    );
    let folder = Folder::with(&[("d.csv", &table)]);
    folder.metrics("infer d.csv");
    folder.write("e.csv", folder.run("effects o --by condition").out);
    let effects = Vec::from_iter(
        folder
            .rows("e.csv")
            .iter()
            .map(|row| row[5].parse::<f64>().unwrap()),
    );
    assert_near(effects[0], 0.8, 0.06);
    assert_near(effects[1], -0.8, 0.06);
}
