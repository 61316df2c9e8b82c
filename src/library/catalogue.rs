//! The numbering of terms. The numbers last only as long as the library: results hold the terms.

use super::combinations::{binomial, compositions, rank, unrank};
use super::effort::Effort;
use super::nuisance::nuisance_families;
use super::spec::{HillThreshold, LibrarySpec};
use crate::data::{Pairs, Roles};
use crate::equations::{Equation, Factor, Formula, Summand, Term, Wave};
use crate::error::{Result, quoted, refuse};
use rayon::prelude::*;
use std::ops::Range;

pub type TermId = u64;

pub enum Kind {
    /// These powers, on every rising choice of variables.
    Monomials(Vec<u32>),
    Hill(u32),
    Coupling(Wave, u32),
    Expression(Formula),
    /// This power of every variable, at this delay.
    Delayed {
        delay: usize,
        power: u32,
    },
    /// Terms that are no function of any node, and are always on offer.
    Nuisance(Vec<Term>),
    Perturbation,
}

/// Consecutive terms of one shape.
pub struct Section {
    pub kind: Kind,
    pub ids: Range<TermId>,
    pub family: usize,
}

/// All terms but the constant, which every equation gets.
pub struct Library {
    pub(super) sections: Vec<Section>,
    pub(super) variables: usize,
    pub(super) thresholds: Vec<f64>,
    /// Where each variable's monomials are measured from.
    pub origins: Vec<f64>,
    pub(super) smoothing: f64,
    pub delays: usize,
    /// Whether each trajectory has a level of its own.
    pub levels: bool,
    pub families: Vec<Family>,
    pub(super) effort: Effort,
}

/// Terms that are equally likely beforehand.
pub struct Family {
    /// Its terms that a node may use.
    pub size: f64,
    /// The variables that tell one of its terms from another; none for perturbations and nuisances.
    pub width: usize,
    /// Its terms on one choice of those variables.
    pub shapes: f64,
    /// How intricate its terms are: a monomial's degree, 2 for any other curve, and 0 for a nuisance.
    pub degree: u32,
}

/// Where each variable's Hill functions are at half their height.
pub fn hill_thresholds(rule: HillThreshold, pairs: &Pairs) -> Vec<f64> {
    let threshold = |series: ndarray::ArrayView1<f64>| {
        let mean = series.iter().map(|value| value.max(0.0)).sum::<f64>() / series.len() as f64;
        // Rounded, so that a term's name says exactly what it is.
        let mean = crate::stats::rounded(mean).parse().unwrap_or(mean);
        if rule == HillThreshold::Mean && mean > 0.0 {
            mean
        } else {
            1.0
        }
    };
    pairs.x.rows().into_iter().map(threshold).collect()
}

impl Library {
    pub fn new(spec: &LibrarySpec, pairs: &Pairs, roles: &Roles) -> Result<Self> {
        let variables = pairs.nodes();
        spec.check_size(variables)?;
        let thresholds = hill_thresholds(spec.hill_threshold, pairs);
        let origin = |series: ndarray::ArrayView1<f64>| {
            series.mean().filter(|_| spec.centred).unwrap_or(0.0)
        };
        let origins = pairs.x.rows().into_iter().map(origin).collect();
        let mut library = Self {
            sections: vec![],
            variables,
            thresholds,
            origins,
            smoothing: spec.smoothing,
            delays: spec.delays,
            levels: spec.nuisance.levels,
            families: vec![],
            effort: Effort::new(spec, roles.sources(), pairs.count()),
        };
        let usable = (roles.sources() + 1).min(variables);
        for total in 1..=spec.degree {
            for width in 1..=total.min(spec.widest()).min(variables as u32) {
                let kinds: Vec<Kind> = compositions(total, width)
                    .into_iter()
                    .map(Kind::Monomials)
                    .collect();
                let width = width as usize;
                let shapes = kinds.len() as f64;
                let family = Family {
                    size: shapes * binomial(usable, width),
                    width,
                    shapes,
                    degree: total,
                };
                library.add_family(kinds, binomial(variables, width) as TermId, family);
            }
        }
        let mut kinds: Vec<Kind> = spec.hill.iter().map(|&power| Kind::Hill(power)).collect();
        for harmonic in 1..=spec.harmonics {
            kinds.extend(
                spec.waves
                    .iter()
                    .map(|&wave| Kind::Coupling(wave, harmonic)),
            );
        }
        kinds.extend(spec.expressions.iter().cloned().map(Kind::Expression));
        for kind in kinds {
            let family = Family {
                size: usable as f64,
                width: 1,
                shapes: 1.0,
                degree: 2,
            };
            library.add_family(vec![kind], variables as TermId, family);
        }
        for power in (1..=spec.delayed_degree()).filter(|_| spec.delays > 0) {
            let kinds = (1..=spec.delays)
                .map(|delay| Kind::Delayed { delay, power })
                .collect();
            let shapes = spec.delays as f64;
            let family = Family {
                size: shapes * usable as f64,
                width: 1,
                shapes,
                degree: power,
            };
            library.add_family(kinds, variables as TermId, family);
        }
        for terms in nuisance_families(&spec.nuisance, pairs) {
            let count = terms.len();
            let family = Family {
                size: count as f64,
                width: 0,
                shapes: 1.0,
                degree: 0,
            };
            library.add_family(vec![Kind::Nuisance(terms)], count as TermId, family);
        }
        if let Some(last) = pairs.timing.iter().rfind(|timing| timing.perturbed > 0.0) {
            let count = last.trajectory + 1;
            let family = Family {
                size: count as f64,
                width: 0,
                shapes: 1.0,
                degree: 1,
            };
            library.add_family(vec![Kind::Perturbation], count as TermId, family);
        }
        Ok(library)
    }

    /// With `each` terms of every kind.
    fn add_family(&mut self, kinds: Vec<Kind>, each: TermId, family: Family) {
        for kind in kinds {
            self.sections.push(Section {
                kind,
                ids: self.len()..self.len() + each,
                family: self.families.len(),
            });
        }
        self.families.push(Family {
            size: family.size.max(1.0),
            ..family
        });
    }

    pub(super) fn has(&self, test: impl Fn(&Kind) -> bool) -> bool {
        self.sections.iter().any(|section| test(&section.kind))
    }

    pub fn len(&self) -> TermId {
        self.sections.last().map_or(0, |section| section.ids.end)
    }

    pub(super) fn section(&self, id: TermId) -> &Section {
        &self.sections[self
            .sections
            .partition_point(|section| section.ids.end <= id)]
    }

    pub fn family(&self, id: TermId) -> usize {
        self.section(id).family
    }

    /// The term with this number in the equation of `target`.
    pub fn term(&self, id: TermId, target: usize) -> Term {
        let section = self.section(id);
        let source = (id - section.ids.start) as usize;
        match &section.kind {
            Kind::Monomials(powers) => {
                let variables = unrank(source as TermId, powers.len(), self.variables);
                Term::monomial(variables.into_iter().zip(powers.iter().copied()))
            }
            &Kind::Hill(power) => Term::Hill {
                variable: source,
                threshold: self.thresholds[source],
                power,
            },
            &Kind::Coupling(wave, harmonic) => Term::Coupling {
                wave,
                harmonic,
                source,
                target,
            },
            Kind::Expression(formula) => {
                let target = if formula.is_pairwise() {
                    target
                } else {
                    source
                };
                Term::Expression {
                    formula: formula.clone(),
                    source,
                    target,
                }
            }
            Kind::Perturbation => Term::Perturbation { trajectory: source },
            &Kind::Delayed { delay, power } => Term::Delayed {
                variable: source,
                delay,
                power,
            },
            Kind::Nuisance(terms) => terms[source].clone(),
        }
    }

    /// The number of a term, if the library has it.
    pub fn find(&self, term: &Term, target: usize) -> Option<TermId> {
        let offset = match term {
            Term::Monomial(factors) => rank(factors.iter().map(|factor| factor.variable)),
            Term::Perturbation { trajectory } => *trajectory as TermId,
            Term::Trend { .. } | Term::Cycle { .. } | Term::Driver { .. } => {
                return self.nuisances().find(|&id| self.term(id, target) == *term);
            }
            _ => *term.variables().first()? as TermId,
        };
        let ids = self
            .sections
            .iter()
            .filter_map(|section| section.ids.clone().nth(offset as usize));
        ids.into_iter().find(|&id| self.term(id, target) == *term)
    }

    /// The monomials of just these rising variables.
    pub fn monomials_of(&self, variables: &[usize]) -> impl Iterator<Item = TermId> + use<'_> {
        let width = variables.len();
        let offset = rank(variables.iter().copied());
        let is_as_wide = move |section: &&Section| matches!(&section.kind, Kind::Monomials(powers) if powers.len() == width);
        self.sections
            .iter()
            .filter(is_as_wide)
            .map(move |section| section.ids.start + offset)
    }

    /// The monomials come first in the numbering.
    pub fn monomials(&self) -> Range<TermId> {
        let last = self
            .sections
            .iter()
            .rfind(|section| matches!(section.kind, Kind::Monomials(_)));
        0..last.map_or(0, |section| section.ids.end)
    }

    /// The terms in the equation of `target` that have no source but this one.
    pub fn group_of(&self, source: usize, target: usize) -> impl Iterator<Item = TermId> + '_ {
        self.sections.iter().filter_map(move |section| {
            let offset = match &section.kind {
                Kind::Monomials(powers) if powers.len() == 2 && source != target => {
                    rank([source.min(target), source.max(target)].into_iter())
                }
                Kind::Monomials(powers) if powers.len() > 1 => return None,
                Kind::Perturbation | Kind::Nuisance(_) => return None,
                _ => source as TermId,
            };
            Some(section.ids.start + offset)
        })
    }

    /// A term in plain monomials: `(x - c)^p = sum C(p, k) (-c)^(p - k) x^k` for each factor with an origin `c`.
    pub fn multiplied_out(&self, term: &Term) -> Equation {
        if let Term::Delayed {
            variable,
            delay,
            power,
        } = *term
        {
            let present = self.multiplied_out(&Term::monomial([(variable, power)]));
            let delayed = |summand: Summand| match &summand.term {
                Term::Monomial(factors) => (
                    summand.coefficient,
                    Term::Delayed {
                        variable,
                        delay,
                        power: factors[0].power,
                    },
                ),
                _ => (summand.coefficient, summand.term),
            };
            return present.terms.into_iter().map(delayed).collect();
        }
        let Term::Monomial(factors) = term else {
            return Equation::from_iter([(1.0, term.clone())]);
        };
        let mut parts = vec![(1.0, vec![])];
        for &Factor { variable, power } in factors {
            let mut longer = Vec::new();
            for kept in 0..=power {
                let weight = binomial(power as usize, kept as usize)
                    * (-self.origins[variable]).powi((power - kept) as i32);
                for (coefficient, powers) in parts.iter().filter(|_| weight != 0.0) {
                    longer.push((
                        coefficient * weight,
                        [powers, &[(variable, kept)][..]].concat(),
                    ));
                }
            }
            parts = longer;
        }
        parts
            .into_iter()
            .map(|(coefficient, powers)| (coefficient, Term::monomial(powers)))
            .collect()
    }

    pub fn nuisances(&self) -> impl Iterator<Item = TermId> + '_ {
        let sections = self
            .sections
            .iter()
            .filter(|section| matches!(section.kind, Kind::Nuisance(_)));
        sections.flat_map(|section| section.ids.clone())
    }

    pub fn perturbations(&self) -> Range<TermId> {
        self.sections
            .last()
            .filter(|last| matches!(last.kind, Kind::Perturbation))
            .map_or(0..0, |last| last.ids.clone())
    }

    /// Whether the term may appear in the equation of `target`.
    pub fn allows(&self, id: TermId, target: usize, roles: &Roles) -> bool {
        let section = self.section(id);
        let variables = self.term(id, target).variables();
        !(section.kind.is_pairwise() && variables[0] == target)
            && variables.iter().all(|&v| roles.allows(v, target))
    }

    /// Refuses an expression that has no finite value at some sample.
    pub fn check_finite(&self, pairs: &Pairs, roles: &Roles, names: &[String]) -> Result<()> {
        for section in &self.sections {
            let Kind::Expression(formula) = &section.kind else {
                continue;
            };
            let fault = (0..self.variables)
                .into_par_iter()
                .filter(|&source| roles.is_source[source])
                .find_map_first(|source| {
                    let targets = if formula.is_pairwise() {
                        &roles.targets[..]
                    } else {
                        &[source]
                    };
                    targets
                        .iter()
                        .filter(|&&target| !formula.is_pairwise() || target != source)
                        .find_map(|&target| {
                            let mut values =
                                pairs.x.row(source).into_iter().zip(pairs.x.row(target));
                            values
                                .find(|(a, b)| !formula.value(**a, **b).is_finite())
                                .map(|(&value, _)| (source, target, value))
                        })
                });
            if let Some((source, target, value)) = fault {
                let term = quoted(&formula.name(&names[source], &names[target]));
                refuse!(
                    "library.expressions: {term} is not finite where {} = {value}; shift or guard it",
                    names[source]
                );
            }
        }
        Ok(())
    }
}

impl Kind {
    /// Whether the column depends on the target, so that nodes cannot share it.
    pub fn is_pairwise(&self) -> bool {
        matches!(self, Self::Coupling(..))
            || matches!(self, Self::Expression(formula) if formula.is_pairwise())
    }
}
