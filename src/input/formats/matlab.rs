//! What the versions of MATLAB's `.mat` files share. A structure's fields are named `structure.field`.

use super::arrays::Content;

pub const KIND: &str = "MATLAB";
/// Structures and cells are opened this deep.
pub const DEEPEST: usize = 4;

pub fn unusable(what: &str) -> Content {
    Content::Unusable(format!(
        "{what}; save a full matrix of real numbers, with full, real or table2array"
    ))
}

/// A matrix of letters holds a name in each row, padded with spaces.
pub fn rows_of_text(letters: &[char], shape: &[usize]) -> Content {
    let rows = shape
        .first()
        .copied()
        .unwrap_or(1)
        .clamp(1, letters.len().max(1));
    let row = |row: usize| {
        letters
            .iter()
            .skip(row)
            .step_by(rows)
            .collect::<String>()
            .trim_end()
            .to_owned()
    };
    Content::Texts((0..rows).map(row).collect())
}
