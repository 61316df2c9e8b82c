//! One node's least-squares problem: whitened, with its unpenalised columns projected out.

use super::noise::{Shape, Whitener};
use super::{Context, Start, Task, refit};
use crate::library::TermId;
use crate::linalg::{add_scaled, dot, gram};
use ndarray::{Array2, s};

/// Libraries up to this size are searched whole.
pub const SMALL_LIBRARY: TermId = 200;

pub struct Problem<'a> {
    pub context: Context<'a>,
    pub task: &'a Task,
    pub whitener: Whitener,
    /// An orthonormal basis of the unpenalised columns.
    basis: Vec<Vec<f64>>,
    pub response: Vec<f64>,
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

/// A row of a standard-layout matrix.
pub fn row(matrix: &Array2<f64>, index: usize) -> &[f64] {
    &matrix.as_slice().expect("matrices here are row-major")[index * matrix.ncols()..]
        [..matrix.ncols()]
}

pub fn rows_mut(matrix: &mut Array2<f64>) -> impl Iterator<Item = &mut [f64]> {
    let length = matrix.ncols().max(1);
    matrix
        .as_slice_mut()
        .expect("matrices here are row-major")
        .chunks_mut(length)
}

impl<'a> Problem<'a> {
    pub fn new(context: Context<'a>, task: &'a Task, start: &Start) -> Self {
        let (pairs, samples) = (context.design.pairs, context.design.samples());
        let mut activity = vec![1.0; samples];
        if start.noise.driven > 0.0 {
            activity = refit::Refit::new(
                &Self::new(context, task, &Start::default()),
                &start.support,
                None,
            )
            .activity();
        }
        let whitener = Shape::new(pairs, task.target, activity).whitener(start.noise);
        let mut problem = Self {
            context,
            task,
            whitener,
            basis: vec![],
            response: vec![],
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
        let mut response = task.rates.clone();
        problem.transform(&mut response);
        let freedom = problem.whitener.rows().saturating_sub(problem.basis.len());
        Self {
            freedom,
            total: dot(&response, &response),
            response,
            ..problem
        }
    }

    pub fn decay_column(&self) -> Option<Vec<f64>> {
        (self.context.settings.keep_decay == Some(true))
            .then(|| self.context.design.own_state(self.task.target))
    }

    /// Whitens and projects a column; what then vanishes but for rounding becomes exactly zero.
    fn transform(&self, column: &mut [f64]) {
        self.whitener.apply(column);
        let before = dot(column, column);
        self.basis
            .iter()
            .for_each(|unit| add_scaled(column, -dot(column, unit), unit));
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
        let (design, target) = (self.context.design, self.task.target);
        let mut seen = std::collections::HashSet::new();
        let terms: Vec<TermId> = terms
            .into_iter()
            .filter(|&id| seen.insert(id) && design.library.allows(id, target, design.roles))
            .collect();
        let mut columns = Array2::zeros((terms.len(), design.samples()));
        let fill = |(column, &id): (&mut [f64], &TermId)| {
            design.column(id, target, column);
            self.transform(column);
            dot(column, &self.response)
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
        let (library, target) = (self.context.design.library, self.task.target);
        if library.len() <= SMALL_LIBRARY {
            return (0..library.len()).collect();
        }
        let familiar = [target]
            .into_iter()
            .chain(self.context.design.roles.known_sources(target));
        familiar
            .flat_map(|variable| library.terms_of(variable))
            .chain(library.perturbations().take(100))
            .collect()
    }

    /// The sources that a term speaks for.
    pub fn sources(&self, id: TermId) -> Vec<usize> {
        let mut variables = self
            .context
            .design
            .library
            .term(id, self.task.target)
            .variables();
        variables.retain(|&variable| variable != self.task.target);
        variables
    }

    /// Whether a term has no source but known ones.
    pub fn is_familiar(&self, id: TermId) -> bool {
        let design = self.context.design;
        let is_known = |&source: &usize| {
            design
                .roles
                .known_sources(self.task.target)
                .any(|known| known == source)
        };
        !design.library.perturbations().contains(&id) && self.sources(id).iter().all(is_known)
    }

    pub fn residual(
        &self,
        set: &WorkingSet,
        coefficients: impl Iterator<Item = (usize, f64)>,
    ) -> Vec<f64> {
        let mut residual = self.response.clone();
        coefficients.for_each(|(index, coefficient)| {
            add_scaled(&mut residual, -coefficient, row(&set.columns, index))
        });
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
            (self.terms[to], self.products[to]) = (self.terms[from], self.products[from]);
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
