//! The values of a trend's and the cycles' terms at one point of every step. Sines are slow, so they are kept.

use super::Library;
use crate::data::{Pairs, Timing};
use crate::equations::Term;
use std::borrow::Cow;
use std::sync::OnceLock;

struct Kept {
    term: Term,
    values: OnceLock<Vec<f64>>,
}

pub struct Background {
    /// How far along the step the point lies, from 0 to 1.
    share: f64,
    kept: Vec<Kept>,
}

impl Background {
    pub fn new(library: &Library, share: f64) -> Self {
        let nuisances = library.nuisances().map(|id| library.term(id, 0));
        let unmade = |term| Kept {
            term,
            values: OnceLock::new(),
        };
        Self {
            share,
            kept: nuisances.filter(Term::is_background).map(unmade).collect(),
        }
    }

    /// Of a term that depends on time alone.
    pub fn values(&self, term: &Term, pairs: &Pairs) -> Cow<'_, [f64]> {
        let at = |timing: &Timing| term.value(timing.time + self.share * timing.step, |_, _| 0.0);
        let make = || pairs.timing.iter().map(at).collect::<Vec<f64>>();
        match self.kept.iter().find(|kept| kept.term == *term) {
            Some(kept) => Cow::Borrowed(kept.values.get_or_init(make)),
            None => Cow::Owned(make()),
        }
    }
}
