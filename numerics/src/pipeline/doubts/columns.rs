//! Values that are not what they seem.

use super::{Case, Doubt, DoubtKind};
use crate::data::ranges_away;
use crate::error::some_of;
use crate::linalg::row;
use crate::stats::extent;

pub fn missing_codes(case: Case) -> Option<Doubt> {
    let measured = (0..case.data.names.len()).filter(|node| {
        !case.data.roles.inputs.contains(node) && case.data.pairs.discrete[*node].is_none()
    });
    let (nodes, mut codes): (Vec<usize>, Vec<f64>) = measured
        .filter_map(|node| Some((node, code_among(row(&case.data.pairs.y, node))?)))
        .unzip();
    codes.sort_by(f64::total_cmp);
    codes.dedup();
    codes.truncate(5);
    let nodes = case.names(nodes);
    (!codes.is_empty()).then(|| Doubt {
        kind: DoubtKind::MissingCode,
        message: format!(
            "values far from all others look like codes for missing values in {}, and make false links; if they are, set data.missing_codes = {codes:?}",
            some_of(&nodes)
        ),
        nodes,
    })
}

/// An extreme that recurs exactly, or that no instrument gives, far beyond the range of all other values.
fn code_among(values: &[f64]) -> Option<f64> {
    const RANGES_AWAY: f64 = 3.0;
    const UNMEASURABLE: f64 = 1e15;
    let (lowest, highest) = extent(values.iter().copied());
    let is_code = |&extreme: &f64| {
        let others = || values.iter().copied().filter(|&value| value != extreme);
        let recurs = values.len() - others().count() > 1;
        // A series that rests at zero and then moves is common.
        extreme != 0.0
            && ranges_away(extreme, extent(others()))
                > if recurs { RANGES_AWAY } else { UNMEASURABLE }
    };
    [lowest, highest].into_iter().find(is_code)
}

pub fn constant_sum(case: Case) -> Option<Doubt> {
    (case.data.pairs.has_a_constant_sum() && !case.is_judged_as_shares).then(|| Doubt {
kind: DoubtKind::ConstantSum,
        message: "every row has the same sum, as shares do, so each series moves against all others whether it is linked or not; \
                  use absolute amounts, or leave one series out with data.ignore if the total is really conserved".into(),
        nodes: vec![],
    })
}
