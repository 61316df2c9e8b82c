//! Gibbs sampling of which terms are in a spike-and-slab regression.
//!
//! Coefficients have Gaussian slabs and the noise has Jeffreys' prior; both are integrated out.

use super::subset::Subset;
use crate::random::Stream;
use rand::Rng;

pub struct Chain<'a> {
    /// Its diagonal includes the ridges.
    pub subset: Subset<'a>,
    /// The noise variance over each term's slab variance.
    pub ridges: Vec<f64>,
    pub prior_odds: Vec<f64>,
    pub freedom: f64,
    pub most_terms: usize,
}

impl Chain<'_> {
    /// The odds that a term is in, given the others.
    fn odds(&self, term: usize) -> f64 {
        let subset = &self.subset;
        let toggled = subset.misfit_after_toggle(term);
        let (pivot, gain) = if subset.is_member[term] {
            (-1.0 / subset.pivots[term], toggled / subset.misfit)
        } else if subset.can_toggle(term) && subset.members.len() < self.most_terms {
            (subset.pivots[term], subset.misfit / toggled)
        } else {
            return 0.0;
        };
        self.prior_odds[term]
            * (self.ridges[term] / pivot).sqrt()
            * (self.freedom / 2.0 * gain.ln()).min(600.0).exp()
    }

    /// The log posterior of the present subset changes by the returned amount.
    fn toggle(&mut self, term: usize, odds: f64) -> f64 {
        self.subset.toggle(term);
        if self.subset.is_member[term] {
            odds.ln()
        } else {
            -odds.ln()
        }
    }

    /// Draws each of `terms` once, showing `observe` its odds first. Returns the change in log posterior.
    pub fn sweep(
        &mut self,
        terms: &[usize],
        random: &mut Stream,
        mut observe: impl FnMut(&Subset, usize, f64),
    ) -> f64 {
        let mut change = 0.0;
        for &term in terms {
            let odds = self.odds(term);
            observe(&self.subset, term, odds);
            if (random.r#gen::<f64>() * (1.0 + odds) < odds) != self.subset.is_member[term] {
                change += self.toggle(term, odds);
            }
        }
        change
    }

    /// Redraws one member among all terms, which single flips between similar terms would rarely do.
    pub fn replace_one(&mut self, random: &mut Stream) -> f64 {
        if self.subset.members.is_empty() {
            return 0.0;
        }
        let member = self.subset.members[random.gen_range(0..self.subset.members.len())];
        let change = self.toggle(member, self.odds(member));
        let odds: Vec<f64> = (0..self.ridges.len())
            .map(|term| {
                if self.subset.is_member[term] {
                    0.0
                } else {
                    self.odds(term)
                }
            })
            .collect();
        let mut rest = random.r#gen::<f64>() * odds.iter().sum::<f64>();
        let drawn = odds.iter().position(|odds| {
            rest -= odds;
            rest < 0.0
        });
        let drawn = drawn.unwrap_or(member);
        change + self.toggle(drawn, odds[drawn])
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::linalg::{gram, solve, truncated_svd};
    use ndarray::{Array1, Array2, Axis};

    #[test]
    fn inclusion_probabilities_match_enumeration() {
        let terms = 6;
        let samples = 25;
        let ridge = 0.5;
        let prior = 0.3;
        let mut random = crate::random::stream(1, "test", 0);
        let mut columns = Array2::from_shape_fn((terms, samples), |_| random.gen_range(-1.0..1.0));
        let twin = &columns.row(0) + &(&columns.row(1) * 0.3);
        columns.row_mut(1).assign(&twin);
        let response =
            &columns.row(0) * 0.6 + Array1::from_shape_fn(samples, |_| random.gen_range(-1.0..1.0));

        // The marginal likelihood, from the covariance of the response itself.
        let mut exact = Array1::<f64>::zeros(terms);
        let mut total = 0.0;
        for mask in 0..1usize << terms {
            let members: Vec<usize> = (0..terms).filter(|term| mask >> term & 1 == 1).collect();
            let chosen = columns.select(Axis(0), &members);
            let covariance = chosen.t().dot(&chosen) / ridge + Array2::<f64>::eye(samples);
            let determinant = truncated_svd(&covariance).unwrap().values.product();
            let misfit = response.dot(
                &solve(covariance, response.view().insert_axis(Axis(1)))
                    .unwrap()
                    .column(0),
            );
            let weight = f64::powi(prior, members.len() as i32)
                / determinant.sqrt()
                / misfit.powf(samples as f64 / 2.0);
            for &term in &members {
                exact[term] += weight;
            }
            total += weight;
        }

        let gram = gram(columns.view());
        let subset = Subset::new(
            &gram,
            (&gram.diag() + ridge).to_vec(),
            &columns.dot(&response).to_vec(),
            response.dot(&response),
        );
        let mut chain = Chain {
            subset,
            ridges: vec![ridge; terms],
            prior_odds: vec![prior; terms],
            freedom: samples as f64,
            most_terms: terms,
        };
        let mut sampled = Array1::<f64>::zeros(terms);
        for _ in 0..20_000 {
            chain.replace_one(&mut random);
            chain.sweep(&[0, 1, 2, 3, 4, 5], &mut random, |_, term, odds| {
                sampled[term] += odds / (1.0 + odds) / 20_000.0
            });
        }
        assert!(
            (&sampled - &exact / total)
                .iter()
                .all(|gap| gap.abs() < 0.01),
            "{sampled} against {}",
            exact / total
        );
    }
}
