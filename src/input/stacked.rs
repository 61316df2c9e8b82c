//! Several rows of headings above nodes in rows: times above replicates, or a row of times under the samples' names.

use super::grid::Row;
use super::margins::is_word;
use super::{headings, number, time};

const MOST_LEVELS: usize = 6;

fn cells(row: &Row) -> impl Iterator<Item = &str> + Clone {
    (1..row.cells.len())
        .map(|column| row.cell(column))
        .filter(|cell| !cell.is_empty())
}

fn is_named_level(row: &Row) -> bool {
    let name = row.cell(0);
    name.is_empty()
        || headings::is_keyword(name)
        || headings::is_identifier_heading(name)
        || headings::is_node_heading(name)
}

/// Whether the cells hold the samples' times: by the row's name, or by units or dates of their own.
pub fn is_time_level(row: &Row) -> bool {
    let is_timed =
        |cell: &str| number::is_number(cell) || time::is_date(cell) || time::holds_a_time(cell);
    let name = row.cell(0);
    let is_named_time =
        headings::is_time_heading(name) || headings::is_one_of(name, headings::MAYBE_TIME);
    let are_numbers_or_dates = cells(row).all(|cell| !is_word(cell));
    cells(row).count() > 1
        && cells(row).all(is_timed)
        && (is_named_time
            || time::are_surely_samples(cells(row))
            || (are_numbers_or_dates && is_named_level(row)))
}

/// A merged cell shows its value once, at its left end.
fn filled_to_the_right(row: &Row, width: usize) -> Row {
    let mut cells = vec![row.cell(0)];
    for column in 1..width {
        let before = if column > 1 { cells[column - 1] } else { "" };
        cells.push(
            Some(row.cell(column))
                .filter(|cell| !cell.is_empty())
                .unwrap_or(before),
        );
    }
    Row::new(row.line, cells)
}

/// Takes the levels off the top of the rows, if there are several and one holds times.
pub fn take_levels(rows: &mut Vec<Row>, notes: &mut Vec<String>) -> Option<Vec<Row>> {
    let titles = rows.iter().take_while(|row| cells(row).count() < 2).count();
    let is_level = |row: &&Row| is_named_level(row) || cells(row).all(is_word);
    let count = rows[titles..]
        .iter()
        .take(MOST_LEVELS + 1)
        .take_while(is_level)
        .count();
    let (levels, body) = rows[titles..].split_at(count);
    // pandas writes the name of the index on a row of its own.
    let levels: Vec<&Row> = levels
        .iter()
        .filter(|row| cells(row).next().is_some())
        .collect();
    let width = body.first()?.cells.len().min(
        levels
            .iter()
            .map(|row| row.width())
            .max()?
            .max(body[0].width()),
    );
    let has_named_rows = body
        .iter()
        .take(20)
        .all(|row| !row.cell(0).is_empty() && !time::is_date(row.cell(0)));
    let has_numbered_rows = number::is_number(body[0].cell(0));
    let is_stacked = (2..=MOST_LEVELS).contains(&levels.len())
        && has_named_rows
        && levels.iter().any(|row| {
            is_time_level(row)
                && (!has_numbered_rows || is_word(row.cell(0)) || cells(row).all(is_word))
        });
    if !is_stacked {
        return None;
    }
    let levels = levels
        .into_iter()
        .map(|row| filled_to_the_right(row, width))
        .collect();
    if titles > 0 {
        notes.push(format!(
            "{titles} title lines above line {} were skipped",
            rows[titles].line
        ));
    }
    rows.drain(..titles + count);
    Some(levels)
}
