//! Small statistics that several stages share.

pub mod held_out;
pub mod paired;

pub fn mean(values: &[f64]) -> f64 {
    crate::linalg::sum(values) / values.len().max(1) as f64
}

/// Sum of squared deviations from the mean.
pub fn scatter(values: &[f64]) -> f64 {
    crate::linalg::square_about(values, mean(values))
}

/// Sample standard deviation; zero for fewer than two values.
pub fn deviation(values: &[f64]) -> f64 {
    (scatter(values) / (values.len().max(2) - 1) as f64).sqrt()
}

pub fn median(mut values: Vec<f64>) -> Option<f64> {
    let middle = values.len() / 2;
    if values.is_empty() {
        return None;
    }
    let (_, median, _) = values.select_nth_unstable_by(middle, f64::total_cmp);
    Some(*median)
}

/// The median distance from the median.
pub fn median_deviation(values: &[f64]) -> f64 {
    let centre = median(values.to_vec()).unwrap_or(0.0);
    median(values.iter().map(|value| (value - centre).abs()).collect()).unwrap_or(0.0)
}

/// The standard deviation of normal values, from their median absolute deviation.
pub fn robust_deviation(values: &[f64]) -> f64 {
    const UPPER_QUARTILE: f64 = 0.674_489_75;
    median_deviation(values) / UPPER_QUARTILE
}

/// Smallest and largest value, ignoring NaN.
pub fn extent(values: impl IntoIterator<Item = f64>) -> (f64, f64) {
    values
        .into_iter()
        .fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), v| {
            (low.min(v), high.max(v))
        })
}

/// The places where all is true.
pub fn true_runs(flags: &[bool]) -> Vec<std::ops::Range<usize>> {
    let mut runs = Vec::new();
    let mut start = 0;
    for alike in flags.chunk_by(|a, b| a == b) {
        runs.extend(alike[0].then_some(start..start + alike.len()));
        start += alike.len();
    }
    runs
}

/// `ln(exp(a) + exp(b))` without overflow.
pub fn log_add(a: f64, b: f64) -> f64 {
    let (high, low) = if a > b { (a, b) } else { (b, a) };
    if low == f64::NEG_INFINITY {
        high
    } else {
        high + (low - high).exp().ln_1p()
    }
}

/// `ln C(n, k)` for whole numbers; zero where `k` is out of range.
pub fn log_binomial(n: f64, k: f64) -> f64 {
    if k <= 0.0 || k >= n {
        0.0
    } else {
        libm::lgamma(n + 1.0) - libm::lgamma(k + 1.0) - libm::lgamma(n - k + 1.0)
    }
}

/// `ln K + 2 ln p`: what the extended BIC (Chen and Chen, with gamma 1) charges for one term among `p`, on `K` rows.
pub fn term_penalty(rows: f64, choices: usize) -> f64 {
    rows.ln() + 2.0 * (choices as f64).ln()
}

/// The power to which the likelihood of so many `steps` is raised, if the share `misfit` of their errors is the model's fault.
///
/// No model is exactly right, and with enough data any neighbour makes up for a little of what it lacks. The power
/// `1 / (1 + K m / α)` makes a record that is all misfit worth at most `α` steps, as in Miller and Dunson's coarsened
/// posterior (arXiv:1506.06101). Where the errors are all noise it is 1, and more data find weaker links.
pub fn coarsening(steps: f64, misfit: f64) -> f64 {
    const STEPS_UNDER_MISFIT: f64 = 200.0;
    1.0 / (1.0 + steps * misfit / STEPS_UNDER_MISFIT)
}

/// Where a function with one peak in the range has it, to within `precision`.
pub fn golden_section(
    range: std::ops::RangeInclusive<f64>,
    precision: f64,
    height: impl Fn(f64) -> f64,
) -> f64 {
    let share = (5f64.sqrt() - 1.0) / 2.0;
    // The best point so far lies nearer to `near`, and the next is tried on the side of `far`.
    let (mut near, mut far) = range.into_inner();
    let mut best = far + share * (near - far);
    let mut highest = height(best);
    while (far - near).abs() > precision {
        let tried = near + share * (far - near);
        let found = height(tried);
        if found > highest {
            near = std::mem::replace(&mut best, tried);
            highest = found;
        } else {
            far = std::mem::replace(&mut near, tried);
        }
    }
    best
}

/// The chance that a standard normal value is above this one.
pub fn normal_tail(value: f64) -> f64 {
    libm::erfc(value / std::f64::consts::SQRT_2) / 2.0
}

pub fn logistic(log_odds: f64) -> f64 {
    1.0 / (1.0 + (-log_odds).exp())
}

/// A number to four significant digits, for people to read.
pub fn rounded(value: f64) -> String {
    let short: f64 = format!("{value:.3e}").parse().unwrap_or(value);
    if short == 0.0 || (1e-4..1e7).contains(&short.abs()) {
        format!("{short}")
    } else {
        format!("{short:e}")
    }
}
