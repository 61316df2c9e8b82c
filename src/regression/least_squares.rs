//! One node's least-squares problem: whitened, with its unpenalised columns projected out.

use super::noise::{VarianceComponents, Whitener};
use super::{Noise, Response, SparseModel};
use crate::library::TermId;
use crate::linalg::{add_scaled, dot, gram, row, rows_mut};
use ndarray::{Array2, s};

/// Libraries up to this size are searched whole.
pub const SMALL_LIBRARY: TermId = 200;

pub struct LeastSquares<'a> {
    pub model: SparseModel<'a>,
    pub response: &'a Response,
    pub whitener: Whitener,
    /// An orthonormal basis of the unpenalised columns.
    basis: Vec<Vec<f64>>,
    pub white_rates: Vec<f64>,
    /// Pairs, less the unpenalised columns.
    pub freedom: usize,
    pub total: f64,
}

/// Some terms' columns, term by pair, and their products with the response.
pub struct WorkingSet {
    pub terms: Vec<TermId>,
    pub columns: Array2<f64>,
    pub products: Vec<f64>,
}

impl<'a> LeastSquares<'a> {
    /// With all pairs weighed alike.
    pub fn plain(model: SparseModel<'a>, response: &'a Response) -> Self {
        Self::new(
            model,
            response,
            Noise::default(),
            vec![1.0; model.design.samples()],
        )
    }

    pub fn new(
        model: SparseModel<'a>,
        response: &'a Response,
        noise: Noise,
        activity: Vec<f64>,
    ) -> Self {
        let pairs = model.design.pairs;
        let samples = model.design.samples();
        let whitener = VarianceComponents::new(pairs, response.target, activity).whitener(noise);
        let mut problem = Self {
            model,
            response,
            whitener,
            basis: vec![],
            white_rates: vec![],
            freedom: 0,
            total: 0.0,
        };
        for mut column in [vec![1.0; samples]]
            .into_iter()
            .chain(problem.decay_column())
        {
            problem.transform(&mut column);
            let length = dot(&column, &column).sqrt();
            problem.basis.extend(
                (length > 0.0).then(|| column.iter().map(|value| value / length).collect()),
            );
        }
        let mut white_rates = response.rates.clone();
        problem.transform(&mut white_rates);
        let freedom = problem.whitener.rows().saturating_sub(problem.basis.len());
        Self {
            freedom,
            total: dot(&white_rates, &white_rates),
            white_rates,
            ..problem
        }
    }

    pub fn decay_column(&self) -> Option<Vec<f64>> {
        self.model
            .spec
            .keep_decay
            .then(|| self.model.design.own_state(self.response.target))
    }

    /// Whitens and projects a column; what then vanishes but for rounding becomes exactly zero.
    fn transform(&self, column: &mut [f64]) {
        self.whitener.apply(column);
        let before = dot(column, column);
        for unit in &self.basis {
            add_scaled(column, -dot(column, unit), unit);
        }
        if dot(column, column) <= 1e-22 * before {
            column.fill(0.0);
        }
    }

    /// Whether there is anything to explain, and room to explain it.
    pub fn is_solvable(&self) -> bool {
        self.total > 0.0 && self.freedom >= 3
    }

    /// The allowed ones of `terms`, each once, in their order.
    pub fn working_set(&self, terms: impl IntoIterator<Item = TermId>) -> WorkingSet {
        let design = self.model.design;
        let target = self.response.target;
        let mut seen = std::collections::HashSet::new();
        let terms: Vec<TermId> = terms
            .into_iter()
            .filter(|&id| seen.insert(id) && design.library.allows(id, target, design.roles))
            .collect();
        let mut columns = Array2::zeros((terms.len(), design.samples()));
        let fill = |(column, &id): (&mut [f64], &TermId)| {
            design.column(id, target, column);
            self.transform(column);
            dot(column, &self.white_rates)
        };
        let products = rows_mut(&mut columns).zip(&terms).map(fill).collect();
        WorkingSet {
            terms,
            columns,
            products,
        }
    }

    /// Terms always worth a look: all of a small library, else those of the node itself and of its known sources.
    pub fn standing_terms(&self) -> Vec<TermId> {
        let library = self.model.design.library;
        let target = self.response.target;
        if library.len() <= SMALL_LIBRARY {
            return (0..library.len()).collect();
        }
        let familiar = [target]
            .into_iter()
            .chain(self.model.design.roles.known.of(target));
        familiar
            .flat_map(|variable| library.terms_of(variable))
            .chain(library.perturbations().take(100))
            .collect()
    }

    /// The sources that a term speaks for.
    pub fn sources(&self, id: TermId) -> Vec<usize> {
        let mut variables = self
            .model
            .design
            .library
            .term(id, self.response.target)
            .variables();
        variables.retain(|&variable| variable != self.response.target);
        variables
    }

    /// Whether a term has no source but known ones.
    pub fn is_familiar(&self, id: TermId) -> bool {
        let design = self.model.design;
        let is_known = |&source: &usize| {
            design
                .roles
                .known
                .of(self.response.target)
                .any(|known| known == source)
        };
        !design.library.perturbations().contains(&id) && self.sources(id).iter().all(is_known)
    }

    pub fn residual(
        &self,
        set: &WorkingSet,
        coefficients: impl Iterator<Item = (usize, f64)>,
    ) -> Vec<f64> {
        let mut residual = self.white_rates.clone();
        for (index, coefficient) in coefficients {
            add_scaled(&mut residual, -coefficient, row(&set.columns, index));
        }
        residual
    }

    /// A residual in the form that a sweep needs.
    pub fn probe(&self, mut residual: Vec<f64>) -> Vec<f64> {
        self.whitener.apply_transposed(&mut residual);
        residual
    }
}

impl WorkingSet {
    pub fn gram(&self) -> Array2<f64> {
        gram(self.columns.view())
    }

    pub fn retain(&mut self, keep: impl Fn(usize) -> bool) {
        let kept: Vec<usize> = (0..self.terms.len()).filter(|&term| keep(term)).collect();
        for (to, &from) in kept.iter().enumerate().filter(|(to, from)| to != *from) {
            self.terms[to] = self.terms[from];
            self.products[to] = self.products[from];
            let (mut target, source) = self.columns.multi_slice_mut((s![to, ..], s![from, ..]));
            target.assign(&source);
        }
        self.terms.truncate(kept.len());
        self.products.truncate(kept.len());
        self.columns.slice_collapse(s![..kept.len(), ..]);
    }

    pub fn positions(&self, terms: &[TermId]) -> Vec<usize> {
        terms
            .iter()
            .filter_map(|id| self.terms.iter().position(|other| other == id))
            .collect()
    }
}
