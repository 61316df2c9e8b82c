//! What instruments write above and below their table.

use super::grid::Row;
use super::{headings, number, time};
use std::collections::{BTreeMap, HashSet};
use std::ops::Range;

pub fn is_word(cell: &str) -> bool {
    !number::is_missing(cell)
        && !number::is_number(cell)
        && number::Limit::of(cell).is_none()
        && !time::is_date(cell)
}

/// The rows in which an instrument's table must begin.
const SEARCHED_ROWS: usize = 400;

fn is_data(row: &Row) -> bool {
    let words = row.filled().filter(|cell| is_word(cell)).count();
    2 * words < row.filled().count() && row.filled().any(number::is_number)
}

/// The number of filled cells in the rows of data that hold most cells.
fn body_width(rows: &[Row]) -> Option<usize> {
    let mut cells = BTreeMap::new();
    for row in rows.iter().filter(|row| is_data(row)) {
        let width = row.filled().count();
        *cells.entry(width).or_insert(0) += width;
    }
    cells
        .into_iter()
        .max_by_key(|&(_, cells)| cells)
        .map(|(width, _)| width)
}

/// How many rows of settings stand above the table's headings.
pub fn preamble(rows: &[Row]) -> Option<usize> {
    let rows = &rows[..rows.len().min(SEARCHED_ROWS)];
    let width = body_width(rows)?;
    let filled = |row: &Row| row.filled().count();
    let is_body = |row: &Row| is_data(row) && filled(row) >= width;
    let body = rows.windows(2).position(|two| two.iter().all(is_body))?;
    let is_wide = |row: &Row| filled(row) >= width || 2 * filled(row) > width + 2;
    let mut top = body;
    while top > 0 && is_wide(&rows[top - 1]) && (!rows[top].after_blank || top == body) {
        top -= 1;
    }
    // Nodes in rows may begin with their times, right below a blank line.
    if rows[body].after_blank
        && headings::is_keyword(rows[body].cell(0))
        && !rows[body].cell(0).is_empty()
    {
        top = body;
    }
    let is_heading = rows[top].filled().all(is_word)
        || rows[top].filled().next().is_some_and(headings::is_keyword);
    let is_set_apart = rows[top].after_blank
        && rows[..top]
            .iter()
            .all(|row| !is_body(row) && row.cells != rows[top].cells);
    let may_be_headings = |row: &Row| filled(row) >= width;
    let is_narrower = !rows[..top].iter().any(may_be_headings);
    (top > 0 && is_heading && is_set_apart && (is_narrower || rows[top].filled().all(is_word)))
        .then_some(top)
}

/// Where remarks or results of another shape begin, below a table of this width.
pub fn footer(rows: &[Row], width: usize) -> Option<usize> {
    let filled = |row: &Row| row.filled().count();
    let last = rows
        .iter()
        .rposition(|row| row.width() == width && is_data(row) && 2 * filled(row) > width)?;
    let is_remark = |row: &Row| {
        row.after_blank
            && filled(row) < width
            && row.filled().next().is_some_and(is_word)
            && !row.filled().any(number::is_number)
    };
    rows[last..]
        .iter()
        .position(is_remark)
        .map(|offset| last + offset)
}

/// A row such as `-,(min),[mM]`, or `s,mM,mM`.
pub fn is_units(row: &Row) -> bool {
    const COMMON: [&str; 17] = [
        "s", "min", "h", "d", "ms", "mM", "nM", "µM", "uM", "mV", "rad", "a.u.", "%", "kg", "m",
        "cm", "°C",
    ];
    let words: Vec<&str> = row.filled().filter(|cell| is_word(cell)).collect();
    row.filled().all(|cell| cell == "-")
        || !words.is_empty()
            && words
                .iter()
                .all(|word| word.starts_with(['(', '[']) || COMMON.contains(word))
}

/// From the header to the first dated row, where rows of units or codes stand between them, as loggers and statistics offices write.
pub fn annotated_header(rows: &[Row]) -> Option<Range<usize>> {
    let is_dated = |row: &Row| time::is_date(row.cell(0)) && is_data(row);
    let body = rows[..rows.len().min(SEARCHED_ROWS)]
        .windows(2)
        .position(|two| two.iter().all(is_dated))?;
    let width = rows[body].width().max(rows[body + 1].width());
    let is_annotation = |row: &Row| {
        let are_codes = is_data(row) && is_word(row.cell(0)) && !headings::is_keyword(row.cell(0));
        let are_no_names =
            row.filled().all(is_word) && row.filled().collect::<HashSet<_>>().len() + 1 < width;
        // Campbell's unit of its time stamps.
        row.cells.len() == rows[body].cells.len()
            && !row.after_blank
            && (are_codes || are_no_names || is_units(row) || row.cell(0) == "TS")
    };
    let header = rows[..body].iter().rposition(|row| !is_annotation(row))?;
    let has_names = (width..=rows[body].cells.len()).contains(&rows[header].width())
        && rows[header].filled().all(is_word);
    (has_names && header + 1 < body).then_some(header..body)
}
