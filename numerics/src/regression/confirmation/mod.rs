//! Asking a Gaussian process with an RBF kernel which sources a node needs.
//!
//! Where the library only approximates the true shape, other sources soak up the rest. This model takes any shape, on the
//! few sources that the search proposed, and has the same dynamics, weights and nuisances as the equation.

mod basis;
mod columns;
mod kernel;
mod posterior;

use super::node_fit::{Confirmation, Link, Needed};
use super::problem::{LeastSquares, rss_floor};
use crate::library::TermId;
use crate::linalg::sum_of_rows;
use crate::stats::held_out;
use crate::terms::Term;
use columns::{Asked, RbfDesign};
use kernel::{Kernel, Product};
use ndarray::Array1;
use ndarray::Zip;
use posterior::{Moments, Posterior, Test};

/// With fewer pairs nothing can be learnt of a shape.
const FEWEST_PAIRS: usize = 30;
/// The terms of any further sources stay in the model unasked, and take up what it might have explained.
const MOST_SOURCES: usize = 20;
/// Sources outside the equation that are asked too, in case no term has their shape.
const RIVALS: usize = 2;
/// The kernel is fitted on so many products, and if a source is undecided, again on so many that it finds the most promising.
const PRODUCTS: [usize; 2] = [100, 300];
/// The log variance of a product that could add a twentieth of one pair's noise to the whole record.
const FAINT: f64 = -3.0;
/// Log Bayes factors that a finer model could overturn.
const UNDECIDED: std::ops::Range<f64> = 0.0..40.0;
/// Long records get fewer products, so that their columns hold no more numbers than this.
const MOST_VALUES: usize = 4_000_000;

/// Whether the equation leaves next to nothing of the steps, and that is nearly all noise of measurement. Such noise enters
/// neighbouring steps with opposite signs, and a wrong shape's errors do not.
pub fn leaves_only_noise(problem: &LeastSquares, held_out_fit: Option<f64>) -> bool {
    const NEXT_TO_NOTHING: f64 = 0.01;
    const NEARLY_ALL: f64 = 0.9;
    held_out_fit.is_some_and(|fit| 1.0 - fit < NEXT_TO_NOTHING)
        && problem.weights.noise.measured >= NEARLY_ALL
}

/// `None` where the equation leaves nothing to explain, or the pairs are too few.
pub fn confirm(problem: &LeastSquares, support: &[TermId], links: &[Link]) -> Option<Confirmation> {
    if !problem.is_solvable() || problem.dof < FEWEST_PAIRS || links.is_empty() {
        return None;
    }
    let design = problem.model.design;
    let target = problem.response.target;
    let equation = Fitted::of_terms(problem, support)?;
    if equation.rss < rss_floor(problem) {
        return None;
    }
    let terms: Vec<Term> = support
        .iter()
        .map(|&id| design.library.term(id, target))
        .collect();
    let mut asked = proposed(links, &terms);
    let proposals = asked.len();
    let is_new = |source: &&usize| {
        design.roles.allows(**source, target)
            && !is_used(**source, &terms)
            && asked.iter().all(|other| other.source != **source)
    };
    let control = problem.response.controls.iter().find(is_new);
    asked.extend(control.map(|&source| Asked { source, delay: 0 }));

    let columns = RbfDesign::new(problem, support, &asked);
    let dof = problem.dof as f64;
    let strongest = dof * equation.moments.total / equation.posterior.misfit;
    let mut kernel = Kernel::new(columns.inputs(), strongest - dof);
    let affordable = |count: usize| count.min(MOST_VALUES / design.samples());
    let fit = |kernel: &mut Kernel, products: &[Product]| {
        let moments = columns.moments(products);
        let posterior = kernel.fit(products, &moments, strongest)?;
        let test = |owner: usize| posterior.test(&kernel.places_of(owner, products), strongest);
        let tests: Vec<Option<Test>> = (1..=asked.len()).map(test).collect();
        Some((moments, posterior, tests))
    };
    let first = kernel.products(affordable(PRODUCTS[0]), f64::NEG_INFINITY);
    let (mut moments, mut posterior, mut tests) = fit(&mut kernel, &first)?;
    if tests
        .iter()
        .flatten()
        .any(|test| UNDECIDED.contains(&test.log_factor))
    {
        let finer = kernel.products(affordable(PRODUCTS[1]), FAINT);
        if finer.iter().any(|product| !first.contains(product)) {
            (moments, posterior, tests) = fit(&mut kernel, &finer)?;
        }
    }
    let model = Fitted::new(problem, moments, posterior);

    let needed = |(asked, test): (&Asked, &Option<Test>)| {
        let test = test.as_ref()?;
        Some(Needed {
            source: asked.source,
            log_factor: test.log_factor,
            gain: test.gain,
            variance_ratio: model.variance_ratio(&test.shift),
        })
    };
    let log_error_ratio = (model.held_out_rss(problem) / equation.held_out_rss(problem)).ln();
    log_error_ratio.is_finite().then(|| Confirmation {
        sources: asked.iter().zip(&tests).filter_map(needed).collect(),
        log_error_ratio,
        gain_of_control: tests
            .get(proposals)
            .and_then(|test| Some(test.as_ref()?.gain_over_chance)),
    })
}

fn is_used(source: usize, terms: &[Term]) -> bool {
    terms.iter().any(|term| term.variables().contains(&source))
}

/// The equation's sources, and then their nearest rivals.
fn proposed(links: &[Link], terms: &[Term]) -> Vec<Asked> {
    let mut ranked: Vec<&Link> = links.iter().collect();
    ranked.sort_by(|a, b| b.log_odds.total_cmp(&a.log_odds));
    let (used, rivals): (Vec<&Link>, Vec<&Link>) = ranked
        .into_iter()
        .partition(|link| is_used(link.source, terms));
    used.into_iter()
        .chain(rivals.into_iter().take(RIVALS))
        .take(MOST_SOURCES)
        .map(|link| Asked {
            source: link.source,
            delay: link.term.delay_of(link.source),
        })
        .collect()
}

/// A regression with what it leaves of each pair.
struct Fitted {
    moments: Moments,
    posterior: Posterior,
    rss: f64,
    /// `e / (1 - h)`, the error of a pair that is left out of the fit.
    held_out_errors: Array1<f64>,
    /// `sum e² / (1 - h) / K`, which is unbiased.
    variance: f64,
}

impl Fitted {
    fn new(problem: &LeastSquares, moments: Moments, posterior: Posterior) -> Self {
        let residuals = Array1::from(problem.white_response.clone())
            - Array1::from(sum_of_rows(&moments.columns, &posterior.coefficients()));
        let held_out_errors = Zip::from(&residuals)
            .and(&posterior.leverages(&moments))
            .map_collect(|&residual, &leverage| held_out::error(residual, leverage));
        Self {
            rss: residuals.dot(&residuals),
            variance: residuals.dot(&held_out_errors) / moments.dof,
            held_out_errors,
            moments,
            posterior,
        }
    }

    /// By least squares, but for a ridge that tells copies apart.
    fn of_terms(problem: &LeastSquares, support: &[TermId]) -> Option<Self> {
        const LOG_VARIANCE: f64 = 20.0;
        let moments = columns::moments_of(
            problem,
            columns::unit_terms(problem, support.iter().copied()),
        );
        let posterior = Posterior::new(
            &moments,
            &Array1::from_elem(moments.products.len(), LOG_VARIANCE),
        )?;
        Some(Self::new(problem, moments, posterior))
    }

    fn held_out_rss(&self, problem: &LeastSquares) -> f64 {
        self.held_out_errors.dot(&self.held_out_errors) + rss_floor(problem)
    }

    /// The robust variance of the effect `v` of a shift of the coefficients, over the model's `s² sum v²`. It is HC3's,
    /// `sum (v e / (1 - h))²`, raised where errors drift with a slow source.
    fn variance_ratio(&self, shift: &Array1<f64>) -> f64 {
        let effect = Array1::from(sum_of_rows(&self.moments.columns, shift));
        let scores = &effect * &self.held_out_errors;
        let unequal = scores.dot(&scores) / (self.variance * effect.dot(&effect));
        let ratio = unequal * for_drift(&scores);
        if ratio.is_finite() { ratio } else { 1.0 }
    }
}

/// Newey and West's variance over `w = sqrt(K)` lags, over the plain one, less twice its standard error `sqrt(4 w / 3 K)`; at least 1.
fn for_drift(scores: &Array1<f64>) -> f64 {
    // A shrunken effect leaves its scores a mean, which is no drift.
    let scores = &(scores - scores.mean().unwrap_or(0.0));
    let width = scores.len().isqrt() + 1;
    let totals: Vec<f64> = [0.0]
        .iter()
        .chain(scores)
        .scan(0.0, |total, score| {
            *total += score;
            Some(*total)
        })
        .collect();
    let sums = totals
        .iter()
        .zip(&totals[width.min(totals.len())..])
        .map(|(before, after)| after - before);
    let long_run = sums.map(|sum| sum * sum).sum::<f64>() / width as f64;
    let standard_error = (4.0 * width as f64 / (3.0 * scores.len() as f64)).sqrt();
    (long_run / scores.dot(scores) - 2.0 * standard_error).max(1.0)
}
