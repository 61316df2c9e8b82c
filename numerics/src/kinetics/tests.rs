use super::clock::{Clock, SUBSTEPS};
use super::filter::{Filtered, Noise};
use super::integrator::Propagator;
use super::rate_law::{Binding, Factor, Flux, Kinetics as Form, OWN, RateLaw};
use super::series::Path;
use super::smoother::Course;
use super::*;
use crate::fixtures::generated;
use crate::linalg::{add_scaled, dot};

fn record_of(keys: &str, target: usize, sources: &[usize]) -> Record {
    let (pairs, _) = generated(keys, 1);
    let proposal = Proposal {
        target,
        sources: sources.to_vec(),
    };
    let roles = Roles::unrestricted(pairs.nodes());
    Record::new(&pairs, &roles, &proposal, usize::MAX)
}

/// `dx/dt = -λ x + 2 + 3 t` has the solution `p(t) + (x₀ - p(0)) exp(-λ t)`, with `p(t) = (2 + 3 t) / λ - 3 / λ²`.
#[test]
fn the_integrator_is_exact_for_a_ramp_at_any_speed() {
    let (pairs, _) = generated("system = 'goodwin'", 1);
    let clock = Clock::new(&pairs.timing, vec![0], pairs.usual_step());
    let forcing = clock.path(|_, _, time| 2.0 + 3.0 * time);
    for speed in [0.003, 0.1, 1.0, 30.0, 1e6] {
        let propagator = Propagator::new(&clock, &vec![-speed; clock.points()]);
        let steady = |time: f64| (2.0 + 3.0 * time) / speed - 3.0 / (speed * speed);
        let exact = steady(1.0) + (0.7 - steady(0.0)) * (-speed).exp();
        let end = 0.7 * propagator.persistence[0] + propagator.response(&forcing)[0];
        let by_path = propagator.path(&[0.7], &forcing)[SUBSTEPS];
        for found in [end, by_path] {
            assert!((found / exact - 1.0).abs() < 1e-6, "{speed}: {found}");
        }
    }
}

/// With no process noise, the best estimate of a constant is the mean so far, weighted by the samples' precisions.
#[test]
fn the_filter_of_a_constant_is_its_weighted_mean() {
    let keys = "system = 'goodwin', pairs = 20, pairs_per_trajectory = 20";
    let mut record = record_of(keys, 0, &[]);
    record.path_errors.fill(0.0);
    let noise = Noise {
        process: 0.0,
        ..Noise::FIRST
    };
    let filtered = Filtered::new(&record, noise, &[1.0; 20], &[0.0; 20]);
    let values = &record.target().measured;
    let precision = |value: &f64| (value * value + noise.proportional.recip() - 1.0).recip();
    let weights = Vec::from_iter(values.iter().map(precision));
    for (step, start) in filtered.starts.iter().enumerate() {
        let seen = &weights[..=step];
        let mean = dot(seen, &values[..=step]) / seen.iter().sum::<f64>();
        assert!((start - mean).abs() < 1e-12, "{step}");
    }
}

#[test]
fn every_derivative_of_a_flux_is_its_finite_difference() {
    const NUDGE: f64 = 1e-6;
    let binding = |node: usize, exponent: f64| Binding {
        node,
        log_constant: 0.2 * node as f64 - 0.3,
        exponent,
        is_fitted: true,
    };
    let values = [vec![0.4, 2.0], vec![1.3, 0.2], vec![0.8, 3.0]];
    let at = |law: &RateLaw, values: &[Vec<f64>; 3]| {
        let paths = values.clone().map(Path::new);
        law.0[0].evaluate(&paths.each_ref())
    };
    let assert_slope = |mut moved: Vec<f64>, from: &[f64], slopes: &[f64]| {
        add_scaled(&mut moved, -1.0, from);
        for (change, slope) in moved.iter().zip(slopes) {
            assert!((change / NUDGE - slope).abs() < 1e-4, "{change} {slope}");
        }
    };
    for (kinetics, bindings) in [
        (Form::Repression, vec![binding(1, 2.5)]),
        (Form::Activation, vec![binding(1, 1.0), binding(2, 1.5)]),
        (Form::Ratio, vec![binding(1, 2.0), binding(2, 1.0)]),
    ] {
        let curve = Factor { kinetics, bindings };
        let law = RateLaw(vec![Flux::new(-1.5, [Factor::mass_action(OWN), curve])]);
        let (flux, here) = (&law.0[0], at(&law, &values));
        for node in 0..3 {
            let mut moved = values.clone();
            add_scaled(&mut moved[node], NUDGE, &values[node]);
            let mut slopes = vec![0.0; 2];
            flux.add_log_slope(node, &here, &mut slopes);
            assert_slope(at(&law, &moved).values, &here.values, &slopes);
        }
        let (parameters, paths) = (flux.parameters(), values.clone().map(Path::new));
        for (place, &parameter) in parameters.iter().enumerate() {
            let mut changes = vec![0.0; parameters.len()];
            changes[place] = NUDGE;
            let mut slopes = here.values.clone();
            if let Some(elasticity) = flux.elasticity(parameter, &here, &paths.each_ref()) {
                crate::linalg::multiply_each(&mut slopes, &elasticity);
            }
            let moved = at(&law.changed(&changes), &values).values;
            assert_slope(moved, &here.values, &slopes);
        }
    }
}

#[test]
fn a_loss_must_cease_with_its_node() {
    let repressed = Factor::new(Form::Repression, Binding::first_order(OWN, 0.0));
    let saturated = Factor::new(Form::Activation, Binding::first_order(OWN, 0.0));
    let enzyme = Factor::mass_action(1);
    assert!(Flux::new(-1.0, [enzyme.clone(), saturated]).is_lawful());
    assert!(Flux::new(1.0, [repressed.clone()]).is_lawful());
    assert!(!Flux::new(-1.0, [repressed]).is_lawful());
    assert!(!Flux::new(-1.0, [enzyme]).is_lawful());
}

#[test]
fn the_smoother_averages_noise_and_leaves_a_spike() {
    let times = Vec::from_iter((0..60).map(f64::from));
    let truth = |time: f64| 0.001 * time * time + f64::from(time == 45.0);
    let noisy = |&time: &f64| truth(time) + 0.01 * (-1f64).powf(time);
    let course = Course {
        values: times.iter().map(noisy).collect(),
        times,
    };
    let values = course.smoothed(1e-4).values;
    assert!((values[15] - truth(15.0)).abs() < 0.002);
    assert!((values[45] - truth(45.0)).abs() < 0.011);
}

#[test]
fn the_forms_of_each_kinase_are_a_total_and_a_clock_has_none() {
    let totals = |keys: &str| {
        let (pairs, _) = generated(keys, 1);
        conserved_totals(&pairs, &Roles::unrestricted(pairs.nodes()))
    };
    assert_eq!(
        totals("system = 'cascade'"),
        [vec![0, 1], vec![2, 3, 4], vec![5, 6, 7]]
    );
    assert_eq!(totals("system = 'repressilator'"), [[0; 0]; 0]);
}
