use super::model::Model;
use super::*;
use crate::fixtures::run_of_a_map;
use crate::linalg::{dot, row};

/// Each of three nodes keeps half of its value, and the first drives the second.
fn spectrum() -> Spectrum {
    let next = |_, earlier: &[f64], node: usize| {
        0.5 * earlier[node] + 0.4 * earlier[0] * f64::from(node == 1)
    };
    let record = Record::new(
        &run_of_a_map(20_000, 3, next),
        &[0, 1, 2],
        Reading::default(),
    );
    Spectrum::new(&record.unwrap()).unwrap()
}

/// The same steps, as shares and as a panel of four waves.
fn other_records() -> [Spectrum; 2] {
    let mut pairs = run_of_a_map(3000, 3, |_, earlier: &[f64], node: usize| {
        0.5 * earlier[node]
    });
    pairs.transform = crate::data::Transform::Log;
    let of = |pairs: &Pairs, is_of_shares| {
        let reading = Reading {
            is_of_shares,
            has_levels: false,
        };
        Spectrum::new(&Record::new(pairs, &[0, 1, 2], reading).unwrap()).unwrap()
    };
    let shares = of(&pairs, true);
    pairs
        .timing
        .iter_mut()
        .step_by(3)
        .for_each(|timing| timing.follows = false);
    [shares, of(&pairs, false)]
}

/// A standardised autoregression has the spectrum `(1 - r²) / (1 + r² - 2 r cos ω)`, whose mean is 1.
#[test]
fn the_spectrum_of_an_autoregression_is_its_closed_form() {
    let bands = spectrum().bands;
    for band in &bands {
        let exact = 0.75 / (1.25 - band.frequency.cos());
        assert!((band.density[[2, 2]].re / exact - 1.0).abs() < 0.1);
    }
    let mean: f64 = bands
        .iter()
        .map(|band| band.weight * band.density[[1, 1]].re)
        .sum();
    assert!((mean - 1.0).abs() < 0.01);
}

/// Read at instants, Ornstein and Uhlenbeck's process is an autoregression with `r = exp(-rate)`.
#[test]
fn the_aliases_of_a_flow_add_up_to_the_spectrum_of_its_samples() {
    let (rate, kept) = (0.8, f64::exp(-0.8));
    for frequency in [0.1, 1.5, 3.0] {
        let aliases = Sampling::Instants.aliases(frequency).into_iter();
        let found: f64 = aliases
            .map(|(alias, weight)| weight * 2.0 * rate / (rate * rate + alias * alias))
            .sum();
        let exact = (1.0 - kept * kept) / (1.0 + kept * kept - 2.0 * kept * frequency.cos());
        assert!((found / exact - 1.0).abs() < 0.005, "{found}, not {exact}");
    }
}

#[test]
fn the_score_of_every_parameter_is_the_slope_of_the_deviance() {
    const NUDGE: f64 = 1e-6;
    let (plain, [shares, panel]) = (spectrum(), other_records());
    let of_series = Sampling::OF_SERIES.map(|sampling| (&plain, sampling));
    for (spectrum, sampling) in of_series
        .into_iter()
        .chain([(&shares, Sampling::Instants), (&panel, Sampling::Waves)])
    {
        let mut parameters = Parameter::all(sampling, 3, |_, _| true);
        parameters.extend(spectrum.waves.is_none().then_some(Parameter {
            kind: Kind::Link,
            target: 1,
            source: 2,
            delay: 2,
        }));
        let value = |(place, parameter): (usize, &Parameter)| match parameter.kind {
            Kind::Link if parameter.is_own() => -0.5,
            Kind::Shock if parameter.is_own() => 1.0,
            _ => 0.02 + 0.001 * place as f64,
        };
        let values = parameters.iter().enumerate().map(value).collect();
        let model = Model {
            spectrum,
            sampling,
            parameters: &parameters,
            values,
        };
        let rows = model.derivatives(
            &model.responses().unwrap(),
            &Vec::from_iter(0..parameters.len()),
        );
        for (place, parameter) in parameters.iter().enumerate() {
            let [below, above] = [-NUDGE, NUDGE].map(|change| {
                let mut moved = model.clone();
                moved.values[place] += change;
                moved.deviance(&moved.responses().unwrap())
            });
            let (slope, score) = (
                (below - above) / (4.0 * NUDGE),
                dot(row(&rows, place), row(&rows, parameters.len())),
            );
            assert!(
                (slope - score).abs() < 1e-4 * slope.abs().max(100.0),
                "{parameter:?}: {score}, not {slope}"
            );
        }
    }
}

#[test]
fn a_model_that_cannot_fit_gives_no_verdict() {
    let echo = std::cell::RefCell::new(vec![0.0; 3]);
    let late = |_, earlier: &[f64], node: usize| {
        let mut echo = echo.borrow_mut();
        echo.push(earlier[node]);
        -0.8 * echo[echo.len() - 4]
    };
    let judge = Judge {
        pairs: &run_of_a_map(3000, 3, late),
        roles: &Roles::unrestricted(3),
        names: &crate::data::numbered_names(3),
        reading: Reading::default(),
        proposed: &[],
    };
    assert!(judge.verdict(&crate::progress::Silent).is_none());
}
