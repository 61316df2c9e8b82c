//! Any tabular file as rows of text cells that remember their line.

use super::{binary, check_size, text};
use crate::data::DataSettings;
use crate::error::{Error, Result, require};
use crate::limits;
use csv::StringRecord;
use std::path::Path;

#[derive(Default)]
pub struct Grid {
    /// Rows with at least one filled cell.
    pub rows: Vec<Row>,
    /// The last comment above the rows, which is where NumPy writes a header.
    pub commented_header: Option<Row>,
    /// Set where the format itself tells.
    pub has_header: Option<bool>,
}

#[derive(Clone)]
pub struct Row {
    pub line: usize,
    pub after_blank: bool,
    pub cells: StringRecord,
}

impl Row {
    pub fn new(line: usize, cells: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        Self {
            line,
            after_blank: false,
            cells: cells.into_iter().collect(),
        }
    }

    /// A cell without its padding; empty past the row's end.
    pub fn cell(&self, column: usize) -> &str {
        let cell = self
            .cells
            .get(column)
            .unwrap_or("")
            .trim_matches(|c: char| c.is_whitespace() || c == '\u{200b}');
        // A quote after padding is not seen by the CSV parser.
        let padded = self
            .cells
            .get(column)
            .is_some_and(|raw| raw.starts_with(' '));
        cell.strip_prefix('"')
            .and_then(|inner| inner.strip_suffix('"'))
            .filter(|_| padded)
            .map_or(cell, str::trim)
    }

    pub fn filled(&self) -> impl Iterator<Item = &str> {
        (0..self.cells.len())
            .map(|column| self.cell(column))
            .filter(|cell| !cell.is_empty())
    }

    /// Cells up to the last filled one.
    pub fn width(&self) -> usize {
        (0..self.cells.len())
            .rfind(|&column| !self.cell(column).is_empty())
            .map_or(0, |last| last + 1)
    }
}

impl Grid {
    pub fn of(rows: impl IntoIterator<Item = Row>) -> Self {
        let mut grid = Self::default();
        let mut blank = false;
        for mut row in rows {
            row.after_blank |= blank;
            blank = row.width() == 0;
            if !blank {
                grid.rows.push(row);
            }
        }
        grid
    }
}

pub fn read_grid(path: &Path, settings: &DataSettings, notes: &mut Vec<String>) -> Result<Grid> {
    let bytes = text::read_bytes(path, limits::FILE_BYTES)?;
    parse_grid(bytes, settings, notes).map_err(|error| error.at(path.display()))
}

pub fn parse_grid(
    bytes: Vec<u8>,
    settings: &DataSettings,
    notes: &mut Vec<String>,
) -> Result<Grid> {
    let mut grid = match &bytes[..] {
        [b'P', b'A', b'R', b'1', .., b'P', b'A', b'R', b'1'] => binary::parquet(bytes)?,
        [0x93, b'N', b'U', b'M', b'P', b'Y', ..] => binary::npy(&bytes)?,
        [b'P', b'K', 3, 4, ..] => binary::xlsx(&bytes, settings.sheet.as_deref())?,
        _ => {
            let text = text::decode(&bytes, settings.encoding.as_deref(), notes)?;
            drop(bytes);
            delimited(&text, settings.delimiter, settings.skip_rows)?
        }
    };
    grid.rows.retain(|row| row.line > settings.skip_rows);
    Ok(grid)
}

fn comment(line: &str) -> Option<&str> {
    const SPREADSHEET_ERRORS: [&str; 5] = ["#N/A", "#DIV", "#NUM!", "#VALUE!", "#REF!"];
    let line = line.trim_start_matches(' ');
    let marked = ["#", "% ", "%%", "//"]
        .iter()
        .find_map(|mark| line.strip_prefix(mark));
    marked.filter(|_| {
        !SPREADSHEET_ERRORS
            .iter()
            .any(|error| line.starts_with(error))
    })
}

/// The first separator that at least half of the last lines hold outside quotes.
fn sniff_delimiter(text: &str) -> char {
    let sample: Vec<&str> = text
        .lines()
        .rev()
        .filter(|l| !l.trim().is_empty() && comment(l).is_none())
        .take(40)
        .collect();
    let holds = |line: &str, mark: char| {
        line.split('"')
            .step_by(2)
            .any(|outside| outside.contains(mark))
    };
    let common = |&mark: &char| {
        2 * sample
            .iter()
            .filter(|line| holds(line.trim_start(), mark))
            .count()
            >= sample.len()
    };
    ['\t', ';', ',', '|']
        .into_iter()
        .find(common)
        .unwrap_or(' ')
}

pub fn delimited(text: &str, delimiter: Option<char>, skip: usize) -> Result<Grid> {
    let first = text.lines().next().unwrap_or("").trim_matches('"');
    let declared = first
        .strip_prefix("sep=")
        .and_then(|rest| rest.chars().next())
        .filter(char::is_ascii);
    let delimiter = delimiter
        .or(declared)
        .unwrap_or_else(|| sniff_delimiter(text));
    let (mut body, mut lines, mut header, mut started) =
        (String::with_capacity(text.len()), vec![], None, false);
    for (index, line) in text
        .lines()
        .enumerate()
        .skip(skip.max(usize::from(declared.is_some())))
    {
        match comment(line) {
            Some(inside) if !started => header = Some((index + 1, tidy(inside, delimiter))),
            Some(_) => {}
            None => {
                started |= !line.trim().is_empty();
                body += &tidy(line, delimiter);
                body.push('\n');
                lines.push(index + 1);
                check_size(lines.len(), 1)?;
            }
        }
    }
    let cells = body.bytes().filter(|&byte| byte == delimiter as u8).count();
    check_size(lines.len(), cells / lines.len().max(1))?;
    let mut grid = Grid::of(records(&body, delimiter, &lines)?);
    grid.commented_header =
        header.and_then(|(line, text)| records(&text, delimiter, &[line]).ok()?.pop());
    Ok(grid)
}

fn tidy(line: &str, delimiter: char) -> std::borrow::Cow<'_, str> {
    if delimiter == ' ' {
        line.split_whitespace().collect::<Vec<_>>().join(" ").into()
    } else {
        line.into()
    }
}

/// `lines` gives the place in the file of each line of `body`.
fn records(body: &str, delimiter: char, lines: &[usize]) -> Result<Vec<Row>> {
    let mut builder = csv::ReaderBuilder::new();
    let mut reader = builder
        .has_headers(false)
        .flexible(true)
        .delimiter(delimiter as u8)
        .from_reader(body.as_bytes());
    let mut rows = Vec::new();
    for record in reader.records() {
        let cells =
            record.map_err(|cause| Error::Input(format!("{cause}; save the file as CSV again")))?;
        let (byte, line) = cells
            .position()
            .map_or((0, 1), |at| (at.byte() as usize, at.line() as usize));
        let blanks = body.as_bytes()[byte..]
            .iter()
            .take_while(|&&byte| byte == b'\n')
            .count();
        let line = lines.get(line + blanks - 1).copied().unwrap_or(line);
        let runs_on = |cell: &str| cell.ends_with('\n') || cell.matches('\n').count() > 2;
        require!(
            !cells.iter().any(runs_on),
            "line {line}: a quote is opened and not closed; close or remove it"
        );
        rows.push(Row {
            line,
            after_blank: blanks > 0,
            cells,
        });
    }
    Ok(rows)
}
