//! Finding the header and the body of a data table among titles and blank rows.

use super::grid::{Grid, Row, drop_empty};
use super::margins::{self, is_units, is_word};
use super::record::Record;
use super::time::{Cell, TimeColumn};
use super::{Censored, DataSettings, Decimal, Layout, headings, names, number, stacked, time};
use koopnet_numerics::data::numbered_names;
use koopnet_numerics::error::{Error, Result, quoted, refuse, require};
use ndarray::ArcArray2;

pub struct Table {
    /// Empty for a column with no heading.
    pub header: Vec<String>,
    pub has_header: bool,
    pub rows: Vec<Row>,
    pub mark: Decimal,
    pub censored: Censored,
    /// As in the grid.
    pub annotations: Option<usize>,
    pub titles: Option<Row>,
    /// The rows of headings, where there are several. Nodes are then in rows.
    pub levels: Vec<Row>,
    /// Whether it is a sample sheet, whose nodes are elsewhere.
    pub describes_samples: bool,
}

/// The width of most of the last rows.
pub fn usual_width(rows: &[Row]) -> usize {
    let mut widths: Vec<usize> = rows.iter().rev().take(101).map(Row::count_filled).collect();
    widths.sort_unstable();
    widths.get(widths.len() / 2).copied().unwrap_or(0)
}

/// The position of the header row, if any, and of the first row of the body.
fn locate(rows: &[Row], given: Option<bool>) -> Result<(Option<usize>, usize)> {
    let width = usual_width(rows);
    let words = |row: &Row| row.filled().filter(|cell| is_word(cell)).count();
    let is_wide = |row: &Row| row.filled().count() > (width / 2).max(usize::from(width > 1));
    let is_title = |row: &Row| !is_wide(row) && words(row) > 0;
    let start = rows.iter().position(|row| !is_title(row)).unwrap_or(0);
    let is_heading = |row: &Row| {
        row.filled()
            .all(|cell| is_word(cell) || number::is_missing(cell))
    };
    let last_words = if rows.len() > start + 1 {
        words(&rows[rows.len() - 1])
    } else {
        0
    };
    let headings = rows[start..]
        .iter()
        .take(50)
        .take_while(|row| is_heading(row) && (words(row) > last_words || is_units(row)))
        .count();
    Ok(match (given, headings) {
        (Some(false), _) => (None, start),
        (Some(true), _) | (None, 1) => (Some(start), start + 1),
        (None, 0)
            if names_are_numbers(&rows[start..])
                || words(&rows[start]) * 2 > width.max(2 * last_words) =>
        {
            (Some(start), start + 1)
        }
        (None, 0) => (None, start),
        (None, _) => {
            let above = &rows[start + headings - 2];
            let last = &rows[start + headings - 1];
            if is_units(last) {
                (Some(start + headings - 2), start + headings)
            } else if last.after_blank || above.width() != last.width() {
                (Some(start + headings - 1), start + headings)
            } else {
                refuse!(
                    "lines {} and {} both look like the header; remove one, or skip the upper with data.skip_rows",
                    above.line,
                    last.line
                )
            }
        }
    })
}

/// How many headings of words stand before those that are all dates or years, if there are several of each.
pub fn labels_before_dates(headings: &[impl AsRef<str>]) -> Option<usize> {
    let headings = Vec::from_iter(headings.iter().map(AsRef::as_ref));
    let labels = headings
        .iter()
        .take_while(|heading| is_word(heading))
        .count();
    let after = &headings[labels..];
    let rest = &after[..after.len()
        - after
            .iter()
            .rev()
            .take_while(|heading| is_word(heading))
            .count()];
    let years = || {
        rest.iter()
            .map(|cell| {
                cell.parse()
                    .ok()
                    .filter(|year| (1700.0..2200.0).contains(year))
            })
            .collect::<Option<Vec<f64>>>()
    };
    let are_dates = || {
        rest.iter().all(|cell| time::is_date(cell))
            || years().is_some_and(|years| time::is_even(&years))
    };
    (labels > 1 && rest.len() > 2 && are_dates()).then_some(labels)
}

/// Recognises headers such as `time,1,2,3`, `gene,0,10,20` and pandas' `,0,1,2`.
fn names_are_numbers(rows: &[Row]) -> bool {
    let [first, second, ..] = rows else {
        return false;
    };
    let counts_up = |row: &Row| {
        row.filled()
            .enumerate()
            .all(|(column, cell)| cell == column.to_string())
    };
    let odd_heading = |column: usize| {
        is_word(first.cell(column))
            && !is_word(second.cell(column))
            && headings::is_keyword(first.cell(column))
    };
    let after_the_first = || (1..first.width()).map(|column| first.cell(column));
    let times: Option<Vec<f64>> = after_the_first().map(|cell| cell.parse().ok()).collect();
    let are_times = after_the_first().all(time::is_date)
        || time::are_compact_dates(after_the_first())
        || times.is_some_and(|times| times.len() > 2 && time::is_even(&times));
    (0..first.width().min(4)).any(odd_heading)
        || (first.width() > 2
            && is_word(first.cell(0))
            && (are_times || headings::is_time_heading(first.cell(0))))
        || labels_before_dates(&Vec::from_iter(first.filled())).is_some()
        || headings::is_identifier_heading(first.cell(0))
        || headings::is_node_heading(first.cell(0))
        || (first.cell(0).is_empty() && rows[1..].iter().all(|row| !row.cell(0).is_empty()))
        || (first.width() > 1 && counts_up(first) && second.filled().any(|cell| cell.contains('.')))
        || first.cells.len() + 1 == second.width()
}

impl Table {
    pub fn new(grid: Grid, settings: &DataSettings, notes: &mut Vec<String>) -> Result<Self> {
        let Grid {
            mut rows,
            commented_header,
            has_header,
            annotations,
            titles: other_names,
        } = grid;
        require!(
            !rows.is_empty(),
            "it holds no data; give a table with a column for each node"
        );
        let mut has_header = has_header.or(settings.header);
        if has_header.is_none()
            && let Some(count) = margins::preamble(&rows)
        {
            notes.push(format!(
                "{count} title lines above line {} were skipped",
                rows[count].line
            ));
            rows.drain(..count);
        }
        let may_be_stacked = annotations.is_none()
            && has_header != Some(false)
            && matches!(settings.layout, Layout::Auto | Layout::Rows);
        let levels = may_be_stacked
            .then(|| stacked::take_levels(&mut rows, notes))
            .flatten()
            .unwrap_or_default();
        if let Some(level) = levels.first() {
            rows.insert(0, level.clone());
            has_header = Some(true);
        }
        let annotated = margins::annotated_header(&rows)
            .filter(|_| has_header != Some(false) && annotations.is_none() && levels.is_empty());
        let (position, start) = match annotated {
            Some(lines) => {
                notes.push(format!(
                    "the units or codes between lines {} and {} were skipped",
                    rows[lines.start].line, rows[lines.end].line
                ));
                (Some(lines.start), lines.end)
            }
            None => locate(&rows, has_header)?,
        };
        let titles = position.unwrap_or(start);
        if titles > 0 {
            notes.push(format!(
                "{titles} title lines above line {} were skipped",
                rows[titles].line
            ));
        }
        let mut heading = position.map(|position| rows[position].clone());
        rows.drain(..start);
        require!(
            !rows.is_empty(),
            "it has a header and no data; add the rows, or set data.header = false"
        );
        if heading.is_none() && settings.header.is_none() {
            let is_heading = |row: &Row| {
                row.filled().all(is_word) || headings::is_identifier_heading(row.cell(0))
            };
            heading = commented_header.filter(|row| {
                row.width() >= rows[0].width()
                    && row.width() <= rows[0].cells.len()
                    && is_heading(row)
            });
            notes.extend(
                heading
                    .iter()
                    .map(|row| format!("the comment on line {} was taken as the header", row.line)),
            );
        }
        if let Some(end) = heading
            .as_ref()
            .and_then(|heading| margins::footer(&rows, heading.width()))
        {
            notes.push(format!(
                "{} lines below the table, from line {} on, were skipped",
                rows.len() - end,
                rows[end].line
            ));
            rows.truncate(end);
        }
        // An empty row of a typed table is a sample, which keeps the others in their places. With times, none needs that.
        let has_times = |heading: &Row| {
            heading.filled().any(|name| {
                headings::is_one_of(name, headings::TIME)
                    || settings.time_column.as_deref() == Some(name)
            })
        };
        if heading.as_ref().is_some_and(has_times) {
            drop_empty(&mut rows);
        }
        let widest = rows.iter().map(Row::width).max().unwrap_or(0);
        let header = match &heading {
            Some(heading) => {
                drop_repeated_headers(&mut rows, heading);
                let mut header: Vec<String> = (0..heading.width())
                    .map(|c| names::clean(heading.cell(c)))
                    .collect();
                // R writes no heading above its row names.
                if rows
                    .iter()
                    .all(|row| row.cells.len() == heading.cells.len() + 1)
                    && widest == header.len() + 1
                {
                    header.insert(0, String::new());
                }
                header
            }
            None if rows[0].cells.has_numbers() => numbered_names(rows[0].cells.len()),
            None => numbered_names(widest),
        };
        if let Some(row) = rows
            .iter()
            .find(|row| row.cells.len() < header.len() || row.width() > header.len())
        {
            refuse!(
                "line {}: it has {} cells where the table has {} columns; complete or remove the row, or set \
                 data.delimiter",
                row.line,
                row.cells.len(),
                header.len()
            );
        }
        require!(
            !rows.is_empty(),
            "it holds only headers; add the rows of data"
        );
        let mark = number::decimal_mark(&rows, settings.decimal)?;
        let mut table = Self {
            header,
            has_header: heading.is_some(),
            rows,
            mark,
            censored: settings.censored,
            annotations,
            titles: other_names,
            levels,
            describes_samples: false,
        };
        if table.ends_in_a_total()
            && let Some(total) = table.rows.pop()
        {
            notes.push(format!(
                "line {} holds the totals of those above, and was skipped",
                total.line
            ));
        }
        Ok(table)
    }

    /// Whether the last row is called a total, and some number in it is the sum of those above.
    fn ends_in_a_total(&self) -> bool {
        const ROUNDING: f64 = 1e-4;
        let last = self.rows.len() - 1;
        let is_a_sum = |column: usize| {
            let sum: f64 = (0..last)
                .filter_map(|row| self.number(row, column))
                .filter(|value| !value.is_nan())
                .sum();
            self.number(last, column)
                .is_some_and(|total| (total - sum).abs() < ROUNDING * sum.abs())
        };
        let is_called_so = (0..2)
            .any(|column| headings::has_word(self.rows[last].cell(column), &["total", "sum"]));
        last > 1 && is_called_so && (0..self.header.len()).any(is_a_sum)
    }

    pub fn column(&self, column: usize) -> impl Iterator<Item = &str> + Clone {
        self.rows.iter().map(move |row| row.cell(column))
    }

    pub fn number(&self, row: usize, column: usize) -> Option<f64> {
        let row = &self.rows[row];
        row.cells
            .number(column)
            .or_else(|| number::parse(row.cell(column), self.mark))
    }

    pub fn whole_numbers(&self, column: usize) -> Option<Vec<f64>> {
        (0..self.rows.len())
            .map(|row| {
                self.number(row, column)
                    .filter(|value| value.fract() == 0.0)
            })
            .collect()
    }

    pub fn is_text(&self, column: usize) -> bool {
        self.column(column).filter(|cell| is_word(cell)).count() * 2 > self.rows.len()
    }

    /// Judged by its first rows, which is far quicker in a wide table.
    pub fn starts_as_text(&self, column: usize) -> bool {
        let first: Vec<&str> = self
            .column(column)
            .filter(|cell| !cell.is_empty())
            .take(20)
            .collect();
        first.iter().filter(|cell| is_word(cell)).count() * 2 > first.len()
    }

    pub fn holds_dates(&self, column: usize) -> bool {
        self.column(column).take(20).all(time::is_date)
            || time::are_compact_dates(self.column(column))
    }

    /// Whether a column holds only remarks: words, and nothing that starts like a number.
    pub fn is_remarks(&self, column: usize) -> bool {
        let starts_with_letter =
            |cell: &str| is_word(cell) && cell.starts_with(char::is_alphabetic);
        self.column(column)
            .all(|cell| starts_with_letter(cell) || number::is_missing(cell))
            && self.column(column).any(starts_with_letter)
    }

    pub fn value(&self, row: &Row, column: usize) -> Result<f64> {
        let parsed = || number::parse(row.cell(column), self.mark);
        let Some(value) = row.cells.number(column).or_else(parsed) else {
            if let Some(limit) = number::Limit::of(row.cell(column)) {
                return limit.value(self.censored, self.mark).ok_or_else(|| Error::Input(format!(
                    "line {}, column {} ({}): {} is only a limit; set data.censored to \"half\", \"limit\" or \"missing\"",
                    row.line, column + 1, quoted(&self.header[column]), quoted(row.cell(column))
                )));
            }
            require!(
                row.filled().count() < 2 || !row.filled().all(is_word),
                "line {}: it holds only words, as a header does; if the table begins there, set data.skip_rows = {}, \
                 and otherwise keep one table in the file",
                row.line,
                row.line - 1
            );
            refuse!(
                "line {}, column {} ({}): {} is not a number; correct it, write NA for a missing value, or list the \
                 column in data.ignore or data.trajectory_columns",
                row.line,
                column + 1,
                quoted(&self.header[column]),
                quoted(row.cell(column))
            )
        };
        Ok(value)
    }

    /// The numbers of these `columns` as they are stored, if they are the whole of one matrix.
    pub fn matrix_of(&self, columns: &[usize]) -> Option<ArcArray2<f64>> {
        let Record::Typed { table, .. } = &self.rows.first()?.cells else {
            return None;
        };
        let matrix = &table.matrix;
        let is_whole = matrix.nrows() == self.rows.len()
            && columns
                .iter()
                .copied()
                .eq(table.width() - matrix.ncols()..table.width());
        is_whole.then(|| matrix.clone())
    }

    pub fn time_column(&self, column: usize) -> TimeColumn<'_> {
        let times: Option<Vec<_>> = self.rows.iter().map(|row| row.cells.time(column)).collect();
        let typed = times
            .and_then(|times| Some((times.first()?.0, times.iter().map(|time| time.1).collect())));
        let untyped = self.rows.iter().filter(|_| typed.is_none());
        TimeColumn {
            cells: untyped
                .map(|row| Cell {
                    line: row.line,
                    text: row.cell(column),
                })
                .collect(),
            typed,
            mark: self.mark,
            heading: &self.header[column],
        }
    }
}

/// Files joined end to end repeat their header; it parts them as a blank line would.
fn drop_repeated_headers(rows: &mut Vec<Row>, heading: &Row) {
    let mut after_header = false;
    rows.retain_mut(|row| {
        row.after_blank |= after_header;
        after_header = row.filled().eq(heading.filled()) && heading.filled().any(is_word);
        !after_header
    });
}
