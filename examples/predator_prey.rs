//! Recovers the Lotka-Volterra equations from a few slowly sampled trajectories.
//! Run with `cargo run --release --example predator_prey`.

use koopnet::ndarray::{Array1, Array2, array};
use koopnet::settings::Preset;
use koopnet::{Config, Dataset, infer};

const STEP: f64 = 0.5;
const SAMPLES: usize = 12;

fn rates(state: &Array1<f64>) -> Array1<f64> {
    let prey = state[0];
    let predator = state[1];
    array![
        prey - 0.5 * prey * predator,
        0.2 * prey * predator - 0.6 * predator
    ]
}

/// Stands in for an experiment.
fn observe(mut state: Array1<f64>) -> Array2<f64> {
    let mut values = Array2::zeros((SAMPLES, 2));
    let fine = STEP / 100.0;
    for mut row in values.rows_mut() {
        row.assign(&state);
        for _ in 0..100 {
            state = &state + rates(&(&state + rates(&state) * fine / 2.0)) * fine;
        }
    }
    values
}

fn main() -> koopnet::Result<()> {
    let mut data = Dataset::new(["prey", "predator"])?;
    let times = Array1::from_shape_fn(SAMPLES, |row| row as f64 * STEP);
    for start in [
        array![1.0, 1.0],
        array![4.0, 0.8],
        array![2.0, 3.0],
        array![6.0, 2.0],
        array![3.0, 1.5],
    ] {
        data.add_trajectory(times.view(), observe(start).view())?;
    }

    let mut config = Config::default();
    config.preset = Some(Preset::Polynomial);
    let network = infer(&data, &config)?;
    for equation in network.equations() {
        println!("{equation}");
    }
    for link in network.links() {
        println!(
            "node {} drives node {} through {} (sign {})",
            link.source, link.target, link.term, link.sign
        );
    }
    Ok(())
}
