//! For unit tests: reference values from `scripts/make_fixtures.py`, and small data sets.

use crate::data::{Dataset, Pairs, numbered_names, prepare};
use crate::progress::Silent;
use crate::systems::{GenerateSettings, Generated, generate};
use ndarray::{Array2, Axis, array, stack};
use serde_json::Value;

pub fn cases(name: &str) -> Vec<Value> {
    let all: Value = serde_json::from_str(include_str!("references.json")).unwrap();
    all[name]
        .as_array()
        .filter(|cases| !cases.is_empty())
        .unwrap()
        .clone()
}

pub fn matrix(rows: &Value) -> Array2<f64> {
    let rows: Vec<Vec<f64>> = serde_json::from_value(rows.clone()).unwrap();
    Array2::from_shape_vec((rows.len(), rows[0].len()), rows.concat()).unwrap()
}

fn plain_pairs(data: &Dataset) -> Pairs {
    prepare(data, &Default::default(), &[], &mut vec![])
        .unwrap()
        .pairs
}

/// From snapshots by pair and node.
pub fn pairs(x: &Array2<f64>, y: &Array2<f64>, step: f64) -> Pairs {
    let mut data = Dataset::new(numbered_names(x.ncols())).unwrap();
    for (x, y) in x.rows().into_iter().zip(y.rows()) {
        data.add_trajectory(array![0.0, step].view(), stack![Axis(0), x, y].view())
            .unwrap();
    }
    plain_pairs(&data)
}

/// From the keys of a `[generate]` table, as an inline table's content.
pub fn generated(keys: &str, seed: u64) -> (Pairs, Generated) {
    let settings: GenerateSettings = format!("{{ {keys} }}")
        .parse::<toml::Value>()
        .unwrap()
        .try_into()
        .unwrap();
    let generated = generate(&settings, None, seed, &Silent).unwrap();
    (plain_pairs(&generated.data), generated)
}

/// One run of a map with a step of 1. White noise is added to `next` of the row, the latest state and the node.
pub fn run_of_a_map(
    rows: usize,
    nodes: usize,
    next: impl Fn(usize, &[f64], usize) -> f64,
) -> Pairs {
    let mut random = crate::random::stream(0, "fixtures", 0);
    let mut values = Array2::<f64>::zeros((rows, nodes));
    for row in 1..rows {
        let earlier = values.row(row - 1).to_vec();
        for node in 0..nodes {
            let noise: f64 = rand::Rng::sample(&mut random, rand_distr::StandardNormal);
            values[[row, node]] = next(row, &earlier, node) + noise;
        }
    }
    one_run(&values)
}

/// With a step of 1; `values` is row by node.
pub fn one_run(values: &Array2<f64>) -> Pairs {
    let mut data = Dataset::new(numbered_names(values.ncols())).unwrap();
    let times = ndarray::Array1::range(0.0, values.nrows() as f64, 1.0);
    data.add_trajectory(times.view(), values.view()).unwrap();
    plain_pairs(&data)
}
