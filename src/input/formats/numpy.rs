//! NumPy's `.npy` arrays and `.npz` archives.

use super::arrays::{Content, Fastest, Named, check_shape};
use super::damage::{damaged, guarded};
use super::typed_cells::Meaning;
use crate::error::{Result, require};
use crate::input::grid::Cells;
use npyz::{DType, NpyFile, Order, TypeChar};
use std::io::{Cursor, Read};

const KIND: &str = "NumPy";

pub fn npy(bytes: &[u8]) -> Result<Vec<Named>> {
    Ok(vec![Named {
        name: String::new(),
        content: guarded(KIND, || content(bytes))?,
    }])
}

pub fn npz(bytes: &[u8]) -> Result<Vec<Named>> {
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(damaged(KIND))?;
    let mut arrays = Vec::new();
    for index in 0..archive.len() {
        let mut entry = archive.by_index(index).map_err(damaged(KIND))?;
        let Some(name) = String::from_utf8_lossy(entry.name_raw())
            .strip_suffix(".npy")
            .map(str::to_owned)
        else {
            continue;
        };
        let mut bytes = Vec::new();
        entry.read_to_end(&mut bytes).map_err(damaged(KIND))?;
        let content = guarded(KIND, || content(&bytes)).map_err(|error| error.at(&name))?;
        arrays.push(Named { name, content });
    }
    Ok(arrays)
}

fn content(bytes: &[u8]) -> Result<Content> {
    let open = || NpyFile::new(bytes).map_err(damaged(KIND));
    let file = open()?;
    let shape: Vec<usize> = file.shape().iter().map(|&length| length as usize).collect();
    check_shape(&shape)?;
    let unusable = Content::Unusable(format!(
        "{}; save numbers with array.astype(float), and names with array.astype(str)",
        file.dtype().descr()
    ));
    let DType::Plain(kind) = file.dtype() else {
        return Ok(unusable);
    };
    if kind.type_char() == TypeChar::Object {
        return Ok(unusable);
    }
    require!(
        shape.iter().product::<usize>() <= bytes.len(),
        "the array is cut short; write it again"
    );
    if let Ok(texts) = open()?.data::<String>() {
        return Ok(Content::Texts(
            texts
                .collect::<std::io::Result<_>>()
                .map_err(damaged(KIND))?,
        ));
    }
    let Some(values) = numbers(bytes)? else {
        return Ok(unusable);
    };
    let unit = kind
        .time_units()
        .map(|unit| Meaning::of_period(&unit.to_string()));
    let meaning = match (kind.type_char(), unit) {
        (TypeChar::DateTime, Some(date)) => date,
        (TypeChar::TimeDelta, Some(Meaning::Date { seconds_each })) => {
            Meaning::Duration { seconds_each }
        }
        _ => Meaning::Number,
    };
    let fastest = if file.order() == Order::Fortran {
        Fastest::First
    } else {
        Fastest::Last
    };
    match meaning.cells(values) {
        Cells::Numbers(values) => Content::numbers(&shape, fastest, values),
        Cells::Texts(texts) => Ok(Content::Texts(texts)),
    }
}

/// `None` for a type that is no real number.
fn numbers(bytes: &[u8]) -> Result<Option<Vec<f64>>> {
    let open = || NpyFile::new(bytes).map_err(damaged(KIND));
    macro_rules! read_as {
        ($widen:expr; $($kind:ty),*) => {$(
            if let Ok(values) = open()?.data::<$kind>() {
                return values.map(|value| value.map($widen).map_err(damaged(KIND))).collect::<Result<_>>().map(Some);
            }
        )*};
    }
    read_as!(f64::from; f64, f32, i32, i16, i8, u32, u16, u8, bool);
    read_as!(|value| value as f64; i64, u64);
    Ok(None)
}
