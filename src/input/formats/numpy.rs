//! NumPy's `.npy` arrays and `.npz` archives.

use super::arrays::{Content, Fastest, Named};
use super::binary::{Encoding, Kind};
use super::damage::{damaged, guarded};
use super::typed_cells::Meaning;
use crate::input::room::{check_array, check_table};
use crate::input::typed_table::{Cells, Column};
use koopnet_numerics::error::{Result, require};
use npyz::{DType, Endianness, Field, NpyHeader, Order, TypeChar, TypeStr};
use regex::bytes::Regex;
use std::io::{Cursor, Read};
use std::sync::LazyLock;

const KIND: &str = "NumPy";

pub fn npy(bytes: Vec<u8>) -> Result<Vec<Named>> {
    Ok(vec![Named {
        name: String::new(),
        content: guarded(KIND, || content(&bytes[..], bytes.len() as u64))?,
    }])
}

pub fn npz(bytes: Vec<u8>) -> Result<Vec<Named>> {
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(damaged(KIND))?;
    let mut arrays = Vec::new();
    for index in 0..archive.len() {
        let entry = archive.by_index(index).map_err(damaged(KIND))?;
        let Some(name) = String::from_utf8_lossy(entry.name_raw())
            .strip_suffix(".npy")
            .map(str::to_owned)
        else {
            continue;
        };
        let size = entry.size();
        let content = guarded(KIND, || content(entry, size)).map_err(|error| error.at(&name))?;
        arrays.push(Named { name, content });
    }
    Ok(arrays)
}

struct Header {
    parsed: NpyHeader,
    /// Of each type of time in turn, such as the 15 of `datetime64[15m]`.
    multiples: std::vec::IntoIter<u32>,
}

/// The crate knows no multiples of a unit, so they are taken out of its way.
fn header(stream: &mut impl Read) -> std::io::Result<Header> {
    static TIMES: LazyLock<Option<Regex>> =
        LazyLock::new(|| Regex::new(r"([mM]8\[)([0-9]*)(\w+\]')").ok());
    let mut start = vec![0; 8];
    stream.read_exact(&mut start)?;
    let mut length = [0; 4];
    let length_bytes = if start[6] == 1 { 2 } else { 4 };
    stream.read_exact(&mut length[..length_bytes])?;
    start.extend(&length[..length_bytes]);
    let mut text = Vec::new();
    stream
        .take(u32::from_le_bytes(length).into())
        .read_to_end(&mut text)?;
    let mut multiples = Vec::new();
    let without_multiple = |found: &regex::bytes::Captures| {
        multiples.push(String::from_utf8_lossy(&found[2]).parse().unwrap_or(1));
        [&found[1], &found[3], &vec![b' '; found[2].len()][..]].concat()
    };
    start.extend(TIMES.as_ref().map_or(text.clone(), |times| {
        times.replace_all(&text, without_multiple).into_owned()
    }));
    Ok(Header {
        parsed: NpyHeader::from_reader(&start[..])?,
        multiples: multiples.into_iter(),
    })
}

/// How one entry is stored.
enum Entry {
    Number(Encoding, Meaning),
    /// In so many letters, padded with zeros.
    Text(Encoding, usize),
}

impl Entry {
    /// `None` for a type that holds neither real numbers, times nor text.
    fn of(kind: &TypeStr, multiples: &mut impl Iterator<Item = u32>) -> Option<Self> {
        let encoding =
            |of: Kind, size: usize| Encoding::new(of, size, kind.endianness() == Endianness::Big);
        let size = kind.size_field() as usize;
        let number = |of: Kind, meaning: Meaning| Some(Self::Number(encoding(of, size)?, meaning));
        let period = kind
            .time_units()
            .map(|unit| Meaning::of_period(&unit.to_string()).times(multiples.next().unwrap_or(1)));
        match (kind.type_char(), period) {
            (TypeChar::Float, _) => number(Kind::Float, Meaning::Number),
            (TypeChar::Bool | TypeChar::Uint, _) => number(Kind::Unsigned, Meaning::Number),
            (TypeChar::DateTime, Some(date)) => number(Kind::Signed, date),
            (TypeChar::TimeDelta, Some(Meaning::Date { seconds_each })) => {
                number(Kind::Signed, Meaning::Duration { seconds_each })
            }
            (TypeChar::Int | TypeChar::TimeDelta, _) => number(Kind::Signed, Meaning::Number),
            (TypeChar::UnicodeStr, _) => Some(Self::Text(encoding(Kind::Unsigned, 4)?, size)),
            (TypeChar::ByteStr, _) => Some(Self::Text(encoding(Kind::Unsigned, 1)?, size)),
            _ => None,
        }
    }

    fn read(&self, stream: &mut impl Read, count: usize) -> std::io::Result<Cells> {
        match *self {
            Self::Number(encoding, Meaning::Number) => {
                Ok(Cells::Numbers(encoding.read(stream, count)?))
            }
            Self::Number(encoding, meaning) => {
                let is_no_time = |count: f64| count == i64::MIN as f64;
                let counts = encoding.read(stream, count)?.into_iter();
                Ok(meaning.cells(
                    counts
                        .map(|count| if is_no_time(count) { f64::NAN } else { count })
                        .collect(),
                ))
            }
            Self::Text(encoding, letters) => {
                let text = |_| {
                    let codes = encoding
                        .read(stream, letters)?
                        .into_iter()
                        .take_while(|&code| code != 0.0);
                    Ok(if encoding.size == 1 {
                        String::from_utf8_lossy(&Vec::from_iter(codes.map(|code| code as u8)))
                            .into_owned()
                    } else {
                        codes
                            .filter_map(|code| char::from_u32(code as u32))
                            .collect()
                    })
                };
                (0..count)
                    .map(text)
                    .collect::<std::io::Result<_>>()
                    .map(Cells::Texts)
            }
        }
    }
}

/// Of a `stream` that has `size` bytes.
fn content(mut stream: impl Read, size: u64) -> Result<Content> {
    let Header {
        parsed,
        mut multiples,
    } = header(&mut stream).map_err(damaged(KIND))?;
    let shape: Vec<usize> = parsed
        .shape()
        .iter()
        .map(|&length| length as usize)
        .collect();
    check_array(&shape)?;
    let count: usize = shape.iter().product();
    let dtype = parsed.dtype();
    let unusable = Content::Unusable(format!(
        "{}; save real numbers with array.astype(float), and names with array.astype(str)",
        dtype.descr()
    ));
    let Some(each) = dtype
        .num_bytes()
        .filter(|&each| each > 0 && !dtype.uses_pickled_array())
    else {
        return Ok(unusable);
    };
    require!(
        count.saturating_mul(each) as u64 <= size,
        "the array is cut short; write it again"
    );
    let entry = match &dtype {
        DType::Plain(kind) => Entry::of(kind, &mut multiples),
        DType::Record(fields) => return structured(&mut stream, fields, count, multiples),
        DType::Array(..) => None,
    };
    let Some(entry) = entry else {
        return Ok(unusable);
    };
    let fastest = if parsed.order() == Order::Fortran {
        Fastest::First
    } else {
        Fastest::Last
    };
    match entry.read(&mut stream, count).map_err(damaged(KIND))? {
        Cells::Numbers(values) => Content::numbers(&shape, fastest, values),
        Cells::Texts(texts) => Ok(Content::Texts(texts)),
        times @ Cells::Times(..) => Ok(Content::Times(times)),
    }
}

/// Each field is a column.
fn structured(
    stream: &mut impl Read,
    fields: &[Field],
    count: usize,
    mut multiples: impl Iterator<Item = u32>,
) -> Result<Content> {
    check_table(count, fields.len())?;
    let mut bytes_of: Vec<Vec<u8>> = vec![vec![]; fields.len()];
    let sizes: Vec<usize> = fields
        .iter()
        .map(|field| field.dtype.num_bytes().unwrap_or(0))
        .collect();
    let mut record = vec![0; if count > 0 { sizes.iter().sum() } else { 0 }];
    for _ in 0..count {
        stream.read_exact(&mut record).map_err(damaged(KIND))?;
        let mut rest = &record[..];
        for (bytes, &size) in bytes_of.iter_mut().zip(&sizes) {
            bytes.extend_from_slice(rest.split_off(..size).unwrap_or_default());
        }
    }
    let mut columns = Vec::new();
    // A field with no name is padding.
    for (field, bytes) in fields
        .iter()
        .zip(bytes_of)
        .filter(|(field, _)| !field.name.is_empty())
    {
        let entry = match &field.dtype {
            DType::Plain(kind) => Entry::of(kind, &mut multiples),
            _ => None,
        };
        let Some(entry) = entry else {
            return Ok(Content::Unusable(format!(
                "a field {:?} of the type {}; save fields that hold one number or text each",
                field.name,
                field.dtype.descr()
            )));
        };
        columns.push(Column {
            heading: field.name.clone(),
            cells: entry.read(&mut &bytes[..], count).map_err(damaged(KIND))?,
        });
    }
    Ok(Content::Columns(columns))
}
