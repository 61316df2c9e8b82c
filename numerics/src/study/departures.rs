//! One node's shared equation with sparse departures from it, as in multi-task regression.
//!
//! The terms are centred, so that a level or a noise that differs is no difference in any link.

use super::dictionary::{Column, Dictionary};
use super::heterogeneity::Heterogeneity;
use super::partition::Partition;
use super::rows::{Columns, Fit, Rows, Setting, subset};
use super::shapes::{mean_slope, shapes};
use crate::equations::{Equation, Summand};
use crate::linalg::row;
use crate::regression::{Criterion, NodeFit, Subset, polish};
use crate::stats::{extent, mean};
use crate::terms::Term;
use ndarray::Array2;
use std::ops::Range;

/// A wrong shape or a noisier sensor shifts an effect by about this share of itself, so a link that is the same may do so too.
const SLACK: f64 = 0.1;

/// The mean slope of an equation in a source, in some parts of the record.
#[derive(Clone, Debug)]
pub struct Estimate {
    pub parts: Range<usize>,
    pub effect: f64,
    pub standard_error: f64,
}

pub struct Target<'a> {
    rows: Rows<'a>,
    partition: &'a Partition,
    pooled: &'a Equation,
    terms: Vec<Term>,
    values: Columns,
    dictionary: Dictionary<'a>,
    columns: Vec<Column>,
    /// Twice the log of the prior odds against each column, with the cost of its coefficient.
    penalties: Vec<f64>,
    /// That of a departure from a term which the equation has.
    departure_penalty: f64,
    gram: Array2<f64>,
    best: Vec<usize>,
}

impl<'a> Target<'a> {
    /// The pooled fit makes some of the `sources` `likely`.
    pub fn new(
        setting: Setting<'a>,
        partition: &'a Partition,
        fit: &'a NodeFit,
        sources: &[usize],
        likely: &[usize],
    ) -> Self {
        let target = fit.target;
        let rows = Rows::new(setting, target, &fit.equation);
        let possible = setting.design.roles.sources().max(2) as f64;
        let coefficient = (rows.count().max(2) as f64).ln();
        let mut terms = vec![Term::CONSTANT];
        let mut costs = vec![coefficient];
        let mut offer = |term: &Term, for_shape: f64| {
            let foreign = || term.variables().into_iter().filter(|&node| node != target);
            if !terms.contains(term) && foreign().all(|node| sources.contains(&node)) {
                // A node is expected to have two sources.
                let new = foreign().filter(|node| !likely.contains(node)).count() as f64;
                costs.push(coefficient + for_shape + 2.0 * new * (possible / 2.0).ln());
                terms.push(term.clone());
            }
        };
        fit.equation
            .terms
            .iter()
            .for_each(|summand| offer(&summand.term, 0.0));
        for &source in sources.iter().chain([&target]) {
            let leading = fit
                .links
                .iter()
                .find(|link| link.source == source)
                .map(|link| link.term.clone());
            for (place, term) in shapes(setting, source, target)
                .into_iter()
                .chain(leading)
                .enumerate()
            {
                // A source's shapes are much alike, so that choosing among them costs about a bit.
                offer(&term, f64::from(place > 0) * 2.0 * std::f64::consts::LN_2);
            }
        }
        // About two of a network's links are expected to differ, and about two more to be new.
        let departing = 2.0 * (possible * (partition.departures.len() as f64 / 2.0).max(1.0)).ln();
        let (mut columns, mut penalties) = (Vec::new(), Vec::new());
        for (place, (term, cost)) in terms.iter().zip(costs).enumerate() {
            columns.push(Column {
                term: place,
                parts: partition.whole(),
            });
            penalties.push(if place == 0 { 0.0 } else { cost });
            // A term of two sources would not tell which link differs.
            let foreign = term
                .variables()
                .into_iter()
                .filter(|&node| node != target)
                .count();
            if place == 0 || (foreign <= 1 && !term.variables().is_empty()) {
                columns.extend(partition.departures.iter().map(|parts| Column {
                    term: place,
                    parts: parts.clone(),
                }));
                penalties.resize(
                    columns.len(),
                    if place == 0 { cost } else { cost + departing },
                );
            }
        }
        let values = rows.columns(&terms);
        let dictionary = Dictionary::new(rows.whitened(&values), partition);
        let is_pooled = |column: &Column| {
            column.parts == partition.whole()
                && (column.term == 0 || fit.equation.coefficient(&terms[column.term]).is_some())
        };
        let mut this = Self {
            best: (0..columns.len())
                .filter(|&place| is_pooled(&columns[place]))
                .collect(),
            gram: dictionary.gram(&columns),
            pooled: &fit.equation,
            departure_penalty: coefficient + departing,
            rows,
            partition,
            terms,
            values,
            dictionary,
            columns,
            penalties,
        };
        this.refit_under_its_noise();
        this
    }

    fn refit_under_its_noise(&mut self) {
        let first = self.search(|_| false).0;
        let fitted = first
            .members
            .iter()
            .map(|&member| (&self.columns[member], first.coefficient(member)));
        let (errors, members) = (self.dictionary.errors(fitted), first.members.clone());
        self.best = members;
        self.rows.learn_noise(&errors, &self.partition.parts);
        self.dictionary = Dictionary::new(self.rows.whitened(&self.values), self.partition);
        self.gram = self.dictionary.gram(&self.columns);
        self.best = self.search(|_| false).0.members;
    }

    fn criterion(&self, is_barred: &impl Fn(&Column) -> bool) -> Criterion {
        let penalty = |(column, &penalty): (&Column, &f64)| {
            if is_barred(column) {
                f64::INFINITY
            } else {
                penalty
            }
        };
        let penalties = self.columns.iter().zip(&self.penalties).map(penalty);
        // The last column is the response.
        Criterion::of_columns(self.rows.count() as f64, penalties.chain([f64::INFINITY]))
    }

    /// The best equation without some columns, and its cost.
    fn search(&self, is_barred: impl Fn(&Column) -> bool) -> (Subset<'_>, f64) {
        let criterion = self.criterion(&is_barred);
        let mut found = subset(
            &self.gram,
            self.best
                .iter()
                .copied()
                .filter(|&member| !is_barred(&self.columns[member])),
        );
        polish(&mut found, &criterion);
        let cost = criterion.cost(&found);
        (found, cost)
    }

    /// The log odds of the best equation with such a column over the best without, and the members of the first.
    fn compare(&self, is_such: impl Fn(&Column) -> bool) -> (f64, Vec<usize>) {
        let criterion = self.criterion(&|_| false);
        let best = subset(&self.gram, self.best.iter().copied());
        let cost = criterion.cost(&best);
        if best
            .members
            .iter()
            .any(|&member| is_such(&self.columns[member]))
        {
            return ((self.search(is_such).1 - cost) / 2.0, best.members);
        }
        let tally = criterion.tally(&best);
        let absent = best
            .addable()
            .filter(|&place| self.columns.get(place).is_some_and(&is_such));
        let costs = absent.map(|place| {
            (
                criterion.cost_with(best.rss_after_toggle(place), &tally, place),
                place,
            )
        });
        match costs.min_by(|a, b| a.0.total_cmp(&b.0)) {
            Some((with, place)) => ((cost - with) / 2.0, [&best.members[..], &[place]].concat()),
            None => (f64::NEG_INFINITY, best.members.clone()),
        }
    }

    fn departs(&self, column: &Column) -> bool {
        column.parts != self.partition.whole()
    }

    fn holds(&self, column: &Column, source: usize) -> bool {
        self.terms[column.term].variables().contains(&source)
    }

    /// That anything in the equation differs, be it only its level.
    pub fn log_odds_of_any_departure(&self) -> f64 {
        self.compare(|column| self.departs(column)).0
    }

    /// That the source acts in any part.
    pub fn log_odds_of_link(&self, source: usize) -> f64 {
        self.compare(|column| self.holds(column, source)).0
    }

    /// The log odds that the source's effect differs, and that effect in each condition or between its changes.
    pub fn difference(&self, source: usize) -> Option<(f64, Vec<Estimate>)> {
        let is_its_departure = |column: &Column| self.departs(column) && self.holds(column, source);
        let (log_odds, members) = self.compare(is_its_departure);
        let (departing, others): (Vec<usize>, Vec<usize>) = members
            .iter()
            .partition(|&&member| is_its_departure(&self.columns[member]));
        let term = self.columns[*departing.first()?].term;
        let segments = self.segments(&departing);

        // With a coefficient and a constant for each segment, so that no estimate is zero by choice.
        let in_segments = |term: usize| {
            segments.iter().map(move |parts| Column {
                term,
                parts: parts.clone(),
            })
        };
        let own = || departing.iter().map(|&member| self.columns[member].term);
        let rest = || {
            others
                .iter()
                .map(|&member| self.columns[member].clone())
                .chain(in_segments(0))
        };
        let fitted = |columns: &[Column]| {
            Fit::new(
                &self.dictionary.gram(columns),
                0..columns.len(),
                self.rows.count(),
            )
        };
        let columns = Vec::from_iter(rest().chain(own().flat_map(in_segments)));
        let fit = fitted(&columns)?;
        let alike = fitted(&Vec::from_iter(rest().chain(own().map(|term| Column {
            term,
            parts: self.partition.whole(),
        }))))?;
        let errors = self.dictionary.errors(
            fit.members
                .iter()
                .map(|&member| &columns[member])
                .zip(fit.coefficients.iter().copied()),
        );
        let units = &self.partition.units;
        let scatter = Heterogeneity::new(
            row(&self.dictionary.white, term),
            &errors,
            fit.variance,
            units,
            segments.len(),
        );
        let scale = self.rows.rate_scale(self.pooled);
        let slope = |column: &Column| {
            scale * mean_slope(&self.terms[column.term], source, self.rows.design.pairs)
                / self.values.scales[column.term]
        };
        let slopes = Vec::from_iter(columns.iter().map(slope));
        let estimate = |parts: Range<usize>| {
            let (effect, error) = fit.contrast(|place| {
                if columns[place].parts.contains(&parts.start) {
                    slopes[place]
                } else {
                    0.0
                }
            });
            Estimate {
                parts,
                effect,
                standard_error: error * scatter.widening(),
            }
        };
        let estimates = Vec::from_iter(segments.iter().cloned().map(estimate));

        // The same comparison again, with the units as the observations and with slack.
        let (lowest, highest) = extent(estimates.iter().map(|estimate| estimate.effect));
        let size = mean(&Vec::from_iter(
            estimates.iter().map(|estimate| estimate.effect.abs()),
        ));
        let penalty = self.departure_penalty;
        let wald = fit.wald_over(&alike);
        let slack = wald * (SLACK * size / (highest - lowest)).powi(2);
        let robust = -scatter.log_density_by_chance(wald, slack) - penalty / 2.0;
        Some((
            if robust.is_nan() {
                -penalty / 2.0
            } else {
                log_odds.min(robust)
            },
            estimates,
        ))
    }

    fn segments(&self, departing: &[usize]) -> Vec<Range<usize>> {
        let starts_one = |part: usize| {
            departing
                .iter()
                .any(|&member| self.columns[member].parts.start == part)
        };
        let whole = self.partition.whole();
        let is_a_bound =
            |&part: &usize| part == 0 || !self.partition.is_of_time || starts_one(part);
        let bounds = Vec::from_iter(whole.clone().filter(is_a_bound).chain([whole.end]));
        bounds.windows(2).map(|two| two[0]..two[1]).collect()
    }

    /// For each part, if only the node's own terms and those of the `differing` sources may depart. `None` if nothing does.
    pub fn equations(&self, differing: &[usize]) -> Option<Vec<Equation>> {
        let is_same = |&node: &usize| node != self.rows.target && !differing.contains(&node);
        let is_barred = |column: &Column| {
            self.departs(column) && self.terms[column.term].variables().iter().any(is_same)
        };
        let fit = Fit::new(
            &self.gram,
            self.search(is_barred).0.members,
            self.rows.count(),
        )?;
        let differs = fit
            .members
            .iter()
            .any(|&member| self.departs(&self.columns[member]));
        differs.then(|| {
            self.partition
                .whole()
                .map(|part| self.equation(&fit, part))
                .collect()
        })
    }

    fn equation(&self, fit: &Fit, part: usize) -> Equation {
        let Columns {
            values,
            means,
            scales,
        } = &self.values;
        let acts = |place: usize, term: usize| {
            self.columns[place].term == term && self.columns[place].parts.contains(&part)
        };
        let counted = Vec::from_iter(
            self.partition.parts[part]
                .iter()
                .copied()
                .filter(|&pair| self.rows.counts(pair)),
        );
        let level =
            |values: &[f64]| mean(&Vec::from_iter(counted.iter().map(|&pair| values[pair])));
        let mut constant = level(&self.rows.response);
        let mut terms = Vec::new();
        for term in
            (1..self.terms.len()).filter(|&term| fit.members.iter().any(|&place| acts(place, term)))
        {
            let (coefficient, error) =
                fit.contrast(|place| f64::from(acts(place, term)) / scales[term]);
            constant -= coefficient * (means[term] + scales[term] * level(row(values, term)));
            let pooled = self
                .pooled
                .terms
                .iter()
                .find(|summand| summand.term == self.terms[term]);
            terms.push(Summand {
                coefficient,
                term: self.terms[term].clone(),
                standard_error: Some(error),
                loadings: vec![],
                parameter_errors: pooled
                    .map(|summand| summand.parameter_errors.clone())
                    .unwrap_or_default(),
            });
        }
        let mut equation = Equation::from_iter([(constant, Term::CONSTANT)]);
        equation.terms.extend(terms);
        let own = equation
            .coefficient(&Term::linear(self.rows.target))
            .unwrap_or(0.0);
        let scale = self
            .rows
            .design
            .scheme
            .rate_scale(own * self.rows.design.pairs.usual_step());
        for summand in &mut equation.terms {
            summand.coefficient *= scale;
            summand.standard_error = summand.standard_error.map(|error| error * scale);
        }
        equation
    }
}
