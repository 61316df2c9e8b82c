//! Networks as edge lists and adjacency matrices.

use super::grid::{Grid, Row};
use super::link_list::{Entry, LinkList};
use super::memory::GivenTable;
use super::score_column::{self, Other, Use, is_weight_heading};
use super::table::usual_width;
use super::{DataSettings, Decimal, formats, headings, matrix_market, names, number, text};
use koopnet_numerics::data::NameIndex;
use koopnet_numerics::error::{Result, quoted, refuse, require};
use koopnet_numerics::limits;
use std::collections::{BTreeSet, HashMap};
use std::path::Path;

const SOURCE: &[&str] = &[
    "source",
    "from",
    "regulator",
    "regulatorygene",
    "tf",
    "src",
    "parent",
    "gene1",
    "node1",
];
const TARGET: &[&str] = &[
    "target",
    "to",
    "targetgene",
    "dst",
    "child",
    "gene2",
    "node2",
];

pub fn read_links(
    path: &Path,
    settings: &DataSettings,
    warnings: &mut Vec<String>,
) -> Result<LinkList> {
    read(path, Use::Network, settings, warnings)
}

pub fn read_beliefs(
    path: &Path,
    settings: &DataSettings,
    warnings: &mut Vec<String>,
) -> Result<LinkList> {
    read(path, Use::Prior, settings, warnings)
}

/// Another tool's scores, from the `column` of that heading or number if one is given.
pub fn read_ranking(
    path: &Path,
    column: Option<&str>,
    settings: &DataSettings,
    warnings: &mut Vec<String>,
) -> Result<LinkList> {
    let list = read(path, Use::Ranking(column), settings, warnings)?;
    require!(
        column.is_none() || list.column.is_some(),
        "{}: it is a matrix or is empty, so it has no column to choose; leave out --column",
        path.display()
    );
    Ok(list)
}

fn read(
    path: &Path,
    purpose: Use,
    settings: &DataSettings,
    warnings: &mut Vec<String>,
) -> Result<LinkList> {
    let settings = settings.for_side_tables();
    let mut notes = vec![];
    let list = match settings.given.get(path) {
        Some(table) => of_table(table, purpose, &settings, &mut notes),
        None => of_bytes(
            text::read_bytes(path, limits::FILE_BYTES)?,
            path,
            purpose,
            &settings,
            &mut notes,
        ),
    };
    warnings.extend(
        notes
            .into_iter()
            .map(|note| format!("{}: {note}", path.display())),
    );
    Ok(LinkList {
        path: path.to_owned(),
        ..list.map_err(|error| error.at(path.display()))?
    })
}

fn of_table(
    table: &GivenTable,
    purpose: Use,
    settings: &DataSettings,
    notes: &mut Vec<String>,
) -> Result<LinkList> {
    match table.adjacency()? {
        Some(list) => Ok(list),
        None => from_rows(
            &Grid::of(table.grid(settings, notes)?.rows).rows,
            purpose,
            notes,
        ),
    }
}

fn of_bytes(
    bytes: Vec<u8>,
    path: &Path,
    purpose: Use,
    settings: &DataSettings,
    notes: &mut Vec<String>,
) -> Result<LinkList> {
    let is_market = bytes
        .iter()
        .filter(|byte| byte.is_ascii_graphic())
        .take(14)
        .eq(b"%%MatrixMarket");
    if is_market {
        matrix_market::parse(&text::decode(bytes, None, notes)?, path)
    } else {
        from_rows(
            &Grid::of(formats::parse_grid(bytes, settings, notes)?.rows).rows,
            purpose,
            notes,
        )
    }
}

fn weight(cell: &str, mark: Decimal) -> Option<f64> {
    match cell.to_lowercase().as_str() {
        "+" | "+-" | "-+" | "?" | "true" | "yes" | "activation" | "activates" | "activator" => {
            Some(1.0)
        }
        "-" | "\u{2212}" | "repression" | "represses" | "repressor" | "inhibition" | "inhibits" => {
            Some(-1.0)
        }
        "false" | "no" => Some(0.0),
        _ => number::parse(cell, mark).filter(|value| !value.is_nan()),
    }
}

fn weight_at(row: &Row, column: usize, mark: Decimal) -> Result<f64> {
    match weight(row.cell(column), mark) {
        Some(weight) => Ok(weight),
        None => refuse!(
            "line {}, column {}: {} is no weight; write a number, + or -",
            row.line,
            column + 1,
            quoted(row.cell(column))
        ),
    }
}

fn from_rows(rows: &[Row], purpose: Use, notes: &mut Vec<String>) -> Result<LinkList> {
    let width = usual_width(rows);
    let is_title = |pair: &[Row]| {
        pair[0].filled().count() < 2 || (pair[1].after_blank && pair[0].filled().count() != width)
    };
    let titles = rows.windows(2).take_while(|pair| is_title(pair)).count();
    if titles > 0 && titles + 1 < rows.len() {
        notes.push(format!(
            "{titles} title lines above line {} were skipped",
            rows[titles].line
        ));
    }
    let rows = if titles + 1 < rows.len() || width > 1 {
        &rows[titles..]
    } else {
        rows
    };
    if rows.is_empty() {
        return Ok(LinkList::default());
    }
    // Under either mark a weight is zero or not alike, so only scores could be ambiguous.
    let mark = number::decimal_mark(rows, Decimal::Auto).unwrap_or(Decimal::Comma);
    let labelled = matches!(purpose, Use::Prior)
        .then(|| labelled_matrix(rows, mark))
        .flatten();
    labelled
        .map(Ok)
        .or_else(|| matrix(rows, mark))
        .unwrap_or_else(|| edge_list(rows, purpose, mark))
}

/// Names down the side and along the top, with only numbers between. The corner says which are the targets. Failing that, they
/// are the longer side.
fn labelled_matrix(rows: &[Row], mark: Decimal) -> Option<LinkList> {
    let (header, body) = rows.split_first()?;
    let is_numeric = |row: &Row| {
        row.filled()
            .skip(1)
            .all(|cell| weight(cell, mark).is_some())
    };
    // R writes no heading above its row names.
    let corner = usize::from(body.iter().all(|row| row.width() <= header.width()));
    let headings =
        Vec::from_iter((corner..header.width()).map(|column| names::clean(header.cell(column))));
    let is_a_list = header.filled().skip(1).any(is_weight_heading);
    let is_named = |row: &Row| !number::is_number(row.cell(0));
    if body.is_empty()
        || headings.is_empty()
        || is_a_list
        || !body.iter().all(is_numeric)
        || !(body.iter().all(is_named) || header.cell(0).is_empty())
        || (corner == 0 && body.iter().any(|row| row.width() > header.width() + 1))
    {
        return None;
    }
    let said = |words: &[&str]| corner == 1 && is_heading(header.cell(0), words);
    let (of_sources, of_targets) = (said(SOURCE), said(TARGET));
    let rows_are_targets = of_targets || (!of_sources && body.len() > headings.len());
    let mut list = LinkList {
        is_square: !of_sources && !of_targets && body.len() == headings.len(),
        ..LinkList::default()
    };
    let mut positions = HashMap::new();
    let mut position = |name: String| {
        *positions.entry(name).or_insert_with_key(|name| {
            list.names.push(name.clone());
            list.names.len() - 1
        })
    };
    let across = Vec::from_iter(headings.into_iter().map(&mut position));
    for row in body {
        let own = position(names::clean(row.cell(0)));
        for (place, &other) in across.iter().enumerate() {
            let (source, target) = if rows_are_targets {
                (other, own)
            } else {
                (own, other)
            };
            list.entries.extend(
                weight(row.cell(place + 1), mark).map(|weight| Entry::new(source, target, weight)),
            );
        }
    }
    Some(list)
}

/// `None` unless the rows form a square matrix, with row = source.
fn matrix(rows: &[Row], mark: Decimal) -> Option<Result<LinkList>> {
    let cells = |list: LinkList, body: &[Row], order: &[usize], skip: usize| {
        let mut entries = Vec::new();
        for (row, &source) in body.iter().zip(order) {
            require!(
                row.width() <= skip + order.len(),
                "line {}: it is longer than the matrix is wide; correct it",
                row.line
            );
            for target in (0..order.len()).filter(|target| !row.cell(skip + target).is_empty()) {
                entries.push(Entry::new(
                    source,
                    target,
                    weight_at(row, skip + target, mark)?,
                ));
            }
        }
        Ok(LinkList { entries, ..list })
    };
    let is_bare = |row: &Row| row.width() == rows.len() && row.filled().all(number::is_number);
    let in_order = |count: usize| (0..count).collect::<Vec<_>>();
    let is_binary = |row: &Row| {
        row.filled()
            .all(|cell| matches!(number::parse(cell, mark), Some(0.0 | 1.0)))
    };
    if rows.iter().all(is_bare)
        && (rows.len() > 3 || (rows.len() == 3 && rows.iter().all(is_binary)))
    {
        return Some(cells(
            LinkList::numbered(rows.len()),
            rows,
            &in_order(rows.len()),
            0,
        ));
    }
    let (header, body) = rows.split_first()?;
    let corner = header
        .width()
        .checked_sub(body.len())
        .filter(|&corner| corner <= 1 && body.len() >= 2)?;
    let names: Vec<String> = (corner..header.width())
        .map(|column| names::clean(header.cell(column)))
        .collect();
    let index = NameIndex::new(&names);
    let order: Option<Vec<usize>> = body
        .iter()
        .map(|row| index.find(&names::clean(row.cell(0))))
        .collect();
    let is_weights = |row: &Row, skip| {
        row.filled()
            .skip(skip)
            .all(|cell| weight(cell, mark).is_some())
    };
    let list = LinkList {
        names: names.clone(),
        ..LinkList::default()
    };
    match order.filter(|order| order.iter().collect::<BTreeSet<_>>().len() == names.len()) {
        Some(order) if names.len() > 3 || body.iter().all(|row| is_weights(row, 1)) => {
            Some(cells(list, body, &order, 1))
        }
        None if corner == 0
            && !is_heading(header.cell(0), SOURCE)
            && body.iter().all(|row| is_weights(row, 0)) =>
        {
            Some(cells(list, body, &in_order(body.len()), 0))
        }
        _ => None,
    }
}

fn is_heading(cell: &str, words: &[&str]) -> bool {
    words.contains(&headings::keyword(cell).as_str())
}

fn edge_list(rows: &[Row], purpose: Use, mark: Decimal) -> Result<LinkList> {
    let first = &rows[0];
    let find = |words: &[&str]| {
        words.iter().find_map(|word| {
            (0..first.width()).find(|&column| is_heading(first.cell(column), &[word]))
        })
    };
    let recurs = |column: usize| {
        rows[1..]
            .iter()
            .any(|row| row.filled().any(|cell| cell == first.cell(column)))
    };
    // Nodes may be called gene1 and gene2, but then they come up again or carry a weight.
    let named = find(SOURCE).zip(find(TARGET)).filter(|&(source, target)| {
        !recurs(source)
            && !recurs(target)
            && (source.max(target) >= 2 || weight(first.cell(2), mark).is_none())
    });
    let skip = usize::from(
        rows.iter().all(|row| row.cell(0).is_empty())
            || (first.cell(0).is_empty() && first.width() > 2),
    );
    let third_is_text =
        !first.cell(skip + 2).is_empty() && weight(first.cell(skip + 2), mark).is_none();
    let has_header = named.is_some() || (third_is_text && !recurs(skip) && !recurs(skip + 1));
    require!(
        first.width() > 2
            || !first.filled().any(is_weight_heading)
            || find(SOURCE).or(find(TARGET)).is_none(),
        "line {}: the header lacks a source or a target column; add it",
        first.line
    );
    let body = &rows[usize::from(has_header)..];
    // R writes no heading above its row names.
    let shift = usize::from(
        has_header && !body.is_empty() && body.iter().all(|row| row.width() == first.width() + 1),
    );
    let (source, target) = named.unwrap_or((skip, skip + 1));
    let other = |place: usize| {
        let cells = || body.iter().map(move |row| row.cell(place + shift));
        let heading = has_header.then(|| first.cell(place));
        Other {
            place,
            heading,
            has_weights: cells().any(|cell| weight(cell, mark).is_some()),
            // Under a header, a further column that is not named as a weight may be remarks.
            is_meant_as_weights: (named.is_none() || heading.is_some_and(is_weight_heading))
                && cells().any(|cell| !cell.is_empty()),
        }
    };
    let width = body
        .iter()
        .map(|row| row.width() - shift)
        .max()
        .unwrap_or(0);
    let is_other = |place: &usize| {
        let is_an_index = has_header && first.cell(*place).is_empty() && *place < source;
        !(is_an_index || [source, target].contains(place))
    };
    let others: Vec<Other> = (skip..width).filter(is_other).map(other).collect();
    let column = score_column::choose(&others, purpose)?;
    let column = column.filter(|column| column.has_weights || column.is_meant_as_weights);
    let mut list = LinkList {
        column: column.map(Other::name),
        is_best_when_lowest: column.is_some_and(Other::is_best_when_lowest),
        ..LinkList::default()
    };
    let headed = |words: &[&str]| find(words).filter(|_| has_header);
    let described = [
        headed(&["linked"]),
        headed(&["sign"]),
        headed(&["delay"]),
        headed(&["probability"]),
    ];
    let mut positions = HashMap::new();
    let mut seen = HashMap::new();
    for row in body {
        let mut node = |column: usize| {
            let name = names::clean(row.cell(column + shift));
            require!(
                !name.is_empty(),
                "line {}: a source and a target are needed; part them by a tab or a comma",
                row.line
            );
            Ok(*positions.entry(name).or_insert_with_key(|name| {
                list.names.push(name.clone());
                list.names.len() - 1
            }))
        };
        let source = node(source)?;
        let target = node(target)?;
        let weight = column.map_or(Ok(1.0), |column| weight_at(row, column.place + shift, mark))?;
        let (line, earlier) = *seen.entry((source, target)).or_insert((row.line, weight));
        require!(
            (earlier == 0.0) == (weight == 0.0) || !matches!(purpose, Use::Network),
            "lines {line} and {} disagree about one link; remove one",
            row.line
        );
        let [linked, sign, delay, probability] =
            described.map(|column| self::weight(row.cell(column? + shift), mark));
        list.entries.push(Entry {
            linked,
            sign,
            delay,
            probability,
            ..Entry::new(source, target, weight)
        });
    }
    Ok(list)
}
