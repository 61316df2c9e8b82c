//! How near a result is to a known network.

use super::Inference;
use koopnet_numerics::error::{Result, require};
use koopnet_numerics::network::Ranking;
use ndarray::ArrayView2;

/// Over all ordered pairs of distinct nodes. A measure is `None` where it is undefined.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Score {
    /// The area under the ranking's ROC curve.
    pub auroc: Option<f64>,
    /// The ranking's average precision.
    pub aupr: Option<f64>,
    /// The share of the thresholded links that are true.
    pub precision: Option<f64>,
    /// The share of the true links that pass the threshold.
    pub recall: Option<f64>,
}

impl Inference {
    /// Compares with a true network, laid out as [`adjacency`](Self::adjacency) is. Its diagonal is ignored.
    pub fn score(&self, truth: ArrayView2<bool>) -> Result<Score> {
        let nodes = self.linked_names().len();
        require!(
            truth.dim() == (nodes, nodes),
            "the truth has shape {:?}; give a row and a column for each of the {nodes} nodes",
            truth.dim()
        );
        let true_links = truth
            .indexed_iter()
            .filter(|&((source, target), &is_link)| is_link && source != target)
            .count();
        let is_true = |link: &super::Link| truth[[link.source, link.target]];
        let listed = self
            .ranking()
            .iter()
            .map(|link| (link.score, is_true(link)));
        let ranking = Ranking::new(listed, true_links, nodes);
        let found = self.links().iter().filter(|link| is_true(link)).count();
        let share_of = |count: usize| (count > 0).then(|| found as f64 / count as f64);
        Ok(Score {
            auroc: ranking.auroc(),
            aupr: ranking.aupr(),
            precision: share_of(self.links().len()),
            recall: share_of(true_links),
        })
    }
}
