//! ROC and precision-recall over all ordered pairs, of which only some are listed.

/// The counts when every pair with at least this score is called a link.
#[derive(Clone, Copy, Debug)]
pub struct Cut {
    pub score: f64,
    pub true_links: u64,
    pub false_links: u64,
}

impl Cut {
    pub fn precision(&self) -> f64 {
        if self.false_links == 0 {
            1.0
        } else {
            self.true_links as f64 / (self.true_links + self.false_links) as f64
        }
    }
}

/// Pairs that share a score.
struct Tie {
    score: f64,
    links: u64,
    non_links: u64,
}

pub struct Ranking {
    /// From calling nothing to calling everything. Cuts in the midst of false links only are left out.
    pub cuts: Vec<Cut>,
    pub links: u64,
    pub non_links: u64,
}

impl Ranking {
    /// `listed` holds (score, whether it is a link); the other pairs among `nodes` have score 0.
    pub fn new(listed: impl Iterator<Item = (f64, bool)>, links: usize, nodes: usize) -> Self {
        let nodes = nodes as u64;
        Self::among(listed, links, nodes * nodes.saturating_sub(1))
    }

    /// The same among some number of `pairs`.
    pub fn among(listed: impl Iterator<Item = (f64, bool)>, links: usize, pairs: u64) -> Self {
        let links = links as u64;
        let non_links = pairs - links;
        // Adding zero makes -0 tie with 0.
        let single = |(score, is_link): (f64, bool)| Tie {
            score: score + 0.0,
            links: is_link.into(),
            non_links: (!is_link).into(),
        };
        let mut groups: Vec<Tie> = listed.map(single).collect();
        let listed_links: u64 = groups.iter().map(|group| group.links).sum();
        let listed_non_links = groups.len() as u64 - listed_links;
        groups.push(Tie {
            score: 0.0,
            links: links - listed_links,
            non_links: non_links - listed_non_links,
        });
        groups.retain(|group| group.links + group.non_links > 0);
        groups.sort_unstable_by(|a, b| b.score.total_cmp(&a.score));
        let mut cut = Cut {
            score: f64::INFINITY,
            true_links: 0,
            false_links: 0,
        };
        let mut cuts = vec![cut];
        for tied in groups.chunk_by(|a, b| a.score == b.score) {
            cut.score = tied[0].score;
            cut.true_links += tied.iter().map(|group| group.links).sum::<u64>();
            cut.false_links += tied.iter().map(|group| group.non_links).sum::<u64>();
            if matches!(cuts[..], [.., before, _] if before.true_links == cut.true_links) {
                cuts.pop();
            }
            cuts.push(cut);
        }
        Self {
            cuts,
            links,
            non_links,
        }
    }

    pub fn recall(&self, cut: &Cut) -> f64 {
        cut.true_links as f64 / self.links.max(1) as f64
    }

    pub fn false_positive_rate(&self, cut: &Cut) -> f64 {
        cut.false_links as f64 / self.non_links.max(1) as f64
    }

    /// Undefined unless there are both links and non-links.
    pub fn auroc(&self) -> Option<f64> {
        let strip = |two: &[Cut]| {
            u128::from(two[1].false_links - two[0].false_links)
                * u128::from(two[0].true_links + two[1].true_links)
        };
        let twice_area: u128 = self.cuts.windows(2).map(strip).sum();
        (self.links > 0 && self.non_links > 0)
            .then(|| twice_area as f64 / (2.0 * self.links as f64 * self.non_links as f64))
    }

    /// Average precision; undefined without links.
    pub fn aupr(&self) -> Option<f64> {
        let step =
            |two: &[Cut]| (two[1].true_links - two[0].true_links) as f64 * two[1].precision();
        (self.links > 0).then(|| self.cuts.windows(2).map(step).sum::<f64>() / self.links as f64)
    }

    /// The precision among as many of the best pairs as there are links. Pairs that tie at the cut share its places.
    pub fn early_precision(&self) -> Option<f64> {
        let called = |cut: &Cut| (cut.true_links + cut.false_links) as f64;
        let wanted = self.links as f64;
        let two = self
            .cuts
            .windows(2)
            .find(|two| called(&two[1]) >= wanted)
            .filter(|_| self.links > 0)?;
        let share = (wanted - called(&two[0])) / (called(&two[1]) - called(&two[0]));
        Some(
            (two[0].true_links as f64 + share * (two[1].true_links - two[0].true_links) as f64)
                / wanted,
        )
    }

    /// Why a measure is undefined, if one is.
    pub fn warning(&self) -> Option<String> {
        match (self.links, self.non_links) {
            (0, _) => Some(
                "the truth has no links between distinct nodes, so AUROC and AUPR are undefined"
                    .into(),
            ),
            (_, 0) => Some("the truth links every pair of nodes, so AUROC is undefined".into()),
            _ => None,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fixtures;

    #[test]
    fn matches_scikit_learn_with_ties_negative_scores_and_unlisted_pairs() {
        for case in fixtures::cases("rankings") {
            let scores = fixtures::matrix(&case["scores"]);
            let truth = fixtures::matrix(&case["truth"]);
            let listed = scores
                .iter()
                .zip(&truth)
                .filter(|(score, _)| **score != 0.0)
                .map(|(&score, &link)| (score, link == 1.0));
            let ranking = Ranking::new(listed, truth.sum() as usize, truth.nrows());
            assert!((ranking.auroc().unwrap() - case["auroc"].as_f64().unwrap()).abs() < 1e-12);
            assert!((ranking.aupr().unwrap() - case["aupr"].as_f64().unwrap()).abs() < 1e-12);
        }
    }

    #[test]
    fn counts_pairs_beyond_32_bits() {
        let ranking = Ranking::new([(1.0, true)].into_iter(), 2, 100_000);
        assert_eq!(
            (ranking.non_links, ranking.auroc()),
            (9_999_899_998, Some(0.75))
        );
    }
}
