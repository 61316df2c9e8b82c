//! Whether a network's links have one sign, as those of diffusion, contagion and attraction do.

use crate::regression::Link;
use crate::stats::logistic;

/// The share of links against the rule in a network of one sign.
const EXCEPTIONS: f64 = 0.05;

pub struct Signs {
    is_mostly_positive: bool,
    /// The chance that this sign is the rule, and not the luck of an even mix.
    rule_chance: f64,
}

impl Signs {
    pub fn of<'a>(found: impl Iterator<Item = &'a Link>) -> Self {
        let (positive, negative): (Vec<&Link>, Vec<&Link>) =
            found.partition(|link| link.is_positive);
        let usual = positive.len().max(negative.len()) as f64;
        let unusual = positive.len().min(negative.len()) as f64;
        let under_rule = usual * (1.0 - EXCEPTIONS).ln() + unusual * EXCEPTIONS.ln();
        let under_mix = (usual + unusual) * 0.5f64.ln();
        // A mix is as likely beforehand as a rule, which may be of either sign.
        let prior_odds = 0.5f64;
        Self {
            is_mostly_positive: positive.len() >= negative.len(),
            rule_chance: if usual > unusual {
                logistic(under_rule - under_mix + prior_odds.ln())
            } else {
                0.0
            },
        }
    }

    /// The factor on the odds of a further link. It is never above 1: a usual sign is no evidence of a link.
    /// Against the rule it is `r e / (1 - e) + 1 - r`, for the rule's chance `r` and its share `e` of exceptions.
    pub fn weight(&self, link: &Link) -> f64 {
        if link.is_positive == self.is_mostly_positive {
            return 1.0;
        }
        let under_rule = EXCEPTIONS / (1.0 - EXCEPTIONS);
        self.rule_chance * under_rule + (1.0 - self.rule_chance)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fixtures::link;

    fn signed(is_positive: bool) -> Link {
        Link {
            is_positive,
            ..link(0, 5.0)
        }
    }

    /// Of a positive link and of a negative one.
    fn weights(positive: usize, negative: usize) -> [f64; 2] {
        let found = [vec![signed(true); positive], vec![signed(false); negative]].concat();
        let signs = Signs::of(found.iter());
        [true, false].map(|is_positive| signs.weight(&signed(is_positive)))
    }

    #[test]
    fn only_a_clear_rule_counts_against_the_other_sign() {
        let [usual, unusual] = weights(60, 1);
        assert!(usual == 1.0 && (unusual - 1.0 / 19.0).abs() < 1e-9);
        assert_eq!(weights(1, 60), [unusual, usual]);
        assert_eq!(weights(0, 0), [1.0, 1.0]);
        assert!(weights(40, 20)[1] > 0.999);
        assert!(weights(1, 0)[1] > 0.5);
    }
}
