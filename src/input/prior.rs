//! Graded beliefs in links, such as scores of binding or of motifs.

use super::DataSettings;
use super::links::read_beliefs;
use koopnet_numerics::data::{GradedPrior, NameIndex};
use koopnet_numerics::error::{Result, require};
use std::collections::BTreeMap;
use std::path::Path;

/// A sign tells the kind of a link, so only the size of a weight counts. A pair that is listed again keeps its best.
pub fn read_prior(
    path: &Path,
    settings: &DataSettings,
    index: &NameIndex,
    warnings: &mut Vec<String>,
) -> Result<GradedPrior> {
    let list = read_beliefs(path, settings, warnings)?;
    let mut weights = BTreeMap::new();
    for entry in list.weights(index, warnings)? {
        let size = entry.weight.abs();
        let weight = if list.is_best_when_lowest {
            size.max(f64::MIN_POSITIVE).recip()
        } else {
            size
        };
        let best = weights.entry(entry.pair).or_insert(0.0);
        *best = weight.min(f64::MAX).max(*best);
    }
    weights.retain(|_, weight| *weight > 0.0);
    require!(
        !weights.is_empty(),
        "{}: it gives no weight to any pair of the data's nodes; list at least one, as source, target and weight",
        path.display()
    );
    Ok(GradedPrior {
        weights,
        may_be_transposed: list.is_square,
    })
}
