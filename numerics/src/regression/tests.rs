use super::noise::{Forecast, VarianceComponents};
use super::*;
use crate::auto::Auto;
use crate::data::{Pairs, Roles};
use crate::fixtures::{self, generated};
use crate::library::Dynamics;
use crate::library::{Design, Library, LibrarySettings, Probe, StepModel, TermId, Wanted};
use crate::linalg::dot;
use crate::progress::Silent;
use crate::stats::{mean, scatter};
use crate::terms::Coupling;
use crate::terms::Term;
use ndarray::Array2;

fn plain(solver: Solver, penalty: f64) -> RegressionSettings {
    RegressionSettings {
        solver: Some(solver),
        penalty: Auto::Fixed(penalty),
        debias: false,
        tolerance: 1e-10,
        ..Default::default()
    }
}

fn library_of(keys: &str, pairs: &Pairs) -> (Library, Roles) {
    let (settings, roles): (LibrarySettings, _) = (
        toml::from_str(keys).unwrap(),
        Roles::unrestricted(pairs.nodes()),
    );
    let library = Library::new(&settings.spec(), pairs, &roles).unwrap();
    (library, roles)
}

fn fit_rates(
    pairs: &Pairs,
    library: &str,
    settings: &RegressionSettings,
    rates: Vec<Vec<f64>>,
) -> Vec<NodeFit> {
    let (library, roles) = library_of(library, pairs);
    let steps = StepModel::at_samples(Dynamics::Rates);
    let design = Design::new(&library, pairs, &roles, &steps);
    let responses: Vec<Response> = rates
        .into_iter()
        .enumerate()
        .map(|(target, rates)| Response {
            controls: vec![],
            rules: vec![],
            only: None,
            target,
            values: rates,
            start: WarmStart::default(),
            seed: 0,
        })
        .collect();
    fit(
        SparseModel {
            design: &design,
            spec: &settings.spec(),
            prior: &Prior::default(),
            links: 100,
            progress: &Silent,
        },
        &responses,
    )
    .unwrap()
}

fn slopes(pairs: &Pairs, nodes: usize) -> Vec<Vec<f64>> {
    (0..nodes).map(|node| pairs.slopes(node)).collect()
}

#[test]
fn the_lasso_meets_the_optimality_conditions_over_the_whole_library() {
    for (seed, keys) in [
        (1, "degree = 3"),
        (
            2,
            "degree = 2\nhill = [2]\nharmonics = 2\nphase_lags = true",
        ),
    ] {
        let (pairs, _) = generated("nodes = 18, pairs = 90", seed);
        let library = library_of(keys, &pairs).0;
        let states = pairs.x.t();
        for fit in fit_rates(&pairs, keys, &plain(Solver::Lasso, 0.03), slopes(&pairs, 4)) {
            // Everything here is evaluated term by term, apart from the solver's columns.
            let values = |of: &dyn Fn(&[f64]) -> f64| {
                states
                    .rows()
                    .into_iter()
                    .map(|state| of(&state.to_vec()))
                    .collect::<Vec<_>>()
            };
            let rates = pairs.slopes(fit.target);
            let residual: Vec<f64> = rates
                .iter()
                .zip(values(&|state| fit.equation.tree().value_at(0.0, state)))
                .map(|(a, b)| a - b)
                .collect();
            let terms: Vec<Term> = (0..library.len())
                .map(|id| library.term(id, fit.target))
                .collect();
            let correlation = |term: &Term, with: &[f64]| {
                let column = values(&|state| term.tree().value_at(0.0, state));
                let square = if matches!(term, Term::Coupling(Coupling { .. })) {
                    45.0
                } else {
                    scatter(&column)
                };
                (dot(&column, with) - 90.0 * mean(&column) * mean(with)) / square.sqrt()
            };
            let penalty = 0.03
                * terms
                    .iter()
                    .map(|term| correlation(term, &rates).abs())
                    .fold(0.0, f64::max);
            assert!(
                fit.converged && fit.equation.terms.len() > 10 && mean(&residual).abs() < 1e-10
            );
            for term in &terms {
                let ratio = correlation(term, &residual) / penalty;
                match fit.equation.coefficient(term) {
                    Some(coefficient) => {
                        assert!(
                            (ratio - coefficient.signum()).abs() < 1e-4,
                            "{term:?}: {ratio}"
                        )
                    }
                    None => assert!(ratio.abs() < 1.0 + 1e-4, "{term:?}: {ratio}"),
                }
            }
        }
    }
}

#[test]
fn the_lasso_matches_linfa() {
    let (pairs, _) = generated("nodes = 10, pairs = 120", 3);
    let [ours, theirs] = [Solver::Lasso, Solver::Linfa].map(|solver| {
        fit_rates(
            &pairs,
            "degree = 3",
            &plain(solver, 0.05),
            slopes(&pairs, 3),
        )
    });
    for (ours, theirs) in ours.iter().zip(&theirs) {
        assert!((ours.objective.unwrap() - theirs.objective.unwrap()).abs() < 1e-8);
        assert_eq!(ours.equation.terms.len(), theirs.equation.terms.len());
        assert!(
            ours.equation.terms.iter().all(|s| (s.coefficient
                - theirs.equation.coefficient(&s.term).unwrap())
            .abs()
                < 1e-4)
        );
    }
}

#[test]
fn the_lasso_matches_scikit_learn_in_the_users_units() {
    let case = &fixtures::cases("lassos")[0];
    let [x, rates, weights] = ["x", "rates", "weights"].map(|key| fixtures::matrix(&case[key]));
    let settings = plain(Solver::Lasso, case["share"].as_f64().unwrap());
    let fit = &fit_rates(
        &fixtures::pairs(&x, &x, 1.0),
        "degree = 1",
        &settings,
        vec![rates.row(0).to_vec()],
    )[0];
    for (variable, weight) in weights.iter().enumerate() {
        assert!(
            (fit.equation
                .coefficient(&Term::linear(variable))
                .unwrap_or(0.0)
                - weight)
                .abs()
                < 1e-6
        );
    }
}

#[test]
fn too_few_sweeps_are_reported() {
    let (pairs, _) = generated("nodes = 18, pairs = 90", 1);
    let settings = RegressionSettings {
        max_sweeps: Some(1),
        ..plain(Solver::Lasso, 0.01)
    };
    assert!(!fit_rates(&pairs, "degree = 3", &settings, slopes(&pairs, 1))[0].converged);
}

#[test]
fn sweeps_find_the_best_terms_and_the_same_ones_in_any_company() {
    let (pairs, _) = generated("nodes = 70, pairs = 700", 4);
    let (library, roles) = library_of(
        "degree = 3\nmax_variables = 2\nharmonics = 1\nexpressions = ['tanh(source * target)']",
        &pairs,
    );
    let steps = StepModel::flow((&pairs.x + &pairs.y) * 0.49);
    let design = Design::new(&library, &pairs, &roles, &steps);
    let centred = |rates: Vec<f64>| {
        rates
            .iter()
            .map(|rate| rate - mean(&rates))
            .collect::<Vec<_>>()
    };
    let residuals: Vec<Vec<f64>> = slopes(&pairs, 70).into_iter().map(centred).collect();
    // Asking for every term makes the order sensitive to the last bit of each product.
    let probes: Vec<Probe> = residuals
        .iter()
        .enumerate()
        .map(|(target, residual)| Probe {
            target,
            residual,
            count: 10_000,
        })
        .collect();
    let wanted = Wanted {
        first: 0,
        favour_small_families: false,
        leaders: 70,
    };
    let together = design.sweep(&probes, wanted);
    for range in [0..1, 5..22, 30..70] {
        assert!(design.sweep(&probes[range.clone()], wanted) == together[range]);
    }
    let mut column = vec![0.0; 700];
    let mut exact = |id: TermId| {
        design.column(id, 3, &mut column);
        dot(&column, &residuals[3]).abs()
    };
    let mut order: Vec<(f64, TermId)> = (0..library.len())
        .filter(|&id| library.allows(id, 3, &roles))
        .map(|id| (exact(id), id))
        .collect();
    order.sort_by(|a, b| b.0.total_cmp(&a.0));
    assert!(
        order
            .iter()
            .map(|entry| entry.1)
            .take(30)
            .eq(together[3].best.iter().copied().take(30))
    );
}

#[test]
fn whitening_inverts_the_covariance_of_differenced_measurements() {
    let (pairs, _) = generated("system = 'kuramoto', nodes = 3, pairs = 10", 5);
    let (library, roles) = library_of("degree = 1", &pairs);
    let steps = StepModel::at_samples(Dynamics::Rates);
    let design = Design::new(&library, &pairs, &roles, &steps);
    let forecast = Forecast {
        later: vec![1.0; 10],
        activity: vec![1.0; 10],
        uncertainty: vec![0.0; 10],
        carried: vec![1.0; 10],
    };
    let whitener = VarianceComponents::new(&design, 0, forecast, &vec![1.0; pairs.count()])
        .whitener(
            Noise {
                measured: 0.8,
                ..Noise::default()
            },
            &[],
        );
    let neighbours = |i: usize, j: usize| i.abs_diff(j) == 1 && pairs.timing[i.max(j)].follows;
    let covariance = Array2::from_shape_fn((10, 10), |(i, j)| {
        if i == j {
            1.0
        } else if neighbours(i, j) {
            -0.4
        } else {
            0.0
        }
    });
    for (index, column) in covariance.rows().into_iter().enumerate() {
        let mut column = column.to_vec();
        whitener.apply(&mut column);
        whitener.apply_transposed(&mut column);
        assert!(
            column
                .iter()
                .enumerate()
                .all(|(row, value)| (value - f64::from(row == index)).abs() < 1e-12)
        );
    }
}

#[test]
fn the_noise_model_tells_measurement_noise_from_process_noise() {
    let noise_of = |keys: &str| {
        let (pairs, _) = generated(
            &format!("system = 'kuramoto', nodes = 2, coupling = 0, pairs = 2000, {keys}"),
            6,
        );
        fit_rates(
            &pairs,
            "harmonics = 1",
            &RegressionSettings::default(),
            slopes(&pairs, 1),
        )[0]
        .end
        .noise
    };
    let measured = noise_of("noise = 0.01");
    assert!(
        measured.measured > 0.95 && measured.proportional > 0.95,
        "{measured:?}"
    );
    assert_eq!(noise_of("noise = 0, process_noise = 0.1").measured, 0.0);
}

#[test]
fn the_rbf_model_is_skipped_only_where_slight_noise_of_measurement_is_all_that_is_left() {
    let fits_with = |keys: &str| {
        let (pairs, _) = generated(
            &format!("system = 'kuramoto', nodes = 4, pairs = 600, time_step = 0.01, {keys}"),
            1,
        );
        let settings = RegressionSettings::default();
        fit_rates(&pairs, "harmonics = 1", &settings, slopes(&pairs, 4))
    };
    let leaves_little = |fit: &NodeFit| fit.held_out_fit.unwrap() > 0.99;
    let is_skipped = |fit: &NodeFit| fit.confirmation.is_none();

    // The same noise is slight for a node that is driven hard, and not for one that barely moves.
    let measured = fits_with("noise = 1e-4");
    assert!(measured.iter().any(leaves_little));
    assert!(!measured.iter().all(leaves_little));
    for fit in &measured {
        assert_eq!(is_skipped(fit), leaves_little(fit), "node {}", fit.target);
    }

    let driven = fits_with("noise = 0, process_noise = 1e-2");
    assert!(driven.iter().any(leaves_little));
    assert!(!driven.iter().any(is_skipped));
}

/// Rare counts of `x1`, a third of which `x2` repeats a step later, and a smooth `x3`.
fn rare_events() -> Pairs {
    use crate::likelihood::{CountEffects, Discrete, Likelihood, Scale};
    use rand::Rng;
    let mut random = crate::random::stream(1, "test", 0);
    let mut series = Array2::zeros((4001, 3));
    for row in 1..series.nrows() {
        series[[row, 0]] = f64::from(random.gen_bool(0.03)) * f64::from(random.gen_range(1..3));
        series[[row, 1]] = f64::from(random.gen_bool(if series[[row - 1, 0]] > 0.0 {
            0.3
        } else {
            0.02
        }));
        series[[row, 2]] = random.gen_range(0.0..1.0);
    }
    let mut pairs = fixtures::pairs(
        &series.slice(ndarray::s![..4000, ..]).to_owned(),
        &series.slice(ndarray::s![1.., ..]).to_owned(),
        1.0,
    );
    pairs
        .timing
        .iter_mut()
        .enumerate()
        .for_each(|(pair, timing)| {
            timing.trajectory = 0;
            timing.follows = pair > 0;
        });
    pairs.discrete[1] = Some(Discrete {
        likelihood: Likelihood::Counts,
        scale: Scale {
            origin: 0.0,
            unit: 1.0,
        },
        effects: CountEffects::Multiplicative,
    });
    pairs
}

fn with_rare_events(library: &str, work: impl FnOnce(problem::LeastSquares)) {
    let pairs = rare_events();
    let (library, roles) = library_of(library, &pairs);
    let steps = StepModel::at_samples(Dynamics::Map);
    let model = SparseModel {
        design: &Design::new(&library, &pairs, &roles, &steps),
        spec: &RegressionSettings::default().spec(),
        prior: &Prior::default(),
        links: 0,
        progress: &Silent,
    };
    let response = Response {
        target: 1,
        values: steps.response(&pairs, 1),
        ..Response::default()
    };
    work(problem::LeastSquares::plain(model, &response));
}

#[test]
fn a_gram_matrix_summed_over_events_is_that_of_the_dense_columns() {
    with_rare_events("degree = 2\ndelays = 2", |plain| {
        let library = plain.model.design.library;
        let problem =
            problem::reweighted(&plain, &Vec::from_iter(library.find(&Term::linear(0), 1)));
        let [summed, dense] = [
            problem.search_set(0..library.len()),
            problem.working_set(0..library.len()),
        ];
        assert!(summed.columns.is_empty());
        // The two may scale a column differently.
        let correlations = |set: &problem::WorkingSet| {
            let lengths = set.gram().diag().mapv(f64::sqrt);
            let mut all = set.gram() / &lengths;
            all.push_row((ndarray::Array1::from(set.products.clone()) / &lengths).view())
                .unwrap();
            all.rows_mut()
                .into_iter()
                .zip(&lengths)
                .for_each(|(mut row, &length)| row /= length);
            all
        };
        let gaps = correlations(&summed) - correlations(&dense);
        assert!(gaps.iter().all(|gap| gap.abs() < 1e-9), "{gaps}");
    });
}

#[test]
fn merged_rows_give_the_root_of_the_score_equations() {
    with_rare_events("degree = 1", |plain| {
        let design = plain.model.design;
        let support = Vec::from_iter(design.library.find(&Term::linear(0), 1));
        let means = problem::Refit::new(&plain, &support, None)
            .likeliest_on_merged_rows()
            .unwrap();
        let errors: Vec<f64> = means
            .iter()
            .zip(design.pairs.y.row(1))
            .map(|(predictor, count)| count - predictor.exp())
            .collect();
        // Of about 120 events.
        assert!(
            errors.iter().sum::<f64>().abs() < 0.2
                && dot(&errors, &design.pairs.x.row(0).to_vec()).abs() < 0.2
        );
    });
}

#[test]
fn errors_whose_size_wanders_are_weighted_by_it() {
    use rand::Rng;
    let mut errors = [0.0; 2];
    for seed in 0..8 {
        let mut random = crate::random::stream(seed, "test", 0);
        let mut normal = || random.sample::<f64, _>(rand_distr::StandardNormal);
        let (mut series, mut level) = (Array2::<f64>::zeros((1500, 4)), 0.0);
        for row in 1..series.nrows() {
            level = 0.98 * level + 0.25 * normal();
            for node in 0..4 {
                series[[row, node]] =
                    0.15 * series[[row - 1, (node + 3) % 4]] + f64::exp(level) * normal();
            }
        }
        let pairs = fixtures::one_run(&series);
        for (sum, weighting) in errors.iter_mut().zip([false, true]) {
            let settings = RegressionSettings {
                weighting: Some(weighting),
                ..Default::default()
            };
            for fit in fit_rates(&pairs, "degree = 1", &settings, slopes(&pairs, 4)) {
                let found = fit
                    .equation
                    .coefficient(&Term::linear((fit.target + 3) % 4));
                *sum += (found.unwrap_or(0.0) - 0.15).abs();
            }
        }
    }
    let [plain, weighted] = errors;
    assert!(weighted < 0.7 * plain, "{weighted} against {plain}");
}
