//! Running the program in a scratch folder.

use serde_json::Value;
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::process::Command;

pub const PROGRAM: &str = env!("CARGO_BIN_EXE_koopnet");

pub fn project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

pub fn files_below(folder: PathBuf) -> Vec<PathBuf> {
    let mut files = Vec::new();
    for entry in std::fs::read_dir(folder).unwrap() {
        let path = entry.unwrap().path();
        if path.is_dir() {
            files.extend(files_below(path));
        } else {
            files.push(path);
        }
    }
    files
}

pub struct Folder(tempfile::TempDir);

#[derive(Debug)]
pub struct Outcome {
    pub status: Option<i32>,
    pub out: String,
    pub err: String,
}

impl Outcome {
    pub fn of(command: &mut Command) -> Self {
        let output = command.output().unwrap();
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        Self {
            status: output.status.code(),
            out: text(&output.stdout),
            err: text(&output.stderr),
        }
    }
}

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn with(files: &[(&str, &str)]) -> Self {
        let folder = Self::new();
        for (name, content) in files {
            folder.write(name, content);
        }
        folder
    }

    /// With a `c.toml` whose `[generate]` table has these keys.
    pub fn generating(keys: &str) -> Self {
        Self::with(&[("c.toml", &format!("seed = 1\ngenerate = {{ {keys} }}\n"))])
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), content).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(PROGRAM);
        command
            .args(shlex::split(arguments).unwrap())
            .current_dir(self.0.path());
        command
    }

    pub fn attempt(&self, arguments: &str) -> Outcome {
        Outcome::of(&mut self.command(arguments))
    }

    /// Runs a shell script with the program and the folder's `bin` on its PATH.
    pub fn shell(&self, script: &str) -> Outcome {
        let ours = [
            self.path("bin"),
            Path::new(PROGRAM).parent().unwrap().to_owned(),
        ];
        let path = std::env::join_paths(
            ours.into_iter()
                .chain(std::env::split_paths(&std::env::var_os("PATH").unwrap())),
        )
        .unwrap();
        Outcome::of(
            Command::new("bash")
                .args(["-ec", script])
                .env("PATH", path)
                .current_dir(self.0.path()),
        )
    }

    #[track_caller]
    pub fn run(&self, arguments: &str) -> Outcome {
        let outcome = self.attempt(arguments);
        assert_eq!(
            outcome.status,
            Some(0),
            "koopnet {arguments}\n{}",
            outcome.err
        );
        outcome
    }

    /// Expects exit status 2, with all these words in the message.
    #[track_caller]
    pub fn refuses(&self, arguments: &str, words: &[&str]) {
        let outcome = self.attempt(arguments);
        assert_eq!(
            outcome.status,
            Some(2),
            "koopnet {arguments}\n{}{}",
            outcome.out,
            outcome.err
        );
        for word in words {
            assert!(
                outcome.err.contains(word),
                "no {word:?} in: {}",
                outcome.err
            );
        }
    }

    pub fn json(&self, name: &str) -> Value {
        serde_json::from_str(&self.read(name)).unwrap()
    }

    /// Runs into the folder `o`, and returns its metrics.
    #[track_caller]
    pub fn metrics(&self, arguments: &str) -> Value {
        self.run(&format!("{arguments} --out o"));
        self.json("o/metrics.json")
    }

    /// One line of `koopnet check`.
    #[track_caller]
    pub fn checked(&self, arguments: &str, heading: &str) -> String {
        let out = self.run(&format!("check {arguments}")).out;
        out.lines()
            .find_map(|line| line.strip_prefix(heading))
            .unwrap()
            .trim()
            .to_owned()
    }

    #[track_caller]
    pub fn measure(&self, arguments: &str, name: &str) -> f64 {
        self.metrics(arguments)[name].as_f64().unwrap()
    }

    /// The rows below the header.
    pub fn rows(&self, name: &str) -> Vec<Vec<String>> {
        let mut builder = csv::ReaderBuilder::new();
        let mut reader = builder
            .delimiter(if name.ends_with("tsv") { b'\t' } else { b',' })
            .from_path(self.path(name))
            .unwrap();
        reader
            .records()
            .map(|record| record.unwrap().iter().map(str::to_owned).collect())
            .collect()
    }

    /// The rows of a forecast from the run `o`, without their labels and dates.
    #[track_caller]
    pub fn forecast(&self, arguments: &str) -> Vec<Vec<f64>> {
        self.run(&format!("predict o {arguments} --out p"));
        let numbers = |row: Vec<String>| {
            let cells = row[1..]
                .iter()
                .map(|cell| if cell.is_empty() { "NaN" } else { cell });
            cells.map_while(|cell| cell.parse().ok()).collect()
        };
        self.rows("p/prediction.csv")
            .into_iter()
            .map(numbers)
            .collect()
    }

    /// Of one term in `o`.
    #[track_caller]
    pub fn coefficient(&self, target: &str, term: &str) -> f64 {
        let rows = self.rows("o/coefficients.csv");
        let row = rows.iter().find(|row| row[0] == target && row[1] == term);
        row.unwrap_or_else(|| panic!("{}", self.read("o/equations.txt")))[2]
            .parse()
            .unwrap()
    }

    /// The thresholded links in `o`, as `source>target`.
    pub fn links(&self) -> BTreeSet<String> {
        self.rows("o/edges.tsv")
            .iter()
            .filter(|row| row[6] == "1")
            .map(|row| format!("{}>{}", row[0], row[1]))
            .collect()
    }

    #[track_caller]
    pub fn assert_links(&self, expected: &[&str]) {
        assert_eq!(
            self.links(),
            expected.iter().map(|&link| link.to_owned()).collect()
        );
    }

    /// Asserts that the links in `o` form a ring, from each of x1, x2, ... to the next.
    #[track_caller]
    pub fn assert_ring(&self, nodes: usize) {
        let ring = (1..=nodes).map(|source| format!("x{source}>x{}", source % nodes + 1));
        assert_eq!(self.links(), ring.collect());
    }

    /// Asserts that `o` has these (target, term, coefficient), and that any other term is negligible.
    #[track_caller]
    pub fn assert_equations(&self, expected: &[(&str, &str, f64)], tolerance: f64) {
        let rows = self.rows("o/coefficients.csv");
        let equations = self.read("o/equations.txt");
        assert_eq!(rows.len(), expected.len(), "{equations}");
        for (target, term, value) in expected {
            let found = rows
                .iter()
                .find(|row| row[0] == *target && row[1] == *term)
                .map(|row| row[2].parse::<f64>().unwrap());
            assert!(
                found.is_some_and(|found| (found / value - 1.0).abs() < tolerance),
                "{target}: {value} {term}\n{equations}"
            );
        }
    }
}

pub type Random = rand_chacha::ChaCha8Rng;

pub fn random(seed: u64) -> Random {
    rand::SeedableRng::seed_from_u64(seed)
}

pub fn normal(random: &mut Random) -> f64 {
    rand::Rng::sample(random, rand_distr::StandardNormal)
}

/// A CSV of trajectories from a simulator of the tests' own: the midpoint rule on a fine grid.
pub fn simulate(
    names: &str,
    lengths: &[usize],
    step: f64,
    mut start: impl FnMut(&mut Random) -> Vec<f64>,
    rates: impl Fn(&[f64], usize, f64) -> Vec<f64>,
    mut measure: impl FnMut(f64, &mut Random) -> f64,
) -> String {
    let mut text = format!("trajectory,time,{names}\n");
    let mut random = random(7);
    let fine = step / 400.0;
    for (trajectory, &length) in lengths.iter().enumerate() {
        let mut state = start(&mut random);
        for row in 0..length {
            let cells: Vec<String> = state
                .iter()
                .map(|&value| measure(value, &mut random).to_string())
                .collect();
            text += &format!("{trajectory},{},{}\n", row as f64 * step, cells.join(","));
            for tick in 0..400 {
                let time = row as f64 * step + (f64::from(tick) + 0.5) * fine;
                let moved = |by: f64, at: &[f64]| {
                    state
                        .iter()
                        .zip(rates(at, trajectory, time))
                        .map(|(x, r)| x + by * r)
                        .collect::<Vec<_>>()
                };
                state = moved(fine, &moved(fine / 2.0, &state));
            }
        }
    }
    text
}

/// A CSV of one long run of a map, which sees all states so far, the latest last.
pub fn iterate(
    names: &str,
    samples: usize,
    seed: u64,
    next: impl FnMut(&[Vec<f64>], &mut Random) -> Vec<f64>,
) -> String {
    table(
        names,
        1.0,
        &orbit(names.split(',').count(), samples, seed, next),
    )
}

/// The states of a map once it has forgotten its start.
pub fn orbit(
    nodes: usize,
    samples: usize,
    seed: u64,
    mut next: impl FnMut(&[Vec<f64>], &mut Random) -> Vec<f64>,
) -> Vec<Vec<f64>> {
    const WARM_UP: usize = 100;
    let mut random = random(seed);
    let mut start = uniform(nodes, 0.1, 0.3);
    let mut states: Vec<Vec<f64>> = (0..10).map(|_| start(&mut random)).collect();
    while states.len() < WARM_UP + samples {
        states.push(next(&states, &mut random));
    }
    states.split_off(WARM_UP)
}

pub fn table(names: &str, step: f64, states: &[Vec<f64>]) -> String {
    let mut text = format!("time,{names}\n");
    for (row, state) in states.iter().enumerate() {
        let cells: Vec<String> = state.iter().map(f64::to_string).collect();
        text += &format!("{},{}\n", row as f64 * step, cells.join(","));
    }
    text
}

/// The state that many steps before the next one.
pub fn ago(states: &[Vec<f64>], steps: usize) -> &[f64] {
    &states[states.len() - steps]
}

/// `x1,x2,...`
pub fn numbered(nodes: usize) -> String {
    let names: Vec<String> = (1..=nodes).map(|node| format!("x{node}")).collect();
    names.join(",")
}

pub fn uniform(nodes: usize, low: f64, high: f64) -> impl FnMut(&mut Random) -> Vec<f64> {
    move |random| {
        (0..nodes)
            .map(|_| rand::Rng::gen_range(random, low..high))
            .collect()
    }
}

pub fn noisy(share: f64) -> impl FnMut(f64, &mut Random) -> f64 {
    move |value, random| value * (1.0 + share * normal(random))
}

pub const CHAIN: [&str; 3] = ["a>b", "b>c", "c>d"];

/// a drives b drives c drives d, with c lowered by b.
pub fn chain(lengths: &[usize]) -> String {
    let rates = |x: &[f64], _, _| {
        vec![
            -0.5 * x[0],
            x[0] - x[1],
            -0.8 * x[1] - 0.3 * x[2],
            x[2] - 0.7 * x[3],
        ]
    };
    simulate(
        "a,b,c,d",
        lengths,
        0.3,
        uniform(4, -1.0, 1.0),
        rates,
        noisy(0.005),
    )
}

/// Rewrites each row's cells; the header is row 0.
pub fn edited(text: &str, mut edit: impl FnMut(usize, &mut Vec<String>)) -> String {
    let line = |(row, line): (usize, &str)| {
        let mut cells: Vec<String> = line.split(',').map(str::to_owned).collect();
        edit(row, &mut cells);
        cells.join(",") + "\n"
    };
    text.lines().enumerate().map(line).collect()
}

pub fn scale(cell: &mut String, factor: f64) {
    if let Ok(value) = cell.parse::<f64>() {
        *cell = (value * factor).to_string();
    }
}

/// A folder with these states as `d.csv`, named x1, x2, ...
pub fn series(states: &[Vec<f64>], step: f64) -> Folder {
    Folder::with(&[("d.csv", &table(&numbered(states[0].len()), step, states))])
}

/// An autoregression in which each node follows the one before it, by its own lag.
pub fn ring(lags: &[usize], samples: usize, seed: u64) -> Vec<Vec<f64>> {
    let nodes = lags.len();
    orbit(nodes, samples, seed, |past, random| {
        let next = |node: usize| {
            0.3 * ago(past, 1)[node]
                + 0.5 * ago(past, lags[node])[(node + nodes - 1) % nodes]
                + normal(random)
        };
        (0..nodes).map(next).collect()
    })
}

pub fn chance(random: &mut Random) -> f64 {
    rand::Rng::r#gen(random)
}

pub fn poisson(mean: f64, random: &mut Random) -> f64 {
    rand::Rng::sample(random, rand_distr::Poisson::new(mean).unwrap())
}

/// Lorenz's system, a row every 0.02, with 0.5% noise.
pub fn lorenz(rows: usize) -> String {
    let rates = |x: &[f64], _, _| {
        vec![
            10.0 * (x[1] - x[0]),
            28.0 * x[0] - x[1] - x[0] * x[2],
            x[0] * x[1] - 8.0 / 3.0 * x[2],
        ]
    };
    simulate(
        "x,y,z",
        &[rows],
        0.02,
        |_| vec![-3.0, 2.0, 22.0],
        rates,
        noisy(0.005),
    )
}

pub const LORENZ: [(&str, &str, f64); 7] = [
    ("x", "x", -10.0),
    ("x", "y", 10.0),
    ("y", "x", 28.0),
    ("y", "y", -1.0),
    ("y", "x*z", -1.0),
    ("z", "z", -8.0 / 3.0),
    ("z", "x*y", 1.0),
];

/// The header, and the rows that pass the test.
pub fn keeping(text: &str, mut is_kept: impl FnMut(usize) -> bool) -> String {
    let lines = text
        .lines()
        .enumerate()
        .filter(|&(row, _)| row == 0 || is_kept(row));
    lines.map(|(_, line)| format!("{line}\n")).collect()
}

pub fn assert_near(found: f64, wanted: f64, tolerance: f64) {
    assert!((found - wanted).abs() < tolerance, "{found}, not {wanted}");
}
